package check

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

type index struct {
	dsl.Index
	positions map[string]int
	within    map[*index]bool // whether all its labels are another's too
	foreign   []string        // what the first data file with labels of its own called the labels, in order
}

func (c *checker) addIndex(declared dsl.Index) *index {
	x := &index{Index: declared, positions: make(map[string]int, len(declared.Labels)), within: map[*index]bool{}}
	for i, label := range x.Labels {
		x.positions[label] = i
	}
	c.indices[x.Name], c.ordered = x, append(c.ordered, x)
	return x
}

func (x *index) has(label string) bool {
	_, found := x.positions[label]
	return found
}

func (x *index) isPartOf(whole *index) bool {
	part, known := x.within[whole]
	if !known {
		part = lists.All(x.Labels, func(label string) bool { return whole.has(label) })
		x.within[whole] = part
	}
	return part
}

func (c *checker) defineIndices() {
	for _, s := range bodies[*syntax.IndexStatement](c, syntax.Index) {
		name := s.Items[0].Target.Text
		if earlier := c.indices[name]; earlier != nil {
			c.log.Add(diag.Duplicate, s.Items[0].Target.Span, "the index %s is already declared, on line %d", name, earlier.Span.Line)
			continue
		}
		labels, ok := c.labels(s.Labels)
		if !ok {
			c.doubtful[name] = true
			continue
		}
		numbered := !slices.ContainsFunc(labels, func(label string) bool { _, err := strconv.Atoi(label); return err != nil })
		x := c.addIndex(dsl.Index{Declaration: declaration(s.Items[0]), Labels: labels, Numbered: numbered})
		c.model.Indices = append(c.model.Indices, x.Index)
	}
}

func (c *checker) labels(nodes []*syntax.Node) (labels []string, ok bool) {
	seen := map[string]bool{}
	for _, n := range nodes {
		more, ok := c.labelsOf(n)
		if !ok || !c.spend(len(more), n.Span) {
			return nil, false
		}
		for _, label := range more {
			if seen[label] {
				c.log.Add(diag.BadIndex, n.Span, "the label %s occurs twice", label)
				return nil, false
			}
			seen[label] = true
		}
		if labels = append(labels, more...); len(labels) > diag.MaxLabels {
			c.refuse(n.Span, "the index has more than the limit of %d labels", diag.MaxLabels)
			return nil, false
		}
	}
	return labels, true
}

func (c *checker) labelsOf(n *syntax.Node) ([]string, bool) {
	switch {
	case n.Text == `""`:
		c.log.Add(diag.BadIndex, n.Span, "a label cannot be empty")
		return nil, false
	case n.IsWord():
		return []string{n.Text}, true
	case n.Form == syntax.Literal:
		k, ok := c.wholeNumber(n)
		return []string{strconv.Itoa(k)}, ok
	case n.Form != syntax.Interval:
		c.log.Add(diag.BadIndex, n.Span, "a label is a name, a whole number or a text in quotes").
			Note(`write an age band as "0-4", and a run of numbers as 1..16`)
		return nil, false
	}
	n.Walk(func(part *syntax.Node) bool {
		c.sizes[part.Text] = part.Form == syntax.Name
		return true
	})
	from, okFrom := c.wholeNumber(n.Args[0])
	to, okTo := c.wholeNumber(n.Args[1])
	switch {
	case !okFrom || !okTo:
		return nil, false
	case from < 0 || to < from:
		c.log.Add(diag.BadIndex, n.Span, "an index counts upwards, from 0 or more")
		return nil, false
	case to-from >= diag.MaxLabels:
		c.refuse(n.Span, "the index has more than the limit of %d labels", diag.MaxLabels)
		return nil, false
	}
	labels := make([]string, to-from+1)
	for i := range labels {
		labels[i] = strconv.Itoa(from + i)
	}
	return labels, true
}

func (c *checker) wholeNumber(n *syntax.Node) (int, bool) {
	v := c.formula(n)
	switch {
	case v.failed():
	case v.uses != 0:
		c.log.Add(diag.BadIndex, n.Span, "this must be a fixed whole number").
			Note("a parameter can change while the model's size cannot: name a size with let, as in let n = 4")
	case v.number != math.Trunc(v.number):
		c.log.Add(diag.BadIndex, n.Span, "%s is not a whole number", v.expr)
	case math.Abs(v.number) > 1e15:
		c.refuse(n.Span, "this number is past the limit of 1e15 for a label")
	default:
		return int(v.number), true
	}
	return 0, false
}

