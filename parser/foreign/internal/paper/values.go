package paper

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	language "github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// unitWords are those after a value in the text that may be its unit.
var unitWords = regexp.MustCompile(`^(\( )?(per |/ )?\pL{3,}`)

// twin is the other shape of a Greek letter, which authors mix.
func twin(name string) string {
	if usual, ok := strings.CutPrefix(name, "var"); ok {
		return usual
	}
	return "var" + name
}

func (w *builder) definitions(name string) []*definition {
	all := w.doc.definitions[name]
	isUsed := func(t token) bool { return t.greek && strings.HasPrefix(twin(name), t.text) }
	if len(all) == 0 && !slices.ContainsFunc(w.block.equations, func(c *clause) bool { return c.has(isUsed) }) {
		all = w.doc.definitions[twin(name)]
	}
	const most = 100
	return all[:min(len(all), most)]
}

// distance counts the words between the equations and a definition in the text. What comes before counts double.
func (w *builder) distance(as *definition) int {
	first, last := w.block.equations[0], w.block.last()
	return max(0, as.from.words-last.words, 2*(first.words-as.from.words))
}

func (w *builder) byDistance(name string) []*definition {
	inText := slices.DeleteFunc(slices.Clone(w.definitions(name)), func(as *definition) bool { return as.from == nil })
	lines := func(as *definition) int {
		return max(as.line-w.block.last().at(0).line, w.block.equations[0].at(0).line-as.line)
	}
	slices.SortStableFunc(inText, func(a, b *definition) int { return cmp.Or(w.distance(a)-w.distance(b), lines(a)-lines(b)) })
	return inText
}

func namesIn(e *dsl.Expr) (names []string) {
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpSymbol || e.Op == dsl.OpTuple {
			names = append(names, e.Name)
		}
	}, e)
	return names
}

// total is the sum of states that the name is defined as, or nil.
func (w *builder) total(name string) *dsl.Expr {
	isSum := func(e *dsl.Expr) bool {
		return e.Op == dsl.OpAdd && !dsl.Holder(func(e *dsl.Expr) bool {
			return e.Op != dsl.OpAdd && (e.Op != dsl.OpSymbol || !w.parser.isState(e.Name))
		})(e)
	}
	for _, as := range w.byDistance(name) {
		if e, problem := w.parser.parse(as.formula); problem == nil && isSum(e) {
			return w.bind(e)
		}
	}
	return nil
}

// number is a definition's value if it is given as one, and nil if it is a formula or cannot be read.
func (w *builder) number(as *definition) *dsl.Expr {
	if as.cell == nil || as.cell.Value == "" || as.cell.Err != nil || as.flaw() != "" {
		return nil
	}
	n := len(as.formula)
	if perDay := n > 6 && as.formula[n-6].isLetter("d") && as.formula[n-3].is("-"); !perDay && as.formula.has(func(t token) bool { return t.kind == letter && !t.plain }) {
		return nil
	} else if unit := strings.TrimPrefix(as.cell.Unit, "1/"); as.from != nil && len(unit) > 0 && (w.parser.known[unit] || len(unit) == 1) {
		return nil
	}
	e, err := language.Formula(as.cell.Value)
	if err != nil || as.from != nil && len(namesIn(e)) > 0 {
		return nil
	}
	return e
}

func (w *builder) declared(name string, value *dsl.Expr, as *definition) *dsl.Expr {
	e, about := dsl.Symbol(name), draft.About{Place: w.system.Place, Missing: w.unread(name)}
	if value != nil {
		e, about.Place = dsl.Named(name, value), w.doc.At(as.line)
	}
	about.Description = cmp.Or(w.doc.descriptions[name], w.doc.descriptions[twin(name)])
	for _, other := range w.definitions(name) {
		if x := draft.Constants()(e); value == nil || x >= 0 && x <= 1 {
			about.Range = cmp.Or(about.Range, other.admissible)
		}
	}
	w.system.About[e] = about
	return e
}

// rank orders the groups of values: tables first, then those after the equations, then the fuller ones.
func (w *builder) rank(as *definition) []int {
	used := 0
	for _, name := range slices.Compact(slices.Sorted(slices.Values(as.group.names[:min(len(as.group.names), 200)]))) {
		if w.mentioned[strings.TrimSuffix(name, "(0)")] {
			used++
		}
	}
	inText, before := 1, 0
	if as.group.inTable {
		inText = 0
	}
	if as.line < w.block.equations[0].at(0).line && (as.from == nil || w.distance(as) > nearby/3) {
		before = 1
	}
	return []int{-min(used, 2), before, inText, -used, as.line}
}

func (w *builder) givenNumber(name string) (*dsl.Expr, *definition) {
	var best *definition
	for _, as := range w.definitions(name) {
		if w.number(as) != nil && (as.from == nil || as.from.flattened == nil) && (best == nil || slices.Compare(w.rank(as), w.rank(best)) < 0) {
			best = as
		}
	}
	if best == nil || best.from != nil && w.rank(best)[0] > -2 && w.isSpecialCase(name, best) {
		return nil, nil
	}
	return w.number(best), best
}

// isSpecialCase holds for a value that stands alone in the text and is a case of the analysis, as "mu = 0" is.
func (w *builder) isSpecialCase(name string, as *definition) bool {
	far, number := w.distance(as) > nearby/3, w.number(as)
	return number.IsInt(0) && (far || !as.from.shown && !strings.HasSuffix(name, "(0)")) || far && number.Op == dsl.OpNeg
}

// unread is why a value that is given for the name could not be used, if one is.
func (w *builder) unread(name string) draft.Remark {
	for _, as := range w.definitions(name) {
		if as.cell != nil && as.cell.Err != nil && (as.from == nil || !as.formula.has(func(t token) bool { return t.kind == letter })) {
			_, why, _ := strings.Cut(as.cell.Err.Error(), `: "`)
			return *w.doc.At(as.line).Remarkf("\"%s", why)
		} else if flaw := as.flaw(); flaw != "" {
			return *w.doc.At(as.line).Remarkf("%q %s", as.cell.Value, flaw)
		}
	}
	return draft.Remark{}
}

func (w *builder) noteRivals(name string, number *dsl.Expr, given *definition) {
	value, noted := draft.Constants(), len(w.system.Notes)
	for _, as := range w.definitions(name) {
		if other := w.number(as); other != nil && !math.IsNaN(value(other)) && !draft.Close(value(other), value(number)) {
			w.system.Notef(w.doc.At(given.line), "took %s = %s from here; line %d gives %s", name, number, w.doc.At(as.line).Line, other)
			break
		}
	}
	if given.from != nil && w.distance(given) > nearby && w.rank(given)[0] > -2 && len(w.system.Notes) == noted {
		w.system.Notef(w.doc.At(given.line), "took %s = %s from here, far from the equations and the other values", name, number)
	}
	for _, warning := range given.group.warnings {
		if _, choice, ok := strings.Cut(warning, "the values are those"); ok {
			w.system.Notef(w.system.Place, "the table's values are those%s", choice)
		}
	}
}
