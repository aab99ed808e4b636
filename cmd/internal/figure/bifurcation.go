package figure

import (
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/dsl/prose"
)

// Bifurcation shows branches of equilibria against a parameter or R0.
type Bifurcation struct {
	X, Y     Axis
	Branches []Branch
	Points   []SpecialPoint
	Cycles   []Cycles
	Unstable []Cycles
}

// Branch is a curve of equilibria. The stretch from each point to the next has that point's
// Stability: it is solid if "stable", dashed if "unstable", and dotted if "non-hyperbolic".
type Branch struct {
	X, Y      []float64
	Stability []string
}

// SpecialPoint is a place where the equilibria change.
type SpecialPoint struct {
	Kind string // a key of pointMarkers
	X, Y float64
}

// Cycles is the extent of a family of cycles.
type Cycles struct{ X, Low, High []float64 }

func (f Bifurcation) compose(language prose.Language) (sheet, error) {
	p := &panel{x: scale{Axis: f.X}, y: scale{Axis: f.Y}}
	s := sheet{panels: []*panel{p}}
	for _, b := range f.Branches {
		p.x.include(b.X...)
		p.y.include(b.Y...)
	}
	if !p.x.used || !p.y.used {
		return sheet{}, errNoData
	}
	f.addBranches(&s, language, "stable", draw.LineStyle{Color: blue, Width: 1.7})
	f.addBranches(&s, language, "unstable", draw.LineStyle{Color: vermilion, Width: curveWidth, Dashes: dashed})
	f.addBranches(&s, language, "non-hyperbolic", draw.LineStyle{Color: black, Width: curveWidth, Dashes: dotted})
	for _, cycles := range f.Cycles {
		addCycles(&s, language, cycles)
	}
	for _, cycles := range f.Unstable {
		style := draw.LineStyle{Color: purple, Width: 1, Dashes: dotted}
		p.y.include(cycles.High...)
		p.y.include(cycles.Low...)
		p.add(curve(style, cycles.X, cycles.Low), curve(style, cycles.X, cycles.High))
		s.legend.addLine(word(language, "unstable-cycles"), style)
	}
	addPoints(&s, language, f.Points)
	p.y.includeZero()
	p.x.settle(0)
	p.y.settle(spare)
	return s, nil
}

var pointMarkers = map[string]marker{
	"fold": {disc, black, 3, true}, "transcritical": {square, black, 3, true}, "pitchfork": {diamond, black, 3, true},
	"hopf": {triangle, black, 3, true}, "non-smooth": {disc, black, 3, false},
	"fold-of-cycles": {disc, green, 2.5, false}, "period-doubling": {diamond, black, 3, false}, "torus": {triangle, black, 3, false},
	"homoclinic": {square, black, 3, false}, "saddle-node-loop": {square, green, 3, false},
	"bogdanov-takens": {disc, black, 3, false}, "cusp": {triangle, black, 3, false}, "bautin": {diamond, black, 3, false},
	"backward-onset": {square, black, 3, true},
}

func addPoints(s *sheet, language prose.Language, points []SpecialPoint) {
	for _, point := range points {
		s.panels[0].add(mark(pointMarkers[point.Kind], point.X, point.Y))
		s.legend.addMarker(word(language, point.Kind), pointMarkers[point.Kind])
	}
}

// addBranches draws the stretches that have one stability.
func (f Bifurcation) addBranches(s *sheet, language prose.Language, stability string, style draw.LineStyle) {
	for _, b := range f.Branches {
		for start, end := 0, 0; start < len(b.X)-1; start = end {
			for end = start + 1; end < len(b.X)-1 && b.Stability[end] == b.Stability[start]; {
				end++
			}
			if b.Stability[start] == stability {
				s.panels[0].add(curve(style, b.X[start:end+1], b.Y[start:end+1]))
				s.legend.addLine(word(language, stability), style)
			}
		}
	}
}

func addCycles(s *sheet, language prose.Language, cycles Cycles) {
	p, tint, style := s.panels[0], mix(white, green, 0.18), draw.LineStyle{Color: green, Width: 0.8}
	p.y.include(cycles.High...)
	p.y.include(cycles.Low...)
	around := Curve{slices.Concat(cycles.X, cycles.X), slices.Concat(cycles.Low, cycles.High)}
	slices.Reverse(around.X[len(cycles.X):])
	slices.Reverse(around.Y[len(cycles.X):])
	p.layers = slices.Insert(p.layers, 0, patch(tint, []Curve{around}), curve(style, cycles.X, cycles.Low), curve(style, cycles.X, cycles.High))
	s.legend.add(word(language, "cycles"), func(c draw.Canvas) {
		c.SetColor(tint)
		c.Fill(c.Path())
		c.StrokeLine2(style, c.Min.X, c.Min.Y, c.Max.X, c.Min.Y)
		c.StrokeLine2(style, c.Min.X, c.Max.Y, c.Max.X, c.Max.Y)
	})
}
