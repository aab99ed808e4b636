package fit_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/fit"
	"github.com/epi-lang/epi/parser"
)

const sir = `compartments S, I, R
param beta = 0.6, gamma = 0.25, rho = 0.5 in (0, 1), N = 5000
S => I : beta*S*I/N
I -> R : gamma*I
dfe S = N, R = 0
init S = N, I = 10
`

func model(t testing.TB, text string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(text))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics)
	}
	return m
}

func with(t testing.TB, m *dsl.Model, values string) *dsl.Model {
	t.Helper()
	changes, err := parser.Assignments(m, values)
	if err != nil {
		t.Fatal(err)
	}
	return m.With(changes...)
}

// synthetic passes the model's one observation through noise, at the multiples of a step.
func synthetic(t testing.TB, m *dsl.Model, rows int, step float64, noise func(float64) float64) *table.Series {
	t.Helper()
	data := &table.Series{Names: []string{m.Observations[0].Name}, Values: [][]float64{make([]float64, rows)}}
	for k := range rows {
		data.Times = append(data.Times, step*float64(k+1))
	}
	curves, err := fit.Follow(t.Context(), m, data, 0)
	if err != nil {
		t.Fatal(err)
	}
	for k, p := range curves[0].Points {
		data.Values[0][k] = noise(p.Fitted)
	}
	return data
}

func noises(seed uint64) map[fit.Noise]func(float64) float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	poisson := func(m float64) float64 { return distuv.Poisson{Lambda: m, Src: random}.Rand() }
	return map[fit.Noise]func(float64) float64{
		fit.Normal:           func(m float64) float64 { return m + 3*random.NormFloat64() },
		fit.LogNormal:        func(m float64) float64 { return m * math.Exp(0.2*random.NormFloat64()) },
		fit.Poisson:          poisson,
		fit.NegativeBinomial: func(m float64) float64 { return poisson(m * distuv.Gamma{Alpha: 8, Beta: 8, Src: random}.Rand()) },
	}
}

func run(t testing.TB, m *dsl.Model, data *table.Series, names string, options fit.Options) *fit.Result {
	t.Helper()
	for name := range strings.FieldsSeq(names) {
		options.Estimate = append(options.Estimate, m.Lookup(name))
	}
	r, err := fit.Fit(t.Context(), m, data, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %g, not %g", what, got, want)
	}
}

func warns(r *fit.Result, key string) bool {
	return slices.ContainsFunc(r.Warnings, func(n prose.Note) bool { return n.Key == "fit.warn."+key })
}

// A straight line has everything in closed form.
func TestAgainstLinearRegression(t *testing.T) {
	m := model(t, "compartments x\nparam b = 2 in (-inf, inf)\nx' = b\ninit x = 30\nobserve x")
	data := synthetic(t, m, 20, 1, noises(1)[fit.Normal])
	r := run(t, with(t, m, "b = -40, x = 1"), data, "b x", fit.Options{Noise: fit.Normal, Until: 25, Bootstrap: 2000})
	const n = 20
	intercept, slope := stat.LinearRegression(data.Times, data.Values[0], nil, false)
	squares, spread := 0.0, stat.PopVariance(data.Times, nil)*n
	for k, time := range data.Times {
		residual := data.Values[0][k] - intercept - slope*time
		squares += residual * residual
	}
	half, sigma := math.Sqrt(squares*math.Expm1(fit.Threshold/n)/spread), math.Sqrt(squares/(n-2))
	near(t, "the slope", r.Estimates[0].Value, slope, 1e-5)
	near(t, "the intercept", r.Estimates[1].Value, intercept, 1e-4)
	near(t, "the sum of squares", r.Objective, squares, 1e-6)
	near(t, "the lower limit", r.Estimates[0].Low, slope-half, 1e-3*half)
	near(t, "the upper limit", r.Estimates[0].High, slope+half, 1e-3*half)
	near(t, "the correlation", r.Correlation[0][1], -10.5/math.Sqrt(spread/n+10.5*10.5), 1e-6)
	near(t, "the AIC", r.AIC, n*math.Log(2*math.Pi*squares/n)+n+6, 1e-5)
	near(t, "the bootstrap's SD", r.Bootstrap.Summaries[0].SD, sigma/math.Sqrt(spread), 0.05*sigma/math.Sqrt(spread))
	c := run(t, m, data, "b x", fit.Options{Noise: fit.Normal, Until: 25}).Curves[0]
	width := distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(0.975) * sigma * math.Sqrt(1+1.0/n+14.5*14.5/spread)
	near(t, "the forecast's upper limit", c.Prediction.High[len(c.Times)-1], intercept+25*slope+width, 1e-3)
}

