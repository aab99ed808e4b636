package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// Plane shows the curves of bifurcations in two parameters, and shades the regions between them.
type Plane struct {
	Axes    [2]Axis
	Ranges  [2][2]float64
	Cells   [][]string // a key of regionShades for each of the equal cells, along the first axis and then the second
	Borders []Border
	Points  []SpecialPoint
}

// Border is a curve of bifurcations.
type Border struct {
	Kind string // a key of borderStyles
	Curve
}

var borderStyles = map[string]draw.LineStyle{
	"threshold":          {Color: black, Width: 1.5},
	"transcritical":      {Color: grey, Width: 1, Dashes: dotted},
	"fold":               {Color: blue, Width: 1.5, Dashes: []vg.Length{7, 2, 1.4, 2}},
	"hopf":               {Color: vermilion, Width: 1, Dashes: dotted},
	"hopf-supercritical": {Color: vermilion, Width: 1},
	"hopf-subcritical":   {Color: vermilion, Width: 1.3, Dashes: dashed},
}

// regionShades are in the order of drawing. A region is hatched at its angle, unless that is negative.
var regionShades = []struct {
	kind  string
	tint  color.RGBA
	angle float64
}{
	{"disease-free", white, -1}, {"endemic", mix(white, orange, 0.25), -1}, {"bistable", mix(white, sky, 0.35), 45},
	{"oscillating", mix(white, green, 0.3), 135}, {"cycle-or-equilibrium", mix(white, purple, 0.45), 90},
	{"outbreak", mix(white, orange, 0.1), 20}, {"extinction", mix(white, grey, 0.3), 0}, {"other", mix(white, grey, 0.1), 160},
}

func (f Plane) compose(language prose.Language) (sheet, error) {
	if len(f.Cells) == 0 && len(f.Borders) == 0 {
		return sheet{}, errNoData
	}
	p := &panel{x: scale{Axis: f.Axes[0]}, y: scale{Axis: f.Axes[1]}}
	s := sheet{panels: []*panel{p}}
	for k, axis := range []*scale{&p.x, &p.y} {
		axis.include(f.Ranges[k][:]...)
		axis.settle(0)
	}
	f.shade(&s, language)
	for _, b := range f.Borders {
		label := word(language, b.Kind)
		if b.Kind == "threshold" {
			label = canvas.Formula(nil, dsl.Node(dsl.OpEqual, &dsl.Expr{Op: dsl.OpResult, Name: "R0"}, dsl.Int(1)))
		}
		p.add(curve(borderStyles[b.Kind], b.X, b.Y))
		s.legend.addLine(label, borderStyles[b.Kind])
	}
	addPoints(&s, language, f.Points)
	return s, nil
}

// centres are those of the cells along an axis, but for the two outermost, which lie on its ends.
func (f Plane) centres(k int) []float64 {
	values, low, high := make([]float64, len(f.Cells)), f.Ranges[k][0], f.Ranges[k][1]
	for i := range values {
		share := (float64(i) + 0.5) / float64(len(values))
		if values[i] = low + share*(high-low); f.Axes[k].Log {
			values[i] = low * math.Pow(high/low, share)
		}
	}
	values[0], values[len(values)-1] = low, high
	return values
}

func (f Plane) shade(s *sheet, language prose.Language) {
	cells := slices.Concat(f.Cells...)
	for _, shade := range regionShades {
		if !slices.Contains(cells, shade.kind) {
			continue
		}
		grid := Grid{f.centres(0), f.centres(1), make([]float64, len(cells))}
		for i, kind := range cells {
			if kind == shade.kind {
				grid.Values[i] = 1
			}
		}
		outline := grid.outline(0.5)
		for _, c := range outline {
			grid.smooth(c)
		}
		hatch := func(c draw.Canvas, polygons [][]vg.Point) {
			if shade.angle >= 0 {
				c.SetLineStyle(draw.LineStyle{Color: grey, Width: 0.3})
				c.Stroke(canvas.Path(hatching(polygons, shade.angle, 5)...))
			}
		}
		s.panels[0].add(patch(shade.tint, outline), func(v view) { hatch(v.Canvas, v.polygons(outline)) })
		s.legend.add(word(language, "region."+shade.kind), func(c draw.Canvas) {
			frame := []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}, c.Min}
			c.SetColor(shade.tint)
			c.Fill(c.Path())
			hatch(c, [][]vg.Point{frame})
			c.StrokeLines(hairline, frame)
		})
	}
}

func (f Plane) table() records {
	r := records{{"series", "part", cell(f.Axes[0].Label), cell(f.Axes[1].Label)}}
	for i, b := range f.Borders {
		r.add([]string{b.Kind, strconv.Itoa(i + 1)}, b.X, b.Y)
	}
	for i, p := range f.Points {
		r.add([]string{p.Kind, strconv.Itoa(i + 1)}, []float64{p.X}, []float64{p.Y})
	}
	return r
}
