package periodic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// Check tests that a model repeats with a period, at any parameters. It is not safe for concurrent use.
type Check struct {
	model          *dsl.Model
	formulas       []*dsl.Expr // the rates, and then what events read
	values, clocks *kernel.Machine
	switches       int // the number of formulas in clocks
}

// NewCheck prepares a model.
func NewCheck(m *dsl.Model) *Check {
	c := &Check{model: m, formulas: repeating(m)}
	// A switch, or a narrow pulse, stands where a sum or a comparison in t alone passes zero.
	var gaps []*dsl.Expr
	clock := clocks()
	dsl.Walk(func(e *dsl.Expr) {
		switch {
		case !clock(e):
		case e.Op.IsComparison():
			gaps = append(gaps, dsl.Sub(e.Args[0], e.Args[1]))
		case e.Op == dsl.OpAdd || e.Op == dsl.OpSub:
			gaps = append(gaps, e)
		}
	}, c.formulas...)
	c.values, c.clocks, c.switches = kernel.Compile(c.formulas).Machine(nil), kernel.Compile(gaps).Machine(nil), len(gaps)
	return c
}

func repeating(m *dsl.Model) []*dsl.Expr {
	formulas := m.Rates()
	for _, event := range m.Events {
		if event.When != nil {
			formulas = append(formulas, event.When)
			for _, a := range event.Assignments {
				formulas = append(formulas, a.Value)
			}
		}
	}
	return formulas
}

// clocks tells the nodes that depend on the time and not on the state.
func clocks() func(*dsl.Expr) bool {
	timed := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpTime })
	stateful := dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpCompartment })
	return func(e *dsl.Expr) bool { return timed(e) && !stateful(e) }
}

// times are those at which the model is compared with itself in the first period.
func (c *Check) times(parameters []float64, period float64) (times []float64) {
	const count, golden = 24, 0.6180339887498949
	for k := 1; k <= count; k++ {
		_, share := math.Modf(float64(k) * golden)
		times = append(times, (share+float64(1+k%3*(k%4)))*period)
	}
	for _, share := range []float64{1.3e-2, 1.3e-4, 1.3e-6} { // for what dies away early
		times = append(times, (1+share)*period)
	}
	first, second := make([]float64, c.switches), make([]float64, c.switches)
	c.clocks.SetParameters(parameters)
	c.clocks.Eval(0, nil, first)
	c.clocks.Eval(1e-3*period, nil, second)
	for k := range first {
		if root := 1e-3 * period * first[k] / (first[k] - second[k]); root >= 0 && root < 1e4*period {
			for _, t := range []float64{root - 1e-5*period, root + 1e-5*period} {
				times = append(times, t+period*float64(1-min(1, int(t/period))))
			}
		}
	}
	return times
}

// misfit is the place of a formula that does not repeat, and a time at which that shows; or else -1.
func (c *Check) misfit(parameters []float64, period float64) (formula int, at float64) {
	const tolerance, rounding = 1e-7, 1e-11
	n, times := len(c.formulas), c.times(parameters, period)
	state, now, before := make([]float64, len(c.model.Compartments)), make([]float64, n), make([]float64, n)
	c.values.SetParameters(parameters)
	for _, level := range []float64{0.1, 1e6} { // on either side of a threshold on the state
		for i := range state {
			state[i] = level * (1 + float64(i*7919%1009)/1009)
		}
		low, high := slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
		worst, when := make([]float64, n), make([]float64, n)
		for _, t := range times {
			c.values.Eval(t, state, now)
			c.values.Eval(math.Mod(t, period), state, before)
			for k, x := range now {
				if low[k], high[k] = min(low[k], x), max(high[k], x); math.Abs(x-before[k]) > worst[k] {
					worst[k], when[k] = math.Abs(x-before[k]), t
				}
			}
		}
		for k, gap := range worst {
			if gap > tolerance*(high[k]-low[k])+rounding*max(high[k], -low[k]) {
				return k, when[k]
			}
		}
	}
	return -1, 0
}

// misfire is an event that does not recur a whole number of times in a period, or nil.
func (c *Check) misfire(parameters []float64, period float64) *dsl.Event {
	for _, event := range c.model.Events {
		if event.Every != nil {
			if count := period / event.Every.Eval(dsl.Point{Parameters: parameters}); !(math.Abs(count-math.Round(count)) < 1e-9*count) {
				return &event
			}
		}
	}
	return nil
}

func (c *Check) holds(parameters []float64, period float64) bool {
	if !(period > 0) || math.IsInf(period, 0) || c.misfire(parameters, period) != nil {
		return false
	}
	formula, _ := c.misfit(parameters, period)
	return formula < 0
}

