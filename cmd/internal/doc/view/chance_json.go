package view

import (
	"math"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/chance"
)

type transitionJSON struct {
	Rate      *string     `json:"rate"`
	Changes   Object[int] `json:"changes"`
	Infection bool        `json:"infection"`
}

// TransitionsJSON is the answer of epi transitions.
func TransitionsJSON(m *dsl.Model, reactions []dsl.Reaction) any {
	var result struct {
		Transitions []transitionJSON `json:"transitions"`
		Drift       Object[*string]  `json:"drift"`
		Diffusion   [][]*string      `json:"diffusion"`
	}
	result.Transitions = lists.Map(reactions, func(r dsl.Reaction) transitionJSON {
		changes := lists.Map(r.Changes, func(c dsl.Change) Member[int] { return Member[int]{m.Compartments[c.Compartment].Name, c.By} })
		return transitionJSON{Formula(r.Rate), changes, r.New}
	})
	if result.Drift = ByCompartment(m, lists.Map(m.Rates(), Formula)); len(m.Compartments) <= mostDiffused {
		_, diffusion := moments(m, reactions)
		result.Diffusion = lists.Map(diffusion, func(row []*dsl.Expr) []*string { return lists.Map(row, Formula) })
	}
	return result
}

func byName[From, To any](names []*dsl.Expr, items []From, convert func(From) To) Object[To] {
	object := make(Object[To], len(items))
	for i, item := range items {
		object[i] = Member[To]{names[i].String(), convert(item)}
	}
	return object
}

type thresholdJSON struct {
	R0            Number  `json:"r0"`
	R0Formula     *string `json:"r0_formula"`
	Growth        Number  `json:"growth"`
	GrowthFormula *string `json:"growth_formula"`
}

// ExtinctionJSON is the answer of epi extinction. Either result may be nil.
func ExtinctionJSON(e *chance.Extinction, t *chance.Threshold) any {
	if e == nil {
		e = &chance.Extinction{Probability: math.NaN(), R0: math.NaN()}
	}
	var threshold *thresholdJSON
	if t != nil {
		threshold = &thresholdJSON{Number(t.R0Value), Formula(t.R0), Number(t.GrowthValue), Formula(t.Growth)}
	}
	return struct {
		Probability Number          `json:"probability"`
		Formula     *string         `json:"formula"`
		R0          Number          `json:"r0"`
		Each        Object[Number]  `json:"each"`
		Formulas    Object[*string] `json:"formulas"`
		Generating  Object[*string] `json:"generating"`
		Times       []Number        `json:"t"`
		Season      []Number        `json:"by_arrival"`
		Threshold   *thresholdJSON  `json:"noise_threshold"`
	}{
		Number(e.Probability), Formula(e.Formula), Number(e.R0), byName(e.Infected, e.Each, func(q float64) Number { return Number(q) }),
		byName(e.Infected, e.Formulas, Formula), byName(e.Infected, e.Generating, Formula), Numbers(e.Times), Numbers(e.Season), threshold,
	}
}

// Statistic is one number of a chance.Spread.
type Statistic struct {
	Name string
	Of   func(chance.Spread) float64
}

// Statistics are all of them, each followed by its standard error, under their names in CSV and JSON.
func Statistics() (all []Statistic) {
	add := func(name string, of func(chance.Spread) chance.Estimate) {
		all = append(all, Statistic{name, func(s chance.Spread) float64 { return of(s).Value }},
			Statistic{name + "_se", func(s chance.Spread) float64 { return of(s).Error }})
	}
	add("mean", func(s chance.Spread) chance.Estimate { return s.Mean })
	add("sd", func(s chance.Spread) chance.Estimate { return s.SD })
	for i, level := range chance.Levels() {
		add("q"+strconv.FormatFloat(100*level, 'g', 4, 64), func(s chance.Spread) chance.Estimate { return s.Quantiles[i] })
	}
	return all
}

func byStatistic[T any](value func(Statistic) T) Object[T] {
	return lists.Map(Statistics(), func(s Statistic) Member[T] { return Member[T]{s.Name, value(s)} })
}

type shareJSON struct {
	Value Number `json:"value"`
	Error Number `json:"se"`
}

// RunsJSON is the answer of epi simulate --stochastic.
func RunsJSON(p *chance.Process, s *chance.Summary, seed uint64) any {
	whole := func(spread chance.Spread) Object[Number] {
		return append(byStatistic(func(stat Statistic) Number { return Number(stat.Of(spread)) }), Member[Number]{"runs", Number(spread.Runs)})
	}
	final := byStatistic(func(stat Statistic) Object[Number] {
		return byName(p.Columns, s.Final(), func(spread chance.Spread) Number { return Number(stat.Of(spread)) })
	})
	course := byStatistic(func(stat Statistic) (columns Object[[]Number]) {
		for i, column := range p.Columns {
			columns = append(columns, Member[[]Number]{column.String(), lists.Map(s.Course, func(row []chance.Spread) Number { return Number(stat.Of(row[i])) })})
		}
		return columns
	})
	return struct {
		Method       chance.Method            `json:"method"`
		Runs         int                      `json:"runs"`
		Seed         uint64                   `json:"seed"`
		Events       int64                    `json:"events"`
		Stopped      int                      `json:"stopped_runs"`
		Final        Object[Object[Number]]   `json:"final"`
		Infections   Object[Number]           `json:"infections"`
		Peak         Object[Number]           `json:"peak"`
		Extinction   Object[Number]           `json:"extinction_time"`
		DiedOut      shareJSON                `json:"died_out"`
		Outbreak     shareJSON                `json:"outbreak"`
		OutbreakSize Number                   `json:"outbreak_size"`
		Times        []Number                 `json:"t"`
		Course       Object[Object[[]Number]] `json:"course"`
	}{
		p.Method, s.Runs, seed, s.Events, s.Stopped, final, whole(s.Infections), whole(s.Peak), whole(s.Extinction),
		shareJSON{Number(s.DiedOut.Value), Number(s.DiedOut.Error)}, shareJSON{Number(s.Outbreak.Value), Number(s.Outbreak.Error)},
		Number(s.OutbreakSize), Numbers(s.Times), course,
	}
}
