package sweep

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/symbolic"
)

const vitalSIR = "compartments S, I, R; param beta = 0.5, gamma = 0.1, mu = 0.01, m = 0.02; -> S : 10*mu; I -> R : gamma*I; S -> : mu*S; I -> : mu*I; R -> : mu*R; init S = 9, I = 1;"

var unusualModels = map[string]string{
	"media":                vitalSIR + "S => I : beta*exp(-m*I)*S*I",
	"backward, irrational": vitalSIR + "S => I : beta*S*I/30; I -> R : 0.3*I*exp(-100*m*I)",
	"limited treatment":    vitalSIR + "S => I : beta*S*I/(30 + I^2); I -> R : 0.3*I/(1 + 100*m*I)",
	"closed, irrational":   "compartments S, I, R; param beta = 0.3, gamma = 0.1; S => I : beta*S*tanh(I); I -> R : gamma*I; R -> S : R/50; init S = 0.9, I = 0.1",
	"two open groups": `index g = 1..2; compartments S[g], I[g], R[g]; param beta = 0.3, gamma = 0.2; let N[a] = S[a] + I[a] + R[a]
		-> S[a] : a; S[a] -> : S[a]/100; I[a] -> : I[a]/50; R[a] -> : R[a]/100; I[a] -> R[a] : gamma*I[a]; init S[a] = 100
		S[a] => I[a] : beta*S[a]*sum(b in g, I[b]/N[b]/(1 + (a - b)^2))`,
	"two diseases": `compartments S, A, B, C; infected A, B, C; param beta1 = 4e-4, beta2 = 3e-4, sigma = 4, mu = 0.02
		let a = beta1*(A + C); let b = beta2*(B + C); -> S : 10; S => A : a*S; S => B : b*S; A -> C : sigma*b*A; B -> C : sigma*a*B; init S = 500
		A -> S : A/10; B -> S : 0.15*B; C -> A : 0.15*C; C -> B : C/10; S -> : mu*S; A -> : mu*A; B -> : mu*B; C -> : mu*C`,
	"three ages": `index age = 1..3; compartments S[age], I[age]; param beta = 0.03, gamma = 0.2
		param C[age, age] = [[7, 3, 0.5], [2, 6, 1], [0.8, 2.5, 3]]; let N[a] = S[a] + I[a]
		S[a] => I[a] : beta*S[a]*sum(b in age, C[a, b]*I[b]/N[b]); I[a] -> S[a] : gamma*I[a]; init S[a] = 100, I[1] = 1`,
}

// compareWithAnalysis varies two parameters, and returns how many rows lanes could not do.
func compareWithAnalysis(t *testing.T, m *dsl.Model, rows int) (doubtful int) {
	random, values := rand.New(rand.NewPCG(4, 4)), symbolic.Typical(m)
	first := max(0, slices.IndexFunc(m.Parameters, func(p dsl.Parameter) bool { return strings.HasPrefix(p.Name, "beta") }))
	var names []string
	var inputs [][]float64
	for _, i := range []int{first, (first + 1) % len(m.Parameters)} {
		names = append(names, m.Parameters[i].Name)
		inputs = append(inputs, spread(random, rows, values[i]/8, min(values[i]*4, bound(m.Parameters[i].Range.High, math.Inf(1)))))
	}
	some := m.Compartments[1].Name
	columns := fmt.Sprintf("R0; dfe.%s; dfe.stable; dfe.eigenvalue; endemic.count; endemic.%s; endemic.stable; endemic.eigenvalue", m.Compartments[0].Name, some)
	e := evaluatorOf(t, m, strings.Join(names, ";"), columns, Options{})
	worker := e.Worker()
	got := evaluated(t, worker, inputs...)
	careful, exact := &steadyStates{Evaluator: e, searching: true}, &batch{Block: &Block{Inputs: inputs, Failures: make([]error, rows), Warnings: make([]error, rows)}}
	exact.quantities = emptyColumns(nil, len(e.quantities), rows)
	for row := range rows {
		if err := careful.solveCarefully(context.Background(), exact, row); err != nil {
			t.Fatal(err)
		}
		for i, q := range e.quantities {
			if want := exact.quantities[i][row]; !agree(got.Outputs[i][row], want, 1e-7) {
				t.Errorf("at %v = %v, %v: %s is %.12g, want %.12g", names, inputs[0][row], inputs[1][row], q.name, got.Outputs[i][row], want)
			}
		}
	}
	return got.Careful
}

func TestEquilibriaAgreeWithTheAnalysis(t *testing.T) {
	const rows = 8
	for _, name := range models.Names() {
		t.Run(name, func(t *testing.T) {
			m, err := models.Load(name)
			if err != nil {
				t.Fatal(err)
			}
			if symbolic.Derive(context.Background(), m).DependsOnTime() || len(m.Compartments) > 20 {
				t.Skip("lanes do not do this model's equilibria")
			}
			if doubtful := compareWithAnalysis(t, m, rows); doubtful > rows/4 {
				t.Errorf("lanes could not do %d rows", doubtful)
			}
		})
	}
	for name, source := range unusualModels {
		t.Run(name, func(t *testing.T) {
			if doubtful := compareWithAnalysis(t, modelOf(t, source), rows); doubtful > rows/4 {
				t.Errorf("lanes could not do %d rows", doubtful)
			}
		})
	}
}

