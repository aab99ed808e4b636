package syntax

import (
	"slices"

	"github.com/epi-lang/epi/parser/internal/diag"
)

func isArrow(t Token) bool { return t.Is("->", "=>") }
func opens(t Token) bool   { return t.Is("(", "[", "{") }
func closes(t Token) bool  { return t.Is(")", "]", "}") }

// classify goes by shape before it goes by the first word, so that a
// compartment may be called model or at.
func classify(tokens []Token) *Kind {
	kind := keywordKind(tokens[0])
	next := tokenAt(tokens, skipSubscripts(tokens, 1))
	switch {
	case isEquation(tokens):
		return Equation
	case kind != Unknown && !isArrow(next) && !next.Is("="):
		return kind
	case slices.ContainsFunc(tokens, isArrow):
		return Flow
	}
	return Unknown
}

// skipSubscripts is the position after the square brackets that open at i, if any do.
func skipSubscripts(tokens []Token, i int) int {
	if tokenAt(tokens, i).Is("[") {
		if n := slices.IndexFunc(tokens[i:], func(t Token) bool { return t.Is("]") }); n >= 0 {
			return i + n + 1
		}
	}
	return i
}

func isEquation(tokens []Token) bool {
	i := skipSubscripts(tokens, 1)
	name := tokens[0].Text
	return tokens[0].Kind == Word && (tokenAt(tokens, i).Is("'") ||
		len(name) > 1 && name[0] == 'd' && NormalName(string([]rune(tokens[0].Raw)[:1])) == "d" &&
			tokenAt(tokens, i).Is("/") && tokenAt(tokens, i+1).Is("dt") && tokenAt(tokens, i+2).Is("="))
}

// startsStatement reports whether a line cannot be the rest of the one before.
func startsStatement(tokens []Token) bool {
	kind, next := classify(tokens), tokenAt(tokens, 1)
	if after := tokenAt(tokens, skipSubscripts(tokens, 1)+1); kind == Equation && !slices.ContainsFunc(tokens, func(t Token) bool { return t.Is("=", "<") }) {
		return after.Kind == Word || after.Kind == Number // else it is a derivative on a right side
	}
	return kind.Is(Flow, Equation) || kind.interrupts && (next.Kind == Word && !next.Is("and", "or", "in", "as", "when") || next.Kind == Number ||
		kind == Model && next.Kind == String || kind == Claim && next.Is(":") || kind.Is(When, Assume, Every) && next.Is("("))
}

func asksForMore(tokens []Token) bool {
	last := tokens[len(tokens)-1]
	return last.Kind == Operator || last.Is(",", ":", "\\") ||
		last.Is("and", "or", "when") && len(tokens) > 2 && tokens[len(tokens)-2].EndsOperand()
}

// split joins the lines that make one statement. It returns false if brackets
// nest too deeply to go on.
func split(log *diag.Log, lines []Line) (statements [][]Token, ok bool) {
	var current []Token
	depth := 0
	for _, line := range lines {
		if len(line.Tokens) == 0 {
			continue
		}
		if len(current) > 0 && !continues(log, &current, line.Tokens, depth) {
			statements = append(statements, current)
			current, depth = nil, 0
		}
		if current == nil {
			current = slices.Clip(line.Tokens)
		} else {
			current = append(current, line.Tokens...)
		}
		for _, t := range line.Tokens {
			if opens(t) {
				depth++
			} else if closes(t) {
				depth--
			}
			if depth > diag.MaxNesting {
				log.Add(diag.Limit, t.Span, "brackets nest deeper than the limit of %d", diag.MaxNesting)
				return nil, false
			}
		}
	}
	if len(current) > 0 {
		statements = append(statements, current)
	}
	return statements, true
}

// continues reports whether line belongs to the statement so far. It takes the
// continuation marks of other languages off that statement.
func continues(log *diag.Log, statement *[]Token, line []Token, depth int) bool {
	tokens := *statement
	if startsStatement(line) {
		return false
	}
	mark := len(tokens)
	for mark > 1 && tokens[mark-1].Is("\\", "..", ".") {
		mark--
	}
	marked := mark < len(tokens) && !tokens[mark].Is(".")
	last, first := tokens[len(tokens)-1], line[0]
	if marked {
		*statement, last = tokens[:mark], tokens[mark-1]
	}
	joined := depth > 0 || asksForMore(*statement)
	leads := last.EndsOperand() && first.Kind == Operator && len(line) > 1
	switch {
	case leads && !joined:
		entry := log.Add(diag.Continuation, first.Span, "a statement goes on only if the line before ends in the operator").
			Replace(diag.Join(diag.After(last.Span), diag.After(tokens[len(tokens)-1].Span)), " "+first.Raw)
		entry.Replace(diag.Join(first.Span, diag.Before(line[1].Span)), "")
	case marked:
		entry := log.Add(diag.Continuation, tokens[mark].Span, "no mark is needed to go on to the next line").
			Note("a statement goes on while a bracket is open, or after an operator or a comma")
		if joined {
			entry.Replace(diag.Join(diag.After(last.Span), tokens[len(tokens)-1].Span), "")
		}
	}
	return joined || leads || marked
}
