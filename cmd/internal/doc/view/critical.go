package view

import (
	"math"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// coverageFormula is in terms of R0, and nil if the coverage is no function of it.
func coverageFormula(c *sensitivity.Coverage, r0 *dsl.Expr) *dsl.Expr {
	if c.Power == 0 || r0 == nil {
		return nil
	}
	return dsl.Sub(dsl.Int(1), dsl.Div(dsl.Int(1), dsl.Pow(r0, dsl.Int(int64(c.Power)))))
}

func wholeR0(s *sensitivity.Local) *dsl.Expr {
	if s.Partial {
		return nil
	}
	return s.Formula
}

// CriticalCoverage says how much vaccination brings R0 below 1.
func CriticalCoverage(s *sensitivity.Local, c *sensitivity.Coverage) []doc.Block {
	r0 := &dsl.Expr{Op: dsl.OpResult, Name: "R0"}
	here, hosts := prose.Math(doc.Value(r0, c.R0)), prose.Math(c.Hosts...)
	if len(c.Hosts) > 6 {
		hosts = prose.Math(c.Hosts[0], dsl.Symbol("⋯"), c.Hosts[len(c.Hosts)-1])
	}
	var notes []prose.Note
	switch {
	case c.Share == 0:
		notes = append(notes, prose.New("coverage.needless", here))
	case math.IsNaN(c.Share):
		notes = append(notes, prose.New("coverage.impossible", here, hosts))
	default:
		share := dsl.Symbol("p_c")
		if s.Model.Lookup("p") != nil || s.Model.Lookup("p_c") != nil {
			share = dsl.Symbol("coverage")
		}
		if formula := coverageFormula(c, r0); formula != nil {
			share = doc.Equal(share, formula)
		}
		if notes = append(notes, prose.New("coverage.needed", here, hosts).Showing(doc.Value(share, c.Share))); c.Power == 2 {
			notes = append(notes, prose.New("coverage.squared"))
		}
		notes = append(notes, prose.New("coverage.meaning"), prose.New("coverage.backward"))
	}
	return []doc.Block{doc.Subsection(prose.New("coverage.title")), doc.Say(notes...)}
}

// CriticalValues is the part of Sensitivity that says where R0 = 1.
func CriticalValues(s *sensitivity.Local) []doc.Block { return criticalValues(s) }

// CriticalData is the JSON of critical.
type CriticalData struct {
	R0       Number               `json:"r0"`
	Coverage *coverageData        `json:"coverage"`
	Critical Object[criticalData] `json:"critical"`
}

type coverageData struct {
	Value   Number   `json:"value"`
	Formula *string  `json:"formula"`
	Hosts   []string `json:"hosts"`
}

// CriticalJSON arranges critical values, and a coverage that may be nil.
func CriticalJSON(s *sensitivity.Local, c *sensitivity.Coverage) CriticalData {
	data := CriticalData{R0: Number(s.R0), Critical: SensitivityJSON(s).Critical}
	if c != nil {
		data.Coverage = &coverageData{Number(c.Share), Formula(coverageFormula(c, wholeR0(s))), lists.Map(c.Hosts, (*dsl.Expr).String)}
	}
	return data
}
