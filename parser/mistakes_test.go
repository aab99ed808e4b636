package parser_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

var update = flag.Bool("update", false, "rewrite docs/errors.md and the editors' lists of words")

type mistake struct {
	name, source, codes, mended string
	unmended                    bool
}

func mistakes(t testing.TB) (cases []mistake) {
	table, err := os.ReadFile("testdata/mistakes.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(table)) {
		if line[0] == '#' {
			continue
		}
		fields := strings.Split(strings.TrimSpace(line[2:]), " |")
		changed := func(text string) string {
			lines := strings.Split(sir, "\n")
			switch text = strings.ReplaceAll(strings.TrimSpace(text), "⏎", "\n"); line[0] {
			case '+':
				lines[len(lines)-1] = text
			case '=':
				lines = slices.Replace(lines, 4, 6, text)
			default:
				lines[line[0]-'1'] = text
			}
			return strings.Join(lines, "\n")
		}
		c := mistake{name: fields[0], source: changed(fields[0]), codes: strings.TrimSpace(fields[1])}
		if len(fields) > 2 && fields[2] == "!" {
			c.unmended = true
		} else if len(fields) > 2 {
			c.mended = changed(fields[2])
		}
		cases = append(cases, c)
	}
	return cases
}

func codes(diagnostics dsl.Diagnostics) string {
	var list []string
	for _, d := range diagnostics {
		list = append(list, d.Code)
	}
	return strings.Join(list, " ")
}

// applyFixes makes every edit, from the end of the text backwards.
func applyFixes(source string, diagnostics dsl.Diagnostics) string {
	offset := func(line, column int) int {
		return len([]rune(strings.Join(strings.SplitAfter(source, "\n")[:line-1], ""))) + column - 1
	}
	type cut struct {
		from, to int
		text     string
	}
	var cuts []cut
	for _, d := range diagnostics {
		for i := 0; d.Fix != nil && i < len(d.Fix.Edits); i++ {
			s := d.Fix.Edits[i].Span
			cuts = append(cuts, cut{offset(s.Line, s.Column), offset(s.EndLine, s.EndColumn), d.Fix.Edits[i].Text})
		}
	}
	slices.SortStableFunc(cuts, func(a, b cut) int { return b.from + b.to - a.from - a.to })
	text := []rune(source)
	for _, c := range cuts {
		text = slices.Replace(text, c.from, c.to, []rune(c.text)...)
	}
	return string(text)
}

func TestMistakes(t *testing.T) {
	for _, c := range mistakes(t) {
		_, diagnostics := parser.Parse("m.epi", []byte(c.source))
		if codes(diagnostics) != c.codes {
			t.Errorf("%s: want %s, got\n%v", c.name, c.codes, diagnostics)
		} else if c.unmended {
			expect(t, c.name, applyFixes(c.source, diagnostics), c.source)
		} else if c.mended != "" {
			expect(t, c.name, applyFixes(c.source, diagnostics), c.mended)
			parse(t, c.mended)
		}
	}
}

func TestAllMistakesInOneRun(t *testing.T) {
	_, diagnostics := parser.Parse("m.epi", []byte(`compartments S, I, R
param beta = (0.3, mu = 1
param gamma = 0,1
S -> I : beta*S*I/(N +
I -> R : gama*I*mu
init Q = 1`))
	var lines []int
	for _, d := range diagnostics {
		lines = append(lines, d.Span.Line)
	}
	expect(t, diagnostics.Error(), fmt.Sprint(lines), "[2 3 4 5 6]")
}

func TestMissingCompartmentsAreOffered(t *testing.T) {
	source := strings.SplitN(sir, "\n", 2)[1]
	_, diagnostics := parser.Parse("m.epi", []byte(source))
	expect(t, "codes", codes(diagnostics), "E207")
	expect(t, "mended", equations(parse(t, applyFixes(source, diagnostics))), equations(parse(t, sir)))
}

func TestOtherFilesAreNamed(t *testing.T) {
	for source, want := range map[string]string{"": "E207", "# nothing": "E207", "PK\x03\x04abc": "E101", `{\rtf1`: "E101", "%PDF-1.4": "E101", "abcdefgh\x00\x01": "E101"} {
		_, diagnostics := parser.Parse("m.epi", []byte(source))
		expect(t, source, codes(diagnostics), want)
	}
}

func TestExplanationsHaveTrueExamples(t *testing.T) {
	for _, e := range parser.Explanations() {
		context := "compartments S, I, R\nparam beta = 0.3, gamma = 0.1\n"
		if e.Code == "E207" {
			context = ""
		}
		if e.Wrong == "" {
			continue
		}
		about := func(source string) (found bool, all dsl.Diagnostics) {
			_, all = parser.Parse("m.epi", []byte(context+source))
			return slices.ContainsFunc(all, func(d dsl.Diagnostic) bool {
				return d.Code == e.Code && (e.Code != "W102" || strings.Contains(d.Message, "mu"))
			}), all
		}
		if found, all := about(e.Wrong); !found {
			t.Errorf("%s: the wrong example gives\n%v", e.Code, all)
		}
		if found, all := about(e.Right); found || all.HasErrors() {
			t.Errorf("%s: the right example gives\n%v", e.Code, all)
		}
	}
}

func TestEveryCodeIsExplained(t *testing.T) {
	source, err := os.ReadFile("internal/diag/codes.go")
	if err != nil {
		t.Fatal(err)
	}
	var explained []string
	for _, e := range parser.Explanations() {
		explained = append(explained, e.Code)
	}
	expect(t, "codes", fmt.Sprint(explained), fmt.Sprint(regexp.MustCompile(`[EW]\d{3}`).FindAllString(string(source), -1)))
}

func TestPageOfErrorsIsCurrent(t *testing.T) {
	const marker = "<!-- From parser/codes.txt, by: go test ./parser -update -->\n"
	keepCurrent(t, "../docs/errors.md", func(held string) string {
		want, _, _ := strings.Cut(held, marker)
		want += marker
		for _, e := range parser.Explanations() {
			want += fmt.Sprintf("\n## %s: %s\n\n%s", e.Code, e.Title, e.Text)
			if e.Wrong != "" {
				want += "\n```diff\n" + prefixed("- ", e.Wrong) + prefixed("+ ", e.Right) + "```\n"
			}
		}
		return want
	})
}

func prefixed(prefix, text string) (out string) {
	for line := range strings.Lines(text) {
		out += prefix + line
	}
	return out
}