// A constant rate of Poisson counts has a gamma posterior under a gamma prior.
func TestAgainstAConjugatePrior(t *testing.T) {
	m := model(t, "compartments x\nparam rate = 1\nx' = rate\nobserve y = accrued(rate)")
	data := &table.Series{Names: []string{"y"}, Times: []float64{1, 2, 3, 4}, Values: [][]float64{{2, 0, math.NaN(), 3}}}
	priors := map[string]fit.Prior{"rate": {Law: distuv.Gamma{Alpha: 2, Beta: 4}}}
	r := run(t, m, data, "rate", fit.Options{Noise: fit.Poisson, Bayes: true, Priors: priors})
	near(t, "the estimate", r.Estimates[0].Value, 5.0/3, 1e-4)
	near(t, "the log-likelihood", r.LogLikelihood, 5*math.Log(5.0/3)-5-math.Log(2*6), 1e-7)
	got, want := r.Posterior.Summaries[0], distuv.Gamma{Alpha: 7, Beta: 7}
	near(t, "the posterior mean", got.Mean, want.Mean(), 0.015)
	near(t, "the lower limit", got.Low, want.Quantile(0.025), 0.02)
	near(t, "the upper limit", got.High, want.Quantile(0.975), 0.06)
	if !(got.RHat < 1.01 && got.ESS > 4000 && got.ESS < 24000) {
		t.Errorf("R-hat is %g and the effective size %g", got.RHat, got.ESS)
	}
}

func TestIntervalsHoldTheTruth(t *testing.T) {
	const sets = 40
	m := model(t, sir+"observe cases = rho*accrued(beta*S*I/N)")
	held, all, covered, predicted := 0.0, 0.0, 0, 0
	for i, noise := range []fit.Noise{fit.Normal, fit.LogNormal, fit.Poisson, fit.NegativeBinomial} {
		draw, own := noises(uint64(i))[noise], 0.0
		for range sets {
			r := run(t, m, synthetic(t, m, 50, 1, draw), "beta gamma rho", fit.Options{Noise: noise, Holdout: 5})
			for j, e := range append(r.Estimates[:3], *r.R0) {
				if truth := []float64{0.6, 0.25, 0.5, 2.4}[j]; e.Low < truth && truth < e.High {
					own++
				}
			}
			covered, predicted = covered+r.HeldOut.Covered, predicted+r.HeldOut.Count
		}
		near(t, "the coverage under "+string(noise), own/(4*sets), 0.95, 0.09)
		held, all = held+own, all+4*sets
	}
	t.Logf("%g of %g intervals hold the truth, and %d of %d predictions", held, all, covered, predicted)
	near(t, "the coverage", held/all, 0.95, 0.035)
	near(t, "the coverage of predictions", float64(covered)/float64(predicted), 0.96, 0.03)
}

func TestTheNoiseIsChosenFromTheData(t *testing.T) {
	m := model(t, sir+"observe I")
	for noise, draw := range map[fit.Noise]uint64{fit.Normal: 1, fit.LogNormal: 2, fit.Poisson: 3, fit.NegativeBinomial: 4} {
		if r := run(t, m, synthetic(t, m, 40, 1, noises(draw)[noise]), "beta gamma", fit.Options{}); r.Noise != noise || r.Why.Key == "" {
			t.Errorf("%s is taken for %s: %v", noise, r.Noise, r.Why)
		}
	}
}

