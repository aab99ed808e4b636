package periodic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/epi-lang/epi/dsl"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func threshold(t *testing.T, source string) *Threshold {
	t.Helper()
	s, values := prepare(t, source, 1e-9)
	found, err := s.Threshold(t.Context(), values)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// The mosquitoes start far below their seasonal capacity, near the empty state, which repels.
const mosquitoes = `compartments Sh, Ih, Sv, Iv
param gamma = 0.14 + 1/25550
period 365
let Nv = Sv + Iv, death = 0.1 + 0.2*Nv/(30000*(1 + 0.8*sin(2*pi*t/365)))
Sh => Ih : 0.12*Sh*Iv/10000
Ih -> Sh : gamma*Ih
-> Sv : 0.3*Nv
Sv -> : death*Sv
Iv -> : death*Iv
Sv => Iv : 0.15*Sv*Ih/10000
init Sh = 9999, Ih = 1, Sv = 10
`

// Births and deaths balance only over the year, and the infected are treated three times in it.
const treated = `compartments S, I, R, C
param c = 0.3 in [0, 1]
period 1
-> S : 0.5*(1 + cos(2*pi*t))*(S + I + R)
S => I : 0.04*S*I
I -> R : 12*I
S -> : 0.5*S
I -> : 0.5*I
R -> : 0.5*R
every 1/3: I = (1 - c)*I, R = R + c*I, C = C + c*I
init S = 990, I = 10
`

// The values are from SciPy: DOP853 for the monodromy matrix, and Brent's method.
func TestR0(t *testing.T) {
	for source, want := range map[string][2]float64{
		seasonal: {1.3772101, 1.4937697}, terms: {2.4211377, 2.4941135}, pulse: {1.3521508, 1.3783497},
		mosquitoes: {1.08636754, math.NaN()}, treated: {2.95234175, math.NaN()},
	} {
		found := threshold(t, source)
		if near(t, "R0", found.R0, want[0], 5e-8); !math.IsNaN(want[1]) {
			near(t, "the averaged R0", found.Averaged, want[1], 5e-8)
		}
	}
}

// Identical patches that mix evenly have the R0 of one, whether the block is carried whole or column by column.
func TestPatchesHaveTheR0OfOne(t *testing.T) {
	for _, patches := range []int{2, 6} {
		near(t, "R0", threshold(t, fmt.Sprintf(`index p = 1..%d
compartments S[p], E[p], I[p]
period 1
-> S[p] : 0.02
S[p] => E[p] : 18*(1 + 0.8*cos(2*pi*t))*S[p]*sum(q in p, I[q])/%[1]d
E[p] -> I[p] : 8*E[p]
S[p] -> : 0.02*S[p]
E[p] -> : 0.02*E[p]
I[p] -> : 12.02*I[p]
init S[p] = 1`, patches)).R0, 1.3772101, 5e-8)
	}
}

func TestTheMultiplierIsOneAtTheThreshold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	for _, source := range []string{seasonal, terms, pulse} {
		s, values := prepare(t, source, 1e-9)
		for range 3 {
			values[1], values[2] = values[1]*math.Exp(random.NormFloat64()), values[2]*math.Exp(random.NormFloat64())
			first, _ := s.Threshold(t.Context(), values)
			values[0] /= first.R0
			second, _ := s.Threshold(t.Context(), values)
			if free, err := s.DiseaseFree(t.Context(), values, second); err != nil || math.Abs(free.Outer.Growth) > 1e-5 || second.Side() != 0 {
				t.Errorf("at %v the growth is %v and R0 is %v: %v", values, free.Outer.Growth, second.R0, err)
			}
		}
	}
}

const sir = "compartments S, I, R\nparam beta = 3, gamma = 1, mu = 0.1, T = 2, a = 0.5, p = 0.4 in (0, 1)\nperiod T\n" +
	"-> S : mu\nI -> R : gamma*I\nS -> : mu*S\nI -> : mu*I\nR -> : mu*R\ninit S = 0.9, I = 0.1\n"

