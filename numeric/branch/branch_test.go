package branch

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/steady"
)

func follow(t *testing.T, source, name string, low, high float64) *Diagram {
	t.Helper()
	m := parse(t, source)
	d, err := Follow(t.Context(), m, m.Lookup(name), low, high)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func builtIn(name string) string {
	source, _ := models.Source(name)
	return string(source)
}

type wanted struct {
	Type
	value float64
	Direction
}

func expectPoints(t *testing.T, d *Diagram, want ...wanted) {
	t.Helper()
	if !slices.EqualFunc(d.Points, want, func(p Point, w wanted) bool {
		return p.Type == w.Type && p.Direction == w.Direction && math.Abs(p.Value-w.value) <= 1e-9*math.Abs(w.value)
	}) {
		t.Fatalf("got %+v\nwant %v\nwarnings: %v", d.Points, want, d.Warnings)
	}
}

// With beta(1 + cI) the endemic states solve beta(1 + cI)(1 - I) = 1, in units of the total.
const backward = `compartments S, I
param beta = 1, c = 3, total = %g, speed = %g
S => I : speed*beta*(1 + c*I/total)*S*I/total
I -> S : speed*I
init S = 0.9*total, I = 0.1*total
`

func TestBackwardBifurcationAtAnyScale(t *testing.T) {
	for _, scale := range [][2]float64{{1, 1}, {1e9, 1e-7}, {1e-6, 1e4}} {
		for _, low := range []float64{0, 0.5, 0.7499} {
			d := follow(t, fmt.Sprintf(backward, scale[0], scale[1]), "beta", low, 2)
			expectPoints(t, d, wanted{Fold, 0.75, ""}, wanted{Transcritical, 1, Backward})
			if len(d.Branches) != 2 || len(d.Warnings) > 0 {
				t.Errorf("%d branches, warnings %v", len(d.Branches), d.Warnings)
			}
		}
	}
}

func TestAnInitialValueMovesAConservedTotal(t *testing.T) {
	d := follow(t, "compartments S, I\nparam b = 0.002, g = 0.5\nS => I : b*S*I\nI -> S : g*I\ninit S = 90, I = 10\n", "S", 0, 1000)
	expectPoints(t, d, wanted{Transcritical, 240, Forward})
}

func TestDetachedLoop(t *testing.T) {
	d := follow(t, "compartments x\nparam a = 1\nx' = 1 - (x - 3)^2 - (a - 5)^2\n", "a", 0, 20)
	expectPoints(t, d, wanted{Fold, 4, ""}, wanted{Fold, 6, ""})
	if len(d.Branches) != 1 {
		t.Errorf("%d branches", len(d.Branches))
	}
}

func TestPitchforkAndCorner(t *testing.T) {
	expectPoints(t, follow(t, "compartments x\nparam a = 1\nx' = (a - 1)*(x - 3) - (x - 3)^3\n", "a", 0.5, 2), wanted{Pitchfork, 1, ""})
	expectPoints(t, follow(t, "compartments x\nparam a = 1\nx' = a - 1 - 3*abs(x - 3)\n", "a", 0.5, 2), wanted{Fold, 1, ""})
}

// normalForm has r' = r(growth + s r^2 - q r^4) about (5, 5), turning at the rate 2.
func normalForm(growth string, s, q float64) string {
	return fmt.Sprintf(`compartments x, y
param a = 1
let r2 = (x - 5)^2 + (y - 5)^2
let g = %s + (%g)*r2 - %g*r2^2
x' = g*(x - 5) - 2*(y - 5)
y' = 2*(x - 5) + g*(y - 5)
`, growth, s, q)
}

// expectRadii checks one family of stable cycles that ends at a = 2.
func expectRadii(t *testing.T, d *Diagram, from float64, squared func(a float64) float64) {
	t.Helper()
	if len(d.Cycles) != 1 {
		t.Fatalf("%d families of cycles; warnings: %v", len(d.Cycles), d.Warnings)
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range d.Cycles[0] {
		low, high = min(low, c.Value), max(high, c.Value)
		if r := (c.High[0] - c.Low[0]) / 2; math.Abs(r*r-squared(c.Value)) > 2e-3 || math.Abs(c.Period-math.Pi) > 1e-4 {
			t.Errorf("at %v the radius is %v and the period %v", c.Value, r, c.Period)
		}
	}
	if math.Abs(low-from) > 1e-4 || math.Abs(high-2) > 1e-9 {
		t.Errorf("stable cycles from %v to %v, want %v to 2", low, high, from)
	}
}

func TestSupercriticalHopf(t *testing.T) {
	d := follow(t, normalForm("a - 1", -1, 0), "a", 0.5, 2)
	expectPoints(t, d, wanted{Hopf, 1, Supercritical})
	if got := d.Points[0].Lyapunov; math.Abs(got+1) > 1e-9 { // 2s/omega
		t.Errorf("the first Lyapunov coefficient is %v, want -1", got)
	}
	expectRadii(t, d, 1, func(a float64) float64 { return a - 1 })
	expectRadii(t, follow(t, normalForm("a - 1", -1, 0), "a", 1.5, 2), 1.5, func(a float64) float64 { return a - 1 })
}

func TestSubcriticalHopfWhoseCyclesTurnStable(t *testing.T) {
	d := follow(t, normalForm("a - 1", 1, 1), "a", 0.5, 2)
	expectPoints(t, d, wanted{Hopf, 1, Subcritical})
	expectRadii(t, d, 0.75, func(a float64) float64 { return 0.5 + math.Sqrt(a-0.75) })
}

func TestCyclesBetweenTwoHopfPoints(t *testing.T) {
	d := follow(t, normalForm("(a - 1)*(2 - a)", -1, 0), "a", 0.5, 3)
	expectPoints(t, d, wanted{Hopf, 1, Supercritical}, wanted{Hopf, 2, Supercritical})
	expectRadii(t, d, 1, func(a float64) float64 { return (a - 1) * (2 - a) })
	narrow := follow(t, normalForm("(a - 1)*(1.0001 - a)", -1, 0), "a", 0.5, 3)
	expectPoints(t, narrow, wanted{Hopf, 1, Supercritical}, wanted{Hopf, 1.0001, Supercritical})
}

// On the cycle, x^2 averages 25 + (a - 1)/2, so z can invade it from a = 1.6 on.
func TestCyclesThatCanBeInvadedAreNotStable(t *testing.T) {
	d := follow(t, normalForm("a - 1", -1, 0)+"compartments z\nz' = z*(x^2 - 25.3)\n", "a", 0.5, 2)
	if len(d.Cycles) != 1 || math.Abs(d.Cycles[0][len(d.Cycles[0])-1].Value-1.6) > 1e-3 {
		t.Errorf("got %v", d.Cycles)
	}
}

// The Brusselator has quadratic terms too. With q = (1, i - 1)/sqrt(3) at a = 1, its coefficient is -1/2.
func TestBrusselator(t *testing.T) {
	d := follow(t, "compartments x, y\nparam b = 1\nx' = 1 - (b + 1)*x + x^2*y\ny' = b*x - x^2*y\n", "b", 1, 3)
	expectPoints(t, d, wanted{Hopf, 2, Supercritical})
	if got := d.Points[0].Lyapunov; math.Abs(got+0.5) > 1e-9 {
		t.Errorf("the first Lyapunov coefficient is %v, want -1/2", got)
	}
}

func TestBranchesHoldTheExactEquilibria(t *testing.T) {
	for _, c := range []struct {
		model, name string
		low, high   float64
	}{
		{"sveit", "p", 0, 5}, {"two-strain", "beta1", 0.01, 1}, {"sis-imperfect-vaccine", "beta", 0.01, 0.1},
		{"seiv-logistic", "beta2", 1e-9, 2e-4}, {"sirs", "beta", 0, 1},
	} {
		d := follow(t, builtIn(c.model), c.name, c.low, c.high)
		for _, share := range []float64{0.02, 0.4, 0.9} {
			value := c.low + share*(c.high-c.low)
			exact, err := numeric.Solve(t.Context(), steady.WithValue(d.Model, d.Varied.Index, value))
			if err != nil {
				t.Fatal(err)
			}
			var got, want []string
			for _, e := range exact.Equilibria {
				want = append(want, fmt.Sprint(e.Kind, steady.Support(e.State), e.Stability))
			}
			for _, b := range d.Branches {
				for i, s := range b.Samples[:len(b.Samples)-1] {
					if (s.Value <= value) != (b.Samples[i+1].Value <= value) {
						got = append(got, fmt.Sprint(b.Kind, b.Present, s.Stability))
					}
				}
			}
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Errorf("%s at %v: got %v, want %v", c.model, value, got, want)
			}
		}
	}
}

// With nu = beta1, two different equilibria can be invaded from the same value on.
func TestPointsAtOneValueAreKeptApart(t *testing.T) {
	both := math.Sqrt(0.015) - 0.1
	expectPoints(t, follow(t, builtIn("two-strain"), "mu", 0, 0.05),
		wanted{Transcritical, 1. / 120, Forward}, wanted{Transcritical, both, Forward}, wanted{Transcritical, both, Forward})
}

func TestAContinuumIsReported(t *testing.T) {
	d := follow(t, "compartments S, I, R\nparam b = 0.3, g = 0.1\nS => I : b*S*I\nI -> R : g*I\ninit S = 0.99, I = 0.01\n", "b", 0.01, 1)
	expectPoints(t, d, wanted{Transcritical, 0.1, ""})
	if !strings.Contains(fmt.Sprint(d.Warnings), "continuum") {
		t.Errorf("warnings: %v", d.Warnings)
	}
}
