package numeric

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
	"gonum.org/v1/gonum/floats"
)

func (s *solver) equilibria() {
	if s.exact == nil {
		s.followedEquilibria()
	} else {
		s.exactEquilibria()
	}
	s.result.Equilibria = slices.DeleteFunc(s.result.Equilibria, s.isOverfull)
	all := s.result.Equilibria
	for i, e := range all {
		all[i].Invasions = s.invasions(e)
	}
	rank := map[symbolic.Kind]int{symbolic.DiseaseFree: 0, symbolic.Endemic: 1, symbolic.Extinction: 2}
	slices.SortStableFunc(all, func(a, b Equilibrium) int {
		if a.Kind == symbolic.Endemic && b.Kind == symbolic.Endemic {
			return cmp.Compare(s.prevalence(b.State), s.prevalence(a.State))
		}
		return rank[a.Kind] - rank[b.Kind]
	})
	if r0 := s.result.R0; s.result.Searched && r0 != nil && r0.Side > 0 && !slices.ContainsFunc(all, func(e Equilibrium) bool { return e.Kind == symbolic.Endemic || e.Family }) {
		s.warn(prose.New("search.missed"))
	}
	if slices.ContainsFunc(all, func(e Equilibrium) bool { return e.Family }) {
		s.result.Complete = false
		s.warn(prose.New("equilibria.family"))
	}
	if slices.ContainsFunc(all, func(e Equilibrium) bool { return e.Stability == Undetermined }) {
		s.warn(prose.New("stability.undetermined"))
	}
}

// confirmAtRest holds what the algebra found against the model's own rates.
func (s *solver) confirmAtRest() error {
	const safety, underflow = 1e4, 1e-290
	if s.exact == nil {
		return nil
	}
	rounding, bounds := kernel.CompileRounding(s.model.Rates()).Machine(s.model.Values()), make([]float64, len(s.model.Compartments))
	for _, e := range s.result.Equilibria {
		if e.exact == nil {
			continue
		}
		rounding.Eval(0, e.State, bounds)
		for c, rate := range s.field.Rates(e.State) {
			if math.Abs(rate) > max(safety*bounds[c], underflow) {
				return fmt.Errorf("%w: the rate of %s is %v at the equilibrium %v", ErrDisagreement, s.model.Compartments[c].Name, rate, e.State)
			}
		}
	}
	return nil
}

func (s *solver) prevalence(state []float64) (total float64) {
	for _, c := range s.system.Infected() {
		total += state[c]
	}
	return total
}

func (s *solver) kind(state []float64) symbolic.Kind {
	return s.system.KindOf(func(c int) bool { return state[c] > 0 })
}

// isOverfull reports whether a state has more individuals than the whole that the susceptibles are the rest of.
func (s *solver) isOverfull(e Equilibrium) bool {
	const rounding = 1e-9
	_, classes := s.system.Explicit()
	return !e.Family && slices.ContainsFunc(s.field.Values(classes, e.State), func(level float64) bool { return level < -rounding*floats.Sum(e.State) })
}

func (s *solver) exactEquilibria() {
	states, unsolved, _ := s.exact.Equilibria() // a wrong dfe line has been reported
	totals := floatTotals(s.exact.Conserved(), nil)
	for _, state := range states {
		e := Equilibrium{Kind: s.kind(state.State), State: state.State, Family: state.Family, exact: &state}
		if jacobian, spectrum, ok := state.Linearize(); ok {
			e.judge(jacobian, spectrum)
		} else {
			e.judgeInFloats(s.field.Jacobian(e.State), totals)
		}
		s.result.Equilibria = append(s.result.Equilibria, e)
	}
	if s.result.Complete = unsolved == nil; unsolved != nil {
		s.search(unsolved, totals)
	}
}

// search adds what Newton's method finds on the faces that algebra left.
func (s *solver) search(faces [][]int, totals []steady.Total) {
	const allStarts, fewestStarts, mostFaces, followWork = 160, 12, 64, 1e9
	s.result.Searched = true
	s.warn(prose.New("equilibria.searched"))
	size := s.model.InitialState()
	var found [][]float64
	if state, err := s.diseaseFree(); err == nil {
		found = append(found, state)
		if slices.Max(state) > 0 {
			size = state
		}
		if settled := s.field.Follow(s.ctx, s.seeded(state), lists.Except(len(state), nil), followWork); settled != nil && totals == nil {
			found = append(found, s.withoutTraces(settled))
		}
	}
	if !(slices.Max(size) > 0) {
		size = slices.Repeat([]float64{1}, len(size))
	}
	field := steady.NewField(s.model, s.exact.Conserved()...).Compile()
	for i, zero := range faces[:min(len(faces), mostFaces)] {
		found = append(found, field.Search(s.ctx, zero, size, max(allStarts/(i+1), fewestStarts))...)
	}
	for _, state := range slices.DeleteFunc(found, s.isEchoOfDiseaseFree) {
		e := Equilibrium{Kind: s.kind(state), State: state}
		if !slices.ContainsFunc(s.result.Equilibria, func(known Equilibrium) bool {
			return steady.Same(known.State, state) || known.Family && known.Kind == e.Kind
		}) {
			e.judgeInFloats(s.field.Jacobian(state), totals)
			s.result.Equilibria = append(s.result.Equilibria, e)
		}
	}
}

// isEchoOfDiseaseFree reports whether a search has only run into the disease-free
// state. Where R0 is 1 that is a double root, and rounding passes its neighbours.
func (s *solver) isEchoOfDiseaseFree(state []float64) bool {
	const rounding, near = 1e-14, 1e-7
	r0 := s.result.R0
	return r0 != nil && math.Abs(r0.Value-1) < rounding && s.prevalence(state) > 0 &&
		floats.Distance(state, r0.State, 1) < near*floats.Sum(r0.State)
}

// withoutTraces empties the compartments that were only on their way to zero.
func (s *solver) withoutTraces(state []float64) []float64 {
	const trace = 1e-20
	if s.prevalence(state) < trace*floats.Sum(state) {
		for _, c := range s.system.Infected() {
			state[c] = 0
		}
	}
	return state
}

// seeded is the initial state, with some infection if it has none.
func (s *solver) seeded(diseaseFree []float64) []float64 {
	const share = 1e-3
	state := s.model.InitialState()
	if s.prevalence(state) > 0 && s.prevalence(state) < floats.Sum(state) {
		return state
	}
	state = slices.Clone(diseaseFree)
	for _, c := range s.system.Infected() {
		state[c] = share * floats.Sum(diseaseFree) / float64(len(state))
	}
	return state
}