func TestFormulas(t *testing.T) {
	growth := math.Exp(0.2) - 1
	for lines, want := range map[string]float64{
		"S => I : beta*(1 + a*cos(2*pi*t/T))*S*I":                     3 / 1.1,
		"S => I : beta*sin(pi*t/T)^2*S*I":                             1.5 / 1.1,
		"S => I : if(t - T*floor(t/T) < a, beta, 1)*S*I":              1.5 / 1.1,
		"S => I : beta*S*I\nevery T: S = (1 - p)*S, R = R + p*S":      3 / 1.1 * (1 - 0.4*growth/(0.2*(growth+0.4))),
		"S => I : beta*S*I\nS -> R : a*(1 + cos(2*pi*t/T))*S":         math.NaN(),
		"S => I : beta*(1 + cos(2*pi*t/T))*S*I\nevery T: S = (1-p)*S": math.NaN(),
	} {
		s, values := prepare(t, sir+lines, 1e-9)
		switch f := s.Formula(t.Context()); {
		case (f.R0 == nil) != math.IsNaN(want):
			t.Errorf("%s: the formula is %v", lines, f.R0)
		case f.R0 != nil:
			near(t, f.R0.String(), f.R0.Eval(dsl.Point{Parameters: values}), want, 1e-14)
		}
	}
}

func TestWhatHasNoR0IsExplained(t *testing.T) {
	const plain = "S => I : beta*S*I\n"
	for lines, want := range map[string]string{
		"S => I : beta*(1 + 2*cos(2*pi*t/T))*S*I":        "negative entry",
		plain + "every T: I = I + 0.01":                  "gains even when",
		plain + "every T: beta = 0.9*beta":               "does not repeat",
		plain + "every T: I = 100*I":                     "even without new infections",
		plain + "-> S : 0.3*S":                           "No periodic disease-free",
		plain + "every 0.3*T: S = S/2":                   "no multiple",
		"S => I : beta*(2 + cos(t))*S*I":                 "period 2*pi",
		"S => I : beta*(2 + cos(2*3.1416*t/T))*S*I":      "do not have the period",
		"S => I : if(t > 90 and t < 90.01, 1, beta)*S*I": "do not have the period",
		"S => I : beta*(1 + exp(-1e4*(t - 500)^2))*S*I":  "do not have the period",
		"S => I : if(I > 10, exp(-t/1000), 1)*beta*S*I":  "do not have the period",
	} {
		s, values := prepare(t, sir+lines, 1e-9)
		if _, err := s.Threshold(t.Context(), values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", lines, err, want)
		}
	}
}

func TestPeriodsAreGuessed(t *testing.T) {
	for rate, want := range map[string]string{
		"cos(2*pi*t/365)": "365", "sin(2*pi*(t - a)/T)": "T", "cos(a*t)": "2*pi/a", "cos(2*pi*t/6) + cos(2*pi*t/4)": "12",
		"t - 7*floor(t/7)": "7", "floor(t/7)": "", "cos(t)*exp(-t)": "", "if(t < 3, 1, 0)": "",
	} {
		m, got := parse(t, "compartments x\nparam a = 0.3, T = 5\nx' = 9 - x + "+rate), ""
		if period := NewCheck(m).Guess(m.Values()); period != nil {
			got = period.String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", rate, got, want)
		}
	}
}

func TestFrozenRates(t *testing.T) {
	m := parse(t, `compartments x
param b = 2, start = 30
x' = if(t > start and t < 90, b/4, b)*exp(-t/100)*cos(2*pi*t)*x
at t = 95: b = 10*b
at t = 40: b = b + 1`)
	if got := Frozen(m).Compartments[0].Rate.String(); got != "b*x" {
		t.Errorf("at the start the rate is %s", got)
	}
	for time, want := range map[int64]float64{20: 2, 35: 0.5, 40: 0.75, 92: 3, 100: 30} {
		m.FrozenAt = dsl.Int(time)
		got := Frozen(m).Compartments[0].Rate.Eval(dsl.Point{Parameters: m.Values(), State: []float64{1}, Time: 1e3})
		near(t, fmt.Sprint("the rate at ", time), got, want*math.Exp(-float64(time)/100), 1e-13)
	}
}

