package parser_test

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

const ages = `index age = child, adult, elder
compartments S[age], I[age]
param C[age, age] = [[7, 3, 0], [2, 6, 1], [0.8, 2.5, 3]]
param beta = 0.03
let N[a] = S[a] + I[a]
S[a] => I[a] : beta*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
`

func withFiles(files map[string]string) parser.Options {
	folder := fstest.MapFS{}
	for name, content := range files {
		folder[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return parser.Options{Open: func(path string) (io.ReadCloser, error) { return folder.Open(path) }}
}

func TestExpansion(t *testing.T) {
	for source, want := range map[string]string{
		"I[k] -> I[k + 1] : k*I[k]\nI[last] -> : I[3]":                                           "I[1]' = -1*I[1]; I[2]' = 1*I[1] - 2*I[2]; I[3]' = 2*I[2] - I[3]",
		"I[k - 1] -> I[k] : I[k - 1]":                                                            "I[1]' = -I[1]; I[2]' = I[1] - I[2]; I[3]' = I[2]",
		"dI[k]/dt = I[k - 1] - I[k]\nI'[1] = -I[1]":                                              "I[1]' = -I[1]; I[2]' = I[1] - I[2]; I[3]' = I[2] - I[3]",
		"I[k]' = if(k > 1, I[k - 1], 0) - (k < n)*I[k]":                                          "I[1]' = -I[1]; I[2]' = I[1] - I[2]; I[3]' = I[2]",
		"I[stage] -> : I[stage]":                                                                 "I[1]' = -I[1]; I[2]' = -I[2]; I[3]' = -I[3]",
		"I[n] -> I[n - 2] : I[n]":                                                                "I[1]' = I[3]; I[2]' = 0; I[3]' = -I[3]",
		"index early = 1..2\nI[step in early] -> : sum(j in early, I[j])":                        "I[1]' = -(I[1] + I[2]); I[2]' = -(I[1] + I[2]); I[3]' = 0",
		"param M[stage, stage] = [[9, 2, 0], [0, 0, 0], [0, 1, 0]]\nI[p] -> I[q] : M[p, q]*I[p]": "I[1]' = -M[1,2]*I[1]; I[2]' = M[1,2]*I[1] + M[3,2]*I[3]; I[3]' = -M[3,2]*I[3]",
		"param M[stage, stage] = [[0, 2, 0], [0, 0, 0], [0, 0, 0]]\nI[p]' = sum(q in stage, M[q, p]*I[q] - M[p, q]*I[p])": "I[1]' = -M[1,2]*I[1]; I[2]' = M[1,2]*I[1]; I[3]' = 0",
	} {
		expect(t, source, equations(parse(t, "let n = 3\nindex stage = 1..n\ncompartments I[stage]\n"+source)), want)
	}
}

func TestSeveralIndices(t *testing.T) {
	m := parse(t, `index age = young, old
index patch = a, b
compartments S[age, patch], D
param r[age] = 1, r[old] = 2, w[patch, age] = [[1, 2], [3, 4]]
let total[p] = sum(g in age, S[g, p])
S[g, p] -> S[g + 1, p] : r[g]*S[g, p]/total[p]
S[g, b] -> D : if(g = old, w[b, g]*S[g, b], 0)
infected S[old, patch]
init S = 5, S[g, a] = [1, 2], S[old, a] = 7`)
	expect(t, "equations", equations(m), "S[young,a]' = -r[young]*S[young,a]/total[a]; S[young,b]' = -r[young]*S[young,b]/total[b]; "+
		"S[old,a]' = r[young]*S[young,a]/total[a]; S[old,b]' = r[young]*S[young,b]/total[b] - w[b,old]*S[old,b]; D' = w[b,old]*S[old,b]")
	expect(t, "values", fmt.Sprint(m.Values(), m.InitialState(), m.Infected), "[1 2 1 2 3 4] [1 5 7 5 0] [2 3]")
}

func TestSingleElements(t *testing.T) {
	m := parse(t, ages+"scenario closed: C[child, child] = 1, I[a] = 2\nassume C[a, a] > beta\nclaim at endemic: I[child] > dfe.S[elder]")
	closed, _ := m.InScenario("closed")
	expect(t, "scenario", fmt.Sprint(closed.Values()[0], closed.InitialState()), "1 [0 0 0 2 2 2]")
	expect(t, "claim", fmt.Sprint(len(m.Assumptions), m.Claims[0].Comparison), "3 I[child] > dfe.S[elder]")
	changes, err := parser.Assignments(m, "C[adult, elder]=9,S=[1,2,3],I[adult]=4")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "--set", fmt.Sprint(m.With(changes...).Values(), m.With(changes...).InitialState()), "[7 3 2 6 9 0.8 2.5 3 0.03] [1 2 3 0 4 0]")
	e, err := parser.Expression(m, "sum(a in age, final.I[a]*C[child, a])/N[child]")
	expect(t, "expression", fmt.Sprint(e, err), "(final.I[child]*C[child,child] + final.I[adult]*C[child,adult])/N[child] <nil>")
}

func TestZerosAreDroppedUnlessChanged(t *testing.T) {
	const element = "C[child,elder]"
	m := parse(t, ages)
	if _, err := parser.Assignments(m, element+"=1"); m.Lookup(element) != nil || err == nil {
		t.Errorf("the zero is a parameter, or can be set to no effect: %v", err)
	}
	kept, _ := parser.Options{Keep: []string{"beta=1,C[child, elder]=1"}}.Parse("m.epi", []byte(ages))
	for _, m := range []*dsl.Model{kept, parse(t, ages+"scenario s: C[child, b] = 1"), parse(t, ages+"at t = 1: "+element+" = 1")} {
		if !strings.Contains(equations(m), element) {
			t.Errorf("the term is missing from %s", equations(m))
		}
	}
}

func TestDataFiles(t *testing.T) {
	const header = "index age = child, adult\nindex patch = 1..3\ncompartments X\nX' = 0\nparam "
	for _, c := range []struct{ shape, content, want string }{
		{"age, age", "1,2\n3,4", "[1 2 3 4]"},
		{"age, age", ",Adult,child\nadult,4,3\nChild,2,1", "[1 2 3 4]"},
		{"age, age", "adult;child\n4,5;3\n2;1", "[1 2 3 4.5]"},
		{"age, patch", "age,3,1,2\nadult,6,4,5\nchild,3,1,2", "[1 2 3 4 5 6]"},
		{"age, patch", "patch,child,adult\n1,1,4\n2,2,5\n3,3,6", "[1 2 3 4 5 6]"},
		{"age", "1\n2", "[1 2]"},
		{"age", "adult,child\n2,1", "[1 2]"},
		{"age", "age,size\nadult,2\nchild,1", "[1 2]"},
		{"age", "age,other,P\nadult,9,2\nchild,9,1", "[1 2]"},
		{"patch", "patch,size\n3,30\n1,10\n2,20", "[10 20 30]"},
		{"patch", "band,size\n0-4,10\n5-9,20\n10+,30", "W107"},
		{"age, age", ",kid,adult\nkid,1,2\nadult,3,4", `the row "kid" is no label of age`},
		{"age, age", "1,2,3\n4,5,6", "the table has 3 columns, but the index age has 2 labels"},
		{"age", "adult,1\nadult,2", "d.csv:2: P[adult] already has a value, on line 1"},
		{"age, age", "1,2\n3,x", "d.csv:2"},
		{"age, age", "1,2\n3,-4", "P[adult,adult] = -4 is negative"},
	} {
		m, diagnostics := withFiles(map[string]string{"d.csv": c.content}).Parse("m.epi", []byte(header+"P["+c.shape+`] = "d.csv"`))
		got := diagnostics.Error()
		if m != nil {
			got += fmt.Sprint(m.Values())
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q: want %s, got %s", c.content, c.want, got)
		}
	}
}

func TestDataIsFoundBesideTheModel(t *testing.T) {
	folder := t.TempDir()
	for name, content := range map[string]string{"m.epi": ages + `init S = "sizes.csv"`, "sizes.csv": "300,550,150"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	m, err := parser.ReadFile(filepath.Join(folder, "m.epi"))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "initial state", fmt.Sprint(m.InitialState()), "[300 550 150 0 0 0]")
}

func TestMistakesWithIndices(t *testing.T) {
	for line, want := range map[string]string{
		"init I[chlid] = 1":                     "did you mean child?",
		"init I[kids] = 1":                      "has no label kids",
		"init I[a] = 1, I[b] = 2":               "already has a value",
		"I[a] -> : I[b]":                        "neither a label of age nor a variable",
		"I[a] -> : beta*I":                      "this statement's element is I[a], and the total is",
		"I[a] -> : beta[a]*I[a]":                "write: I[a] -> : beta*I[a]",
		"I[a] -> : I(a)":                        "write: I[a] -> : I[a]",
		"I[a] -> : C[a][a]*I[a]":                "write: I[a] -> : C[a, a]*I[a]",
		"I -> : beta":                           "I takes 1 subscript",
		"I[a] -> : I[a + 1]":                    "beyond the end of the index where a = elder",
		"I[a] -> : a*I[a]":                      "is no number",
		"I[a] -> : sum(a in age, I[a])":         "already in use",
		"I[a] -> : sum(b in ages, I[b])":        "did you mean age?",
		"index p = x, y\nlet T[q in p] = I[q]":  "q runs over p, but this subscript is for age",
		"param v[age] = [1, 2]":                 "this list has 2 values, but age has 3 labels",
		"param n = 3\nindex k = 1..n":           "name a size with let",
		"index k = 3..1":                        "counts upwards",
		"index k = a, a":                        "occurs twice",
		`param v[age] = "none.csv"`:             "cannot read none.csv",
		"compartments E[group]\nE[g] -> : E[g]": "there is no index group",
		"index k = 1..3\nparam n = 3\ncompartments E[k]\nE[n] -> : E[n]": "could be a variable over k, or the parameter",
	} {
		_, diagnostics := parser.Parse("m.epi", []byte(ages+line))
		if len(diagnostics) != 1 || !strings.Contains(diagnostics.Error(), want) {
			t.Errorf("%s: want %q, got\n%v", line, want, diagnostics)
		}
	}
}

// The gathered equations are checked by reading them back as a model.
func TestIndexFormIsTheSameModel(t *testing.T) {
	const declarations = `index age = child, adult, elder
index stage = 1..3
compartments S[age], I[age, stage], D
param C[age, age] = [[7, 3, 0], [2, 6, 1], [0.8, 2.5, 3]], g = 0.3
`
	m := parse(t, declarations+`let F[a] = sum(b in age, k in stage, C[a, b]*I[b, k])
S[a] => I[a, 1] : F[a]*S[a]
I[b, j] -> I[b, j + 1] : j*g*I[b, j]*sum(a in age, S[a])
I[a, last] -> D : g*I[a, 3]
S[a] -> S[b] : C[a, b]*S[a]
S[a] -> S[a + 1] : g*S[a]
-> S[child] : g*D`)
	source := declarations
	for _, let := range m.Written.Lets {
		source += fmt.Sprintf("let %s = %s\n", let.Name, let.Args[0])
	}
	for _, equation := range m.Written.Equations {
		source += fmt.Sprintf("%s' = %s\n", equation.Target, equation.Rate)
	}
	at := dsl.Point{Parameters: m.Values()}
	for i := range m.Compartments {
		at.State = append(at.State, math.Sqrt(float64(i+2)))
	}
	for i, c := range parse(t, source).Compartments {
		if got, want := c.Rate.Eval(at), m.Compartments[i].Rate.Eval(at); math.Abs(got-want) > 1e-12*math.Abs(want) {
			t.Errorf("%s: %g, want %g, in\n%s", c.Name, got, want, source)
		}
	}
	expect(t, "flow", fmt.Sprint(m.Written.Flows[1].From, m.Written.Flows[1].To), "I[b,j] I[b,j+1]")
}

// ringOfPatches is an SEIR with 16 ages, in patches that each meet two others.
func ringOfPatches(patches int) (parser.Options, []byte) {
	var coupling strings.Builder
	for p := range patches {
		row := strings.Split(strings.Repeat("0", patches), "")
		row[p], row[(p+1)%patches], row[(p+patches-1)%patches] = "0.9", "0.05", "0.05"
		coupling.WriteString(strings.Join(row, ",") + "\n")
	}
	contacts := strings.Repeat(strings.Repeat("1.5,", 15)+"2\n", 16)
	return withFiles(map[string]string{"C.csv": contacts, "M.csv": coupling.String()}), fmt.Appendf(nil, `index age = 1..16
index patch = 1..%d
compartments S[age, patch], E[age, patch], I[age, patch], R[age, patch]
param C[age, age] = "C.csv", M[patch, patch] = "M.csv", beta = 0.02, sigma = 0.2, gamma = 0.1
let N[a, p] = S[a, p] + E[a, p] + I[a, p] + R[a, p]
S[a, p] => E[a, p] : beta*S[a, p]*sum(b in age, sum(q in patch, C[a, b]*M[p, q]*I[b, q]/N[b, q]))
E[a, p] -> I[a, p] : sigma*E[a, p]
I[a, p] -> R[a, p] : gamma*I[a, p]
init S = 1000, I[1, 1] = 1`, patches)
}

func TestSizeFollowsTheCouplings(t *testing.T) {
	nodes := func(patches int) (n int) {
		options, source := ringOfPatches(patches)
		m, diagnostics := options.Parse("m.epi", source)
		if len(diagnostics) > 0 {
			t.Fatal(diagnostics)
		}
		dsl.Walk(func(*dsl.Expr) { n++ }, m.Rates()...)
		return n
	}
	if small, large := nodes(4), nodes(40); large > 10*small {
		t.Errorf("%d nodes for 4 patches, but %d for 40", small, large)
	}
}

func BenchmarkPatches(b *testing.B) {
	for _, patches := range []int{20, 200} {
		options, source := ringOfPatches(patches)
		b.Run(fmt.Sprint(patches), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = options.Parse("m.epi", source)
			}
		})
	}
}
