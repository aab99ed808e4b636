package ensemble_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/ensemble"
	"github.com/epi-lang/epi/numeric/internal/ode"
)

// A series can go on where the solution does not, and has none at the zero of a root.
func TestSeriesDoNotLeaveTheSolution(t *testing.T) {
	for source, want := range map[string]float64{
		"x' = k*t^20/3^21*21":                         1,
		"x' = k*sqrt((t - 1)^2)":                      2.5,
		"x' = k*sqrt(c); c' = 1":                      2 * math.Sqrt(3),
		"x' = k*c^0.3; c' = 1":                        math.Pow(3, 1.3) / 1.3,
		"x' = k + sqrt(c) + c^0.7 + x*c/c":            3,
		"x' = k*c*c/(c + 2*c); c' = 1":                1.5,
		"x' = k*if(k > 0, cos(t), t)^2":               1.5 + math.Sin(6)/4,
		"x' = k*sqrt(1 - x^2)*(1 - x^2 > 0)":          1,
		"x' = k*exp(-1/(t + 1e-3))/(t + 1e-3)^2":      math.Exp(-1 / 3.001),
		"x' = k*(1 + t)^t*(log(1 + t) + t/(1 + t))/9": 7,
	} {
		got := follow(t, ode.Of(modelOf(t, "compartments x, c; param k = 1;"+source)), ode.Options{Until: 3}, []float64{1}, []float64{3})[0]
		if got.Err != nil || !(math.Abs(got.rows[0][0]/want-1) < 1e-6) {
			t.Errorf("%s: got %v and %v, want %.9g", source, got.rows, got.Err, want)
		}
	}
}

// ends are the last state and then the peaks and their times, for each value of the first parameter.
func ends(t *testing.T, m *dsl.Model, o ode.Options, first []float64, peaks ...*dsl.Expr) (rows [][]float64, careful int) {
	t.Helper()
	o, err := o.Checked()
	if err != nil {
		t.Fatal(err)
	}
	e, err := ensemble.Compile(ode.Of(m), ensemble.Options{Options: o, Parameters: m.Values(), Varied: []int{0}, Peaks: peaks})
	if err != nil {
		t.Fatal(err)
	}
	rows = make([][]float64, len(first))
	if err := e.Runner().Run(context.Background(), ensemble.Job{
		Members: len(first),
		Load: func(member int, parameters []float64) ([]float64, bool) {
			parameters[0] = first[member]
			return nil, true
		},
		Done: func(member int, r *ensemble.Result) {
			if r.Err != nil {
				t.Fatal(r.Err)
			}
			if rows[member] = slices.Clone(r.End.State); r.Careful {
				careful++
			}
			for _, peak := range r.Peaks {
				rows[member] = append(rows[member], peak.Value, peak.Time)
			}
		},
	}); err != nil {
		t.Fatal(err)
	}
	return rows, careful
}

// Each of these has spells in which stability holds the steps back, and spells in which it does not.
func TestMembersThatChangeMethodAreRightAndIndependent(t *testing.T) {
	betas := make([]float64, 200)
	for i := range betas {
		betas[i] = 0.15 + 0.004*float64(i)
	}
	for _, extra := range []string{
		"", "every 170: R = R/2, S = S + R/2", "when R > 500: gamma = gamma*1.1", "S -> R : 0.002*(1 + cos(t/20))*S",
		"W -> I : 1e3*exp(-((t - 300)/40)^2)*W", "I -> W : 1e4*I; W -> I : 1e5*W",
	} {
		m := modelOf(t, sir+"compartments W; R -> S : R/100; I -> W : I/2; W -> I : 8*W;"+extra)
		peaks := []*dsl.Expr{m.Lookup("I"), m.Lookup("cases"), dsl.Div(m.Lookup("R"), m.Lookup("S"))}
		all, careful := ends(t, m, ode.Options{Until: 800}, betas, peaks...)
		if careful > 0 {
			t.Errorf("%s: %d members left the lanes", extra, careful)
		}
		for member := 3; member < len(betas); member += 64 {
			alone, _ := ends(t, m, ode.Options{Until: 800}, betas[member:][:1], peaks...)
			want, _ := ends(t, m, ode.Options{Until: 800, Method: "auto", RelTol: 1e-10}, betas[member:][:1], peaks...)
			if !slices.Equal(alone[0], all[member]) {
				t.Errorf("%s: alone %v, but with others %v", extra, alone[0], all[member])
			}
			for i, x := range want[0] {
				if isTime := i >= 4 && i%2 == 1; !(math.Abs(all[member][i]/x-1) < 1e-6 || isTime && math.Abs(all[member][i]-x) < 1e-2) {
					t.Errorf("%s, beta = %g: entry %d is %.10g, want %.10g", extra, betas[member], i, all[member][i], x)
				}
			}
		}
	}
}

// Between its waves I falls to 1e-20, far below the absolute tolerance. Long stiff steps would lose the second.
func TestATroughBelowTheAbsoluteToleranceIsStillFollowed(t *testing.T) {
	m := modelOf(t, "compartments S, I, W; param beta = 1; S' = (1 - S)/1500 - beta*S*I; I' = (beta*S - 0.3)*I; W' = 2*(S - W); init S = 1, I = 1e-3")
	got, _ := ends(t, m, ode.Options{Until: 1300, AbsTol: 1e-9}, []float64{1})
	want, _ := ends(t, m, ode.Options{Until: 1300, Method: "auto"}, []float64{1})
	if want[0][0] > 0.3 || math.Abs(got[0][0]/want[0][0]-1) > 1e-3 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheTopOfAFastCompartmentIsFoundInsideAStiffStep(t *testing.T) {
	m := modelOf(t, "compartments x; param k = 1; x' = k*(2 + sin(t)*t/50 - x); init x = 2")
	const top, when = 2.911281296720536, 45.57503179559002 // where tan(t) = -t
	for _, method := range bothWays {
		rows, _ := ends(t, m, ode.Options{Until: 50, Method: method}, []float64{1e6, 1e9}, m.Lookup("x"))
		for _, row := range rows {
			if math.Abs(row[1]-top) > 1e-7 || math.Abs(row[2]-when) > 1e-4 {
				t.Errorf("by %q, x peaks at %.9g at t = %g", method, row[1], row[2])
			}
		}
	}
}

// The steps that suffice for the state need not suffice for a formula of it.
func TestPeaksOfFormulasThatBendMoreThanTheState(t *testing.T) {
	for _, method := range []string{"", "when x > 1e9: k = 2"} { // a switch rules out series
		m := modelOf(t, "compartments x, y; param k = 1; x' = k; y' = x; let share = x/(1e-4 + x^2), root = sqrt(x) - x, ratio = y/(x + y^2), lost = log(x) - x;"+method)
		rows, careful := ends(t, m, ode.Options{Until: 100}, []float64{1}, m.Lookup("share"), m.Lookup("root"), m.Lookup("ratio"), m.Lookup("lost"))
		for i, want := range []float64{100, 5000, 50, 0.01, 0.25, 0.25, math.Cbrt(2) / 3, math.Cbrt(2), -1, 1} {
			if careful > 0 || !(math.Abs(rows[0][i]/want-1) < []float64{1e-6, 1e-4}[i%2]) {
				t.Errorf("with %q, entry %d is %.9g, want %.9g (%d careful)", method, i, rows[0][i], want, careful)
			}
		}
	}
}
