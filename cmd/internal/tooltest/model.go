package tooltest

import (
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// Model reads a model's text, or ends the test.
func Model(t testing.TB, source string) *dsl.Model {
	t.Helper()
	m, mistakes := parser.Parse("test.epi", []byte(source))
	if m == nil {
		t.Fatal(mistakes)
	}
	return m
}

// Analysis is that of a model's text.
func Analysis(t testing.TB, source string) *numeric.Analysis {
	t.Helper()
	a, err := numeric.Analyze(t.Context(), Model(t, source))
	if err != nil {
		t.Fatal(err)
	}
	return a
}
