package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/parser"
)

const (
	sirSource   = "compartments S, I, R; param beta = 0.3, gamma = 0.1; let N = S + I + R; let incidence = beta*S*I/N; S => I : incidence; I -> R : gamma*I; init S = 999, I = 1;"
	sveitSource = `compartments S, V, E, I, T; infected E, I, T
		param A = 55.496, mu = 0.0143, q = 0.6 in (0, 1), p = 0.05, epsilon = 0.03, beta = 0.05, sigma = 0.2 in (0, 1)
		param gamma = 0.5, xi = 0.9, delta = 0.5, k = 0.3 in (0, 1), alpha1 = 0.3, alpha2 = 0.05
		-> S : q*mu*A; -> V : (1 - q)*mu*A; S -> V : p*S; V -> S : epsilon*V; S => E : beta*S*I; V => E : beta*sigma*V*I
		E -> I : gamma*E; I -> T : xi*I; T -> E : (1 - k)*delta*T; T -> I : k*delta*T
		S -> : mu*S; V -> : mu*V; E -> : mu*E; I -> : (mu + alpha1)*I; T -> : (mu + alpha2)*T
		init S = 50, V = 30, E = 40, I = 15, T = 15`
)

// modelOf reads a model whose lines are separated by semicolons.
func modelOf(t testing.TB, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(strings.ReplaceAll(source, ";", "\n")))
	if m == nil {
		t.Fatal(diagnostics)
	}
	return m
}

// tryCompile takes lists that are separated by semicolons.
func tryCompile(t testing.TB, m *dsl.Model, inputs, columns string, options Options) (*Evaluator, error) {
	t.Helper()
	list := func(texts string) (formulas []*dsl.Expr) {
		for text := range strings.SplitSeq(texts, ";") {
			formula, err := parser.Expression(m, text)
			if err != nil {
				t.Fatal(err)
			}
			formulas = append(formulas, formula)
		}
		return formulas
	}
	return Compile(context.Background(), m, list(inputs), list(columns), options)
}

func evaluatorOf(t testing.TB, m *dsl.Model, inputs, columns string, options Options) *Evaluator {
	t.Helper()
	e, err := tryCompile(t, m, inputs, columns, options)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func evaluated(t testing.TB, w *Worker, inputs ...[]float64) *Block {
	t.Helper()
	block := &Block{Rows: len(inputs[0]), Inputs: inputs}
	if err := w.Evaluate(context.Background(), block); err != nil {
		t.Fatal(err)
	}
	return block
}

// spread is n numbers that are log-uniform in a range.
func spread(random *rand.Rand, n int, low, high float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = low * math.Pow(high/low, random.Float64())
	}
	return values
}

func agree(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func TestResultsDependOnTheRowAlone(t *testing.T) {
	m, random := modelOf(t, sveitSource+"; every 25: S = S/2"), rand.New(rand.NewPCG(1, 1))
	const rows, columns = 150, "R0; endemic.I; endemic.stable; dfe.eigenvalue; final.I; peak.T; peaktime.T"
	beta, xi := spread(random, rows, 0.001, 1), spread(random, rows, 0.1, 10)
	xi[100] = 1e6 // stiff
	want := evaluated(t, evaluatorOf(t, m, "beta; xi", columns, Options{Until: 60}).Worker(), beta, xi)
	for _, set := range lanes.Sets() {
		worker := evaluatorOf(t, m, "beta; xi", columns, Options{Until: 60, Instructions: set.Name}).Worker()
		for _, cut := range [][2]int{{70, rows}, {69, 70}, {0, 69}} {
			for i, got := range evaluated(t, worker, beta[cut[0]:cut[1]], xi[cut[0]:cut[1]]).Outputs {
				if !slices.EqualFunc(got, want.Outputs[i][cut[0]:cut[1]], func(a, b float64) bool { return agree(a, b, 0) }) {
					t.Errorf("%s: column %d differs in rows %v", set.Name, i, cut)
				}
			}
		}
	}
}

func TestABadRowFailsAlone(t *testing.T) {
	m := modelOf(t, sirSource+"param doses = 0; S -> R : doses")
	worker := evaluatorOf(t, m, "doses; I", "final.R > 0", Options{Until: 50}).Worker()
	block := evaluated(t, worker, []float64{-1, 30, 0, math.NaN(), 0}, []float64{1, 1, 1, 1, -2})
	for row, want := range []string{"doses = -1 is outside", "the flow S -> R makes S negative", "", "not a finite", "I(0) = -2"} {
		if err := block.Failures[row]; (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("row %d: got %v, want %q", row, err, want)
		}
	}
	if got := block.Outputs[0]; !math.IsNaN(got[0]) || got[2] != 1 {
		t.Errorf("the outputs are %v", got)
	}
}

func TestEmptyValuesInExpressions(t *testing.T) {
	const columns = "2*endemic.I; endemic.I > 0; endemic.count > 0 and endemic.stable; R0 < 1 or endemic.stable; " +
		"not endemic.I > 1; if(endemic.count > 0, endemic.I, 7); beta/mu"
	e := evaluatorOf(t, modelOf(t, sveitSource), "beta", columns, Options{})
	block, empty := evaluated(t, e.Worker(), []float64{0.00143}), math.NaN()
	for i, want := range []float64{empty, empty, 0, 1, empty, 7, 0.1} {
		if got := block.Outputs[i][0]; !agree(got, want, 1e-15) || e.Boolean(i) != (i >= 1 && i <= 4) {
			t.Errorf("column %d is %g, want %g; boolean: %t", i, got, want, e.Boolean(i))
		}
	}
}

func TestBadColumnsAreRefused(t *testing.T) {
	m := modelOf(t, sirSource+"param k; R -> S : k*R")
	for columns, want := range map[string]string{"final.I": "option until", "2*I": "final.I", "t": "depend on t", "R0": "needs a value for k"} {
		if _, err := tryCompile(t, m, "beta", columns, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", columns, err, want)
		}
	}
}

func benchmarkGrid(b *testing.B, columns string, options Options) {
	const side = 64
	var beta, p []float64
	for i := range side * side {
		beta, p = append(beta, 0.01+0.49*float64(i/side)/(side-1)), append(p, 0.01+0.19*float64(i%side)/(side-1))
	}
	for _, set := range lanes.Sets() {
		b.Run(set.Name, func(b *testing.B) {
			options.Instructions = set.Name
			worker, block := evaluatorOf(b, modelOf(b, sveitSource), "beta; p", columns, options).Worker(), &Block{Rows: len(p), Inputs: [][]float64{beta, p}}
			for b.Loop() {
				if err := worker.Evaluate(context.Background(), block); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*block.Rows), "ns/row")
		})
	}
}

func BenchmarkTrajectories(b *testing.B) {
	benchmarkGrid(b, "final.I", Options{Until: 600, RelTol: 1e-8, AbsTol: 1e-10})
}

func BenchmarkEquilibria(b *testing.B) { benchmarkGrid(b, "R0; endemic.I; endemic.stable", Options{}) }
