package paper

import "slices"

// An equation is the left side of a differential equation.
type equation struct {
	state   string
	time    string // "" for a dot or a prime
	negated bool
	barLost bool // written "dS dt", so other fractions have lost their bars too
	length  int  // in tokens
}

// timeAt is the variable of a "dt" at i, or "".
func timeAt(ts tokens, i int) string {
	if t := ts.at(i + 1); ts.at(i).isLetter("d") && (t.isLetter("t") || t.isLetter("tau")) {
		return t.text
	}
	return ""
}

// withoutTime takes off a final "(t)".
func withoutTime(ts tokens) tokens {
	if n := len(ts); n > 3 && ts[n-3].is("(") && (ts[n-2].isLetter("t") || ts[n-2].isLetter("tau")) && ts[n-1].is(")") {
		return ts[:n-3]
	}
	return ts
}

func unbracketed(ts tokens) tokens {
	for len(ts) > 2 && ts.closing(0) == len(ts)-1 {
		ts = ts[1 : len(ts)-1]
	}
	return ts
}

func stateOf(ts tokens) string { return wholeName(unbracketed(withoutTime(unbracketed(ts)))) }

// equationOf reads a whole left side, and is nil unless that is one derivative.
func equationOf(left tokens) *equation {
	negated := left.at(0).is("-")
	if negated {
		left = left[1:]
	}
	const longest = 40
	if len(left) > longest {
		return nil
	}
	q := derivativeAt(left)
	if q == nil || q.length != len(left) {
		q = marked(left)
	}
	if q != nil {
		q.negated = negated
	}
	return q
}

// marked reads a name with a dot or a prime.
func marked(left tokens) *equation {
	left = slices.Clone(left)
	marks := 0
	for i := 0; i < len(left); i++ {
		for _, form := range [][]string{{"^", "{", "'", "}"}, {"^", "'"}, {"'"}} {
			if i+len(form) <= len(left) && slices.EqualFunc(left[i:i+len(form)], form, func(t token, text string) bool { return t.is(text) }) {
				left, marks, i = slices.Delete(left, i, i+len(form)), marks+1, max(i-1, 0)
				break
			}
		}
		if left.at(i).accent == "dot" {
			left[i].accent, marks = "", marks+1
		}
	}
	if state := stateOf(left); marks == 1 && state != "" {
		return &equation{state: state}
	}
	return nil
}

// derivativeAt reads a derivative with d and dt at the start of the tokens, or is nil.
func derivativeAt(ts tokens) *equation {
	var top, bottom tokens
	q := &equation{}
	if first := ts.at(0); first.kind == command && first.text == "frac" {
		middle := ts.closing(1)
		end := ts.closing(middle + 1)
		if middle < 0 || end < 0 {
			return nil
		}
		top, bottom, q.length = ts[2:middle], ts[middle+2:end], end+1
	} else if top, bottom = slashed(ts, q); top == nil {
		return nil
	}
	if bottom = unbracketed(bottom); len(bottom) == 4 && bottom[1].is("(") {
		bottom = tokens{bottom[0], bottom[2]}
	}
	if top, q.time = unbracketed(top), timeAt(bottom, 0); q.time == "" || len(bottom) != 2 || !top.at(0).isLetter("d") {
		return nil
	}
	if q.state = stateOf(top[1:]); len(top) == 1 { // d/dt S
		end := q.length
		for end < len(ts) && !ts[end].isRelation() {
			end++
		}
		q.state, q.length = stateOf(ts[q.length:end]), end
	}
	if q.state == "" {
		return nil
	}
	return q
}

// slashed finds the two halves of dS/dt, (dS)/(dt) or dS dt.
func slashed(ts tokens, q *equation) (top, bottom tokens) {
	if !ts.at(0).isLetter("d") && (!ts.at(0).opens() || !ts.at(1).isLetter("d")) {
		return nil, nil
	}
	for i := 1; i < min(len(ts), 30) && !ts[i].isRelation() && !ts[i].is("+", "-"); i++ {
		switch {
		case ts[i].is("/") && ts.closing(i+1) > 0:
			q.length = ts.closing(i+1) + 1
			return ts[:i], ts[i+1 : q.length]
		case ts[i].is("/") && i+3 <= len(ts):
			q.length = i + 3
			return ts[:i], ts[i+1 : i+3]
		case ts[i].plain && i > 1 && timeAt(ts, i) != "" && (i+2 == len(ts) || ts[i+2].is("=")):
			q.length, q.barLost = i+2, ts[i].spaced || ts[i].line != ts[0].line || !ts[i-1].plain
			if !q.barLost && ts[i-1].is("_") { // dS_dt
				return ts[:i-1], ts[i : i+2]
			}
			return ts[:i], ts[i : i+2]
		}
	}
	return nil, nil
}

// mentionsDerivative reports whether the tokens look as if they held one.
func mentionsDerivative(ts tokens) bool {
	for i, t := range ts {
		if timeAt(ts, i) != "" && ts.at(i+2).kind != letter || t.is("˙") || t.accent == "dot" || t.accent == "ddot" || t.kind == command && (t.text == "dot" || t.text == "ddot") ||
			t.isLetter("D") && ts.at(i+1).is("^", "_") && ts.at(i+3).isLetter("t") {
			return true
		}
	}
	return false
}
