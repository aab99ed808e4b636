package chance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// requireOneReading refuses equations in which two terms, read as separate events, may well be one:
// a gain and a loss that differ by a constant factor, or a term that also moves somebody else.
func requireOneReading(m *dsl.Model, reactions []dsl.Reaction) error {
	probes := probesOf(m)
	alike := map[float32][]dsl.Reaction{} // by how the rate changes from one state to the other
	for _, r := range reactions {
		shape := float32(probes[0](r.Rate) / probes[1](r.Rate))
		if shape == 1 || slices.ContainsFunc(r.Changes, func(c dsl.Change) bool { return !m.Compartments[c.Compartment].HasEquation }) {
			continue
		}
		for _, other := range alike[shape] {
			isSame := math.Abs(probes[0](r.Rate)/probes[0](other.Rate)-1) < 1e-12
			if mayBeOne(r, other, isSame) || mayBeOne(other, r, isSame) {
				return prose.New("chance.ambiguous", prose.Text(m.Place(r.Span)), prose.Math(other.Rate), prose.Math(compartments(m, other)...),
					prose.Math(r.Rate), prose.Math(compartments(m, r)...), prose.Text(flowLines(m, reactions)))
			}
		}
		alike[shape] = append(alike[shape], r)
	}
	return nil
}

// mayBeOne judges two events whose rates are proportional.
func mayBeOne(a, b dsl.Reaction, isSame bool) bool {
	from, to := ends(a)
	otherFrom, otherTo := ends(b)
	if isSame && from != dsl.Outside && to != dsl.Outside && otherFrom != from && otherTo != from {
		return true
	}
	if from != dsl.Outside || otherTo != dsl.Outside || to == otherFrom {
		return false
	}
	// Shedding beside a death, at unrelated rates, is two events. A burst or a share of the deaths is not.
	gained, lost := dsl.Indices(dsl.OpParameter, a.Rate), dsl.Indices(dsl.OpParameter, b.Rate)
	isShare := len(lost) > 0 && lists.All(lost, func(p int) bool { return slices.Contains(gained, p) })
	return isShare || len(dsl.Indices(dsl.OpCompartment, a.Rate)) > 1
}

// ends are the first compartment that an event lowers, and the first that it raises.
func ends(r dsl.Reaction) (from, to int) {
	from, to = dsl.Outside, dsl.Outside
	for _, c := range slices.Backward(r.Changes) {
		if c.By < 0 {
			from = c.Compartment
		} else {
			to = c.Compartment
		}
	}
	return from, to
}

func compartments(m *dsl.Model, r dsl.Reaction) (nodes []*dsl.Expr) {
	for _, c := range r.Changes {
		nodes = append(nodes, m.Compartment(c.Compartment))
	}
	return nodes
}

// flowLines writes reactions in the language.
func flowLines(m *dsl.Model, reactions []dsl.Reaction) string {
	const most = 40
	name := func(i int) string {
		if i == dsl.Outside {
			return ""
		}
		return m.Compartments[i].Name
	}
	var lines strings.Builder
	line := func(from, to int, arrow string, rate *dsl.Expr) {
		fmt.Fprintf(&lines, "\n    %s : %s", strings.TrimSpace(name(from)+" "+arrow+" "+name(to)), rate)
	}
	for _, r := range reactions[:min(len(reactions), most)] {
		from, to := ends(r)
		line(from, to, map[bool]string{false: "->", true: "=>"}[r.New], r.Rate)
		for _, c := range r.Changes {
			if c.By < 0 && c.Compartment != from {
				line(c.Compartment, dsl.Outside, "->", r.Rate)
			} else if c.By > 0 && c.Compartment != to {
				line(dsl.Outside, c.Compartment, "->", r.Rate)
			}
		}
	}
	if len(reactions) > most {
		lines.WriteString("\n    ...")
	}
	return lines.String()
}

// probesOf evaluate formulas at two states in general position.
func probesOf(m *dsl.Model) [2]func(*dsl.Expr) float64 {
	random, values := rand.New(rand.NewPCG(1, 2)), symbolic.Typical(m) //nolint:gosec // points in general position
	for i := range values {
		values[i] *= 1 - random.Float64()/100
	}
	var probes [2]func(*dsl.Expr) float64
	for p := range probes {
		state := make([]float64, len(m.Compartments))
		for i := range state {
			state[i] = 1 + random.Float64()
		}
		probes[p] = dsl.Point{Parameters: values, State: state, Time: 0.37}.Evaluator()
	}
	return probes
}
