package view

import (
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/chance"
)

// RandomRuns is what the figures of random runs are drawn from.
type RandomRuns struct {
	Model    *dsl.Model
	Language prose.Language
	Process  *chance.Process
	Summary  *chance.Summary
	Shown    []int       // places in Process.Columns
	Times    []float64   // of the deterministic solution
	Solution [][]float64 // its rows
}

func (r RandomRuns) label(key string) canvas.Label {
	return canvas.Sentence(nil, prose.New(key), r.Language)
}

func (r RandomRuns) panels(fill func(column int, p *figure.BandPanel)) (f figure.Bands) {
	for _, i := range r.Shown {
		p := figure.BandPanel{
			X: figure.Axis{Label: portray.TimeLabel(r.Model, r.Language)}, Y: figure.Axis{Label: portray.AxisLabel(r.Model, r.Process.Columns[i].String())},
		}
		if fill(i, &p); r.Solution != nil {
			p.Curves = append(p.Curves, figure.Points{Name: r.label("chance.deterministic"), X: r.Times, Y: lists.Map(r.Solution, func(row []float64) float64 { return row[i] })})
		}
		f.Panels = append(f.Panels, p)
	}
	return f
}

// Fan shows the median and the bands around it.
func (r RandomRuns) Fan() figure.Figure {
	return r.panels(func(i int, p *figure.BandPanel) {
		s := r.Summary
		quantile := func(k int) []float64 {
			return lists.Map(s.Course, func(row []chance.Spread) float64 { return row[i].Quantiles[k].Value })
		}
		p.Bands = []figure.Band{
			{Name: r.label("chance.most"), X: s.Times, Low: quantile(0), High: quantile(4)},
			{Name: r.label("chance.half"), X: s.Times, Low: quantile(1), High: quantile(3)},
		}
		p.Curves = []figure.Points{{Name: r.label("chance.median"), X: s.Times, Y: quantile(2)}}
	})
}

// Paths shows the runs that were kept.
func (r RandomRuns) Paths() figure.Figure {
	return r.panels(func(i int, p *figure.BandPanel) {
		for _, rows := range r.Summary.Kept {
			path := figure.Points{Name: r.label("chance.runs"), X: r.Summary.Times}
			for k := i; k < len(rows); k += len(r.Process.Columns) {
				path.Y = append(path.Y, rows[k])
			}
			p.Paths = append(p.Paths, path)
		}
	})
}

// Histograms shows the distributions of the outcomes, or if there are none, of the state at the end.
func (r RandomRuns) Histograms() figure.Figure {
	var f figure.Histograms
	for _, o := range outcomes(r.Summary) {
		f.Panels = append(f.Panels, figure.Binned(figure.Axis{Label: canvas.Sentence(nil, o.name, r.Language)}, o.Sample))
	}
	if len(f.Panels) < 2 {
		for _, i := range r.Shown {
			f.Panels = append(f.Panels, figure.Binned(figure.Axis{Label: portray.AxisLabel(r.Model, r.Process.Columns[i].String())}, r.Summary.Final()[i].Sample))
		}
	}
	return f
}

// SeasonFigure shows the probability of extinction against the time of arrival.
func SeasonFigure(m *dsl.Model, e *chance.Extinction, language prose.Language) figure.Figure {
	return figure.Bands{Panels: []figure.BandPanel{{
		X: figure.Axis{Label: portray.TimeLabel(m, language)}, Y: figure.Axis{Label: canvas.Sentence(nil, prose.New("chance.extinction.probability"), language)},
		Curves: []figure.Points{{X: e.Times, Y: e.Season}},
	}}}
}
