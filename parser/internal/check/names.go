package check

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) name(n *syntax.Node) value {
	s := c.symbols[n.Text]
	if b := c.bound(n); b != nil && (s == nil || b.index.Numbered) {
		return c.variable(n, b, s)
	}
	if c.given != nil && n.IsWord() && c.model.Total(n.Text) != nil {
		return leaf(c.model.Total(n.Text), usesState)
	}
	if s != nil {
		return c.use(s, n)
	}
	result := func(name string) value {
		return leaf(&dsl.Expr{Op: dsl.OpResult, Name: name, Span: n.Span}, usesResult)
	}
	switch plain := n.IsWord(); {
	case c.doubtful[n.Text] && n.Text != "t":
	case plain && n.Text == "t":
		return leaf(&dsl.Expr{Op: dsl.OpTime, Span: n.Span}, usesTime)
	case plain && n.Text == "pi":
		return constant(&dsl.Expr{Op: dsl.OpPi, Span: n.Span}, math.Pi)
	case c.lenient:
		return leaf(dsl.Symbol(writtenName(n)), usesParameter)
	case plain && (n.Text == "R0" || n.Text == "ngm.R0"):
		return result("R0")
	case c.isMeasured(n):
		return result("final." + writtenName(n))
	case strings.Contains(n.Text, ".") && !c.isDottedProduct(n.Text):
		if name, ok := c.dotted(n); ok {
			v := result(name)
			v.condition = c.given != nil && (name == "dfe.stable" || name == "endemic.stable")
			return v
		}
	default:
		c.unknownName(n)
	}
	return value{}
}

func (c *checker) variable(n *syntax.Node, b *binding, hidden *symbol) value {
	switch {
	case hidden != nil:
		c.log.Add(diag.BadSubscript, n.Span, "%s could be the variable over %s, or the %s on line %d", b.name, b.index.Name, hidden.kind.Noun, hidden.Span.Line).
			Note("use another letter for the variable")
	case !b.index.Numbered:
		c.log.Add(diag.BadSubscript, n.Span, "%s stands for a label of %s, which is no number", b.name, b.index.Name)
	default:
		k, _ := strconv.Atoi(b.label())
		return staticNumber(k)
	}
	return value{}
}

func (c *checker) use(s *symbol, n *syntax.Node) value {
	s.used = true
	if !c.fill(s) {
		return value{}
	}
	flat := c.locate(s, n)
	if flat == beyondEnd {
		at := lists.Map(c.env, func(b binding) string { return b.name + " = " + b.label() })
		c.log.Add(diag.BadSubscript, n.Span, "this is beyond the end of the index where %s", strings.Join(at, ", ")).
			Note("give that element a statement of its own, or guard the term, as in if(k > 1, I[k - 1], 0)")
	}
	if flat < 0 {
		return value{}
	}
	v := c.element(s, flat, n)
	s.uses |= v.uses
	if v.zero {
		return absent()
	}
	return v
}

// isDottedProduct holds for beta.S, in which the dot was meant as times.
func (c *checker) isDottedProduct(name string) bool {
	first, _, _ := strings.Cut(name, ".")
	return c.symbols[first] != nil && !slices.Contains([]string{"dfe", "endemic", "final", "peak", "peaktime"}, first)
}

// dotted spells a computed quantity such as endemic.I[child]. A claim knows only
// the coordinates of equilibria; a flag's formula may name others.
func (c *checker) dotted(n *syntax.Node) (string, bool) {
	dot := strings.LastIndex(n.Text, ".")
	place, name := n.Text[:dot], n.Text[dot+1:]
	s := c.symbols[name]
	if c.given == nil && (place != "dfe" && place != "endemic" || s == nil || s.kind != syntax.Compartments) {
		c.log.Add(diag.UnknownName, n.At, "%s is not known", n.Text).
			Note("the names with a dot are ngm.R0, and dfe.X and endemic.X for a compartment X")
		return "", false
	}
	if s == nil || len(n.Args) == 0 && c.given != nil {
		return writtenName(n), true
	}
	if !c.fill(s) {
		return "", false
	}
	flat := c.locate(s, n)
	if flat == beyondEnd {
		c.log.Add(diag.BadSubscript, n.Span, "this is beyond the end of the index")
	}
	if flat < 0 {
		return "", false
	}
	return place + "." + s.elementName(flat), true
}

// forbid reports a formula that depends on something it may not.
func (c *checker) forbid(n *syntax.Node, v value, banned usage, where string) bool {
	banned &= v.uses
	if banned == 0 {
		return false
	}
	banned &= -banned
	culprit := c.culprit(n, banned)
	text, s := c.log.Text(culprit.Span), c.symbols[culprit.Text]
	what := map[usage]string{usesParameter: "a parameter", usesState: "a compartment", usesTime: "the time", usesResult: "a computed result"}[banned]
	switch {
	case banned == usesMark:
		c.log.Add(diag.BadMark, culprit.Span, "new(...) marks a term of an equation, and cannot stand in %s", where).
			Note("a flow is marked by the arrow =>")
	case s != nil && s.kind != syntax.Compartments:
		c.log.Add(diag.NotAllowedHere, culprit.Span, "%s cannot use %s, which depends on %s", where, text, what).
			Note("%s is defined on line %d", s.Name, s.Span.Line)
	case culprit.Text == "R0" && s == nil:
		c.log.Add(diag.NotAllowedHere, culprit.Span, "R0 is computed from the model, so %s cannot use it", where).
			Note("to give it a value yourself, declare it: param R0 = 3")
	default:
		c.log.Add(diag.NotAllowedHere, culprit.Span, "%s cannot use %s, which is %s", where, text, what)
	}
	return true
}

// culprit is the first name in n that brings in the usage.
func (c *checker) culprit(n *syntax.Node, banned usage) *syntax.Node {
	found := n
	n.Walk(func(part *syntax.Node) bool {
		var uses usage
		switch s := c.symbols[part.Text]; {
		case part.Form == syntax.Call && s == nil:
			uses = map[string]usage{"new": usesMark, "hurwitz": usesResult}[part.Text]
		case part.Form != syntax.Name:
		case s != nil:
			uses = s.uses
		case part.Text == "t":
			uses = usesTime
		case part.Text == "R0" || strings.Contains(part.Text, "."):
			uses = usesResult
		}
		if uses&banned != 0 && found == n {
			found = part
		}
		return found == n && part.Form != syntax.Name
	})
	return found
}
