package view

import (
	"math"
	"slices"
	"time"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/fit"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/interp"
)

// FitFigures draws a fit.
type FitFigures struct {
	*fit.Result
	Language prose.Language
	Log      bool // the data are drawn on a logarithmic axis
}

func (f FitFigures) label(note prose.Note) canvas.Label {
	return canvas.Sentence(typeset.For(f.Model), note, f.Language)
}

func (f FitFigures) timeAxis() figure.Axis {
	if start := f.Data.Start; !start.IsZero() {
		return figure.Axis{Label: f.label(prose.New("fit.figure.since."+string(f.Data.Unit), prose.Text(start.Format(time.DateOnly))))}
	}
	return figure.Axis{Label: portray.TimeLabel(f.Model, f.Language)}
}

// marks are the observations that were fitted, and then any that were held out.
func (f FitFigures) marks(c fit.Curve, height func(fit.Point) float64) []figure.Points {
	part := func(key string, points []fit.Point) figure.Points {
		return figure.Points{Name: f.label(prose.New(key)), X: lists.Map(points, func(p fit.Point) float64 { return p.Time }), Y: lists.Map(points, height)}
	}
	marks := []figure.Points{part("fit.figure.data", c.Points[:c.Errors.Count])}
	if c.HeldOut.Count > 0 {
		marks = append(marks, part("fit.figure.heldout", c.Points[c.Errors.Count:]))
	}
	return marks
}

// Curve draws the data, the model and its bands.
func (f FitFigures) Curve(c fit.Curve) figure.BandPanel {
	inner := prose.New("fit.figure.confidence")
	if f.Bands == fit.Posterior {
		inner = prose.New("fit.figure.credible")
	}
	panel := figure.BandPanel{
		X: f.timeAxis(), Y: figure.Axis{Label: f.label(doc.Math(observedSymbol(c.Formula))), Log: f.Log},
		Curves: []figure.Points{{Name: f.label(prose.New("fit.figure.model")), X: c.Times, Y: c.Value}},
		Marks:  f.marks(c, func(p fit.Point) float64 { return p.Observed }),
	}
	if f.Converged {
		panel.Bands = []figure.Band{
			{Name: f.label(prose.New("fit.figure.prediction")), X: c.Times, Low: c.Prediction.Low, High: c.Prediction.High},
			{Name: f.label(inner), X: c.Times, Low: c.Confidence.Low, High: c.Confidence.High},
		}
	}
	return panel
}

// Fitted has a panel for each series, as many as one figure holds.
func (f FitFigures) Fitted() figure.Bands { return leading(lists.Map(f.Curves, f.Curve)) }

func leading(panels []figure.BandPanel) figure.Bands {
	return figure.Bands{Panels: panels[:min(len(panels), figure.MostQuantities)]}
}

// Residuals draws them against time.
func (f FitFigures) Residuals() figure.Bands {
	return leading(lists.Map(f.Curves, func(c fit.Curve) figure.BandPanel {
		marks := f.marks(c, func(p fit.Point) float64 { return p.Residual })
		if len(marks) == 1 {
			marks[0].Name = canvas.Label{}
		}
		y := figure.Axis{Label: f.label(prose.New("fit.figure.residual", prose.Math(observedSymbol(c.Formula))))}
		return figure.BandPanel{X: f.timeAxis(), Y: y, Levels: []figure.Level{{}}, Marks: marks}
	}))
}

// Profiles draws the profile of each quantity that has one.
func (f FitFigures) Profiles() figure.Bands {
	const wide = 30 // the ratio of its ends past which an axis is logarithmic
	var panels []figure.BandPanel
	for _, e := range fitQuantities(f.Result) {
		if len(e.Profile) < 2 {
			continue
		}
		first, last := e.Profile[0].Value, e.Profile[len(e.Profile)-1].Value
		x := figure.Axis{Label: f.label(estimateName(f.Model, e.Name)), Log: first > 0 && last > wide*first && (!e.AtBound || e.Target == nil)}
		panels = append(panels, figure.BandPanel{
			X: x, Y: figure.Axis{Label: f.label(prose.New("fit.figure.rise"))}, Curves: []figure.Points{smoothProfile(e.Profile, x.Log)},
			Levels: []figure.Level{{Name: f.label(prose.New("fit.figure.limit")), Y: fit.Threshold}},
		})
	}
	return leading(panels)
}

// smoothProfile interpolates the signed root of the rise, which is nearly straight.
func smoothProfile(profile []fit.ProfilePoint, logarithmic bool) (curve figure.Points) {
	const between, highest = 8, 2 * fit.Threshold
	warp, unwarp := math.Log, math.Exp
	if !logarithmic {
		warp = func(x float64) float64 { return x }
		unwarp = warp
	}
	lowest := slices.IndexFunc(profile, func(p fit.ProfilePoint) bool { return p.Rise == 0 })
	var xs, roots []float64
	for i, p := range profile {
		if x := warp(p.Value); xs == nil || x > xs[len(xs)-1] {
			xs, roots = append(xs, x), append(roots, math.Copysign(math.Sqrt(p.Rise), float64(i-lowest)))
		}
	}
	var root interp.FritschButland
	if len(xs) < 2 || root.Fit(xs, roots) != nil {
		return curve
	}
	for k := range between*(len(xs)-1) + 1 {
		i := k / between
		x := xs[i] + (xs[min(i+1, len(xs)-1)]-xs[i])*float64(k%between)/between
		if rise := math.Pow(root.Predict(x), 2); rise <= highest {
			curve.X, curve.Y = append(curve.X, unwarp(x)), append(curve.Y, rise)
		}
	}
	return curve
}

// ComparisonFigure draws every model over the data.
func ComparisonFigure(rows []ComparedFit, language prose.Language, logarithmic bool) figure.Bands {
	drawn := FitFigures{rows[0].result, language, logarithmic}.Fitted()
	for s := range drawn.Panels {
		drawn.Panels[s].Bands = nil
		drawn.Panels[s].Curves = lists.Map(rows, func(row ComparedFit) figure.Points {
			return figure.Points{Name: canvas.Words(row.Model), X: row.result.Curves[s].Times, Y: row.result.Curves[s].Value}
		})
	}
	return drawn
}
