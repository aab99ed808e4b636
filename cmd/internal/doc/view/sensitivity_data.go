package view

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// SensitivityData is the JSON of a local sensitivity analysis.
type SensitivityData struct {
	R0           Number               `json:"r0"`
	Elasticities Object[Number]       `json:"elasticities"`
	Formulas     Object[*string]      `json:"formulas"`
	Critical     Object[criticalData] `json:"critical"`
	Endemic      []levelsData         `json:"endemic"`
	FrozenAt     *Number              `json:"frozen_at,omitempty"`
}

type criticalData struct {
	Crossings []crossingData `json:"crossings"`
	Formula   *string        `json:"formula"`
}

type crossingData struct {
	Value  float64 `json:"value"`
	Rising bool    `json:"rising"`
}

type levelsData struct {
	State        Object[Number]         `json:"state"`
	Stability    *numeric.Stability     `json:"stability"`
	Elasticities Object[Object[Number]] `json:"elasticities"`
}

// SensitivityJSON lists every parameter, with null for what is not known.
func SensitivityJSON(s *sensitivity.Local) SensitivityData {
	m := s.Model
	elasticities, formulas := slices.Repeat([]float64{math.NaN()}, len(m.Parameters)), make([]*string, len(m.Parameters))
	copy(elasticities, s.Elasticities)
	copy(formulas, lists.Map(s.Formulas, Formula))
	return SensitivityData{
		FrozenAt: frozenTime(s.FrozenAt),
		R0:       Number(s.R0), Elasticities: ByParameter(m, Numbers(elasticities)), Formulas: ByParameter(m, formulas),
		Critical: lists.Map(s.Critical, func(c sensitivity.Critical) Member[criticalData] {
			crossings := lists.Map(c.Crossings, func(x sensitivity.Crossing) crossingData { return crossingData(x) })
			return Member[criticalData]{m.Parameters[c.Parameter].Name, criticalData{crossings, Formula(c.Formula)}}
		}),
		Endemic: lists.Map(s.Endemic, func(e sensitivity.Endemic) levelsData {
			data := levelsData{State: ByCompartment(m, Numbers(e.State))}
			if e.Stability != numeric.Undetermined {
				data.Stability = &e.Stability
			}
			for i, row := range e.Elasticities {
				if row != nil {
					data.Elasticities = append(data.Elasticities, Member[Object[Number]]{m.Compartments[i].Name, ByParameter(m, Numbers(row))})
				}
			}
			return data
		}),
	}
}

// SensitivityFigure is the tornado chart of R0's elasticities. It has no bars if they are all zero or unknown.
func SensitivityFigure(s *sensitivity.Local, language prose.Language) figure.Tornado {
	names, order := typeset.For(s.Model), byInfluence(s.Elasticities)
	return figure.Tornado{
		Names: lists.Map(order, func(j int) canvas.Label { return canvas.Name(names, s.Model.Parameters[j].Name) }),
		Measures: []figure.Measure{{
			Name:   canvas.Sentence(names, prose.New("sensitivity.r0"), language),
			Values: lists.Map(order, func(j int) float64 { return s.Elasticities[j] }),
		}},
	}
}
