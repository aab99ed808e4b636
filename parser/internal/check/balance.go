package check

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// mostCompared bounds the search for mismatched terms, which is quadratic.
const mostCompared = 300

// loose is a term of an equation that has no partner in another.
type loose struct {
	compartment  int // where it arrives, or for a loss, where it leaves
	rate         *dsl.Expr
	compartments []int // those that are its factors
	parameters   []int
	value        float64   // at an arbitrary point
	stateful     int       // how many of its factors depend on the state
	whole        *dsl.Expr // the term that it is a piece of
	spelling     []spelt
}

// warnUnbalanced looks for a transfer that one equation loses and another gains
// differently. Deaths, births, shedding and counters have no partner by right,
// so it speaks only where a term has what looks like a spoilt one.
func (c *checker) warnUnbalanced() {
	m := c.model
	if len(m.Compartments) > 2000 || !slices.ContainsFunc(m.Compartments, func(c dsl.Compartment) bool { return c.HasEquation }) {
		return
	}
	at := dsl.Point{Time: 1}
	for i := range len(m.Parameters) + len(m.Compartments) {
		at.State = append(at.State, 0.1+0.4*math.Mod(math.Sqrt(float64(2*i+3))*math.Pi, 1))
	}
	at.Parameters, at.State = at.State[:len(m.Parameters)], at.State[len(m.Parameters):]
	eval, catalysts := at.Evaluator(), map[int]bool{}
	totals, implicit := totalsAmong(m), false
	var gains, losses, moved []loose
	for _, flow := range m.Transfers()[len(m.Flows):] {
		term := loose{compartment: pick(flow.To == dsl.Outside, flow.From, flow.To), rate: flow.Rate, value: eval(flow.Rate)}
		term.collect(flow.Rate, 0)
		slices.Sort(term.compartments)
		if flow.From != dsl.Outside && flow.To != dsl.Outside {
			noteActors(flow.Rate, flow.From, catalysts, new(200))
		}
		if flow.From == dsl.Outside && term.isContact() && drawsOnRemainder(m.Compartments[flow.To].Rate) {
			noteActors(flow.Rate, dsl.Outside, catalysts, new(200))
			implicit = true
			continue
		}
		switch {
		case (flow.From == dsl.Outside || flow.To == dsl.Outside) && (totals[term.compartment] || slices.ContainsFunc(term.compartments, func(i int) bool { return totals[i] })):
		case flow.From == dsl.Outside && !flow.New || flow.From == dsl.Outside && len(term.compartments) > 1:
			gains = append(gains, term)
		case flow.To == dsl.Outside:
			losses = append(losses, term)
		case flow.From != dsl.Outside:
			moved = append(moved, term)
		}
	}
	gains, losses = gains[:min(len(gains), mostCompared)], losses[:min(len(losses), mostCompared)]
	c.warnSameSign(gains, "added to")
	c.warnSameSign(losses, "taken from")
	gains = slices.DeleteFunc(slices.Clone(gains), func(gain loose) bool { return c.isCounted(gain, gains, moved) })
	spoken := c.warnMisnamed(gains, losses, moved)
	// Equations for the infected alone are linear, and their infections come from nowhere.
	linear := !implicit && !slices.ContainsFunc(slices.Concat(gains, losses, moved), func(t loose) bool { return t.isContact() })
	for _, gain := range gains {
		switch own := slices.Contains(gain.compartments, gain.compartment); {
		case spoken[gain.rate], implicit && drawsOnRemainder(m.Compartments[gain.compartment].Rate), linear && c.feeds(gain.compartment):
		case len(gain.compartments) == 0, slices.ContainsFunc(losses, gain.withOtherShares(gains).equals):
		case own && len(gain.compartments) == 1:
			c.warnOwnGain(gain, losses, slices.Concat(gains, moved))
		case own && multipliesOnMeeting(gain, moved):
		default:
			c.warnGain(gain, losses, moved, catalysts[gain.compartment])
		}
	}
}

// collect notes the factors of a term. A compartment in a sum or a function is not one.
func (t *loose) collect(e *dsl.Expr, depth int) {
	if depth <= 20 && !slices.Contains([]dsl.Op{dsl.OpMul, dsl.OpDiv, dsl.OpNamed, dsl.OpPow}, e.Op) && isOfState(e) {
		t.stateful++
	}
	switch {
	case depth > 20:
	case e.Op == dsl.OpCompartment && !slices.Contains(t.compartments, e.Index):
		t.compartments = append(t.compartments, e.Index)
	case e.Op == dsl.OpParameter:
		t.parameters = append(t.parameters, e.Index)
	case e.Op == dsl.OpMul:
		t.collect(e.Args[0], depth+1)
		t.collect(e.Args[1], depth+1)
	case e.Op == dsl.OpDiv, e.Op == dsl.OpNamed, e.Op == dsl.OpPow:
		t.collect(e.Args[0], depth+1)
	}
}

func (t loose) equals(other loose) bool {
	return math.Abs(t.value-other.value) <= 1e-12*math.Abs(t.value) && t.value != 0
}

