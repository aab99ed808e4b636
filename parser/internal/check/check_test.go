package check_test

import (
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/check"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

type files map[string]string

func (f files) open(path string) (io.ReadCloser, error) {
	if text, found := f[path]; found {
		return io.NopCloser(strings.NewReader(text)), nil
	}
	return nil, fs.ErrNotExist
}

func checked(source string, data files) (*dsl.Model, dsl.Diagnostics) {
	log := &diag.Log{File: "m.epi"}
	m := check.Model(log, syntax.Parse(log, []byte(source)), check.Options{Open: data.open})
	return m, log.Diagnostics()
}

func model(t *testing.T, source string, data files) *dsl.Model {
	t.Helper()
	m, diagnostics := checked(source, data)
	if diagnostics.HasErrors() {
		t.Fatalf("%s\n%v", source, diagnostics)
	}
	return m
}

// numbers gives the parameters' values and the rates at the start, by name.
func numbers(m *dsl.Model) map[string]float64 {
	at, all := dsl.Point{Parameters: m.Values(), State: m.InitialState()}, map[string]float64{}
	for i, p := range m.Parameters {
		all[p.Name] = at.Parameters[i]
	}
	for _, c := range m.Compartments {
		all[c.Name+"'"] = c.Rate.Eval(at)
	}
	return all
}

func TestTheOrderOfStatementsDoesNotMatter(t *testing.T) {
	lines := []string{
		"compartments S[age], I[age]", "index age = 1..n", "let n = 2", "param beta = 2*gamma", "param gamma = 0.25",
		"let N = sum(a in age, S[a] + I[a])", "S[a] => I[a] : beta*S[a]*I[a]/N", "I[a] -> : gamma*I[a]", "init S = 40, I[a] = 5*a + S[a]/16",
	}
	// I = 7.5, 12.5 and N = 100, so the infections are 1.5 and 2.5.
	const want = "map[I[1]':-0.375 I[2]':-0.625 S[1]':-1.5 S[2]':-2.5 gamma:0.25]"
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		if got := fmt.Sprint(numbers(model(t, strings.Join(lines, "\n"), nil))); got != want {
			t.Fatalf("%q gives %s", lines, got)
		}
	}
}

func TestASparseSumEqualsTheDenseOne(t *testing.T) {
	const n = 6
	random := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		table, want := "", [n]float64{}
		for i := range n {
			for j := range n {
				x := max(0, random.IntN(9)-5)
				table, want[i] = table+fmt.Sprint(x, []string{",", "\n"}[(j+1)/n]), want[i]+float64(x*(j+1))
			}
		}
		got := numbers(model(t, "index g = 1..6\ncompartments X[g]\nparam C[g, g] = \"c.csv\"\nX[i]' = sum(j in g, C[i, j]*X[j])\ninit X[i] = i", files{"c.csv": table}))
		for i, x := range want {
			if name := fmt.Sprintf("X[%d]'", i+1); math.Abs(got[name]-x) > 1e-12 {
				t.Fatalf("%s = %g, want %g, with\n%s", name, got[name], x, table)
			}
		}
	}
}

func TestEachMistakeIsReportedOnceAtItsPlace(t *testing.T) {
	const start = "index g = a, b\ncompartments S, I[g]\nparam k = 1\nS -> I[x] : k*S\n"
	for line, want := range map[string]string{
		"let u = v, v = u":           "E203 5:5",
		"let u[x in g] = I[x]*wrong": "E201 5:22",
		"param q = S":                "E206 5:11",
		"S' = -S":                    "E208 5:1",
		"init I[c3x] = 1":            "E302 5:8",
		"init S = -1":                "E211 5:6",
		"scenario s: k = -k":         "E211 5:13",
		"when k: S = 0":              "E214 5:6",
		`param v[g] = "none.csv"`:    "E304 5:14",
		"param v[g] = [1, 2, 3]":     "E303 5:14",
		"claim: stable":              "E215 5:8",
	} {
		_, diagnostics := checked(start+line, nil)
		if len(diagnostics) != 1 || fmt.Sprintf("%s %d:%d", diagnostics[0].Code, diagnostics[0].Span.Line, diagnostics[0].Span.Column) != want {
			t.Errorf("%s: want %s, got\n%v", line, want, diagnostics)
		}
	}
}

func TestAFinishedModelLendsItsNames(t *testing.T) {
	m, log := model(t, "index g = a, b\ncompartments I[g]\nparam k[g] = [1, 2]\nlet N = sum(x in g, I[x])\nI[x] -> : k[x]*I[x]\ninit I = 3", nil), &diag.Log{}
	formula := check.Formula(log, m, syntax.ParseBare(log, syntax.BareFormula, "N*k[last]").Nodes[0])
	changed := m.With(check.Changes(log, m, syntax.ParseBare(log, syntax.BareAssignments, "k = 5, k[b] = 7, I[a] = 1").Items)...)
	if got := formula.Eval(dsl.Point{Parameters: changed.Values(), State: changed.InitialState()}); got != 28 || log.Errors() > 0 {
		t.Errorf("got %g, want 28\n%v", got, log.Diagnostics())
	}
}
