package periodic

import (
	"context"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/symbolic"
)

// Formula derives R0 where one compartment is infected, so that R0 is the mean of F over the mean of V.
// F and V are those rates, with the uninfected compartments still in them. R0 is nil if no closed form was found.
type Formula struct {
	F, V  *dsl.Expr
	R0    *dsl.Expr
	Means []Mean // the symbols in R0
}

// Mean is a symbol for the average of a formula over a period.
type Mean struct {
	Symbol, Of *dsl.Expr
}

// deriver works out a Formula.
type deriver struct {
	*System
	Formula
	ctx    context.Context
	values []float64
}

// Formula is nil unless one compartment is infected and no event acts on it. A closed form is found for a constant
// disease-free state, and for one pulse that moves a share of a compartment, which then relaxes at one rate.
// It is given only if it agrees with Threshold, at the model's values or typical ones, and at others nearby.
func (s *System) Formula(ctx context.Context) *Formula {
	d := &deriver{System: s, ctx: ctx, values: symbolic.Typical(s.model)}
	f, v := s.Split.Matrices()
	if pulsed, _ := s.checkPulses(d.values, make([]float64, len(s.counts))); pulsed || len(f) != 1 || len(f[0]) == 0 || len(v[0]) == 0 {
		return nil
	}
	at := func(state []*dsl.Expr) func(*dsl.Expr) *dsl.Expr {
		return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
			switch {
			case e.Op != dsl.OpCompartment:
				return orbit.Folded(e)
			case s.isInfected(e.Index):
				return dsl.Int(0)
			case state != nil:
				return state[e.Index]
			}
			return e
		})
	}
	d.F, d.V = at(nil)(f[0][0].Value), at(nil)(v[0][0].Value)
	constant := symbolic.Derive(ctx, s.withoutTime(s.Period(d.values)))
	next, err := constant.NextGeneration()
	if err != nil || next == nil || next.State == nil {
		return &d.Formula
	}
	state := slices.Clone(next.State)
	for i, level := range state {
		state[i] = level.WrittenOut()
	}
	top, bottom := d.average(at(state)(d.F)), d.average(at(state)(d.V))
	r0 := constant.Simplify(dsl.Div(top, bottom))
	if lack, moves := d.pulse(constant, at(state)); lack != nil {
		// F is affine along the pulse, so its mean is its value at the mean state.
		for i, amount := range moves {
			state[i] = dsl.Add(state[i], amount)
		}
		rest := constant.Simplify(dsl.Div(d.average(at(state)(d.F)), top))
		r0 = dsl.Mul(r0, dsl.Sub(dsl.Int(1), dsl.Mul(constant.Simplify(dsl.Sub(dsl.Int(1), rest)), lack)))
	}
	if d.agrees(r0) {
		d.R0 = r0
	} else {
		d.Means = nil
	}
	return &d.Formula
}

// withoutTime is the model with no events and with its rates frozen, whose disease-free state is this one's if that is constant.
func (s *System) withoutTime(period float64) *dsl.Model {
	m := s.model.With()
	m.Events, m.Period, m.Infected = nil, nil, s.Split.Infected
	m.FrozenAt = dsl.Rounded(0.1373*period, 4) // at a round time, transmission may be 0
	return Frozen(m)
}

// pulse serves one event that takes a share p of a compartment, whose gap from its level without pulses then closes
// at the rate b. It gives the mean gap as a share of that level, and the change of state that a gap of 100% is.
func (d *deriver) pulse(constant *symbolic.System, atRest func(*dsl.Expr) *dsl.Expr) (lack *dsl.Expr, moves map[int]*dsl.Expr) {
	if len(d.phased.Events) != 1 || len(d.model.Events) != 1 || d.model.Events[0].Every == nil {
		return nil, nil
	}
	event, eval := d.model.Events[0], dsl.Point{Parameters: d.values}.Evaluator()
	source, p := -1, dsl.Int(0)
	moves = map[int]*dsl.Expr{}
	for _, a := range event.Assignments {
		if a.Target.Op != dsl.OpCompartment {
			return nil, nil
		}
		if moves[a.Target.Index] = constant.Simplify(atRest(dsl.Sub(a.Value, a.Target))); eval(moves[a.Target.Index]) < 0 {
			source, p = a.Target.Index, constant.Simplify(dsl.Div(dsl.Neg(moves[a.Target.Index]), atRest(a.Target)))
		}
	}
	if source < 0 {
		return nil, nil
	}
	b := dsl.Int(0)
	for _, partial := range symbolic.Gradients(d.model.Rates()[source:source+1], dsl.OpCompartment)[0] {
		if move := moves[partial.Index]; move != nil {
			b = dsl.Sub(b, dsl.Div(dsl.Mul(atRest(partial.Value), move), moves[source]))
		}
	}
	for i, move := range moves {
		moves[i] = constant.Simplify(dsl.Div(move, p))
	}
	exponent, one := dsl.Mul(constant.Simplify(b), event.Every), dsl.Int(1)
	growth := dsl.Sub(dsl.Call("exp", exponent), one)
	return dsl.Div(dsl.Mul(p, growth), dsl.Mul(exponent, dsl.Add(growth, p))), moves
}

