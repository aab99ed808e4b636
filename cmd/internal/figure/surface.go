package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Surface is a heat map raised into three dimensions. It has no regions.
type Surface struct{ HeatMap }

// mostFacets along a side keeps the mesh visible, and the file small.
const mostFacets = 30

// scene is a box with a surface in it, seen from its lowest corner.
type scene struct {
	Grid
	x, y, z scale
	flipX   bool
	flipY   bool
	bar     *colorBar
	r0      []Curve
	marked  *Points
}

func (f Surface) compose(language prose.Language) (sheet, error) {
	if err := f.check(); err != nil {
		return sheet{}, err
	}
	c := &scene{Grid: f.Grid, x: scale{Axis: f.X}, y: scale{Axis: f.Y}, bar: newColorBar(f.Value, f.Grid.Values), marked: f.Baseline}
	if c.bar == nil {
		return sheet{}, errNoData
	}
	c.x.include(f.Grid.X...)
	c.y.include(f.Grid.Y...)
	c.z = c.bar.scale
	lastX, lastY := len(c.X)-1, len(c.Y)-1
	c.flipX = c.value(0, lastY/2) > c.value(lastX, lastY/2) == (c.X[0] < c.X[lastX])
	c.flipY = c.value(lastX/2, 0) > c.value(lastX/2, lastY) == (c.Y[0] < c.Y[lastY])
	s := sheet{panels: []*panel{{bare: true, layers: []layer{c.draw}}}, scale: c.bar, panelHeight: 9.5 * vg.Centimeter}
	if f.R0 != nil {
		if c.r0 = (Grid{c.X, c.Y, f.R0}).Contour(1); c.r0 != nil {
			s.legend.addLine(thresholdLabel(), thresholdStyle)
		}
	}
	if f.hasBaseline() {
		s.legend.addMarker(word(language, "baseline"), baselineMarker)
	} else {
		c.marked = nil
	}
	return s, nil
}

// project takes a point of the unit cube, whose corner at 0 is the nearest, to the page.
func project(area vg.Rectangle, u, v, w float64) vg.Point {
	const left, right, below = 52, 16, 30 // room for the axes' words
	width, height := area.Size().X-left-right, area.Size().Y-below-6
	return vg.Point{
		X: area.Min.X + left + width*vg.Length(0.45+0.55*u-0.45*v),
		Y: area.Min.Y + below + height*vg.Length(0.17*u+0.23*v+0.6*w),
	}
}

func flipped(share float64, flip bool) float64 {
	if flip {
		return 1 - share
	}
	return share
}

func (c *scene) at(area vg.Rectangle, x, y, z float64) vg.Point {
	return project(area, flipped(c.x.share(x), c.flipX), flipped(c.y.share(y), c.flipY), c.z.share(z))
}

func (c *scene) draw(v view) {
	c.drawAxes(v)
	c.drawFacets(v)
	for _, line := range c.r0 {
		points := make([]vg.Point, len(line.X))
		for i, x := range line.X {
			points[i] = c.at(v.Rectangle, x, line.Y[i], c.between(x, line.Y[i]))
		}
		v.stroke(thresholdStyle, slices.DeleteFunc(points, func(p vg.Point) bool { return math.IsNaN(float64(p.Y)) }))
	}
	if c.marked != nil {
		if x, y := c.marked.X[0], c.marked.Y[0]; !math.IsNaN(c.between(x, y)) {
			baselineMarker.draw(v.Canvas, c.at(v.Rectangle, x, y, c.between(x, y)))
		}
	}
}

