package check

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// binding is an index variable at one position of its index.
type binding struct {
	name     string
	index    *index
	position int
}

func (b *binding) label() string { return b.index.Labels[b.position] }

// bound is the variable that n names, or nil.
func (c *checker) bound(n *syntax.Node) *binding {
	if n.Form == syntax.Binder {
		n = n.Args[0]
	}
	if n.IsWord() {
		for i := range c.env {
			if c.env[i].name == n.Text {
				return &c.env[i]
			}
		}
	}
	return nil
}

// looksLikeVariable keeps a misspelt label from being read as "every label":
// a variable that is not introduced with "in" has one or two letters.
func looksLikeVariable(name string) bool {
	return utf8.RuneCountInString(strings.TrimRight(name, "0123456789")) <= 2 && !strings.HasPrefix(name, `"`)
}

// The positions that are none.
const (
	beyondEnd = -1 // a step such as k + 1 has left the index
	reported  = -2
)

// fits reports whether n has as many subscripts as s has indices.
func (c *checker) fits(s *symbol, n *syntax.Node) bool {
	switch {
	case len(n.Args) == len(s.dims):
		return true
	case len(s.dims) == 0 && len(n.Args) == 1 && n.Args[0].Form == syntax.Binary && !mentions(n.Args[0], "t") && !n.Bracketed && !c.bindsTighter(n.Span) && c.allDeclared(n.Args[0]):
		c.log.Add(diag.Bracket, n.Span, "square brackets hold subscripts, and %s has none", s.Name).
			Replace(diag.Between(n.At, n.Args[0].Span), "*(").Replace(diag.Join(diag.After(n.Args[0].Span), n.Span), ")")
	case len(s.dims) == 0:
		entry := c.log.Add(diag.BadSubscript, n.Span, "%s is declared without an index", s.Name)
		if len(n.Args) == 1 && !n.Bracketed && (c.bound(n.Args[0]) != nil || n.Args[0].Text == "t") {
			entry.Replace(n.Span, c.log.Text(n.At))
		}
	default:
		entry := c.log.Add(diag.BadSubscript, n.Span, "%s takes %s: it is declared as %s", s.Name, count(len(s.dims), "subscript"), s.heading())
		if variables := c.variablesFor(s); len(n.Args) == 0 && variables != nil && s.kind == syntax.Param {
			entry.Replace(diag.After(n.At), "["+strings.Join(variables, ", ")+"]")
		} else if len(n.Args) == 0 && variables != nil {
			entry.Note("this statement's element is %s, and the total is a sum, as in sum(i in %s, ...)", dsl.ElementName(s.Name, variables...), s.dims[0].Name)
		} else if len(n.Args) == 0 && len(s.dims) == 1 {
			entry.Note("one element is %s, and the total is sum(i in %s, %s[i])", s.elementName(0), s.dims[0].Name, s.Name)
		}
	}
	return false
}

