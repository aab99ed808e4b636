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
	References []Reference
	Remark     canvas.Label // ends the legend
}

// Quantity is something that is plotted.
type Quantity struct {
	Name       canvas.Label
	Threshold  bool         // a line marks where it is 1, as for R0
	Meaning    canvas.Label // in words
	Population int          // those of different size do not share an axis
}

// Reference is a line at a value of one of the quantities, or of the horizontal axis.
type Reference struct {
	Name     canvas.Label
	Quantity int // or -1 for the horizontal axis
	Value    float64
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
	// Populations share an axis only within this ratio.
	unlikeRatio = 1.5
	// More curves than this are hard to follow in one panel.
	crowded = 8
	// A logarithmic axis goes no further below its top, lest one decay flatten the rest.
	logDepth = 1e-15
	spare    = 0.04
)

func (f Lines) compose(language prose.Language) (sheet, error) {
	groups := f.groups()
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
	if p := s.panels[0]; len(groups) == 1 && !p.title.IsEmpty() { // a figure has no title, so its axis says it
		p.y.Label, p.title = canvas.Join(p.title.Within(6*vg.Centimeter, labelSize), canvas.Words(", "), p.y.Label), canvas.Label{}
	}
	if !slices.ContainsFunc(s.panels, func(p *panel) bool { return p.y.used }) {
		return sheet{}, errNoData
	}
	if slices.ContainsFunc(f.Runs, func(r Run) bool { return len(r.Equilibria) > 0 }) {
		s.legend.addMarker(word(language, "stable-equilibrium"), stableMarker)
	}
	s.legend.add(f.Remark, nil)
	return s, nil
}

// groups are the quantities of each panel.
func (f Lines) groups() (groups [][]int) {
	var all []int
	for q, quantity := range f.Quantities {
		at := slices.IndexFunc(groups, func(group []int) bool { return f.Quantities[group[0]].Population == quantity.Population })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		all, groups[at] = append(all, q), append(groups[at], q)
	}
	switch {
	case len(all) == 0:
	case f.Layout == Together:
		return [][]int{all}
	case f.Layout == Panels || len(f.Runs) != 1 || len(all) > crowded || slices.ContainsFunc(groups, func(group []int) bool { return f.ratio(slices.Collect(slices.Chunk(group, 1))) > lostRatio }):
		return slices.Collect(slices.Chunk(all, 1))
	case f.ratio(groups) <= unlikeRatio && f.ratio(slices.Collect(slices.Chunk(all, 1))) <= lostRatio:
		return [][]int{all}
	}
	return groups
}

// ratio is the size of the largest group of quantities over that of the smallest. A logarithmic axis shows any.
func (f Lines) ratio(groups [][]int) float64 {
	var sizes scale
	for _, group := range groups {
		var s scale
		for _, q := range group {
			s.include(f.Runs[0].Y[q]...)
		}
		if size := max(math.Abs(s.low), math.Abs(s.high)); size > 0 && !f.Log {
			sizes.include(size)
		}
	}
	return sizes.high / max(sizes.low, tinyValue)
}

func (f Lines) panel(quantities []int, key *legend) *panel {
	p := &panel{x: scale{Axis: f.X}, y: scale{Axis: Axis{Label: f.Shared, Log: f.Log}}}
	if len(quantities) == 1 {
		p.y.Label, p.title = f.Quantities[quantities[0]].Name, f.Quantities[quantities[0]].Meaning
	}
	series := 0
	for _, q := range quantities {
		if len(f.Runs) == 1 && len(quantities) > 1 {
			series = q // so that one legend serves all panels
		}
		if f.Quantities[q].Threshold {
			p.add(level(draw.LineStyle{Color: grey, Width: 0.6, Dashes: dashed}, 1))
		}
		for _, run := range f.Runs {
			f.addSeries(p, key, run, q, series, f.seriesName(run, q, len(quantities) > 1))
			series++
		}
	}
	for i, line := range f.References {
		if line.Quantity < 0 {
			p.x.include(line.Value)
			p.add(plumb(referenceStyle(i), line.Value))
		} else if slices.Contains(quantities, line.Quantity) {
			p.y.include(line.Value)
			p.add(level(referenceStyle(i), line.Value))
		} else {
			continue
		}
		key.addLine(line.Name, referenceStyle(i))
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
	case shared && !f.Quantities[q].Meaning.IsEmpty():
		return canvas.Join(f.Quantities[q].Name, canvas.Words(", "), f.Quantities[q].Meaning.Within(5*vg.Centimeter, labelSize))
	case shared:
		return f.Quantities[q].Name
	case len(f.Runs) > 1:
		return run.Name
	}
	return canvas.Label{}
}
