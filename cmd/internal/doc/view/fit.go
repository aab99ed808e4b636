package view

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/fit"
)

func estimateCell(x float64) prose.Note { return doc.Math(doc.Rounded(x, 5)) }

func sentences(names ...string) []prose.Note {
	return lists.Map(names, func(key string) prose.Note { return prose.New(key) })
}

func estimateName(m *dsl.Model, name string) prose.Note {
	switch {
	case name == "noise.k":
		return prose.New("fit.k")
	case name == "R0" && m.Lookup(name) == nil:
		return doc.Math(reproductionSymbol(m))
	}
	return doc.Math(startsShown(dsl.Symbol(name))...)
}

// fitQuantities are the estimates, and R0.
func fitQuantities(r *fit.Result) []fit.Estimate {
	if r.R0 == nil {
		return r.Estimates
	}
	return append(slices.Clone(r.Estimates), *r.R0)
}

// FitMethod says what was fitted to what, and how.
func FitMethod(r *fit.Result) []doc.Block {
	at := func(t float64) prose.Part { return prose.Math(doc.Equal(dsl.Node(dsl.OpTime), doc.Number(t))) }
	first, last := math.Inf(1), 0.0
	var definitions []*dsl.Expr
	for _, c := range r.Curves {
		if n := c.Errors.Count; n > 0 {
			first, last = min(first, c.Points[0].Time), max(last, c.Points[n-1].Time)
		}
		if definitions = append(definitions, doc.Define(c.Formula)); c.Formula.Args[0].Name == c.Name {
			definitions[len(definitions)-1] = c.Formula.Args[0]
		}
	}
	notes := []prose.Note{prose.New("fit.data", prose.Count(r.Errors.Count), prose.Text(filepath.Base(r.Data.File)), at(first), at(last))}
	if !r.Data.Start.IsZero() {
		notes = append(notes, prose.New("fit.dates."+string(r.Data.Unit), prose.Text(r.Data.Start.Format(time.DateOnly))))
	}
	notes = append(notes, prose.New("fit.observed").Showing(lists.Map(definitions, dsl.Rewriter(asIntegral))...))
	if slices.ContainsFunc(definitions, (*dsl.Expr).Accrues) {
		notes = append(notes, prose.New("fit.accrued"))
	}
	if notes = append(notes, prose.New("fit.noise."+string(r.Noise))); r.Why.Key != "" {
		notes = append(notes, r.Why)
	}
	return []doc.Block{doc.Say(notes...)}
}

func asIntegral(e *dsl.Expr) *dsl.Expr {
	if !e.IsAccrued() {
		return e
	}
	return dsl.Call("Δ", dsl.Call("∫", e.Args[0], dsl.Node(dsl.OpTime)))
}

// FitEstimates is the table of estimates.
func FitEstimates(r *fit.Result) []doc.Block {
	table := doc.Table{Header: sentences("fit.quantity", "fit.estimate", "fit.lower", "fit.upper", "fit.remark"), Caption: prose.New("fit.table.estimates"), Label: "estimates"}
	limit := func(x float64) prose.Note {
		if !r.Converged {
			return prose.Note{}
		} else if math.IsInf(x, 0) {
			return prose.New("fit.unbounded")
		}
		return estimateCell(x)
	}
	for _, e := range fitQuantities(r) {
		table.Rows = append(table.Rows, []prose.Note{estimateName(r.Model, e.Name), estimateCell(e.Value), limit(e.Low), limit(e.High), estimateRemark(e)})
	}
	if !r.Converged {
		return []doc.Block{doc.Paragraph{Lead: prose.New("fit.stalled"), Tone: doc.Bad, Notes: sentences("fit.stalled.text")}, withoutEmptyColumns(table)}
	}
	notes := []prose.Note{prose.New("fit.search", prose.Count(r.Starts), prose.Count(r.Hits)), prose.New("fit.intervals")}
	if r.R0 != nil && (len(r.Model.Events) > 0 || dsl.Node(dsl.OpTuple, r.Model.Rates()...).Contains(dsl.OpTime)) {
		notes = append(notes, prose.New("fit.r0"))
	}
	return []doc.Block{doc.Say(notes...), withoutEmptyColumns(table)}
}

// FitComments are the rival optima, the correlations, the bootstrap and the posterior.
func FitComments(r *fit.Result) []doc.Block {
	if !r.Converged {
		return nil
	}
	return slices.Concat(fitRivals(r), fitCorrelations(r), fitSamples(r))
}

func estimateRemark(e fit.Estimate) prose.Note {
	switch {
	case e.AtBound:
		return prose.New("fit.remark.bound")
	case e.Flat:
		return prose.New("fit.remark.flat")
	case e.Low == e.High:
		return prose.New("fit.remark.fixed")
	}
	return prose.Note{}
}

func fitRivals(r *fit.Result) []doc.Block {
	if r.Rivals == nil {
		return nil
	}
	table := doc.Table{Header: sentences("fit.rise"), Caption: prose.New("fit.table.rivals")}
	for _, e := range r.Estimates {
		table.Header = append(table.Header, estimateName(r.Model, e.Name))
	}
	for _, rival := range r.Rivals {
		table.Rows = append(table.Rows, append([]prose.Note{doc.Math(doc.Fixed(rival.Rise, 2))}, lists.Map(rival.Values, estimateCell)...))
	}
	return []doc.Block{doc.Subsection(prose.New("fit.rivals")), doc.Say(prose.New("fit.rivals.text")), table}
}

