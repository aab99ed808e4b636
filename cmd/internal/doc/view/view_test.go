package view

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

const vital = `compartments S, I
param Lambda = 10, mu = 0.01, beta = 0.0005, gamma = 0.09
dS/dt = Lambda - beta*S*I - mu*S
dI/dt = beta*S*I - (gamma + mu)*I
`

const towns = `index town = 1..4
compartments S[town], E[town], I[town]
param C[town, town] = [[3, 1, 0.5, 0.1], [1, 2, 0.7, 0.2], [0.5, 0.7, 4, 0.3], [0.1, 0.2, 0.3, 1]]
param N[town] = [100, 200, 300, 400], beta = 0.1, sigma = 0.5, gamma = 0.25, rho = 0.05
S[a] => E[a] : beta*S[a]*sum(b in town, C[a,b]*I[b]/N[b])
E[a] -> I[a] : sigma*E[a]
I[a] -> : gamma*I[a]
init S[a] = N[a]
`

func expect(t *testing.T, m *dsl.Model, blocks []doc.Block, wanted ...string) string {
	t.Helper()
	var out strings.Builder
	if err := (doc.Document{Model: m, Blocks: blocks}).Render(&out, doc.Options{Columns: 200}); err != nil {
		t.Fatal(err)
	}
	text := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
	return text
}

func TestAVerdictSaysNoMoreThanIsKnown(t *testing.T) {
	a := tooltest.Analysis(t, vital)
	expect(t, a.Model, Verdict(a), "R₀ = 5 > 1", "These are all", "P₀ is unstable", "P₁ is locally asymptotically stable")
	a.Complete, a.Searched, a.Equilibria[1].Stability = false, true, numeric.Undetermined
	expect(t, a.Model, Verdict(a), "may have missed others", "P₁ is of unknown stability")
	a.R0.Value, a.R0.Side = 1+1e-9, 1
	expect(t, a.Model, ThresholdVerdict(a), "1.000000001 > 1")
}

func TestJSONHoldsFormulasThatReadBackAndNullForTheUnknown(t *testing.T) {
	a := tooltest.Analysis(t, vital)
	formula, err := parser.Expression(a.Model, *ReproductionData(a).R0.Formula)
	if err != nil || math.Abs(formula.Eval(dsl.Point{Parameters: a.Model.Values()})-5) > 1e-12 {
		t.Errorf("R0 reads back as %v, %v", formula, err)
	}
	text, _ := json.Marshal(Object[Number]{{"z", Number(math.NaN())}, {`"a`, Number(math.Copysign(0, -1))}, {"m", Number(math.Inf(1))}})
	if string(text) != `{"z":null,"\"a":0,"m":null}` {
		t.Errorf("got %s", text)
	}
}

func TestAStratifiedModelKeepsItsIndices(t *testing.T) {
	a := tooltest.Analysis(t, towns)
	if text := expect(t, a.Model, Jacobian(a, Brief), "∂E[a]′/∂I[b] = ", "∂E[a]′/∂S[a] = β ∑[c∈town] C[a,c]I[c]/N[c]", "∂I[a]′/∂E[a] = σ"); strings.Contains(text, "∂I₁") {
		t.Errorf("a group is written out: %s", text)
	}
	expect(t, a.Model, indexedMatrices(a), "K(E[a], E[b]) = ", "C[a,b]", "γ")

	// No one formula gives the entries of a block in which one town differs.
	odd := tooltest.Analysis(t, towns+"I[2] -> : rho*I[2]\n")
	if text := expect(t, odd.Model, Jacobian(odd, Brief), "∂I₁′/∂I₁ = −γ", "∂I₂′/∂I₂ = −γ − ρ"); strings.Contains(text, "∂I[a]′/∂I[a]") {
		t.Errorf("an exception is hidden: %s", text)
	}
}

func TestAFigureIsReadAsItIsDrawn(t *testing.T) {
	m := tooltest.Analysis(t, vital+"time \"days\"\n").Model
	run := figure.Run{X: []float64{0, 10, 20, 30}, Y: [][]float64{{8, 250.4, 8, 8}}, Equilibria: [][]float64{{8}}}
	read := func() []doc.Block {
		return []doc.Block{doc.Say(Course(m, run, []*dsl.Expr{m.Compartment(1)}, []int{0})...)}
	}
	expect(t, m, read(), "I peaks at about 250, at t ≈ 10 days", "is close to")
	run.Equilibria[0][0] = 90
	expect(t, m, read(), "I ≈ 8, and the solution has not yet reached")
}