// average is the mean of a formula over a period, with a symbol for what it cannot work out.
func (d *deriver) average(e *dsl.Expr) *dsl.Expr {
	timed := func(k int) bool { return e.Args[k].Contains(dsl.OpTime) }
	switch {
	case !e.Contains(dsl.OpTime):
		return e
	case e.Op == dsl.OpNamed, e.Op == dsl.OpNew:
		if inner := e.Args[0]; inner.Op != dsl.OpIf || inner.Contains(dsl.OpParameter) {
			return d.average(inner)
		}
	case e.Op == dsl.OpNeg:
		return dsl.Neg(d.average(e.Args[0]))
	case e.Op == dsl.OpAdd, e.Op == dsl.OpSub, e.Op == dsl.OpMul && timed(0) != timed(1), e.Op == dsl.OpDiv && !timed(1):
		return orbit.Folded(dsl.Node(e.Op, d.average(e.Args[0]), d.average(e.Args[1])))
	case e.Op == dsl.OpIf && !timed(1) && !timed(2) && (e.Args[1].Contains(dsl.OpParameter) || e.Args[2].Contains(dsl.OpParameter)):
		share := d.average(dsl.Node(dsl.OpIf, e.Args[0], dsl.Int(1), dsl.Int(0)))
		return dsl.Add(dsl.Mul(share, e.Args[1]), dsl.Mul(dsl.Sub(dsl.Int(1), share), e.Args[2]))
	}
	// A mean that is one simple fraction at several values of the parameters is taken to be that fraction.
	nearby := d.nearby()
	mean, other := d.mean(d.ctx, d.values, e), d.mean(d.ctx, nearby, e)
	if math.Abs(other-mean) < 1e-10 {
		for bottom := 1.0; bottom <= 1500; bottom++ {
			if top := math.Round(mean * bottom); math.Abs(top/bottom-mean) < 1e-10 {
				return dsl.Div(dsl.Signed(big.NewRat(int64(top), 1)), dsl.Int(int64(bottom)))
			}
		}
	}
	for _, share := range d.windows(e) {
		if math.Abs(share.Eval(dsl.Point{Parameters: d.values})-mean) < 1e-10 && math.Abs(share.Eval(dsl.Point{Parameters: nearby})-other) < 1e-10 {
			return share
		}
	}
	name := "m_" + strconv.Itoa(len(d.Means)+1)
	for d.model.Lookup(name) != nil {
		name = "m" + name
	}
	d.Means = append(d.Means, Mean{dsl.Symbol(name), e})
	return dsl.Symbol(name)
}

// windows are guesses at the share of a period in which a switch is on, from the bounds that it compares with.
func (d *deriver) windows(e *dsl.Expr) (shares []*dsl.Expr) {
	var bounds []*dsl.Expr
	dsl.Walk(func(node *dsl.Expr) {
		for _, side := range node.Args {
			if node.Op.IsComparison() && !side.Contains(dsl.OpTime) {
				bounds = append(bounds, side)
			}
		}
	}, e)
	for _, whole := range []*dsl.Expr{d.model.Period, dsl.Int(1)} {
		for _, from := range append(slices.Clone(bounds), dsl.Int(0)) {
			for _, to := range bounds {
				share := dsl.Div(dsl.Sub(to, from), whole)
				shares = append(shares, share, dsl.Sub(dsl.Int(1), share))
			}
		}
	}
	return shares
}

// nearby are other values of the parameters, with which the model still has its period.
func (d *deriver) nearby() []float64 {
	values := slices.Clone(d.values)
	for j, value := range d.values {
		low, _ := d.model.Parameters[j].Range.Bounds()
		if values[j] *= 0.97 - 0.1*float64(j*7919%1009)/1009; values[j] < low || d.check.Declared(values) != nil {
			values[j] = value
		}
	}
	return values
}

func (d *deriver) agrees(r0 *dsl.Expr) bool {
	for _, values := range [][]float64{d.values, d.nearby()} {
		numbers := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
			if k := slices.IndexFunc(d.Means, func(m Mean) bool { return e.Op == dsl.OpSymbol && m.Symbol.Name == e.Name }); k >= 0 {
				if mean := d.mean(d.ctx, values, d.Means[k].Of); dense.Finite([]float64{mean}) {
					return dsl.Rounded(mean, 15)
				}
			}
			return e
		})
		t, err := d.Threshold(d.ctx, values)
		if err != nil || !(math.Abs(numbers(r0).Eval(dsl.Point{Parameters: values})-t.R0) <= 1e-7*t.R0) {
			return false
		}
	}
	return true
}