// fitCorrelations leaves out the noise's k, which is uncorrelated with the rest, and a matrix too wide for a page.
func fitCorrelations(r *fit.Result) []doc.Block {
	const widest = 10
	var shown []int
	for j, e := range r.Estimates {
		if e.Target != nil && !e.AtBound {
			shown = append(shown, j)
		}
	}
	if len(shown) < 2 || len(shown) > widest {
		return nil
	}
	name := func(j int) prose.Note { return estimateName(r.Model, r.Estimates[j].Name) }
	table := doc.Table{Header: append(sentences("fit.quantity"), lists.Map(shown[:len(shown)-1], name)...), Caption: prose.New("fit.table.correlation")}
	a, b := shown[0], shown[1] // the most strongly correlated
	for i, j := range shown[1:] {
		row := make([]prose.Note, len(shown))
		row[0] = name(j)
		for column, k := range shown[:i+1] {
			row[1+column] = doc.Math(doc.Fixed(r.Correlation[j][k], 3))
			if math.Abs(r.Correlation[j][k]) > math.Abs(r.Correlation[a][b]) {
				a, b = k, j
			}
		}
		table.Rows = append(table.Rows, row)
	}
	symbol := func(j int) prose.Part { return prose.Math(startsShown(dsl.Symbol(r.Estimates[j].Name))...) }
	strongest := prose.New("fit.correlation.text", symbol(a), symbol(b), prose.Math(doc.Fixed(r.Correlation[a][b], 3)))
	if len(shown) == 2 {
		return []doc.Block{doc.Say(prose.New("fit.correlation.only", strongest.Args...))}
	}
	return []doc.Block{doc.Subsection(prose.New("fit.correlation")), doc.Say(strongest), table}
}

func fitSamples(r *fit.Result) (blocks []doc.Block) {
	summaries := func(s *fit.Sample, caption prose.Note) doc.Table {
		table := doc.Table{Header: sentences("fit.quantity", "fit.median", "fit.sd", "fit.lower", "fit.upper"), Caption: caption}
		for _, q := range s.Summaries {
			table.Rows = append(table.Rows, []prose.Note{
				estimateName(r.Model, q.Name), estimateCell(q.Median), doc.Math(doc.Rounded(q.SD, 3)), estimateCell(q.Low), estimateCell(q.High),
			})
		}
		return table
	}
	if s := r.Bootstrap; s != nil {
		blocks = append(blocks, doc.Subsection(prose.New("fit.bootstrap")), doc.Say(prose.New("fit.bootstrap.text", prose.Count(len(s.Draws)))), summaries(s, prose.New("fit.table.bootstrap")))
	}
	s := r.Posterior
	if s == nil {
		return blocks
	}
	method := doc.Say(prose.New("fit.posterior.text", prose.Count(len(s.Draws)), prose.Count(s.Chains)))
	if !math.IsNaN(r.Sigma) {
		method.Notes = append(method.Notes, prose.New("fit.posterior.sigma"))
	}
	chains := doc.Table{Header: append(sentences("fit.quantity", "fit.prior"), doc.Words("R-hat"), doc.Words("ESS")), Caption: prose.New("fit.table.chains")}
	for _, q := range s.Summaries {
		if !math.IsNaN(q.RHat) {
			chains.Rows = append(chains.Rows, []prose.Note{estimateName(r.Model, q.Name), doc.Words(q.Prior), doc.Math(doc.Fixed(q.RHat, 3)), doc.Math(doc.Fixed(q.ESS, 0))})
		}
	}
	return append(blocks, doc.Subsection(prose.New("fit.posterior")), method, summaries(s, prose.New("fit.table.posterior")), chains)
}

// ScenarioLine is the statement that turns the model as written into the fitted one.
func ScenarioLine(name string, written *dsl.Model, r *fit.Result) string {
	const digits = 8
	var changes []string
	before := written.Values()
	estimated := func(e *dsl.Expr) bool {
		return slices.ContainsFunc(r.Estimates, func(other fit.Estimate) bool { return other.Target != nil && other.Target.Name == e.Name })
	}
	for i, value := range r.Model.Values() {
		if estimated(written.Parameter(i)) {
			changes = append(changes, written.Parameters[i].Name+" = "+strconv.FormatFloat(value, 'g', digits, 64))
		} else if value != before[i] && !math.IsNaN(value) {
			changes = append(changes, written.Parameters[i].Name+" = "+strconv.FormatFloat(value, 'g', -1, 64))
		}
	}
	for i, c := range r.Model.Compartments {
		if estimated(written.Compartment(i)) {
			changes = append(changes, c.Name+" = "+strconv.FormatFloat(c.Initial.Eval(dsl.Point{}), 'g', digits, 64))
		} else if text := c.Initial.String(); text != written.Compartments[i].Initial.String() {
			changes = append(changes, c.Name+" = "+text)
		}
	}
	return "scenario " + name + ": " + strings.Join(changes, ", ")
}
