package paper

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// maxClause bounds the tokens of one equation.
const maxClause = 4000

// A clause is one relation, such as an equation or a value, with the lines that go on from it.
type clause struct {
	tokens
	draft.Place
	sides     []tokens
	equal     bool   // all its relations are "="
	words     int    // how many the text has before it
	section   int    // likewise
	before    string // the word in front of it
	after     tokens // what follows it, such as a unit
	shown     bool   // displayed, or on a line of its own
	closed    bool   // by a full stop, a comma or its number
	broken    *draft.Remark
	flattened *draft.Remark // the next line may be the bottom of its last fraction
	*equation               // nil unless its left side is a derivative
}

type splitter struct {
	*document
	all       tokens
	found     []*clause
	current   *clause
	last      *clause // the one before, if nothing but line ends came since
	stray     tokens  // a line of mathematics that belongs to nothing, just before
	depth     int
	words     int
	section   int
	before    string
	inDisplay bool
}

func (d *document) split(all tokens) []*clause {
	s := &splitter{document: d, all: all}
	for i := 0; i < len(all); i++ {
		i = s.take(i)
	}
	s.end(len(all))
	return s.found
}

// significant is the position of the first token from i on that is not layout.
func (s *splitter) significant(i int, layout ...kind) int {
	for i < len(s.all) && slices.Contains(layout, s.all[i].kind) {
		i++
	}
	return i
}

func (s *splitter) waits() bool {
	if s.current == nil {
		return false
	}
	t := s.current.at(len(s.current.tokens) - 1)
	return t.isOperator() && !t.is("*") || t.isRelation() || t.is("*") && t.spaced
}

// take deals with the token at i, and returns the last position that it used.
func (s *splitter) take(i int) int {
	t := s.all[i]
	switch {
	case s.depth > 0 && s.current.has(isCases) && (t.kind == prose || t.kind == row || t.kind == tab) && !t.plain:
		s.current.tokens = append(s.current.tokens, t)
	case t.kind == prose && s.waits() && s.all.at(i-1).is("=") && s.all.at(i+1).is("="): // x' = new cases = ...
		return i + 1
	case t.kind == prose || t.kind == heading:
		s.interrupt(i)
	case t.kind == boundary:
		// A formula may be set in pieces, as in $N$ = $S$ + $I$.
		next := s.all.at(i + 1)
		if goesOn := next.is("=", "+") || next.isOperator() && s.all.at(i+2).kind == boundary; !goesOn && (!s.waits() || next.kind == prose) {
			s.end(i)
			s.last = nil
		}
	case t.kind == row || t.kind == display:
		return s.lineEnd(i)
	case t.kind == gap || t.kind == tab:
		next := s.all.at(s.significant(i, gap, tab))
		if !s.waits() && !next.isOperator() && !next.isRelation() && s.depth == 0 && next.kind != row && (t.kind == gap || s.rowHasRelation(i)) {
			s.end(i)
		}
	case s.numberEnd(i) > 0:
		if s.current != nil {
			s.current.closed = true
		}
		return s.numberEnd(i)
	case s.depth == 0 && (t.is(",", ";", ".", ":") || t.is("{", "}") && t.plain && s.current == nil):
		if s.current != nil {
			s.current.closed = true
		}
		if next := s.all.at(s.significant(i+1, gap, tab)); next.kind != row || !t.is(",", ".") || !s.continues(s.significant(i+1, gap, tab, row)) {
			s.end(i)
		}
	default:
		s.add(i)
	}
	return i
}

func isCases(t token) bool { return t.kind == command && t.text == "cases" }

