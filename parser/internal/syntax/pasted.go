package syntax

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// pasted is a number that has lost its shape in copying from a printed page, and would pass for arithmetic.
type pasted struct {
	length int    // in tokens
	meant  string // most likely
	other  string // empty if nobody means anything else
}

// readPasted reads such numbers as they were meant, or stops with both readings.
func (s *Statement) readPasted(log *diag.Log) {
	if s.Kind.Is(Index, Unknown) {
		return
	}
	for _, find := range []func(int) pasted{s.raisedPoint, s.droppedExponent} {
		var out []Token
		for i := 0; i < len(s.Tokens); i++ {
			t := s.Tokens[i]
			if t.Kind == Number && !t.Raised && !strings.ContainsAny(t.Text, "eE") && !s.isSubscript(i) {
				if p := find(i); p.length > 0 && s.Tokens[i+p.length-1].Span.Line == t.Span.Line {
					if tokens := s.Tokens[i : i+p.length]; p.other != "" && isPlainArithmetic(tokens) {
						log.Add(diag.Misleading, diag.Join(t.Span, tokens[p.length-1].Span), "this is read as %s", p.other).Note("if %s is meant, write that", p.meant)
					} else {
						t, i = p.report(log, tokens), i+p.length-1
					}
				}
			}
			out = append(out, t)
		}
		s.Tokens = out
	}
}

// isPlainArithmetic holds for what was typed in the language's own signs, and so is never refused.
func isPlainArithmetic(tokens []Token) bool {
	return !slices.ContainsFunc(tokens, func(t Token) bool { return t.Kind != Number && t.Raw != "*" && t.Raw != "-" })
}

func (s *Statement) isSubscript(i int) bool {
	return tokenAt(s.Tokens, i-1).Is("[") && tokenAt(s.Tokens, i-2).Kind == Word && i > 1+s.Kind.head()
}

func (p pasted) report(log *diag.Log, tokens []Token) Token {
	t, typed := tokens[0], join(tokens, typedGaps(tokens))
	t.Span = diag.Join(t.Span, tokens[len(tokens)-1].Span)
	if _, err := strconv.ParseFloat(p.meant, 64); err == nil {
		t.Text, t.Raw = p.meant, typed
	}
	if p.other == "" {
		log.Add(diag.Misleading, t.Span, "%s is read as %s", typed, p.meant).Replace(t.Span, p.meant)
	} else {
		log.Add(diag.BadNumber, t.Span, "%s could mean %s or %s", typed, p.meant, p.other).Note("write the one that is meant")
	}
	return t
}

func isTight(tokens ...Token) bool {
	return !slices.ContainsFunc(tokens, func(t Token) bool { return t.Spaced })
}

// isRaisedPoint holds for a dot between digits, which multiplies or starts the decimals.
func isRaisedPoint(tokens []Token, i int) bool {
	point, after := tokenAt(tokens, i), tokenAt(tokens, i+1)
	return point.Is("*") && strings.Contains("·⋅∙•\u0387", point.Raw) && isDigits(tokenAt(tokens, i-1)) && after.Kind == Number && !strings.Contains(after.Text, ".")
}

// raisedPoint finds the decimal point of 0·25.
func (s *Statement) raisedPoint(i int) pasted {
	whole, point, decimals, next := s.Tokens[i], tokenAt(s.Tokens, i+1), tokenAt(s.Tokens, i+2), tokenAt(s.Tokens, i+3)
	if !isRaisedPoint(s.Tokens, i+1) {
		return pasted{}
	}
	p := pasted{3, whole.Text + "." + decimals.Text, whole.Text + "*" + decimals.Text}
	switch isYear := decimals.Is("365", "360"); {
	case whole.Is("0"), isTight(point, decimals) && (decimals.Text[0] == '0' || next.Raw == "×" && tokenAt(s.Tokens, i+4).Is("10")):
		p.other = ""
	case !isTight(point, decimals), decimals.Is("10") && (next.Is("^") || s.droppedExponent(i).length > 0):
		return pasted{}
	case isYear && (len(whole.Text) > 1 || tokenAt(s.Tokens, i-1).Is("(") && tokenAt(s.Tokens, i-2).Is("/")):
		return pasted{}
	}
	return p
}

var tenAndExponent = regexp.MustCompile(`^[xX]?10([1-9]|[12]\d)?$`)

// droppedExponent finds 2.5 × 10−3, 1.2 × 105 and 10−3, whose exponents were raised in print.
func (s *Statement) droppedExponent(i int) pasted {
	at := func(ahead int) Token { return tokenAt(s.Tokens, i+ahead) }
	mantissa, times, ten := at(0).Text, at(1), 2
	if times.Kind == Word && len(times.Text) > 2 { // x10
		ten = 1
	} else if !times.Is("*", "x", "X") {
		return s.bareDash(i)
	}
	parts := tenAndExponent.FindStringSubmatch(at(ten).Text)
	if parts == nil || at(ten).Kind == String || at(ten+1).Is("^") || ten == 2 && at(ten).Kind != Number {
		return pasted{}
	}
	minus, exponent := at(ten+1), at(ten+2)
	switch {
	case parts[1] != "" && times.Raw != "*" && (len(mantissa) == 1 || strings.Contains(mantissa, ".")):
		return pasted{ten + 1, mantissa + "e" + parts[1], mantissa + "*10" + parts[1]}
	case parts[1] != "" || !minus.Is("-") || !isDigits(exponent) || len(exponent.Text) > 3 || at(ten+3).Is("^"):
		return pasted{}
	}
	p := pasted{ten + 3, mantissa + "e-" + exponent.Text, mantissa + "*10 - " + exponent.Text}
	switch keyed, apart := times.Raw == "*" && minus.Raw == "-", minus.Spaced && exponent.Spaced; {
	case keyed && !isTight(minus, exponent), times.Raw == "*" && apart:
		return pasted{}
	case (!keyed || strings.Contains(mantissa, ".")) && !apart && !at(-1).Is("/", "^"):
		p.other = ""
	}
	return p
}

// bareDash finds 10−3, 2.5 e-3, and the range 2–7.
func (s *Statement) bareDash(i int) pasted {
	at := func(ahead int) Token { return tokenAt(s.Tokens, i+ahead) }
	first, dash, second := at(0).Text, at(1), at(2)
	if dash.Is("e", "E") && second.Is("-", "+") && isDigits(at(3)) {
		return pasted{4, first + "e" + second.Text + at(3).Text, fmt.Sprintf("%s*%s %s %s", first, dash.Text, second.Text, at(3).Text)}
	}
	if !dash.Is("-") || second.Kind != Number || !isTight(dash, second) || at(-1).Is("^") {
		return pasted{}
	}
	alone := at(-1).Is("=") && (at(3).Kind == 0 || at(3).Kind == String || at(3).Kind == Keyword || at(3).Is(","))
	low, _ := strconv.ParseFloat(first, 64) // a number too long to read is reported later
	high, _ := strconv.ParseFloat(second.Text, 64)
	switch {
	case first == "10" && isDigits(second) && len(second.Text) <= 2 && (dash.Raw != "-" || alone && s.Kind.Is(Param, BareAssignments)):
		return pasted{3, "1e-" + second.Text, "10 - " + second.Text}
	case alone && dash.Raw == "–" && low < high:
		return pasted{3, "a range of values", first + " - " + second.Text}
	}
	return pasted{}
}
