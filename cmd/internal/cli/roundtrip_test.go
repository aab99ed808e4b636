package cli

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

func printed(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := Run(t.Context(), args, nil, &stdout, &stderr); status != statusDone {
		t.Fatalf("epi %s: status %d\n%s", strings.Join(args, " "), status, stderr.String())
	}
	return stdout.String()
}

// signature lists a model's initial values, and its rates at some other state.
func signature(m *dsl.Model) (names string, numbers []float64) {
	at := dsl.Point{Parameters: m.Values(), Time: 1}
	for i, c := range m.Compartments {
		names += strings.ReplaceAll(c.Name, "_", "") + " "
		at.State = append(at.State, 2+math.Sqrt(float64(i)))
	}
	for _, rate := range m.Rates() {
		numbers = append(numbers, rate.Eval(at))
	}
	return names, append(numbers, m.InitialState()...)
}

func reproduction(t *testing.T, m *dsl.Model) string {
	analysis, err := numeric.AnalyzeR0(t.Context(), m)
	if err != nil || analysis.R0 == nil {
		return fmt.Sprint("none ", err)
	}
	return fmt.Sprintf("%.8g", analysis.R0.Value)
}

func TestWhatIsWrittenComesBack(t *testing.T) {
	for _, name := range models.Names() {
		source, _ := models.Source(name)
		original, _ := parser.Parse(name, source)
		names, numbers := signature(original)
		r0 := reproduction(t, original)
		for _, ending := range []string{"m", "py", "R", "mpl", "tex", "md", "docx"} {
			whole := name == "sir-vital" // with the equations of its proofs
			if ending == "docx" && name != "host-vector" && !whole {
				continue
			}
			t.Run(name+"."+ending, func(t *testing.T) {
				file := filepath.Join(t.TempDir(), "written."+ending)
				switch {
				case len(ending) < 3 && ending != "md" || ending == "mpl":
					printed(t, "export", name, "--until", "50", "-o", file)
				case whole:
					printed(t, "report", name, "-o", file)
				default:
					printed(t, "report", name, "--sections", "model", "-o", file)
				}
				if len(original.Control.Controls) > 0 && slices.Contains([]string{"m", "py", "R"}, ending) {
					// These scripts solve the control problem, with its adjoints and a table of controls.
					var said strings.Builder
					if Run(t.Context(), []string{"import", file}, nil, io.Discard, &said); !strings.Contains(said.String(), ":3: this script solves a control problem") {
						t.Errorf("a forward-backward sweep is not refused as one: %s", said.String())
					}
					return
				}
				text := printed(t, "import", file)
				back, _ := parser.Parse(file, []byte(text))
				backNames, backNumbers := signature(back)
				if backNames != names {
					t.Fatalf("the compartments are %s, not %s", backNames, names)
				}
				for i, want := range numbers {
					if !(math.Abs(backNumbers[i]-want) <= 1e-10*math.Abs(want)) {
						t.Fatalf("number %d is %g, not %g, in\n%s", i, backNumbers[i], want, text)
					}
				}
				if ending == "py" && reproduction(t, back) != r0 {
					t.Errorf("R0 is %s, not %s", reproduction(t, back), r0)
				}
			})
		}
	}
}

func TestWhatDoesNotComeBackIsListed(t *testing.T) {
	const source = "compartments S, I, R\nparam beta = 0.4, gamma = 0.1, p = 0.2\nS => I : beta*S*I*ceil(t + 1)/factorial(p)\nI -> R : gamma*I*acos(p)\n" +
		"init S = 0.99, I = 0.01\nat t = 30: beta = beta/2\nevery 50: S = (1 - p)*S, R = R + p*S\n"
	folder := t.TempDir()
	model := filepath.Join(folder, "pulses.epi")
	if err := os.WriteFile(model, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	original, _ := parser.Parse(model, []byte(source))
	_, want := signature(original)
	for _, c := range []struct{ command, ending, listed string }{
		{"export " + model, "m", "events"}, {"export " + model, "py", "events"}, {"export " + model, "R", "events"},
		{"report " + model + " --sections model,simulation --until 60", "tex", "events"}, {"report " + model + " --sections model,simulation --until 60 --lang id", "docx", "events"},
		{"export seir", "py", "marked"}, {"export seir", "mpl", "marked"}, {"report seir --sections model,r0", "md", "marked"},
		{"report seir-control --sections model,control --lang id", "tex", "control problem"},
	} {
		file := filepath.Join(folder, "written."+c.ending)
		printed(t, append(strings.Fields(c.command), "-o", file)...)
		text := printed(t, "import", file)
		if !regexp.MustCompile(`(?m)^# written\.\w+:\d+: left out .*` + c.listed).MatchString(text) {
			t.Errorf("%s to .%s does not list %q:\n%s", c.command, c.ending, c.listed, text)
		}
		back, _ := parser.Parse(file, []byte(text))
		if _, got := signature(back); c.listed == "events" && !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(b) }) {
			t.Errorf("%s to .%s gives %v, not %v:\n%s", c.command, c.ending, got, want, text)
		}
	}
}

func TestAReportWithoutMarksListsNone(t *testing.T) {
	model, report := filepath.Join(t.TempDir(), "plain.epi"), filepath.Join(t.TempDir(), "plain.md")
	if err := os.WriteFile(model, []byte("compartments S, I\nparam beta = 0.4\nS -> I : beta*S*I\nI -> S : I\ninit S = 9, I = 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	printed(t, "report", model, "--sections", "model,r0", "-o", report)
	if text := printed(t, "import", report); strings.Contains(text, "left out") {
		t.Error(text)
	}
}
