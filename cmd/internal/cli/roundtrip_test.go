package cli

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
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
					if status := Run(t.Context(), []string{"import", file}, nil, io.Discard, io.Discard); status == statusDone {
						t.Error("a forward-backward sweep was taken for a model")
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
