package terms

import (
	"math"
	"regexp"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/graph"
)

// inferInfected finds the compartments on cycles of transmission. An edge runs
// from each compartment that drives a gain to the one that gains, so the
// susceptibles, which are only drained, lie on no cycle.
func inferInfected(m *dsl.Model, all []Term) []int {
	n := len(m.Compartments)
	infected := onInfectionCycles(n, all, make([]bool, n))
	if moves := withoutFeeding(m, all); len(moves) < len(all) {
		if rest := onInfectionCycles(n, moves, make([]bool, n)); len(rest) > 0 {
			all, infected = moves, rest
		}
	}
	// What feeds on the infected, as immune cells do, looks like an infection
	// of them. So look again, without contacts whose source is infected.
	if again := onInfectionCycles(n, all, lists.Mask(n, infected)); len(again) > 0 {
		infected = again
	}
	// What grows by itself is taken for a host, unless it is named as the infected are.
	for _, t := range all {
		if c := t.Compartment; infected != nil && t.Sign > 0 && t.State.Op == dsl.OpCompartment && t.State.Index == c && IsNamedInfected(t.State.Name) {
			infected = append(infected, c)
		}
	}
	return withDeadEnds(n, all, infected)
}

var infectedName = regexp.MustCompile(`^(I([^a-z].*|[a-z]?[0-9]*)|[Ii]nfect.*)$`)

// IsNamedInfected holds for I, I1, Ih, I_v and Infected, but not for Immune.
func IsNamedInfected(name string) bool { return infectedName.MatchString(name) }