func (s *splitter) add(i int) {
	t := s.all[i]
	// Equations that a PDF has run together, or that LaTeX has on separate lines with no \\ between.
	if c := s.current; c != nil && t.spaced && s.depth == 0 && !s.waits() && (t.isLetter("d") || t.kind == command || t.line > c.at(len(c.tokens)-1).line) {
		near := s.all[i:min(i+40, len(s.all))]
		if n := slices.IndexFunc(near, token.isRelation); n > 0 && equationOf(near[:n]) != nil && c.has(token.isRelation) {
			s.end(i)
		}
	}
	if s.current == nil {
		s.current = &clause{Place: s.At(t.line), words: s.words, section: s.section, before: s.before}
		s.current.shown = s.inDisplay || s.format != LaTeX && (s.all.at(i-1).kind == row || i == 0 || s.all.at(i-1).kind == boundary && s.all.at(i-2).kind == row)
	}
	if t.opens() {
		s.depth++
	} else if t.closes() {
		s.depth = max(0, s.depth-1)
	}
	if s.current.tokens = append(s.current.tokens, t); len(s.current.tokens) > maxClause {
		s.current.broken = s.current.Remarkf("this formula is longer than the limit of %d symbols", maxClause)
		s.end(i)
	}
}

// interrupt deals with a word of the text.
func (s *splitter) interrupt(i int) {
	t := s.all[i]
	first, _, _ := strings.Cut(strings.ToLower(t.text), " ")
	if c := s.current; c != nil && t.kind == prose && !c.closed && !connectives[first] && !strings.HasPrefix(first, "(") {
		if last := len(c.tokens) - 1; c.at(last).is("(") && last > 0 && !c.at(last-1).isOperator() {
			c.tokens = c.tokens[:last] // a remark in brackets
		} else {
			c.broken = s.At(t.line).Remarkf("%q may be a name in the equation, or the text that follows it; put a * before it, or a comma", t.text)
		}
	}
	s.end(i)
	if s.last, s.stray, s.before = nil, nil, first; t.kind == heading {
		s.section++
	}
	if t.plain {
		s.words++
	}
}

// restOfRow is the tokens from i to the end of the line.
func (s *splitter) restOfRow(i int) tokens {
	end := i
	for end < min(len(s.all), i+maxClause) && s.all[end].kind != row && s.all[end].kind != display && s.all[end].kind != boundary {
		end++
	}
	return s.all[min(i, end):end]
}

func (s *splitter) rowHasRelation(i int) bool {
	return s.current != nil && s.current.has(token.isRelation) && s.restOfRow(i).has(token.isRelation) || s.all.at(s.significant(i, gap, tab)).kind == word
}

// continues reports whether the line that starts at i goes on from the clause so far.
func (s *splitter) continues(i int) bool {
	line := s.restOfRow(i)
	if s.current == nil || len(line) == 0 {
		return false
	}
	if words := slices.IndexFunc(line, func(t token) bool { return t.kind == prose }); words >= 0 {
		if !connectives[line[words].text] && line[words].plain {
			return s.waits() && words > 0
		}
		line = line[:words]
	}
	own := line.cut(func(t token) bool { return t.is(",", ";") || t.kind == gap })[0].has(token.isRelation)
	first := line.at(0)
	switch {
	case first.isRelation() || s.waits() && (!own || !s.current.has(token.isRelation)):
		return true
	case !s.current.has(token.isRelation):
		return first.plain && timeAt(line, 0) != "" && s.current.at(0).isLetter("d") // dS, then dt
	}
	return !own && (s.depth > 0 || first.is("+", "-", "*", "×", "/") && len(line) > 1)
}

func (s *splitter) lineEnd(i int) int {
	next, apart := i, false
	for ; next < len(s.all) && slices.Contains([]kind{row, display, tab, gap}, s.all[next].kind); next++ {
		if s.all[next].kind == display {
			s.inDisplay, apart = !s.inDisplay, true
		}
	}
	if s.continues(next) {
		// An operator may be set both at the end of a line and at the start of the next.
		if c := s.current; s.waits() && s.all[next].is("+", "×") && c.at(len(c.tokens)-1).text == s.all[next].text {
			return next
		}
		s.current.closed = false
		return next - 1
	}
	if s.end(i); apart {
		s.last = nil
	}
	return next - 1
}

var equationNumber = regexp.MustCompile(`^\(([1-9]\d*|[A-Z]\.?\d+)(\.\d+)*[a-z]?\)$`)

