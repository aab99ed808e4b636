package check

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
	"github.com/epi-lang/epi/parser/internal/units"
)

// reportTable gives a table's mistakes as one error, and its doubts as one warning.
func (c *checker) reportTable(t *valueTable, mentioned map[string]bool) {
	var idle []string
	hasValues := slices.ContainsFunc(t.rows, func(r *row) bool { return r.Value != "" || r.Low != "" })
	var taken []table.Parameter
	for _, r := range t.rows {
		switch {
		case !r.taken && (r.Value != "" || r.Err != nil):
			idle = append(idle, r.Symbol)
		case r.wanted && hasValues:
			t.doubts = append(t.doubts, fmt.Sprintf("%s: %s has %s", r.place(), r.Symbol, pick(r.Low != "", "a range there, but no value", "no value there")))
		case r.taken && r.Value != "":
			c.checkCell(r)
			taken = append(taken, r.Parameter)
		}
	}
	if mixed := units.Mixed(taken); mixed != "" {
		t.doubts = append(t.doubts, t.path+" measures "+mixed)
	}
	report := func(code diag.Code, messages []string) {
		if len(messages) > 0 {
			entry := c.log.Add(code, t.span, "%s", messages[0])
			for _, message := range messages[1:min(len(messages), diag.MaxDiagnostics)] {
				entry.Note("%s", message)
			}
		}
	}
	report(diag.BadData, t.mistakes)
	report(diag.Misleading, t.doubts)
	if idle != nil {
		report(diag.Unused, []string{fmt.Sprintf("%s has values that the model never uses: %s", t.path, strings.Join(idle, ", "))})
	}
	for name := range mentioned { // a table that cannot be read may have declared any of them
		c.doubtful[name] = c.doubtful[name] || t.rows == nil && c.symbols[name] == nil
	}
}

// checkCell finds what a message about the model could not place in the table.
func (c *checker) checkCell(r *row) {
	failed := false
	r.value.Walk(func(n *syntax.Node) bool {
		switch {
		case failed:
		case n.IsBinary("") || n.Form == syntax.Call && !isFunction(n.Text):
			r.fail("in %q, a product needs its signs", r.Value)
			failed = true
		case n.Form == syntax.Name && c.symbols[n.Text] == nil && n.Text != "pi" && !isFunction(n.Text):
			r.fail("%q uses %s, which neither the model nor the table has; a product needs its signs", r.Value, n.Text)
			failed = true
		}
		return n.Form != syntax.Name
	})
	if failed {
		*r.value = syntax.Node{Form: syntax.Broken, Span: r.value.Span}
	}
}

// describeFromTables keeps what the tables say of each parameter beside its value.
func (c *checker) describeFromTables() {
	for i := 0; c.tabled != nil && i < len(c.model.Parameters); i++ {
		p := &c.model.Parameters[i]
		family, _ := dsl.SplitElement(p.Name)
		r := cmp.Or(c.tabled[p.Name], c.tabled[family])
		if r == nil {
			continue
		}
		p.Unit, p.Source, p.Description = r.Unit, r.Source, cmp.Or(p.Description, r.Description)
		low, high := exactCell(r.Low), exactCell(r.High)
		if low != nil && high != nil && low.Cmp(high) < 0 {
			p.Likely = dsl.Range{Low: low, High: high, LowClosed: true, HighClosed: true, Declared: true}
		}
	}
}

func exactCell(text string) *big.Rat {
	if n := cellFormula(text, dsl.Span{}); n != nil {
		if e := Formula(&diag.Log{}, nil, n); e != nil {
			return e.Exact(nil, nil)
		}
	}
	return nil
}
