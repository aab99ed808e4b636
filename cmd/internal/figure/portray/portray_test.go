package portray

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

const seirs = `compartments S, E, I, R
param beta = 0.5, sigma = 0.5, gamma = 0.2, omega = 0.05
S -> E : beta*S*I/(S + E + I + R)
E -> I : sigma*E
I -> R : gamma*I
R -> S : omega*R
init S = 990, I = 10
`

func TestHorizonShowsTheWholeStory(t *testing.T) {
	for source, within := range map[string][2]float64{
		"compartments x\nx' = -x/300\ninit x = 1":                      {1500, 5000},
		"compartments x, sum\nx' = 1 - x\nsum' = x":                    {5, 20},
		"compartments x\nx' = -x\ninit x = 1\nat t = 70: x = 1":        {100, 200},
		"compartments x\nx' = 1e-3*x*(1 - x)\ninit x = 1e-9":           {3e4, 1e5},
		"compartments x, y\nx' = 2 - y\ny' = x - 2\ninit x = 3, y = 2": {35, 100},
		"compartments x\nx' = x^2\ninit x = 0.04":                      {10, 24},
	} {
		if got, err := Horizon(t.Context(), tooltest.Model(t, source)); err != nil || got < within[0] || got > within[1] {
			t.Errorf("got %g and error %v, want within %v, for\n%s", got, err, within, source)
		}
	}
}

func TestTrajectoriesEndAtTheMarkedEquilibrium(t *testing.T) {
	lines, err := Trajectories(t.Context(), tooltest.Model(t, seirs), Options{Until: 2000})
	if err != nil || len(lines.Runs[0].Equilibria) != 1 || lines.Shared.IsEmpty() {
		t.Fatalf("got %v and error %v", lines.Runs, err)
	}
	for i, level := range lines.Runs[0].Equilibria[0] {
		if ys := lines.Runs[0].Y[i]; math.Abs(ys[len(ys)-1]-level) > 1e-4*level {
			t.Errorf("compartment %d ends at %g, but is marked at %g", i, ys[len(ys)-1], level)
		}
	}
}

func TestNullclinesWithOneTotalAndOneCompartmentAtRest(t *testing.T) {
	m := tooltest.Model(t, seirs)
	portrait, err := Portrait(t.Context(), m, Options{Show: []*dsl.Expr{m.Lookup("S"), m.Lookup("I")}})
	if err != nil || len(portrait.Orbits) < 5 || !strings.Contains(portrait.Remark.String(), "E at rest") {
		t.Fatalf("got %d orbits, the remark %q and error %v", len(portrait.Orbits), portrait.Remark, err)
	}
	// These follow from E = beta S I/(sigma N) and R = N - S - E - I.
	for k, residual := range []func(s, i float64) float64{
		func(s, i float64) float64 { return (1000-s)/(1+s/1000+s/100) - i },
		func(s, _ float64) float64 { return s - 400 },
	} {
		curves := portrait.Nullclines[k].Curves
		if len(curves) != 1 || len(curves[0].X) < 30 {
			t.Fatalf("nullcline %d is %v", k, curves)
		}
		for i, s := range curves[0].X {
			if miss := residual(s, curves[0].Y[i]); math.Abs(miss) > 1 {
				t.Errorf("nullcline %d misses by %g at S = %g", k, miss, s)
			}
		}
	}
	for _, orbit := range portrait.Orbits {
		if s := orbit.X[len(orbit.X)-1]; math.Abs(s-400) > 10 {
			t.Errorf("an orbit from S = %g ends at %g, so its total is another", orbit.X[0], s)
		}
	}
}

func TestManyCompartmentsAreTotalledOrChosen(t *testing.T) {
	var warnings []string
	options := Options{Until: 1, Warn: func(note prose.Note) { warnings = append(warnings, note.Error()) }}
	lines, err := Trajectories(t.Context(), tooltest.Model(t, "index k = 1..200\ncompartments I[k], R[k]\nI[k] -> R[k] : I[k]\ninit I[k] = 2"), options)
	if err != nil || len(lines.Quantities) != 2 || lines.Quantities[0].Name.String() != "total I" || math.Abs(slices.Min(lines.Runs[0].Y[0])-400/math.E) > 1e-3 {
		t.Errorf("got %v and error %v", lines.Quantities, err)
	}
	lines, err = Trajectories(t.Context(), tooltest.Model(t, "compartments a, b, c, d, e, f, g, h, i, j, k, l, z\nz' = -z\ninit z = 1"), options)
	if err != nil || len(lines.Quantities) != mostShown || lines.Quantities[mostShown-1].Name.String() != "z" || len(warnings) != 1 {
		t.Errorf("got %v, warnings %q and error %v", lines.Quantities, warnings, err)
	}
}

// An outbreak of weeks, in a population that takes decades to settle.
const twoSpeeds = `compartments S, I, R
S' = 400 - 0.4*S*I/(S + I + R) + R/100 - S/25000
I' = 0.4*S*I/(S + I + R) - 0.2*I - I/500
R' = 0.2*I - R/100 - R/25000
init S = 1e7, I = 10
`

func TestSlowDriftDoesNotSqueezeTheOutbreak(t *testing.T) {
	if got, err := Horizon(t.Context(), tooltest.Model(t, twoSpeeds)); err != nil || got < 200 || got > 5000 {
		t.Errorf("got %g and error %v", got, err)
	}
}

func TestOrbitsOfALongRunHaveNoCorners(t *testing.T) {
	m := tooltest.Model(t, twoSpeeds)
	portrait, err := Portrait(t.Context(), m, Options{Until: 1e5, Show: []*dsl.Expr{m.Lookup("S"), m.Lookup("I")}})
	if err != nil {
		t.Fatal(err)
	}
	_, width, _, height := portrait.Window()
	for k, orbit := range portrait.Orbits {
		for i := 1; i < len(orbit.X); i++ {
			if leap := math.Hypot((orbit.X[i]-orbit.X[i-1])/width, (orbit.Y[i]-orbit.Y[i-1])/height); leap > 0.03 {
				t.Fatalf("orbit %d crosses %.2f of the picture in one step", k, leap)
			}
		}
	}
}

func TestARunWithNoOutbreakDoesNotSqueezeTheOthers(t *testing.T) {
	m := tooltest.Model(t, `compartments S, I, R
param beta = 0.5
S -> I : beta*S*I/1000
I -> R : 0.1*I
R -> S : 1e-5*R
init S = 900, I = 1, R = 99`)
	quiet := m.With(dsl.Assignment{Target: m.Parameter(0), Value: dsl.Int(0)})
	drawn, err := Trajectories(t.Context(), m, Options{Show: []*dsl.Expr{m.Compartment(1)}, Others: []*dsl.Model{quiet}})
	if err != nil || drawn.Until < 100 || drawn.Until > 1000 {
		t.Errorf("the figure ends at %g: %v", drawn.Until, err)
	}
}
