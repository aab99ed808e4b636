package symbolic

import (
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// Threshold is the next-generation matrix at a model's numbers.
type Threshold struct {
	Infected []int
	K        [][]float64 // F V^-1
	Side     int         // the sign of R0 - 1, decided exactly
}

// WrongDiseaseFreeLine is the error for a dfe line that is no equilibrium.
type WrongDiseaseFreeLine struct {
	Compartment int // one that is not at rest there
}

func (WrongDiseaseFreeLine) Error() string { return "the dfe line is no equilibrium" }

type diseaseFreeNumbers struct {
	states   []SteadyState // the one where R0 is taken first
	chosen   bool
	unsolved [][]int
	err      error // why R0 has no state
	mistake  error
}

// DiseaseFree is the state where R0 is taken: that of the dfe line, or else the
// equilibrium that attracts while there is no disease. It is nil, with no
// error, where exact algebra cannot find it.
func (x *Exact) DiseaseFree() (*SteadyState, error) {
	found := x.solveDiseaseFree()
	switch {
	case found.mistake != nil:
		return nil, found.mistake
	case found.chosen:
		return &found.states[0], nil
	}
	return nil, found.err
}

func (x *Exact) solveDiseaseFree() *diseaseFreeNumbers {
	if x.diseaseFree == nil {
		x.diseaseFree = &diseaseFreeNumbers{unsolved: [][]int{x.system.Split.Infected}}
		x.system.Space.Ring.Try(2*largeWork, func() { x.findDiseaseFree(x.diseaseFree) })
	}
	return x.diseaseFree
}

func (x *Exact) findDiseaseFree(found *diseaseFreeNumbers) {
	totals, family, err := x.system.DiseaseFreeTotals()
	if err != nil {
		// The infected may still all be empty at some other equilibrium.
		found.err = err
		found.states, found.unsolved = x.solveFaces(x.system.Totals, false)
		return
	}
	states, unsolved := x.solveFaces(totals, false)
	for i := range states {
		states[i].Family = states[i].Family || family
	}
	chosen := -1
	if x.system.Model.DiseaseFree != nil {
		declared, err := x.declared()
		if found.mistake = err; err != nil {
			return
		}
		declared.Family = family || slices.ContainsFunc(states, func(s SteadyState) bool { return s.Family })
		states = slices.DeleteFunc(states, func(s SteadyState) bool { return s.Family || sameState(s.State, declared.State) })
		states, chosen = append(states, declared), len(states)
	} else if unsolved == nil {
		chosen, found.err = x.attractor(states, totals)
	}
	if chosen >= 0 {
		states = slices.Concat(states[chosen:chosen+1], states[:chosen], states[chosen+1:])
		if _, spectrum, ok := states[0].linearize(x.uninfected(), totals); ok && spectrum.Growth > 0 {
			x.notes = append(x.notes, prose.New("dfe.repels"))
		}
	}
	found.states, found.unsolved, found.chosen = states, unsolved, chosen >= 0 // together, since the budget may end at any step
}

func sameState(a, b []float64) bool {
	const rounding = 1e-12
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= rounding*math.Abs(x) })
}

func (x *Exact) uninfected() []int { return x.system.All(x.system.Split.Infected...) }

func (x *Exact) declared() (SteadyState, error) {
	state, wrong := x.system.Declared()
	if wrong < 0 {
		wrong = slices.IndexFunc(state, func(level poly.Frac) bool { return level.Float(nil) < 0 })
	}
	if wrong >= 0 {
		return SteadyState{}, WrongDiseaseFreeLine{wrong}
	}
	for _, total := range x.system.Totals {
		if sum, _ := total.Sum.Subs(valuesOf(state)); !sum.Equal(total.Initial) && total.Sum.Num().Len() > 1 && isHeadCount(total) {
			writer := x.system.Space.NewWriter()
			x.notes = append(x.notes, prose.New("dfe.otherTotal", prose.Math(writer.Plain(total.Sum)), prose.Math(writer.Plain(sum)), prose.Math(writer.Plain(total.Initial))))
		}
	}
	zero := slices.DeleteFunc(x.system.All(), func(c int) bool { return !state[c].IsZero() })
	return x.steadyState(zero, roots.At(valuesOf(state))), nil
}

