// Package view turns each result into document blocks and into JSON. A command,
// the report and the workbench all show a result through the same function.
package view

import (
	"encoding/json"
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Number is a JSON number that is null when it is not known or not finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	if n == 0 {
		return []byte("0"), nil // never -0
	}
	return json.Marshal(float64(n))
}

// Numbers is a JSON list, which is never null.
func Numbers(values []float64) []Number {
	return lists.Map(values, func(v float64) Number { return Number(v) })
}

// longestFormula bounds the nodes of a formula with its names written out,
// whose number can double with each name.
const longestFormula = 200_000

// Formula is e in the language's syntax with its names written out, or nil (JSON's
// null) if e is nil or too long.
func Formula(e *dsl.Expr) *string {
	if e == nil {
		return nil
	}
	sizes := map[*dsl.Expr]int{}
	dsl.Walk(func(node *dsl.Expr) {
		sizes[node] = 1
		for _, arg := range node.Args {
			sizes[node] = min(sizes[node]+sizes[arg], longestFormula+1)
		}
	}, e)
	if sizes[e] > longestFormula {
		return nil
	}
	text := e.WrittenOut().String()
	return &text
}

// Object is a JSON object that keeps its members in order.
type Object[T any] []Member[T]

// Member is one name and value of an Object.
type Member[T any] struct {
	Name  string
	Value T
}

// MarshalJSON implements json.Marshaler.
func (o Object[T]) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, member := range o {
		name, _ := json.Marshal(member.Name) // a string always encodes
		value, err := json.Marshal(member.Value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, name...), ':'), value...)
	}
	return append(out, '}'), nil
}

// ByCompartment is an object with one member a compartment.
func ByCompartment[T any](m *dsl.Model, values []T) Object[T] {
	object := make(Object[T], len(values))
	for i, value := range values {
		object[i] = Member[T]{m.Compartments[i].Name, value}
	}
	return object
}

// ByParameter is an object with one member a parameter.
func ByParameter[T any](m *dsl.Model, values []T) Object[T] {
	object := make(Object[T], len(values))
	for i, value := range values {
		object[i] = Member[T]{m.Parameters[i].Name, value}
	}
	return object
}
