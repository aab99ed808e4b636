package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Histograms shows how samples are spread, a panel for each quantity.
type Histograms struct{ Panels []Histogram }

// Histogram is the share of the samples between each two edges.
type Histogram struct {
	X      Axis
	Edges  []float64
	Shares []float64
	Line   Level // marks a value of the horizontal axis, if it has a name
}

// Binned sorts finite samples into bins with round edges.
func Binned(x Axis, samples []float64) Histogram {
	h, reach := Histogram{X: x}, scale{}
	if reach.include(samples...); !reach.used {
		return h
	}
	reach.settle(0)
	step := roundStep((reach.high - reach.low) / min(max(math.Sqrt(float64(len(samples))), 5), 35))
	first := math.Floor(reach.low / step)
	h.Shares = make([]float64, int(math.Floor(reach.high/step)-first)+1)
	for k := range len(h.Shares) + 1 {
		h.Edges = append(h.Edges, (first+float64(k))*step)
	}
	for _, sample := range samples {
		if reach.shows(sample) {
			h.Shares[int(math.Floor(sample/step)-first)] += 1 / float64(len(samples))
		}
	}
	return h
}

func (f Histograms) compose(language prose.Language) (sheet, error) {
	s := sheet{columns: 2}
	for _, h := range f.Panels[:min(len(f.Panels), MostQuantities)] {
		if len(h.Shares) > 0 {
			s.panels = append(s.panels, h.panel(word(language, "share-of-samples"), &s.legend))
		}
	}
	if s.panels == nil {
		return s, errNoData
	}
	return s, nil
}

func (h Histogram) panel(shares canvas.Label, key *legend) *panel {
	p := &panel{x: scale{Axis: h.X}, y: scale{Axis: Axis{Label: shares}}, ownX: true}
	p.x.include(h.Edges...)
	p.y.include(0, 1.05*slices.Max(h.Shares))
	for k, share := range h.Shares {
		bar := Curve{[]float64{h.Edges[k], h.Edges[k], h.Edges[k+1], h.Edges[k+1]}, []float64{0, share, share, 0}}
		p.add(patch(sky, []Curve{bar}), curve(draw.LineStyle{Color: blue, Width: 0.4}, bar.X, bar.Y))
	}
	if !h.Line.Name.IsEmpty() {
		p.x.include(h.Line.Y)
		p.add(plumb(referenceStyle(0), h.Line.Y))
		key.addLine(h.Line.Name, referenceStyle(0))
	}
	p.x.settle(spare)
	p.y.settle(0)
	return p
}
