package figure

import (
	"errors"
	"image/color"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// HeatMap shows a quantity over two parameters. R0 and each region's Inside are
// ordered as Grid.Values, which is the order of a sweep's rows.
type HeatMap struct {
	X, Y     Axis
	Value    Axis      // the colour bar
	Grid     Grid      // its Values may be nil, to show only the regions
	R0       []float64 // if given, the contour R0 = 1 is drawn
	Regions  []Region  // hatched; they may overlap
	Baseline *Points   // one point, marked if it is on the map
}

// Region is a part of a heat map, such as where an equilibrium is stable.
type Region struct {
	Name   canvas.Label
	Inside []bool
}

func (f HeatMap) compose(language prose.Language) (sheet, error) {
	if err := f.check(); err != nil {
		return sheet{}, err
	}
	p := &panel{x: scale{Axis: f.X}, y: scale{Axis: f.Y}}
	p.x.include(f.Grid.X...)
	p.y.include(f.Grid.Y...)
	p.x.settle(0)
	p.y.settle(0)
	s := sheet{panels: []*panel{p}, scale: newColorBar(f.Value, f.Grid.Values)}
	if s.scale == nil && len(f.Regions) == 0 && f.R0 == nil {
		return sheet{}, errNoData
	}
	if s.scale != nil {
		for band, floor := range s.scale.levels[:len(s.scale.levels)-1] {
			if band == 0 {
				floor = s.scale.lowest
			}
			p.add(patch(s.scale.color(band), f.Grid.outline(floor)))
		}
	}
	for i, region := range f.Regions {
		if s.scale != nil && !slices.Contains(region.Inside, false) {
			s.legend.add(canvas.Join(region.Name, word(language, "everywhere")), nil)
		} else if slices.Contains(region.Inside, true) {
			f.addRegion(&s, region, i)
		}
	}
	if f.R0 != nil {
		for _, c := range (Grid{f.Grid.X, f.Grid.Y, f.R0}).Contour(1) {
			p.add(curve(draw.LineStyle{Color: white, Width: 3.2}, c.X, c.Y), curve(thresholdStyle, c.X, c.Y))
			s.legend.addLine(thresholdLabel(), thresholdStyle)
		}
	}
	if s.scale != nil {
		p.add(f.labelledContours(s.scale))
	}
	if f.hasBaseline() {
		p.add(mark(baselineMarker, f.Baseline.X[0], f.Baseline.Y[0]))
		s.legend.addMarker(word(language, "baseline"), baselineMarker)
	}
	return s, nil
}

var (
	thresholdStyle = draw.LineStyle{Color: black, Width: 1.6}
	baselineMarker = marker{shape: diamond, color: vermilion, radius: 3.2}
)

func thresholdLabel() canvas.Label {
	return canvas.Formula(nil, dsl.Node(dsl.OpEqual, dsl.Symbol("R0"), dsl.Int(1)))
}

func (f HeatMap) hasBaseline() bool {
	within := func(v float64, values []float64) bool { return v >= slices.Min(values) && v <= slices.Max(values) }
	return f.Baseline != nil && within(f.Baseline.X[0], f.Grid.X) && within(f.Baseline.Y[0], f.Grid.Y)
}

// labelledContours draws a line at each number of the colour bar, with that number on it where there is room.
func (f HeatMap) labelledContours(bar *colorBar) layer {
	return func(v view) {
		ticks, _ := bar.ticks(bands / 2)
		var taken []vg.Point
		if f.hasBaseline() {
			at, _ := v.at(f.Baseline.X[0], f.Baseline.Y[0])
			taken = append(taken, at)
		}
		for _, t := range ticks {
			if t.label.IsEmpty() || t.value <= bar.lowest || t.value == bar.low {
				continue
			}
			lines := v.polygons(f.Grid.Contour(t.value))
			v.stroke(draw.LineStyle{Color: black, Width: 0.35}, lines...)
			half := vg.Point{X: t.label.Width(tickSize)/2 + 1.5, Y: 0.55 * tickSize}
			if at, ok := v.roomOn(slices.Concat(lines...), half, taken); ok {
				v.SetColor(white)
				v.Fill(vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}.Path())
				v.write(t.label, canvas.Placement{At: at.Sub(vg.Point{Y: 0.33 * tickSize}), Align: 0.5, Size: tickSize})
				taken = append(taken, at)
			}
		}
	}
}

// roomOn is the point nearest the middle of the panel at which a label covers neither the frame nor another.
func (v view) roomOn(points []vg.Point, half vg.Point, taken []vg.Point) (best vg.Point, found bool) {
	distance := func(p vg.Point) vg.Length { return p.Sub(v.Center()).Dot(p.Sub(v.Center())) }
	for _, p := range points {
		near := func(q vg.Point) bool { return max(p.X-q.X, q.X-p.X) < 2.6*half.X && max(p.Y-q.Y, q.Y-p.Y) < 2.2*half.Y }
		if v.Contains(p.Sub(half)) && v.Contains(p.Add(half)) && !slices.ContainsFunc(taken, near) && (!found || distance(p) < distance(best)) {
			best, found = p, true
		}
	}
	return best, found
}

