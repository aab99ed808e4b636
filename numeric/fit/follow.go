package fit

import (
	"context"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/table"
)

// Follow sets a model beside data as it stands, with nothing estimated. Its curves have no bands
// and no residuals, and go on to until if that is after the last row.
func Follow(ctx context.Context, m *dsl.Model, data *table.Series, until float64) ([]Curve, error) {
	r := &Result{Data: data}
	p := &problem{model: m, values: m.Values(), data: data, threads: 1, noise: Poisson}
	if err := p.lay(r.warn); err != nil {
		return nil, err
	}
	if err := p.requireValues("a comparison with data"); err != nil {
		return nil, err
	}
	p.Until = until
	on, err := p.drawing()
	if err != nil {
		return nil, err
	}
	followed := p.engine(on, 1e-7, false).at(ctx, nil)
	if followed.err != nil {
		return nil, followed.err
	}
	p.compare(r, on, followed.means, law{Normal, math.NaN()}, nil)
	return r.Curves, nil
}

// compare fills in the curves and the errors from the model's values on a drawing. Bands may be nil.
func (p *problem) compare(r *Result, on schedule, means []float64, noise law, bands banding) {
	for s, name := range p.data.Names {
		r.Curves = append(r.Curves, Curve{Name: name, Formula: p.formulas[s]})
	}
	var all [2]errorSum // fitted, and held out
	each := make([][2]errorSum, len(r.Curves))
	for k, t := range on.times {
		row, observed := slices.BinarySearch(p.data.Times, t)
		for place, s := range on.series[k] {
			c, m := &r.Curves[s], means[on.first[k]+place]
			ends := [4]float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
			if bands != nil && finite(m) {
				ends = bands(on.first[k] + place)
			}
			c.Times, c.Value = append(c.Times, t), append(c.Value, m)
			c.Confidence.add(ends[0], ends[1])
			c.Prediction.add(ends[2], ends[3])
			if observed && p.observes(s, row) {
				y, part := p.data.Values[s][row], min(row/len(p.rows.times), 1)
				c.Points = append(c.Points, Point{t, y, m, noise.residual(y, m), part == 1})
				all[part].add(y, m, ends)
				each[s][part].add(y, m, ends)
			}
		}
	}
	r.Errors, r.HeldOut = all[0].errors(), all[1].errors()
	for s := range r.Curves {
		r.Curves[s].Errors, r.Curves[s].HeldOut = each[s][0].errors(), each[s][1].errors()
	}
}

func (b *Band) add(low, high float64) { b.Low, b.High = append(b.Low, low), append(b.High, high) }

type errorSum struct {
	count, covered         int
	squares, shares, sized float64
}

func (e *errorSum) add(y, m float64, ends [4]float64) {
	if e.count, e.squares = e.count+1, e.squares+(y-m)*(y-m); y != 0 {
		e.sized, e.shares = e.sized+1, e.shares+math.Abs((y-m)/y)
	}
	if ends[2] <= y && y <= ends[3] {
		e.covered++
	}
}

func (e errorSum) errors() Errors {
	return Errors{e.count, math.Sqrt(e.squares / float64(e.count)), 100 * e.shares / e.sized, e.covered}
}
