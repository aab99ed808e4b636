package syntax

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

func isDigits(t Token) bool {
	return t.Kind == Number && !t.Raised && !strings.ContainsFunc(t.Text, func(r rune) bool { return !isDigit(r) })
}

func (m *mender) oddNumber() (change, bool) {
	next := m.token(1)
	if next.Is("%") && !m.token(2).EndsOperand() && len(m.token(0).Text) < 20 && !strings.ContainsAny(m.token(0).Text, "eE") {
		if share, ok := new(big.Rat).SetString(m.token(0).Text + "e0"); ok {
			return m.replace(2, dsl.Number(share.Quo(share, big.NewRat(100, 1))).String(), diag.BadNumber, "a percentage is written as a fraction")
		}
	}
	if next.Is("x10", "X10") && m.token(2).Is("^") {
		return m.replace(2, m.token(0).Raw+"*10", diag.MissingTimes, "times is written *")
	}
	// Gather what was meant as one number: 0,3 or 1,000,000 or 1.000.000 or 1 000.
	typed, n := m.token(0).Text, 1
	for ; n < 2*mostMends; n++ {
		t, after := m.token(n), m.token(n+1)
		switch {
		case t.Is(",") && !t.Spaced && after.Kind == Number && !m.commaSeparates() &&
			(!after.Spaced || typed == "0" && isDigits(after) && m.Kind != At && m.Kind != Assume):
			typed, n = typed+","+after.Text, n+1
			continue
		case t.Kind == Number && !t.Spaced && !t.Raised && t.Text[0] == '.',
			t.Kind == Word && !t.Spaced && len(t.Text) > 1 && t.Text[0] == '_' && strings.Trim(t.Text, "_0123456789") == "":
			typed += t.Text
			continue
		case isDigits(t) && len(t.Text) == 3 && isDigits(m.token(n-1)) && !m.inList():
			typed += "_" + t.Text
			continue
		}
		break
	}
	if n == 1 {
		return change{}, false
	}
	number, message := regroup(strings.ReplaceAll(typed, "_", ""))
	return m.replace(n, number, diag.BadNumber, message)
}

// regroup rewrites a number that has commas, or more than one point.
func regroup(typed string) (number, message string) {
	const grouped = "a number has no separators between its thousands"
	marks := strings.Count(typed, ",") + strings.Count(typed, ".")
	last := strings.LastIndexAny(typed, ",.")
	drop := strings.NewReplacer(",", "", ".", "").Replace
	switch {
	case marks == 0, marks == 1 && typed[last] == '.':
		return typed, grouped
	case marks == 1 && typed[0] != '0' && typed[last:] == ",000", strings.Count(typed, typed[last:last+1]) > 1:
		return drop(typed), grouped
	case marks == 1:
		return strings.Replace(typed, ",", ".", 1), "a decimal is written with a point, not a comma"
	}
	return drop(typed[:last]) + "." + typed[last+1:], grouped
}

// explainNumber gives the other reading of a comma, or withdraws a mere guess.
func (m *mender) explainNumber(entry *diag.Entry, c change) {
	first, last := m.Tokens[c.from], m.Tokens[c.to-1]
	for _, t := range m.Tokens[c.from+1 : c.to] {
		if group := strings.Trim(t.Text, "."); !strings.Contains(c.text, ".") && t.Kind == Number && len(strings.Split(group, ".")[0]) != 3 {
			entry.Message, entry.Fix, m.unsure = "this is not a number", nil, true
		}
	}
	switch {
	case c.to-c.from != 3 || !m.Tokens[c.from+1].Is(","):
	case m.Kind == At && !m.colon:
		entry.Note("for several times, put a space after each comma")
	case len(last.Text) == 3 && first.Text != "0" && strings.Contains(c.text, "."):
		entry.Message, entry.Fix = fmt.Sprintf("%s,%s could mean %s or %[1]s%[2]s", first.Text, last.Text, c.text), nil
		entry.Note("a decimal has a point, and thousands have no separator")
	}
}
