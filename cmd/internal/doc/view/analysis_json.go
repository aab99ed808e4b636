package view

import (
	"math"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// ModelJSON starts the JSON of every part of an analysis.
type ModelJSON struct {
	Title        string         `json:"title"`
	Scenario     *string        `json:"scenario"`
	Compartments []string       `json:"compartments"`
	Parameters   Object[Number] `json:"parameters"`
}

// SystemJSON is the equations and their Jacobian.
type SystemJSON struct {
	Equations Object[*string] `json:"equations"`
	Jacobian  [][]*string     `json:"jacobian"`
	Conserved []totalJSON     `json:"conserved"`
}

type totalJSON struct {
	Sum   *string `json:"sum"`
	Value Number  `json:"value"`
}

// ReproductionJSON is R0 and its derivation.
type ReproductionJSON struct {
	Infected       []string   `json:"infected"`
	Split          *splitJSON `json:"split"`
	NextGeneration struct {
		F        [][]*string `json:"F"`
		V        [][]*string `json:"V"`
		VInverse [][]*string `json:"V_inverse"`
		K        [][]*string `json:"K"`
	} `json:"next_generation"`
	R0 struct {
		Formula    *string        `json:"formula"`
		Value      Number         `json:"value"`
		Conditions []*string      `json:"conditions"`
		Polynomial *string        `json:"polynomial"`
		Routes     []routeJSON    `json:"routes"`
		State      Object[Number] `json:"state"`
		Dominant   Object[Number] `json:"dominant"`
	} `json:"r0"`
	TimeJSON
}

type splitJSON struct {
	NewInfections    []*string       `json:"new_infections"`
	Transitions      []*string       `json:"transitions"`
	InfectedInferred bool            `json:"infected_inferred"`
	MarksInferred    bool            `json:"marks_inferred"`
	Implicit         Object[*string] `json:"implicit"`
}

type routeJSON struct {
	Through []string `json:"through"`
	Formula *string  `json:"formula"`
	Value   Number   `json:"value"`
}

// EquilibriaJSON is the equilibria at the model's numbers, and in general.
type EquilibriaJSON struct {
	Equilibria    []equilibriumJSON `json:"equilibria"`
	Complete      bool              `json:"equilibria_complete"`
	Forms         []formJSON        `json:"closed_forms"`
	FormsComplete bool              `json:"closed_forms_complete"`
	Searched      bool              `json:"equilibria_searched"`
	Tallies       []string          `json:"tallies"`
}

type equilibriumJSON struct {
	Kind           symbolic.Kind      `json:"kind"`
	State          Object[Number]     `json:"state"`
	Formula        *Object[*string]   `json:"formula"`
	Family         bool               `json:"family"`
	Eigenvalues    [][2]Number        `json:"eigenvalues"`
	Characteristic []Number           `json:"characteristic"`
	Hurwitz        []Number           `json:"hurwitz"`
	Stability      *numeric.Stability `json:"stability"`
	Certified      bool               `json:"certified"`
	Invasions      []invasionJSON     `json:"invasions"`
}

type formJSON struct {
	Kind       symbolic.Kind    `json:"kind"`
	Formula    *Object[*string] `json:"formula"`
	Conditions []*string        `json:"conditions"`
	Family     bool             `json:"family"`
	Invasions  []invasionJSON   `json:"invasions"`
	Decisive   bool             `json:"stable_unless_invaded"`
	Fold       *foldJSON        `json:"fold"`
}

// JacobianAtJSON is the Jacobian at one equilibrium.
type JacobianAtJSON struct {
	Kind         symbolic.Kind  `json:"kind"`
	Compartments []string       `json:"compartments"`
	Formula      [][]*string    `json:"formula"`
	State        Object[Number] `json:"state"`
	Value        [][]Number     `json:"value"`
}

func namesOf(formulas []*dsl.Expr) []string {
	return lists.Map(formulas, func(e *dsl.Expr) string { return e.Name })
}

func formulaMatrix(rows [][]*dsl.Expr) [][]*string {
	return lists.Map(rows, func(row []*dsl.Expr) []*string { return lists.Map(row, Formula) })
}

// ModelData is the names and numbers that an analysis is about.
func ModelData(m *dsl.Model) ModelJSON {
	data := ModelJSON{Title: m.Title, Compartments: namesOf(allCompartments(m)), Parameters: ByParameter(m, Numbers(m.Values()))}
	if m.Scenario != "" {
		data.Scenario = &m.Scenario
	}
	return data
}

// SystemData is the equations and their Jacobian.
func SystemData(a *numeric.Analysis) SystemJSON {
	eval := dsl.Point{Parameters: a.Model.Values()}.Evaluator()
	return SystemJSON{
		Equations: ByCompartment(a.Model, lists.Map(equationsOf(a), Formula)),
		Jacobian:  formulaMatrix(a.Jacobian),
		Conserved: lists.Map(a.Conserved, func(c symbolic.Conservation) totalJSON { return totalJSON{Formula(c.Sum), Number(eval(c.Value))} }),
	}
}

// ReproductionData is R0 and its derivation.
func ReproductionData(a *numeric.Analysis) ReproductionJSON {
	m := a.Model
	data := ReproductionJSON{Infected: namesOf(compartmentsAt(m, infectedOf(a)))}
	if split := a.Split; split != nil {
		data.Split = &splitJSON{lists.Map(split.NewInfections, Formula), lists.Map(split.Transitions, Formula), split.InfectedInferred, split.MarksInferred, Object[*string]{}}
		for _, class := range a.Implicit {
			data.Split.Implicit = append(data.Split.Implicit, Member[*string]{class.Name, Formula(class)})
		}
	}
	ngm := a.NextGeneration
	if ngm == nil {
		ngm = &symbolic.NextGeneration{}
	}
	data.NextGeneration.F, data.NextGeneration.V = formulaMatrix(ngm.F), formulaMatrix(ngm.V)
	data.NextGeneration.VInverse, data.NextGeneration.K = formulaMatrix(ngm.VInverse), formulaMatrix(ngm.K)
	data.R0.Formula, data.R0.Polynomial, data.R0.Value = Formula(ngm.R0), Formula(ngm.Polynomial), Number(math.NaN())
	if data.TimeJSON = TimeData(a); a.PeriodicFormula != nil && a.PeriodicFormula.Means == nil {
		data.R0.Formula = Formula(a.PeriodicFormula.R0)
	}
	data.R0.Conditions = lists.Map(ngm.Conditions, Formula)
	eval := dsl.Point{Parameters: m.Values()}.Evaluator()
	data.R0.Routes = lists.Map(ngm.Routes, func(r symbolic.Route) routeJSON {
		return routeJSON{namesOf(compartmentsAt(m, r.Through)), Formula(r.Formula), Number(eval(r.Formula))}
	})
	if a.R0 != nil {
		data.R0.Value, data.R0.State = Number(a.R0.Value), ByCompartment(m, Numbers(a.R0.State))
		for k, share := range a.R0.Dominant {
			data.R0.Dominant = append(data.R0.Dominant, Member[Number]{m.Compartments[a.R0.Infected[k]].Name, Number(share)})
		}
	}
	return data
}

// EquilibriaData is the equilibria and their stability.
func EquilibriaData(a *numeric.Analysis) EquilibriaJSON {
	formula := func(form *numeric.Form) *Object[*string] {
		if form == nil || form.State == nil {
			return nil
		}
		levels := lists.Map(form.State, Formula)
		for _, c := range a.Tallies {
			levels[c] = nil
		}
		return new(ByCompartment(a.Model, levels))
	}
	equilibrium := func(e numeric.Equilibrium) equilibriumJSON {
		data := equilibriumJSON{
			Kind: e.Kind, State: ByCompartment(a.Model, Numbers(e.State)), Formula: formula(e.Form), Family: e.Family,
			Eigenvalues:    lists.Map(e.Eigenvalues, func(z complex128) [2]Number { return [2]Number{Number(real(z)), Number(imag(z))} }),
			Characteristic: Numbers(e.Characteristic), Hurwitz: Numbers(e.Hurwitz), Certified: e.Certified, Invasions: invasionData(a.Model, e),
		}
		if e.Stability != numeric.Undetermined {
			data.Stability = &e.Stability
		}
		return data
	}
	general := func(form numeric.Form) formJSON {
		return formJSON{
			form.Kind, formula(&form), lists.Map(form.Conditions, Formula), form.Family,
			generalInvasionData(a.Model, form), form.Decisive, foldData(a.Model, form.Fold),
		}
	}
	return EquilibriaJSON{lists.Map(a.Equilibria, equilibrium), a.Complete, lists.Map(a.Forms, general), a.FormsComplete, a.Searched, namesOf(compartmentsAt(a.Model, a.Tallies))}
}

// JacobianAtData is the Jacobian at each equilibrium of a kind.
func JacobianAtData(a *numeric.Analysis, kind symbolic.Kind) []JacobianAtJSON {
	all := []JacobianAtJSON{}
	for _, group := range equilibriumGroups(a) {
		if group.kind != kind {
			continue
		}
		data := JacobianAtJSON{Kind: kind, Compartments: []string{}, Formula: [][]*string{}, Value: [][]Number{}}
		if group.form != nil && group.form.Linearization != nil {
			linear := group.form.Linearization
			data.Compartments, data.Formula = namesOf(compartmentsAt(a.Model, linear.Compartments)), formulaMatrix(linear.Jacobian)
		}
		if len(group.members) == 0 {
			all = append(all, data)
		}
		for _, i := range group.members {
			data.State = ByCompartment(a.Model, Numbers(a.Equilibria[i].State))
			data.Value = lists.Map(jacobianValues(a, a.Equilibria[i]), Numbers)
			all = append(all, data)
		}
	}
	return all
}
