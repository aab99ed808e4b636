package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Lines shows quantities against one variable: trajectories, or a sweep's curves.
type Lines struct {
	X          Axis
	Shared     canvas.Label // names a vertical axis that quantities share
	Log        bool         // the vertical axes are logarithmic
	Quantities []Quantity
	Runs       []Run // several are compared, in a panel for each quantity
	Layout     Layout
	Scattered  bool // the data are samples, to be marked and not joined
}

// Quantity is something that is plotted.
type Quantity struct {
	Name      canvas.Label
	Threshold bool // a line marks where it is 1, as for R0
}

// Run is the quantities under one scenario.
type Run struct {
	Name       canvas.Label
	X          []float64
	Y          [][]float64 // by quantity, then as X; NaN leaves a gap
	Equilibria [][]float64 // stable ones to mark, each by quantity
}

// Layout says whether quantities share a panel.
type Layout string

// The layouts.
const (
	Automatic Layout = ""         // panels where one quantity would be lost beside another
	Together  Layout = "together" // one panel
	Panels    Layout = "panels"   // a panel each
)

const (
	// MostQuantities is the most panels in a figure, and the most curves in a panel.
	MostQuantities = 16
	// A quantity is lost beside one that is this many times its size.
	lostRatio = 20
	// More curves than this are hard to follow in one panel.
	crowded = 8
	// A logarithmic axis goes no further below its top, lest one decay flatten the rest.
	logDepth = 1e-15
	spare    = 0.04
)

func (f Lines) compose(language prose.Language) (sheet, error) {
	var groups [][]int
	for q := range f.Quantities {
		if q == 0 || f.apart() {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], q)
	}
	if len(groups) == 0 {
		return sheet{}, errNoData
	}
	if most := max(len(groups), len(groups[0])*len(f.Runs)); most > MostQuantities {
		return sheet{}, fmt.Errorf("%d curves or panels are too many to tell apart; the most is %d", most, MostQuantities)
	}
	s := sheet{columns: 2}
	if len(groups) == 3 || len(groups) > 8 {
		s.columns = 3
	}
	for _, group := range groups {
		s.panels = append(s.panels, f.panel(group, &s.legend))
	}
	if !slices.ContainsFunc(s.panels, func(p *panel) bool { return p.y.used }) {
		return sheet{}, errNoData
	}
	if slices.ContainsFunc(f.Runs, func(r Run) bool { return len(r.Equilibria) > 0 }) {
		s.legend.addMarker(word(language, "stable-equilibrium"), stableMarker)
	}
	return s, nil
}

// apart reports whether each quantity has its own panel.
func (f Lines) apart() bool {
	if f.Layout != Automatic {
		return f.Layout == Panels
	}
	if len(f.Runs) != 1 || len(f.Quantities) > crowded {
		return true
	}
	var sizes scale
	for _, ys := range f.Runs[0].Y {
		var s scale
		s.include(ys...)
		if size := max(math.Abs(s.low), math.Abs(s.high)); size > 0 {
			sizes.include(size)
		}
	}
	return !f.Log && sizes.high > lostRatio*sizes.low
}

func (f Lines) panel(quantities []int, key *legend) *panel {
	p := &panel{x: scale{Axis: f.X}, y: scale{Axis: Axis{Label: f.Shared, Log: f.Log}}}
	if len(quantities) == 1 {
		p.y.Label = f.Quantities[quantities[0]].Name
	}
	series := 0
	for _, q := range quantities {
		if f.Quantities[q].Threshold {
			p.add(level(draw.LineStyle{Color: grey, Width: 0.6, Dashes: dashed}, 1))
		}
		for _, run := range f.Runs {
			f.addSeries(p, key, run, q, series, f.seriesName(run, q, len(quantities) > 1))
			series++
		}
	}
	p.y.includeZero()
	if f.Log {
		p.y.low = max(p.y.low, logDepth*p.y.high)
	}
	p.y.settle(spare)
	if f.Scattered {
		p.x.settle(spare)
	} else {
		p.x.settle(0)
	}
	return p
}

func (f Lines) addSeries(p *panel, key *legend, run Run, q, series int, name canvas.Label) {
	style := seriesStyle(series)
	p.x.include(run.X...)
	if ys := run.Y[q]; f.Log && !f.Scattered && len(ys) > 0 && ys[0] == 0 {
		p.y.include(ys[len(ys)/100:]...) // its climb from zero has no bottom
	} else {
		p.y.include(ys...)
	}
	if f.Scattered {
		m := marker{shape: shape(series) % shapes, color: style.Color, radius: 1.3}
		p.add(scatter(m, run.X, run.Y[q]))
		key.addMarker(name, m)
	} else {
		p.add(curve(style, run.X, run.Y[q]))
		key.addLine(name, style)
	}
	for _, state := range run.Equilibria {
		p.y.include(state[q])
		m := marker{shape: disc, color: style.Color, radius: 2.4}
		p.add(level(draw.LineStyle{Color: style.Color, Width: 0.4, Dashes: []vg.Length{0.8, 2.4}}, state[q]),
			func(v view) { mark(m, v.x.high, state[q])(v) })
	}
}

// seriesName names what sets a curve apart from the others in its panel.
func (f Lines) seriesName(run Run, q int, shared bool) canvas.Label {
	switch {
	case shared && len(f.Runs) > 1:
		return canvas.Join(f.Quantities[q].Name, canvas.Words(", "), run.Name)
	case shared:
		return f.Quantities[q].Name
	case len(f.Runs) > 1:
		return run.Name
	}
	return canvas.Label{}
}
