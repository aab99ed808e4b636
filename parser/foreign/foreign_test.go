package foreign_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/foreign"
)

// An example is a file, and after a line "=>" what must come of it: a model
// with "# " before each note, or "! " before each part of a refusal.
// A file without that line only lies beside the others.
type example struct{ name, content, want string }

func examples(t testing.TB) (all []example, folder fstest.MapFS) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	folder = fstest.MapFS{}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			content, want, judged := strings.Cut(string(file.Data), "\n=>\n")
			if folder[file.Name] = (&fstest.MapFile{Data: []byte(content)}); judged {
				all = append(all, example{file.Name, content + "\n", want})
			}
		}
	}
	return all, folder
}

func TestExamples(t *testing.T) {
	all, folder := examples(t)
	for _, e := range all {
		t.Run(e.name, func(t *testing.T) {
			expect(t, e.name, []byte(e.content), foreign.Options{Folder: folder}, e.want)
		})
	}
}

func expect(t *testing.T, name string, content []byte, options foreign.Options, want string) {
	t.Helper()
	source, notes, err := foreign.Import(name, content, options)
	said := strings.Join(notes, "\n")
	if err != nil {
		said = err.Error()
	}
	if (err != nil) != strings.HasPrefix(want, "! ") {
		t.Fatalf("got %v\n%s", err, source)
	}
	for line := range strings.Lines(want) {
		if (strings.HasPrefix(line, "! ") || strings.HasPrefix(line, "# ")) && !strings.Contains(said, strings.TrimSpace(line[2:])) {
			t.Errorf("it does not say %q, but\n%s", strings.TrimSpace(line[2:]), said)
		}
	}
	if err == nil {
		if difference := compare(parse(t, string(source)), parse(t, want)); difference != "" {
			t.Errorf("%s, in\n%s", difference, source)
		}
	}
}

func parse(t *testing.T, text string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("model", []byte(text))
	if m == nil {
		t.Fatal(diagnostics)
	}
	return m
}

// compare holds a model against the wanted one's compartments, parameters, initial values and rates.
func compare(got, want *dsl.Model) string {
	if len(got.Compartments) != len(want.Compartments) {
		return "the compartments differ"
	}
	for _, p := range want.Parameters {
		i := slices.IndexFunc(got.Parameters, func(q dsl.Parameter) bool { return q.Name == p.Name })
		if i < 0 || p.Description != "" && got.Parameters[i].Description != p.Description {
			return "the parameter " + p.Name + " is missing or described otherwise"
		}
	}
	for _, time := range []float64{0.25, 17.5, 33.5, 80.5} {
		for i, c := range want.Compartments {
			own := got.Compartments[i]
			if own.Name != c.Name {
				return fmt.Sprintf("compartment %d is %s", i+1, own.Name)
			}
			for _, pair := range [][2]*dsl.Expr{{own.Rate, c.Rate}, {own.Initial, c.Initial}} {
				if a, b := pair[0].Eval(pointOf(got, time)), pair[1].Eval(pointOf(want, time)); !(math.Abs(a-b) <= 1e-9*math.Abs(b)) {
					return fmt.Sprintf("at t = %g, %s is %g and %s is %g", time, pair[0], a, pair[1], b)
				}
			}
		}
	}
	return ""
}

func pointOf(m *dsl.Model, time float64) dsl.Point {
	at := dsl.Point{Parameters: m.Values(), Time: time}
	for i, p := range m.Parameters {
		if p.Value == nil {
			at.Parameters[i] = 0.1
			for j, c := range p.Name {
				at.Parameters[i] += math.Sqrt(float64(int(c)+j)) / 100
			}
		}
	}
	for i := range m.Compartments {
		at.State = append(at.State, 2+math.Sqrt(float64(3*i)))
	}
	return at
}

const twoSystems = "dS/dt = -βSI\ndI/dt = βSI - γI\n\nWith waning immunity it becomes instead\n\ndS/dt = -βSI + γI\ndI/dt = βSI - γI\n"

