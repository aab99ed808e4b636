package view

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"gonum.org/v1/gonum/stat"
)

// Indices is a global sensitivity analysis.
type Indices struct {
	Inputs  []*design.Axis
	Samples int
	Seed    uint64
	Times   []float64 // of OverTime
	Columns []ColumnIndices
}

// ColumnIndices has an estimate for each input, or nil where that kind was not computed.
type ColumnIndices struct {
	batch.Result
	Values             []float64 // of the samples that had one, ascending; from PRCC alone
	PRCC, First, Total []sensitivity.Estimate
	OverTime           [][]float64 // the PRCC, by input and then by time
}

type indexKind struct {
	key       string
	estimates []sensitivity.Estimate
}

func (c ColumnIndices) kinds() (all []indexKind) {
	for _, kind := range []indexKind{{"prcc", c.PRCC}, {"first", c.First}, {"total", c.Total}} {
		if kind.estimates != nil {
			all = append(all, kind)
		}
	}
	return all
}

func (c ColumnIndices) isThreshold() bool { return c.IsR0() && len(c.Values) > 0 }

func (c ColumnIndices) aboveOne() float64 {
	atMostOne, _ := slices.BinarySearch(c.Values, math.Nextafter(1, 2))
	return 1 - float64(atMostOne)/float64(len(c.Values))
}

func (c ColumnIndices) pValue(e sensitivity.Estimate) float64 {
	return sensitivity.PValue(e.Value, len(c.Values), len(c.PRCC))
}

// An index's error is absolute, so it has a fixed number of decimals.
const indexDecimals = 3

func fromTo(low, high *dsl.Expr) prose.Note {
	return prose.New("sensitivity.between", prose.Math(low), prose.Math(high))
}

// GlobalSensitivity shows each column's indices, beside the inputs' distributions.
func GlobalSensitivity(m *dsl.Model, g Indices) (blocks []doc.Block) {
	for i, c := range g.Columns {
		if c.kinds() != nil {
			blocks = append(append(blocks, doc.Subsection(prose.New("sensitivity.global", prose.Text(c.Name)))), IndicesOf(m, g, i)...)
		}
	}
	return blocks
}

// IndicesOf shows the indices of column i.
func IndicesOf(m *dsl.Model, g Indices, i int) (blocks []doc.Block) {
	c, name := g.Columns[i], prose.Text(g.Columns[i].Name)
	if c.IsR0() {
		name = prose.Math(reproductionSymbol(m))
	}
	if c.PRCC != nil {
		table := g.table(prose.New("sensitivity.caption.prcc", name), true, indexKind{"prcc", c.PRCC})
		table.Header = append(table.Header, prose.New("sensitivity.p"))
		for j, e := range c.PRCC {
			p := prose.New("sensitivity.below-p", prose.Math(doc.Fixed(0.001, 3)))
			if c.pValue(e) >= 0.001 {
				p = doc.Math(doc.Fixed(c.pValue(e), 3))
			}
			table.Rows[j] = append(table.Rows[j], p)
		}
		blocks = append(blocks, doc.Say(prose.New("sensitivity.prcc-meaning", prose.Count(len(c.Values)))), table, doc.Say(c.spread(name)...))
	}
	if c.PRCC == nil && i == 0 {
		blocks = append(blocks, g.table(prose.New("sensitivity.caption.ranges"), true))
	}
	if c.First != nil {
		blocks = append(blocks, doc.Say(prose.New("sensitivity.sobol-meaning", prose.Count(g.Samples))),
			g.table(prose.New("sensitivity.caption.sobol", name), false, indexKind{"first", c.First}, indexKind{"total", c.Total}))
	}
	return blocks
}

func (g Indices) table(caption prose.Note, withRanges bool, kinds ...indexKind) doc.Table {
	t := doc.Table{Caption: caption, Header: []prose.Note{prose.New("sensitivity.parameter"), prose.New("sensitivity.sampled")}}
	for _, input := range g.Inputs {
		var sampled prose.Note
		if withRanges && strings.Count(input.Text, ":") == 1 {
			sampled = fromTo(doc.Rounded(input.Low, 3), doc.Rounded(input.High, 3))
		} else if withRanges {
			sampled = doc.Words(input.Text)
		}
		t.Rows = append(t.Rows, []prose.Note{doc.Math(dsl.Symbol(input.Name)), sampled})
	}
	for _, kind := range kinds {
		t.Header = append(t.Header, prose.New("sensitivity."+kind.key), prose.New("sensitivity.interval"))
		for j, e := range kind.estimates {
			t.Rows[j] = append(t.Rows[j], doc.Math(doc.Fixed(e.Value, indexDecimals)), fromTo(doc.Fixed(e.Low, indexDecimals), doc.Fixed(e.High, indexDecimals)))
		}
	}
	return withoutEmptyColumns(t)
}

func (c ColumnIndices) spread(name prose.Part) []prose.Note {
	quantile := func(p float64) prose.Part {
		return prose.Math(doc.Rounded(stat.Quantile(p, stat.Empirical, c.Values, nil), 3))
	}
	notes := []prose.Note{prose.New("sensitivity.spread", name, quantile(0.5), quantile(0.025), quantile(0.975))}
	if c.isThreshold() {
		notes = append(notes, prose.New("sensitivity.above-one", name, prose.Math(doc.Fixed(100*c.aboveOne(), 1))))
	}
	return notes
}

// StrongestCorrelations reads the figure of the first column's PRCC.
func StrongestCorrelations(g Indices, drawn prose.Part) prose.Note {
	order := byInfluence(lists.Map(g.Columns[0].PRCC, func(e sensitivity.Estimate) float64 { return e.Value }))
	return prose.New("report.prcc", drawn, prose.Math(lists.Map(order[:min(len(order), 3)], func(j int) *dsl.Expr { return dsl.Symbol(g.Inputs[j].Name) })...))
}
