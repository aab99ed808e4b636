package syntax

import (
	"fmt"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// recover reports a statement that stops parsing at a token. If one small
// change makes it parse, that is offered, and the statement is used so changed.
func (s *Statement) recover(log *diag.Log, stop int) bool {
	found, before := tokenAt(s.Tokens, stop), tokenAt(s.Tokens, stop-1)
	for _, c := range s.candidates(stop) {
		trial := *s
		trial.Tokens = c.silently(s.Tokens)
		if _, ok := trial.build(&diag.Log{}); ok {
			c.report(log, s.Tokens)
			s.Tokens = trial.Tokens
			s.build(log)
			return true
		}
	}
	switch {
	case stop >= len(s.Tokens) && before.Kind == Operator:
		log.Add(diag.Syntax, before.Span, "nothing follows %s", describe(before))
	case stop >= len(s.Tokens) && s.Kind == Flow:
		log.Add(diag.Syntax, diag.After(before.Span), "this flow has no rate").Note("%s", s.Kind.usage)
	case stop >= len(s.Tokens):
		log.Add(diag.Syntax, diag.After(before.Span), "the statement is not complete").Note("%s", s.Kind.usage)
	case before.Kind == Operator && !before.Is("="):
		log.Add(diag.Syntax, found.Span, "expected a number or a name after %s, but found %s", describe(before), describe(found))
	default:
		log.Add(diag.Syntax, found.Span, "did not expect %s here", describe(found)).Note("%s", s.Kind.usage)
	}
	return false
}

func describe(t Token) string {
	if t.Kind == String {
		return "a text in quotes"
	}
	if t.Raw == "" {
		return fmt.Sprintf("%q", t.Text)
	}
	return `"` + t.Raw + `"`
}

// candidates are the small changes worth trying where parsing stopped.
func (s *Statement) candidates(stop int) []change {
	found := tokenAt(s.Tokens, stop)
	put := func(text, message string) change { return change{stop, stop, text, diag.Syntax, message} }
	swap := func(text, message string) change { return change{stop, stop + 1, text, diag.Syntax, message} }
	var list []change
	if last := len(s.Tokens) - 1; s.Tokens[last].Is(",", ".") && last > 0 {
		list = append(list, change{last, last + 1, "", diag.Syntax, "nothing follows " + describe(s.Tokens[last])})
	}
	switch {
	case stop == 0, found.Is("(") && tokenAt(s.Tokens, stop+1).Is("t") && tokenAt(s.Tokens, stop+2).Is(")"):
	case s.Kind == Flow && found.Is("=", ",", ";", "@", "|", "at"):
		list = append(list, swap(":", "a colon comes before a flow's rate"))
	case s.Kind == Flow:
		list = append(list, put(" : ", "a colon comes before a flow's rate"))
		if tokenAt(s.Tokens, stop-1).Kind == Word && stop > 1 && stop < len(s.Tokens) {
			list = append(list, change{stop - 1, stop - 1, " : ", diag.Syntax, "a colon comes before a flow's rate"})
		}
	case found.Is(":"):
		list = append(list, swap(" = ", `a value follows "="`))
	case found.Is("=>"):
		list = append(list, swap(">=", `"at least" is written >=`))
	case s.Kind == Scenario && stop == 2:
		list = append(list, put(": ", "a colon follows the scenario's name"), swap(": ", "a colon follows the scenario's name"))
	case s.Kind == Claim:
		list = append(list, put(": ", "a colon comes before what is claimed"))
	case found.Is("(", "["):
		list = append(list, put(" in ", `a range follows the word "in"`))
	default:
		list = append(list, put(" = ", `a value follows "="`), put(", ", "a comma is missing"))
	}
	return list
}
