package chance_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/chance"
	"github.com/epi-lang/epi/parser"
)

func read(t testing.TB, source string) *dsl.Model {
	t.Helper()
	m, problems := parser.Parse("test.epi", []byte(strings.ReplaceAll(source, "; ", "\n")))
	if m == nil {
		t.Fatal(problems)
	}
	return m
}

func summarize(t testing.TB, source string, method chance.Method, o chance.Options) (*chance.Summary, error) {
	t.Helper()
	m := read(t, source)
	p, err := chance.Compile(t.Context(), m, method)
	if err != nil {
		return nil, err
	}
	return p.Summarize(t.Context(), m.Values(), o)
}

func mustSummarize(t testing.TB, source string, method chance.Method, o chance.Options) *chance.Summary {
	t.Helper()
	s, err := summarize(t, source, method, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// agrees allows four standard errors, and a share for the bias of an approximate method.
func agrees(t *testing.T, what string, got chance.Estimate, want, bias float64) {
	t.Helper()
	if !(math.Abs(got.Value-want) <= 4*got.Error+(bias+1e-9)*math.Abs(want)) {
		t.Errorf("%s is %g ± %g, want %g", what, got.Value, got.Error, want)
	}
}

const (
	birthDeath  = "compartments X; -> X : 0.1*X; X -> : 0.11*X; init X = "
	immigration = "compartments X; -> X : 1000; X -> : 0.1*X; init X = 0"
)

func TestMomentsInClosedForm(t *testing.T) {
	decay, left := math.Exp(-0.5), math.Exp(-1)
	spread := 0.21 / 0.01 * decay * (1 - decay)
	wave := 10 - 20*math.Sin(10)/20
	for _, c := range []struct {
		name, source          string
		method                chance.Method
		until, mean, variance float64
	}{
		{"birth and death", birthDeath + "100", "", 50, 100 * decay, 100 * spread},
		{"immigration", "compartments X; -> X : 10; X -> : 0.1*X; init X = 0", "", 10, 100 * (1 - left), 100 * (1 - left)},
		{"batches", "compartments X; let batch = 2; -> X : 5*batch; X -> : 0.1*X; reaction batch; init X = 0", "", 10,
			100 * (1 - left), 100*(1-left) + 200*(1-left*left)},
		{"batches in an equation", "compartments X; let batch = 2; dX/dt = 5*batch - 0.1*X; reaction batch; init X = 0", "", 10,
			100 * (1 - left), 100*(1-left) + 200*(1-left*left)},
		{"a wave", "compartments X; -> X : 30*(1 - cos(t)); init X = 0", "", 10, 30 * wave, 30 * wave},
		{"a short pulse", "compartments X; -> X : if(t > 7 and t < 7.001, 5000, 0); init X = 0", "", 10, 5, 5},
		{"a growing hazard", "compartments X; X -> : t*X/50; init X = 200", "", 10, 200 * left, 200 * left * (1 - left)},
		{"a timed event", "compartments X; param k = 1; -> X : k; at t = 4: k = 3; every 3: X = X + 1; init X = 0", "", 10, 25, 22},
		{"a condition", "compartments X; param k = 100; -> X : k; when X >= 300: k = 0; init X = 0", "", 10, 300, 0},
		{"a condition on time", "compartments X; param k = 9; -> X : k; when t > 2: k = 0; init X = 0", "", 10, 18, 18},
		{"a pulse that halves", "compartments X, Y; X -> Y : 0*X; at t = 1: X = X/2, Y = Y + X/2; init X = 7", "", 2, 3.5, 0.25},
		{"a remainder", "compartments X; -> X : 0.1*(200 - X); init X = 0", "", 10, 200 * (1 - left), 200 * left * (1 - left)},
		{"leaps", birthDeath + "1000000", chance.Leaping, 50, 1e6 * decay, 1e6 * spread},
		{"leaps among few", birthDeath + "20", chance.Leaping, 50, 20 * decay, 20 * spread},
		{"leaps to rest", immigration, chance.Leaping, 60, 1e4 * (1 - math.Exp(-6)), 1e4 * (1 - math.Exp(-6))},
		{"leaps on a wave", "compartments X; -> X : 1e5*(1 - cos(t)); init X = 0", chance.Leaping, 10, 1e5 * wave, 1e5 * wave},
		{"diffusion", birthDeath + "10000", chance.Diffusion, 50, 1e4 * decay, 1e4 * spread},
		{"geometric noise", "compartments X; X -> : 0.1*X; noise X = 0.1*X; init X = 0.5", "", 10, 0.5 * left, 0.25 * left * left * math.Expm1(0.1)},
		{"noise in a parameter", "compartments X, Y; param k = 0.1; X -> Y : k*X; noise k = 0.02; init X = 1, Y = 1", "", 10, left, left * left * math.Expm1(0.004)},
	} {
		t.Run(c.name, func(t *testing.T) {
			runs, bias := 2500, 0.0
			if c.method != "" || strings.Contains(c.source, "noise") {
				runs, bias = 500, 3e-4
			}
			final := mustSummarize(t, c.source, c.method, chance.Options{Until: c.until, Step: c.until, Runs: runs, Seed: 3}).Final()[0]
			agrees(t, "the mean", final.Mean, c.mean, bias)
			agrees(t, "the deviation", final.SD, math.Sqrt(c.variance), 1e-3)
		})
	}
}

// master solves the master equation of a chain on 0..n with the classical Runge-Kutta method.
func master(n, start int, until float64, up, down func(x, t float64) float64) (mean, sd, empty float64) {
	slope := func(p, k []float64, h, t float64) []float64 {
		d := make([]float64, n+1)
		for i := range d {
			mass := p[i] + h*k[i]
			for by, rate := range map[int]float64{1: up(float64(i), t), -1: down(float64(i), t)} {
				if j := i + by; j >= 0 && j <= n {
					d[i], d[j] = d[i]-rate*mass, d[j]+rate*mass
				}
			}
		}
		return d
	}
	const steps = 1000
	p, h := make([]float64, n+1), until/steps
	p[start] = 1
	for step := range steps {
		t := float64(step) * h
		a := slope(p, p, 0, t)
		b := slope(p, a, h/2, t+h/2)
		c := slope(p, b, h/2, t+h/2)
		d := slope(p, c, h, t+h)
		for i := range p {
			p[i] += h / 6 * (a[i] + 2*b[i] + 2*c[i] + d[i])
		}
	}
	for i, mass := range p {
		mean, sd = mean+float64(i)*mass, sd+float64(i*i)*mass
	}
	return mean, math.Sqrt(sd - mean*mean), p[0]
}

func TestAgainstMasterEquations(t *testing.T) {
	for _, c := range []struct {
		name, source string
		n, start     int
		up, down     func(x, t float64) float64
	}{
		{"seasonal SIS as equations", "compartments I, S; let N = S + I; dS/dt = -0.6*(1 + sin(t))*S*I/N + 0.2*I; dI/dt = 0.6*(1 + sin(t))*S*I/N - 0.2*I; init S = 98, I = 2", 100, 2,
			func(x, t float64) float64 { return 0.6 * (1 + math.Sin(t)) * x * (100 - x) / 100 }, func(x, _ float64) float64 { return 0.2 * x }},
		{"saturated treatment", "compartments I, S; S => I : 0.01*S*I/(1 + 0.02*I); I -> S : 3*I/(4 + I); init S = 95, I = 5", 100, 5,
			func(x, _ float64) float64 { return 0.01 * x * (100 - x) / (1 + 0.02*x) }, func(x, _ float64) float64 { return 3 * x / (4 + x) }},
		{"dimerisation", "compartments D, P; let bind = 0.001*P*(P - 1)/2, part = 0.01*D; P -> D : bind; P -> : bind; D -> P : part; -> P : part; reaction bind, part; init P = 100", 50, 0,
			func(x, _ float64) float64 { return 0.001 * (100 - 2*x) * (99 - 2*x) / 2 }, func(x, _ float64) float64 { return 0.01 * x }},
	} {
		t.Run(c.name, func(t *testing.T) {
			mean, sd, empty := master(c.n, c.start, 10, c.up, c.down)
			s := mustSummarize(t, c.source, chance.Exact, chance.Options{Until: 10, Step: 2.5, Runs: 8000, Seed: 5})
			agrees(t, "the mean", s.Final()[0].Mean, mean, 0)
			if agrees(t, "the deviation", s.Final()[0].SD, sd, 0); empty > 0.01 {
				agrees(t, "the share that died out", s.DiedOut, empty, 0)
			}
		})
	}
}

func TestOutcomesOfOneCase(t *testing.T) {
	// The case recovers or infects the only other, at rate 1 each; then both recover.
	s := mustSummarize(t, "compartments S, I, R; S => I : S*I; I -> R : I; init S = 1, I = 1", "", chance.Options{Until: 100, Step: 100, Runs: 20000, Outbreak: 1})
	agrees(t, "the infections", s.Infections.Mean, 0.5, 0)
	agrees(t, "the peak", s.Peak.Mean, 1.5, 0)
	agrees(t, "the time to extinction", s.Extinction.Mean, 0.5+0.5*1.5, 0)
	agrees(t, "the outbreaks", s.Outbreak, 0.5, 0)
	s = mustSummarize(t, "compartments I; infected I; I -> : I; init I = 1", "", chance.Options{Until: 100, Step: 100, Runs: 20000})
	for k, level := range chance.Levels() {
		agrees(t, "a quantile", s.Extinction.Quantiles[k], -math.Log(1-level), 0)
	}
}

func TestAccruedCountsTheEventsBetweenRows(t *testing.T) {
	m := read(t, "compartments S, I, R; S => I : 0.00003*S*I; I -> R : 0.1*I; observe ill = accrued(0.1*I), odd = accrued(S); init S = 10000, I = 500")
	// Each warns that odd is left out, and the diffusion of its bias too.
	for method, warnings := range map[chance.Method]int{chance.Exact: 1, chance.Leaping: 1, chance.Diffusion: 2} {
		p, err := chance.Compile(t.Context(), m, method, m.Observations[0].Expr, m.Observations[1].Expr)
		if err != nil || len(p.Columns) != 4 || len(p.Warnings) != warnings {
			t.Fatal(p, err)
		}
		err = p.Each(t.Context(), m.Values(), chance.Options{Until: 20, Step: 10, Runs: 3, Threads: 1}, func(run *chance.Run) error {
			if r := run.Rows; r[3] != 0 || r[6] == 0 || math.Abs(r[7]-r[6]) > 1e-6 || math.Abs(r[11]-(r[10]-r[6])) > 1e-6 {
				t.Errorf("%s: the rows are %v", method, r)
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func ring(patches int) string {
	var text strings.Builder
	for i := range patches {
		fmt.Fprintf(&text, "compartments S%[1]d, I%[1]d; S%[1]d => I%[1]d : 0.3*S%[1]d*(I%[1]d + 0.1*I%[2]d)/(S%[1]d + I%[1]d); I%[1]d -> S%[1]d : 0.1*I%[1]d; "+
			"S%[1]d -> S%[2]d : 0.01*(1 + cos(t))*S%[1]d; init S%[1]d = 500, I%[1]d = 5; ", i, (i+1)%patches)
	}
	return text.String()
}

func TestThreadsChangeNothingAndTotalsAreKept(t *testing.T) {
	for _, method := range []chance.Method{chance.Exact, chance.Leaping, chance.Diffusion} {
		var all [2][][]float64
		for k, threads := range []int{1, 3} {
			all[k] = mustSummarize(t, ring(4), method, chance.Options{Until: 30, Step: 10, Runs: 25, Kept: 25, Threads: threads}).Kept
		}
		if !reflect.DeepEqual(all[0], all[1]) || reflect.DeepEqual(all[0][0], all[0][1]) {
			t.Errorf("%s: runs depend on threads, or are all alike", method)
		}
		for _, rows := range all[0] {
			total := 0.0
			for _, x := range rows {
				if total += x; x < 0 {
					t.Fatalf("%s: a count is %g", method, x)
				}
			}
			if math.Abs(total-4*4*505) > 1e-6 {
				t.Fatalf("%s: the rows add up to %g", method, total)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for source, want := range map[string]string{
		"compartments S, I; S => I : S*I; init S = 0.99, I = 0.01":                                                                    "shares of a population",
		"compartments S, I; S => I : S*I; init S = 99.5, I = 1":                                                                       "whole number",
		"compartments X; X -> : 5; init X = 3":                                                                                        "more than it holds",
		"compartments X; -> X : 2 - t; init X = 3":                                                                                    "is negative",
		"compartments X, Y; -> X : 1/Y; init X = 3":                                                                                   "no finite value",
		"compartments X; X -> : X; at t = 9: X = X - 5; init X = 3":                                                                   "makes X negative",
		"compartments X; X -> : X; noise X = 1; init X = 0.1":                                                                         "cannot be kept positive",
		"compartments X; param k = 1; X -> : k^2*X; noise k = 1; init X = 1":                                                          "linear",
		"compartments X; let r = X; X -> : r/2; reaction r; init X = 3":                                                               "no whole multiple",
		"compartments S, I; param a = 1, b = 2; dS/dt = -a*S*I; dI/dt = b*S*I - I; init S = 9, I = 1":                                 "S -> : a*S*I",
		"compartments I, V; param k = 9, d = 2; dI/dt = -d*I; dV/dt = k*d*I - V; init I = 9":                                          "one event or two",
		"compartments S, I, Z; dS/dt = -S*I; dI/dt = S*I - I; dZ/dt = S*I - Z; init S = 9, I = 1":                                     "one event or two",
		"compartments I, V; param k = 9, d = 2, c = 1; dI/dt = -d*I; dV/dt = k*I - c*V; init I = 9":                                   "",
		"compartments S, I, R, C; param b = 1, g = 2; dS/dt = -b*S*I; dI/dt = b*S*I - g*I; dR/dt = g*I; dC/dt = b*S*I; init S=9, I=1": "",
	} {
		_, err := summarize(t, source, "", chance.Options{Until: 10, Runs: 20})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestAnExplosionIsStoppedAndLeavesNoMean(t *testing.T) {
	const source = "compartments X; -> X : X^2; init X = 1"
	s := mustSummarize(t, source, "", chance.Options{Until: 50, Runs: 3, MaxEvents: 10000})
	if s.Stopped != 3 || !math.IsNaN(s.Final()[0].Mean.Value) || s.Course[0][0].Mean.Value != 1 || s.Warnings == nil {
		t.Errorf("%d stopped, with the mean %v and warnings %v", s.Stopped, s.Final()[0].Mean, s.Warnings)
	}
	for _, method := range []chance.Method{chance.Exact, chance.Leaping} {
		if _, err := summarize(t, source, method, chance.Options{Until: 50, MaxEvents: 10000}); !errors.Is(err, chance.ErrLimit) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}

func BenchmarkSIR(b *testing.B) {
	const source = "compartments S, I, R; param N = 10000; S => I : 0.3*S*I/N; I -> R : 0.1*I; init S = 9990, I = 10"
	s := mustSummarize(b, source, "", chance.Options{Until: 200, Step: 200, Runs: b.N, Threads: 1})
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(s.Events), "ns/event")
}
