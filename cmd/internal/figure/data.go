package figure

import (
	"bytes"
	"encoding/csv"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

// records is a figure's data in long form: a row for each point.
type records [][]string

// tabled is a figure that can list what it shows.
type tabled interface{ table() records }

// Data is what a figure shows, as CSV.
func Data(f Figure) ([]byte, error) {
	source, ok := f.(tabled)
	if !ok {
		return nil, errors.New("this figure's data are in the command's JSON")
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(source.table())
	return out.Bytes(), err
}

// cell is a label as text that no spreadsheet takes for a formula.
func cell(l canvas.Label) string {
	text := l.Plain()
	if strings.IndexAny(text, "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// add gives a row for each place in the columns, which are all as long.
func (r *records) add(names []string, columns ...[]float64) {
	for i := range columns[0] {
		row := append([]string{}, names...)
		for _, column := range columns {
			if row = append(row, ""); i < len(column) && !math.IsNaN(column[i]) {
				row[len(row)-1] = strconv.FormatFloat(column[i], 'g', -1, 64)
			}
		}
		*r = append(*r, row)
	}
}

func (f Lines) table() records {
	r := records{{"series", cell(f.X.Label)}}
	for _, q := range f.Quantities {
		r[0] = append(r[0], cell(q.Name))
	}
	for _, run := range f.Runs {
		r.add([]string{cell(run.Name)}, append([][]float64{run.X}, run.Y...)...)
	}
	return r
}

func (f HeatMap) table() records {
	r, n := records{{cell(f.X.Label), cell(f.Y.Label), cell(f.Value.Label), "R0"}}, len(f.Grid.Y)
	for k := range len(f.Grid.X) * n {
		r.add(nil, f.Grid.X[k/n:k/n+1], f.Grid.Y[k%n:], f.Grid.Values[min(k, len(f.Grid.Values)):], f.R0[min(k, len(f.R0)):])
	}
	return r
}

func (f Tornado) table() records {
	r := records{{"output", "index", "parameter", "value", "low", "high"}}
	for _, m := range f.Measures {
		for i, name := range f.Names {
			r.add([]string{cell(m.Of), cell(m.Name), cell(name)}, m.Values[i:i+1], m.Low[min(i, len(m.Low)):], m.High[min(i, len(m.High)):])
		}
	}
	return r
}

func (f Portrait) table() records {
	r := records{{"series", "part", cell(f.X.Label), cell(f.Y.Label)}}
	for i, orbit := range f.Orbits {
		r.add([]string{"solution", strconv.Itoa(i + 1)}, orbit.X, orbit.Y)
	}
	for _, nullcline := range f.Nullclines {
		for i, c := range nullcline.Curves {
			r.add([]string{cell(nullcline.Name), strconv.Itoa(i + 1)}, c.X, c.Y)
		}
	}
	for i, e := range f.Equilibria {
		r.add([]string{e.Stability + " equilibrium", strconv.Itoa(i + 1)}, []float64{e.X}, []float64{e.Y})
	}
	return r
}

func (f Bifurcation) table() records {
	r := records{{"series", "part", cell(f.X.Label), cell(f.Y.Label), "high"}}
	for i, b := range f.Branches {
		for k := range b.X {
			r.add([]string{b.Stability[min(k, len(b.Stability)-1)], strconv.Itoa(i + 1)}, b.X[k:k+1], b.Y[k:], nil)
		}
	}
	for i, p := range f.Points {
		r.add([]string{p.Kind, strconv.Itoa(i + 1)}, []float64{p.X}, []float64{p.Y}, nil)
	}
	for i, c := range f.Cycles {
		r.add([]string{"stable cycles", strconv.Itoa(i + 1)}, c.X, c.Low, c.High)
	}
	for i, c := range f.Unstable {
		r.add([]string{"unstable cycles", strconv.Itoa(i + 1)}, c.X, c.Low, c.High)
	}
	return r
}

func (f Bands) table() records {
	r := records{{"panel", "series", "x", "y", "high"}}
	for _, p := range f.Panels {
		for _, band := range p.Bands {
			r.add([]string{cell(p.Y.Label), cell(band.Name)}, band.X, band.Low, band.High)
		}
		for _, list := range [][]Points{p.Paths, p.Curves, p.Marks} {
			for _, points := range list {
				r.add([]string{cell(p.Y.Label), cell(points.Name)}, points.X, points.Y, nil)
			}
		}
	}
	return r
}

func (f Histograms) table() records {
	r := records{{"quantity", "share", "from", "to"}}
	for _, h := range f.Panels {
		r.add([]string{cell(h.X.Label)}, h.Shares, h.Edges, h.Edges[min(1, len(h.Edges)):])
	}
	return r
}