// indexNamed reports an index that is not declared.
func (c *checker) indexNamed(name string, span dsl.Span) *index {
	x := c.indices[name]
	if x != nil || c.doubtful[name] {
		return x
	}
	names := lists.Map(c.ordered, func(other *index) string { return other.Name })
	if entry := c.log.Add(diag.UnknownName, span, "there is no index %s", name); !offer(entry, span, name, names) {
		entry.Note("declare it: index %s = 1..3", name)
	}
	return nil
}

// shape finds a symbol's indices, and reports whether it is usable.
func (c *checker) shape(s *symbol) bool {
	if s.shaped != waiting {
		return s.shaped == finished && !s.broken
	}
	s.shaped = running
	defer func() { s.shaped = finished }()
	subscripts := s.items[0].Target.Args
	if len(subscripts) > diag.MaxDimensions {
		c.refuse(s.items[0].Target.Span, "%s has more than the limit of %d indices", s.Name, diag.MaxDimensions)
		s.broken = true
		return false
	}
	for d, subscript := range subscripts {
		dim := c.dimension(s, d)
		if dim == nil {
			c.missDimension(s, subscript)
			s.broken = true
			return false
		}
		s.dims = append(s.dims, dim)
	}
	return true
}

func (c *checker) missDimension(s *symbol, subscript *syntax.Node) {
	switch {
	case subscript.Form == syntax.Binder:
		c.indexNamed(subscript.Text, subscript.At)
	case subscript.IsWord() && (s.kind == syntax.Compartments || !looksLikeVariable(subscript.Text)):
		c.indexNamed(subscript.Text, subscript.At)
	case s.kind == syntax.Compartments:
		c.log.Add(diag.BadSubscript, subscript.Span, "a compartment is declared with the names of indices").
			Note("write: index stage = 1..3, and then: compartments %s[stage]", s.Name)
	case c.log.Errors() == 0 || len(c.doubtful) == 0:
		text := c.log.Text(subscript.Span)
		c.log.Add(diag.BadSubscript, subscript.Span, "cannot tell which index %s belongs to", text).
			Note("name the index, as in %s[age] or %s[a in age]", s.Name, s.Name)
	}
}

// dimension works out a symbol's index at one place: from its name there, from
// how the variable there is used, or from the label there.
func (c *checker) dimension(s *symbol, d int) *index {
	var found *index
	for _, item := range s.items {
		if d >= len(item.Target.Args) {
			continue
		}
		var x *index
		switch n := item.Target.Args[d]; {
		case n.Form == syntax.Binder, n.IsWord() && c.indices[n.Text] != nil:
			x = c.indices[n.Text]
		case s.kind == syntax.Compartments:
		case n.IsWord():
			x = c.indexOfVariable(n.Text, item.Value)
		}
		if x != nil && (found == nil || found.isPartOf(x)) {
			found = x
		}
	}
	if found != nil || s.kind == syntax.Compartments {
		return found
	}
	n := s.items[0].Target.Args[d]
	if i := slices.IndexFunc(c.ordered, func(x *index) bool { return x.has(n.Text) }); i >= 0 {
		if !slices.ContainsFunc(c.ordered[i+1:], func(x *index) bool { return x.has(n.Text) && !x.isPartOf(c.ordered[i]) }) {
			return c.ordered[i]
		}
	}
	if !n.IsWord() || !looksLikeVariable(n.Text) {
		return nil
	}
	if len(c.ordered) == 1 {
		return c.ordered[0]
	}
	return c.indexFromUses(s, d)
}

// indexFromUses is the index of a variable that some statement puts in a symbol's subscript.
func (c *checker) indexFromUses(s *symbol, d int) (found *index) {
	for _, statement := range c.statements {
		whole := &syntax.Node{Form: syntax.List, Args: statement.Nodes}
		whole.Walk(func(n *syntax.Node) bool {
			if found == nil && n.Form == syntax.Name && n.Text == s.Name && d < len(n.Args) && n.Args[d].IsWord() {
				found = c.indexOfVariable(n.Args[d].Text, whole)
			}
			return found == nil
		})
	}
	return found
}

// indexOfVariable is the index of the first subscript in body that uses the variable.
func (c *checker) indexOfVariable(variable string, body *syntax.Node) (found *index) {
	body.Walk(func(n *syntax.Node) bool {
		if found == nil && n.Form == syntax.Binder && n.Args[0].Text == variable {
			found = c.indices[n.Text]
		}
		if s := c.symbols[n.Text]; found == nil && n.Form == syntax.Name && s != nil {
			for d, subscript := range n.Args {
				if found == nil && mentions(subscript, variable) && c.shape(s) && d < len(s.dims) {
					found = s.dims[d]
				}
			}
		}
		return found == nil
	})
	return found
}

func mentions(n *syntax.Node, word string) (found bool) {
	n.Walk(func(part *syntax.Node) bool {
		found = found || part.IsWord() && part.Text == word
		return !found
	})
	return found
}
