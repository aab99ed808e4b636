package numeric_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

type trajectory struct {
	*numeric.Simulation
	times  []float64
	states [][]float64
	err    error
}

func (r trajectory) final() []float64 { return r.states[len(r.states)-1] }

// follow simulates a model whose lines are separated by semicolons.
func follow(t testing.TB, source string, options numeric.SimulationOptions) (r trajectory) {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(strings.ReplaceAll(source, ";", "\n")))
	if m == nil {
		t.Fatal(diagnostics)
	}
	r.Simulation, r.err = numeric.Simulate(context.Background(), m, options, func(t float64, state []float64) error {
		r.times, r.states = append(r.times, t), append(r.states, slices.Clone(state))
		return nil
	})
	return r
}

const (
	closedSIR = "compartments S, I, R; param beta = 0.3, gamma = 0.1; let N = S + I + R; S -> I : beta*S*I/N; I -> R : gamma*I; init S = 999, I = 1;"
	robertson = "compartments a, b, c; a -> b : 0.04*a; b -> a : 1e4*b*c; b -> c : 3e7*b^2; init a = 1"
)

// The answers are closed forms, or come from SciPy and mpmath.
var knownEnds = []struct {
	name, source string
	until        float64
	want         []float64 // of the first compartments
	warning      string
}{
	{"decay to 1e-290", "compartments x; x' = -x; init x = 1", 667, []float64{math.Exp(-667)}, ""},
	{"there and back", "compartments x; x' = (t - 36)*x; init x = 1", 72, []float64{1}, ""},
	{"underflow", "compartments x; x' = -x; init x = 1", 800, []float64{0}, "1e-300"},
	{"empty group", "compartments a, b; a -> b : a*b/(a + b)", 5, []float64{0, 0}, ""},
	{"oscillator", "compartments x, v; x' = v; v' = -x; init x = -1, v = -1", 50, []float64{-math.Cos(50) - math.Sin(50)}, ""},
	{"rounding noise", "compartments a, b, z; a' = -a/3; b' = -b*0.1 - b*7/30; z' = a*0.3 - b*0.1; init a = 1, b = 3, z = 0", 9, []float64{math.Exp(-3)}, "?"},
	{"extinction in finite time", "compartments x; x' = -sqrt(x); init x = 1", 3, []float64{0}, "?"},
	{"stiff", robertson, 1e5, []float64{0.0178659211, 7.27475147e-08}, ""},
	{"stiff and forced", "compartments x; x' = -1e7*(x - 2 - cos(t)) - sin(t); init x = 1", 10, []float64{2 + math.Cos(10)}, ""},
	{"lockdown", closedSIR + "at t = 20: beta = 0.08", 50, []float64{855.40814254, 20.32971925}, ""},
	{"pulses", closedSIR + "every 15: S = 0.8*S, R = R + 0.2*S", 50, []float64{185.09691911, 104.94659525}, ""},
	{"short pulse", "compartments u; u' = -u + if(t > 1 and t < 1.05, 20, 0); init u = 1", 2, []float64{0.5125669289}, ""},
	{"crests of a wave", "compartments x; x' = if(sin(t) > 0.999999, 1, 0)", 20 * math.Pi, []float64{20 * math.Acos(0.999999)}, ""},
	{"weekly", "compartments x; x' = if(t - 7*floor(t/7) < 0.01, 1, 0)", 700, []float64{1}, ""},
	{"tent", "compartments x; x' = max(0, 1 - 1000*abs(t - 500))", 1000, []float64{0.001}, ""},
	{"smooth pulse", "compartments x; x' = exp(-(t - 500)^2)", 1000, []float64{math.SqrtPi}, ""},
	{"window in the state", "compartments x, c; x' = if(abs(c - 5) < 0.001, 1, 0); c' = 1", 100, []float64{0.002}, ""},
	{"stairs", "compartments x; x' = ceil(x); init x = 0.5", 1.25, []float64{2.75}, ""},
	{"saturation", "compartments x; x' = -min(1, x); init x = 3", 4, []float64{math.Exp(-2)}, ""},
	{"undefined past the switch", "compartments x, c; x' = max(0, 2 - c)^1.5; c' = 1", 3, []float64{math.Pow(2, 2.5) / 2.5}, ""},
	{"doses run out", "compartments S, V; S -> V : if(S > 0, 30, 0); init S = 100", 10, []float64{0, 100}, ""},
	{"doses wait for births", "compartments V, S; -> S : 1; S -> V : if(S > 0, 30, 0); init S = 100", 10, []float64{110}, "slides"},
	{"sliding", "compartments x, c; x' = if(x > 2, -1, 3); c' = if(x > 2, 1, 0); init x = 0.5", 10.5, []float64{2, 7.5}, "slides"},
	{"ringing", "compartments x, v; x' = v - 1; v' = if(x > 2, 0, 3) - v; init x = 1.9, v = 1", 200, []float64{2, 1}, "slides"},
	{"when", "compartments x, n; x' = x; n' = 0; init x = 1; when x > 2: x = 1, n = n + 1", 10, []float64{math.Exp(10) / (1 << 14), 14}, ""},
	{"when, already true", "compartments x; x' = 0; init x = 1; when x > 0: x = 5", 1, []float64{1}, ""},
	{"when, at an instant", "compartments x; x' = 0; when t == 0.3: x = x + 1; when t > 0: x = x + 2; at t = 0: x = 4", 1, []float64{7}, ""},
	{"cascade", "compartments x, y; x' = 0; y' = 0; when x > 1: y = t; at t = 2: x = 3", 5, []float64{3, 2}, ""},
	{"swap at the end", "compartments x, y; x' = 0; y' = 0; init x = 1; every 0.1: x = y, y = x", 0.3, []float64{0, 1}, ""},
	{"clamp", "compartments x, c; x' = -1; c' = 1; init x = 1; when x < 0: x = 0", 3, []float64{0, 3}, "fires again"},
	{"negative flow", "compartments S, V; S -> : 0*S; S -> V : 30; init S = 90", 5, []float64{-60, 150}, "m.epi:3: the flow S -> V makes S negative at t = 3,"},
	{"negative event", "compartments S; S' = 0; at t = 1: S = S - 2", 5, []float64{-2}, "m.epi:3: the event makes S negative at t = 1."},
}

