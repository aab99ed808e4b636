package figure

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Orbits is the diagram of a periodic model: its state once a period, over its largest Lyapunov exponent.
// The vertical axis fits the simulated solutions and the stable branches.
type Orbits struct {
	Bifurcation
	Range          [2]float64
	Dots, Exponent Curve
}

func (f Orbits) compose(language prose.Language) (sheet, error) {
	heights := slices.Clone(f.Dots.Y)
	for _, b := range f.Branches {
		for i, y := range b.Y {
			if b.Stability[i] == "stable" && y > 1e-3*slices.Max(b.Y) {
				heights = append(heights, y)
			}
		}
	}
	if lists.All(heights, func(y float64) bool { return math.IsNaN(y) }) {
		return sheet{}, errNoData
	}
	top := &panel{x: scale{Axis: f.X}, y: scale{Axis: f.Y}}
	bottom := &panel{x: scale{Axis: f.X}, y: scale{Axis: Axis{Label: word(language, "lyapunov")}}}
	s := sheet{panels: []*panel{top, bottom}, columns: 1, panelHeight: 6 * vg.Centimeter}
	if top.y.include(heights...); !f.Y.Log {
		top.y.includeZero()
	}
	f.addBranches(&s, language, "unstable", draw.LineStyle{Color: vermilion, Width: 0.6, Dashes: []vg.Length{3, 2}})
	f.addBranches(&s, language, "stable", draw.LineStyle{Color: blue, Width: 1.2})
	dot := marker{shape: disc, color: black, radius: 0.45}
	top.add(scatter(dot, f.Dots.X, f.Dots.Y))
	s.legend.addMarker(word(language, "simulated"), marker{shape: disc, color: black, radius: 1})
	addPoints(&s, language, f.Points)
	bottom.y.include(f.Exponent.Y...)
	bottom.y.includeZero()
	bottom.add(level(draw.LineStyle{Color: grey, Width: 0.5}, 0), curve(draw.LineStyle{Color: black, Width: 0.9}, f.Exponent.X, f.Exponent.Y))
	for _, p := range s.panels {
		p.x.include(f.Range[:]...)
		p.x.settle(0)
		p.y.settle(spare)
	}
	return s, nil
}

func (f Orbits) table() records {
	r := f.Bifurcation.table()
	r.add([]string{"simulated", "1"}, f.Dots.X, f.Dots.Y, nil)
	r.add([]string{"Lyapunov exponent", "1"}, f.Exponent.X, f.Exponent.Y, nil)
	return r
}