func (f HeatMap) check() error {
	if len(f.Grid.X) < 2 || len(f.Grid.Y) < 2 {
		return errors.New("a heat map needs two values or more of each parameter")
	}
	for _, axis := range []struct {
		scale
		values []float64
	}{{scale{Axis: f.X}, f.Grid.X}, {scale{Axis: f.Y}, f.Grid.Y}} {
		ordered := slices.IsSorted(axis.values) || sort.IsSorted(sort.Reverse(sort.Float64Slice(axis.values)))
		if !ordered || slices.ContainsFunc(axis.values, func(v float64) bool { return !axis.shows(v) }) {
			return errors.New("a heat map needs each parameter's values in order, and positive on a log scale")
		}
	}
	cells := len(f.Grid.X) * len(f.Grid.Y)
	if f.Grid.Values != nil && len(f.Grid.Values) != cells || f.R0 != nil && len(f.R0) != cells ||
		slices.ContainsFunc(f.Regions, func(r Region) bool { return len(r.Inside) != cells }) {
		return errors.New("a heat map needs a value at every point of its grid")
	}
	return nil
}

// patch fills the inside of closed curves.
func patch(shade color.Color, outline []Curve) layer {
	return func(v view) {
		v.SetColor(shade)
		v.Fill(canvas.Path(v.polygons(outline)...))
	}
}

func (v view) polygons(outline []Curve) [][]vg.Point {
	polygons := make([][]vg.Point, len(outline))
	for k, c := range outline {
		for i := range c.X {
			if p, ok := v.at(c.X[i], c.Y[i]); ok {
				polygons[k] = append(polygons[k], p)
			}
		}
	}
	return polygons
}

func (f HeatMap) addRegion(s *sheet, region Region, i int) {
	indicator := make([]float64, len(region.Inside))
	for k, inside := range region.Inside {
		if inside {
			indicator[k] = 1
		}
	}
	outline := Grid{f.Grid.X, f.Grid.Y, indicator}.outline(0.5)
	for _, c := range outline {
		f.Grid.smooth(c)
	}
	tint := white
	if s.scale == nil {
		tint = mix(white, [...]color.RGBA{sky, orange, green, purple}[i%4], 0.35)
		// Under the hatching of regions that it overlaps.
		s.panels[0].layers = slices.Insert(s.panels[0].layers, 0, patch(tint, outline))
	}
	shade := func(c draw.Canvas, polygons [][]vg.Point) {
		c.SetLineStyle(draw.LineStyle{Color: black, Width: 0.35})
		c.Stroke(canvas.Path(hatching(polygons, [...]float64{45, 135, 0, 90}[i%4], vg.Length(7-3*(i/4%2)))...))
		c.Stroke(canvas.Path(polygons...))
	}
	s.panels[0].add(func(v view) { shade(v.Canvas, v.polygons(outline)) })
	s.legend.add(region.Name, func(c draw.Canvas) {
		c.SetColor(tint)
		c.Fill(c.Path())
		shade(c, [][]vg.Point{{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}, c.Min}})
	})
}

// hatching is the parts of parallel lines that lie inside closed polygons.
func hatching(polygons [][]vg.Point, degrees float64, gap vg.Length) [][]vg.Point {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	along, across := vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}, vg.Point{X: vg.Length(-sin), Y: vg.Length(cos)}
	type crossing struct {
		line int
		at   vg.Length
	}
	var crossings []crossing
	for _, polygon := range polygons {
		for i := 1; i < len(polygon); i++ {
			a, b := polygon[i-1], polygon[i]
			from, to := float64(a.Dot(across)/gap), float64(b.Dot(across)/gap)
			for line := math.Ceil(min(from, to)); line < max(from, to); line++ {
				p := a.Add(b.Sub(a).Scale(vg.Length((line - from) / (to - from))))
				crossings = append(crossings, crossing{int(line), p.Dot(along)})
			}
		}
	}
	sort.Slice(crossings, func(i, j int) bool {
		a, b := crossings[i], crossings[j]
		return a.line < b.line || a.line == b.line && a.at < b.at
	})
	var lines [][]vg.Point
	for i := 1; i < len(crossings); i += 2 {
		origin := across.Scale(vg.Length(crossings[i].line) * gap)
		lines = append(lines, []vg.Point{origin.Add(along.Scale(crossings[i-1].at)), origin.Add(along.Scale(crossings[i].at))})
	}
	return lines
}
