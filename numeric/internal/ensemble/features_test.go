package ensemble_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/epi-lang/epi/numeric/internal/ode"
)

// bothWays are lanes, and the careful solver with each of its adaptive methods.
var bothWays = []string{"", "auto", "stiff"}

func TestNarrowPulsesAreNotSteppedOver(t *testing.T) {
	// The area under each, with u running from -517.3 to 482.7 and k = 50.
	for pulse, area := range map[string]float64{
		"exp(-(k*u)^2)":                             math.SqrtPi / 50,
		"1e30*exp(-70 - (k*u)^2)":                   1e30 * math.Exp(-70) * math.SqrtPi / 50,
		"2^(-(k*u)^2)":                              math.SqrtPi / 50 / math.Sqrt(math.Ln2),
		"1/(1 + (k*u)^8)":                           math.Pi / 4 / math.Sin(math.Pi/8) / 50,
		"(1 + u^2)^(-k)":                            math.SqrtPi * math.Gamma(49.5) / math.Gamma(50),
		"tanh(k*u) - tanh(k*(u - 0.1))":             0.2,
		"1/(1 + exp(-k*u)) - 1/(1 + exp(5 - k*u))":  0.1,
		"1/cosh(k*u)^2":                             2.0 / 50,
		"cos(u/400)^(2e4*k)":                        400 * math.Sqrt(2*math.Pi/1e6) * (1 - 0.25e-6),
		"exp(-1000*k*sin(pi*u/100)^2)":              1000 / math.Sqrt(math.Pi*5e4) * (1 + 0.25/5e4),
		"max(0, 1 - k*abs(u))":                      1.0 / 50,
		"if(u > 0, exp(-(k*(u - 100))^2), 0)":       math.SqrtPi / 50,
		"if(u^2 < 1/k^2, 1, 0) + (u > 7)*(u < 7.1)": 2.0/50 + 0.1,
	} {
		for _, clock := range []string{"t", "c"} {
			m := modelOf(t, "compartments x, c; param k = 50; let u = "+clock+" - 517.3; c' = 1; init x = 1; x' = "+pulse)
			for _, method := range bothWays {
				got := follow(t, ode.Of(m), ode.Options{Until: 1000, Method: method}, []float64{50}, []float64{1000})[0]
				if got.Err != nil || len(got.Warnings) > 0 || math.Abs(got.rows[0][0]-1-area) > 1e-6*(1+area) {
					t.Errorf("%s in %s, by %q: got %v, want %.9g: %v %v", pulse, clock, method, got.rows, 1+area, got.Err, got.Warnings)
				}
			}
		}
	}
}

func TestYearlyBirthPulses(t *testing.T) {
	m := modelOf(t, "compartments N; param s = 130; N' = (2.017*exp(-s*cos(pi*t)^2) - 0.1)*N; init N = 1000")
	const x = 65 // the mean of the pulse is exp(-x) times Bessel's I0(x)
	want := 1000 * math.Exp(201.7*(1+1.0/(8*x)+9.0/(128*x*x)+225.0/(3072*x*x*x))/math.Sqrt(2*math.Pi*x)-10)
	for _, method := range bothWays {
		if got := follow(t, ode.Of(m), ode.Options{Until: 100, Method: method}, []float64{130}, []float64{100})[0]; math.Abs(got.rows[0][0]/want-1) > 1e-5 {
			t.Errorf("by %q, N ends at %v, want %g", method, got.rows, want)
		}
	}
}

func TestPolesStopARunAndRemovableOnesDoNot(t *testing.T) {
	for rate, want := range map[string]float64{
		"1/(k - t)^2": 0, "1/(k - t)": 0, "1/abs(k - t)": 0, "tan(t/k)": 0, "(k - t)^(-3)": 0,
		"(t^2 - k^2)/(t - k)": 8.5, "sin(t)/t": 1 + 1.8486525279994683, "t/(1 - exp(-t)) - t/(exp(t) - 1)": 5.5,
	} {
		m := modelOf(t, "compartments x; param k = 1; init x = 1; x' = "+rate)
		for _, method := range bothWays {
			got := follow(t, ode.Of(m), ode.Options{Until: 3, Method: method}, []float64{1}, []float64{3})[0]
			if (got.Err != nil) != (want == 0) || want != 0 && math.Abs(got.rows[0][0]-want) > 1e-6 {
				t.Errorf("%s, by %q: got %v and %v, want %g", rate, method, got.rows, got.Err, want)
			}
		}
	}
}

