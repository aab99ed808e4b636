package foreign_test

import (
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/foreign"
)

var namesLine = regexp.MustCompile(`^fuzz\.\w+:[1-9]\d*: `)

// fuzz checks that any input gives a valid model or an error with its line.
func fuzz(f *testing.F, ending string, wrap func(string) []byte, seeds ...string) {
	all, _ := examples(f)
	for _, e := range all {
		if filepath.Ext(e.name) == ending {
			seeds = append(seeds, e.content)
		}
	}
	for _, seed := range slices.Compact(seeds) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		source, _, err := foreign.Import("fuzz"+ending, wrap(text), foreign.Options{})
		if err != nil && !namesLine.MatchString(err.Error()) {
			t.Fatalf("the error names no line: %v", err)
		} else if m, diagnostics := parser.Parse("imported", source); err == nil && m == nil {
			t.Fatal(diagnostics)
		}
	})
}

func asIs(text string) []byte { return []byte(text) }

func FuzzLaTeX(f *testing.F)     { fuzz(f, ".tex", asIs) }
func FuzzMarkdown(f *testing.F)  { fuzz(f, ".md", asIs) }
func FuzzNotebook(f *testing.F)  { fuzz(f, ".ipynb", asIs) }
func FuzzText(f *testing.F)      { fuzz(f, ".txt", asIs) }
func FuzzMATLAB(f *testing.F)    { fuzz(f, ".m", asIs) }
func FuzzPython(f *testing.F)    { fuzz(f, ".py", asIs) }
func FuzzR(f *testing.F)         { fuzz(f, ".R", asIs) }
func FuzzMaple(f *testing.F)     { fuzz(f, ".mpl", asIs) }
func FuzzWord(f *testing.F)      { fuzz(f, ".docx", wordFile, wordThesis) }
func FuzzWorksheet(f *testing.F) { fuzz(f, ".mw", worksheet, typesetInput) }
