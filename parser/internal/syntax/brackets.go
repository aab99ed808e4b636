package syntax

import (
	"slices"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// bracket is an open bracket, and what it is for.
type bracket struct {
	at       int
	commas   bool // commas separate things in it: arguments, subscripts, entries or bounds
	interval bool // it may close with either pair
}

func (m *mender) commaSeparates() bool {
	if len(m.open) == 0 {
		return m.Kind == Index
	}
	return m.open[len(m.open)-1].commas
}

func (m *mender) inList() bool {
	return m.Kind == Index || len(m.open) > 0 && m.Tokens[m.open[len(m.open)-1].at].Is("[")
}

// partner is the position of the bracket that closes the one here, or -1.
func (m *mender) partner() int {
	depth := 0
	for i := m.at; i < len(m.Tokens); i++ {
		if opens(m.Tokens[i]) {
			depth++
		} else if closes(m.Tokens[i]) {
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

// oddBracket finds square or curly brackets that group, and curly ones that list.
func (m *mender) oddBracket() (change, bool) {
	t, before := m.token(0), m.token(-1)
	if !t.Is("[", "{") || t.Is("[") && (before.Kind == Word && m.at > m.Kind.head() || before.Kind == Keyword) {
		return change{}, false
	}
	end := m.partner()
	if end < 0 {
		return change{}, false
	}
	after := tokenAt(m.Tokens, end+1)
	entries := slices.ContainsFunc(m.Tokens[m.at:end], func(t Token) bool { return t.Is(",") })
	isValue := !m.Kind.Is(Equation, Flow, Claim, BareFormula) && (entries || m.Kind != Let) &&
		(before.Is("=") || before.Is("[", ",") && m.inList()) && after.Kind != Operator
	pair, message := "()", "only round brackets group a formula"
	switch {
	case m.Kind == Index || m.at == 1 && m.Kind.Word != "" && !m.Kind.has(formulas) && m.Kind != When:
		pair, message = "", "this list stands without brackets"
	case t.Is("[") && (isValue || entries):
		return change{}, false
	case isValue && entries:
		pair, message = "[]", "a list stands in square brackets"
	}
	m.Tokens = slices.Clone(m.Tokens)
	half := len(pair) / 2
	m.log.Add(diag.Bracket, t.Span, "%s", message).Replace(t.Span, pair[:half]).Replace(m.Tokens[end].Span, pair[half:])
	m.Tokens = change{from: end, to: end + 1, text: pair[half:]}.silently(m.Tokens)
	return m.replace(1, pair[:half], diag.Bracket, message)
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

// pass keeps count of brackets and the colon, and returns false at a bracket that closes nothing.
func (m *mender) pass() bool {
	switch t, before := m.token(0), m.token(-1); {
	case t.Is(":") && len(m.open) == 0:
		m.colon = true
	case opens(t):
		interval := before.Kind == Keyword && before.Is("in") || m.Kind == Param && len(m.open) == 0 && before.Kind == Number
		called := before.Kind == Word && m.at > m.Kind.head()
		m.open = append(m.open, bracket{at: m.at, interval: interval, commas: interval || called || t.Is("[")})
	case closes(t) && len(m.open) == 0:
		entry := m.log.Add(diag.Bracket, t.Span, "this bracket closes nothing")
		if before.Is("in") {
			entry.Note("an open end is written with a round bracket, as in (0, 1)")
		}
		return false
	case closes(t):
		open := m.open[len(m.open)-1]
		opener := m.Tokens[open.at]
		if m.open = m.open[:len(m.open)-1]; !open.interval && !t.Is(closers[opener.Text]) {
			m.log.Add(diag.Bracket, t.Span, "this %s does not match the %s at column %d", t.Text, opener.Text, opener.Span.Column)
			return false
		}
	}
	return true
}

// closeAll reports the brackets left open, and closes them at the end.
func (m *mender) closeAll() {
	if len(m.open) == 0 {
		return
	}
	end := len(m.Tokens)
	if m.Tokens[end-1].Kind == String {
		end--
	}
	closing := ""
	for _, open := range slices.Backward(m.open) {
		closing += closers[m.Tokens[open.at].Text]
	}
	first := m.open[0]
	entry := m.log.Add(diag.Bracket, m.Tokens[first.at].Span, "this bracket is never closed")
	// After two operators, or one in a function's argument, the bracket could close in several places.
	choices := 0
	if tokenAt(m.Tokens, first.at-1).Kind == Word {
		if choices++; tokenAt(m.Tokens, first.at+1).Is("t") && end > first.at+2 {
			choices++
		}
	}
	for i, t := range m.Tokens[first.at:end] {
		if t.Kind == Operator && m.Tokens[first.at+i-1].EndsOperand() || t.Is(",") {
			choices++
		}
	}
	c := change{from: end, to: end, text: closing}
	if choices < 2 && !first.interval && m.Tokens[end-1].EndsOperand() {
		entry.Replace(c.place(m.Tokens), closing)
	}
	m.Tokens, m.unsure = c.silently(m.Tokens), true
}
