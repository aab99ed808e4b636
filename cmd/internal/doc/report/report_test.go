package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/parser"
)

func written(t *testing.T, m *dsl.Model, options topic.Options) string {
	t.Helper()
	for _, scenario := range m.Scenarios {
		other, _ := m.InScenario(scenario.Name)
		options.Scenarios = append(options.Scenarios, other)
	}
	var out strings.Builder
	if err := Write(t.Context(), &out, m, options); err != nil {
		t.Fatal(err)
	}
	// A key that has no sentence is printed as it is.
	if key := regexp.MustCompile(`\b(view|report|doc)\.[a-z]+\.?[a-z-]*`).FindString(strings.ReplaceAll(out.String(), doc.Style, "")); key != "" {
		t.Errorf("no sentence for %s", key)
	}
	return out.String()
}

func compiles(t *testing.T, tex string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "report.tex")
	command.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(command.Dir, "report.tex"), []byte(tex), 0o600); err != nil {
		t.Fatal(err)
	}
	log, err := command.CombinedOutput()
	if faults := regexp.MustCompile(`(?m)^(!|Overfull|LaTeX Warning: Float).*(\n.*){0,3}`).FindAll(log, -1); err != nil || faults != nil {
		t.Errorf("pdflatex: %v\n%s", err, faults)
	}
	// This is what a second run would find.
	labels, _ := os.ReadFile(filepath.Join(command.Dir, "report.aux"))
	for _, cited := range regexp.MustCompile(`\\ref\{([^}]*-(\d+))\}`).FindAllStringSubmatch(tex, -1) {
		if strings.Count(string(labels), `\newlabel{`+cited[1]+"}{{"+cited[2]+"}") != 1 {
			t.Errorf("%s is not defined once, with that number", cited[1])
		}
	}
}

func TestEveryBuiltInReportFitsThePage(t *testing.T) {
	tooltest.Need(t, "pdflatex")
	for _, name := range models.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, err := models.Load(name)
			if err != nil {
				t.Fatal(err)
			}
			compiles(t, written(t, m, topic.Options{Format: doc.LaTeX}))
		})
	}
}

func testModel(t *testing.T, name string) *dsl.Model {
	t.Helper()
	m, err := parser.ReadFile(filepath.Join("testdata", name+".epi"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestAwkwardModelsFitAsWholesAndAsFragments(t *testing.T) {
	tooltest.Need(t, "pdflatex")
	for _, name := range []string{"awkward", "ages", "campaign", "seasonal", "no-values"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := testModel(t, name)
			compiles(t, written(t, m, topic.Options{Format: doc.LaTeX, Language: prose.Indonesian}))
			compiles(t, `\documentclass{article}\usepackage{amsmath,graphicx,tikz}\begin{document}`+
				written(t, m, topic.Options{Format: doc.LaTeX, Fragment: true})+`\end{document}`)
		})
	}
}

func TestHTMLStandsAloneAndKeepsTextAsText(t *testing.T) {
	page := written(t, testModel(t, "awkward"), topic.Options{Format: doc.HTML})
	if found := regexp.MustCompile(`</?script|<img|src=|href="[^#]|url\([^#]|@import`).FindString(page); found != "" {
		t.Errorf("the page has %s", found)
	}
	for _, want := range []string{"<svg", "<mfrac>", "&lt;/script&gt;"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestEveryCitationHasAReference(t *testing.T) {
	catalogues, _ := filepath.Glob("../../../../dsl/prose/en/*.txt")
	citations := 0
	for _, path := range catalogues {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, citation := range regexp.MustCompile(`(\pL+?)(?: and others)?,? \(?((?:18|19|20)\d\d)\b`).FindAllStringSubmatch(string(text), -1) {
			if citations++; !slices.ContainsFunc(sources, func(s source) bool {
				return strings.Contains(s.reference, citation[1]+",") && strings.Contains(s.reference, citation[2])
			}) {
				t.Errorf("%s cites %s, which has no reference", path, citation[0])
			}
		}
	}
	if citations == 0 {
		t.Error("no citation was found")
	}
}

func TestAStratifiedReportReadsAsAPaper(t *testing.T) {
	text := written(t, testModel(t, "ages"), topic.Options{Format: doc.Markdown, SaveFigure: func(name string, _ []byte) (string, error) { return name, nil }})
	for _, want := range []string{
		"| adult | $2$ | $6$ | $1$ |", "| $N$ | size of a group |", "take the given values, but with $\\beta = ",
		"so a small outbreak dies out", "\nFigure 2. ",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	for _, unwanted := range []string{"--set", "](bifurcation)"} {
		if strings.Contains(text, unwanted) {
			t.Errorf("the report has %q", unwanted)
		}
	}
}

func TestTheSymbolOfAnElasticityIsExplained(t *testing.T) {
	m, err := models.Load("sir")
	if err != nil {
		t.Fatal(err)
	}
	text := written(t, m, topic.Options{Format: doc.Markdown, Sections: []string{"sensitivity"}})
	if want := `Write $\Upsilon(\beta)$ for the elasticity in $\beta$`; !strings.Contains(text, want) {
		t.Errorf("the report lacks %q", want)
	}
}

func TestTheModelStatesItsEvents(t *testing.T) {
	text := written(t, testModel(t, "seasonal"), topic.Options{Format: doc.Markdown, Sections: []string{"model"}})
	for _, want := range []string{`| $t = 20$ | $\beta$ | $0.25$ |`, "multiple of $50$ | $I$ | $I/2$ |\n|  | $S$ |", "whenever $I > 60$ turns true"} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}
