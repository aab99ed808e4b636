package script

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
)

// Targets lists the languages.
func Targets() []string { return []string{"matlab", "python", "r", "julia", "maple", "mathematica"} }

// dialect is how a language writes formulas. Its patterns are for fmt.
type dialect struct {
	parameter, state string // how each is referred to
	letsAreFunctions bool   // of (t, y, p), since a function is one expression
	symbolic         bool   // a computer algebra system, in which parameters are bare symbols
	firstIndex       int

	call, choice, pi, missing string
	functions                 map[string]string // patterns for those that call does not give
	operators                 map[dsl.Op]string // those that differ from the model language
	connectives               map[dsl.Op]string // patterns for and, or and not, where they are calls
	number                    func(decimal string) string

	keywords       string                   // names that nothing may have
	variable       func(name string) string // a further change to a name, if any
	suffix         string                   // what is added to a name that is taken
	commentEscapes []string                 // pairs to replace in comments
}

func dialects() map[string]dialect {
	asItIs := func(text string) string { return text }
	cLike := func(not string) map[dsl.Op]string {
		return map[dsl.Op]string{dsl.OpEqual: " == ", dsl.OpNotEqual: " " + not + "= ", dsl.OpAnd: " && ", dsl.OpOr: " || ", dsl.OpNot: not}
	}
	return map[string]dialect{
		"matlab": {
			parameter: "p.%s", state: "y(%s)", letsAreFunctions: true, firstIndex: 1,
			call: "%s(%s)", choice: "choose(%s, %s, %s)", pi: "pi", missing: "NaN", operators: cLike("~"), number: asItIs, suffix: "_",
			functions: map[string]string{"min": "min([%s])", "max": "max([%s])", "factorial": "gamma(%s + 1)"},
			keywords: "break case catch classdef continue do else elseif end endfor endfunction endif endswitch endwhile for function " +
				"global if otherwise parfor persistent return spmd switch try until while",
			variable: func(name string) string { return name[:min(len(name), 56)] }, // MATLAB's limit is 63
		},
		"python": {
			parameter: "p.%s", state: "%s", call: "np.%s(%s)", choice: "(%[2]s if %[1]s else %[3]s)", pi: "np.pi", missing: "np.nan", number: asItIs, suffix: "_",
			operators: map[dsl.Op]string{dsl.OpEqual: " == ", dsl.OpPow: "**"},
			functions: map[string]string{"min": "min(%s)", "max": "max(%s)", "abs": "abs(%s)", "asin": "np.arcsin(%s)", "acos": "np.arccos(%s)",
				"atan": "np.arctan(%s)", "factorial": "scipy.special.gamma(%s + 1)"},
			keywords: "False None True and as assert async await break class continue def del elif else except finally for from global " +
				"if import in is lambda nonlocal not or pass raise return try while with yield",
		},
		"r": {
			parameter: "p$%s", state: "%s", firstIndex: 1, call: "%s(%s)", choice: "(if (%s) %s else %s)", pi: "pi", missing: "NA_real_",
			operators: cLike("!"), number: asItIs, suffix: "_", functions: map[string]string{"ceil": "ceiling(%s)"},
			keywords: "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ NA_complex_",
		},
		"julia": {
			parameter: "p.%s", state: "%s", firstIndex: 1, call: "%s(%s)", choice: "(%s ? %s : %s)", pi: "pi", missing: "NaN",
			operators: cLike("!"), suffix: "_", functions: map[string]string{"factorial": "SpecialFunctions.gamma(%s + 1)"},
			number: func(decimal string) string { // integers overflow, and have no negative powers
				if strings.ContainsAny(decimal, ".e") {
					return decimal
				}
				return decimal + ".0"
			},
			keywords: "baremodule begin break catch const continue do else elseif end export false finally for function global if import " +
				"in isa let local macro module quote return struct true try using where while",
		},
		"maple": {
			parameter: "%s", state: "%s", symbolic: true, firstIndex: 1, call: "%s(%s)", choice: "piecewise(%s, %s, %s)", pi: "Pi", number: asItIs, suffix: "_",
			operators: map[dsl.Op]string{dsl.OpNotEqual: " <> "},
			// Its "and" would decide on = 1 at once, while on is still a symbol.
			connectives: map[dsl.Op]string{dsl.OpAnd: "And(%s)", dsl.OpOr: "Or(%s)", dsl.OpNot: "Not(%s)"},
			functions:   map[string]string{"log": "ln(%s)", "asin": "arcsin(%s)", "acos": "arccos(%s)", "atan": "arctan(%s)"},
			keywords: "D I O Or If GF Pi gamma Beta GAMMA Psi Zeta Chi Catalan Ci Ei Im Li Re Si Digits Order FAIL NULL and assuming break by catch description do done " +
				"elif else end error export false fi finally for from global if implies in infinity intersect local minus mod module next not od option options " +
				"or proc quit read return save stop subset then to true try undefined union until use uses while xor",
			variable:       mapleName,
			commentEscapes: []string{`\`, "/"}, // at the end of a line it would join the next
		},
		"mathematica": {
			parameter: "%s", state: "%s", symbolic: true, firstIndex: 1, choice: "Piecewise[{{%[2]s, %[1]s}}, %[3]s]", pi: "Pi", operators: cLike("!"), suffix: "Var",
			number:    strings.NewReplacer("e+", "*^", "e", "*^").Replace,
			functions: mathematicaFunctions(),
			keywords:  "C D E I K N O Beta Gamma Zeta Do Dt If Im In On Or Pi Re Tr Up",
			variable:  mathematicaName, commentEscapes: []string{"*", "∗", `\`, "/", `"`, "'"},
		},
	}
}

var greekLetter = regexp.MustCompile(`(?i)^(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|phi|chi|psi|omega)$`)

// mapleName marks every name that starts with a word, since Maple protects thousands,
// such as is, log2 and rtable_dims. A Greek letter is no word, and nor is Sh.
func mapleName(name string) string {
	stem := name[:strings.IndexAny(name+"_", "_0123456789")]
	if (len(stem) > 2 || len(stem) == 2 && name == strings.ToLower(stem)) && !greekLetter.MatchString(stem) {
		return name + "_"
	}
	return name
}

// mathematicaName has no underscore, which would make a pattern. A word starts in
// lower case, as none of the system's does, unless it is a Greek letter.
func mathematicaName(name string) string {
	parts := strings.FieldsFunc(name, func(r rune) bool { return r == '_' })
	for i, part := range parts[1:] {
		if parts[i+1] = strings.ToUpper(part[:1]) + part[1:]; unicode.IsDigit(rune(part[0])) {
			parts[i+1] = "x" + part
		}
	}
	if name = strings.Join(parts, ""); len(name) > 2 && unicode.IsUpper(rune(name[0])) && !unicode.IsDigit(rune(name[1])) && !greekLetter.MatchString(name) {
		return strings.ToLower(name[:1]) + name[1:]
	}
	return name
}

func mathematicaFunctions() map[string]string {
	functions := map[string]string{"ratio": "ratio[%s]", "ceil": "Ceiling[%s]", "asin": "ArcSin[%s]", "acos": "ArcCos[%s]", "atan": "ArcTan[%s]"}
	for _, name := range append(dsl.FunctionNames(), "min", "max") {
		if functions[name] == "" {
			functions[name] = strings.ToUpper(name[:1]) + name[1:] + "[%s]"
		}
	}
	return functions
}
