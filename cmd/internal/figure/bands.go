package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Bands shows uncertain curves, a panel each: a fit with its data, or the spread of random runs.
// What has a name is in the legend, once.
type Bands struct{ Panels []BandPanel }

// BandPanel is drawn in the order of its fields.
type BandPanel struct {
	X, Y   Axis
	Bands  []Band   // the widest first, which is the palest
	Paths  []Points // many thin lines that are alike
	Levels []Level
	Curves []Points
	Marks  []Points // the first are filled, and the rest hollow
}

// Band is the region between two curves.
type Band struct {
	Name         canvas.Label
	X, Low, High []float64
}

// Points are named data; NaN leaves a gap.
type Points struct {
	Name canvas.Label
	X, Y []float64
}

// Level is a dashed line across a panel.
type Level struct {
	Name canvas.Label
	Y    float64
}

func (f Bands) compose(prose.Language) (sheet, error) {
	if len(f.Panels) > MostQuantities {
		return sheet{}, fmt.Errorf("%d panels are too many to tell apart; the most is %d", len(f.Panels), MostQuantities)
	}
	s := sheet{columns: 2}
	if len(f.Panels) == 3 || len(f.Panels) > 4 {
		s.columns = 3
	}
	for _, each := range f.Panels {
		p := each.panel(&s.legend)
		p.ownX = each.X.Label.TeX() != f.Panels[len(f.Panels)-1].X.Label.TeX()
		s.panels = append(s.panels, p)
	}
	if !slices.ContainsFunc(s.panels, func(p *panel) bool { return p.y.used }) {
		return sheet{}, errNoData
	}
	return s, nil
}

func (b BandPanel) panel(key *legend) *panel {
	p := &panel{x: scale{Axis: b.X}, y: scale{Axis: b.Y}}
	for i, band := range b.Bands {
		shade := mix(white, blue, 0.4*float64(i+1)/float64(max(len(b.Bands), 2)))
		p.x.include(band.X...)
		p.y.include(slices.Concat(band.Low, band.High)...)
		p.add(func(v view) {
			v.SetColor(shade)
			v.Fill(band.outline(v))
		})
		key.add(band.Name, func(c draw.Canvas) {
			c.SetColor(shade)
			c.Fill(c.Path())
		})
	}
	for _, path := range b.Paths {
		style := draw.LineStyle{Color: mix(white, vermilion, 0.5), Width: 0.35}
		p.x.include(path.X...)
		p.y.include(path.Y...)
		p.add(curve(style, path.X, path.Y))
		key.addLine(path.Name, style)
	}
	for _, l := range b.Levels {
		style := draw.LineStyle{Color: grey, Width: 0.6, Dashes: dashed}
		p.y.include(l.Y)
		p.add(level(style, l.Y))
		key.addLine(l.Name, style)
	}
	for i, c := range b.Curves {
		p.x.include(c.X...)
		p.y.include(c.Y...)
		p.add(curve(seriesStyle(i), c.X, c.Y))
		key.addLine(c.Name, seriesStyle(i))
	}
	for i, points := range b.Marks {
		m := marker{shape: disc, color: black, radius: 1.6}
		if i > 0 {
			m = marker{shape: shape(i) % shapes, color: vermilion, radius: 1.9, hollow: true}
		}
		p.x.include(points.X...)
		p.y.include(points.Y...)
		p.add(scatter(m, points.X, points.Y))
		key.addMarker(points.Name, m)
	}
	p.y.includeZero()
	p.y.settle(spare)
	p.x.settle(spare * float64(min(len(b.Marks), 1)) / 2)
	return p
}

// outline leaves out the places where an edge is missing. On a logarithmic axis, 0 is the panel's foot.
func (b Band) outline(v view) vg.Path {
	var upper, lower []vg.Point
	for i, x := range b.X {
		top, okTop := v.at(x, min(b.High[i], v.y.high))
		foot, okFoot := v.at(x, max(b.Low[i], v.y.low))
		if okTop && okFoot {
			upper, lower = append(upper, top), append(lower, foot)
		}
	}
	slices.Reverse(lower)
	return canvas.Path(append(upper, lower...))
}
