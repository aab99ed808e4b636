package sensitivity_test

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/parser"
)

func TestTheCriticalCoverageBringsR0ToOne(t *testing.T) {
	const source = `compartments S, I, U, V
param p = 0 in [0, 1], direct = 0, among = 0, bites = 3
S => I : (1 - p)*S*(direct*I + bites*V)
I -> S : I
U => V : U*(I + among*V)
V -> U : V
init S = 1, U = 1`
	for set, power := range map[string]int{"bites=3": 2, "direct=0.5": 0, "direct=2,among=0.5": 0} {
		m, _ := parser.Parse("m.epi", []byte(source))
		changes, _ := parser.Assignments(m, set)
		m = m.With(changes...)
		c, err := sensitivity.CriticalCoverage(t.Context(), m)
		if err != nil || c.Power != power || len(c.Hosts) != 1 {
			t.Fatal(set, c, err)
		}
		share := dsl.Div(dsl.Int(int64(c.Share*1e12)), dsl.Int(1e12))
		if r0, err := numeric.R0(t.Context(), m.With(dsl.Assignment{Target: m.Lookup("p"), Value: share})); err != nil || math.Abs(r0.Value-1) > 1e-9 {
			t.Errorf("%s: at the coverage %g, R0 is %v: %v", set, c.Share, r0, err)
		}
		if c, err = sensitivity.CriticalCoverage(t.Context(), m.With(dsl.Assignment{Target: m.Lookup("among"), Value: dsl.Int(2)})); err != nil || !math.IsNaN(c.Share) {
			t.Errorf("%s: the vectors sustain it alone, but the coverage is %v: %v", set, c, err)
		}
	}
}
