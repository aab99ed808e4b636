package check

import (
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// spend counts work, and refuses the model once there has been too much.
func (c *checker) spend(steps int, span dsl.Span) bool {
	c.lastSpan = span
	if c.steps += steps; c.steps > diag.MaxSteps {
		c.refuse(span, "expanding the indices takes more than the limit of %d operations", diag.MaxSteps).
			Note("nest the sums so that each holds only what depends on its variable, and give sparse couplings as a matrix with zeros")
	}
	return !c.stopped
}

// freeVariables adds the variables in the subscripts of a statement's target.
func (c *checker) freeVariables(variables []binding, s *symbol, target *syntax.Node) ([]binding, bool) {
	if !c.fits(s, target) {
		return nil, false
	}
	ok := true
	add := func(n *syntax.Node, over *index) {
		if !slices.ContainsFunc(variables, func(b binding) bool { return b.name == n.Text }) {
			variables = append(variables, binding{name: n.Text, index: over})
			ok = ok && c.isUnambiguous(n, over)
		}
	}
	for d, subscript := range target.Args {
		dim := s.dims[d]
		if subscript.Form == syntax.Binder {
			b, valid := c.binder(subscript)
			if !valid {
				return nil, false
			}
			add(subscript.Args[0], b.index)
			continue
		}
		subscript.Walk(func(n *syntax.Node) bool {
			name, _, _ := strings.Cut(n.Text, "#")
			switch {
			case !n.IsWord() || dim.has(n.Text) || c.sizes[n.Text]:
			case c.indices[name] != nil:
				add(n, c.indices[name])
			case looksLikeVariable(name) && !dim.resembles(name):
				add(n, dim)
			}
			return n.Form != syntax.Name
		})
	}
	return variables, ok
}

// resembles holds for g4 among the labels g1, g2 and g3.
func (x *index) resembles(name string) bool {
	stem := strings.TrimRight(name, "0123456789")
	return stem != name && slices.ContainsFunc(x.Labels, func(label string) bool {
		return label != stem && strings.TrimRight(label, "0123456789") == stem
	})
}

// isUnambiguous refuses I[n] where the parameter n could be meant as the subscript.
func (c *checker) isUnambiguous(n *syntax.Node, over *index) bool {
	s := c.symbols[n.Text]
	if s == nil || !over.Numbered || len(s.items) == 0 || s.items[0].Value == nil || !over.has(s.items[0].Value.Text) {
		return true
	}
	c.log.Add(diag.BadSubscript, n.Span, "%s could be a variable over %s, or the %s on line %d", n.Text, over.Name, s.kind.Noun, s.Span.Line).
		Note("use another letter for a variable; the end of the index is [last]")
	return false
}

func (c *checker) binder(n *syntax.Node) (binding, bool) {
	x := c.indexNamed(n.Text, n.At)
	switch variable := n.Args[0]; {
	case x == nil:
	case !variable.IsWord():
		c.log.Add(diag.BadSubscript, variable.Span, `a variable comes before "in"`)
	case c.bound(variable) != nil:
		c.log.Add(diag.BadSubscript, variable.Span, "the variable %s is already in use here", variable.Text).Note("choose another letter")
	default:
		return binding{name: variable.Text, index: x}, true
	}
	return binding{}, false
}

// each calls visit with the variables at every combination of their labels,
// but for those where a sparse matrix makes body zero. It stops when visit
// returns false.
func (c *checker) each(variables []binding, body *syntax.Node, visit func() bool) bool {
	if len(variables) == 0 {
		return visit()
	}
	depth := len(c.env)
	positions, sparse := c.support(body, variables[0])
	c.env = append(c.env, variables[0])
	defer func() { c.env = c.env[:depth] }()
	n := len(variables[0].index.Labels)
	if sparse {
		n = len(positions)
		c.skips++
	}
	start, skips, cheapest := c.steps, c.skips, diag.MaxSteps
	for i := range n {
		if c.env[depth].position = i; sparse {
			c.env[depth].position = positions[i]
		}
		before := c.steps
		if c.stopped || !c.each(variables[1:], body, visit) {
			return false
		}
		// A dense loop that is bound to pass the limit is refused early.
		cheapest = min(cheapest, c.steps-before)
		if ahead := cheapest * (n - i - 1); i >= 2 && c.skips == skips && c.steps-start > diag.MaxSteps/50 && ahead > diag.MaxSteps {
			return c.spend(ahead, c.lastSpan)
		}
	}
	return true
}

// support lists the positions of a variable outside which n is sure to be
// zero. It is what makes a sum cost as its non-zero couplings do.
func (c *checker) support(n *syntax.Node, variable binding) (positions []int, sparse bool) {
	switch {
	case n == nil:
	case n.Form == syntax.Name:
		return c.nonZeros(n, variable)
	case n.Form == syntax.Unary && n.Text == "-", n.IsBinary("/"):
		return c.support(n.Args[0], variable)
	case n.IsCall("sum", "new"):
		return c.support(n.Args[len(n.Args)-1], variable)
	case n.IsBinary("*"):
		if positions, sparse = c.support(n.Args[0], variable); sparse {
			return positions, true
		}
		return c.support(n.Args[1], variable)
	case n.IsBinary("+", "-"):
		if right, sparse := c.support(n.Args[1], variable); sparse {
			left, sparse := c.support(n.Args[0], variable)
			return slices.Compact(slices.Sorted(slices.Values(slices.Concat(left, right)))), sparse
		}
	}
	return nil, false
}

func (c *checker) nonZeros(n *syntax.Node, variable binding) ([]int, bool) {
	s := c.symbols[n.Text]
	if s == nil || len(n.Args) < 2 || !c.fill(s) || s.lines == nil || len(n.Args) != len(s.dims) {
		return nil, false
	}
	along, start := -1, 0
	for d, subscript := range n.Args {
		start *= len(s.dims[d].Labels)
		if b := c.bound(subscript); b != nil && b.index == s.dims[d] {
			start += b.position
		} else if along < 0 && subscript.IsWord() && subscript.Text == variable.name && s.dims[d] == variable.index {
			along = d
		} else {
			return nil, false
		}
	}
	if along < 0 {
		return nil, false
	}
	s.used = true
	return s.lines[along][start], true
}

// indexLines records, for each line of a sparse matrix, where it has elements.
func (s *symbol) indexLines(flats []int) {
	s.lines = make([]map[int][]int, len(s.dims))
	stride := 1
	for d, dim := range slices.Backward(s.dims) {
		s.lines[d] = map[int][]int{}
		for _, flat := range flats {
			at := flat / stride % len(dim.Labels)
			s.lines[d][flat-at*stride] = append(s.lines[d][flat-at*stride], at)
		}
		stride *= len(dim.Labels)
	}
}

// wholeTarget reads a bare family name as all its elements, and the two ages
// of C[age, age] as independent.
func (c *checker) wholeTarget(s *symbol, target *syntax.Node) *syntax.Node {
	whole := *target
	whole.Args = slices.Clone(target.Args)
	if len(whole.Args) == 0 {
		for _, dim := range s.dims {
			whole.Args = append(whole.Args, &syntax.Node{Form: syntax.Name, Text: dim.Name, Span: target.Span, At: target.At})
		}
	}
	uses := map[string]int{}
	for _, n := range whole.Args {
		if n.IsWord() && c.indices[n.Text] != nil {
			uses[n.Text]++
		}
	}
	for d, n := range whole.Args {
		if n.IsWord() && uses[n.Text] > 1 {
			distinct := *n
			distinct.Text += "#" + strconv.Itoa(d)
			whole.Args[d] = &distinct
		}
	}
	return &whole
}

// sharing remembers the values of a piece of a formula that does not depend on
// all the variables around it, so that each is built once.
type sharing struct {
	variables []int // places in the environment
	values    map[int]value
}

func (c *checker) share(n *syntax.Node, build func(*syntax.Node) value) value {
	if len(c.env) == 0 || len(c.env) > diag.MaxDimensions {
		return build(n)
	}
	memo := c.shared[n]
	if memo == nil {
		memo = c.sharingOf(n)
	}
	if len(memo.variables) == len(c.env) || len(memo.variables) > 3 {
		return build(n)
	}
	key := 0
	for _, i := range memo.variables {
		key = key*len(c.env[i].index.Labels) + c.env[i].position
	}
	v, known := memo.values[key]
	if !known {
		v = build(n)
		if memo.values == nil {
			memo.values = map[int]value{}
		}
		memo.values[key] = v
	}
	return v
}

func (c *checker) sharingOf(n *syntax.Node) *sharing {
	if memo := c.shared[n]; memo != nil {
		return memo
	}
	memo := &sharing{}
	if n.Form == syntax.Binary {
		both := slices.Concat(c.sharingOf(n.Args[0]).variables, c.sharingOf(n.Args[1]).variables)
		memo.variables = slices.Compact(slices.Sorted(slices.Values(both)))
	} else {
		for i, b := range c.env {
			if mentions(n, b.name) {
				memo.variables = append(memo.variables, i)
			}
		}
	}
	c.shared[n] = memo
	return memo
}
