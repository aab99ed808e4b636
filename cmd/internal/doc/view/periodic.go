package view

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/floats"
)

// mostMultipliers is how many of one spectrum are written out.
const mostMultipliers = 8

// timeVerdict says which R0 a model has whose rates change with time.
func timeVerdict(a *numeric.Analysis) []prose.Note {
	switch p := a.Periodic; {
	case a.FrozenAt != nil:
		return []prose.Note{frozenAt(a.FrozenAt)}
	case p == nil:
		return nil
	case !(math.Abs(p.Averaged-a.R0.Value) > 1e-7*a.R0.Value):
		return []prose.Note{prose.New("periodic.verdict-alone", numberPart(p.Period))}
	}
	notes := []prose.Note{prose.New("periodic.verdict", numberPart(a.Periodic.Period), numberPart(a.Periodic.Averaged))}
	if float64(a.R0.Side)*(a.Periodic.Averaged-1) < -1e-7 {
		notes = append(notes, prose.New("periodic.wrong-side"))
	}
	return notes
}

func frozenAt(time *dsl.Expr) prose.Note {
	return prose.New("frozen.verdict", prose.Math(doc.Equal(dsl.Node(dsl.OpTime), time)))
}

// periodicDefinition says what the periodic R0 is.
func periodicDefinition(a *numeric.Analysis) []doc.Block {
	if !a.Model.IsPeriodic() || a.Split == nil {
		return nil
	}
	m, t := a.Model, dsl.Node(dsl.OpTime)
	r, w := dsl.Symbol(doc.FreeName(m, "rho", "lambda", "kappa")), dsl.Symbol(doc.FreeName(m, "w", "z", "u"))
	of := func(letter string) *dsl.Expr { return dsl.Call(doc.MatrixLetter(m, letter), t) }
	notes := []prose.Note{prose.New("periodic.definition", prose.Math(m.Period), prose.Math(r)).
		Showing(doc.Equal(dsl.Node(dsl.OpRate, w), dsl.Mul(dsl.Sub(dsl.Div(of("F"), r), of("V")), w)))}
	if slices.ContainsFunc(m.Events, func(e dsl.Event) bool { return e.At == nil }) {
		notes = append(notes, prose.New("periodic.pulses"))
	}
	if f := a.PeriodicFormula; f != nil {
		notes = append(notes, prose.New("periodic.scalar").Showing(doc.Equal(of("F"), f.F), doc.Equal(of("V"), f.V)))
	}
	return []doc.Block{doc.Say(notes...)}
}

// periodicFormula is the periodic R0 as a formula, if it has one, and its value.
func periodicFormula(a *numeric.Analysis) (blocks []doc.Block) {
	r0 := reproductionSymbol(a.Model)
	if f := a.PeriodicFormula; f != nil && f.R0 != nil {
		notes := []prose.Note{prose.New("periodic.closed").Showing(doc.Equal(r0, f.R0))}
		for _, mean := range f.Means {
			notes = append(notes, prose.New("periodic.mean", prose.Math(mean.Symbol), prose.Math(mean.Of)))
		}
		blocks = append(blocks, doc.Say(notes...))
	}
	if a.Periodic == nil {
		return blocks
	}
	notes := []prose.Note{prose.New("periodic.value", prose.Math(dsl.Node(dsl.OpAbout, r0, doc.Rounded(a.R0.Value, 8))))}
	if averaged := a.Periodic.Averaged; math.Abs(averaged-a.R0.Value) <= 1e-7*averaged {
		notes = append(notes, prose.New("periodic.averaged-same"))
	} else if !math.IsNaN(averaged) {
		notes = append(notes, prose.New("periodic.averaged", prose.Math(doc.Rounded(averaged, 8))))
	}
	return append(blocks, doc.Say(notes...))
}

// DiseaseFreeSolution shows the periodic solution along which R0 is taken.
func DiseaseFreeSolution(a *numeric.Analysis) []doc.Block {
	if a.Periodic == nil {
		return nil
	}
	return periodicSolution(a, prose.New("periodic.free"), a.Periodic.DiseaseFree, a.R0.Side)
}

// PeriodicSolutions shows the disease-free and endemic solutions, and where the initial state leads.
func PeriodicSolutions(a *numeric.Analysis) []doc.Block {
	p, blocks := a.Periodic, DiseaseFreeSolution(a)
	if p == nil || !p.Searched {
		return blocks
	}
	for _, s := range p.Endemic {
		blocks = append(blocks, periodicSolution(a, prose.New("periodic.endemic"), s, growthSide(s))...)
	}
	if len(p.Endemic) > 0 {
		blocks = append(blocks, doc.Say(prose.New("periodic.searched")))
	} else {
		blocks = append(blocks, doc.Say(prose.New("periodic.none")))
	}
	if p.LongRun == nil {
		return blocks
	}
	blocks = append(blocks, doc.Subsection(prose.New("periodic.long-run")), doc.Say(longRun(*p.LongRun)...))
	if s := p.LongRun.Solution; s != nil && s.Turns > 1 {
		blocks = append(blocks, periodicSolution(a, prose.New("periodic.endemic"), *s, -1)[1:]...)
	}
	return blocks
}

func growthSide(s numeric.PeriodicSolution) int {
	if math.Abs(s.Growth()) < 1e-7 {
		return 0
	}
	return cmp.Compare(s.Growth(), 0)
}

