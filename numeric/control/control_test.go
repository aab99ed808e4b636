package control_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/control"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

func read(t *testing.T, name string) *dsl.Model {
	t.Helper()
	m, err := parser.ReadFile("testdata/" + name + ".epi")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func parse(t *testing.T, source string) *dsl.Model {
	t.Helper()
	m, mistakes := parser.Parse("m.epi", []byte(source))
	if m == nil {
		t.Fatal(mistakes)
	}
	return m
}

func solve(t *testing.T, m *dsl.Model) *control.Plan {
	t.Helper()
	plan, err := control.Solve(t.Context(), m, control.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, and should be %.10g within %g", what, got, want, tolerance)
	}
}

func kinds(arcs []control.Arc) string {
	var list []string
	for _, arc := range arcs {
		list = append(list, arc.Kind)
	}
	return strings.Join(list, " ")
}

// The first is the optimum that Betts publishes. The others are from a direct transcription
// in SciPy on an even grid, whose coarseness sets each tolerance.
func TestCostsAgreeWithOtherSolvers(t *testing.T) {
	for name, want := range map[string]struct{ cost, tolerance float64 }{
		"tb-two-strain":             {5152.07310, 2e-8},
		"seir-doses":                {34.900281, 2e-5},
		"seir-daily-doses":          {33.666849, 2e-5},
		"hiv-chemotherapy":          {823.13887, 1e-6},
		"seihr-beds":                {15.030983, 1e-4},
		"malaria":                   {8186.9159, 1e-5},
		"seasons":                   {8033.467, 5e-4},
		"sir-vaccination-treatment": {222982.58, 2e-4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			plan := solve(t, read(t, name))
			near(t, "the cost", plan.Cost, want.cost, want.tolerance*want.cost)
			if plan.Gap > 1e-4 || plan.Distance > 1e-3 || plan.Warnings != nil {
				t.Errorf("the gap is %g and the distance %g, with %v", plan.Gap, plan.Distance, plan.Warnings)
			}
		})
	}
}

// With x' = u and the cost x^2 + u^2, the Riccati equation gives x = cosh(1 - t)/cosh(1).
func TestALinearQuadraticProblemWithAnInfiniteRange(t *testing.T) {
	plan := solve(t, parse(t, "compartments x\ncontrol u in (-inf, inf)\nx' = u\ninit x = 1\nminimize x^2 + u^2\nhorizon 1"))
	near(t, "the cost", plan.Cost, math.Tanh(1), 1e-9)
	near(t, "the cost without control", plan.CostWithout, 1, 1e-9)
	for k, time := range plan.Times {
		u := -math.Sinh(1-time) / math.Cosh(1)
		near(t, "u", plan.Controls[0][k], u, 1e-4)
		near(t, "the adjoint", plan.Adjoints[0][k], -2*u, 1e-4)
	}
}

// The times are where SciPy's DOP853 finds the cost stationary in both.
func TestSwitchingTimesAreExact(t *testing.T) {
	plan := solve(t, read(t, "sir-isolation-bang-bang"))
	if arcs := plan.Arcs[0]; kinds(arcs) != "lower upper lower" || !arcs[1].Switch {
		t.Fatal(arcs)
	}
	for i, want := range []float64{19.511854, 40.866777} {
		at := plan.Arcs[0][i+1].From
		near(t, "a switch", at, want, 3e-5)
		if k := slices.Index(plan.Times, at); k < 0 || plan.Times[k+1] != at || plan.Controls[0][k]+plan.Controls[0][k+1] != 0.08 {
			t.Errorf("the switch at %g does not repeat its time", at)
		}
	}
}

