package paper

import (
	"maps"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

type kind uint8

const (
	sign     kind = iota // an operator, a relation or a bracket; braces only round arguments
	letter               // Latin or Greek; a Greek one is spelled out
	word                 // letters that are set as one name or function
	number               // as typed
	command              // frac, sqrt, cases, or one that is not understood
	prose                // a word of the text
	gap                  // wide space
	tab                  // the & of an alignment
	row                  // the end of a line
	display              // an end of a displayed formula
	boundary             // an end of a formula in the text
	heading              // the start of a section
	name                 // a whole symbol, once letters are sorted into names
	rate                 // the derivative of a name
)

type token struct {
	kind   kind
	text   string
	accent string
	line   int
	spaced bool
	greek  bool
	bold   bool
	plain  bool // not from LaTeX or an equation editor
}

func (t token) is(signs ...string) bool { return t.kind == sign && slices.Contains(signs, t.text) }
func (t token) opens() bool             { return t.is("(", "[", "{", "⌊", "⌈") }
func (t token) closes() bool            { return t.is(")", "]", "}", "⌋", "⌉") }
func (t token) isOperator() bool        { return t.is("+", "-", "*", "×", "/", "^", "_") }
func (t token) isRelation() bool        { return t.is("=", "<", ">", "<=", ">=", "!=", "~") }
func (t token) isLetter(s string) bool  { return t.kind == letter && t.text == s && t.accent == "" }

type tokens []token

// at is the token at i, or a boundary beyond the ends.
func (ts tokens) at(i int) token {
	if i < 0 || i >= len(ts) {
		return token{kind: boundary}
	}
	return ts[i]
}

// closing is the position of the bracket that closes the one at i, or -1.
func (ts tokens) closing(i int) int {
	if !ts.at(i).opens() {
		return -1
	}
	for depth := 0; i < len(ts); i++ {
		if ts[i].opens() {
			depth++
		} else if ts[i].closes() {
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

// cut splits at the tokens that stand in no bracket and meet the test.
func (ts tokens) cut(test func(token) bool) (parts []tokens) {
	start, depth := 0, 0
	for i, t := range ts {
		switch {
		case t.opens():
			depth++
		case t.closes():
			depth--
		case depth <= 0 && test(t):
			parts, start = append(parts, ts[start:i]), i+1
		}
	}
	return append(parts, ts[start:])
}

func (ts tokens) has(test func(token) bool) bool { return slices.ContainsFunc(ts, test) }

func isComma(t token) bool { return t.is(",") }

// String writes the tokens on one line, for messages and for the reader of table cells.
func (ts tokens) String() string {
	var out strings.Builder
	for i := 0; i < len(ts); i++ {
		t := ts[i]
		if t.spaced && i > 0 || t.kind == prose || t.kind == word {
			out.WriteString(" ")
		}
		if top := ts.closing(i + 1); t.kind == command && t.text == "frac" && top > 0 && ts.closing(top+1) > 0 {
			end := ts.closing(top + 1)
			out.WriteString(ts[i+2:top].bracketed() + "/" + ts[top+2:end].bracketed())
			i = end
		} else if end := ts.closing(i); t.is("{") && end > 0 {
			out.WriteString(ts[i+1 : end].bracketed())
			i = end
		} else {
			out.WriteString(t.text)
		}
	}
	return strings.TrimSpace(out.String())
}

func (ts tokens) bracketed() string {
	if len(ts) == 1 || len(ts) == 2 && ts[0].is("-") {
		return ts.String()
	}
	return "(" + ts.String() + ")"
}

func set(words string) map[string]bool {
	all := map[string]bool{}
	for _, w := range strings.Fields(words) {
		all[w] = true
	}
	return all
}

var (
	greekNames = set(`alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi varpi
		rho varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega`)
	greekAsTyped  = set("miu myu lamda alfa gama teta")
	functionNames = set(strings.Join(slices.AppendSeq(append(dsl.FunctionNames(), "min", "max"), maps.Keys(syntax.ForeignFunctions)), " "))
	// Words that may end a formula.
	connectives = set(`and where with for while here when if at subject such dan dengan dimana di untuk serta saat jika ketika
		y donde con et avec où und mit e com onde`)
	shortWords = set("and the for are let dan per day if is of in on at as by be to we or so it di ke its has was see")
)