func isHeadCount(total system.Total) bool {
	return lists.All(total.Weights, func(weight *big.Rat) bool { return weight.IsInt() })
}

// attractor prefers a state that is stable without disease, then one that is
// peopled, then the one nearest to the initial state.
func (x *Exact) attractor(states []SteadyState, totals []system.Total) (int, error) {
	if len(states) == 0 {
		return -1, prose.New("dfe.none")
	}
	if len(states) == 1 && (len(states[0].zero) < len(x.system.Rates) || !x.system.HasSusceptibles()) {
		return 0, nil
	}
	eval := dsl.Point{Parameters: x.system.Model.Values()}.Evaluator()
	start := x.system.Start()
	scores := make([][]float64, len(states))
	for i, s := range states {
		_, spectrum, _ := s.linearize(x.uninfected(), totals)
		distance := 0.0
		for c, level := range s.State {
			distance += math.Abs(level - eval(start[c]))
		}
		scores[i] = []float64{float64(spectrum.Growth), float64(len(s.zero)), distance}
	}
	best := slices.MinFunc(scores, slices.Compare)
	chosen := slices.IndexFunc(scores, func(score []float64) bool { return slices.Equal(score, best) })
	isEmpty := len(states[chosen].zero) == len(x.system.Rates)
	switch rivals := slices.DeleteFunc(slices.Clone(scores), func(score []float64) bool { return score[0] >= 0 || int(score[1]) == len(x.system.Rates) }); {
	case isEmpty && best[0] > 0:
		return -1, prose.New("dfe.grows")
	case isEmpty:
		x.notes = append(x.notes, prose.New("dfe.extinct"))
	case len(rivals) > 1:
		x.notes = append(x.notes, prose.New("dfe.several", prose.Count(len(rivals))))
	}
	return chosen, nil
}

// Threshold gives the next-generation matrix where R0 is taken, with the
// method's hypotheses checked. It is nil, with no error, where exact algebra
// cannot find it.
func (x *Exact) Threshold() (threshold *Threshold, err error) {
	at, err := x.DiseaseFree()
	if _, wrongLine := err.(WrongDiseaseFreeLine); x.splitErr != nil && !wrongLine { //nolint:errorlint // it is never wrapped
		return nil, x.splitErr
	}
	if at == nil {
		return nil, err
	}
	if len(x.system.Split.Infected) == 0 {
		return nil, prose.New("totals.empty", prose.Math(x.names(x.system.Empty)...))
	}
	x.system.Space.Ring.Try(largeWork, func() { threshold, err = x.thresholdAt(at) })
	return threshold, err
}

func (x *Exact) thresholdAt(at *SteadyState) (*Threshold, error) {
	f, v, err := x.system.Transmission(at.reader())
	if err != nil || !at.isRational(f) || !at.isRational(v) {
		return nil, err
	}
	inverse, err := x.system.Inverse(v)
	if err != nil {
		return nil, err
	}
	sign := func(entry poly.Frac) int {
		own, _ := at.point.Sign(entry)
		return own
	}
	if _, err := x.system.Hypotheses(f, v, inverse, sign); err != nil {
		return nil, err
	}
	growth := system.Map(f, func(entry poly.Frac) poly.Frac { return entry })
	for i, row := range growth {
		for j := range row {
			row[j] = row[j].Sub(v[i][j])
		}
	}
	spectrum, ok := at.point.Spectrum(growth)
	if !ok {
		return nil, nil
	}
	return &Threshold{Infected: x.system.Split.Infected, K: at.floats(system.Product(f, inverse)), Side: spectrum.Growth}, nil
}
