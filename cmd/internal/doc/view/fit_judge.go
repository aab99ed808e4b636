package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/fit"
)

func criterion(x float64) *dsl.Expr { return doc.Fixed(x, 2) }

// FitGoodness gives the information criteria, and the errors of each series.
func FitGoodness(r *fit.Result) []doc.Block {
	var notes []prose.Note
	if sigma := prose.Math(doc.Rounded(r.Sigma, 4)); r.Noise == fit.Normal {
		notes = append(notes, prose.New("fit.squares", prose.Math(doc.Number(r.Objective)), sigma))
	} else if r.Noise == fit.LogNormal {
		notes = append(notes, prose.New("fit.logsigma", sigma))
	}
	notes = append(notes, prose.New("fit.criteria", prose.Math(criterion(r.LogLikelihood)), prose.Math(criterion(r.AIC)), prose.Math(criterion(r.BIC))))
	table := doc.Table{Header: append(sentences("fit.series", "fit.count"), doc.Words("RMSE"), doc.Words("MAPE"), prose.New("fit.covered")), Caption: prose.New("fit.table.errors")}
	add := func(name prose.Note, e fit.Errors) {
		if e.Count == 0 {
			return
		}
		row := []prose.Note{name, doc.Math(dsl.Int(int64(e.Count))), doc.Math(doc.Rounded(e.RMSE, 4)), {}, {}}
		if !math.IsNaN(e.MAPE) {
			row[3] = doc.Percent(e.MAPE/100, 1)
		}
		if r.Converged {
			row[4] = doc.Math(dsl.Int(int64(e.Covered)))
		}
		table.Rows = append(table.Rows, row)
	}
	for _, c := range r.Curves {
		add(doc.Math(observedSymbol(c.Formula)), c.Errors)
		add(prose.New("fit.heldout", prose.Math(observedSymbol(c.Formula))), c.HeldOut)
	}
	return []doc.Block{doc.Subsection(prose.New("fit.goodness")), doc.Say(notes...), withoutEmptyColumns(table)}
}

// FitForecast lists a few rows past the end of the data, and is nil if there are none.
func FitForecast(r *fit.Result) []doc.Block {
	const mostRows = 5
	table := doc.Table{Header: append([]prose.Note{prose.New("fit.series"), doc.Math(dsl.Node(dsl.OpTime))}, sentences("fit.estimate", "fit.lower", "fit.upper")...)}
	table.Caption = prose.New("fit.table.forecast")
	for _, c := range r.Curves {
		first := slices.IndexFunc(c.Times, func(t float64) bool { return t > r.Data.Times[len(r.Data.Times)-1] })
		var ahead []int
		for k := max(first, 0); first >= 0 && k < len(c.Times); k++ {
			if c.Formula.Accrues() || k == len(c.Times)-1 || c.Times[k] == math.Round(c.Times[k]) {
				ahead = append(ahead, k)
			}
		}
		for i, k := range ahead {
			if (len(ahead)-1-i)%((len(ahead)+mostRows-1)/mostRows) == 0 {
				cells := lists.Map([]float64{c.Times[k], c.Value[k], c.Prediction.Low[k], c.Prediction.High[k]}, estimateCell)
				table.Rows = append(table.Rows, append([]prose.Note{doc.Math(observedSymbol(c.Formula))}, cells...))
			}
		}
	}
	if table.Rows == nil || !r.Converged {
		return nil
	}
	return []doc.Block{doc.Subsection(prose.New("fit.forecast")), doc.Say(prose.New("fit.forecast.text")), table}
}

// ComparedFit is one row of a comparison of models.
type ComparedFit struct {
	Model    string   `json:"model"`
	DeltaAIC Number   `json:"delta_aic"`
	Weight   Number   `json:"weight"`
	Fit      *FitData `json:"fit"`

	result *fit.Result
}

// CompareFits ranks fits to the same observations by their AIC.
func CompareFits(results []*fit.Result) []ComparedFit {
	results = slices.SortedStableFunc(slices.Values(results), func(a, b *fit.Result) int { return cmp.Compare(a.AIC, b.AIC) })
	odds, total := func(r *fit.Result) float64 { return math.Exp((results[0].AIC - r.AIC) / 2) }, 0.0
	for _, r := range results {
		total += odds(r)
	}
	return lists.Map(results, func(r *fit.Result) ComparedFit {
		return ComparedFit{r.Model.File, Number(r.AIC - results[0].AIC), Number(odds(r) / total), FitJSON(r, ""), r}
	})
}

// FitComparison sets the models side by side, and then gives each one's estimates.
func FitComparison(rows []ComparedFit) []doc.Block {
	table := doc.Table{Header: slices.Concat(sentences("fit.model", "fit.estimated"), lists.Map([]string{"AIC", "ΔAIC", "BIC"}, doc.Words), sentences("fit.weight"),
		[]prose.Note{doc.Words("RMSE")}, sentences("fit.rmse.heldout", "fit.remark"))}
	var details []doc.Block
	for _, row := range rows {
		r := row.result
		cells := []prose.Note{
			doc.Words(row.Model), doc.Math(dsl.Int(int64(len(r.Estimates)))), doc.Math(criterion(r.AIC)), doc.Math(criterion(float64(row.DeltaAIC))),
			doc.Math(criterion(r.BIC)), doc.Math(doc.Fixed(float64(row.Weight), 3)), doc.Math(doc.Rounded(r.Errors.RMSE, 4)), {}, {},
		}
		if r.HeldOut.Count > 0 {
			cells[7] = doc.Math(doc.Rounded(r.HeldOut.RMSE, 4))
		}
		if !r.Converged {
			cells[8] = prose.New("fit.stalled")
		}
		table.Rows = append(table.Rows, cells)
		details = slices.Concat(details, []doc.Block{doc.Section(doc.Words(row.Model))}, FitEstimates(r), FitComments(r), FitForecast(r))
	}
	method := doc.Say(prose.New("fit.comparison.text"), prose.New("fit.noise."+string(rows[0].result.Noise)))
	for _, row := range rows {
		if row.result.Why.Key != "" {
			method.Notes = append(method.Notes, row.result.Why)
		}
	}
	return append([]doc.Block{doc.Section(prose.New("fit.comparison")), method, withoutEmptyColumns(table)}, details...)
}