func longRun(r numeric.LongRun) []prose.Note {
	exponent, periods := prose.Math(doc.Rounded(r.Exponent, 4)), len(r.States)
	estimate := prose.New("periodic.exponent-estimate", prose.Count(periods), prose.Math(doc.Rounded(r.Exponent, 3)), prose.Math(doc.Rounded(r.Error, 2)))
	switch {
	case r.DiesOut:
		return []prose.Note{prose.New("periodic.dies-out"), prose.New("periodic.exponent", exponent)}
	case r.Solution != nil && r.Solution.Turns == 1:
		return []prose.Note{prose.New("periodic.settles"), prose.New("periodic.exponent", exponent)}
	case r.Solution != nil:
		return []prose.Note{prose.New("periodic.settles-longer", prose.Count(r.Solution.Turns)), prose.New("periodic.exponent", exponent)}
	case r.Chaotic:
		return []prose.Note{prose.New("periodic.chaotic"), estimate}
	case math.IsNaN(r.Exponent):
		return []prose.Note{prose.New("periodic.unsettled", prose.Count(2*periods))}
	}
	return []prose.Note{prose.New("periodic.unsettled", prose.Count(2*periods)), estimate}
}

func periodicSolution(a *numeric.Analysis, title prose.Note, s numeric.PeriodicSolution, side int) []doc.Block {
	const mostRows = 24
	table := doc.Table{Caption: title, Header: []prose.Note{
		prose.New("view.column.compartment"), prose.New("periodic.start"), prose.New("periodic.least"), prose.New("periodic.average"), prose.New("periodic.greatest"),
	}}
	var counts []*dsl.Expr
	for i, x := range s.State {
		if math.IsNaN(x) {
			counts = append(counts, a.Model.Compartment(i))
		} else {
			table.Rows = append(table.Rows, lists.Map([]*dsl.Expr{
				a.Model.Compartment(i), doc.Number(x), doc.Rounded(s.Low[i], 4), doc.Rounded(s.Mean[i], 4), doc.Rounded(s.High[i], 4),
			}, func(e *dsl.Expr) prose.Note { return doc.Math(e) }))
		}
	}
	verdict := [...]string{"periodic.is-stable", "periodic.is-neutral", "periodic.is-unstable"}[side+1]
	notes := []prose.Note{prose.New(verdict, numberPart(float64(s.Turns)*a.Periodic.Period))}
	notes = slices.Concat(notes, multipliers("periodic.multipliers-outer", s.Outer), multipliers("periodic.multipliers-inner", s.Inner))
	if slices.ContainsFunc(s.Inner.Multipliers, func(z complex128) bool { return cmplx.Abs(z-1) < 1e-6 }) && side != 0 {
		notes = append(notes, prose.New("periodic.neutral"))
	}
	if counts != nil {
		notes = append(notes, prose.New("periodic.counts", abridged(counts)))
	}
	if len(table.Rows) > mostRows {
		notes, table.Rows = append(notes, prose.New("periodic.first-rows", prose.Count(mostRows), prose.Count(len(table.Rows)))), table.Rows[:mostRows]
	}
	return []doc.Block{doc.Subsection(title), doc.Say(notes...), table}
}

func multipliers(key string, s numeric.FloquetSpectrum) []prose.Note {
	values := lists.Map(s.Multipliers[:min(len(s.Multipliers), mostMultipliers)], func(z complex128) *dsl.Expr {
		digits := min(6, 8+int(math.Log10(cmplx.Abs(z))-max(s.Growth, 0)/math.Ln10)) // the error is that of the largest
		rounded := func(x float64) float64 { return dsl.Round(x, max(digits, 2)) }
		return complexNumber(complex(rounded(real(z)), rounded(imag(z))))
	})
	if math.Abs(s.Growth) > 700 && !math.IsInf(s.Growth, 0) && len(values) > 0 {
		values = []*dsl.Expr{dsl.Call("exp", doc.Number(s.Growth))}
	}
	if len(values) == 0 && s.Lost > 0 {
		return []prose.Note{prose.New(key + "-tiny")}
	} else if len(values) == 0 {
		return nil
	}
	notes := []prose.Note{prose.New(key, prose.Math(values...))}
	if len(s.Multipliers)+s.Lost > len(values) {
		notes = append(notes, prose.New("periodic.multipliers-more"))
	}
	return notes
}

// PeriodicFigure draws one period of the solutions, for the compartments that vary. It is false if none does.
func PeriodicFigure(a *numeric.Analysis, language prose.Language) (figure.Lines, bool) {
	const mostPanels = 6
	names, solutions := typeset.For(a.Model), append([]numeric.PeriodicSolution{a.Periodic.DiseaseFree}, a.Periodic.Endemic...)
	drawn := figure.Lines{X: figure.Axis{Label: portray.TimeLabel(a.Model, language)}}
	var shown []int
	for i, c := range a.Model.Compartments {
		if len(shown) < mostPanels && slices.ContainsFunc(solutions, func(s numeric.PeriodicSolution) bool { return s.High[i]-s.Low[i] > 1e-6*s.High[i] }) {
			shown, drawn.Quantities = append(shown, i), append(drawn.Quantities, figure.Quantity{Name: canvas.Name(names, c.Name)})
		}
	}
	for k, s := range solutions {
		name := prose.New("periodic.endemic-numbered", prose.Count(k))
		switch {
		case k == 0 && len(solutions) > 1 && floats.EqualApprox(lists.Map(shown, func(i int) float64 { return s.Low[i] }), lists.Map(shown, func(i int) float64 { return s.High[i] }), 1e-6):
			continue // a constant would only flatten the others
		case k == 0:
			name = prose.New("periodic.free-name")
		case len(solutions) == 2:
			name = prose.New("periodic.endemic-name")
		}
		drawn.Runs = append(drawn.Runs, figure.Run{
			Name: canvas.Sentence(names, name, language), X: s.Times,
			Y: lists.Map(shown, func(i int) []float64 { return lists.Map(s.States, func(state []float64) float64 { return state[i] }) }),
		})
	}
	drawn.Layout = figure.Panels
	return drawn, shown != nil
}
