// Package check turns parsed statements into a model: it resolves names,
// expands indices, and reports what is wrong or doubtful.
package check

import (
	"io"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// Options are what checking needs from outside the file.
type Options struct {
	Open func(path string) (io.ReadCloser, error) // a data file, by the path written
	Keep []string                                 // texts that name elements which must stay parameters

	Values     []string // tables whose values go before the file's
	OpenValues func(path string) (io.ReadCloser, error)
}

type checker struct {
	Options
	log        *diag.Log
	model      *dsl.Model
	statements []*syntax.Statement

	symbols  map[string]*symbol
	declared []*symbol // in the file's order
	indices  map[string]*index
	ordered  []*index
	doubtful map[string]bool // names that a broken statement may have declared
	sizes    map[string]bool // lets that bound an index, and so may be subscripts
	given    map[string]*dsl.Expr
	tabled   map[string]*row // the rows that are in use, by name
	starts   []syntax.Item   // of init lines and tables

	env      []binding
	defining []*element
	shared   map[*syntax.Node]*sharing
	literals map[string]value
	skips    int      // how often the zeros of a matrix have shortened a loop
	lastSpan dsl.Span // where the last step was spent
	steps    int
	elements int
	stopped  bool // a limit was passed
	lenient  bool // there is no model, and every name is a bare symbol

	equationOf   []source // by compartment
	equationRead []progress
	flowsRead    progress
	depth        int // of equations that are being read for others
	unmarked     func(*dsl.Expr) *dsl.Expr
	initial      []start // by compartment
	starting     []int
	inlined      map[*dsl.Expr]*dsl.Expr
}

func newChecker(log *diag.Log, m *dsl.Model) *checker {
	return &checker{
		log: log, model: m,
		symbols: map[string]*symbol{}, indices: map[string]*index{},
		doubtful: map[string]bool{}, sizes: map[string]bool{},
		shared: map[*syntax.Node]*sharing{}, literals: map[string]value{},
		inlined: map[*dsl.Expr]*dsl.Expr{},
	}
}

// Model checks a file. The result is complete only if the log has no errors.
func Model(log *diag.Log, file *syntax.File, options Options) *dsl.Model {
	c := newChecker(log, &dsl.Model{File: log.File})
	c.Options = options
	for _, s := range file.Statements {
		if s.Broken {
			c.doubt(s)
		} else {
			c.statements = append(c.statements, s)
		}
	}
	c.starts = c.items(syntax.Init)
	// A kind of statement has a pass, after those that define what it refers to.
	for _, pass := range []func(){
		c.title, c.declare, c.valueTables, c.declareControls,
		c.defineIndices, c.listCompartments, c.defineNames, c.describeFromTables,
		c.controls, c.objective, c.limits,
		c.dynamics, c.infected, c.assumptions,
		c.initialValues, c.diseaseFree,
		c.scenarios, c.events, c.periodLine, c.noise, c.reactions, c.claims, c.observations, c.titleGroups,
	} {
		if pass(); c.halted() {
			return c.model
		}
	}
	if log.Errors() == 0 {
		c.writeIndexForm()
		c.warn()
	}
	return c.model
}

func (c *checker) halted() bool { return c.stopped || c.log.Full() }

// refuse reports a limit, past which nothing more is checked.
func (c *checker) refuse(span dsl.Span, format string, args ...any) *diag.Entry {
	if c.stopped {
		return &diag.Entry{}
	}
	c.stopped = true
	return c.log.Add(diag.Limit, span, format, args...)
}

// doubt keeps one mistake from being reported again at each use of the names
// that its statement was to declare.
func (c *checker) doubt(s *syntax.Statement) {
	for _, t := range s.Tokens {
		if t.Kind == syntax.Word && (s.Kind == syntax.Unknown || s.Kind.Noun != "") {
			c.doubtful[t.Text] = true
		}
	}
}

// all lists the statements of some kinds, in the file's order.
func (c *checker) all(kinds ...*syntax.Kind) []*syntax.Statement {
	return slices.DeleteFunc(slices.Clone(c.statements), func(s *syntax.Statement) bool { return !s.Kind.Is(kinds...) })
}

// bodies is like all, for kinds whose shape has the body B.
func bodies[B syntax.Body](c *checker, kinds ...*syntax.Kind) (list []B) {
	for _, s := range c.all(kinds...) {
		list = append(list, s.Body.(B))
	}
	return list
}

func (c *checker) flows() []*syntax.FlowStatement {
	return bodies[*syntax.FlowStatement](c, syntax.Flow)
}

func (c *checker) items(kind *syntax.Kind) []syntax.Item {
	var items []syntax.Item
	for _, s := range c.all(kind) {
		items = append(items, s.Items...)
	}
	return items
}

func (c *checker) title() {
	c.model.Title, c.model.TimeUnit = c.onlyText(syntax.Model, "a title"), c.onlyText(syntax.Time, "a unit of time")
}

// onlyText is that of a statement which a file may have once.
func (c *checker) onlyText(kind *syntax.Kind, what string) string {
	all := bodies[*syntax.TextStatement](c, kind)
	if len(all) == 0 {
		return ""
	}
	for _, s := range all[1:] {
		c.log.Add(diag.Duplicate, s.Span, "the model already has %s, on line %d", what, all[0].Span.Line).Note("a file holds one model")
	}
	return all[0].Quoted.Text
}
