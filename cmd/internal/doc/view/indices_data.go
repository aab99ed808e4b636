package view

import (
	"math"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// IndicesData is the JSON of a global sensitivity analysis.
type IndicesData struct {
	Inputs     Object[string]            `json:"inputs"`
	Samples    int                       `json:"samples"`
	Seed       uint64                    `json:"seed"`
	Confidence float64                   `json:"confidence"`
	Times      []Number                  `json:"times"`
	Columns    Object[columnIndicesData] `json:"columns"`
}

type columnIndicesData struct {
	PRCC     *Object[estimateData] `json:"prcc"`
	PValues  *Object[Number]       `json:"p_values"`
	OverTime *Object[[]Number]     `json:"prcc_over_time"`
	First    *Object[estimateData] `json:"sobol_first"`
	Total    *Object[estimateData] `json:"sobol_total"`
	AboveOne Number                `json:"share_above_one"`
}

type estimateData struct {
	Value Number `json:"value"`
	Low   Number `json:"low"`
	High  Number `json:"high"`
}

// byInput is nil where nothing was computed.
func byInput[From, To any](g Indices, values []From, convert func(From) To) *Object[To] {
	if values == nil {
		return nil
	}
	var object Object[To]
	for j, value := range values {
		object = append(object, Member[To]{g.Inputs[j].Name, convert(value)})
	}
	return &object
}

// GlobalSensitivityJSON has null for a kind of index that was not computed.
func GlobalSensitivityJSON(g Indices) IndicesData {
	estimate := func(e sensitivity.Estimate) estimateData {
		return estimateData{Number(e.Value), Number(e.Low), Number(e.High)}
	}
	data := IndicesData{Samples: g.Samples, Seed: g.Seed, Confidence: sensitivity.Confidence, Times: Numbers(g.Times)}
	for _, input := range g.Inputs {
		data.Inputs = append(data.Inputs, Member[string]{input.Name, input.Text})
	}
	for _, c := range g.Columns {
		column := columnIndicesData{
			PRCC: byInput(g, c.PRCC, estimate), First: byInput(g, c.First, estimate), Total: byInput(g, c.Total, estimate),
			PValues:  byInput(g, c.PRCC, func(e sensitivity.Estimate) Number { return Number(c.pValue(e)) }),
			OverTime: byInput(g, c.OverTime, Numbers), AboveOne: Number(math.NaN()),
		}
		if c.isThreshold() {
			column.AboveOne = Number(c.aboveOne())
		}
		data.Columns = append(data.Columns, Member[columnIndicesData]{c.Name, column})
	}
	return data
}

// GlobalSensitivityFigure has a panel for each kind of index of each column.
func GlobalSensitivityFigure(m *dsl.Model, g Indices, language prose.Language) (chart figure.Tornado) {
	names := typeset.For(m)
	for _, input := range g.Inputs {
		chart.Names = append(chart.Names, canvas.Name(names, input.Name))
	}
	for _, c := range g.Columns {
		for _, kind := range c.kinds() {
			measure := figure.Measure{
				Name:   canvas.Sentence(names, prose.New("sensitivity."+kind.key), language),
				Values: lists.Map(kind.estimates, func(e sensitivity.Estimate) float64 { return e.Value }),
				Low:    lists.Map(kind.estimates, func(e sensitivity.Estimate) float64 { return e.Low }),
				High:   lists.Map(kind.estimates, func(e sensitivity.Estimate) float64 { return e.High }),
			}
			if label := portray.ResultLabel(m, c.Result, language); len(g.Columns) > 1 {
				measure.Of = label
			} else {
				measure.Name = canvas.Join(measure.Name, canvas.Words(", "), label)
			}
			chart.Measures = append(chart.Measures, measure)
		}
	}
	return chart
}

// SpreadFigure is the histogram of each column. That of R0 says how much of it lies above 1.
func SpreadFigure(m *dsl.Model, g Indices, language prose.Language) (drawn figure.Histograms) {
	for _, c := range g.Columns {
		h := figure.Binned(figure.Axis{Label: portray.ResultLabel(m, c.Result, language)}, c.Values)
		if c.isThreshold() {
			chance := doc.Equal(dsl.Call("P", dsl.Node(dsl.OpGreater, reproductionSymbol(m), dsl.Int(1))), doc.Fixed(c.aboveOne(), 3))
			h.Line = figure.Level{Y: 1, Name: canvas.Join(h.X.Label, canvas.Words(" = 1; "), canvas.Formula(nil, chance))}
		}
		drawn.Panels = append(drawn.Panels, h)
	}
	return drawn
}

// OverTimeFigure has a panel for each column, with a curve for each of the inputs that matter most.
func OverTimeFigure(m *dsl.Model, g Indices, language prose.Language) figure.Lines {
	const mostCurves = 8
	names, strength := typeset.For(m), make([]float64, len(g.Inputs))
	drawn := figure.Lines{X: figure.Axis{Label: portray.TimeLabel(m, language)}, Layout: figure.Panels}
	runs := make([]figure.Run, len(g.Inputs))
	for _, c := range g.Columns {
		meaning := portray.ResultLabel(m, c.Result, language)
		if name, isLevel := strings.CutPrefix(c.Formula.Name, "final."); isLevel { // it is taken at each time
			meaning = canvas.Join(canvas.Name(names, name), canvas.Words("("), canvas.Name(nil, "t"), canvas.Words(")"))
		}
		drawn.Quantities = append(drawn.Quantities, figure.Quantity{Name: canvas.Words("PRCC"), Meaning: meaning})
		for j, course := range c.OverTime {
			runs[j] = figure.Run{Name: canvas.Name(names, g.Inputs[j].Name), X: g.Times, Y: append(runs[j].Y, course)}
			for _, value := range course {
				if !math.IsNaN(value) {
					strength[j] = max(strength[j], math.Abs(value))
				}
			}
		}
	}
	order := byInfluence(strength)
	if drawn.Runs = lists.Map(order[:min(len(order), mostCurves)], func(j int) figure.Run { return runs[j] }); len(order) > mostCurves {
		drawn.Remark = canvas.Sentence(nil, prose.New("figure.largest", prose.Count(mostCurves), prose.Count(len(order))), language)
	}
	return drawn
}
