package check

import (
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// This file reports products that lack their signs. It offers a mended line only where that has one reading.

// widestGap is how far the next sign is looked for.
const widestGap = 80

// signBefore is the operator typed before a span, past any minus sign.
func (c *checker) signBefore(span dsl.Span) rune {
	line := []rune(strings.ReplaceAll(c.log.Text(dsl.Span{Line: span.Line, Column: span.Column - widestGap, EndLine: span.Line, EndColumn: span.Column}), "**", "^"))
	for _, r := range slices.Backward(line) {
		if r = syntax.PlainRune(r); !unicode.IsSpace(r) && r != '-' {
			return r
		}
	}
	return 0
}

// signAfter is the first character typed after a span.
func (c *checker) signAfter(span dsl.Span) rune {
	rest := strings.TrimSpace(c.log.Text(dsl.Span{Line: span.EndLine, Column: span.EndColumn, EndLine: span.EndLine, EndColumn: span.EndColumn + widestGap}))
	if rest == "" {
		return 0
	}
	if first := []rune(rest)[0]; unicode.Is(unicode.No, first) || first == '⁻' || strings.HasPrefix(rest, "**") {
		return '^'
	}
	return syntax.PlainRune([]rune(rest)[0])
}

func (c *checker) factorFollows(span dsl.Span) bool {
	return !strings.ContainsRune("\x00+-),]#\"<>=:", c.signAfter(span))
}

// bindsTighter holds after / and ^, where a product without signs may or may not be meant as a whole.
func (c *checker) bindsTighter(span dsl.Span) bool {
	return c.signBefore(span) == '/' || c.signBefore(span) == '^'
}

// missTimes reports a word that is made of declared names. The tail is typed after their product.
func (c *checker) missTimes(n *syntax.Node, splits [][]string, tail string) {
	typed, product := c.log.Text(n.At), strings.Join(splits[0], "*")
	if len(splits) > 1 {
		c.log.Add(diag.MissingTimes, n.At, "%s is not declared; it could be %s or %s", typed, product, strings.Join(splits[1], "*"))
		return
	}
	whole := c.bindsTighter(n.At)
	entry := c.log.Add(diag.MissingTimes, n.At, "%s is not declared; a product needs its signs: %s", typed, product)
	switch next := c.signAfter(n.At); {
	case whole && (c.signBefore(n.At) == '^' || next != '*' && next != '/' && c.factorFollows(n.At)):
		entry.Note("put brackets round all that is below the line, or in the exponent")
	case c.couldBeOneName(splits[0]):
		entry.Note("if it is a name of its own, declare it")
	case whole:
		entry.Replace(n.At, "("+product+")")
	default:
		entry.Replace(n.At, product+tail)
	}
}

// couldBeOneName holds for a letter with a small subscript, such as Sh or muv, where h and v are declared too.
func (c *checker) couldBeOneName(factors []string) bool {
	return len(factors) == 2 && len(factors[1]) == 1 && factors[1] != "t" && unicode.IsLower(rune(factors[1][0]))
}

// splits gives the ways, two at most, to cut a word into declared names. The t of St or Rt is a subscript, and no factor.
func (c *checker) splits(word string) [][]string {
	word = strings.ReplaceAll(word, ".", "")
	cuts := make([][][]string, len(word)+1)
	cuts[0] = [][]string{{}}
	for end := 1; end <= len(word); end++ {
		for start := range end {
			piece := word[start:end]
			for _, before := range cuts[start] {
				isTime := piece == "t" && (start == 0 || c.symbols[before[len(before)-1]] == nil || c.symbols[before[len(before)-1]].kind == syntax.Param)
				known := c.symbols[piece] != nil || isTime || piece == "pi" || end == len(word) && dsl.Function(piece) != nil
				if known && len(cuts[end]) < 2 && end-start < len(word) {
					cuts[end] = append(cuts[end], append(slices.Clip(before), piece))
				}
			}
		}
	}
	return cuts[len(word)]
}

// sideBySide reports operands with no sign between them.
func (c *checker) sideBySide(n *syntax.Node) value {
	left, right := edge(n.Args[0], true), edge(n.Args[1], false)
	unknown := func(n *syntax.Node) bool {
		return n.IsWord() && !n.Bracketed && c.symbols[n.Text] == nil && !c.doubtful[n.Text] && !c.lenient && c.bound(n) == nil
	}
	switch {
	case unknown(left) && dsl.Function(left.Text) != nil:
		entry := c.log.Add(diag.BadCall, diag.Join(left.Span, right.Span), "the argument of %s goes in round brackets", left.Text)
		if !c.factorFollows(n.Args[1].Span) {
			entry.Replace(n.At, "(").Replace(diag.After(n.Args[1].Span), ")")
		}
		return value{}
	case unknown(right) && (right.Text == "x" || right.Text == "X") && left.Form == syntax.Literal && c.factorFollows(right.Span):
		c.log.Add(diag.MissingTimes, right.Span, "times is written *").Replace(right.Span, "*")
		return value{}
	case unknown(right) && left.Form == syntax.Literal && c.splits(right.Text) == nil && isUnit(right.Text):
		c.missUnit(right)
		return value{}
	case unknown(right) && c.isStrayWord(right.Text):
		if !unknown(left) || !c.isStrayWord(left.Text) {
			c.log.Add(diag.Syntax, right.Span, "did not expect the word %s here", c.log.Text(right.Span)).
				Note("a description stands in quotes, a comment after #, and a choice is written if(condition, a, b)")
			return value{}
		}
	}
	if c.formula(n.Args[0]).failed() && unknown(left) && (c.isStrayWord(left.Text) || strings.EqualFold(left.Text, "x")) {
		return value{}
	}
	report := func(more string) *diag.Entry {
		return c.log.Add(diag.MissingTimes, pick(n.At.Line == n.At.EndLine, n.At, right.Span), "an operator is missing here%s", more)
	}
	switch before := n.Args[0]; {
	case isNumbers(left) && isNumbers(right) && !left.Bracketed:
		report("").Note(`give one number; a range of estimates can stand in the description, in a comment, or in a table of values`)
	case right.Form == syntax.Literal && !right.Bracketed && !left.Bracketed:
		report("").Note("a subscript is written beta1, a power I^2, and a product beta*2")
	case before.IsBinary("/") && !before.Bracketed, c.bindsTighter(left.Span) && c.signBefore(left.Span) == '/':
		report("").Note("write a/b*c to multiply by c, and a/(b*c) to divide by it")
	case c.bindsTighter(left.Span) && !left.Bracketed && (left.Form != syntax.Literal || before.IsBinary("^") && before.Args[1].Form == syntax.Unary || before.IsBinary("^") && before.Args[0].Text == "e"):
		report("").Note("write a^b*c to multiply by c, and a^(b*c) to have it in the exponent")
	case n.At.Line == n.At.EndLine:
		report("; a product is written with *").Replace(n.At, "*")
	default:
		report("")
	}
	c.formula(n.Args[1])
	return value{}
}

// isNumbers holds for a number, and for what a paper brackets after one: (0.001–0.004), (0.02).
func isNumbers(n *syntax.Node) bool {
	return n.Form == syntax.Literal || n.Form == syntax.Binary && isNumbers(n.Args[0]) && isNumbers(n.Args[1]) || n.Form == syntax.Unary && isNumbers(n.Args[0])
}

// isStrayWord holds for a word of prose: no name, nor a slip for one or for a product.
func (c *checker) isStrayWord(word string) bool {
	return len(word) > 1 && word != "pi" && word != "R0" && !strings.Contains(word, ".") && c.splits(word) == nil && diag.Nearest(word, c.names()) == ""
}

func (c *checker) missUnit(n *syntax.Node) {
	c.log.Add(diag.UnknownName, n.Span, "%s is not declared, and numbers are written without units", n.Text).
		Note(`a unit can go in a comment or a description, as in: param gamma = 0.1 "per day"`)
}

func isUnit(word string) bool {
	return slices.Contains([]string{"per", "day", "week", "month", "year", "hour", "people", "person", "individual", "hari", "tahun", "orang", "jiwa"},
		strings.TrimSuffix(strings.ToLower(word), "s"))
}

// missOperator reports a declared name that is followed by round brackets.
func (c *checker) missOperator(n *syntax.Node) {
	callee, args, s := n.Args[0], n.Args[1:], c.symbols[n.Text]
	brackets := n.Brackets
	switch {
	case isOfTime(n):
		c.dropTime(n)
	case s != nil && callee.IsWord() && c.shape(s) && len(s.dims) == len(args):
		c.log.Add(diag.Bracket, brackets, "subscripts go in square brackets").
			Replace(n.At, "[").Replace(diag.Join(diag.After(args[len(args)-1].Span), brackets), "]")
	case s != nil && s.kind != syntax.Param && len(args) == 1 && (isZeroLiteral(args[0]) || mentions(args[0], "t") && args[0].IsBinary("-", "+")):
		c.log.Add(diag.ForeignNotation, n.Span, "a formula can use only the present value of %s", n.Text).
			Note("give an initial value a parameter of its own, and stand in for a delay with a chain of stages")
	case len(args) == 1:
		entry := c.log.Add(diag.MissingTimes, n.At, "%s is no function; a product is written with *", c.log.Text(callee.Span))
		if c.isPlainFactor(n) && !s.mayTake(args[0]) && !isFunction(n.Text) {
			entry.Replace(diag.Between(callee.Span, n.At), "*")
		}
		if isFunction(n.Text) && s != nil {
			entry.Note("the %s on line %d hides the function %s", s.kind.Noun, s.Span.Line, s.Name)
		}
		c.formula(args[0])
	default:
		c.log.Add(diag.BadCall, n.Span, "%s is no function", c.log.Text(callee.Span))
	}
}

func isOfTime(call *syntax.Node) bool {
	return len(call.Args) == 2 && call.Args[1].IsWord() && call.Args[1].Text == "t"
}

// dropTime reports the (t) after a name.
func (c *checker) dropTime(call *syntax.Node) {
	brackets := call.Brackets
	entry := c.log.Add(diag.ForeignNotation, brackets, "a name is written without (t)")
	if s := c.symbols[call.Text]; s != nil && s.kind == syntax.Param && len(s.items) > 0 {
		entry.Note("%s is a constant; for a product write %[1]s*t, and a rate that changes with time is a let", s.Name)
	} else {
		entry.Replace(brackets, "")
	}
}

// isPlainFactor holds for beta(S + I), but not for beta(1), which may be a subscript, or after / and ^.
func (c *checker) isPlainFactor(call *syntax.Node) bool {
	return call.Args[1].Form != syntax.Literal && !c.bindsTighter(call.Args[0].Span)
}

// mayTake holds where brackets after a name may show what it depends on, as in lambda(I) or S(t - 1).
func (s *symbol) mayTake(argument *syntax.Node) bool {
	return s != nil && s.kind != syntax.Param && (mentions(argument, "t") || s.kind == syntax.Let && argument.Form == syntax.Name)
}
