package check

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) names(kinds ...*syntax.Kind) []string {
	var names []string
	for _, s := range c.declared {
		if len(kinds) == 0 || slices.Contains(kinds, s.kind) {
			names = append(names, s.Name)
		}
	}
	return names
}

// unknownName reports a name in a formula, with the likeliest reading of it.
func (c *checker) unknownName(n *syntax.Node) {
	if c.log.Full() {
		return
	}
	name, typed := n.Text, c.log.Text(n.At)
	near, factors := diag.Nearest(name, c.names()), c.factors(name)
	sameLetters := strings.EqualFold(strings.ReplaceAll(near, "_", ""), strings.ReplaceAll(name, "_", ""))
	switch {
	case isFunction(name) && name != "new":
		c.log.Add(diag.BadCall, n.At, "%s is a function, and its argument goes in round brackets", name)
	case c.indices[name] != nil:
		c.log.Add(diag.WrongKind, n.At, "%s is an index, which has no value", name)
	case (name == "R_0" || name == "Ro" || name == "r0") && !sameLetters && factors == nil:
		c.log.Add(diag.UnknownName, n.At, "%s is not declared; did you mean R0?", typed).Replace(n.At, "R0")
	case name == "e" && !sameLetters:
		c.log.Add(diag.UnknownName, n.At, "e is not declared").Note("for the exponential function, write exp(x)")
	case factors != nil && !sameLetters:
		c.missTimes(n, factors, n == c.divisor && !n.Bracketed)
	case near != "":
		c.log.Add(diag.UnknownName, n.At, "%s is not declared; did you mean %s?", typed, near).Replace(n.At, near)
	case name == "time":
		c.log.Add(diag.UnknownName, n.At, "time is not declared; the time is called t").Replace(n.At, "t")
	case isUnit(name):
		c.missUnit(n)
	case name == "inf":
		c.log.Add(diag.UnknownName, n.At, "inf can stand only at the end of a range")
	case name == "N" && c.given == nil && len(c.indices) == 0:
		c.log.Add(diag.UnknownName, n.At, "N is not declared").
			Note("for the total, add: let N = %s", strings.Join(c.names(syntax.Compartments), " + "))
	case c.given != nil:
		c.log.Add(diag.UnknownName, n.At, "the model has nothing called %s", typed)
	default:
		c.log.Add(diag.UnknownName, n.At, "%s is not declared", typed).Note("if it is a parameter, add: param %s = ...", typed)
	}
}

func (c *checker) missTimes(n *syntax.Node, factors []string, bracketed bool) *diag.Entry {
	product := strings.Join(factors, "*")
	if bracketed {
		product = "(" + product + ")"
	}
	return c.log.Add(diag.MissingTimes, n.At, "%s is not declared; a product needs its signs: %s", c.log.Text(n.At), product).
		Replace(n.At, product)
}

// factors cuts a word into the fewest declared names, or returns nil.
func (c *checker) factors(word string) []string {
	word = strings.ReplaceAll(word, ".", "")
	cuts := make([][]string, len(word)+1)
	cuts[0] = []string{}
	for end := 1; end <= len(word); end++ {
		for start := range end {
			piece := word[start:end]
			known := c.symbols[piece] != nil || piece == "t" || piece == "pi" || end == len(word) && dsl.Function(piece) != nil
			if known && cuts[start] != nil && (cuts[end] == nil || len(cuts[start])+1 < len(cuts[end])) {
				cuts[end] = append(slices.Clip(cuts[start]), piece)
			}
		}
	}
	if len(cuts[len(word)]) < 2 {
		return nil
	}
	return cuts[len(word)]
}

func (c *checker) unknownTarget(n *syntax.Node, wanted string, kinds []*syntax.Kind) {
	if c.doubtful[n.Text] || c.log.Full() {
		return
	}
	if n.Text == "R0" && wanted == aSettable {
		c.log.Add(diag.WrongKind, n.At, "R0 is computed from the model, so it cannot be set").
			Note("to reach it by one parameter, use a flag such as --solve beta:R0=2.5")
		return
	}
	names, typed := c.names(kinds...), c.log.Text(n.At)
	near := diag.Nearest(n.Text, names)
	if bare := strings.TrimRight(n.Text, "_0"); slices.Contains(names, bare) {
		near = bare
	}
	if near != "" {
		c.log.Add(diag.UnknownName, n.At, "%s is not %s; did you mean %s?", typed, wanted, near).Replace(n.At, near)
		return
	}
	entry := c.log.Add(diag.UnknownName, n.At, "%s is not %s", typed, wanted)
	if len(names) > 0 {
		entry.Note("those declared are %s", strings.Join(names, ", "))
	}
}

// missExp reports e^x where no e is declared.
func (c *checker) missExp(n *syntax.Node) bool {
	base, exponent := n.Args[0], n.Args[1]
	if !base.IsWord() || base.Text != "e" || c.symbols["e"] != nil || c.doubtful["e"] || c.lenient || c.bound(base) != nil {
		return false
	}
	entry := c.log.Add(diag.UnknownName, base.Span, "e is not declared; the exponential function is exp")
	if head := diag.Join(base.Span, diag.Before(exponent.Span)); exponent.Bracketed {
		entry.Replace(head, "exp")
	} else {
		entry.Replace(head, "exp(").Replace(diag.After(exponent.Span), ")")
	}
	return true
}

