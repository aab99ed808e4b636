package numeric_test

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// Each model observes what its columns should be: Rt by hand, the incidence, and what accrued as a difference.
func TestBuiltInAndAccruedColumns(t *testing.T) {
	const seir = "compartments S, E, I, R\nparam beta = 0.9, sigma = 0.4, gamma = 0.3\nlet N = S + E + I + R\nE -> I : sigma*E\nI -> R : gamma*I\ninit S = 90, E = 10\n"
	for _, c := range []struct{ model, incidence, rt string }{
		{seir + "at t = 5: beta = 0.2\nS => E : beta*S*I/N", "beta*S*I/N", "beta*S/N/gamma"},
		{seir + "S => E : beta*(1 + sin(t)/2)*(E/2 + I)*S/N", "beta*(1 + sin(t)/2)*(E/2 + I)*S/N", "beta*(1 + sin(t)/2)*S/N*(1/gamma + 1/2/sigma)"},
		{seir + "S => E : beta*S*I/(1 + I)", "beta*S*I/(1 + I)", "beta*S/(1 + I)/gamma"},
		{seir + "S => E : S*(1 - exp(-I/100))", "S*(1 - exp(-I/100))", "S*if(I > 0, (1 - exp(-I/100))/I, 1/100)/gamma"},
		{seir + "S => E : beta*I*(100 - E - I - R)/100", "beta*S*I/100", "beta*S/100/gamma"},
	} {
		m, diagnostics := parser.Parse("m.epi", []byte(c.model+"\nobserve a = "+c.incidence+", b = "+c.rt+", half = accrued(gamma*I)/2"))
		if diagnostics.HasErrors() {
			t.Fatal(diagnostics)
		}
		also := []*dsl.Expr{numeric.BuiltInColumn("incidence"), numeric.BuiltInColumn("Rt")}
		for _, o := range m.Observations {
			also = append(also, o.Expr)
		}
		recovered := 0.0
		_, err := numeric.Simulate(t.Context(), m, numeric.SimulationOptions{Until: 20, Step: 3, Also: also}, func(time float64, row []float64) error {
			for i, want := range []float64{row[6], row[7], row[6], row[7], (row[3] - recovered) / 2} {
				if !(math.Abs(row[4+i]-want) <= 1e-7*want) {
					t.Errorf("%s: column %d at t = %g is %g, not %g", c.incidence, i, time, row[4+i], want)
				}
			}
			recovered = row[3]
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
