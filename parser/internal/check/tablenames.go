package check

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/parser/internal/syntax"
)

// mentionedNames are those that a table may declare. R0 in a claim is the computed one.
func (c *checker) mentionedNames() map[string]bool {
	mentioned := map[string]bool{}
	for _, s := range c.statements {
		for _, root := range s.Nodes {
			noteNames(root, mentioned, s.Kind.Is(syntax.Claim, syntax.Let) && !c.ratesUse(s))
		}
	}
	return mentioned
}

// ratesUse reports whether a statement other than a claim uses what s declares.
func (c *checker) ratesUse(s *syntax.Statement) bool {
	return slices.ContainsFunc(s.Nodes, func(n *syntax.Node) bool { return mentions(n, "R0") }) && slices.ContainsFunc(s.Items, func(item syntax.Item) bool {
		return slices.ContainsFunc(c.statements, func(other *syntax.Statement) bool {
			return other != s && other.Kind != syntax.Claim && slices.ContainsFunc(other.Nodes, func(n *syntax.Node) bool { return mentions(n, item.Target.Text) })
		})
	})
}

func noteNames(root *syntax.Node, mentioned map[string]bool, aboutResults bool) {
	root.Walk(func(n *syntax.Node) bool {
		if n.Form == syntax.Name && n.Text != "t" && (n.Text != "R0" || !aboutResults) {
			mentioned[n.Text] = true
		}
		return n.Form != syntax.Name
	})
}

func looseName(name string) string {
	return strings.NewReplacer("_", "", `\`, "", "{", "", "}", "").Replace(syntax.NormalName(name))
}

var aboutR0 = regexp.MustCompile(`(?i)reprodu[ck]`)

// matchSymbols gives the rows the model's spellings: β_1 may be its beta1, or
// what it typesets so, and S_0 the initial value of its S.
func (c *checker) matchSymbols(t *valueTable, mentioned map[string]bool) {
	own, spellings := map[string]bool{}, map[string][]string{}
	for _, r := range t.rows {
		own[r.target.Text] = true
	}
	for _, name := range slices.Sorted(maps.Keys(mentioned)) {
		if s := c.symbols[name]; s != nil && s.Symbol != "" && looseName(s.Symbol) != looseName(name) {
			spellings[looseName(s.Symbol)] = append(spellings[looseName(s.Symbol)], name)
		}
		spellings[looseName(name)] = append(spellings[looseName(name)], name)
	}
	initialOf := func(r *row) string {
		stem, found := strings.CutSuffix(looseName(r.target.Text), "0")
		if names := spellings[stem]; found && len(names) == 1 && c.isCompartment(names[0]) && !aboutR0.MatchString(r.Description) {
			return names[0]
		}
		return ""
	}
	hasInitials := slices.ContainsFunc(t.rows, func(r *row) bool { return initialOf(r) != "" && initialOf(r) != "R" })
	rename := map[string]string{}
	for _, r := range t.rows {
		names, start := spellings[looseName(r.target.Text)], initialOf(r)
		switch {
		case r.Initial && len(spellings[looseName(r.target.Text)+"0"]) == 1 && r.target.Text != "R":
			r.target.Text = spellings[looseName(r.target.Text)+"0"][0] // the model calls S(0) S0
		case mentioned[r.target.Text]:
		case len(names) == 1 && !own[names[0]]:
			rename[r.target.Text], r.target.Text = names[0], names[0]
		case start != "" && hasInitials:
			r.target.Text, r.Initial = start, true
		}
	}
	for _, r := range t.rows {
		if r.Value != "" {
			r.value = cellFormula(r.Value, t.span)
		}
		r.value.Walk(func(n *syntax.Node) bool {
			n.Text = cmp.Or(rename[n.Text], n.Text)
			return true
		})
	}
}

func (c *checker) isCompartment(name string) bool {
	return c.symbols[name] != nil && c.symbols[name].kind == syntax.Compartments
}