// withoutFeeding leaves out the gains of predators. A predator grows on its own
// contacts as a disease does, but what it eats is converted, not moved: its gain
// is not the prey's loss. Crowding may add a loss of the same shape as an
// infection, so one loss that matches is enough.
func withoutFeeding(m *dsl.Model, all []Term) []Term {
	const rounding = 1e-12
	eval := dsl.Point{Parameters: Unspecial(m, 0)}.Evaluator()
	losses, gains := map[*Shape]float64{}, map[*Shape]float64{}
	each := map[*Shape][]float64{}
	for _, t := range all {
		if t.Compartment == t.Shape.Source {
			losses[t.Shape] -= eval(t.Coefficient)
			each[t.Shape] = append(each[t.Shape], -eval(t.Coefficient))
		} else if t.Sign > 0 {
			gains[t.Shape] += eval(t.Coefficient)
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(t Term) bool {
		s := t.Shape
		isGained := func(loss float64) bool { return math.Abs(gains[s]-loss) <= rounding*gains[s] }
		return t.Sign > 0 && s.IsContact() && slices.Equal(s.Drivers, []int{t.Compartment}) &&
			!isGained(losses[s]) && !slices.ContainsFunc(each[s], isGained)
	})
}

// withDeadEnds adds those who are infected but infect no one, as people are by
// a disease of birds. Those whom contact only makes wary are left out: they can
// still be infected, or return to being so. What the infected shed counts too
// if it is a second route to a dead end; as the only one, it may be mere news.
func withDeadEnds(n int, all []Term, infected []int) []int {
	isInfected := lists.Mask(n, infected)
	byInfected := func(s *Shape) bool { return slices.ContainsFunc(s.Drivers, func(d int) bool { return isInfected[d] }) }
	catches, leaves, excluded, atRisk := make([]bool, n), make([]bool, n), make([]bool, n), make([]bool, n)
	isShed, routes := shedBy(all, isInfected), make([][]int, n)
	for _, t := range all {
		if t.Shape.IsContact() {
			atRisk[t.Shape.Source] = true
		}
	}
	for _, t := range all {
		c, s := t.Compartment, t.Shape
		switch {
		case t.IsOutflow():
			leaves[c] = true
		case t.Sign > 0 && s.IsContact() && !isInfected[s.Source] && byInfected(s):
			catches[c] = true
		case t.Sign > 0 && s.IsContact() && !isInfected[s.Source] && len(s.Drivers) == 1 && isShed[s.Drivers[0]]:
			routes[c] = append(routes[c], s.Drivers[0])
		default:
			excluded[c] = true
		}
		if t.Sign > 0 && !s.IsContact() && s.Source != dsl.Outside && atRisk[c] {
			excluded[s.Source] = true
		}
	}
	for c := range isInfected {
		if catches[c] && leaves[c] && !excluded[c] {
			for _, member := range append(routes[c], c) {
				isInfected[member] = true
			}
		}
	}
	return graph.Marked(isInfected)
}

// shedBy marks the compartments whose every gain is a multiple of an infected
// one, as bacteria in water are.
func shedBy(all []Term, isInfected []bool) []bool {
	isShed, hasOther := make([]bool, len(isInfected)), make([]bool, len(isInfected))
	for _, t := range all {
		if c := t.Compartment; t.Sign > 0 {
			hasOther[c] = hasOther[c] || t.State.Op != dsl.OpCompartment || !isInfected[t.State.Index]
			isShed[c] = !hasOther[c]
		}
	}
	return isShed
}

func onInfectionCycles(n int, all []Term, noSource []bool) []int {
	for _, joint := range []bool{false, true} {
		successors := influences(n, all, joint)
		component := make([]int, n)
		components := graph.Components(successors)
		for id, members := range components {
			for _, c := range members {
				component[c] = id
			}
		}
		var receivers []int
		for _, t := range all {
			s := t.Shape
			if t.Sign > 0 && s.IsContact() && s.Source != t.Compartment && !noSource[s.Source] && (joint || !s.Joint) &&
				slices.ContainsFunc(s.Drivers, func(d int) bool { return component[d] == component[t.Compartment] }) {
				receivers = append(receivers, t.Compartment)
			}
		}
		if receivers != nil {
			return onPathsBetween(influences(n, all, false), receivers)
		}
	}
	return nil
}

// onPathsBetween is the receivers of new infections, and all through which they
// lead to further ones.
func onPathsBetween(successors [][]int, receivers []int) []int {
	predecessors := make([][]int, len(successors))
	for from, targets := range successors {
		for _, to := range targets {
			predecessors[to] = append(predecessors[to], from)
		}
	}
	after, before := graph.Reachable(successors, receivers), graph.Reachable(predecessors, receivers)
	for i := range after {
		after[i] = after[i] && before[i]
	}
	return graph.Marked(after)
}

// influences lists, for each compartment, those whose gains it drives. A term
// that needs two drivers at once is of second order, and counts only if joint.
func influences(n int, all []Term, joint bool) [][]int {
	successors := make([][]int, n)
	for _, t := range all {
		s := t.Shape
		if t.Sign <= 0 || s.Joint && !joint {
			continue
		}
		causes := s.Drivers
		if len(causes) == 0 && s.Source != dsl.Outside {
			causes = []int{s.Source}
		}
		for _, cause := range causes {
			successors[cause] = append(successors[cause], t.Compartment)
		}
	}
	return successors
}

// MaxDecomposed is the largest marked model that is multiplied out to find its
// infected compartments.
const MaxDecomposed = 200

// flowInfluences is influences read off the flows, with nothing multiplied out:
// a flow is driven by the compartments in its numerators other than its source.
func flowInfluences(n int, flows []dsl.Flow) [][]int {
	numerators := numeratorReader()
	successors := make([][]int, n)
	for _, flow := range flows {
		if flow.To == dsl.Outside {
			continue
		}
		causes := numerators(nil, flow.Rate)
		if drivers := slices.DeleteFunc(slices.Clone(causes), func(c int) bool { return c == flow.From }); len(drivers) > 0 || flow.New {
			causes = drivers
		}
		for _, cause := range causes {
			successors[cause] = append(successors[cause], flow.To)
		}
	}
	return successors
}

// Numerators lists the compartments that occur in the formulas outside their divisors.
func Numerators(formulas ...*dsl.Expr) []int {
	return numeratorReader()(nil, dsl.Node(dsl.OpTuple, formulas...))
}

func numeratorReader() func(found []int, e *dsl.Expr) []int {
	names := map[*dsl.Expr][]int{}
	var numerators func(found []int, e *dsl.Expr) []int
	numerators = func(found []int, e *dsl.Expr) []int {
		switch e.Op {
		case dsl.OpCompartment:
			return append(found, e.Index)
		case dsl.OpDiv:
			return numerators(found, e.Args[0])
		case dsl.OpNamed:
			if _, ok := names[e]; !ok {
				names[e] = slices.Compact(slices.Sorted(slices.Values(numerators(nil, e.Args[0]))))
			}
			return append(found, names[e]...)
		}
		for _, arg := range e.Args {
			found = numerators(found, arg)
		}
		return found
	}
	return numerators
}
