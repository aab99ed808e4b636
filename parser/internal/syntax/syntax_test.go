package syntax

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// bracketed writes a node with every operator in brackets.
func bracketed(n *Node) string {
	var args []string
	for _, arg := range n.Args {
		args = append(args, bracketed(arg))
	}
	switch {
	case n.Form == Binary:
		return "(" + strings.Join(args, " "+n.Text+" ") + ")"
	case n.Form == Call:
		return n.Text + "(" + strings.Join(args[1:], ",") + ")"
	case args == nil:
		return n.Text
	}
	return n.Text + "{" + strings.Join(args, ",") + "}"
}

func parsed(t *testing.T, source string) []*Statement {
	t.Helper()
	log := &diag.Log{}
	file := Parse(log, []byte(source))
	if err := log.Diagnostics().Err(); err != nil {
		t.Fatalf("%s:\n%v", source, err)
	}
	return file.Statements
}

func nodes(s *Statement) string {
	var list []string
	for _, n := range s.Nodes {
		list = append(list, bracketed(n))
	}
	return strings.Join(list, "; ")
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]string{
		"a - b - c":            "((a - b) - c)",
		"a/b*c":                "((a / b) * c)",
		"a^b^c":                "(a ^ (b ^ c))",
		"-a^2":                 "-{(a ^ 2)}",
		"-a*b + c":             "(-{(a * b)} + c)",
		"a^-b*c":               "((a ^ -{b}) * c)",
		"β₁·S⁻²":               "(beta1 * (S ^ -{2}))",
		"not a < b and c or d": "((not{(a < b)} and c) or d)",
		"sum(b in age, I[b])":  "sum(age{b},I{b})",
	} {
		if got := nodes(ParseBare(&diag.Log{}, BareFormula, text)); got != want {
			t.Errorf("%s is read as %s, want %s", text, got, want)
		}
	}
}

func TestEachShapeKeepsItsParts(t *testing.T) {
	for _, c := range []struct {
		text, nodes string
		kind        *Kind
	}{
		{`model "SIR"`, "", Model},
		{"index age = child, 1..n", "age; child; {1,n}", Index},
		{`param p = 1/2 in (0, 1], q "a share"`, "p; (1 / 2); 0; 1; q", Param},
		{"assume a > b, c > 0", "(a > b); (c > 0)", Assume},
		{"scenario s: a = 2", "a; 2", Scenario},
		{"at 3, 5: a = 2", "a; 2; 3; 5", At},
		{"claim with s at dfe: stable when R0 < 1", "stable; (R0 < 1)", Claim},
		{"S[a] => : b", "S{a}; b", Flow},
		{"dS/dt = -S", "S; -{S}", Equation},
		{"S'[a] = 0", "S{a}; 0", Equation},
	} {
		if s := parsed(t, c.text)[0]; s.Kind != c.kind || nodes(s) != c.nodes || c.kind != Equation && s.Body.Text() != c.text {
			t.Errorf("%s: kind %q, nodes %s, text %s", c.text, s.Kind.Word, nodes(s), s.Text())
		}
	}
}

func TestEveryUsageIsAStatementOfItsKind(t *testing.T) {
	for _, kind := range worded {
		_, example, _ := strings.Cut(kind.usage, ": ")
		example = regexp.MustCompile(` \(or |, and |, or`).Split(example, 2)[0]
		if got := parsed(t, example)[0].Kind; got != kind {
			t.Errorf("the usage of %s shows a statement %q", kind.Word, got.Word)
		}
	}
}

func TestNoWordIsReserved(t *testing.T) {
	for _, word := range Keywords() {
		source := strings.ReplaceAll("compartments S,\n X\nparam a = 2*\n X, b = (a +\n X)\nX -> S : X\nS => X : 1\nX' = X\ndX/dt = X\nX[a] -> : 1", "X", word)
		var kinds []*Kind
		for _, s := range parsed(t, source) {
			kinds = append(kinds, s.Kind)
		}
		if !slices.Equal(kinds, []*Kind{Compartments, Param, Flow, Flow, Equation, Equation, Flow}) {
			t.Errorf("%s is taken for a keyword", word)
		}
	}
}

func TestNewWordsLeaveOlderFilesAsTheyWere(t *testing.T) {
	released := strings.Fields("model index compartments infected param let assume init dfe scenario at every when claim")
	for _, word := range Keywords() {
		if slices.Contains(released, word) {
			continue
		}
		source := strings.ReplaceAll("compartments S,\n X \"a description\"\nparam a = 1,\n X in (0, 2),\n X as x", "X", word)
		if keywordKind(Token{Kind: Word, Text: word}).interrupts || len(parsed(t, source)) != 2 {
			t.Errorf("%s cuts a statement short", word)
		}
	}
}

func TestAQualifierIsANameWhereItCanBeOne(t *testing.T) {
	kind := &Kind{Word: "cost", shape: formulas, qualifier: "final"}
	defer func(held []*Kind) { worded = held }(worded)
	worded = append(slices.Clip(worded), kind)
	for text, want := range map[string]string{
		"cost final C*I": "true (C * I)", "cost final (a + b)": "true (a + b)", "cost final*I": "false (final * I)", "cost final": "false final",
	} {
		s := parsed(t, text)[0]
		if got := fmt.Sprint(s.Body.(*FormulaStatement).Qualified, " ", nodes(s)); got != want {
			t.Errorf("%s: %s", text, got)
		}
	}
}

func TestABrokenStatementSparesItsNeighbours(t *testing.T) {
	log := &diag.Log{}
	file := Parse(log, []byte("param a = (1 + * 2\nlet b = a +\n  2 # comment\nwhat is this\nS -> I  a*S"))
	var got []string
	for _, s := range file.Statements {
		got = append(got, fmt.Sprint(s.Span.Line, s.Broken, " ", nodes(s)))
	}
	if want := []string{"1 true ", "2 false b; (a + 2)", "4 true ", "5 false S; I; (a * S)"}; !slices.Equal(got, want) || log.Errors() != 3 {
		t.Errorf("%q\n%v", got, log.Diagnostics())
	}
}

func TestNormalName(t *testing.T) {
	for typed, want := range map[string]string{"β₁": "beta1", "Sₕ": "S_h", "𝛽": "beta", "µ": "mu", "Λ": "Lambda", "Ε": "E", "é": "é"} {
		if got := NormalName(typed); got != want {
			t.Errorf("%s is %s, want %s", typed, got, want)
		}
	}
}
