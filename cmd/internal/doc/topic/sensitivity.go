package topic

import (
	"errors"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

var sensitivityTopic = Topic{Name: "sensitivity", Title: "report.sensitivity", Section: analysed(sensitivitySection), Route: "sensitivity", Button: "Compute"}

// Sensitivity is the elasticities and critical values at the model's own numbers.
func Sensitivity(s *Study, options sensitivity.Options) (Answer, error) {
	local, err := sensitivity.Analyze(s.ctx, s.Model, options)
	if err != nil {
		return Answer{}, err
	}
	s.warn(local.Warnings...)
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.SensitivityJSON(local) },
		Blocks:   func() []doc.Block { return view.Sensitivity(local) },
		Figure: func() (figure.Figure, error) {
			if chart := view.SensitivityFigure(local, s.Language); len(chart.Names) > 0 && len(chart.Measures) > 0 {
				return chart, nil
			}
			return nil, NoAnswer("there are no elasticities of R0 to draw")
		},
	}, nil
}

func sensitivitySection(s *Study, a *numeric.Analysis) []doc.Block {
	local, err := s.local()
	if err != nil {
		return s.unanswered(err)
	}
	// One of its warnings is about a choice that only "epi sensitivity" offers.
	s.warn(slices.DeleteFunc(slices.Clone(local.Warnings), func(n prose.Note) bool { return errors.Is(n, sensitivity.ErrManyParameters) })...)
	blocks := s.working(a).Elasticities(view.Sensitivity(local), local)
	if chart := view.SensitivityFigure(local, s.Language); len(chart.Names) > 0 {
		afterTable := 1 + slices.IndexFunc(blocks, func(b doc.Block) bool { _, ok := b.(doc.Table); return ok })
		drawn := s.figure("sensitivity", prose.New("report.caption.sensitivity"), chart)
		blocks = slices.Insert(blocks, afterTable, append([]doc.Block{doc.Say(prose.New("report.tornado", doc.Ref("sensitivity")))}, drawn...)...)
	}
	if len(local.Elasticities) == 0 {
		return blocks
	}
	return slices.Concat(blocks, s.thresholdMap(a, local), s.uncertainty(local), s.correlationsOverTime(a))
}