func (c *scene) drawAxes(v view) {
	at := func(u, t, w float64) vg.Point { return project(v.Rectangle, u, t, w) }
	faint := draw.LineStyle{Color: mix(white, grey, 0.4), Width: 0.4}
	axis := func(s *scale, flip bool, mark func(share float64) []vg.Point, out vg.Point, align float64) canvas.Label {
		ticks, label := s.ticks(4)
		for _, t := range ticks {
			line := mark(flipped(s.share(t.value), flip))
			v.stroke(faint, line)
			v.stroke(hairline, []vg.Point{line[0], line[0].Add(out)})
			v.write(t.label, canvas.Placement{At: line[0].Add(out.Scale(2)).Add(vg.Point{Y: -3 + 1.5*out.Y}), Align: align, Size: tickSize})
		}
		return label
	}
	x := axis(&c.x, c.flipX, func(u float64) []vg.Point { return []vg.Point{at(u, 0, 0), at(u, 1, 0), at(u, 1, 1)} }, vg.Point{X: 2, Y: -2}, 0)
	y := axis(&c.y, c.flipY, func(t float64) []vg.Point { return []vg.Point{at(0, t, 0), at(1, t, 0), at(1, t, 1)} }, vg.Point{X: -2, Y: -2}, 1)
	z := axis(&c.z, false, func(w float64) []vg.Point { return []vg.Point{at(0, 1, w), at(1, 1, w), at(1, 0, w)} }, vg.Point{X: -3}, 1)
	v.stroke(hairline, []vg.Point{at(0, 1, 1), at(0, 1, 0), at(0, 0, 0), at(1, 0, 0)})
	v.write(x, canvas.Placement{At: vg.Point{X: at(0.62, 0, 0).X, Y: v.Min.Y + 6}, Align: 0.5, Size: labelSize})
	v.write(y, canvas.Placement{At: vg.Point{X: at(0, 0.75, 0).X, Y: v.Min.Y + 18}, Align: 0.5, Size: labelSize})
	v.write(z, canvas.Placement{At: vg.Point{X: v.Min.X + labelSize, Y: at(0, 1, 0.5).Y}, Align: 0.5, Size: labelSize, Upwards: true})
}

// drawFacets paints from the back, so that what is nearer covers what is not.
func (c *scene) drawFacets(v view) {
	farFirst := func(values []float64, flip bool) (nodes []int) {
		last := len(values) - 1
		for k, count := 0, min(last, mostFacets); k <= count; k++ {
			nodes = append(nodes, k*last/count)
		}
		if values[0] < values[last] != flip {
			slices.Reverse(nodes)
		}
		return nodes
	}
	is, js := farFirst(c.X, c.flipX), farFirst(c.Y, c.flipY)
	for a := 1; a < len(is); a++ {
		for b := 1; b < len(js); b++ {
			var corners []vg.Point
			mean := 0.0
			for _, node := range [][2]int{{is[a-1], js[b-1]}, {is[a], js[b-1]}, {is[a], js[b]}, {is[a-1], js[b]}, {is[a-1], js[b-1]}} {
				z := c.value(node[0], node[1])
				corners, mean = append(corners, c.at(v.Rectangle, c.X[node[0]], c.Y[node[1]], z)), mean+z/5
			}
			if c.z.shows(mean) {
				band, _ := slices.BinarySearch(c.bar.levels, mean)
				v.SetColor(c.bar.color(max(band-1, 0)))
				v.Fill(canvas.Path(corners))
				v.stroke(draw.LineStyle{Color: mix(black, white, 0.35), Width: 0.15}, corners)
			}
		}
	}
}

// between is the value within a cell, from those at its corners.
func (g Grid) between(x, y float64) float64 {
	cell := func(values []float64, at float64) (k int, share float64) {
		for k < len(values)-2 && (at-values[k])*(at-values[k+1]) > 0 {
			k++
		}
		return k, (at - values[k]) / (values[k+1] - values[k])
	}
	i, s := cell(g.X, x)
	j, t := cell(g.Y, y)
	return (1-s)*((1-t)*g.value(i, j)+t*g.value(i, j+1)) + s*((1-t)*g.value(i+1, j)+t*g.value(i+1, j+1))
}