// The stock grows from 0.2 to 0.6 by t = log 6, and is held there by u = 0.4.
func TestASingularArc(t *testing.T) {
	plan := solve(t, read(t, "fishery"))
	if kinds(plan.Arcs[0]) != "lower singular upper" {
		t.Fatal(plan.Arcs[0])
	}
	near(t, "the entry", plan.Arcs[0][1].From, math.Log(6), 1e-4)
	middle := slices.Index(plan.Times, 5)
	near(t, "the singular control", plan.Controls[0][middle], 0.4, 1e-4)
	near(t, "the adjoint, which keeps the switching function at 0", plan.Adjoints[0][middle], (2*0.6-0.4)/0.6, 1e-4)
}

// The epidemic runs free until I = 100. Then u = 1 - gamma*N/(beta*S) holds it there, as S falls by 10 a day.
func TestALimitOnAState(t *testing.T) {
	const threshold = 1000. / 3
	entry := 800.0
	for range 100 {
		entry = 900 + threshold*math.Log(entry/999)
	}
	days := (entry - threshold) / 10
	plan := solve(t, read(t, "sir-beds"))
	if kinds(plan.Arcs[0]) != "lower boundary lower" || !plan.Limits[0].Binding {
		t.Fatal(plan.Arcs[0], plan.Limits)
	}
	near(t, "the cost", plan.Cost, days-threshold/10*math.Log(entry/threshold), 1e-3)
	near(t, "the time at the limit", plan.Arcs[0][1].To-plan.Arcs[0][1].From, days, 0.1)
	near(t, "the peak", slices.Max(plan.States[1]), 100, 0.01)
}

const treatment = `compartments S, I, R
param beta = 0.3, gamma = 0.1, N = 1000
S => I : beta*S*I/N
I -> R : (gamma + u)*I
init S = 990, I = 10
horizon 100
`

func TestAMultiplierIsThePriceOfItsLimit(t *testing.T) {
	for _, limit := range []string{"integral(u) <= 3", "integral(u) = 3", "final S >= 500", "I <= 40"} {
		source := treatment + "control u in [0, 1]\nminimize u^2"
		if strings.HasPrefix(limit, "integral") {
			source += "\nminimize I"
		}
		source += "\nlimit " + limit
		tight, other := solve(t, parse(t, source)), solve(t, parse(t, source+"*1.01"))
		price := math.Abs((other.Cost - tight.Cost) / (0.01 * tight.Limits[0].Bound))
		near(t, limit, (tight.Limits[0].Multiplier+other.Limits[0].Multiplier)/2, price, 0.02*price)
	}
}

// The printed system and the search share no derivatives, so each checks the other.
func TestPlansSolveTheDerivedSystem(t *testing.T) {
	for _, name := range []string{"seir-vaccination", "sir-distancing-final", "hiv-chemotherapy", "seir-doses"} {
		m := read(t, name)
		plan := solve(t, m)
		system, err := pontryagin.Derive(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		at := func(k int) func(*dsl.Expr) float64 {
			point := dsl.Point{Parameters: m.Values(), Time: plan.Times[k], Symbols: map[string]float64{}}
			point.Parameters[system.Laws[0].Target.Index] = plan.Controls[0][k]
			for i, adjoint := range system.Adjoints {
				point.State, point.Symbols[adjoint.Name] = append(point.State, plan.States[i][k]), plan.Adjoints[i][k]
			}
			for i, multiplier := range system.Multipliers {
				point.Symbols[multiplier.Name] = plan.Limits[i].Multiplier
			}
			return point.Evaluator()
		}
		last := len(plan.Times) - 1
		for i, series := range plan.Adjoints {
			value, size := at(last)(system.Terminal[i]), max(slices.Max(series), -slices.Min(series))
			for k := last; k > 0; k-- {
				value -= (plan.Times[k] - plan.Times[k-1]) * (at(k)(system.Rates[i]) + at(k-1)(system.Rates[i])) / 2
			}
			near(t, name+": an adjoint at the start", series[0], value, 1e-2*size)
		}
		for k := range plan.Times {
			near(t, name+": the control", plan.Controls[0][k], at(k)(system.Laws[0].Formula), 2e-3)
		}
	}
}

func TestFailuresSayWhy(t *testing.T) {
	for lines, want := range map[string]error{
		"control u in [0, 0.05]\nminimize u^2\nlimit I <= 50":           control.ErrInfeasible,
		"control u in [0, 0.05]\nminimize u^2\nlimit I <= 5":            control.ErrInfeasible,
		"control u in [0, 0.05]\nminimize u^2\nlimit integral(u) >= 10": control.ErrInfeasible,
		"control u in [0, inf)\nminimize I - u":                         control.ErrUnbounded,
		"control u in [0, inf)\nminimize I + 100*u":                     control.ErrUnbounded,
		"control u in [0, 0.3]\nminimize I + 100*sqrt(u)":               control.ErrNotConverged,
	} {
		if _, err := control.Solve(t.Context(), parse(t, treatment+lines), control.Options{}); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", lines, err, want)
		}
	}
	for lines, want := range map[string]string{
		"":                                    "no objective",
		"minimize I\nwhen I > 50: beta = 0.1": "event on a condition",
		"minimize I\nat 5: u = 1":             "sets or uses a control",
		"minimize if(I > 50, I, 0)":           "can jump",
		"param B\nminimize I + B*u":           "needs a value for B",
	} {
		_, err := control.Solve(t.Context(), parse(t, treatment+"control u in [0, 1]\n"+lines), control.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", lines, err, want)
		}
	}
}