func TestSimulationsReachKnownEnds(t *testing.T) {
	for _, c := range knownEnds {
		for _, method := range []numeric.Method{numeric.Automatic, numeric.Stiff} {
			t.Run(c.name+"/"+string(method), func(t *testing.T) {
				r := follow(t, c.source, numeric.SimulationOptions{Until: c.until, Method: method})
				if r.err != nil {
					t.Fatal(r.err)
				}
				for i, want := range c.want {
					if got := r.final()[i]; !(math.Abs(got-want) <= 1e-5*math.Abs(want)) {
						t.Errorf("compartment %d ends at %.10g, want %.10g", i, got, want)
					}
				}
				said := fmt.Sprint(r.Warnings)
				if c.warning != "?" && (!strings.Contains(said, c.warning) || c.warning == "" && len(r.Warnings) > 0) {
					t.Errorf("the warnings are %s, want %q", said, c.warning)
				}
				if r.Steps > 250_000 {
					t.Errorf("it took %d steps", r.Steps)
				}
			})
		}
	}
}

func TestDeepTroughStaysPositive(t *testing.T) {
	source := strings.NewReplacer("0.3", "0.5", "999", "99").Replace(closedSIR) +
		"param mu = 1/25550; -> S : mu*N; S -> : mu*S; I -> : mu*I; R -> : mu*R"
	r := follow(t, source, numeric.SimulationOptions{Until: 15000, Step: 1})
	if got := r.final()[1]; r.err != nil || math.Abs(got/4.75324965e-36-1) > 1e-4 {
		t.Errorf("I ends at %g: %v", got, r.err)
	}
	if slices.ContainsFunc(r.states, func(y []float64) bool { return y[1] <= 0 }) {
		t.Error("I is not always positive")
	}
}

func TestRowsAreDecimalAndInterpolated(t *testing.T) {
	r := follow(t, "compartments x; x' = -x; init x = 1; at t = 0.3: x = 2*x", numeric.SimulationOptions{Until: 0.45, Step: 0.1})
	if want := []float64{0, 0.1, 0.2, 0.3, 0.4, 0.45}; !slices.Equal(r.times, want) {
		t.Fatalf("the times are %v", r.times)
	}
	for i, time := range r.times {
		if want := math.Exp(-time) * float64(1+i/3); math.Abs(r.states[i][0]/want-1) > 1e-8 {
			t.Errorf("x(%g) is %g, want %g", time, r.states[i][0], want)
		}
	}
}

