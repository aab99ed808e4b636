package terms

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// InferAlone splits a model that has the infected equations alone, with the
// susceptibles a constant. New infections are then gains that nobody loses. So is
// shedding, so if any such gain has a factor that is named as susceptibles are,
// only those that have one count.
func InferAlone(m *dsl.Model, flows []dsl.Flow) (split Split, found bool) {
	n := len(m.Compartments)
	successors := flowInfluences(n, flows)
	isFixed := func(c int) bool { return m.Compartments[c].Rate.IsInt(0) }
	var gains, named []dsl.Flow
	for _, flow := range flows {
		if flow.From != dsl.Outside {
			continue
		}
		cycle, drivers := onPathsBetween(successors, []int{flow.To}), slices.DeleteFunc(Numerators(flow.Rate), isFixed)
		if len(drivers) == 0 || slices.ContainsFunc(drivers, func(d int) bool { return !slices.Contains(cycle, d) }) {
			continue
		}
		isNamed := false
		dsl.Walk(func(e *dsl.Expr) {
			isConstant := e.Op == dsl.OpParameter || e.Op == dsl.OpNamed && !e.Contains(dsl.OpCompartment)
			isNamed = isNamed || e.Op == dsl.OpCompartment && isFixed(e.Index) || isConstant && namesSusceptibles(e.Name)
		}, flow.Rate)
		if gains = append(gains, flow); isNamed {
			named = append(named, flow)
		}
	}
	if named != nil {
		gains = named
	}
	receivers := lists.Map(gains, func(gain dsl.Flow) int { return gain.To })
	split = Split{Infected: m.Infected, InfectedInferred: m.Infected == nil, MarksInferred: true, Unlisted: true}
	if split.InfectedInferred {
		split.Infected = onPathsBetween(successors, receivers)
		// Without some such sign this is any population that grows.
		if named == nil && !slices.ContainsFunc(split.Infected, func(c int) bool { return IsNamedInfected(m.Compartments[c].Name) }) {
			return split, false
		}
	}
	for _, c := range split.Infected {
		if slices.ContainsFunc(dsl.Indices(dsl.OpCompartment, m.Compartments[c].Rate), func(other int) bool { return !isFixed(other) && !slices.Contains(split.Infected, other) }) {
			return split, false // the infected equations do not stand alone
		}
	}
	split.New = slices.Repeat([]*dsl.Expr{zero}, len(split.Infected))
	for _, gain := range gains {
		if k := slices.Index(split.Infected, gain.To); k >= 0 {
			split.New[k], found = dsl.Add(split.New[k], gain.Rate), true
		}
	}
	return split, found
}

// namesSusceptibles holds for S, S0, Sh, s_0, N and T0, but not for sigma.
func namesSusceptibles(name string) bool {
	return strings.ContainsAny(name[:1], "SN") || name == "s" || slices.Contains([]string{"s0", "T0"}, strings.ReplaceAll(name, "_", ""))
}
