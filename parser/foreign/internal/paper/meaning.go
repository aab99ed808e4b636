package paper

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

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
	w.noteCautions(name, number, given)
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
