package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// readDigits is as many as can be read off a figure's rows.
const readDigits = 3

// moment is "t = 20 days".
func moment(m *dsl.Model, op dsl.Op, t float64) []prose.Part {
	unit := ""
	if m.TimeUnit != "" {
		unit = " " + m.TimeUnit
	}
	return []prose.Part{prose.Math(dsl.Node(op, dsl.Node(dsl.OpTime), doc.Rounded(t, readDigits))), prose.Text(unit)}
}

// peakOf is where a curve is highest, and false if that is at either end.
func peakOf(run figure.Run, q int) (at int, inside bool) {
	values := run.Y[q]
	at = max(slices.Index(values, slices.Max(values)), 0)
	return at, values[at] > 1.001*max(values[0], values[len(values)-1])
}

// peakTime refines the time of a peak by the parabola through its three rows, so that it does not depend on their spacing.
func peakTime(run figure.Run, q, at int) float64 {
	if y := run.Y[q]; at > 0 && at+1 < len(y) && y[at-1]+y[at+1] < 2*y[at] {
		return run.X[at] + (run.X[at+1]-run.X[at-1])/4*(y[at-1]-y[at+1])/(y[at-1]-2*y[at]+y[at+1])
	}
	return run.X[at]
}

// readOff rounds a curve's value, and one that its figure cannot tell from 0 to that.
func readOff(run figure.Run, q, at int) *dsl.Expr {
	if math.Abs(run.Y[q][at]) < 1e-7*slices.Max(run.Y[q]) {
		return dsl.Int(0)
	}
	return doc.Rounded(dsl.Round(run.Y[q][at], readDigits), readDigits)
}

// Course reads a figure of one run: the peak of each watched quantity, and where the solution ends.
func Course(m *dsl.Model, run figure.Run, shown []*dsl.Expr, watched []int) (notes []prose.Note) {
	last := len(run.X) - 1
	var ends []*dsl.Expr
	for _, q := range watched {
		name := dsl.Symbol(shown[q].Name)
		if at, inside := peakOf(run, q); inside {
			notes = append(notes, prose.New("report.course.peak", append(moment(m, dsl.OpAbout, peakTime(run, q, at)), prose.Math(name), prose.Math(readOff(run, q, at)))...))
		} else if at == 0 {
			notes = append(notes, prose.New("report.course.no-rise", prose.Math(name)))
		}
		ends = append(ends, dsl.Node(dsl.OpAbout, name, readOff(run, q, last)))
	}
	key := "report.course.end"
	if portray.IsSettled(run) {
		key = "report.course.settled"
	} else if portray.IsUnsettled(run) {
		key = "report.course.unsettled"
	}
	return append(notes, prose.New(key, append(moment(m, dsl.OpEqual, run.X[last]), prose.Math(ends...))...))
}

// Comparison is the peak of the first quantity in each run, and the end of it and of the counts, under the names given.
func Comparison(m *dsl.Model, runs []figure.Run, names []prose.Note, shown []*dsl.Expr, counts []int) doc.Table {
	name, end := prose.Math(dsl.Symbol(shown[0].Name)), moment(m, dsl.OpEqual, runs[0].X[len(runs[0].X)-1])
	table := doc.Table{Caption: prose.New("report.caption.comparison", name), Header: []prose.Note{
		prose.New("report.column.scenario"), prose.New("report.column.peak", name), prose.New("report.column.when"), prose.New("report.column.end", append(end, name)...),
	}}
	for i, run := range runs {
		at, _ := peakOf(run, 0)
		table.Rows = append(table.Rows, []prose.Note{
			names[i], doc.Math(readOff(run, 0, at)), doc.Math(doc.Rounded(peakTime(run, 0, at), readDigits)), doc.Math(readOff(run, 0, len(run.X)-1)),
		})
	}
	for _, q := range counts {
		table.Header = append(table.Header, prose.New("report.column.end", end[0], end[1], prose.Math(dsl.Symbol(shown[q].Name))))
		for i, run := range runs {
			table.Rows[i] = append(table.Rows[i], doc.Math(readOff(run, q, len(run.X)-1)))
		}
	}
	return table
}

// ScenarioVerdict is R0 and the equilibria at other values than the given ones, in a few sentences.
func ScenarioVerdict(a *numeric.Analysis) (notes []prose.Note) {
	if a.R0 != nil {
		side := [...]string{"below", "at", "above"}[a.R0.Side+1]
		notes = append(notes, prose.New("report.scenario.r0."+side, prose.Math(doc.Value(reproductionSymbol(a.Model), a.R0.Value))))
		notes = append(notes, timeVerdict(a)...)
	}
	for _, e := range a.Equilibria {
		if !e.Family {
			notes = append(notes, prose.New("report.scenario."+kindKey(a, e.Kind)+"."+stabilityKey(e)))
		}
	}
	if len(a.Equilibria) > 0 && !a.Complete && completenessKey(a) != "family" {
		notes = append(notes, prose.New("report.scenario.incomplete"))
	}
	return notes
}
