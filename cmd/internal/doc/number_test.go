package doc

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
)

func paper(t *testing.T, options Options) string {
	t.Helper()
	formula, err := parser.Formula("sqrt(beta*0.25/(mu + gamma))*max(0.5, x^2)")
	if err != nil {
		t.Fatal(err)
	}
	definition := Define(dsl.Named("R0", formula))
	var out strings.Builder
	options.Numbered, options.Whole = true, true
	if err := (Document{Blocks: []Block{
		Section(Words("A <title> & more")), Say(Words("It is")), Labelled("r0", definition),
		Say(prose.Note{Key: "By {0} and {1}, with", Args: []prose.Part{Ref("r0"), Ref("system")}}), Show(definition),
		Say(Words("Values follow:")), Table{Caption: Words("Values."), Rows: [][]prose.Note{{Math(Number(0.5), Number(2)), Words("v1.5")}}},
	}}).Render(&out, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAPaperNumbersCitesAndDoesNotRepeat(t *testing.T) {
	text := paper(t, Options{Format: Markdown})
	for _, want := range []string{`\qquad (1)`, "By (1) and the equations, with $R_0$ as in (1).", "Values follow (Table\u00a01).", "Table 1. Values."} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
	if strings.Count(text, `\sqrt`) != 1 {
		t.Errorf("the formula is repeated:\n%s", text)
	}
}

func TestIndonesianHasDecimalCommasInNumbersAlone(t *testing.T) {
	text := paper(t, Options{Format: LaTeX, Language: prose.Indonesian})
	for _, want := range []string{`0{,}25`, `\max(0{,}5;\; x^2)`, `$0{,}5$; $2$`, "v1.5", `Tabel~\ref{table-1}`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func TestAWordFileIsWellFormedAndItsEquationsAreNative(t *testing.T) {
	content := paper(t, Options{Format: Word})
	if content != paper(t, Options{Format: Word}) {
		t.Error("the bytes vary")
	}
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	elements, words := map[string]int{}, ""
	for _, file := range archive.File {
		part, _ := file.Open()
		for decoder := xml.NewDecoder(part); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", file.Name, err)
			} else if start, ok := token.(xml.StartElement); ok {
				elements[start.Name.Local]++
			} else if text, ok := token.(xml.CharData); ok {
				words += string(text)
			}
		}
	}
	for name, want := range map[string]int{"rad": 1, "f": 1, "sSup": 1, "oMathPara": 1, "tbl": 2, "bookmarkStart": 2} {
		if elements[name] != want {
			t.Errorf("%d of %s, not %d", elements[name], name, want)
		}
	}
	if !strings.Contains(words, "A <title> & more") {
		t.Errorf("the heading is lost: %s", words)
	}
}