// sideBySide reports operands with no sign between them.
func (c *checker) sideBySide(n *syntax.Node) value {
	left, right := edge(n.Args[0], true), edge(n.Args[1], false)
	unknown := func(n *syntax.Node) bool {
		return n.IsWord() && !n.Bracketed && c.symbols[n.Text] == nil && !c.doubtful[n.Text] && !c.lenient && c.bound(n) == nil
	}
	switch {
	case unknown(left) && dsl.Function(left.Text) != nil:
		c.log.Add(diag.BadCall, diag.Join(left.Span, right.Span), "the argument of %s goes in round brackets", left.Text).
			Replace(n.At, "(").Replace(diag.After(n.Args[1].Span), ")")
		return value{}
	case unknown(right) && (right.Text == "x" || right.Text == "X") && left.Form == syntax.Literal:
		c.log.Add(diag.MissingTimes, right.Span, "times is written *").Replace(right.Span, "*")
		return value{}
	case unknown(right) && left.Form == syntax.Literal && c.factors(right.Text) == nil && isUnit(right.Text):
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
	entry := c.log.Add(diag.MissingTimes, pick(n.At.Line == n.At.EndLine, n.At, right.Span), "an operator is missing here; a product is written with *")
	if before := n.Args[0]; before.IsBinary("/") && !before.Bracketed {
		entry.Note("write a/b*c to multiply by c, and a/(b*c) to divide by it")
	} else if n.At.Line == n.At.EndLine {
		entry.Replace(n.At, "*")
	}
	c.formula(n.Args[1])
	return value{}
}

// isStrayWord holds for a word of prose: no name, nor a slip for one or for a product.
func (c *checker) isStrayWord(word string) bool {
	return len(word) > 1 && word != "pi" && word != "R0" && !strings.Contains(word, ".") && c.factors(word) == nil && diag.Nearest(word, c.names()) == ""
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
	brackets := diag.Join(n.At, n.Span)
	switch {
	case len(args) == 1 && args[0].IsWord() && args[0].Text == "t":
		c.log.Add(diag.ForeignNotation, brackets, "%s is written without (t)", n.Text).Replace(brackets, "")
	case s != nil && callee.IsWord() && c.shape(s) && len(s.dims) == len(args):
		c.log.Add(diag.Bracket, brackets, "subscripts go in square brackets").
			Replace(n.At, "[").Replace(diag.Join(diag.After(args[len(args)-1].Span), n.Span), "]")
	case s != nil && s.kind == syntax.Compartments && len(args) == 1 && (isZeroLiteral(args[0]) || args[0].Text == "-" && mentions(args[0], "t")):
		c.log.Add(diag.ForeignNotation, n.Span, "a formula can use only the present value of %s", n.Text).
			Note("give an initial value a parameter of its own, and stand in for a delay with a chain of stages")
	case len(args) == 1:
		entry := c.log.Add(diag.MissingTimes, n.At, "%s is no function; a product is written with *", c.log.Text(callee.Span)).
			Replace(diag.Between(callee.Span, n.At), "*")
		if isFunction(n.Text) && s != nil {
			entry.Note("the %s on line %d hides the function %s", s.kind.Noun, s.Span.Line, s.Name)
		}
		c.formula(args[0])
	default:
		c.log.Add(diag.BadCall, n.Span, "%s is no function", c.log.Text(callee.Span))
	}
}

// otherNames are what other languages call our functions.
var otherNames = map[string]string{
	"ln": "log", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "ceiling": "ceil", "fabs": "abs",
	"ifelse": "if", "iif": "if", "where": "if", "piecewise": "if", "minimum": "min", "maximum": "max", "Sigma": "sum",
}

func (c *checker) unknownFunction(n *syntax.Node) {
	callee, name := n.Args[0], n.Text
	if c.symbols[name] != nil || name == "t" || name == "pi" || name == "R0" {
		c.missOperator(n)
		return
	}
	bare := name[strings.LastIndex(name, ".")+1:] // np.exp
	near := otherNames[strings.ToLower(bare)]
	factors := c.factors(name)
	if near == "" && (factors == nil || isFunction(strings.ToLower(bare))) {
		near = diag.Nearest(bare, Functions())
	}
	switch variable := diag.Nearest(name, c.names()); {
	case c.doubtful[name]:
	case name == "pow" || name == "power":
		c.log.Add(diag.BadCall, callee.At, "a power is written a^b")
	case name == "log10" || name == "log2":
		c.log.Add(diag.BadCall, callee.At, "there is no function %s", name).Note("write log(x)/log(%s)", name[3:])
	case near != "":
		c.log.Add(diag.BadCall, callee.At, "there is no function %s; did you mean %s?", name, near).Replace(callee.At, near)
	case factors != nil && dsl.Function(factors[len(factors)-1]) != nil:
		c.missTimes(callee, factors, false)
	case factors != nil:
		c.missTimes(callee, factors, false).Replace(diag.Between(callee.Span, n.At), "*")
	case variable != "" && len(n.Args) == 2:
		c.log.Add(diag.UnknownName, callee.At, "%s is not declared; did you mean %s*(...)?", name, variable).Replace(callee.At, variable+"*")
	default:
		c.log.Add(diag.BadCall, callee.At, "there is no function %s", name).Note("the functions are %s", strings.Join(Functions(), ", "))
	}
}
