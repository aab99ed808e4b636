package terms

import (
	"cmp"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// vanishing finds the compartments without each of which e is zero, and those
// without all of which a factor of e is zero, as 1 - exp(-I - A) is.
func (x *expander) vanishing(e *dsl.Expr) (each, all []int) {
	switch e.Op {
	case dsl.OpCompartment:
		return []int{e.Index}, nil
	case dsl.OpDiv, dsl.OpNeg:
		return x.vanishing(e.Args[0])
	case dsl.OpMul:
		each, all = x.vanishing(e.Args[0])
		moreEach, moreAll := x.vanishing(e.Args[1])
		return append(each, moreEach...), append(all, moreAll...)
	}
	inside := dsl.Indices(dsl.OpCompartment, e)
	for _, c := range inside {
		if x.valueWithout(e, []int{c}) == 0 {
			each = append(each, c)
		}
	}
	if len(each) > 1 || !x.vanishes(e) {
		return each, nil
	}
	for i, c := range inside {
		others := slices.DeleteFunc(slices.Delete(slices.Clone(inside), i, i+1), func(o int) bool { return slices.Contains(each, o) })
		if !slices.Contains(each, c) && x.valueWithout(e, append(others, c)) == 0 && x.valueWithout(e, others) != 0 {
			all = append(all, c)
		}
	}
	return each, all
}

// vanishes reports whether e is zero in an empty population.
func (x *expander) vanishes(e *dsl.Expr) bool {
	return x.valueWithout(e, dsl.Indices(dsl.OpCompartment, e)) == 0
}

func (x *expander) valueWithout(e *dsl.Expr, empty []int) float64 {
	if x.scratch == nil {
		x.scratch = slices.Clone(x.point.State)
	}
	at := x.point
	at.State = x.scratch
	for _, c := range empty {
		at.State[c] = 0
	}
	value := e.Eval(at)
	for _, c := range empty {
		at.State[c] = x.point.State[c]
	}
	return value
}

// assignSources decides, for each shape, which of its factors is being drained.
// Where two are, as when a virion is used up by the cell that it infects, the
// source is the one that looks the more like a pool of susceptibles.
func assignSources(m *dsl.Model, all []Term) {
	susceptibility := susceptibilities(m, all)
	// In -(b1 - b2*I)*S*I the second term is a gain, yet it belongs to a loss of S:
	// so a term counts as a gain or a loss by the first term of its summand.
	leading := map[int]int{}
	gains := map[*Shape]map[int]bool{}
	for _, t := range all {
		if leading[t.summand] == 0 {
			leading[t.summand] = t.Sign
		}
		if t.Sign > 0 && leading[t.summand] > 0 {
			if gains[t.Shape] == nil {
				gains[t.Shape] = map[int]bool{}
			}
			gains[t.Shape][t.Compartment] = true
		}
	}
	rank := func(s *Shape, c int) float64 {
		if gains[s][c] {
			return susceptibility[c] - 4
		}
		return susceptibility[c]
	}
	for _, t := range all {
		s := t.Shape
		if (t.Sign < 0 || leading[t.summand] < 0) && slices.Contains(s.needs, t.Compartment) &&
			(s.Source == dsl.Outside || cmp.Less(rank(s, s.Source), rank(s, t.Compartment))) {
			s.Source = t.Compartment
		}
	}
	done := map[*Shape]bool{}
	for _, t := range all {
		if s := t.Shape; !done[s] {
			done[s] = true
			needed := slices.DeleteFunc(slices.Clone(s.needs), func(c int) bool { return c == s.Source })
			if len(s.Drivers) == 0 || len(needed) > 0 && s.Source != dsl.Outside {
				s.Drivers, s.Joint = needed, len(needed) > 1
			}
		}
	}
}

// susceptibilities scores each compartment: below zero if declared infected, and
// higher for constant recruitment and for a larger initial value.
func susceptibilities(m *dsl.Model, all []Term) []float64 {
	scores := make([]float64, len(m.Compartments))
	eval := dsl.Point{Parameters: Reference(m)}.Evaluator()
	for i, c := range m.Compartments {
		if size := eval(c.Initial); size > 0 {
			scores[i] = size / (1 + size)
		}
	}
	for _, t := range all {
		if t.Sign > 0 && t.State.IsInt(1) && scores[t.Compartment] < 1 {
			scores[t.Compartment]++
		}
	}
	for _, c := range m.Infected {
		scores[c] = -8
	}
	return scores
}
