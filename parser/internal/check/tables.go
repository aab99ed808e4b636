package check

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// row is an entry of a table of parameters.
type row struct {
	table.Parameter
	from   *valueTable
	target *syntax.Node
	value  *syntax.Node // nil if there is none
	taken  bool
	wanted bool // its parameter is to get its value from here
}

// valueTable is a table of a values line, or of Options.Values.
type valueTable struct {
	path     string
	span     dsl.Span
	override bool // its values go before the file's
	rows     []*row
	mistakes []string
	doubts   []string
}

func (r *row) place() string { return fmt.Sprintf("%s:%d", r.from.path, r.Line) }

func (r *row) fail(format string, args ...any) {
	r.from.mistakes = append(r.from.mistakes, r.place()+": "+fmt.Sprintf(format, args...))
}

// valueTables declares the names that the model takes from tables, and gives
// values to those that lack one. Rows that the model has no use for are left out.
func (c *checker) valueTables() {
	var tables []*valueTable
	for _, s := range bodies[*syntax.TextStatement](c, syntax.Values) {
		tables = append(tables, c.readValues(&valueTable{path: s.Quoted.Text, span: s.Quoted.Span}, c.Open))
	}
	for _, path := range c.Values {
		tables = append(tables, c.readValues(&valueTable{path: path, override: true}, c.OpenValues))
	}
	if tables == nil {
		return
	}
	mentioned := c.mentionedNames()
	c.tabled = map[string]*row{}
	for _, t := range tables {
		c.matchSymbols(t, mentioned)
		for more := true; more; { // a value may call for a row above it
			more = false
			for _, r := range t.rows {
				if !r.taken && (mentioned[r.target.Text] || c.symbols[r.target.Text] != nil) {
					r.taken, more = true, true
					c.takeRow(r, mentioned)
				}
			}
		}
	}
	for _, t := range tables {
		c.reportTable(t, mentioned)
	}
}

func (c *checker) readValues(t *valueTable, open func(string) (io.ReadCloser, error)) *valueTable {
	var entries []table.Parameter
	err := readFile(open, t.path, func(input io.Reader) (err error) {
		entries, t.doubts, err = table.ReadParameters(t.path, input)
		return err
	})
	if err != nil {
		t.mistakes = append(t.mistakes, err.Error())
	}
	for _, entry := range entries {
		if target := cellFormula(entry.Symbol, t.span); target != nil && target.Form == syntax.Name {
			t.rows = append(t.rows, &row{Parameter: entry, from: t, target: target})
		}
	}
	return t
}

// cellFormula reads a text as if it had been typed where its table is named. It is nil if the text is no formula.
func cellFormula(text string, at dsl.Span) *syntax.Node {
	log := &diag.Log{}
	parsed := syntax.ParseBare(log, syntax.BareFormula, text)
	if log.Errors() > 0 {
		return nil
	}
	parsed.Nodes[0].Walk(func(n *syntax.Node) bool {
		n.Span, n.At = at, at
		return true
	})
	return parsed.Nodes[0]
}

// takeRow uses a row that the model has a name for.
func (c *checker) takeRow(r *row, mentioned map[string]bool) {
	name, s := writtenName(r.target), c.symbols[r.target.Text]
	earlier := c.tabled[name]
	if earlier != nil && r.Value == "" && r.Err == nil {
		return
	}
	if earlier != nil && earlier.Value != "" && (earlier.from == r.from || !r.from.override) {
		if earlier.Value != r.Value {
			r.fail("%s already has a value, at %s", name, earlier.place())
		}
		return
	}
	if c.tabled[name] = r; earlier != nil {
		r.target = earlier.target
	}
	if s == nil {
		c.declareItem(syntax.Param, syntax.Item{Target: r.target})
		if s = c.symbols[r.target.Text]; s == nil {
			return
		}
	}
	if r.target.IsWord() {
		s.Description = cmp.Or(s.Description, r.Description)
	}
	same := func(other syntax.Item) bool {
		if other.Target.Span == r.from.span { // it is a row's, and c.tabled finds those sooner
			return other.Target == r.target
		}
		return r.target.IsWord() && other.Target.Text == name || writtenName(other.Target) == name
	}
	list := &s.items
	if s.kind == syntax.Compartments {
		list = &c.starts
	}
	valued := slices.ContainsFunc(*list, func(other syntax.Item) bool {
		return other.Value != nil && other.Value.Span != r.from.span && (same(other) || other.Target.Text == s.Name && c.covers(other))
	})
	switch {
	case s.kind == syntax.Let && r.from.override && r.Value != "":
		r.from.doubts = append(r.from.doubts, fmt.Sprintf("%s: %s follows from its formula in the model, so this value is not used", r.place(), name))
	case s.kind == syntax.Let, valued && !r.from.override:
		r.Unit, r.Source, r.Low, r.Value = "", "", "", "" // they belong to a value that is not used
	case r.Err != nil:
		r.from.mistakes = append(r.from.mistakes, r.Err.Error())
	case r.Value == "":
		r.wanted = s.kind == syntax.Param
	case r.value == nil:
		r.fail("%q is neither a number nor a formula", r.Value)
	default:
		noteNames(r.value, mentioned, false)
		putValue(list, syntax.Item{Target: r.target, Value: r.value}, same, s.kind == syntax.Compartments)
	}
}

// covers holds for an item that names a whole family.
func (c *checker) covers(item syntax.Item) bool {
	return !slices.ContainsFunc(item.Target.Args, func(n *syntax.Node) bool {
		return n.Form == syntax.Literal || slices.ContainsFunc(c.all(syntax.Index), func(s *syntax.Statement) bool {
			return slices.ContainsFunc(s.Nodes[1:], func(label *syntax.Node) bool { return label.Text == n.Text })
		})
	})
}

// putValue gives an item's value to those in the list that name the same, or adds it. A declaration keeps its range.
func putValue(list *[]syntax.Item, item syntax.Item, same func(syntax.Item) bool, isStart bool) {
	if isStart {
		*list = slices.DeleteFunc(*list, same)
	}
	found := false
	for i, other := range *list {
		if same(other) {
			(*list)[i].Value, found = item.Value, true
		}
	}
	if !found {
		*list = append(*list, item)
	}
}
