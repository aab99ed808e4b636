package topic

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// Plane follows the bifurcations in two parameters.
func Plane(s *Study, first, second branch.Range) (Answer, error) {
	p, err := branch.Map(s.ctx, s.Model, first, second)
	if err != nil {
		return Answer{}, err
	}
	s.warn(p.Warnings...)
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.PlaneJSON(p) },
		Blocks:   func() []doc.Block { return view.Plane(p) },
		Figure:   func() (figure.Figure, error) { return view.PlaneFigure(p), nil },
	}, nil
}

// regions is the report's diagram in two parameters. The second is one that lowers R0 and acts in few places, as a
// control does, or else one that raises it.
func (s *Study) regions(first branch.Range, local *sensitivity.Local) []doc.Block {
	const largest = 8 // compartments; beyond that it is too slow to make unasked
	uses, values := make([]float64, len(s.Model.Parameters)), s.Model.Values()
	for _, rate := range s.Model.Rates() {
		for _, j := range dsl.Indices(dsl.OpParameter, rate) {
			uses[j]++
		}
	}
	second, best := -1, 0.0
	for j, elasticity := range local.Elasticities {
		if score := max(-elasticity, elasticity/100) / (uses[j] * uses[j]); j != first.Varied.Index && values[j] > 0 && uses[j] > 0 && score > best {
			second, best = j, score
		}
	}
	if second < 0 || len(s.Model.Compartments) > largest {
		return nil
	}
	p, err := branch.Map(s.ctx, s.Model, first, s.rangeUpTo(second, 2*values[second]))
	if err != nil {
		return s.unanswered(err)
	}
	s.warn(p.Warnings...)
	caption := prose.New("plane.caption", prose.Math(first.Varied), prose.Math(s.Model.Parameter(second)))
	return slices.Concat([]doc.Block{doc.Subsection(prose.New("plane.section"))}, view.Plane(p), []doc.Block{doc.Say(p.Warnings...)},
		s.figure("regions", caption, view.PlaneFigure(p)))
}