// numberEnd is the last position of the equation's number that starts at i, or 0.
func (s *splitter) numberEnd(i int) int {
	if !s.all[i].is("(") || s.depth > 0 || s.waits() || s.current != nil && !s.all[i].spaced {
		return 0
	}
	near := s.all[i:min(i+7, len(s.all))]
	end := near.closing(0)
	if end < 0 || !equationNumber.MatchString(strings.ReplaceAll(near[:end+1].String(), " ", "")) {
		return 0
	}
	if next := s.all.at(i + end + 1); s.current != nil && (next.kind == sign && !next.is(",", ".") || (next.kind == letter || next.kind == number) && !next.plain) {
		return 0
	}
	return i + end
}

// end finishes the clause so far, before position i.
func (s *splitter) end(i int) {
	c := s.current
	if s.current, s.depth = nil, 0; c == nil {
		return
	}
	c.after = s.all[i:min(i+6, len(s.all))]
	c.sides = c.cut(token.isRelation)
	c.equal = len(c.cut(func(t token) bool { return t.is("=", "~") })) == len(c.sides)
	if len(c.sides) == 1 {
		s.orphan(c, i)
		return
	}
	if c.equation = equationOf(c.sides[0]); c.equation != nil && c.at(0).plain && s.format == LaTeX {
		c.equation = nil
	}
	if q := equationOf(c.sides[1]); c.equation != nil && q != nil && q.state == c.state && q.negated == c.negated { // two ways to write it
		if c.sides = slices.Delete(c.sides, 1, 2); len(c.sides) == 1 {
			return
		}
	}
	if s.stray != nil && c.at(0).plain && c.at(0).isLetter("d") && (c.equation == nil || c.barLost) && c.broken == nil {
		c.broken = s.At(s.stray[0].line).Remarkf("%q stands alone above an equation; it may be the top of a fraction whose bar was lost. Write the fraction as (a)/(b)", s.stray.String())
	}
	s.found, s.last, s.stray = append(s.found, c), c, nil
}

// orphan deals with mathematics that is no relation. Below an equation it is probably a part of it.
func (s *splitter) orphan(c *clause, end int) {
	last := s.last
	inText := s.all.at(end).kind == prose || s.all.at(end).is(":")
	if last != nil && last.equation == nil && c.at(0).plain && timeAt(c.tokens, 0) != "" && last.at(0).isLetter("d") {
		// A PDF gives "dS", "= ...", "dt" in this order.
		last.equation = equationOf(slices.Concat(last.sides[0], c.tokens[:2]))
		if c.tokens, last.closed = c.tokens[2:], false; len(c.tokens) == 0 {
			return
		}
	}
	if last != nil && last.equation == nil && len(last.sides[0]) == 1 && last.at(0).is("˙") && stateOf(c.tokens) != "" {
		last.equation = &equation{state: stateOf(c.tokens)} // a PDF may give the dot first, and its letter last
		return
	}
	isSum := len(c.cut(func(t token) bool { return t.is("+", "-") })) > 1
	if last != nil && last.equation != nil && last.closed && isSum && !inText && c.at(0).line == last.at(len(last.tokens)-1).line {
		last.broken = c.Remarkf("the equation seems to end before %q; a comma in a subscript needs braces", c.tokens.String())
	}
	if !c.has(func(t token) bool { return t.kind == letter || t.kind == number }) || inText || len(c.tokens) == 1 && c.at(0).kind == number && c.closed {
		return
	}
	if c.shown && c.at(0).plain && !c.closed && c.has(func(t token) bool { return t.kind == letter }) {
		s.stray = c.tokens
	}
	if last == nil || last.closed || last.flattened != nil {
		return
	}
	top := last.sides[len(last.sides)-1].cut(func(t token) bool { return t.is("+", "-") })
	bottom := c.cut(func(t token) bool { return t.is("+", "-") })[0]
	last.flattened = c.Remarkf("this may be the bottom of a fraction whose bar was lost, as in (%s)/(%s), or a product that goes on, as in (%[1]s)*(%[2]s). Write the equation on one line, with / and brackets",
		top[len(top)-1].String(), bottom.String())
}
