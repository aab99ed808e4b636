package sbml

import (
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestEveryFunctionHasItsNameInMathML(t *testing.T) {
	// SBML's subset of MathML has these, of one number.
	allowed := strings.Fields(`root abs exp ln log floor ceiling factorial sin cos tan sec csc cot sinh cosh tanh sech csch coth
		arcsin arccos arctan arcsec arccsc arccot arcsinh arccosh arctanh arcsech arccsch arccoth`)
	for _, name := range dsl.FunctionNames() {
		if !slices.Contains(allowed, mathName(name)) {
			t.Errorf("%s is written %s, which SBML does not have", name, mathName(name))
		}
		if read := unary(mathName(name), dsl.Symbol("x")); read == nil || read.String() != name+"(x)" {
			t.Errorf("%s is read back as %v", name, read)
		}
	}
}
