package view

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/control"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

// ControlData is the JSON of control. Without a plan it has only the derivation.
type ControlData struct {
	*planData
	Hamiltonian    *string         `json:"hamiltonian"`
	AdjointNames   Object[string]  `json:"adjoint_names"`
	Adjoint        Object[*string] `json:"adjoint"`
	Transversality Object[*string] `json:"transversality"`
	Multipliers    []string        `json:"multipliers"`
	Laws           Object[lawData] `json:"characterisation"`
	Existence      []existenceData `json:"existence"`
}

type lawData struct {
	Kind    pontryagin.LawKind `json:"kind"`
	Slope   *string            `json:"slope"`
	Formula *string            `json:"formula"`
	Proviso *string            `json:"proviso"`
}

type existenceData struct {
	Name   string            `json:"name"`
	Status pontryagin.Status `json:"status"`
	Reason string            `json:"reason"`
}

type planData struct {
	Cost          Number            `json:"cost"`
	CostWithout   Number            `json:"cost_without"`
	Gap           Number            `json:"gap"`
	Distance      Number            `json:"distance"`
	Starts        int               `json:"starts"`
	Agreeing      int               `json:"starts_agreeing"`
	Rivals        []Number          `json:"rival_costs"`
	SwitchTimes   Object[[]Number]  `json:"switch_times"`
	Arcs          Object[[]arcData] `json:"arcs"`
	Limits        []limitData       `json:"limits"`
	Times         []Number          `json:"t"`
	Controls      Object[[]Number]  `json:"controls"`
	States        Object[[]Number]  `json:"states"`
	StatesWithout Object[[]Number]  `json:"states_without"`
	AdjointValues Object[[]Number]  `json:"adjoint_values"`
}

type arcData struct {
	Kind string  `json:"kind"`
	From float64 `json:"from"`
	To   float64 `json:"to"`
}

type limitData struct {
	Line       int    `json:"line"`
	Value      Number `json:"value"`
	Bound      Number `json:"bound"`
	Binding    bool   `json:"binding"`
	Multiplier Number `json:"multiplier"`
}

func byControl[T any](m *dsl.Model, values []T) (object Object[T]) {
	for k, value := range values {
		object = append(object, Member[T]{m.Control.Controls[k].Target.Name, value})
	}
	return object
}

// ControlJSON arranges a derivation and its plan, which may be nil.
func ControlJSON(m *dsl.Model, s *pontryagin.System, p *control.Plan) ControlData {
	data := ControlData{
		Hamiltonian: Formula(s.Hamiltonian), AdjointNames: ByCompartment(m, lists.Map(s.Adjoints, (*dsl.Expr).String)),
		Adjoint: ByCompartment(m, lists.Map(s.Rates, Formula)), Transversality: ByCompartment(m, lists.Map(s.Terminal, Formula)),
		Multipliers: lists.Map(s.Multipliers, (*dsl.Expr).String),
		Laws: lists.Map(s.Laws, func(law pontryagin.Law) Member[lawData] {
			return Member[lawData]{law.Target.Name, lawData{law.Kind, Formula(law.Slope), Formula(law.Formula), Formula(law.Proviso)}}
		}),
		Existence: lists.Map(s.Existence, func(c pontryagin.Condition) existenceData { return existenceData{c.Name, c.Status, c.Grounds.Error()} }),
	}
	if p == nil {
		return data
	}
	data.planData = &planData{
		Cost: Number(p.Cost), CostWithout: Number(p.CostWithout), Gap: Number(p.Gap), Distance: Number(p.Distance),
		Starts: p.Starts, Agreeing: p.Agreeing, Rivals: Numbers(p.Rivals), Limits: []limitData{},
		SwitchTimes: byControl(m, lists.Map(p.Arcs, switchTimes)),
		Arcs: byControl(m, lists.Map(p.Arcs, func(arcs []control.Arc) []arcData {
			return lists.Map(arcs, func(a control.Arc) arcData { return arcData{a.Kind, a.From, a.To} })
		})),
		Times: Numbers(p.Times), Controls: byControl(m, lists.Map(p.Controls, Numbers)), States: ByCompartment(m, lists.Map(p.States, Numbers)),
		StatesWithout: ByCompartment(m, lists.Map(p.Without, Numbers)), AdjointValues: ByCompartment(m, lists.Map(p.Adjoints, Numbers)),
	}
	for i, use := range p.Limits {
		data.Limits = append(data.Limits, limitData{m.Control.Limits[i].Span.Line, Number(use.Value), Number(use.Bound), use.Binding, Number(use.Multiplier)})
	}
	return data
}

func switchTimes(arcs []control.Arc) []Number {
	times := []Number{}
	for _, arc := range arcs {
		if arc.Switch {
			times = append(times, Number(arc.From))
		}
	}
	return times
}

// StrategiesData is the JSON of strategies.
type StrategiesData struct {
	Harm        *string        `json:"harm"`
	Spending    *string        `json:"spending"`
	HarmWithout Number         `json:"harm_without"`
	Strategies  []strategyData `json:"strategies"`
	First       []rungData     `json:"ranking"`
	Removals    []removalData  `json:"removals"`
	Frontier    []rungData     `json:"frontier"`
}

type strategyData struct {
	Name      string   `json:"name"`
	Controls  []string `json:"controls"`
	Objective *Number  `json:"objective"`
	Averted   Number   `json:"averted"`
	Cost      Number   `json:"cost"`
	ACER      Number   `json:"acer"`
	Failure   *string  `json:"failure"`
}

type rungData struct {
	Strategy string `json:"strategy"`
	ICER     Number `json:"icer"`
}

type removalData struct {
	rungData
	By       *rungData `json:"by"`
	Extended bool      `json:"extended"`
}

// StrategiesJSON arranges a comparison.
func StrategiesJSON(m *dsl.Model, c *control.Comparison) StrategiesData {
	rung := func(r control.Rung) rungData { return rungData{c.Strategies[r.Strategy].Name, Number(r.ICER)} }
	return StrategiesData{
		Harm: Formula(c.Harm), Spending: Formula(c.Spending), HarmWithout: Number(c.HarmWithout),
		First: lists.Map(c.First, rung), Frontier: lists.Map(c.Frontier, rung),
		Strategies: lists.Map(c.Strategies, func(s control.Strategy) strategyData {
			data := strategyData{s.Name, lists.Map(controlsOf(m, s.Controls), (*dsl.Expr).String), nil, Number(s.Averted), Number(s.Cost), Number(s.ACER()), nil}
			if s.Plan != nil {
				data.Objective = new(Number(s.Plan.Cost))
			} else {
				data.Failure = new(s.Failure.Error())
			}
			return data
		}),
		Removals: lists.Map(c.Removals, func(r control.Removal) removalData {
			if r.By.Strategy < 0 {
				return removalData{rungData: rung(r.Rung)}
			}
			return removalData{rung(r.Rung), new(rung(r.By)), r.Extended}
		}),
	}
}
