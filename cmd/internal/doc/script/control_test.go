package script

import (
	"math"
	"strings"
	"testing"

	"github.com/epi-lang/epi/numeric/control"
	"github.com/epi-lang/epi/parser"
)

// Its names are those of the scripts' own variables.
const distancing = `compartments S, count, plan
param share = 0.3, gamma = 0.1, most = 0.9
control step in [0, most]
let target = (1 - step)*share*count/(S + count + plan)
S => count : target*S
count -> plan : gamma*count
init S = 990, count = 10
horizon 60
`

func TestExportedSweepsFindOurOptimum(t *testing.T) {
	for _, r := range runners {
		t.Run(r.target, func(t *testing.T) {
			t.Parallel()
			program := r.find(t)
			for objective, tolerance := range map[string]float64{
				"minimize 10*step^2\nminimize final 1000 - S + 2*count":         1e-5,
				"maximize -count - 20*step":                                     1e-3,
				"minimize step^2 + count/1000\nlimit integral(target*S) <= 500": 5e-3,
			} {
				m, _ := parser.Parse("m.epi", []byte(distancing+objective))
				plan, err := control.Solve(t.Context(), m, control.Options{})
				if err != nil {
					t.Fatal(err)
				}
				text, err := ExportControl(t.Context(), m, r.target, 0, func(warning string) { t.Error(warning) })
				if err != nil {
					t.Fatal(err)
				}
				r.printJacobian = ""
				got := r.run(t, program, strings.Replace(string(text), "Without control", "Without", 1))
				if len(got) != 2 || math.Abs(got[0]/plan.Cost-1) > tolerance || math.Abs(got[1]/plan.CostWithout-1) > 1e-5 {
					t.Errorf("%q: the script gives %v, and we %g and %g", objective, got, plan.Cost, plan.CostWithout)
				}
			}
		})
	}
}

func TestAProblemThatNoScriptSolvesGetsAWarning(t *testing.T) {
	m, _ := parser.Parse("m.epi", []byte(distancing+"minimize count\nat 5: share = 0.2"))
	for _, target := range []string{"python", "julia"} {
		var warnings string
		text, err := ExportControl(t.Context(), m, target, 0, func(warning string) { warnings += warning })
		if err != nil || strings.Contains(string(text), "adjoint") || !strings.Contains(warnings, "no optimality system") {
			t.Errorf("%s: %v, with the warnings %q", target, err, warnings)
		}
	}
}
