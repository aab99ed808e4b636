package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/tooltest"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/models"
)

// through writes a report with its working to a file, and gives what the commands print in its folder.
func through(t *testing.T, options topic.Options, file string, commands ...string) (printed string) {
	t.Helper()
	for _, command := range commands {
		tooltest.Need(t, strings.Fields(command)[0])
	}
	m, err := models.Load("host-vector")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	options.Steps = true
	if err := os.WriteFile(filepath.Join(folder, file), []byte(written(t, m, options)), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, line := range commands {
		words := strings.Fields(strings.ReplaceAll(line, "FOLDER", folder))
		command := exec.CommandContext(t.Context(), words[0], words[1:]...)
		command.Dir = folder
		output, err := command.CombinedOutput()
		if printed = string(output); err != nil {
			t.Fatalf("%s: %v\n%.2000s", line, err, output)
		}
	}
	return printed
}

func TestLibreOfficeReadsEveryFormulaOfAWordReport(t *testing.T) {
	t.Parallel()
	text := through(t, topic.Options{Format: doc.Word, Language: prose.Indonesian}, "paper.docx",
		"soffice -env:UserInstallation=file://FOLDER/profile --headless --convert-to pdf paper.docx", "pdftotext paper.pdf -")
	// It draws a question mark upside down for a formula that it cannot parse.
	if fault := regexp.MustCompile(`(?s).{0,200}(¿|Error:).{0,80}`).FindString(text); fault != "" {
		t.Errorf("a formula or a reference is broken: %s", fault)
	}
	for _, want := range []string{"Bilangan reproduksi dasar", "Tabel 2.", "Gambar 1.", "(12)", "Daftar pustaka"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q", want)
		}
	}
}

func TestPandocReadsEveryFormulaOfTheMarkdownAndWordReports(t *testing.T) {
	t.Parallel()
	for format, file := range map[doc.Format]string{doc.Markdown: "paper.md", doc.Word: "paper.docx"} {
		page := through(t, topic.Options{Format: format}, file, "pandoc --fail-if-warnings --mathml --to html "+file)
		for _, want := range []string{"<mfrac>", "<mtable>", "<table", "<img"} {
			if !strings.Contains(page, want) {
				t.Errorf("%s gave no %s", file, want)
			}
		}
		if stray := regexp.MustCompile(`.{0,80}\$.{0,80}`).FindString(page); stray != "" {
			t.Errorf("%s left a formula as text: %s", file, stray)
		}
	}
}

func TestTheWorkingFitsThePage(t *testing.T) {
	t.Parallel()
	tooltest.Need(t, "pdflatex")
	for name, language := range map[string]prose.Language{"sveit": prose.English, "host-vector": prose.Indonesian} {
		m, err := models.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		compiles(t, written(t, m, topic.Options{Format: doc.LaTeX, Language: language, Steps: true}))
	}
}
