package view

import (
	"math/big"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Indices is a global sensitivity analysis.
type Indices struct {
	Inputs, Distributions []string
	Samples               int
	Seed                  uint64
	Columns               []ColumnIndices
}

// ColumnIndices has an estimate for each input, or nil where that kind was not computed.
type ColumnIndices struct {
	Name               string
	Used               int // the samples that had a value, for PRCC
	PRCC, First, Total []sensitivity.Estimate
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

// threeDecimals suits an index, whose error is absolute.
func threeDecimals(x float64) *dsl.Expr {
	if x <= -0.0005 {
		return dsl.Neg(threeDecimals(-x))
	}
	text := strconv.FormatFloat(max(x, 0), 'f', 3, 64)
	value, ok := new(big.Rat).SetString(text)
	if !ok {
		return doc.Number(x)
	}
	return &dsl.Expr{Op: dsl.OpNumber, Name: text, Value: value}
}

// GlobalSensitivity shows the inputs' distributions, then each column's indices.
func GlobalSensitivity(g Indices) []doc.Block {
	inputs := doc.Table{Header: []prose.Note{prose.New("sensitivity.parameter"), prose.New("sensitivity.sampled")}}
	for j, name := range g.Inputs {
		inputs.Rows = append(inputs.Rows, []prose.Note{doc.Math(dsl.Symbol(name)), doc.Words(g.Distributions[j])})
	}
	table := func(kinds ...indexKind) doc.Table {
		t := doc.Table{Header: []prose.Note{prose.New("sensitivity.parameter")}, Rows: make([][]prose.Note, len(g.Inputs))}
		for j, name := range g.Inputs {
			t.Rows[j] = []prose.Note{doc.Math(dsl.Symbol(name))}
		}
		for _, kind := range kinds {
			t.Header = append(t.Header, prose.New("sensitivity."+kind.key), prose.New("sensitivity.interval"))
			for j, e := range kind.estimates {
				t.Rows[j] = append(t.Rows[j], doc.Math(threeDecimals(e.Value)),
					prose.New("sensitivity.between", prose.Math(threeDecimals(e.Low)), prose.Math(threeDecimals(e.High))))
			}
		}
		return t
	}
	blocks := []doc.Block{inputs}
	for _, c := range g.Columns {
		if c.kinds() != nil {
			blocks = append(blocks, doc.Subsection(prose.New("sensitivity.global", prose.Text(c.Name))))
		}
		if c.PRCC != nil {
			blocks = append(blocks, doc.Say(prose.New("sensitivity.prcc-meaning", prose.Count(c.Used))), table(indexKind{"prcc", c.PRCC}))
		}
		if c.First != nil {
			blocks = append(blocks, doc.Say(prose.New("sensitivity.sobol-meaning", prose.Count(g.Samples))),
				table(indexKind{"first", c.First}, indexKind{"total", c.Total}))
		}
	}
	return blocks
}

// IndicesData is the JSON of a global sensitivity analysis.
type IndicesData struct {
	Inputs     Object[string]            `json:"inputs"`
	Samples    int                       `json:"samples"`
	Seed       uint64                    `json:"seed"`
	Confidence float64                   `json:"confidence"`
	Columns    Object[columnIndicesData] `json:"columns"`
}

type columnIndicesData struct {
	PRCC  *Object[estimateData] `json:"prcc"`
	First *Object[estimateData] `json:"sobol_first"`
	Total *Object[estimateData] `json:"sobol_total"`
}

type estimateData struct {
	Value Number `json:"value"`
	Low   Number `json:"low"`
	High  Number `json:"high"`
}

// GlobalSensitivityJSON has null for a kind of index that was not computed.
func GlobalSensitivityJSON(g Indices) IndicesData {
	byInput := func(estimates []sensitivity.Estimate) *Object[estimateData] {
		if estimates == nil {
			return nil
		}
		var object Object[estimateData]
		for j, e := range estimates {
			object = append(object, Member[estimateData]{g.Inputs[j], estimateData{Number(e.Value), Number(e.Low), Number(e.High)}})
		}
		return &object
	}
	data := IndicesData{Samples: g.Samples, Seed: g.Seed, Confidence: sensitivity.Confidence}
	for j, name := range g.Inputs {
		data.Inputs = append(data.Inputs, Member[string]{name, g.Distributions[j]})
	}
	data.Columns = each(g.Columns, func(c ColumnIndices) Member[columnIndicesData] {
		return Member[columnIndicesData]{c.Name, columnIndicesData{byInput(c.PRCC), byInput(c.First), byInput(c.Total)}}
	})
	return data
}

// GlobalSensitivityFigure has a panel for each kind of index of the first column that has any.
func GlobalSensitivityFigure(m *dsl.Model, g Indices, language prose.Language) figure.Tornado {
	names := typeset.For(m)
	chart := figure.Tornado{Names: each(g.Inputs, func(name string) canvas.Label { return canvas.Name(names, name) })}
	for _, c := range g.Columns {
		for _, kind := range c.kinds() {
			chart.Measures = append(chart.Measures, figure.Measure{
				Name:   canvas.Sentence(names, prose.New("sensitivity."+kind.key), language),
				Values: each(kind.estimates, func(e sensitivity.Estimate) float64 { return e.Value }),
				Low:    each(kind.estimates, func(e sensitivity.Estimate) float64 { return e.Low }),
				High:   each(kind.estimates, func(e sensitivity.Estimate) float64 { return e.High }),
			})
		}
		if chart.Measures != nil {
			break
		}
	}
	return chart
}
