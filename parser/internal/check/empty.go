package check

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// hasFactor reports whether e is plainly zero when compartment i is.
func hasFactor(e *dsl.Expr, i int, budget *int) bool {
	if *budget--; *budget < 0 {
		return false
	}
	switch e.Op {
	case dsl.OpCompartment:
		return e.Index == i
	case dsl.OpNumber:
		return e.Value.Sign() == 0
	case dsl.OpNamed, dsl.OpNeg, dsl.OpDiv, dsl.OpNew:
		return hasFactor(e.Args[0], i, budget)
	case dsl.OpMul:
		return hasFactor(e.Args[1], i, budget) || hasFactor(e.Args[0], i, budget)
	case dsl.OpAdd, dsl.OpSub:
		return hasFactor(e.Args[1], i, budget) && hasFactor(e.Args[0], i, budget)
	}
	return false
}

// mostProbed bounds the nodes that are evaluated for warnings.
const mostProbed = 300_000

// prober evaluates rates with one compartment empty and the others not.
type prober struct {
	at   dsl.Point
	work int
}

func (c *checker) newProber() *prober {
	m := c.model
	p := &prober{at: dsl.Point{Parameters: m.Values()}}
	for i, x := range p.at.Parameters {
		if r := m.Parameters[i].Range; math.IsNaN(x) {
			p.at.Parameters[i] = typical(r, 0.3+0.2*math.Mod(float64(i)*math.Phi, 1))
		}
	}
	eval, smallest := p.at.Evaluator(), 1.0
	for _, compartment := range m.Compartments {
		x := eval(compartment.Initial)
		if p.at.State = append(p.at.State, x); x > 0 {
			smallest = min(smallest, x)
		}
	}
	for i, x := range p.at.State {
		if !(x > 0) {
			p.at.State[i] = smallest / 1000
		}
	}
	return p
}

// typical is a value inside a range, for a parameter that has none.
func typical(r dsl.Range, share float64) float64 {
	low, high := r.Bounds()
	if r.Low == nil {
		low = pick(r.High == nil, 0, high-1)
	}
	if r.High == nil {
		high = low + 1
	}
	return low + share*(high-low)
}

// whenEmpty lists a rate's values with compartment i at zero, at several times if it depends on time.
func (p *prober) whenEmpty(e *dsl.Expr, i int) (values []float64) {
	held := p.at.State[i]
	p.at.State[i] = 0
	defer func() { p.at.State[i] = held }()
	if p.work > mostProbed {
		return nil
	}
	times := []float64{0}
	dsl.Walk(func(node *dsl.Expr) {
		if p.work++; node.Op == dsl.OpTime {
			times = []float64{0, 0.7, 5.3, 23, 47, 110, 400, 1e4}
		}
	}, e)
	for _, p.at.Time = range times {
		values = append(values, e.Eval(p.at))
	}
	return values
}

// probesPerStatement keeps the look at a stratified model short; its elements are alike.
const probesPerStatement = 3

func (c *checker) warnEmptySources() {
	m, p := c.model, c.newProber()
	probes := map[dsl.Span]int{}
	for _, flow := range m.Flows {
		budget := 200
		if flow.From == dsl.Outside || probes[flow.Span] >= probesPerStatement || hasFactor(flow.Rate, flow.From, &budget) {
			continue
		}
		probes[flow.Span]++
		if slices.ContainsFunc(p.whenEmpty(flow.Rate, flow.From), func(x float64) bool { return x > 0 }) {
			c.warnOutflow(flow)
		}
	}
	for i, from := range c.equationOf {
		if from.item == nil || probes[from.formula.Span] >= probesPerStatement {
			continue
		}
		probes[from.formula.Span]++
		compartment := m.Compartments[i]
		if compartment.Initial.Eval(p.at) >= 0 && slices.ContainsFunc(p.whenEmpty(compartment.Rate, i), func(x float64) bool { return x < 0 }) {
			c.log.Add(diag.EmptySource, from.formula.Span, "%s goes on falling when it is empty, so it can turn negative", compartment.Name).
				Note("a term that takes from %s should have %s as a factor", compartment.Name, compartment.Name)
		}
	}
}

func (c *checker) warnOutflow(flow dsl.Flow) {
	flows := c.flows()
	s := flows[slices.IndexFunc(flows, func(s *syntax.FlowStatement) bool { return s.Span == flow.Span })]
	rate, source := s.Rate, c.log.Text(s.From.Span)
	entry := c.log.Add(diag.EmptySource, rate.Span, "this flow goes on when %s is empty, so %s can turn negative", source, source).
		Note("a flow's rate is the whole flux, not the rate per head")
	if flow.Rate.Op == dsl.OpNumber && flow.Rate.Eval(dsl.Point{}) >= 1 {
		entry.Note("to stop a fixed number a day at zero, write for example min(%s, %s)", flow.Rate, source)
		return
	}
	if other := c.culprit(rate, usesState); other.Form == syntax.Name && s.To != nil && other.Text == s.To.Text && !s.Arrow.Is("=>") {
		entry.Note("the rate has %s, the compartment that the flow enters; was %s meant?", other.Text, source)
		return
	}
	if other := c.culprit(rate, usesState); flow.Rate.Contains(dsl.OpCompartment) && !s.Arrow.Is("=>") && (other == rate || c.isCompartment(other.Text)) {
		entry.Note("either %s is missing as a factor, or %s stands in its place", source, c.log.Text(other.Span))
		return
	}
	if flow.Rate.Precedence() <= dsl.BindsSum && !rate.Bracketed {
		entry.Replace(diag.Before(rate.Span), "(").Replace(diag.After(rate.Span), ")*"+source)
	} else {
		entry.Replace(diag.After(rate.Span), "*"+source)
	}
}
