package ode_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/parser"
)

func modelOf(t *testing.T, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(strings.ReplaceAll(source, ";", "\n")))
	if m == nil {
		t.Fatal(diagnostics)
	}
	return m
}

func solverOf(t *testing.T, s *ode.System, o ode.Options) *ode.Solver {
	t.Helper()
	o, err := o.Checked()
	if err != nil {
		t.Fatal(err)
	}
	return s.Solver(o)
}

func endOf(t *testing.T, s *ode.Solver, parameters, initial []float64) []float64 {
	t.Helper()
	end, err := s.End(context.Background(), parameters, initial)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(end.State, end.Outputs)
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	const sir = "compartments S, I, R; param beta = 0.4, gamma = 0.1, T = 12, c = 60, seed = 2; let cases = beta*S*I/1000;" +
		"S -> I : cases; I -> R : gamma*I; init S = 1000 - seed, I = seed;"
	for name, extra := range map[string]string{
		"smooth":            "R -> S : 0.01*(1 + cos(t/T))*R",
		"event":             "at t = T: beta = beta*c/100 + t/1000, S = S - I/2",
		"two events":        "at t = T: beta = beta/2; at t = 12: R = R + c",
		"pulses":            "every T: S = 0.8*S, R = R + 0.2*S",
		"window":            "S -> R : if(t > T and t < 2*T, 0.05, 0)*S",
		"terms":             "S -> R : if(t - T*floor(t/T) < 5, 0.02, 0)*S",
		"switch on I":       "I -> R : if(I > c, 0.05, 0)*I",
		"kink":              "I -> R : 0.1*min(I, c)",
		"trigger":           "when I > c: beta = beta/2, S = S - c",
		"cascade":           "at t = T: R = R + 900; when R > 800: gamma = 2*gamma",
		"event in a switch": "S -> R : if(R > 800, 0.05, 0)*S; at t = T: R = R + 900",
	} {
		for _, method := range []string{"auto", "stiff"} {
			m := modelOf(t, sir+extra)
			problem, options := ode.Of(m), ode.Options{Until: 40, RelTol: 1e-10, Method: method}
			problem.Outputs = []*dsl.Expr{m.Lookup("cases")}
			plain := solverOf(t, problem.Compile(), options)
			for i := range m.Parameters {
				problem.By = append(problem.By, m.Parameter(i))
			}
			problem.By = append(problem.By, m.Compartment(1))
			system := problem.Compile()
			got := endOf(t, solverOf(t, system, options), m.Values(), nil)
			for j, by := range problem.By {
				moved := func(by1 float64) ([]float64, float64) {
					values, initial := m.Values(), []float64(nil)
					x := &values[by.Index]
					if by.Op == dsl.OpCompartment {
						initial = m.InitialState()
						x = &initial[by.Index]
					}
					*x *= 1 + by1
					return endOf(t, plain, values, initial), *x
				}
				up, high := moved(1e-4)
				down, low := moved(-1e-4)
				for i, slope := range append(slices.Clone(system.Derivatives(got, j)), got[system.Size()+1+j]) {
					if want := (up[i] - down[i]) / (high - low); !(math.Abs(slope-want) <= 1e-4*(math.Abs(want)+up[i]/high)) {
						t.Errorf("%s, %s: entry %d by %s is %g, want %g", name, method, i, by, slope, want)
					}
				}
			}
		}
	}
}

func TestDerivativesAreControlledWhereTheStateStandsStill(t *testing.T) {
	m := modelOf(t, "compartments x; x' = (t - 10)*x")
	problem := ode.Of(m)
	problem.By = []*dsl.Expr{m.Compartment(0)}
	system := problem.Compile()
	if got := system.Derivatives(endOf(t, solverOf(t, system, ode.Options{Until: 20}), nil, nil), 0)[0]; math.Abs(got-1) > 1e-6 {
		t.Errorf("the multiplier is %g, want 1", got)
	}
}

func TestBackwardAndSigned(t *testing.T) {
	m := modelOf(t, "compartments x; x' = if(t < 2, t, cos(t))")
	for _, kind := range []ode.Kind{ode.Signed, ode.Logarithm} {
		solver := solverOf(t, ode.Problem{Rates: m.Rates(), Kinds: []ode.Kind{kind}}.Compile(), ode.Options{From: 5, Until: -1})
		exact := func(t float64) float64 { return math.Sin(max(t, 2)) - math.Sin(5) + min(t, 2)*min(t, 2)/2 - 2 }
		times, seen := []float64{5, 3, 3, 2, 0.5, -1}, 0
		err := solver.At(context.Background(), nil, nil, times, func(k int, p *ode.Point) {
			if seen++; p.Time != times[k] || math.Abs(p.State[0]-exact(p.Time)) > 1e-7 {
				t.Errorf("x(%g) is %g, want %g", p.Time, p.State[0], exact(times[k]))
			}
		})
		if err != nil || seen != len(times) || len(solver.Warnings) > 0 {
			t.Errorf("%d points, %v, %v", seen, err, solver.Warnings)
		}
		solver.Between(-1, 5)
		if got := endOf(t, solver, nil, []float64{exact(-1)})[0]; math.Abs(got) > 1e-7 {
			t.Errorf("there and back gives %g", got)
		}
	}
}

func TestRunsCanBeJoinedAtAnEvent(t *testing.T) {
	solver := solverOf(t, ode.Of(modelOf(t, "compartments x; x' = 0; every 0.1: x = x + 1; at t = 0.3: x = x + 100")).Compile(), ode.Options{Until: 0.3})
	first := endOf(t, solver, nil, nil)
	solver.Between(0.3, 0.75)
	if second := endOf(t, solver, nil, first); first[0] != 103 || second[0] != 107 {
		t.Errorf("got %v and then %v", first, second)
	}
	solver.Between(1, 0)
	if _, err := solver.End(context.Background(), nil, nil); err == nil {
		t.Error("events were followed backward")
	}
}

// A very fast compartment is right at the end of a stiff step of any length.
func TestStiffStepsAreAccurateInside(t *testing.T) {
	times := make([]float64, 5000)
	for i := range times {
		times[i] = float64(i) / 500
	}
	for _, rate := range []string{"1", "1e6", "1e9"} {
		m := modelOf(t, "compartments x; x' = "+rate+"*((2 + sin(t))^2 - x^2) + cos(t); init x = 2")
		solver, worst := solverOf(t, ode.Of(m).Compile(), ode.Options{Until: 10, Method: "stiff"}), 0.0
		err := solver.At(context.Background(), nil, nil, times, func(_ int, p *ode.Point) { worst = max(worst, math.Abs(p.State[0]-2-math.Sin(p.Time))) })
		if err != nil || !(worst < 5e-8) || solver.Steps > len(times)/2 {
			t.Errorf("at rate %s, %d steps are off by %g: %v", rate, solver.Steps, worst, err)
		}
	}
}
