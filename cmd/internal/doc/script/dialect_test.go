package script

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

// A dialect writes a function under our name unless told otherwise, so a new one must be looked up for each.
func TestEveryFunctionIsSpelledInEveryTarget(t *testing.T) {
	wants := map[string]string{
		"matlab": "abs(x) acos(x) asin(x) atan(x) ceil(x) cos(x) cosh(x) exp(x) gamma(x + 1) floor(x) log(x) sin(x) sinh(x) sqrt(x) tan(x) tanh(x)",
		"python": "abs(x) np.arccos(x) np.arcsin(x) np.arctan(x) np.ceil(x) np.cos(x) np.cosh(x) np.exp(x) scipy.special.gamma(x + 1) " +
			"np.floor(x) np.log(x) np.sin(x) np.sinh(x) np.sqrt(x) np.tan(x) np.tanh(x)",
		"r": "abs(x) acos(x) asin(x) atan(x) ceiling(x) cos(x) cosh(x) exp(x) factorial(x) floor(x) log(x) sin(x) sinh(x) sqrt(x) tan(x) tanh(x)",
		"julia": "abs(x) acos(x) asin(x) atan(x) ceil(x) cos(x) cosh(x) exp(x) SpecialFunctions.gamma(x + 1) " +
			"floor(x) log(x) sin(x) sinh(x) sqrt(x) tan(x) tanh(x)",
		"maple": "abs(x) arccos(x) arcsin(x) arctan(x) ceil(x) cos(x) cosh(x) exp(x) factorial(x) floor(x) ln(x) sin(x) sinh(x) sqrt(x) tan(x) tanh(x)",
		"mathematica": "Abs[x] ArcCos[x] ArcSin[x] ArcTan[x] Ceiling[x] Cos[x] Cosh[x] Exp[x] Factorial[x] " +
			"Floor[x] Log[x] Sin[x] Sinh[x] Sqrt[x] Tan[x] Tanh[x]",
	}
	m := analyse(t, "compartments x\nx' = -x").Model
	for _, target := range Targets() {
		w := newWriter(dialects()[target], m, "")
		var calls []string
		for _, name := range dsl.FunctionNames() {
			calls = append(calls, strings.Replace(w.function(dsl.Call(name, m.Compartment(0))), w.formula(m.Compartment(0)), "x", 1))
		}
		if got := strings.Join(calls, " "); got != wants[target] {
			t.Errorf("%s:\n got %s\nwant %s", target, got, wants[target])
		}
	}
}