// Above 50 the cost is so steep that the plan is that of the limit I <= 50.
func TestAPlanAlongAKinkIsFoundAndFlagged(t *testing.T) {
	kinked := solve(t, parse(t, treatment+"control u in [0, 1]\nminimize 10*max(I - 50, 0) + 1000*u^2"))
	limited := solve(t, parse(t, treatment+"control u in [0, 1]\nminimize 1000*u^2\nlimit I <= 50"))
	if near(t, "the cost", kinked.Cost, limited.Cost, 2e-3*limited.Cost); len(kinked.Warnings) != 1 {
		t.Errorf("the warnings are %v", kinked.Warnings)
	}
}

// Going to x = 1 and going to x = -1 are both locally best, and the second is better.
func TestRivalOptimaAreReported(t *testing.T) {
	plan := solve(t, parse(t, "compartments x\ncontrol u in [-2, 2]\nx' = u\ninit x = 5\nminimize 0.01*u^2\nminimize final ((x - 5)^2 - 1)^2 + 0.1*x\nhorizon 1"))
	if end := plan.States[0][len(plan.Times)-1]; end > 4.1 || len(plan.Rivals) != 1 || plan.Agreeing == plan.Starts {
		t.Fatalf("x ends at %g, with the rivals %v", end, plan.Rivals)
	}
	near(t, "the rival's excess", plan.Rivals[0]-plan.Cost, 0.2, 0.01)
}

func TestAHeldControlIsAConstant(t *testing.T) {
	source := treatment + "control u in [0, 1], v in [0, 1]\nS -> R : 0.02*v*S\nminimize I + 1000*u^2 + 10*v^2"
	m := parse(t, source)
	held := solve(t, m.With(dsl.Assignment{Target: m.Lookup("v"), Value: dsl.Int(1)}))
	fixed := solve(t, parse(t, strings.Replace(source, ", v in [0, 1]", "\nparam v = 1", 1)))
	if near(t, "the cost", held.Cost, fixed.Cost, 1e-8*fixed.Cost); held.Arcs[1] != nil || slices.Min(held.Controls[1]) != 1 {
		t.Errorf("v has the arcs %v", held.Arcs[1])
	}
	if again := solve(t, m.With(dsl.Assignment{Target: m.Lookup("v"), Value: dsl.Int(1)})); !reflect.DeepEqual(again, held) {
		t.Error("two solves differ")
	}
}