func TestFrozenEventsKeepTheirOrderWhenATimeVaries(t *testing.T) {
	m := parse(t, "compartments x\nparam b = 2, start = 30\nx' = b*x\nat t = start: b = 10*b\nat t = 40: b = b + 1")
	m.FrozenAt = dsl.Int(50)
	rate := FrozenOver(m, func(j int) bool { return j == 1 }).Compartments[0].Rate
	for start, want := range map[float64]float64{30: 21, 40: 21, 45: 30, 60: 3} {
		near(t, fmt.Sprint("the rate with start = ", start), rate.Eval(dsl.Point{Parameters: []float64{2, start}, State: []float64{1}}), want, 1e-13)
	}
}

// In an SIS model 1/I obeys a linear equation, so the endemic solution has the multiplier exp(-(beta - gamma) T).
func TestEndemicSolutionOfAnSIS(t *testing.T) {
	s, values := prepare(t, "compartments S, I\nperiod 2\nS => I : 3*(1 + cos(pi*t))*S*I\nI -> S : I\ninit S = 0.99, I = 0.01", 1e-9)
	found := s.Endemic(t.Context(), values, [][]float64{{0.5, 0.5}})
	if len(found) != 1 || len(found[0].Inner.Multipliers) != 1 {
		t.Fatalf("got %v", found)
	}
	integral := quad.Fixed(func(t float64) float64 {
		return 3 * (1 + math.Cos(math.Pi*t)) * math.Exp(2*t+3*math.Sin(math.Pi*t)/math.Pi)
	}, 0, 2, 60, nil, 0)
	near(t, "I(0)", found[0].State[1], (math.Exp(4)-1)/integral, 1e-8)
	near(t, "the multiplier", real(found[0].Inner.Multipliers[0]), math.Exp(-4), 1e-7)
	a, err := s.Settle(t.Context(), values, []float64{0.99, 0.01}, 50)
	if near(t, "the Lyapunov exponent", a.Exponent, -2, 1e-7); err != nil || a.Solution == nil || a.Chaotic {
		t.Errorf("got %+v, %v", a.LongRun, err)
	}
}

// Once a period x goes through the logistic map at 4, whose Lyapunov exponent is log 2.
func TestChaos(t *testing.T) {
	s, values := prepare(t, "compartments x, I\ninfected I\nperiod 1\nx' = 0\nI' = new(2*I) - I - I^2 + 0.01*x*I\nevery 1: x = 4*x*(1 - x)", 1e-9)
	a, err := s.Settle(t.Context(), values, []float64{0.3, 1}, 400)
	if near(t, "the Lyapunov exponent", a.Exponent, math.Ln2, 0.03); err != nil || !a.Chaotic {
		t.Errorf("chaotic: %v, %v", a.Chaotic, err)
	}
}

// The infection of this solution swings through thirty decades in a year.
func TestAnEndemicSolutionWithADeepTrough(t *testing.T) {
	s, values := prepare(t, `compartments S, I
period 365
S' = 4e-5*(1 - S) - 1.5*(1 + 0.6*sin(2*pi*t/365))*S*I
I' = 1.5*(1 + 0.6*sin(2*pi*t/365))*S*I - I
init S = 0.99, I = 0.01`, 1e-9)
	found := s.Endemic(t.Context(), values, [][]float64{{2. / 3, 4e-5 / 3}})
	if len(found) != 1 || found[0].Low[1] > 1e-25*found[0].High[1] {
		t.Fatalf("got %d solutions", len(found))
	}
	near(t, "recoveries over births less deaths", found[0].Mean[1]/(4e-5*(1-found[0].Mean[0])), 1, 1e-3)
}
