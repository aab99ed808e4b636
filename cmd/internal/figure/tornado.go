package figure

import (
	"cmp"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"gonum.org/v1/plot/vg"
)

// Tornado shows how much each parameter matters, the greatest on top. Of a long
// list it shows the first MostBars, and says so.
type Tornado struct {
	Names    []canvas.Label
	Measures []Measure // a panel each; the first sets the order
}

// Measure is an index of sensitivity. Its slices are ordered as the names.
type Measure struct {
	Name      canvas.Label
	Of        canvas.Label // the output, where there are several
	Values    []float64
	Low, High []float64 // a confidence interval, or nil
}

// MostBars is the most parameters that a Tornado shows.
const MostBars = 30

func (f Tornado) compose(language prose.Language) (sheet, error) {
	if len(f.Measures) == 0 || len(f.Names) == 0 {
		return sheet{}, errNoData
	}
	order := lists.UpTo(len(f.Names))
	// Sizes that differ only by rounding keep the order given.
	size := func(i int) float32 { return float32(math.Abs(f.Measures[0].Values[i])) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	order = order[:min(len(order), MostBars)]
	slices.Reverse(order)
	s := sheet{columns: min(len(f.Measures), 3), panelHeight: vg.Length(14*len(order)) + 46}
	for _, measure := range f.Measures {
		s.panels = append(s.panels, f.panel(measure, order))
	}
	if len(order) < len(f.Names) {
		note := prose.New("figure.largest", prose.Count(len(order)), prose.Count(len(f.Names)))
		s.legend.add(canvas.Sentence(nil, note, language), nil)
	}
	return s, nil
}

func (f Tornado) panel(measure Measure, order []int) *panel {
	p := &panel{x: scale{Axis: Axis{Label: measure.Name}}, y: scale{low: -0.7, high: float64(len(order)) - 0.3}}
	p.title, p.ownX = measure.Of, true
	p.x.include(0)
	for row, i := range order {
		p.y.names = append(p.y.names, f.Names[i])
		y, value := float64(row), measure.Values[i]
		shade := orange
		if value < 0 {
			shade = blue
		}
		const half, whisker = 0.34, 0.18
		p.x.include(value)
		p.add(patch(shade, []Curve{{[]float64{0, value, value, 0}, []float64{y - half, y - half, y + half, y + half}}}))
		if measure.Low != nil {
			low, high := measure.Low[i], measure.High[i]
			p.x.include(low, high)
			p.add(curve(hairline, []float64{low, low, low, high, high, high}, []float64{y - whisker, y + whisker, y, y, y - whisker, y + whisker}))
		}
	}
	p.add(curve(hairline, []float64{0, 0}, []float64{p.y.low, p.y.high}))
	p.x.settle(spare)
	return p
}
