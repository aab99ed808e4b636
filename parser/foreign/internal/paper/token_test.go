package paper

import (
	"cmp"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func TestEveryFunctionIsReadOrLeftOutOnPurpose(t *testing.T) {
	read, leftOut := map[string]bool{}, set("acos asin ceil factorial floor")
	for word := range functionNames {
		name := cmp.Or(syntax.ForeignFunctions[word], word)
		if read[name] = true; dsl.Function(name) == nil && name != "min" && name != "max" {
			t.Errorf("%s is no function of the language", word)
		}
	}
	for _, name := range dsl.FunctionNames() {
		if read[name] == leftOut[name] {
			t.Errorf("%s is read: %t, and left out: %t", name, read[name], leftOut[name])
		}
	}
}
