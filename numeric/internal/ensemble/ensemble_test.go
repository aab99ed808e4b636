package ensemble_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/ensemble"
	"github.com/epi-lang/epi/numeric/internal/ode"
	"github.com/epi-lang/epi/parser"
)

const sir = "compartments S, I, R; param beta = 0.4, gamma = 0.1, T = 12, seed = 2; let cases = beta*S*I/1000;" +
	"S -> I : cases; I -> R : gamma*I; init S = 1000 - seed, I = seed;"

func modelOf(t testing.TB, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(strings.ReplaceAll(source, ";", "\n")))
	if m == nil {
		t.Fatal(source, diagnostics)
	}
	return m
}

// outcome is what was seen of a member: its states and outputs at each time.
type outcome struct {
	rows [][]float64
	ensemble.Result
}

// follow varies the first parameter.
func follow(t testing.TB, p ode.Problem, o ode.Options, first, times []float64) []outcome {
	t.Helper()
	o, err := o.Checked()
	if err != nil {
		t.Fatal(err)
	}
	e, err := ensemble.Compile(p, ensemble.Options{Options: o, Parameters: p.Model.Values(), Varied: []int{0}})
	if err != nil {
		t.Fatal(err)
	}
	all := make([]outcome, len(first))
	if err := e.Runner().Run(context.Background(), ensemble.Job{
		Members: len(first), Times: times,
		Load: func(member int, parameters []float64) ([]float64, bool) {
			parameters[0] = first[member]
			return nil, true
		},
		Show: func(member, k int, p *ode.Point) {
			all[member].rows = append(all[member].rows[:k], slices.Concat(p.State, p.Outputs))
		},
		Done: func(member int, r *ensemble.Result) {
			all[member].Result, all[member].Warnings = *r, slices.Clone(r.Warnings)
		},
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestLanesGiveTheSolversValuesAndDerivativesAtAskedTimes(t *testing.T) {
	betas, times := make([]float64, 70), []float64{0, 1, 12, 12, 12.001, 30, 40}
	for i := range betas {
		betas[i] = 0.05 + 0.01*float64(i)
	}
	for _, extra := range []string{
		"", "at t = T: beta = beta/2", "every T/2.5: S = 0.8*S", "S -> R : if(t > T + 1, 0.05, 0)*S",
		"when I > 60: beta = beta/2", "compartments Q; I -> Q : 1e5*I; Q -> I : 1e6*Q",
	} {
		m := modelOf(t, sir+extra)
		p := ode.Of(m)
		p.Outputs, p.By = []*dsl.Expr{m.Lookup("cases")}, []*dsl.Expr{m.Lookup("beta"), m.Lookup("T"), m.Lookup("seed")}
		all := follow(t, p, ode.Options{Until: 40}, betas, times)
		for member := 0; member < len(betas); member += 23 {
			got, want := all[member], follow(t, p, ode.Options{Until: 40, Method: "auto"}, betas[member:][:1], times)[0]
			if got.Err != nil || len(got.rows) != len(times) || !want.Careful || got.Careful {
				t.Fatalf("%s: %+v", extra, got)
			}
			for k, row := range want.rows {
				for i, x := range row {
					if !(math.Abs(got.rows[k][i]-x) <= 1e-5*(math.Abs(x)+1e-2)) {
						t.Errorf("%s, member %d: entry %d at %g is %g, want %g", extra, member, i, times[k], got.rows[k][i], x)
					}
				}
			}
		}
	}
}

// The answer for Robertson's reactions is SciPy's, and the others are closed forms.
func TestStiffMembersStayInLanes(t *testing.T) {
	for source, want := range map[string]float64{
		"compartments a, b, c; param k = 0.04; a -> b : k*a; b -> a : 1e4*b*c; b -> c : 3e7*b^2; init a = 1":    0.0178659211,
		"compartments x; param k = 0.04; x' = -1e3*k*(x - 2 - cos(t/1e4)) - sin(t/1e4)/1e4; init x = 1":         2 + math.Cos(10),
		"compartments x, c; param k = 0.04; x' = 1e3*k*(c - x); c' = 1; when x > 6e4: c = 0; at t = 9e4: c = 1": 10001 - 1/40.0,
	} {
		got := follow(t, ode.Of(modelOf(t, source)), ode.Options{Until: 1e5}, []float64{0.04}, []float64{1e5})[0]
		if got.Careful || math.Abs(got.rows[0][0]/want-1) > 1e-6 {
			t.Errorf("%s: got %+v, want %g", source, got, want)
		}
	}
}
