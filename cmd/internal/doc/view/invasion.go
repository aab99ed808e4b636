package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// invasionFormulas says who can invade a form, and what that means for its stability.
func invasionFormulas(a *numeric.Analysis, form *numeric.Form) []doc.Block {
	if form == nil {
		return nil
	}
	var notes []prose.Note
	var numbers, below []*dsl.Expr
	for _, invasion := range form.Invasions {
		if invasion.Number == nil {
			continue
		}
		key := "invasion.other"
		if slices.Contains(infectedOf(a), invasion.Invaders[0]) {
			key = "invasion." + string(form.Kind)
		}
		notes = append(notes, prose.New(key, prose.Math(invasion.Number), abridged(compartmentsAt(a.Model, invasion.Invaders))))
		numbers, below = append(numbers, doc.Define(invasion.Number)), append(below, dsl.Node(dsl.OpLess, invasion.Number, dsl.Int(1)))
	}
	if notes == nil {
		return nil
	}
	key := "invasion.necessary"
	if form.Decisive && len(below) == len(form.Invasions) {
		key = "invasion.decisive"
	}
	if len(below) > 1 {
		key += ".several"
	}
	return []doc.Block{doc.Say(notes...), doc.Show(numbers...), doc.Say(prose.New(key, prose.Math(below...)))}
}

// invasionValues says who can invade an equilibrium at the model's numbers.
func invasionValues(a *numeric.Analysis, i int) []doc.Block {
	const rounding = 1e-12
	var notes []prose.Note
	for _, invasion := range a.Equilibria[i].Invasions {
		value := doc.Value(dsl.Symbol("R_"+a.Model.Compartments[invasion.Invaders[0]].Name), invasion.Value)
		if number := invasionNumber(a.Equilibria[i].Form, invasion.Invaders); number != nil {
			value = doc.Value(number, invasion.Value)
		}
		key := "invasion.fails"
		if math.Abs(invasion.Value-1) < rounding {
			key = "invasion.neutral"
		} else if invasion.Value > 1 {
			key = "invasion.succeeds"
		}
		notes = append(notes, prose.New(key, prose.Math(PointLabel(a, i)), abridged(compartmentsAt(a.Model, invasion.Invaders)), prose.Math(value)))
	}
	if notes == nil {
		return nil
	}
	return []doc.Block{doc.Say(notes...)}
}

func invasionNumber(form *numeric.Form, invaders []int) *dsl.Expr {
	if form != nil {
		for _, invasion := range form.Invasions {
			if slices.Equal(invasion.Invaders, invaders) {
				return invasion.Number
			}
		}
	}
	return nil
}

// foldFormulas gives the critical R0 of a backward bifurcation.
func foldFormulas(m *dsl.Model, fold *symbolic.Fold) []doc.Block {
	if fold == nil {
		return nil
	}
	parameter, one := prose.Math(m.Parameter(fold.Parameter)), prose.Math(doc.Equal(fold.Threshold, dsl.Int(1)))
	lead := prose.New("fold.always", parameter, one)
	if fold.Backward != nil {
		lead = prose.New("fold.backward", parameter, one).Showing(fold.Backward)
	}
	between := dsl.Node(dsl.OpLess, dsl.Node(dsl.OpLess, fold.Critical, fold.Threshold), dsl.Int(1))
	blocks := []doc.Block{doc.Say(lead, prose.New("fold.at", prose.Math(between)).Showing(doc.Define(fold.Critical), doc.Define(fold.Value)))}
	switch critical, value := foldValues(m, fold); {
	case !math.IsNaN(critical):
		blocks = append(blocks, doc.Say(prose.New("fold.values", prose.Math(doc.Value(fold.Critical, critical), doc.Value(fold.Value, value)))))
	case !slices.ContainsFunc(m.Values(), math.IsNaN):
		blocks = append(blocks, doc.Say(prose.New("fold.none")))
	}
	return blocks
}

// foldValues are NaN unless the bifurcation is backward at the model's numbers.
func foldValues(m *dsl.Model, fold *symbolic.Fold) (critical, value float64) {
	eval := dsl.Point{Parameters: m.Values()}.Evaluator()
	if fold.Backward != nil && eval(fold.Backward) != 1 {
		return math.NaN(), math.NaN()
	}
	return eval(fold.Critical), eval(fold.Value)
}

type invasionJSON struct {
	Invaders []string `json:"invaders"`
	Formula  *string  `json:"formula"`
	Value    Number   `json:"value"`
}

type foldJSON struct {
	Parameter        string  `json:"parameter"`
	Backward         *string `json:"backward"`
	Formula          *string `json:"formula"`
	Value            Number  `json:"value"`
	ParameterFormula *string `json:"parameter_formula"`
	ParameterValue   Number  `json:"parameter_value"`
}

func invasionData(m *dsl.Model, e numeric.Equilibrium) []invasionJSON {
	return lists.Map(e.Invasions, func(i numeric.Invasion) invasionJSON {
		return invasionJSON{namesOf(compartmentsAt(m, i.Invaders)), Formula(invasionNumber(e.Form, i.Invaders)), Number(i.Value)}
	})
}

func generalInvasionData(m *dsl.Model, form numeric.Form) []invasionJSON {
	eval := dsl.Point{Parameters: m.Values()}.Evaluator()
	return lists.Map(form.Invasions, func(i symbolic.Invasion) invasionJSON {
		data := invasionJSON{namesOf(compartmentsAt(m, i.Invaders)), Formula(i.Number), Number(math.NaN())}
		if i.Number != nil && !slices.ContainsFunc(form.Conditions, func(c *dsl.Expr) bool { return eval(c) != 1 }) {
			data.Value = Number(eval(i.Number))
		}
		return data
	})
}

func foldData(m *dsl.Model, fold *symbolic.Fold) *foldJSON {
	if fold == nil {
		return nil
	}
	critical, value := foldValues(m, fold)
	return &foldJSON{m.Parameters[fold.Parameter].Name, Formula(fold.Backward), Formula(fold.Critical), Number(critical), Formula(fold.Value), Number(value)}
}
