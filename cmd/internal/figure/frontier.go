package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Frontier shows tagged points, and a line from the origin through some of them: a cost-effectiveness plane.
type Frontier struct {
	X, Y    Axis
	Points  []Tagged
	Joined  []int        // the points on the line, in order
	On, Off canvas.Label // name the points on the line, and the others
}

// Tagged is a point with a short name.
type Tagged struct {
	Tag  string
	X, Y float64
}

func (f Frontier) compose(prose.Language) (sheet, error) {
	p := &panel{x: scale{Axis: f.X}, y: scale{Axis: f.Y}}
	s := sheet{columns: 1, panels: []*panel{p}}
	xs, ys := []float64{0}, []float64{0}
	for _, i := range f.Joined {
		xs, ys = append(xs, f.Points[i].X), append(ys, f.Points[i].Y)
	}
	p.add(curve(seriesStyle(0), xs, ys))
	for i, point := range f.Points {
		m, name := marker{shape: square, color: vermilion, radius: 2.4, hollow: true}, f.Off
		if math.IsNaN(point.X) {
			continue
		} else if slices.Contains(f.Joined, i) {
			m, name = marker{shape: disc, color: blue, radius: 2.6}, f.On
		}
		p.x.include(point.X)
		p.y.include(point.Y)
		p.add(mark(m, point.X, point.Y))
		s.legend.addMarker(name, m)
	}
	if !p.y.used {
		return sheet{}, errNoData
	}
	p.add(f.tags)
	for _, axis := range []*scale{&p.x, &p.y} {
		axis.include(0)
		axis.settle(2 * spare)
	}
	return s, nil
}

// tags writes to the left of each point. Points that nearly coincide share one label.
func (f Frontier) tags(v view) {
	var places []vg.Point
	var texts []string
	for _, point := range f.Points {
		at, shown := v.at(point.X, point.Y)
		near := func(other vg.Point) bool {
			return max(other.X-at.X, at.X-other.X) < 1.5*tickSize && max(other.Y-at.Y, at.Y-other.Y) < tickSize
		}
		if i := slices.IndexFunc(places, near); shown && i >= 0 {
			texts[i], places[i].X = texts[i]+", "+point.Tag, min(places[i].X, at.X)
		} else if shown {
			places, texts = append(places, at), append(texts, point.Tag)
		}
	}
	inner := v.Canvas.Canvas
	for cropped, ok := inner.(draw.Canvas); ok; cropped, ok = inner.(draw.Canvas) {
		inner = cropped.Canvas
	}
	surface, ok := inner.(*canvas.Canvas)
	for i := 0; ok && i < len(places); i++ {
		label, place := canvas.Words(texts[i]), canvas.Placement{At: places[i].Add(vg.Point{X: -4, Y: 2}), Align: 1, Size: tickSize}
		if place.At.X-label.Width(tickSize) < v.Min.X {
			place.At.X, place.Align = places[i].X+4, 0
		}
		surface.Write(label, place)
	}
}

func (f Frontier) table() records {
	r := records{{"name", "series", cell(f.X.Label), cell(f.Y.Label)}}
	for i, point := range f.Points {
		series := f.Off
		if slices.Contains(f.Joined, i) {
			series = f.On
		}
		r.add([]string{point.Tag, cell(series)}, []float64{point.X}, []float64{point.Y})
	}
	return r
}