func TestExactDataGiveTheTruthThroughEvents(t *testing.T) {
	m := model(t, sir+"param T = 12.3, q = 0.4 in (0, 1)\nat t = T: beta = q*beta\nobserve I")
	data := synthetic(t, m, 40, 1, func(x float64) float64 { return x })
	r := run(t, with(t, m, "beta = 600, T = 25, q = 0.9, I = 0"), data, "beta T q I", fit.Options{Noise: fit.Normal})
	for j, truth := range []float64{0.6, 12.3, 0.4, 10} {
		near(t, r.Estimates[j].Name, r.Estimates[j].Value, truth, 1e-4*truth)
	}
	near(t, "R0, before the event", r.R0.Value, 2.4, 1e-3)
	if !r.Converged {
		t.Error("it is not called converged")
	}
}

func TestASeasonalModelIsFittedFromAfar(t *testing.T) {
	m := model(t, `compartments S, I
param beta = 9, a = 0.2 in (0, 1), phase = 0.1 in (0, 1), S0 = 0.06 in (0, 1)
S => I : beta*(1 + a*cos(2*pi*(t/52 - phase)))*S*I
I -> : 0.55*I
 -> S : 0.0005*(1 - S)
init S = S0, I = 1e-4
observe cases = 1e6*accrued(0.55*I)`)
	data := synthetic(t, m, 65, 4, noises(1)[fit.Poisson])
	r := run(t, with(t, m, "beta = 2, a = 0.05, phase = 0.6, S0 = 0.3"), data, "beta a phase S0", fit.Options{Noise: fit.Poisson})
	for j, truth := range []float64{9, 0.2, 0.1, 0.06} {
		near(t, r.Estimates[j].Name, r.Estimates[j].Value, truth, 0.03*truth)
	}
}

func TestRivalOptimaAreReported(t *testing.T) {
	m := model(t, "compartments x, y\nparam a = 1, b = 0.3\nx' = -a*x\ny' = x - b*y\ninit x = 500\nobserve y")
	r := run(t, m, synthetic(t, m, 20, 0.5, noises(1)[fit.Normal]), "a b", fit.Options{Noise: fit.Normal})
	if len(r.Rivals) != 1 || !warns(r, "rival") {
		t.Fatalf("got %v", r.Rivals)
	}
	near(t, "the optimum nearest the guess", r.Estimates[0].Value, 1, 0.05)
	near(t, "its mirror image", r.Rivals[0].Values[1], r.Estimates[0].Value, 1e-3)
}

func TestWhatTheDataCannotTellIsNamed(t *testing.T) {
	m := model(t, sir+"param k = 1, extra = 0.1\nobserve y = k*rho*I + extra*t")
	data := synthetic(t, with(t, m, "extra = 0"), 40, 1, noises(1)[fit.Normal])
	for k := range data.Times[30:] {
		data.Values[0][30+k] -= 3
	}
	r := run(t, m, data, "beta k rho extra", fit.Options{Noise: fit.Normal})
	beta, k, rho, extra := r.Estimates[0], r.Estimates[1], r.Estimates[2], r.Estimates[3]
	if beta.Flat || beta.AtBound || !k.Flat || k.AtBound || !math.IsInf(k.High, 1) || !math.IsInf(rho.Low, -1) || !math.IsInf(rho.High, 1) {
		t.Errorf("got %+v", r.Estimates[:3])
	}
	if !extra.AtBound || extra.Value != 0 || !math.IsInf(extra.Low, -1) || !(extra.High < 0.1) || !warns(r, "unidentifiable") || !warns(r, "bound") {
		t.Errorf("got %+v, with %v", extra, r.Warnings)
	}
}

func TestMisleadingFitsAreWarnedOf(t *testing.T) {
	for _, c := range []struct {
		made, fitted string
		noise        fit.Noise
		warning      string
	}{
		{"I + R", "I + R", fit.Poisson, "cumulative"},
		{"I + R", "accrued(beta*S*I/N)", fit.Poisson, "rising"},
		{"I", "I", fit.NegativeBinomial, "overdispersed"},
		{"I*(1 + sin(t/3)/4)", "I", fit.Poisson, "serial"},
		{"I", "I", fit.Poisson, ""},
	} {
		draw := noises(1)[c.noise]
		if c.warning == "rising" {
			draw = math.Round
		}
		data := synthetic(t, model(t, sir+"observe y = "+c.made), 20, 1, draw)
		r := run(t, model(t, sir+"observe y = "+c.fitted), data, "beta gamma", fit.Options{Noise: fit.Poisson})
		if c.warning == "" && r.Warnings != nil || c.warning != "" && !warns(r, c.warning) {
			t.Errorf("%s as %s: got %v, want %q", c.made, c.fitted, r.Warnings, c.warning)
		}
	}
}

