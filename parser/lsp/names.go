package lsp

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// name is something that a file declares, with every place where it stands.
type name struct {
	text        string
	typed       string // as its declaration spells it
	description string
	statement   *syntax.Statement
	places      []dsl.Span // the declaration first
}

// finder collects names from the syntax alone, so it works while a file has errors.
type finder struct {
	names                      []*name
	values, indices, scenarios map[string]*name
	sizes                      map[string]bool // lets that bound an index, and so may be subscripts
	statement                  *syntax.Statement
}

func findNames(file *syntax.File) []*name {
	f := finder{values: map[string]*name{}, indices: map[string]*name{}, scenarios: map[string]*name{}, sizes: map[string]bool{}}
	for _, f.statement = range file.Statements {
		f.declare()
	}
	for _, f.statement = range file.Statements {
		f.findUses()
	}
	return f.names
}

// token is the token of the current statement that covers a span.
func (f *finder) token(at dsl.Span) syntax.Token {
	tokens := f.statement.Tokens
	i, found := slices.BinarySearchFunc(tokens, at, func(t syntax.Token, at dsl.Span) int { return diag.Compare(t.Span, at) })
	if !found {
		return syntax.Token{}
	}
	return tokens[i]
}

func (f *finder) declare() {
	add := func(scope map[string]*name, text string, at dsl.Span, description string) {
		if scope[text] == nil {
			scope[text] = &name{text: text, typed: f.token(at).Raw, description: description, statement: f.statement, places: []dsl.Span{at}}
			f.names = append(f.names, scope[text])
		}
	}
	switch s := f.statement.Body.(type) {
	case *syntax.ScenarioStatement:
		add(f.scenarios, s.Name.Text, s.Name.Span, "")
	case *syntax.IndexStatement:
		add(f.indices, s.Items[0].Target.Text, s.Items[0].Target.At, s.Items[0].Description.Text)
		for _, label := range s.Labels {
			label.Walk(func(n *syntax.Node) bool {
				f.sizes[n.Text] = f.sizes[n.Text] || label.Form == syntax.Interval
				return true
			})
		}
	case *syntax.Statement:
		for _, item := range s.Items {
			if s.Kind.Noun != "" {
				add(f.values, item.Target.Text, item.Target.At, item.Description.Text)
			}
		}
	}
}

func (n *name) standsAt(span dsl.Span) {
	if n != nil && span != n.places[0] {
		n.places = append(n.places, span)
	}
}

func (f *finder) findUses() {
	s := f.statement
	for _, t := range s.Tokens {
		if s.Broken && t.Kind == syntax.Word {
			f.values[t.Text].standsAt(t.Span)
		}
	}
	if claim, ok := s.Body.(*syntax.ClaimStatement); ok {
		f.scenarios[claim.Scenario.Text].standsAt(claim.Scenario.Span)
	}
	for _, root := range s.Nodes {
		if s.Kind != syntax.Index || root.Form == syntax.Interval {
			f.walk(root, false)
		}
	}
}

func (f *finder) walk(n *syntax.Node, inSubscript bool) {
	args := n.Args
	switch {
	case n.Form == syntax.Binder:
		f.indices[n.Text].standsAt(n.At)
		return
	case n.Form == syntax.Call && (len(n.Args) != 2 || f.values[n.Text] == nil):
		args = args[1:] // a function, whatever else has its name
	case n.Form != syntax.Name:
	case inSubscript && f.indices[n.Text] != nil:
		f.indices[n.Text].standsAt(n.At)
	case inSubscript && !f.sizes[n.Text]:
	case strings.HasPrefix(n.Text, "dfe."), strings.HasPrefix(n.Text, "endemic."):
		place, compartment, _ := strings.Cut(n.Text, ".")
		at := n.At
		at.Column += utf8.RuneCountInString(place) + 1
		f.values[compartment].standsAt(at)
	case f.values[n.Text] == nil && strings.HasPrefix(n.Text, "d") && f.isOverDt(n):
		at := n.At
		at.Column++
		f.values[n.Text[1:]].standsAt(at)
	default:
		f.values[n.Text].standsAt(n.At)
	}
	for _, arg := range args {
		f.walk(arg, inSubscript || n.Form == syntax.Name)
	}
}

// isOverDt holds for the dI of dI/dt.
func (f *finder) isOverDt(n *syntax.Node) bool {
	tokens := f.statement.Tokens
	i, _ := slices.BinarySearchFunc(tokens, diag.After(n.Span), func(t syntax.Token, at dsl.Span) int { return diag.Compare(t.Span, at) })
	return i+1 < len(tokens) && tokens[i].Is("/") && tokens[i+1].Is("dt")
}

// nameAt is the name under the cursor, and where it stands there.
func (d *document) nameAt(point dsl.Span) (*name, dsl.Span) {
	for _, n := range d.names {
		if i := slices.IndexFunc(n.places, func(place dsl.Span) bool { return touches(place, point) }); i >= 0 {
			return n, n.places[i]
		}
	}
	return nil, dsl.Span{}
}
