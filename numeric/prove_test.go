package numeric_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/proof"
)

// The tables in the manual are what Prove finds, and each counterexample is one by floating-point eigenvalues too.
func TestTheManualsTablesOfVerdicts(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "docs", "proofs.md"))
	if err != nil {
		t.Fatal(err)
	}
	ids := []proof.ID{proof.DFELocal, proof.DFEGlobal, proof.EndemicThreshold, proof.EndemicLocal, proof.EndemicGlobal}
	rows := regexp.MustCompile("(?m)^\\| `([a-z-]+)` \\|[^|]*((?:\\| (?:proved|refuted|open)[^|]*){5})\\|").FindAllStringSubmatch(string(page), -1)
	if len(rows) < 15 {
		t.Fatalf("the page lists %d models", len(rows))
	}
	for _, row := range rows {
		t.Run(row[1], func(t *testing.T) {
			t.Parallel()
			m, err := models.Load(row[1])
			if err != nil {
				m, err = parser.ReadFile(filepath.Join("..", "symbolic", "proof", "testdata", row[1]+".epi"))
			}
			if err != nil {
				t.Fatal(err)
			}
			proofs, err := numeric.Prove(t.Context(), m, numeric.ProveOptions{Theorems: ids})
			if err != nil {
				t.Fatal(err)
			}
			expectCertificate(t, proofs)
			for k, cell := range strings.Split(row[2], "|")[1:] {
				theorem := proofs.Theorems[k]
				verdict, condition, _ := strings.Cut(strings.TrimSpace(cell), "; holds if ")
				verdict, assumed, _ := strings.Cut(verdict, " where ")
				if dsl.Node(dsl.OpTuple, theorem.Assumed...).String() != "("+strings.Trim(assumed, "`")+")" || string(theorem.Verdict) != verdict || condition != "" && !slices.ContainsFunc(theorem.Conditionals, func(c proof.Conditional) bool {
					return dsl.Node(dsl.OpTuple, c.Conditions...).String() == "("+strings.Trim(condition, "`")+")"
				}) {
					t.Errorf("%s is %s with %d special cases, but the page says %s", theorem.ID, theorem.Verdict, len(theorem.Conditionals), cell)
				}
				if theorem.ID == proof.EndemicLocal && theorem.Verdict == numeric.Refuted {
					confirmUnstable(t, m, theorem.Counterexample.Parameters)
				}
			}
		})
	}
}

func confirmUnstable(t *testing.T, m *dsl.Model, values []float64) {
	for i, x := range values {
		number, err := parser.Formula(strconv.FormatFloat(x, 'g', 6, 64))
		if err != nil || number.Eval(dsl.Point{}) != x {
			t.Fatalf("%v is not short", x)
		}
		m = m.With(dsl.Assignment{Target: m.Parameter(i), Value: number})
	}
	numbers, err := numeric.Solve(t.Context(), m)
	if err != nil || !slices.ContainsFunc(numbers.Equilibria, func(e numeric.Equilibrium) bool {
		return e.Kind == "endemic" && real(e.Eigenvalues[0]) > 0
	}) {
		t.Errorf("no endemic equilibrium is unstable at %v (%v)", values, err)
	}
}

// The bifurcation is backward exactly where two endemic equilibria exist just below the threshold.
func TestDirectionAgreesWithTheEquilibria(t *testing.T) {
	for name, backward := range map[string]bool{"sis-imperfect-vaccine": true, "svir-immigration": false} {
		m, err := models.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		proofs, err := numeric.Prove(t.Context(), m, numeric.ProveOptions{})
		if err != nil {
			t.Fatal(err)
		}
		d := proofs.Direction
		if d.Forward == backward || (d.AValue > 0) != backward || !(d.BValue > 0) {
			t.Fatalf("%s: forward is %v, a is %g and b is %g", name, d.Forward, d.AValue, d.BValue)
		}
		below, _ := parser.Formula(strconv.FormatFloat(d.CriticalValue*0.9999, 'g', -1, 64))
		numbers, err := numeric.Solve(t.Context(), m.With(dsl.Assignment{Target: m.Parameter(d.Parameter), Value: below}))
		if err != nil || math.Abs(numbers.R0.Value-1) > 1e-3 || (len(numbers.Equilibria) == 3) != backward {
			t.Errorf("%s: %v, %v", name, numbers, err)
		}
	}
}