// variablesFor is the one bound variable for each of the indices, or nil.
func (c *checker) variablesFor(s *symbol) (names []string) {
	for d, dim := range s.dims {
		for _, b := range c.env {
			if b.index == dim {
				names = append(names, b.name)
			}
		}
		if len(names) != d+1 {
			return nil
		}
	}
	return names
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// locate is the flat position of the element that n names, beyondEnd or reported.
func (c *checker) locate(s *symbol, n *syntax.Node) int {
	if !c.fits(s, n) {
		return reported
	}
	flat := 0
	for d, subscript := range n.Args {
		at := c.position(s, subscript, s.dims[d])
		if at < 0 {
			return at
		}
		flat = flat*len(s.dims[d].Labels) + at
	}
	return flat
}

func (c *checker) position(s *symbol, n *syntax.Node, dim *index) int {
	if b := c.bound(n); b != nil {
		return c.translate(s, n, b, dim)
	}
	if n.IsWord() && !c.sizes[n.Text] || n.Form == syntax.Literal && dim.has(n.Text) {
		return c.labelPosition(n, dim)
	}
	if n.IsBinary("-") && n.Args[0].Form == syntax.Literal && dim.has(dsl.Quote(n.Args[0].Text+"-"+n.Args[1].Text)) { // 0-4 without its quotes
		return dim.positions[dsl.Quote(n.Args[0].Text+"-"+n.Args[1].Text)]
	}
	if b, step, ok := c.step(n); ok && b.index == dim {
		if at := b.position + step; at >= 0 && at < len(dim.Labels) {
			return at
		}
		return beyondEnd
	}
	k, ok := c.wholeNumber(n)
	if at, found := dim.positions[strconv.Itoa(k)]; ok && found {
		return at
	}
	if ok && slices.ContainsFunc(c.env, func(b binding) bool { return mentions(n, b.name) }) {
		return beyondEnd
	}
	if ok {
		c.log.Add(diag.BadSubscript, n.Span, "the index %s has no label %d", dim.Name, k).Note("its labels are %s", summary(dim.Labels))
	}
	return reported
}

// step reads k + 1 or k - 1, which moves along the labels in their order.
func (c *checker) step(n *syntax.Node) (b *binding, step int, ok bool) {
	if !n.IsBinary("+", "-") || n.Args[1].Form != syntax.Literal {
		return nil, 0, false
	}
	step, err := strconv.Atoi(n.Text + n.Args[1].Text)
	b = c.bound(n.Args[0])
	return b, step, err == nil && b != nil && max(step, -step) <= diag.MaxLabels
}

// translate lets a variable of one index stand in another that has all its labels.
func (c *checker) translate(s *symbol, n *syntax.Node, b *binding, dim *index) int {
	if b.index == dim {
		return b.position
	}
	if !b.index.isPartOf(dim) {
		c.log.Add(diag.BadSubscript, n.Span, "%s runs over %s, but this subscript is for %s", b.name, b.index.Name, dim.Name).
			Note("%s is declared as %s", s.Name, s.heading())
		return reported
	}
	if slices.Contains(s.dims, b.index) {
		c.log.Add(diag.Misleading, n.Span, "%s runs over %s, but this subscript is for %s", b.name, b.index.Name, dim.Name).
			Note("%s is declared as %s; are the subscripts swapped?", s.Name, s.heading())
	}
	return dim.positions[b.label()]
}

func (c *checker) labelPosition(n *syntax.Node, dim *index) int {
	if at, found := dim.positions[n.Text]; found {
		return at
	}
	switch near, sure := diag.Slip(n.Text, dim.Labels[:min(len(dim.Labels), 1000)]); {
	case n.Text == "first":
		return 0
	case n.Text == "last":
		return len(dim.Labels) - 1
	case c.doubtful[n.Text]:
	case sure && !dim.Numbered && !strings.HasPrefix(near, `"`):
		c.log.Add(diag.BadSubscript, n.Span, "the index %s has no label %s; did you mean %s?", dim.Name, n.Text, near).Replace(n.At, near)
	case looksLikeVariable(n.Text) || n.Text == dim.Name:
		c.log.Add(diag.BadSubscript, n.Span, "%s is neither a label of %s nor a variable of this statement", n.Text, dim.Name).
			Note("to add over the index, write sum(%s in %s, ...); its labels are %s", n.Text, dim.Name, summary(dim.Labels))
	default:
		c.log.Add(diag.BadSubscript, n.Span, "the index %s has no label %s", dim.Name, n.Text).
			Note("its labels are %s; for a variable, write [%s in %s]", summary(dim.Labels), n.Text, dim.Name)
	}
	return reported
}

// allDeclared tells beta[S + I], which groups, from S[k + 1].
func (c *checker) allDeclared(n *syntax.Node) bool {
	all := true
	n.Walk(func(part *syntax.Node) bool {
		all = all && (part.Form != syntax.Name || c.symbols[part.Text] != nil || isFunction(part.Text))
		return part.Form != syntax.Name
	})
	return all
}
