package observe

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// Rt is the effective reproduction number at a point: the spectral radius of F V^-1, where F and V
// hold the rates per infected head as they are there. For an SIR model that is beta*S/(gamma*N), with the
// infected counted in N. At the disease-free state it is R0. It is NaN where infection does not end.
func Rt(ctx context.Context, split *symbolic.Split, at dsl.Point) float64 {
	const rounding, maxWork = 1e-12, 5e10
	clean := at
	clean.State = slices.Clone(at.State)
	for _, i := range split.Infected {
		clean.State[i] = 0
	}
	h := perHead{at: at, split: split, now: at.Evaluator(), clean: clean.Evaluator(), done: map[*dsl.Expr][]sparse.Entry{}}
	n := len(split.Infected)
	f, v := make(sparse.Matrix, n), make(sparse.Matrix, n)
	for i := range n {
		f[i], v[i] = h.of(split.NewInfections[i]), h.of(split.Transitions[i])
	}
	if !f.IsFinite() || !v.IsFinite() {
		return math.NaN()
	}
	factors, err := sparse.Factor(v, maxWork)
	if err != nil || slices.Min(factors.Solve(slices.Repeat([]float64{1}, n))) <= -rounding {
		return math.NaN()
	}
	return sparse.Generation(ctx, f, factors).Value
}

// perHead writes what infection adds to a rate as a sum of coefficients times the infected.
type perHead struct {
	at         dsl.Point
	split      *symbolic.Split
	now, clean func(*dsl.Expr) float64 // with the infected, and without
	done       map[*dsl.Expr][]sparse.Entry
}

func weighted(a float64, x []sparse.Entry, b float64, y []sparse.Entry) (sum []sparse.Entry) {
	for _, entry := range x {
		sum = append(sum, sparse.Entry{Column: entry.Column, Value: a * entry.Value})
	}
	for _, entry := range y {
		sum = append(sum, sparse.Entry{Column: entry.Column, Value: b * entry.Value})
	}
	return sparse.Tidy(sum)
}

func (h *perHead) of(e *dsl.Expr) []sparse.Entry {
	row, known := h.done[e]
	if !known {
		row = h.expand(e)
		h.done[e] = row
	}
	return row
}

func (h *perHead) expand(e *dsl.Expr) []sparse.Entry {
	switch e.Op {
	case dsl.OpCompartment:
		if column, infected := slices.BinarySearch(h.split.Infected, e.Index); infected {
			return []sparse.Entry{{Column: column, Value: 1}}
		}
	case dsl.OpNamed, dsl.OpNew:
		return h.of(e.Args[0])
	case dsl.OpNeg:
		return weighted(-1, h.of(e.Args[0]), 0, nil)
	case dsl.OpAdd:
		return weighted(1, h.of(e.Args[0]), 1, h.of(e.Args[1]))
	case dsl.OpSub:
		return weighted(1, h.of(e.Args[0]), -1, h.of(e.Args[1]))
	case dsl.OpMul:
		// The factor that vanishes without infection carries it, so N - I in (N - I)*I is the susceptible.
		a, b := e.Args[0], e.Args[1]
		if h.clean(b) != 0 || len(h.of(b)) == 0 {
			a, b = b, a
		}
		return weighted(h.now(a), h.of(b), h.clean(b), h.of(a))
	case dsl.OpDiv:
		if top := h.of(e.Args[0]); len(top) > 0 {
			return weighted(1/h.now(e.Args[1]), top, 0, nil)
		}
	case dsl.OpIf:
		return h.of(e.Args[2-int(math.Abs(h.now(e.Args[0])))])
	case dsl.OpPow, dsl.OpCall:
		return h.shared(e)
	}
	return nil
}

// shared divides what infection adds to a function among the infected, as its argument does.
func (h *perHead) shared(e *dsl.Expr) []sparse.Entry {
	const cancelled = 1e-8
	var direction []sparse.Entry
	for _, arg := range e.Args {
		if len(direction) == 0 {
			direction = h.of(arg)
		}
	}
	if len(direction) == 0 {
		return nil
	}
	total := 0.0
	for _, entry := range direction {
		total += entry.Value * h.at.State[h.split.Infected[entry.Column]]
	}
	if added := h.now(e) - h.clean(e); total != 0 && math.Abs(added) > cancelled*math.Abs(h.clean(e)) {
		return weighted(added/total, direction, 0, nil)
	}
	return new(sparse.Differentiator).Jacobian([]*dsl.Expr{e}, h.at).Columns(h.split.Infected)[0]
}
