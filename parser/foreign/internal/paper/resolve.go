package paper

import (
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
)

// A slip is a formula that cannot be read, or can be read in two ways.
type slip struct {
	line    int
	message string
}

func slipf(at token, format string, args ...any) *slip {
	return &slip{at.line, fmt.Sprintf(format, args...)}
}

// resolve sorts a formula's letters into names, functions and derivatives.
func (v *vocabulary) resolve(ts tokens) (out tokens, problem *slip) {
	for i := 0; i < len(ts); {
		t := ts[i]
		if q := derivativeAt(ts[i:min(i+40, len(ts))]); q != nil && v.isState(q.state) && !ts.at(i-1).is("/") {
			t.kind, t.text = rate, q.state
			out, i = append(out, t), i+q.length
			continue
		} else if t.kind != letter && t.kind != word {
			out, i = append(out, t), i+1
			continue
		}
		r := runAt(ts, i)
		if r.bad {
			return nil, slipf(t, "the subscript of %s is a formula; write the groups out, each with its own name", spelled(r.units))
		}
		var power tokens
		if r.superStart >= 0 && !v.isSuperLabel(r) {
			power, r.super = ts[r.superStart:r.superEnd], ""
		}
		chosen, problem := v.choose(r, ts.at(i-1), ts.at(r.end))
		if problem != nil {
			return nil, problem
		}
		for n, p := range chosen.pieces {
			out = append(out, token{kind: name, text: p.name, line: t.line, spaced: n == 0 && t.spaced, plain: t.plain})
		}
		last := &out[len(out)-1]
		if i = r.end; len(power) > 0 && power.has(func(t token) bool { return t.is("'") }) || ts.at(i).is("'") {
			if len(power) == 0 {
				i++
			}
			if power = nil; v.isState(last.text) {
				last.kind = rate
			} else {
				last.text += "_prime"
			}
		} else if state := strings.Replace(last.text, "_dot", "", 1); state != last.text && v.isState(state) {
			last.kind, last.text = rate, state
		}
		if len(power) > 0 {
			inner, problem := v.resolveWithin(power)
			if out = append(out, inner...); problem != nil {
				return nil, problem
			}
		}
	}
	return out, nil
}

func (v *vocabulary) resolveWithin(power tokens) (tokens, *slip) {
	if v.depth++; v.depth > maxNesting {
		return nil, slipf(power[0], "powers nest deeper than the limit of %d", maxNesting)
	}
	defer func() { v.depth-- }()
	return v.resolve(power)
}

// isSuperLabel tells a superscript that is part of a name from a power.
func (v *vocabulary) isSuperLabel(r run) bool {
	if r.super == "" {
		return false
	}
	for from := range r.units {
		if v.known[r.name(r.units[from:])] {
			return true
		}
	}
	last := r.units[len(r.units)-1]
	if r.superWord || last.isLetter("e") && r.sub == "" || isDigits(r.super) || v.known[r.super] && !v.isState(r.super) {
		return r.superWord
	}
	return v.isState(r.super) || v.isLabel("_"+r.super) || last.greek && !greekNames[r.super] && !strings.Contains(r.super, "_")
}