func TestLongChainsOfWindows(t *testing.T) {
	var sum, nested, events []string
	for k := range 100 {
		sum, nested = append(sum, fmt.Sprintf("%d*(t >= %[1]d and t < %d)", k, k+1)), append(nested, fmt.Sprintf("if(%d > t, %d, ", k+1, k))
		events = append(events, fmt.Sprintf("when c > %d.5: x = x + %[1]d/2; at t = %[1]d: x = x + %[1]d/2", 99-k))
	}
	for _, rest := range []string{
		"k*(" + strings.Join(sum, " + ") + ")", "k*(0 - " + strings.Join(sum, " - ") + ")*(-1)",
		strings.Join(nested[:60], "") + "floor(t)" + strings.Repeat(")", 60), "0;" + strings.Join(events, ";"),
	} {
		m := modelOf(t, "compartments x, c; param k = 1; c' = 1; x' = "+rest)
		for _, method := range bothWays {
			if got := follow(t, ode.Of(m), ode.Options{Until: 100, Method: method}, []float64{1}, []float64{100})[0]; math.Abs(got.rows[0][0]-4950) > 1e-6 {
				t.Errorf("%.40s, by %q: got %v, want 4950", rest, method, got.rows)
			}
		}
	}
}

func TestLanesAgreeWithTheSolverOnRandomRoughModels(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	// In each, A is a time, B a number of infected and W a width.
	parts := []string{
		"I -> R : 0.1*min(I, B)", "I -> R : 0.05*max(0, I - B)", "S -> R : 20*max(0, 1 - abs(R - B)/W)", "S -> R : if(t > A and t < A + W, 0.1/W, 0)*S",
		"R -> S : exp(-((t - A)/W)^2)*R", "R -> S : exp(-((S - 3*B)/W)^2)*R", "R -> S : 0.02*(1 + cos(t/A))*R", "I -> R : if(R > B, 0.05, 0)*I",
		"I -> R : if(I > B, 0.5, 0)*I", "S -> R : 0.01*floor(t/A)*S", "S -> R : 0.001*ceil(R/B)*S", "S -> R : if(S > 0, 10, 0)", "S -> R : 10",
		"at t = A: beta = beta*0.7", "every A: S = 0.9*S, R = R + 0.1*S", "when I > B: gamma = gamma*1.2", "when I < B and t > A: S = S + R/2, R = R/2",
	}
	inLanes := 0
	for range 60 {
		source := sir
		for range 1 + random.IntN(3) {
			source += strings.NewReplacer("A", fmt.Sprint(5+random.IntN(60)), "B", fmt.Sprint(10+random.IntN(200)), "W", fmt.Sprint(math.Pow(10, -2*random.Float64()))).
				Replace(parts[random.IntN(len(parts))]) + ";"
		}
		p, betas := ode.Of(modelOf(t, source)), []float64{0.1 + random.Float64(), 0.1 + random.Float64()/3}
		all := follow(t, p, ode.Options{Until: 100}, betas, []float64{100})
		for member, want := range follow(t, p, ode.Options{Until: 100, Method: "auto"}, betas, []float64{100}) {
			got := all[member]
			if !got.Careful {
				inLanes++
			}
			if fmt.Sprint(got.Err, got.Warnings) != fmt.Sprint(want.Err, want.Warnings) {
				t.Fatalf("%s, beta = %g: got %+v, want %+v", source, betas[member], got, want)
			}
			for i := 0; want.Err == nil && i < 3; i++ {
				if x := want.rows[0][i]; !(math.Abs(got.rows[0][i]-x) <= 1e-5*math.Abs(x)) {
					t.Errorf("%s, beta = %g: got %v, want %v", source, betas[member], got.rows, want.rows)
				}
			}
		}
	}
	if inLanes < 80 {
		t.Errorf("only %d of 120 members stayed in lanes", inLanes)
	}
}
