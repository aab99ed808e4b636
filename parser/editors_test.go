package parser_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser/internal/check"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// keepCurrent fails if a generated file is not what generate makes of it, or with -update rewrites it.
func keepCurrent(t *testing.T, path string, generate func(held string) string) {
	t.Helper()
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	held := strings.ReplaceAll(string(source), "\r\n", "\n")
	if want := generate(held); want != held && !*update {
		t.Errorf("%s is out of date; run: go test ./parser -update", path)
	} else if want != held {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEditorsKnowEveryWord(t *testing.T) {
	const textMate, workbench = "../editors/vscode/syntaxes/epi.tmLanguage.json", "../cmd/internal/web/page/highlight.js"
	for _, list := range []struct {
		path  string
		words []string
		known string // one of the words, by which the list is found
	}{
		{textMate, syntax.Keywords(), "param"}, {textMate, check.Functions(), "sqrt"}, {workbench, syntax.Keywords(), "param"},
	} {
		keepCurrent(t, list.path, func(held string) string {
			choice := regexp.MustCompile(`[a-z][a-z|?]*\|` + list.known + `\|[a-z|]+`)
			if !choice.MatchString(held) {
				t.Errorf("%s has no list of words that holds %s", list.path, list.known)
			}
			return choice.ReplaceAllString(held, strings.Join(slices.Sorted(slices.Values(list.words)), "|"))
		})
	}
}
