package paper

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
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
		return e.Op == dsl.OpAdd && !draft.Holder(func(e *dsl.Expr) bool {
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
	if as.cell == nil || as.cell.Value == "" || as.cell.Err != nil {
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

func (w *builder) meaningOf(name string) *dsl.Expr {
	if i := slices.Index(w.names, name); i >= 0 {
		return draft.Compartment(i)
	}
	if w.meaning[name] == nil {
		w.meaning[name] = w.guarded(name, func() *dsl.Expr {
			value, as := w.valueOf(name)
			return w.declared(name, value, as)
		})
	}
	return w.meaning[name]
}

// valueOf prefers a formula beside the equations, then a number, then a formula further off.
func (w *builder) valueOf(name string) (*dsl.Expr, *definition) {
	number, given := w.givenNumber(name)
	for _, as := range w.byDistance(name) {
		near := w.distance(as) <= nearby
		if w.number(as) != nil || len(as.arguments) > 1 || len(as.arguments) == 1 && as.arguments[0] != w.parser.time {
			continue
		}
		if !near && (as.arguments != nil && w.isWrittenConstant(name) || w.doc.isAnyState(name) && w.total(name) == nil) {
			continue
		}
		e, problem := w.parser.parse(as.formula)
		if problem != nil && near && number == nil && as.formula.has(func(t token) bool {
			return w.parser.isState(t.text) || isCases(t) || t.text == "sum"
		}) {
			return w.refuse(w.doc.At(max(as.line, problem.line)).Remarkf("%s", problem.message)), as
		} else if problem != nil || !w.isPlausible(name, e) {
			continue
		}
		names := namesIn(e)
		varies := slices.ContainsFunc(names, w.parser.isState) || e.Contains(dsl.OpTime)
		valued := w.areValued(names, 4)
		beside := near && (as.from.shown || w.distance(as) <= nearby/4) // else it may be a step of the analysis
		isTotal := w.total(name) != nil
		preferred := near && varies || beside && number == nil || number == nil && (varies || valued && !w.isAnothers(as)) || isTotal && varies
		if !preferred || len(names) == 0 && !varies && as.cell != nil {
			continue
		}
		if as.from.flattened != nil {
			return w.refuse(as.from.flattened), as
		} else if varies && as.from.has(func(t token) bool { return t.is("~") }) {
			continue
		} else if varies && !near && !isTotal && !as.from.shown && as.arguments == nil && w.multipliesContact(name) {
			w.system.Notef(w.doc.At(as.line), "left out this formula for %s, which the equations use as a constant", name)
			continue
		}
		if !near && !isTotal {
			w.system.Notef(w.doc.At(as.line), "took the formula for %s from here, far from the equations", name)
		} else if !varies && !as.from.shown && len(names) > 0 {
			w.system.Notef(w.doc.At(as.line), "took %s = %s from the text", name, e)
		}
		if strings.HasSuffix(name, "(0)") && slices.ContainsFunc(w.byDistance(name), as.differs) {
			w.system.Notef(w.doc.At(as.line), "took %s = %s from here; the text gives others", name, e)
		}
		if e = w.bind(e); as.inverted {
			e = dsl.Div(dsl.Int(1), e)
		}
		return e, as
	}
	if number == nil {
		return nil, nil
	}
	w.noteRivals(name, number, given)
	taken := *given.cell
	if taken.Symbol = name; given.from != nil && taken.Unit == "" {
		taken.Unit = unitWords.FindString(strings.TrimLeft(wording(given.from.after), "$ "))
	}
	w.taken = append(w.taken, taken)
	return w.bind(number), given
}

// multipliesContact reports whether the name is a factor of a term that has two states already.
func (w *builder) multipliesContact(name string) bool {
	return slices.ContainsFunc(w.names, func(state string) bool {
		return w.rates[state] != nil && slices.ContainsFunc(w.rates[state].Summands(), func(term *dsl.Expr) bool {
			names := namesIn(term)
			return slices.Contains(names, name) && len(lists.Filter(w.names, func(s string) bool { return slices.Contains(names, s) })) > 1
		})
	})
}

// areValued reports whether the names lead to numbers, through at most so many formulas.
func (w *builder) areValued(names []string, depth int) bool {
	return lists.All(names, func(name string) bool {
		return slices.ContainsFunc(w.definitions(name), func(as *definition) bool {
			if w.work++; w.number(as) != nil || as.from == nil || depth == 0 || w.work > mostWork {
				return w.number(as) != nil
			}
			e, problem := w.parser.parse(as.formula)
			return problem == nil && w.areValued(namesIn(e), depth-1)
		})
	})
}

// isAnothers reports whether a model with other compartments stands between these equations and a later definition.
func (w *builder) isAnothers(as *definition) bool {
	foreign := false
	for _, c := range w.doc.clauses {
		if c == as.from {
			break
		} else if c.equation != nil && c.shown && c.words > w.block.last().words {
			foreign = foreign || !slices.Contains(w.names, c.state) && strings.ContainsAny(c.state[:1], "SEIR")
		}
	}
	return foreign
}

// isWrittenConstant reports whether the equations give other names a (t), and not this one.
func (w *builder) isWrittenConstant(name string) bool {
	written, _ := w.parser.resolve(w.parser.written) // with a slip, nothing is known
	text := " " + wording(written)
	return strings.Contains(text, " ( t ) ") && !strings.Contains(text, " "+name+" ( t ) ")
}

// isPlausible rules out what the analysis says of a name: an eigenvalue, a threshold, another system's states.
func (w *builder) isPlausible(name string, e *dsl.Expr) bool {
	return e.Op != dsl.OpNeg && !e.Contains(dsl.OpRate) && !slices.ContainsFunc(namesIn(e), func(other string) bool {
		stem := atEquilibrium.FindStringSubmatch(other)
		return other == name || slices.Contains(w.pending, other) || stem != nil && (stem[1] == name || w.doc.isAnyState(stem[1])) ||
			w.doc.isAnyState(other) && !w.parser.isState(other) && w.total(other) == nil
	})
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
	// A lone "mu = 0" in the text is a special case, and a lone negative number a result.
	if best == nil || best.from != nil && w.rank(best)[0] > -2 && (w.number(best).IsInt(0) && !strings.HasSuffix(name, "0)") && !best.from.shown || w.distance(best) > nearby/3 && (w.number(best).IsInt(0) || w.number(best).Op == dsl.OpNeg)) {
		return nil, nil
	}
	return w.number(best), best
}

// unread is why a value that is given for the name could not be used, if one is.
func (w *builder) unread(name string) draft.Remark {
	for _, as := range w.definitions(name) {
		if as.cell != nil && as.cell.Err != nil && (as.from == nil || !as.formula.has(func(t token) bool { return t.kind == letter })) {
			_, why, _ := strings.Cut(as.cell.Err.Error(), `: "`)
			return *w.doc.At(as.line).Remarkf("\"%s", why)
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
