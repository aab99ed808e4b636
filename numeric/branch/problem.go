package branch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// maxCompartments bounds a model, since each step finds the eigenvalues of a dense matrix.
const maxCompartments = 200

// Range is a parameter, or a compartment whose initial value is meant, and the values that it goes through.
type Range struct {
	Varied    *dsl.Expr
	Low, High float64
	Log       bool // it is to be drawn on a log scale, so what is sampled is spread by ratios
}

// at is the value a share of the way across, as drawn.
func (r Range) at(share float64) float64 {
	if r.Log && r.Low > 0 {
		return r.Low * math.Pow(r.High/r.Low, share)
	}
	return r.Low + share*(r.High-r.Low)
}

// share is the inverse of at.
func (r Range) share(value float64) float64 {
	if r.Log && r.Low > 0 {
		return math.Log(value/r.Low) / math.Log(r.High/r.Low)
	}
	return (value - r.Low) / (r.High - r.Low)
}

// ranged is a parameter with its axis.
type ranged struct {
	varied int
	axis   axis
}

// setting is a model made ready for some parameters to vary.
type setting struct {
	model      *dsl.Model // with a parameter for each varied initial value
	ranges     []ranged
	parameters []float64 // as last evaluated

	// For equilibria:
	core      *dsl.Model
	derived   *symbolic.System
	system    *steady.Field
	infected  []int
	scales    []float64 // each compartment's largest known equilibrium value
	curvature func() *kernel.Program
}

// notes are warnings, each given once.
type notes []prose.Note

func (n *notes) warn(more ...prose.Note) {
	*n = prose.Added(*n, more...)
}

func newSetting(m *dsl.Model, ranges ...Range) (*setting, error) {
	s := &setting{model: m.With(), scales: make([]float64, len(m.Compartments))}
	for _, r := range ranges {
		j := r.Varied.Index
		if r.Varied.Op == dsl.OpCompartment {
			j = len(s.model.Parameters)
			s.model.Parameters = append(s.model.Parameters,
				dsl.Parameter{Declaration: dsl.Declaration{Name: r.Varied.Name + "(0)"}, Range: dsl.Range{Low: new(big.Rat)}})
			s.model.Compartments[r.Varied.Index].Initial = s.model.Parameter(j)
		}
		switch least, most := s.model.Parameters[j].Range.Bounds(); {
		case !(r.High-r.Low > 1e-6*max(math.Abs(r.Low), math.Abs(r.High))) || math.IsInf(r.High-r.Low, 0):
			return nil, errors.New("the range must be finite, with its high end above its low end by a millionth at least")
		case r.Low < least || r.High > most:
			return nil, fmt.Errorf("the range of %s in the model is %g to %g, and %g to %g leaves it", r.Varied, least, most, r.Low, r.High)
		}
		s.ranges = append(s.ranges, ranged{j, newAxis(r.Low, r.High, s.model.Values()[j])})
	}
	s.parameters = s.model.Values()
	for _, r := range s.ranges {
		s.parameters[r.varied] = r.axis.short((r.axis.from + r.axis.to) / 2)
	}
	return s, nil
}

// requireValues refuses formulas with a parameter that has none.
func (s *setting) requireValues(formulas ...*dsl.Expr) error {
	return dsl.RequireValues("a bifurcation diagram", s.parameters, formulas...)
}

// forEquilibria makes a setting whose field is compiled, for a model of at most that size without its tallies.
// It changes the ranges to suit that model.
func forEquilibria(ctx context.Context, m *dsl.Model, largest int, ranges []Range) (s *setting, warnings notes, err error) {
	core := symbolic.CoreOf(m)
	for i, r := range ranges {
		if ranges[i].Varied = core.Model.Lookup(r.Varied.Name); ranges[i].Varied == nil {
			return nil, nil, core.Notes[0]
		}
	}
	m, warnings = core.Model, core.Notes
	if m.FrozenAt != nil {
		warnings.warn(prose.New("frozen.all", prose.Math(dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpTime), m.FrozenAt))))
		m = periodic.FrozenOver(m, func(j int) bool {
			return slices.ContainsFunc(ranges, func(r Range) bool { return r.Varied.Op == dsl.OpParameter && r.Varied.Index == j })
		})
	}
	switch s, err = newSetting(m, ranges...); {
	case err != nil:
		return nil, nil, err
	case len(m.Compartments) > largest:
		return nil, nil, prose.New("branch.too-large", prose.Count(len(m.Compartments)), prose.Count(largest))
	case m.Period != nil:
		return nil, nil, prose.New("branch.periodic")
	case periodic.NeedsFreezing(m):
		if hints := periodic.Notes(m); len(hints) > 1 {
			return nil, nil, prose.New("branch.time-periodic", hints[1].Args...)
		}
		return nil, nil, prose.New("branch.time")
	case len(m.Events) > 0:
		warnings.warn(append(periodic.Notes(m), prose.New("branch.events"))...)
	}
	s.model.Events = nil
	varied := lists.Map(s.ranges, func(r ranged) int { return r.varied })
	derived := symbolic.Derive(ctx, s.current())
	s.core, s.derived, s.infected = core.Model, derived, derived.Infected()
	s.system = steady.NewField(s.model, steady.Totals(s.model, derived)...).Compile(varied...)
	s.curvature = sync.OnceValue(func() *kernel.Program { return compileCurvature(s.model) })
	for _, j := range varied {
		if !slices.ContainsFunc(s.system.ByParameter, func(e steady.Entry) bool { return e.Column == j }) {
			warnings.warn(prose.New("branch.no-effect", prose.Math(s.model.Parameter(j))))
		}
	}
	return s, warnings, s.requireValues(s.system.Formulas()...)
}

// current is the model with the varied parameters at their last values.
func (s *setting) current() *dsl.Model {
	m := s.model
	for _, r := range s.ranges {
		m = steady.WithValue(m, r.varied, s.parameters[r.varied])
	}
	return m
}

// equals is a value of a parameter, for a sentence.
func (s *setting) equals(parameter int, value float64) *dsl.Expr {
	return dsl.Node(dsl.OpEqual, s.model.Parameter(parameter), dsl.Rounded(value, 6))
}

func (s *setting) kind(present []int) symbolic.Kind {
	return s.derived.KindOf(func(c int) bool { return slices.Contains(present, c) })
}