func TestOneOfSeveralSystemsIsPicked(t *testing.T) {
	_, _, err := foreign.Import("two.txt", []byte(twoSystems), foreign.Options{})
	if several, ok := errors.AsType[*foreign.SeveralError](err); !ok || !slices.Equal(several.Systems, []string{"two.txt:1: S, I", "two.txt:6: S, I"}) {
		t.Fatal(err)
	}
	expect(t, "two.txt", []byte(twoSystems), foreign.Options{System: 2}, "compartments S, I\nparam beta, gamma\nS -> I: beta*S*I\nI -> S: gamma*I\n")
	expect(t, "two.txt", []byte(twoSystems), foreign.Options{System: 3}, "! no system 3")
}

func TestPastedTextIsKnownByItsContent(t *testing.T) {
	all, folder := examples(t)
	for _, e := range all {
		if strings.HasPrefix(e.name, "usual") {
			expect(t, "pasted", []byte(e.content), foreign.Options{Folder: folder}, e.want)
		}
	}
}

func TestModelsAreNotImported(t *testing.T) {
	const model = "compartments S, I\nparam b\ndS/dt = -b*S*I\ndI/dt = b*S*I\n"
	for _, c := range []struct {
		name, content string
		want          bool
	}{
		{"m.txt", model, false}, {"m.m", model, false}, {"-", model + "dR/dt = (", false}, {"m.txt", model + "dR/dt = (", false},
		{"m.epi", twoSystems, false}, {"-", twoSystems, true}, {"m.R", "x <- 1", true}, {"-", "no equations", false},
	} {
		if foreign.Recognize(c.name, []byte(c.content)) != c.want {
			t.Errorf("%s with %q: want %v", c.name, c.content, c.want)
		}
	}
}

func TestLimits(t *testing.T) {
	deep := strings.Repeat("(", 5000) + "S" + strings.Repeat(")", 5000)
	solve := "\n[t, y] = ode45(f, [0 1], [1 1]);"
	for name, c := range map[string][2]string{
		"large.py":   {strings.Repeat("# filler\n", 500_000), "! limit of 4 MB"},
		"macro.tex":  {"\n\\def\\a{\\a\\a}\n\\a", "! macro.tex:3: the macros"},
		"deep.txt":   {"dS/dt = " + deep[4500:5501] + "\ndI/dt = S", "! limit of 100"},
		"deep.m":     {"f = @(t, y) [" + deep + "; 1];" + solve, "! deep.m:"},
		"recurse.m":  {"function r = g(x)\nr = g(x) + g(x);\nend\ng(1)", "! steps"},
		"doubling.m": {"function d = f(t, y)\nx = y;\nfor i = 1:60\nx = x.*x + x;\nend\nd = x;\nend\node45(@f, [0 1], [1 1])", "! limit of 5000"},
		"wide.R":     {"ode(rep(1, 150), 1:2, function(t, y, p) list(c(y, y)))", "! 300 rates"},
	} {
		t.Run(name, func(t *testing.T) { expect(t, name, []byte(c[0]), foreign.Options{}, c[1]) })
	}
}

func TestASearchThatIsCutShortLeavesNoValues(t *testing.T) {
	const script = `from scipy.integrate import odeint
for a in range(1, 11):
    for b in range(1, 11):
        for c in range(1, 11):
            for d in range(1, 11):
                odeint(lambda x, t: [-a*b*c*d*x[0]], [1], range(9))
def rates(y, t):
    S, I = y
    return -a*S*I, a*S*I - b*I
odeint(rates, [9, 1], range(9))
`
	expect(t, "grid.py", []byte(script), foreign.Options{System: 2},
		"# not followed to its end\ncompartments S, I\nparam a, b\nS -> I: a*S*I\nI -> : b*I\ninit S = 9, I = 1\n")
}

func TestStagesThatAreWrittenDifferentlyAddUp(t *testing.T) {
	const script = `b = 0.3; g = 0.1; m = 0.02; h = 0.1; S(1) = 9; I(1) = 1;
for n = 1:100
  k1 = -b*S(n)*I(n); l1 = b*S(n)*I(n) - g*I(n) - m*I(n);
  k2 = -b*(S(n) + h*k1)*(I(n) + h*l1); l2 = -k2 - (g + m)*(I(n) + h*l1);
  S(n+1) = S(n) + h/2*(k1 + k2); I(n+1) = I(n) + h/2*(l1 + l2);
end
`
	source, _, err := foreign.Import("heun.m", []byte(script), foreign.Options{})
	if err != nil || !strings.Contains(string(source), "dI/dt = b*S*I - g*I - m*I\n") {
		t.Errorf("got %v\n%s", err, source)
	}
}