func TestEdgesAndThresholds(t *testing.T) {
	m := modelOf(t, vitalSIR+"S => I : beta*S*I/10; param nu = 0.1; S -> R : nu*S")
	worker := evaluatorOf(t, m, "beta; nu; mu", "R0; endemic.count; dfe.stable; dfe.R", Options{}).Worker()
	block := evaluated(t, worker, []float64{0.11, 0.22, 0, 0.5}, []float64{0, 0, 0.01, 0}, []float64{0.01, 0.01, 0.01, 0})
	for row, want := range [][]float64{{1, 0, 0, 0}, {2, 1, 0, 0}, {0, 0, 1, 5}, {5, 0, 0, 0}} {
		for i := range want {
			if got := block.Outputs[i][row]; !agree(got, want[i], 1e-14) {
				t.Errorf("row %d, column %d is %g, want %g (%v)", row, i, got, want[i], block.Failures[row])
			}
		}
	}
	if block.Careful != 1 {
		t.Errorf("%d rows took the careful path; only R0 = 1 needs it", block.Careful)
	}
}

func TestLargeModelsNearTheThresholdAndWithRatesFarApart(t *testing.T) {
	m := modelOf(t, `index k = 1..30; compartments S, I[k], R; param beta = 0.3, gamma = 0.1, mu = 0.001; let J = sum(j in k, I[j])
		-> S : 1; S => I[1] : beta*S*J/(S + J + R); I[j] -> I[j + 1] : 30*gamma*I[j]; I[30] -> R : 30*gamma*I[30]
		S -> : mu*S; I[j] -> : mu*I[j]; R -> : mu*R; init S = 999, I[1] = 1`)
	worker := evaluatorOf(t, m, "beta; gamma; mu", "endemic.count; endemic.stable; R0*endemic.S*mu", Options{}).Worker()
	block := evaluated(t, worker, []float64{0.102, 0.10052, 3e4, 0.1005174990}, []float64{0.1, 0.1, 1e4, 0.1}, []float64{1e-3, 1e-3, 1e-6, 1e-3})
	for row := range block.Rows {
		unknown := row == 3 && block.Warnings[row] != nil && math.IsNaN(block.Outputs[0][row]) // R0 is within 1e-9 of 1
		for i, column := range block.Outputs {
			if !agree(column[row], 1, 1e-9) && !unknown || block.Failures[row] != nil {
				t.Errorf("row %d, column %d is %.12g, want 1 (%v)", row, i, column[row], block.Failures[row])
			}
		}
	}
}

func TestATinyEigenvalueKeepsItsDigits(t *testing.T) {
	m := modelOf(t, "compartments S, E, I; param beta = 1; -> S : 1e-6; S -> : 1e-6*S; S => E : beta*S*I; E -> I : 1e4*E; I -> : 1e-6*I; init S = 1")
	excess := []float64{1e-8, -1e-10, 1e-12}
	block := evaluated(t, evaluatorOf(t, m, "beta", "dfe.eigenvalue", Options{}).Worker(), []float64{1.00000001e-6, 0.9999999999e-6, 1.000000000001e-6})
	for row, got := range block.Outputs[0] {
		if !agree(got, 1e-6*excess[row], 1e-8) {
			t.Errorf("at R0 = 1 + %g the growth rate is %g", excess[row], got)
		}
	}
}

func TestRootsInLanes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for degree := 1; degree <= 7; degree++ {
		p := prover{kernel.NewGraph()}
		coefficients := p.Variables(degree + 1)
		roots, sure := p.positiveRoots(coefficients)
		var routine kernel.Routine
		for i, r := range roots {
			roots[i] = root{p.output(&routine, r.value), p.output(&routine, r.exists)}
		}
		sure = p.output(&routine, sure)
		bank := p.Assemble(&routine).Bank(lanes.Sets()[0])
		var want [lanes.Width][]float64
		for lane := range want {
			product := append([]float64{1}, make([]float64, degree)...)
			for _, x := range spread(random, degree, 1e-6, 1e6) {
				if random.IntN(3) == 0 {
					x = -x
				} else {
					want[lane] = append(want[lane], x)
				}
				for k := degree; k > 0; k-- {
					product[k] -= x * product[k-1]
				}
			}
			for k, c := range product {
				bank.Lanes(coefficients[k])[lane] = c
			}
		}
		bank.Run(&routine)
		for lane := range want {
			var got []float64
			for _, r := range roots {
				if bank.Lanes(r.exists)[lane] == 1 {
					got = append(got, bank.Lanes(r.value)[lane])
				}
			}
			slices.Sort(want[lane])
			if bank.Lanes(sure)[lane] != 1 || !slices.EqualFunc(got, want[lane], func(a, b float64) bool { return agree(a, b, 1e-10) }) {
				t.Errorf("got %v, want %v", got, want[lane])
			}
		}
	}
}
