// Package algebra joins expression trees to exact algebra: it reads a tree as a
// rational function, decides signs, and writes results as a paper would.
package algebra

import (
	"context"
	"math/big"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// Kind says what a variable stands for.
type Kind uint8

// The kinds of variable.
const (
	Compartment Kind = iota // positive, like the next two
	Parameter               // within its range
	Free                    // a positive quantity such as a total or a force of infection
	Unsigned                // time, or a symbol about which nothing is known
	Kernel                  // a function that is not rational, such as exp(-a*I)
	Alias                   // a formula kept whole, such as k1 or N
)

// Variable is one variable of a Space's ring.
type Variable struct {
	Kind       Kind
	Expr       *dsl.Expr   // how it is shown
	Args       []poly.Frac // a kernel's arguments, or an alias's definition
	HasState   bool        // it depends on a compartment
	sign       int
	signWorked bool
}

// Space is the ring of one model. Compartment i is variable i. It is not safe
// for concurrent use.
type Space struct {
	Ring      *poly.Ring
	Model     *dsl.Model
	Variables []Variable
	// Rounded says that an irrational constant was replaced by a nearby fraction.
	Rounded bool

	values    []*big.Rat // the parameters, in a space of numbers
	reference []float64
	typical   []float64 // each variable at the reference, or NaN
	byKey     map[string]int
	signs     map[string]int
	shifts    [][]shift
	samples   [][]float64
}

// NewSpace makes the space in which parameters are variables.
func NewSpace(ctx context.Context, m *dsl.Model) *Space {
	s := newSpace(ctx, m)
	for i := range m.Parameters {
		s.add(Variable{Kind: Parameter, Expr: m.Parameter(i)})
	}
	return s
}

// NewNumberSpace makes the space in which parameters are the model's values,
// which must all be given and finite.
func NewNumberSpace(ctx context.Context, m *dsl.Model) *Space {
	s := newSpace(ctx, m)
	s.values = make([]*big.Rat, len(m.Parameters))
	for i, p := range m.Parameters {
		if s.values[i] = p.Value.Exact(nil, nil); s.values[i] == nil {
			s.values[i], s.Rounded = dsl.Decimal(p.Value.Eval(dsl.Point{})), true
		}
	}
	return s
}

// NewBareSpace makes a space with no model, for free variables alone.
func NewBareSpace() *Space { return newSpace(context.Background(), &dsl.Model{}) }

func newSpace(ctx context.Context, m *dsl.Model) *Space {
	s := &Space{Ring: poly.NewRing(), Model: m, byKey: map[string]int{}, signs: map[string]int{}}
	s.Ring.Watch(ctx)
	for i := range m.Compartments {
		s.add(Variable{Kind: Compartment, Expr: m.Compartment(i), HasState: true})
	}
	return s
}

// IsNumeric reports whether the parameters are numbers.
func (s *Space) IsNumeric() bool { return s.values != nil }

// ParameterVar is the variable of parameter i.
func (s *Space) ParameterVar(i int) int { return len(s.Model.Compartments) + i }

// Reference is the model's typical admissible parameter set.
func (s *Space) Reference() []float64 {
	if s.reference == nil {
		s.reference = terms.Reference(s.Model)
	}
	return s.reference
}

func (s *Space) add(v Variable) int {
	index := s.Ring.NewVar()
	// Others may have added variables to the ring directly.
	for len(s.Variables) < index {
		s.Variables = append(s.Variables, Variable{Kind: Unsigned, Expr: dsl.Symbol("x" + strconv.Itoa(len(s.Variables)))})
	}
	s.Variables = append(s.Variables, v)
	return index
}

// variable finds or makes the variable with that key.
func (s *Space) variable(key string, v Variable) int {
	index, ok := s.byKey[key]
	if !ok {
		index = s.add(v)
		s.byKey[key] = index
	}
	return index
}

// FreeVar is the positive variable shown as a name or symbol. The same name
// gives the same variable.
func (s *Space) FreeVar(shown *dsl.Expr) int {
	return s.variable("free "+shown.String(), Variable{Kind: Free, Expr: shown})
}

// AliasVar is the variable that stands for a value, and is shown as given.
func (s *Space) AliasVar(shown *dsl.Expr, value poly.Frac) int {
	return s.variable("alias "+shown.Name+" "+value.Key(), Variable{Kind: Alias, Expr: shown, Args: []poly.Frac{value}, HasState: s.HasState(value)})
}

// Var is a variable as a rational function.
func (s *Space) Var(v int) poly.Frac { return s.Ring.Var(v).Frac() }

// Int is a constant as a rational function.
func (s *Space) Int(n int64) poly.Frac { return s.Ring.Int(n).Frac() }

// HasState reports whether f depends on a compartment.
func (s *Space) HasState(f poly.Frac) bool {
	return slices.ContainsFunc(f.Vars(), func(v int) bool { return s.Variables[v].HasState })
}

// IsRational reports whether f is a rational function of the compartments.
func (s *Space) IsRational(f poly.Frac) bool {
	return !slices.ContainsFunc(f.Vars(), func(v int) bool {
		return s.Variables[v].HasState && s.Variables[v].Kind != Compartment
	})
}

// Expand writes out every alias in f.
func (s *Space) Expand(f poly.Frac) (expanded poly.Frac, defined bool) {
	for {
		definitions := map[int]poly.Frac{}
		for _, v := range f.Vars() {
			if s.Variables[v].Kind == Alias {
				definitions[v] = s.Variables[v].Args[0]
			}
		}
		if len(definitions) == 0 {
			return f, true
		}
		if f, defined = f.Subs(definitions); !defined {
			return f, false
		}
	}
}

// Subs substitutes for variables everywhere in f, inside kernels and aliases too.
func (s *Space) Subs(f poly.Frac, values map[int]poly.Frac) (result poly.Frac, defined bool) {
	all := map[int]poly.Frac{}
	for _, v := range f.Vars() {
		if value, ok := values[v]; ok {
			all[v] = value
			continue
		}
		variable := s.Variables[v]
		args := slices.Clone(variable.Args)
		for i, arg := range args {
			if args[i], defined = s.Subs(arg, values); !defined {
				return f, false
			}
		}
		switch {
		case slices.EqualFunc(args, variable.Args, poly.Frac.Equal):
		case variable.Kind == Alias:
			all[v] = args[0]
		default:
			if all[v], defined = s.kernel(variable.Expr, args); !defined {
				return f, false
			}
		}
	}
	if len(all) == 0 {
		return f, true
	}
	return f.Subs(all)
}
