package view

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/chance"
)

// NoiseTerms shows what the noise lines add to the equations.
func NoiseTerms(m *dsl.Model, processes [][]dsl.Assignment) []doc.Block {
	sums, names := map[int]*dsl.Expr{}, []*dsl.Expr{}
	for k, process := range processes {
		name := "W_" + strconv.Itoa(k+1)
		names = append(names, dsl.Symbol(name))
		for _, term := range process {
			i, added := term.Target.Index, dsl.Mul(term.Value, dsl.Symbol(`\mathrm{d}`+name))
			if sums[i] != nil {
				added = dsl.Add(sums[i], added)
			}
			sums[i] = added
		}
	}
	table := doc.Table{Header: []prose.Note{prose.New("chance.column.quantity"), prose.New("chance.noise.terms")}, Caption: prose.New("chance.section.noise")}
	for i := range m.Compartments {
		if sums[i] != nil {
			table.Rows = append(table.Rows, []prose.Note{doc.Math(m.Compartment(i)), doc.Math(sums[i])})
		}
	}
	return []doc.Block{doc.Say(prose.New("chance.noise", prose.Math(names...))), table}
}

// NoiseThreshold shows the threshold of a model with environmental noise.
func NoiseThreshold(m *dsl.Model, t *chance.Threshold) []doc.Block {
	growth, r0 := dsl.Symbol("lambda_s"), dsl.Symbol("R_s")
	if m.Lookup(growth.Name) != nil || m.Lookup(r0.Name) != nil {
		growth, r0 = dsl.Symbol("lambda_noise"), dsl.Symbol("R_noise")
	}
	notes := []prose.Note{prose.New("chance.threshold", prose.Math(t.Infected), prose.Math(growth), prose.Math(r0))}
	if t.R0 != nil {
		notes[0] = notes[0].Showing(doc.Equal(growth, t.Growth), doc.Equal(r0, t.R0))
	}
	if t.Averaged {
		notes = append(notes, prose.New("chance.threshold.averaged"))
	}
	if values := prose.Math(doc.Value(growth, t.GrowthValue), doc.Value(r0, t.R0Value)); t.GrowthValue < 0 {
		notes = append(notes, prose.New("chance.threshold.dies", values))
	} else if t.GrowthValue >= 0 {
		notes = append(notes, prose.New("chance.threshold.grows", values))
	}
	return []doc.Block{doc.Say(notes...)}
}

// Extinction shows the branching process and its probabilities.
func Extinction(m *dsl.Model, e *chance.Extinction) []doc.Block {
	const mostListed = 40
	notes := []prose.Note{prose.New("chance.extinction.branching")}
	if e.Varying {
		notes = append(notes, prose.New("chance.extinction.varying"))
	}
	if e.Generating != nil {
		var functions []*dsl.Expr
		for j, f := range withRatesNamed(m, e.Generating) {
			functions = append(functions, doc.Equal(dsl.Symbol("f"+e.Unknowns[j].Name[1:]), f))
		}
		notes = append(notes, prose.New("chance.extinction.generating", abridged(e.Unknowns)).Showing(functions...))
		if e.Formulas == nil {
			notes = append(notes, prose.New("chance.extinction.noFormula"))
		}
	}
	if e.Formulas != nil {
		formulas := lists.Map(slices.DeleteFunc(dsl.Definitions(e.Formulas...), func(name *dsl.Expr) bool { return !slices.Contains(e.Formulas, name) }), doc.Define)
		if e.Formula != nil && !e.Formula.IsInt(1) {
			formulas = append(formulas, doc.Equal(dsl.Symbol("P_ext"), e.Formula))
		}
		notes = append(notes, prose.New("chance.extinction.formulas").Showing(formulas...))
		if e.Formula != nil && !e.Formula.IsInt(1) {
			notes = append(notes, prose.New("chance.extinction.whole", prose.Math(dsl.Symbol("P_ext"))))
		}
		notes = append(notes, prose.New("chance.extinction.regime"))
	}
	blocks := []doc.Block{doc.Say(notes...)}
	if !math.IsNaN(e.Each[0]) && len(e.Each) <= mostListed {
		table := doc.Table{
			Header: []prose.Note{prose.New("chance.extinction.from"), prose.New("chance.extinction.probability")}, Caption: prose.New("chance.caption.extinction"),
		}
		for j, q := range e.Each {
			table.Rows = append(table.Rows, []prose.Note{doc.Math(e.Infected[j]), doc.Math(doc.Number(q))})
		}
		blocks = append(blocks, doc.Say(prose.New("chance.extinction.each")), table)
	}
	if e.Probability == 0 && slices.Min(e.Each) > 0 { // a power of those is too small for a float, but is not 0
		blocks = append(blocks, doc.Say(prose.New("chance.extinction.negligible")))
	} else if !math.IsNaN(e.Probability) {
		blocks = append(blocks, doc.Say(prose.New("chance.extinction.result", prose.Math(doc.Number(e.Probability)), prose.Math(doc.Number(1-e.Probability)))))
	}
	return blocks
}