func TestFixedStepsHaveTheirOrder(t *testing.T) {
	for method, order := range map[numeric.Method]float64{numeric.RK4: 4, numeric.RK5: 5} {
		miss := func(dt float64) float64 {
			r := follow(t, "compartments x; x' = cos(t)*x^2; init x = 0.5", numeric.SimulationOptions{Until: 2, Method: method, Dt: dt})
			return r.final()[0] - 1/(2-math.Sin(2))
		}
		if got := math.Log2(math.Abs(miss(0.02) / miss(0.01))); math.Abs(got-order) > 0.3 {
			t.Errorf("%s has order %.2f", method, got)
		}
	}
}

// patches is a ring of SIR patches with fast travel, which is stiff. Far links
// make its factors too full to compute.
func patches(n int, far bool) string {
	var s strings.Builder
	for i := range n {
		fmt.Fprintf(&s, "compartments S%d, I%[1]d; S%[1]d -> I%[1]d : 0.3*S%[1]d*I%[1]d; I%[1]d -> : 0.1*I%[1]d; init S%[1]d = 1;", i)
		for _, j := range map[bool][]int{false: {i + 1}, true: {i + 1, 7*i + 3, 11*i + 5}}[far] {
			if j%n != i {
				fmt.Fprintf(&s, "I%d -> I%d : 1e4*I%[1]d;", i, j%n)
			}
		}
	}
	return s.String() + "init I0 = 0.01"
}

func TestFixedStepsCrossASlidingSwitch(t *testing.T) {
	r := follow(t, "compartments x; x' = if(x > 2 and t > 0, -1, 3)", numeric.SimulationOptions{Until: 10, Method: numeric.RK4, Dt: 0.01})
	if r.err != nil || math.Abs(r.final()[0]-2) > 0.03 {
		t.Errorf("x ends at %v: %v", r.final(), r.err)
	}
}

func TestLargeStiffModels(t *testing.T) {
	for n, far := range map[int]bool{60: false, 400: true} {
		r := follow(t, patches(n, far), numeric.SimulationOptions{Until: 60, RelTol: 1e-6})
		mixed := follow(t, fmt.Sprintf("compartments S, I; S -> I : 0.3*S*I; I -> : 0.1*I; init S = 1, I = 0.01/%d", n), numeric.SimulationOptions{Until: 60})
		if r.err != nil || r.StiffSteps == 0 || math.Abs(r.final()[1]/mixed.final()[1]-1) > 1e-3 {
			t.Errorf("%d patches: I is %g after %+v (%v); well mixed, it is %g", n, r.final()[1], r.Simulation, r.err, mixed.final()[1])
		}
	}
}

func TestSolutionsThatCannotGoOn(t *testing.T) {
	for source, want := range map[string]string{
		"compartments x; x' = x^2; init x = 0.5":                        "blows up: x grows past the largest number near t = 2",
		"compartments x; x' = 100*x; init x = 1":                        "blows up",
		"compartments x; x' = -1/x; init x = 2":                         "past t = 2",
		"compartments x; -> x : log(x)":                                 "m.epi:2: the flow -> x has no finite rate at t = 0",
		"compartments x; -> x : sqrt(3 - t)":                            "at t = 3",
		"compartments x; x' = 0; at t = 1: x = 1/x":                     "m.epi:3: the event gives x no finite value",
		"compartments x; x' = 1; when x > 1: x = -1; when x < 0: x = 2": "without end",
	} {
		r := follow(t, source, numeric.SimulationOptions{Until: 10, MaxSteps: 150_000})
		if note := (prose.Note{}); !errors.As(r.err, &note) || !strings.Contains(r.err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, r.err, want)
		}
	}
}

func TestBadSimulationsAreRefused(t *testing.T) {
	for want, options := range map[string]numeric.SimulationOptions{
		"option until": {}, "option step": {Until: 1, Step: -1}, "rows": {Until: 1, Step: 1e-12}, "option rtol": {Until: 1, RelTol: math.NaN()},
		"option dt 0.1": {Until: 1, Method: numeric.RK4}, "no method": {Until: 1, Method: "euler"}, "limit of 5 steps": {Until: 100, MaxSteps: 5},
	} {
		if err := follow(t, closedSIR, options).err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", options, err, want)
		}
	}
	for source, want := range map[string]string{"param k; R -> S : k*R": "value for k", "every 1e-9: S = S": "limit", "-> R : 1 + sin(1e11*t)": "at its pace"} {
		if err := follow(t, closedSIR+source, numeric.SimulationOptions{Until: 1}).err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}
