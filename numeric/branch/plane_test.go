package branch

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

func parse(t *testing.T, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatal(diagnostics)
	}
	return m
}

// chartOf varies the first two parameters.
func chartOf(t *testing.T, source string, ends ...float64) *Plane {
	t.Helper()
	m := parse(t, source)
	p, err := Map(t.Context(), m, Range{Varied: m.Parameter(0), Low: ends[0], High: ends[1]}, Range{Varied: m.Parameter(1), Low: ends[2], High: ends[3]})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func expectPlanePoints(t *testing.T, p *Plane, want ...PlanePoint) {
	t.Helper()
	for _, w := range want {
		if len(p.Points) != len(want) || len(p.Warnings) > 0 || !slices.ContainsFunc(p.Points, func(got PlanePoint) bool {
			return got.Type == w.Type && floats.EqualApprox(got.Values[:], w.Values[:], 1e-7)
		}) {
			t.Fatalf("got %v\nwant %v\nwarnings: %v", p.Points, want, p.Warnings)
		}
	}
}

func expectRegions(t *testing.T, p *Plane, want map[[2]float64]Behaviour) {
	t.Helper()
	for at, behaviour := range want {
		i, j := int(p.Ranges[0].share(at[0])*cellsAcross), int(p.Ranges[1].share(at[1])*cellsAcross)
		if got := p.Regions[p.Cells[i][j]].Behaviour; got != behaviour {
			t.Errorf("at %v: got %s, want %s", at, got, behaviour)
		}
	}
}

// The fold of beta(1 + cI)(1 - I) = 1 is at beta = 4c/(1 + c)^2, from c = 1 on.
func TestOnsetOfBackwardBifurcation(t *testing.T) {
	p := chartOf(t, fmt.Sprintf(backward, 1e6, 1e-3), 0.2, 2, 0, 5)
	expectPlanePoints(t, p, PlanePoint{Type: BackwardOnset, Values: [2]float64{1, 1}})
	expectRegions(t, p, map[[2]float64]Behaviour{{0.5, 1}: Clears, {0.9, 4}: Bistable, {1.5, 3}: Persists})
	for _, c := range p.Curves {
		for _, at := range c.Points {
			want := 4 * at[1] / (1 + at[1]) / (1 + at[1])
			if c.Threshold {
				want = 1
			}
			if math.Abs(at[0]-want) > 1e-8 || c.Direction == Forward && at[1] > 1+1e-7 || c.Direction == Backward && at[1] < 1-1e-7 {
				t.Fatalf("the %s %s curve passes %v", c.Direction, c.Type, at)
			}
		}
	}
}

func TestCusp(t *testing.T) {
	p := chartOf(t, "compartments x\nparam a = 1, b = 1\nx' = (a - 2) + (b - 2)*(x - 3) - (x - 3)^3", 1, 3, 1, 4)
	expectPlanePoints(t, p, PlanePoint{Type: Cusp, Values: [2]float64{2, 2}})
	expectRegions(t, p, map[[2]float64]Behaviour{{2, 3}: Bistable})
}

// This is the normal form, about (9, 9).
func TestBogdanovTakens(t *testing.T) {
	p := chartOf(t, "compartments u, v\nparam a = 1, b = 1\nlet x = u - 9, y = v - 9\nu' = y\nv' = a - 2 + (b - 3)*x + x^2 - x*y", 1.5, 2.4, 2, 3.5)
	expectPlanePoints(t, p, PlanePoint{Type: BogdanovTakens, Values: [2]float64{2, 3}})
	expectRegions(t, p, map[[2]float64]Behaviour{{2.05, 2.2}: Clears})
}

// The Hopf curve is a circle far from the model's own values, and the cubic term changes its sign at a = 7.3.
func TestBautinPointsOnAClosedCurve(t *testing.T) {
	p := chartOf(t, strings.Replace(normalForm("1 - (a - 7)^2 - (b - 6)^2 + (a - 7.3)*r2", 0, 1), "a = 1", "a = 1, b = 1", 1), 0, 10, 0, 10)
	half := math.Sqrt(0.91)
	expectPlanePoints(t, p, PlanePoint{Type: Bautin, Values: [2]float64{7.3, 6 - half}}, PlanePoint{Type: Bautin, Values: [2]float64{7.3, 6 + half}})
	expectRegions(t, p, map[[2]float64]Behaviour{{7, 6}: Oscillating, {2, 2}: Clears})
}

func TestADiagonalThresholdPartsAClosedModel(t *testing.T) {
	p := chartOf(t, "compartments S, I, R\nparam b = 0.3, g = 0.1\nS => I : b*S*I\nI -> R : g*I\ninit S = 0.99, I = 0.01", 0, 1, 0, 1)
	expectRegions(t, p, map[[2]float64]Behaviour{{0.2, 0.8}: Clears, {0.8, 0.2}: BurnsOut})
}

// Once a period x goes through the logistic map, whose doublings are at 3 and 1 + sqrt(6), and whose period 3 is
// born in a fold at 1 + sqrt(8). R0 is the mean of x, over 0.5.
func TestPeriodDoublingsAndFolds(t *testing.T) {
	m := parse(t, "compartments x, I\ninfected I\nparam r = 2\nperiod 1\nx' = 0\nI' = new(2*x*I) - I - I^2\nevery 1: x = r*x*(1 - x)\ninit x = 0.3, I = 0.1")
	d, err := FollowPeriodic(t.Context(), m, Range{Varied: m.Parameter(0), Low: 1.5, High: 3.85})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []ForcedPoint{
		{Type: Transcritical, Value: 2, Turns: 1}, {Type: PeriodDoubling, Value: 3, Turns: 1},
		{Type: PeriodDoubling, Value: 1 + math.Sqrt(6), Turns: 2}, {Type: Fold, Value: 1 + math.Sqrt(8), Turns: 3},
	} {
		if !slices.ContainsFunc(d.Points, func(p ForcedPoint) bool {
			return p.Type == want.Type && p.Turns == want.Turns && math.Abs(p.Value-want.Value) < 1e-6
		}) {
			t.Errorf("no %v among %v; warnings: %v", want, d.Points, d.Warnings)
		}
	}
	for _, o := range d.Orbits {
		if o.DiesOut && o.Value > 2 || !o.DiesOut && o.Value < 1.85 || o.Chaotic && o.Value < 3.5699 {
			t.Errorf("at %v: dies out %v, chaotic %v", o.Value, o.DiesOut, o.Chaotic)
		}
	}
}
