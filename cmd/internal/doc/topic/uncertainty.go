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
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// largestMapped is the most compartments for which a report takes R0 at thousands of points unasked.
const largestMapped = 60

// jobOf computes a result over a design, with any simulations ending at a time.
func (s *Study) jobOf(result string, until float64, spec design.Spec) (*batch.Job, error) {
	results, err := batch.ParseResults(s.Model, []string{result})
	if err != nil {
		return nil, err
	}
	rows, err := design.New(s.ctx, s.Model, spec)
	if err != nil {
		return nil, err
	}
	request := batch.Request{Model: s.Model, Design: rows, Results: results}
	request.Options.Until = until
	return batch.Compile(s.ctx, request)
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
	job, err := s.jobOf(batch.NameOfR0(s.Model), 0, design.Spec{Vary: []string{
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
	blocks := append([]doc.Block{doc.Subsection(prose.New("report.map.title")), doc.Say(reading...)}, s.figure("map", prose.New("report.caption.map", x, y), drawn)...)
	if s.Paper { // it would show the same twice
		return blocks
	}
	return append(blocks, s.figure("surface", prose.New("report.caption.surface", x, y), figure.Surface{HeatMap: drawn})...)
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
	job, err := s.jobOf(batch.NameOfR0(s.Model), 0, design.Spec{Vary: vary, Samples: samples, Sampler: "lhs", Seed: 1})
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

// correlationsOverTime is the workbench's figure of the PRCC of an infected compartment, as the solution goes on.
func (s *Study) correlationsOverTime(a *numeric.Analysis) []doc.Block {
	const samples, times, spread, mostSampled = 200, 16, 0.2, 30
	vary := design.Around(s.Model, spread, true)
	if s.Paper || len(a.Infected) == 0 || len(vary) == 0 || len(vary) > mostSampled || len(s.Model.Compartments) > largestMapped {
		return nil
	}
	drawn, _, err := s.trajectories(portray.Options{Until: s.Until, NoEquilibria: true})
	if err != nil {
		return nil // the trajectory says why
	}
	watched := drawn.Shown[watchedOf(a, drawn.Shown)[0]]
	job, err := s.jobOf("final."+watched.Name, drawn.Until, design.Spec{Vary: vary, Samples: samples, Sampler: "lhs", Seed: 1})
	if err != nil {
		return nil
	}
	result, err := s.indices(job, Sampling{Samples: samples, Seed: 1, PRCC: true, Times: times}, func(int64, int64) {})
	if err != nil || result.Columns[0].PRCC == nil {
		return nil
	}
	caption := prose.New("report.caption.over-time", prose.Math(dsl.Symbol(watched.Name)), prose.Count(samples))
	return s.figure("over-time", caption, view.OverTimeFigure(s.Model, result, s.Language))
}