// Declared is nil if the model has the period of its period line, and else a dsl.Diagnostics that says what has not.
func (c *Check) Declared(parameters []float64) error {
	m, eval := c.model, dsl.Point{Parameters: parameters}.Evaluator()
	period := eval(m.Period)
	if math.IsNaN(period) || c.holds(parameters, period) {
		return nil
	}
	d := dsl.Diagnostic{File: m.File, Span: m.PeriodSpan, Code: "E230", Message: fmt.Sprintf("the period is %g, but must be above zero", period)}
	if !(period > 0) || math.IsInf(period, 0) {
		return dsl.Diagnostics{d}
	}
	if event := c.misfire(parameters, period); event != nil {
		d.Message = fmt.Sprintf("the period is %.9g, which is no multiple of the %.9g between the events of line %d", period, eval(event.Every), event.Span.Line)
	} else {
		what := "an event"
		formula, t := c.misfit(parameters, period)
		if formula < len(m.Compartments) {
			what = "the rate of " + m.Compartments[formula].Name
		}
		d.Message = fmt.Sprintf("the rates do not have the period %.9g: %s is not the same at t = %.6g and at t = %.6g", period, what, math.Mod(t, period), t)
	}
	d.Notes = []string{"without a period line, R0 is that of the rates frozen at one time"}
	if own := c.Guess(parameters); own != nil {
		d.Notes[0] = "the model does repeat with this line: period " + own.String()
	}
	return dsl.Diagnostics{d}
}

// Guess is the shortest period that the model's waves, stairs and repeated events suggest and that it has, or nil.
func (c *Check) Guess(parameters []float64) *dsl.Expr {
	const mostMultiples = 400 // weeks in a year of 365 days come round after 365 of them
	var candidates []*dsl.Expr
	for _, event := range c.model.Events {
		if event.Every != nil {
			candidates = append(candidates, event.Every)
		}
	}
	dsl.Walk(func(e *dsl.Expr) {
		if length := ownPeriod(e); length != nil {
			candidates = append(candidates, length)
		}
	}, c.formulas...)
	if candidates == nil {
		return nil
	}
	size := func(e *dsl.Expr) float64 { return math.Abs(e.Eval(dsl.Point{Parameters: parameters})) }
	longest := slices.MaxFunc(candidates, func(a, b *dsl.Expr) int { return cmp.Compare(size(a), size(b)) })
	for k := int64(1); k <= mostMultiples; k++ {
		if period := float64(k) * size(longest); c.holds(parameters, period) {
			guess := dsl.Mul(dsl.Int(k), longest)
			if short := dsl.Rounded(period, 9); !guess.Contains(dsl.OpParameter) && math.Abs(size(short)/period-1) < 1e-13 {
				return short
			}
			return guess
		}
	}
	return nil
}

// ownPeriod is the time in which a wave or a stair in t goes through one round, or nil.
func ownPeriod(e *dsl.Expr) *dsl.Expr {
	if !e.Calls(dsl.Periodic | dsl.Stepwise) {
		return nil
	}
	slope := symbolic.Gradients(e.Args[:1], dsl.OpTime)[0]
	if len(slope) == 0 || slope[0].Value.Contains(dsl.OpTime) || slope[0].Value.Contains(dsl.OpCompartment) {
		return nil
	}
	round := dsl.Int(1)
	if e.Calls(dsl.Periodic) {
		round = dsl.Mul(dsl.Int(2), dsl.Node(dsl.OpPi))
	}
	return quotient(round, slope[0].Value.WrittenOut())
}

// quotient is |a/b|, with the factors that they share cancelled.
func quotient(a, b *dsl.Expr) *dsl.Expr {
	var parts [2][]*dsl.Expr
	var gather func(e *dsl.Expr, side int)
	gather = func(e *dsl.Expr, side int) {
		switch twin := slices.IndexFunc(parts[1-side], func(other *dsl.Expr) bool { return other.String() == e.String() }); {
		case e.Op == dsl.OpNeg:
			gather(e.Args[0], side)
		case e.Op == dsl.OpMul:
			gather(e.Args[0], side)
			gather(e.Args[1], side)
		case e.Op == dsl.OpDiv:
			gather(e.Args[0], side)
			gather(e.Args[1], 1-side)
		case twin >= 0:
			parts[1-side] = slices.Delete(parts[1-side], twin, twin+1)
		default:
			parts[side] = append(parts[side], e)
		}
	}
	gather(a, 0)
	gather(b, 1)
	return dsl.Div(dsl.Mul(parts[0]...), dsl.Mul(parts[1]...))
}