// withOtherShares adds to a contact term those with the same compartments, as f*x to (1 - f)*x. It is zero if there are none.
func (t loose) withOtherShares(all []loose) (sum loose) {
	count := 0
	for _, other := range all {
		if len(t.compartments) > 1 && slices.Equal(other.compartments, t.compartments) {
			sum.value, count = sum.value+other.value, count+1
		}
	}
	return pick(count > 1, sum, loose{})
}

func (c *checker) unbalanced(t loose, format string, args ...any) *diag.Entry {
	span := c.equationOf[t.compartment].formula.Span
	if s := t.rate.Span; s.Line > 0 && diag.Compare(span, s) <= 0 && diag.Compare(diag.After(s), diag.After(span)) <= 0 {
		span = s
	}
	return c.log.Add(diag.Unbalanced, span, format, args...)
}

// warnSameSign finds a term that has one sign in both its equations.
func (c *checker) warnSameSign(terms []loose, verb string) {
	name := func(t loose) string { return c.model.Compartments[t.compartment].Name }
	for i, a := range terms {
		for _, b := range terms[:i] {
			inA, inB := slices.Contains(a.compartments, a.compartment), slices.Contains(a.compartments, b.compartment)
			if a.compartment != b.compartment && a.equals(b) && (inA || inB) && (len(a.compartments) > 1 || verb == "taken from" || c.feeds(a.compartment) && c.feeds(b.compartment)) {
				c.unbalanced(a, "%s is %s both %s and %s", a.rate, verb, name(b), name(a)).
					Note("a transfer has a minus sign where it leaves and a plus sign where it arrives")
			}
		}
	}
}

func (c *checker) feeds(i int) bool {
	name, _ := dsl.SplitElement(c.model.Compartments[i].Name)
	return c.symbols[name].used
}

// warnOwnGain finds dR/dt = gamma*R, where R starts empty and gamma*I was meant.
func (c *checker) warnOwnGain(gain loose, losses, arrivals []loose) {
	into := c.model.Compartments[gain.compartment]
	i := slices.IndexFunc(losses, func(loss loose) bool {
		return loss.compartment != gain.compartment && len(loss.parameters) > 0 && slices.Equal(loss.parameters, gain.parameters)
	})
	if i >= 0 && into.Initial.IsInt(0) && !slices.ContainsFunc(arrivals, func(t loose) bool { return t.compartment == gain.compartment && t.rate != gain.rate }) {
		c.warnMismatch(gain, losses[i], "")
	}
}

func (c *checker) warnMismatch(gain, loss loose, how string) {
	names := c.model.Compartments
	c.unbalanced(gain, "%s gains %s, but %s loses %s%s", names[gain.compartment].Name, gain.rate, names[loss.compartment].Name, loss.rate, how).
		Note("if these are one transfer, they should be the same, or the total changes")
}

func (c *checker) warnGain(gain loose, losses, moved []loose, catalyst bool) {
	m := c.model
	into := m.Compartments[gain.compartment].Name
	var suspects []loose
	for _, loss := range losses {
		if loss.compartment != gain.compartment && slices.Contains(gain.compartments, loss.compartment) && slices.Equal(loss.compartments, gain.compartments) {
			suspects = append(suspects, loss)
		}
	}
	source := gain.compartments[0]
	switch contact := len(gain.compartments) > 1; {
	case contact && len(suspects) > 0:
		c.warnMismatch(gain, suspects[0], "")
	case contact:
		if !slices.ContainsFunc(losses, func(loss loose) bool { return gain.equals(loss) }) && c.allHaveEquations(gain.compartments) {
			c.unbalanced(gain, "%s gains %s, which no equation loses", into, gain.rate).Note("if it is a transfer, subtract it where it comes from")
		}
	case !catalyst && m.Compartments[source].HasEquation && !c.sheds(gain, losses) && !sharesParameter(gain, moved):
		c.unbalanced(gain, "%s gains %s, which %s does not lose", into, gain.rate, m.Compartments[source].Name).
			Note("if it is a transfer, subtract it in the equation of %s", m.Compartments[source].Name)
	}
}

func (c *checker) allHaveEquations(compartments []int) bool {
	return !slices.ContainsFunc(compartments, func(i int) bool { return !c.model.Compartments[i].HasEquation })
}

// sheds holds where what gains acts on others, as virus or immune cells do, or
// the gain is a part of a loss, as reported cases are.
func (c *checker) sheds(gain loose, losses []loose) bool {
	return slices.ContainsFunc(losses, func(loss loose) bool {
		return len(loss.compartments) > 1 && slices.Contains(loss.compartments, gain.compartment)
	}) || len(gain.parameters) > 1 && sharesParameter(gain, losses)
}

func sharesParameter(gain loose, others []loose) bool {
	return slices.ContainsFunc(others, func(other loose) bool {
		return slices.Equal(other.compartments, gain.compartments) &&
			slices.ContainsFunc(other.parameters, func(p int) bool { return slices.Contains(gain.parameters, p) })
	})
}