// choose picks the reading of a run, or says why it cannot.
func (v *vocabulary) choose(r run, before, after token) (reading, *slip) {
	first, typed := r.units[0], r.name(r.units)
	whole := reading{pieces: []piece{{name: typed}}}
	all := v.readings(r)
	if len(all) == 0 {
		return whole, nil
	}
	best := all[0]
	states := slices.DeleteFunc(slices.Clone(best.pieces), func(p piece) bool { return !v.isState(p.name) })
	mixed := r.units.has(func(t token) bool { return t.greek })
	starred := first.plain && !mixed && (before.is("*") || after.is("*"))
	counted := before.is("[") && after.is("]") // as pairwise models write their pairs
	switch {
	case counted && v.isState(typed):
		return whole, nil
	case counted && len(states) > 1 && len(states) == len(best.pieces):
		return best, slipf(first, "[%s] may be a count of pairs or a mean, which has no equation here, or the product %s; if it is the product, take out the brackets", typed, best)
	case strings.Contains(spelled(r.units), "dt") && len(r.units) == 2:
		return best, slipf(first, "a derivative stands on the right side in a form that cannot be read")
	case len(all) > 1 && slices.Equal(best.unknown(), all[1].unknown()) && (!v.starred || len(best.pieces) > 1) && (len(best.pieces) > 1 || !greekNames[strings.TrimRight(typed, "0123456789")] || v.isState(all[1].pieces[len(all[1].pieces)-1].name)):
		return best, slipf(first, "%s may be %s or %s; put a * between factors, or rename one", typed, best, all[1])
	case v.barLost && len(best.pieces) == 2 && !v.known[best.pieces[0].name] && len(states) == 1 && v.isState(best.pieces[1].name) &&
		r.sub == "" && after.kind == letter && after.spaced && !v.standsAlone(best.pieces[0].name):
		return best, slipf(first, "%s may be %s, or a name whose subscript was lowered in print; write subscripts with _", typed, best)
	case len(best.pieces) > 1 && len(states) < len(best.pieces) && !v.allDeclared(best) && (starred || v.starred && first.plain && !mixed && len(states) == 0):
		return whole, nil
	case first.plain && len(states) > 1 && slices.ContainsFunc(states[1:], func(p piece) bool { return p == states[0] }):
		return best, slipf(first, "%s may be %s, or its first %s may be a subscript that was lowered in print; write subscripts with _", typed, best, states[0].name)
	}
	return v.doubted(r, best, whole)
}

// standsAlone reports whether the equations have the letter somewhere with no capital after it.
func (v *vocabulary) standsAlone(text string) bool {
	for i, t := range v.written {
		if next := v.written.at(i + 1); t.isLetter(text) && (next.spaced || next.kind != letter) {
			return true
		}
	}
	return false
}

func (v *vocabulary) allDeclared(r reading) bool {
	return lists.All(r.pieces, func(p piece) bool { return v.known[p.name] })
}

// doubted looks at the pieces of a reading that nothing else in the document bears out.
func (v *vocabulary) doubted(r run, best, whole reading) (reading, *slip) {
	first, typed := r.units[0], whole.String()
	row, longestRow, guessed := 0, 0, false
	for i, p := range best.pieces {
		if row++; p.known || len(strings.Split(p.name, "_")[0]) != 1 || p.name[0] < 'a' {
			row = 0
		}
		longestRow = max(longestRow, row)
		guessed = guessed || i > 0 && !p.known && !greekNames[p.name]
		if i > 0 && first.plain && !p.known && p.name[0] < 'a' && slices.ContainsFunc(v.states, func(state string) bool { return strings.HasPrefix(state, p.name) }) {
			return best, slipf(first, "%s may be %s, or a name whose subscript was lowered in print; write subscripts with _", typed, best)
		}
		if stem, ok := strings.CutSuffix(p.name, "2"); ok && !p.known && first.plain && r.sub == "" && v.isState(stem) {
			return best, slipf(first, "%s may be the square %s^2, or a name; write the square with ^", p.name, stem)
		}
	}
	if last := r.subTokens.at(len(r.subTokens) - 1); last.plain && len(r.subTokens) > 1 && !v.known[best.pieces[len(best.pieces)-1].name] &&
		!v.starred && v.isState(last.text) && !r.braced {
		return best, slipf(first, "%s may be one name, or end in the factor %s; put a * or a space before a factor", typed, last.text)
	}
	switch {
	case longestRow >= 3 && !r.units.has(func(t token) bool { return t.greek }) && !slices.ContainsFunc(best.pieces[1:], func(p piece) bool { return v.isState(p.name) }):
		if len(r.units) > 3 {
			v.guesses = append(v.guesses, typed+" as one name")
			return whole, nil
		}
		fallthrough
	case longestRow >= 3:
		return best, slipf(first, "%s may be one name, or the product %s; put a * between factors, or give the name a value", typed, best)
	case guessed && first.plain:
		v.guesses = append(v.guesses, typed+" as "+best.String())
	}
	return best, nil
}
