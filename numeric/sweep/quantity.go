package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// source is the equilibrium where a quantity is measured.
type source uint8

const (
	elsewhere source = iota
	atThreshold
	atDiseaseFree
	atEndemic
)

// measure is what is measured there.
type measure uint8

const (
	reproduction measure = iota + 1
	level                // of the subject
	stability
	eigenvalue
	count
	averaged
)

// quantity is a result that a column names.
type quantity struct {
	kind
	name    string
	subject *dsl.Expr
}

func isResultCall(e *dsl.Expr) bool {
	return (e.Op == dsl.OpCall || e.Op == dsl.OpResult) && len(e.Args) == 1 && kindNamed(e.Name+".X").planner != nil
}

// nameCalls makes a result of each call such as peak(I + H), and keeps its subject.
func (e *Evaluator) nameCalls(formula *dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if !isResultCall(node) {
			return node
		}
		result := dsl.Symbol(node.Name + ".(" + node.Args[0].String() + ")")
		e.subjects[result.String()] = node.Args[0]
		return result
	})(formula)
}

// addQuantity is the place of the named result, which is added if it is new.
func (e *Evaluator) addQuantity(name string) (int, error) {
	if i := slices.IndexFunc(e.quantities, func(q quantity) bool { return q.name == name }); i >= 0 {
		return i, nil
	}
	q := quantity{kind: kindNamed(name), name: name}
	if q.planner == nil {
		return 0, fmt.Errorf("there is no result %s; there are %s", name, knownKinds())
	}
	if _, subject, _ := strings.Cut(name, "."); strings.HasSuffix(q.kind.name, ".X") {
		if q.subject = cmp.Or(e.subjects[name], e.model.Lookup(subject), e.model.Total(subject)); q.subject == nil {
			var err error
			if q.subject, err = e.observed(q, subject); err != nil {
				return 0, err
			}
		}
	}
	if q.planner.timed && e.options.Until == 0 {
		return 0, dsl.OptionErrorf("%s needs a simulation: say how long with {until}", name)
	}
	e.quantities = append(e.quantities, q)
	return len(e.quantities) - 1, e.requireValues(q.subject)
}

// wants reports whether any quantity comes from that source, and is one of
// those measures if any are given.
func (e *Evaluator) wants(from source, measures ...measure) bool {
	return slices.ContainsFunc(e.quantities, func(q quantity) bool {
		return q.source == from && (measures == nil || slices.Contains(measures, q.measure))
	})
}
