package topic

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// largestMapped is the most compartments for which a report takes R0 at thousands of points unasked.
const largestMapped = 60

// jobOfR0 computes R0 over a design.
func (s *Study) jobOfR0(spec design.Spec) (*batch.Job, error) {
	results, err := batch.ParseResults(s.Model, []string{batch.NameOfR0(s.Model)})
	if err != nil {
		return nil, err
	}
	rows, err := design.New(s.ctx, s.Model, spec)
	if err != nil {
		return nil, err
	}
	return batch.Compile(s.ctx, batch.Request{Model: s.Model, Design: rows, Results: results})
}

// thresholdMap shows R0 over a rate of transmission and the parameter that lowers it most.
func (s *Study) thresholdMap(a *numeric.Analysis, local *sensitivity.Local) []doc.Block {
	m, values := s.Model, s.Model.Values()
	raising, critical, found := threshold(a.Split, local)
	if !found { // a large model has no critical values
		raising = slices.Index(local.Elasticities, slices.Max(local.Elasticities))
		critical = values[max(raising, 0)] / local.R0
	}
	if raising < 0 || len(m.Compartments) > largestMapped {
		return nil
	}
	lowering := slices.Index(local.Elasticities, slices.Min(local.Elasticities))
	if lowering < 0 || lowering == raising || local.Elasticities[lowering] >= 0 || values[raising] <= 0 || values[lowering] <= 0 {
		return nil
	}
	const farthest, points = 20, 41
	axis := func(j int, low, high float64) string {
		least, most := m.Parameters[j].Range.Bounds()
		inside := 1e-9 * values[j] // an end of the range may be open
		return fmt.Sprintf("%s=%.12g:%.12g:%d", m.Parameters[j].Name, max(low, least+inside), min(roundUp(high), most-inside), points)
	}
	critical = min(max(critical, values[raising]/farthest), farthest*values[raising])
	job, err := s.jobOfR0(design.Spec{Vary: []string{
		axis(raising, 0.5*min(critical, values[raising]), 1.5*max(critical, values[raising])), axis(lowering, 0.5*values[lowering], 2*values[lowering]),
	}})
	if err != nil {
		return nil // the elasticities have said what can be said of R0
	}
	drawn, err := portray.Map(s.ctx, job, s.Language)
	if err != nil {
		return s.unanswered(err)
	}
	x, y := prose.Math(m.Parameter(raising)), prose.Math(m.Parameter(lowering))
	reading := []prose.Note{prose.New("report.map", doc.Ref("map"), x, y)}
	if known := slices.DeleteFunc(slices.Clone(drawn.R0), math.IsNaN); len(known) == 0 {
		return nil
	} else if slices.Min(known) < 1 && slices.Max(known) > 1 {
		reading = append(reading, prose.New("report.map.threshold", prose.Math(doc.Rounded(slices.Min(known), 2)), prose.Math(doc.Rounded(slices.Max(known), 2))))
	}
	return slices.Concat([]doc.Block{doc.Subsection(prose.New("report.map.title")), doc.Say(reading...)}, s.figure("map", prose.New("report.caption.map", x, y), drawn))
}

// uncertainty samples each parameter that R0 responds to about its value, for the PRCC and the histogram of R0.
func (s *Study) uncertainty(local *sensitivity.Local) []doc.Block {
	const samples, spread, mostSampled = 1000, 0.2, 60
	vary := slices.DeleteFunc(design.Around(s.Model, spread, true), func(axis string) bool {
		return local.Elasticities[s.Model.Lookup(axis[:strings.LastIndex(axis, "=")]).Index] == 0
	})
	if len(vary) == 0 || len(vary) > mostSampled || len(s.Model.Compartments) > largestMapped {
		return nil
	}
	job, err := s.jobOfR0(design.Spec{Vary: vary, Samples: samples, Sampler: "lhs", Seed: 1})
	if err != nil {
		return nil
	}
	result, err := s.indices(job, Sampling{Samples: samples, Seed: 1, PRCC: true}, func(int64, int64) {})
	if err != nil || result.Columns[0].PRCC == nil {
		return nil
	}
	return slices.Concat(
		[]doc.Block{doc.Subsection(prose.New("report.uncertainty")), doc.Say(prose.New("report.sampled"))}, view.IndicesOf(s.Model, result, 0),
		[]doc.Block{doc.Say(view.StrongestCorrelations(result, doc.Ref("prcc")), prose.New("report.histogram", doc.Ref("histogram")))},
		s.figure("prcc", prose.New("report.caption.prcc"), view.GlobalSensitivityFigure(s.Model, result, s.Language)),
		s.figure("histogram", prose.New("report.caption.histogram"), view.SpreadFigure(s.Model, result, s.Language)),
	)
}
