package paper

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/table"
)

// A definition is something that the document says a name is equal to.
type definition struct {
	line       int
	from       *clause          // nil in a table
	formula    tokens           // nil in a table
	arguments  []string         // of a function
	cell       *table.Parameter // its reading as a number, if it starts as one
	group      *valueGroup
	admissible string
	inverted   bool // it is of 1/name
}

func (as *definition) differs(other *definition) bool {
	return as.formula.String() != other.formula.String()
}

// A valueGroup is values that are given together: in one table, or in one passage.
type valueGroup struct {
	inTable  bool
	names    []string
	warnings []string
}

func (d *document) define(name string, as *definition) {
	d.definitions[name] = append(d.definitions[name], as)
	as.group.names = append(as.group.names, name)
}

// supposing are the words before a value that is only one case among others.
var supposing = set("if when whenever suppose jika ketika saat apabila bila untuk case kasus")

func (d *document) readDefinitions() {
	const passage = 25 // words between two values of one group
	var group *valueGroup
	words := 0
	rows := []table.Row{{Cells: []string{"Symbol", "Value"}}}
	var numeric []*definition
	for _, c := range d.clauses {
		if c.equation != nil || !c.equal || supposing[c.before] && len(c.sides[len(c.sides)-1]) == 1 && !c.shown || c.isCaption() {
			continue
		}
		if group == nil || c.words-words > passage {
			group = &valueGroup{}
		}
		words = c.words
		for _, pair := range pairsOf(c.sides) {
			as := &definition{line: c.at(0).line, from: c, formula: pair[1], group: group}
			name := d.nameDefinedBy(pair[0], as)
			if name == "" {
				continue
			}
			if first := unbracketed(as.formula).at(0); as.arguments == nil && len(as.formula) < 40 && (first.kind == number || first.is("-") || first.kind == command) {
				symbol := "x"
				if pair[0].at(1).is("/") {
					symbol = "1/x"
				}
				numeric = append(numeric, as)
				rows = append(rows, table.Row{Line: len(numeric), Cells: []string{symbol, as.formula.String() + unitAfter(as.following())}})
			}
			d.define(name, as)
		}
	}
	// The numbers are read together, since some settle what the commas of others mean.
	entries, _, _ := table.Parameters(d.File, append(rows, d.decimals...)) // with no rows there is an error, and no entry
	for _, p := range entries {
		if p.Line >= 1 && p.Line <= len(numeric) {
			numeric[p.Line-1].cell = &p
		}
	}
}

// isCaption holds for a symbol in LaTeX that is set equal to words, as in "$b$ = Birth rate".
func (c *clause) isCaption() bool {
	right := c.sides[1]
	return !c.at(0).plain && len(right) > 3 && lists.All(right[:4], func(t token) bool { return t.plain && t.kind == letter && !t.greek }) && !right[1:4].has(func(t token) bool { return t.spaced })
}

// unitAfter is the words after a value that may scale it, as in "2 million" or "18 per 1000".
func unitAfter(after tokens) string {
	switch first := after.at(0); {
	case first.is("%"):
		return "%"
	case first.is(",") && after.at(1).kind == number && len(after[1].text) == 3 && isDigits(after[1].text) && !after.at(2).is("<", "<="):
		return "," + after[1].text // 9, 999, as mathematics sets 9,999
	case first.kind != prose:
	case first.text == "per" && after.at(1).kind == number:
		return " per " + after[1].text
	case strings.Contains(first.text, "illion") || set("thousand percent ribu juta miliar persen")[first.text]:
		return " " + first.text
	}
	return ""
}

// pairsOf lists the left and right sides that a chain such as a = b = 1 or (a, b) = (1, 2) states.
func pairsOf(sides []tokens) (pairs [][2]tokens) {
	last := sides[len(sides)-1]
	if left, right := unbracketed(sides[0]).cut(isComma), unbracketed(last).cut(isComma); len(left) > 1 {
		if len(right) < len(left) {
			right = unbracketed(withCommas(last)).cut(isComma)
		}
		for i := range min(len(left), len(right)) {
			if len(left) == len(right) {
				pairs = append(pairs, [2]tokens{left[i], right[i]})
			}
		}
		return pairs
	}
	for i, side := range sides {
		for j, other := range sides {
			isSum := other.has(func(t token) bool { return t.is("+") }) && !other.has(func(t token) bool { return t.is("-") || t.greek })
			if len(sides) <= 12 && len(other) > 0 && (j > i && (j == len(sides)-1 || definedName(other) == "") || j < i && isSum) {
				pairs = append(pairs, [2]tokens{side, other})
			}
		}
	}
	return pairs
}

// withCommas takes apart the numbers of a list such as 900,5,0.
func withCommas(ts tokens) (apart tokens) {
	for _, t := range ts {
		if t.kind != number {
			apart = append(apart, t)
			continue
		}
		for i, digits := range strings.Split(t.text, ",") {
			if t.text = digits; i > 0 {
				apart = append(apart, token{text: ",", line: t.line})
			}
			apart = append(apart, t)
		}
	}
	return apart
}

// nameDefinedBy reads a left side such as N, N(t), S(0), 1/gamma or f(S, I).
func (d *document) nameDefinedBy(left tokens, as *definition) string {
	if left.at(0).text == "1" && left.at(1).is("/") {
		as.inverted, left = true, left[2:]
	}
	name := definedName(left)
	if open := slices.IndexFunc(left, token.opens); name == "" {
		for open >= 0 && open < len(left) && !left[open].is("(") {
			open++
		}
		if open <= 0 || left.closing(open) != len(left)-1 {
			return ""
		}
		for _, argument := range left[open+1 : len(left)-1].cut(isComma) {
			as.arguments = append(as.arguments, definedName(argument))
		}
		if name = wholeName(left[:open]); slices.Contains(as.arguments, "") || name == "" {
			return ""
		}
	} else if len(withoutTime(left)) < len(left) {
		as.arguments = []string{left[len(left)-2].text}
	}
	if name == "" {
		return ""
	}
	// "pS = ..." is a step of some argument, and defines no name pS.
	r := runAt(left, 0)
	if last := r.units[len(r.units)-1]; len(r.units) == 1 || last.kind == number || !d.isAnyState(r.name(tokens{last})) || as.formula.at(0).kind == number && as.formula.at(0).text != "0" {
		d.known[strings.TrimSuffix(name, "(0)")] = true
	}
	return name
}

func (d *document) isAnyState(name string) bool {
	if d.states == nil {
		d.states = map[string]bool{}
		for _, c := range d.clauses {
			if c.equation != nil {
				d.states[c.state] = true
			}
		}
	}
	return d.states[name]
}
