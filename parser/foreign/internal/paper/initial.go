package paper

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// initialValues looks for S(0), for S in a table, and for S_0 among the same of other states.
func (w *builder) initialValues() {
	refusal, notes := w.system.Refusal, w.system.Notes
	states := w.system.States
	for i, state := range w.names {
		for _, as := range w.definitions(state) {
			if as.group.inTable && states[i].Initial == nil {
				states[i].Initial = plainNumber(w.number(as))
			}
		}
		if number, as := w.givenNumber(subscripted(state, "0")); number != nil && w.hasOtherStarts(as.group, state) {
			states[i].Initial = plainNumber(number)
		}
		if start := w.meaningOf(state + "(0)"); start.Op == dsl.OpNamed && !draft.Varying()(start) && !math.IsNaN(draft.Constants()(start)) {
			states[i].Initial = start
		}
	}
	w.system.Refusal = refusal
	w.system.Notes = append(notes, slices.DeleteFunc(slices.Clone(w.system.Notes[len(notes):]), func(note draft.Remark) bool {
		return !strings.Contains(note.Message, "gives") && !strings.Contains(note.Message, "as it stands")
	})...)
	w.startFromTotal()
}

func plainNumber(number *dsl.Expr) *dsl.Expr {
	if number == nil || len(namesIn(number)) > 0 {
		return nil
	}
	return number
}

func (w *builder) hasOtherStarts(group *valueGroup, state string) bool {
	others := 0
	for _, other := range w.names {
		if other != state && other != "R" && slices.Contains(group.names, subscripted(other, "0")) {
			others++
		}
	}
	// R_0 is a reproduction number, unless all the states are given so.
	return others > 0 && (state != "R" || others == len(w.names)-1 && w.isHeadcount())
}

func (w *builder) isHeadcount() bool {
	number, _ := w.givenNumber("R0")
	x := draft.Constants()(number)
	return x == 0 || x == math.Round(x) && x > 20
}

// startFromTotal uses a value that is given for a sum of states, if the first of them has none.
func (w *builder) startFromTotal() {
	for _, name := range slices.Sorted(maps.Keys(w.meaning)) {
		total := w.total(name)
		number, as := w.givenNumber(name)
		if total == nil || plainNumber(number) == nil {
			continue
		}
		var parts []*draft.State
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpCompartment {
				parts = append(parts, &w.system.States[e.Index])
			}
		}, total)
		if parts[0].Initial != nil {
			continue
		}
		for _, part := range parts[1:] {
			if part.Initial != nil {
				number = dsl.Sub(number, part.Initial)
			}
		}
		parts[0].Initial = number
		w.system.Notef(w.doc.At(as.line), "%s is both a sum of states and a number, so the number was taken for its initial value, with the rest in %s", name, parts[0].Name)
	}
}
