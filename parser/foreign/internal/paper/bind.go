package paper

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// mostWork bounds the symbols that are looked at for one system.
const mostWork = 100_000

// bind gives the names of a formula their meanings.
func (w *builder) bind(formula *dsl.Expr) *dsl.Expr { return w.bindWith(formula, nil) }

func (w *builder) bindWith(formula *dsl.Expr, arguments map[string]*dsl.Expr) *dsl.Expr {
	var bind func(*dsl.Expr) *dsl.Expr
	bind = draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		if w.work++; w.work > mostWork {
			return w.refuse(w.system.Remarkf("the definitions of this system grow past the limit of %d symbols", mostWork))
		}
		switch e.Op {
		case dsl.OpTime:
			return arguments["t"]
		case dsl.OpSymbol:
			if given := arguments[e.Name]; given != nil {
				return given
			}
			return w.meaningOf(e.Name)
		case dsl.OpRate:
			state := e.Args[0].Name
			return w.guarded("d"+state+"/dt", func() *dsl.Expr { return w.bind(w.rates[state]) })
		case dsl.OpTuple:
			return w.applied(e, draft.Rebuilt(e, bind).Args)
		}
		return nil
	})
	if formula == nil {
		return dsl.Int(0)
	}
	return bind(formula)
}

func (w *builder) guarded(name string, work func() *dsl.Expr) *dsl.Expr {
	if slices.Contains(w.pending, name) || len(w.pending) > maxNesting {
		return w.refuse(w.system.Remarkf("%s is defined in terms of itself", name))
	}
	w.pending = append(w.pending, name)
	defer func() { w.pending = w.pending[:len(w.pending)-1] }()
	return work()
}

// applied is a function such as f(S, I) or beta(t).
func (w *builder) applied(e *dsl.Expr, args []*dsl.Expr) *dsl.Expr {
	at := w.doc.At(e.Span.Line)
	if len(args) == 1 && args[0].Op == dsl.OpTime {
		if meaning := w.meaningOf(e.Name); meaning.Op != dsl.OpSymbol {
			if !draft.Varying()(meaning) {
				w.system.Notef(at, "%s(t) is written as a function of time, but only a constant is given for it", e.Name)
			}
			return meaning
		} else if w.doc.controls[e.Name] && e.Name[0] != 'N' || e.Name[0] == 'u' && controlNear.MatchString(w.doc.Body) {
			w.system.Notef(at, "took the control %s(t) for a constant; a control line in the model would let it vary", e.Name)
			return meaning
		} else if e.Name[0] == 'N' {
			return w.refuse(at.Remarkf("%s(t) may be the sum of the states, or of some of them; add a line such as %[1]s = %s", e.Name, strings.Join(w.names, " + ")))
		}
		return w.refuse(at.Remarkf("%s(t) changes with time, but has neither an equation nor a formula; give it one, or write %[1]s if it is a constant", e.Name))
	}
	for _, as := range w.byDistance(e.Name) {
		if len(as.arguments) == len(args) {
			body, problem := w.parser.parse(as.formula)
			if as.from.flattened != nil {
				return w.refuse(as.from.flattened)
			} else if problem != nil {
				return w.refuse(w.doc.At(problem.line).Remarkf("%s", problem.message))
			}
			if slices.ContainsFunc(w.definitions(e.Name), func(other *definition) bool {
				return other.arguments != nil && as.differs(other)
			}) {
				w.system.Notef(w.doc.At(as.line), "took the formula for %s from here; the text has others", e.Name)
			}
			given := map[string]*dsl.Expr{}
			for i, argument := range as.arguments {
				given[argument] = args[i]
			}
			return w.guarded(e.Name, func() *dsl.Expr { return w.declared(e.Name, w.bindWith(body, given), as) })
		}
	}
	return w.refuse(at.Remarkf("found no formula for the function %s", e.Name))
}