// withRatesNamed names the rates that are fractions, in generating functions: each is a sum over its value at 1.
func withRatesNamed(m *dsl.Model, functions []*dsl.Expr) []*dsl.Expr {
	letter, count := doc.FreeName(m, "chi", "eta", "zeta", "nu"), 0
	var name func(*dsl.Expr) *dsl.Expr
	name = func(e *dsl.Expr) *dsl.Expr {
		if e.Contains(dsl.OpSymbol) {
			return e.WithArgs(name)
		} else if !strings.Contains(e.String(), "/") {
			return e
		}
		count++
		return dsl.Named(letter+"_"+strconv.Itoa(count), e)
	}
	atOne := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpSymbol || e.Op == dsl.OpPow && e.Args[0].IsInt(1) {
			return dsl.Int(1)
		}
		return e.Folded()
	})
	return lists.Map(functions, func(f *dsl.Expr) *dsl.Expr {
		if f.Op != dsl.OpDiv || !strings.Contains(f.Args[0].String(), "/") {
			return f
		}
		sum := name(f.Args[0])
		return dsl.Div(sum, dsl.Add(atOne(sum).Summands()...))
	})
}

// withError rounds an estimate to the second digit of its error.
func withError(e chance.Estimate) (value, spread prose.Part) {
	if !(e.Error > 1e-9 && e.Error < 1e9) {
		return prose.Math(doc.Number(e.Value)), prose.Math(doc.Rounded(e.Error, 2))
	}
	decimals := max(1-int(math.Floor(math.Log10(e.Error))), 0)
	return prose.Math(doc.Fixed(e.Value, decimals)), prose.Math(doc.Fixed(e.Error, decimals))
}

func spreadRow(name prose.Note, s chance.Spread) []prose.Note {
	return append([]prose.Note{name}, lists.Map([]chance.Estimate{s.Mean, s.SD, s.Quantiles[0], s.Quantiles[2], s.Quantiles[4]}, func(e chance.Estimate) prose.Note {
		value, spread := withError(e)
		if !(e.Error > 0) {
			return doc.Math(doc.Number(e.Value))
		}
		return prose.Note{Key: "{0} ± {1}", Args: []prose.Part{value, spread}}
	})...)
}

type outcome struct {
	name prose.Note
	chance.Spread
}

func outcomes(s *chance.Summary) []outcome {
	all := []outcome{{prose.New("chance.infections"), s.Infections}, {prose.New("chance.peak"), s.Peak}, {prose.New("chance.lifetime"), s.Extinction}}
	return slices.DeleteFunc(all, func(o outcome) bool { return math.IsNaN(o.Mean.Value) })
}

// Runs shows how random runs end.
func Runs(p *chance.Process, s *chance.Summary, detail Detail) []doc.Block {
	mostListed := 40
	if detail == Paper && len(p.Columns) > largestShown {
		mostListed = 0
	}
	notes := []prose.Note{prose.New("chance.method."+string(p.Method), prose.Count(s.Runs), prose.Math(doc.Value(dsl.Node(dsl.OpTime), s.Times[len(s.Times)-1])))}
	if !math.IsNaN(s.DiedOut.Value) {
		died, diedError := withError(s.DiedOut)
		major, majorError := withError(s.Outbreak)
		notes = append(notes, prose.New("chance.diedOut", died, diedError), prose.New("chance.outbreak", prose.Math(doc.Number(s.OutbreakSize)), major, majorError))
	}
	table := doc.Table{Caption: prose.New("chance.caption.outcomes"), Header: []prose.Note{
		prose.New("chance.column.quantity"), prose.New("chance.column.mean"), prose.New("chance.column.sd"),
		doc.Percent(0.025, 1), prose.New("chance.column.median"), doc.Percent(0.975, 1),
	}}
	for _, o := range outcomes(s) {
		table.Rows = append(table.Rows, spreadRow(o.name, o.Spread))
	}
	for i, spread := range s.Final()[:min(len(p.Columns), mostListed)] {
		table.Rows = append(table.Rows, spreadRow(prose.New("chance.atEnd", prose.Math(dsl.Symbol(p.Columns[i].String()))), spread))
	}
	return []doc.Block{doc.Say(notes...), table}
}