// R0 has no formula here, but is beta times a constant.
func TestTheIntervalOfAnR0WithoutAFormula(t *testing.T) {
	m := model(t, `index g = 1..4
compartments S[g], I[g]
param C[g, g] = [[3, 1, 2, 1], [1, 4, 1, 2], [2, 1, 5, 1], [1, 1, 3, 2]], beta = 1e-4, rho = 1
S[a] => I[a] : beta*S[a]*sum(b in g, C[a, b]*I[b])
I[a] -> : 0.2*I[a]
init S[a] = 1000, I[a] = 1
observe y = rho*I[1]`)
	r := run(t, m, synthetic(t, m, 20, 1, noises(1)[fit.Poisson]), "beta rho", fit.Options{Noise: fit.Poisson})
	beta := r.Estimates[0]
	near(t, "the lower limit", r.R0.Low/r.R0.Value, beta.Low/beta.Value, 1e-4)
	near(t, "the upper limit", r.R0.High/r.R0.Value, beta.High/beta.Value, 1e-4)
}

func TestAnInitialValueThatDoesNotFollowIsWarnedOf(t *testing.T) {
	for start, warned := range map[string]bool{"S = N - I": true, "S = N": false} {
		m := model(t, strings.Replace(sir, "init S = N", "init "+start, 1)+"observe I")
		if r := run(t, m, synthetic(t, m, 20, 2, math.Round), "I", fit.Options{Noise: fit.Poisson}); warns(r, "start") != warned {
			t.Errorf("%s: got %v", start, r.Warnings)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	m := model(t, sir+"observe I")
	data := synthetic(t, m, 20, 2, noises(1)[fit.NegativeBinomial])
	one := run(t, m, data, "beta gamma", fit.Options{Bootstrap: 200, Threads: 1})
	many := run(t, m, data, "beta gamma", fit.Options{Bootstrap: 200, Threads: 5})
	if !reflect.DeepEqual(one.Estimates, many.Estimates) || !reflect.DeepEqual(one.Bootstrap.Draws, many.Bootstrap.Draws) {
		t.Error("the results differ")
	}
}

func TestBadRequests(t *testing.T) {
	for _, c := range []struct {
		observed string
		values   []float64
		options  fit.Options
		want     string
	}{
		{"I", []float64{5, -2, 9}, fit.Options{}, "y at t = 2: -2 is a negative count"},
		{"I", []float64{5, 0, 9}, fit.Options{Noise: fit.LogNormal}, "no logarithm"},
		{"I", []float64{5, 7, 9}, fit.Options{Holdout: 2}, "too few"},
		{"I", []float64{5, 7, 9}, fit.Options{Until: 2}, "before the last row"},
		{"log(0*I)", []float64{5, 7, 9}, fit.Options{Noise: fit.Normal}, "y at t = 1: the model gives no finite value"},
	} {
		m := model(t, sir+"observe y = "+c.observed)
		c.options.Estimate = []*dsl.Expr{m.Lookup("beta")}
		_, err := fit.Fit(t.Context(), m, &table.Series{Names: []string{"y"}, Times: []float64{1, 2, 3}, Values: [][]float64{c.values}}, c.options)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// Early growth gives beta - gamma alone, so the peak that follows is far from linear in the estimates.
func TestBandsThatBendAreWarnedOf(t *testing.T) {
	m := model(t, sir+"observe I")
	for _, c := range []struct {
		rows  int
		until float64
		want  bool
	}{{7, 60, true}, {40, 60, false}, {40, 0, false}} {
		r := run(t, m, synthetic(t, m, c.rows, 1, noises(1)[fit.Normal]), "beta gamma", fit.Options{Noise: fit.Normal, Until: c.until})
		if warns(r, "bands") != c.want {
			t.Errorf("%d rows, until %g: %v", c.rows, c.until, r.Warnings)
		}
	}
}
