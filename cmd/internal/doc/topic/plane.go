package topic

import (
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/numeric/branch"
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
