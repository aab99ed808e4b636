package syntax

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// recogniser tells what statement a line is, or was meant to be.
type recogniser struct {
	log          *diag.Log
	compartments map[string]bool
}

func newRecogniser(log *diag.Log, statements [][]Token) *recogniser {
	r := &recogniser{log: log, compartments: map[string]bool{}}
	for _, tokens := range statements {
		if meantKind(tokens[0].Text) == Compartments {
			for _, t := range tokens[1:] {
				r.compartments[t.Text] = t.Kind == Word
			}
		}
	}
	return r
}

// statements cuts a line at its semicolons, which are mistakes, and classifies the parts.
func (r *recogniser) statements(tokens []Token) (list []*Statement) {
	start := 0
	for i, t := range tokens {
		rest := tokens[i+1:]
		if !t.Is(";") || r.log.Full() {
			continue
		}
		switch {
		case len(rest) == 0 || i == start:
			change{i, i + 1, "", diag.ForeignNotation, "a statement ends without a semicolon"}.report(r.log, tokens)
		case startsStatement(rest[:min(len(rest), 64)]) || classify(tokens[start:i]) == Unknown:
			r.log.Add(diag.ForeignNotation, t.Span, "each statement stands on a line of its own").Replace(diag.Join(t.Span, diag.Before(rest[0].Span)), "\n")
		default:
			continue
		}
		if i > start {
			list = append(list, r.statement(tokens[start:i]))
		}
		start = i + 1
	}
	if start < len(tokens) {
		list = append(list, r.statement(tokens[start:]))
	}
	return list
}

func (r *recogniser) statement(tokens []Token) *Statement {
	for _, guess := range []func([]Token) (change, bool){oddArrow, r.oddDerivative, oddKeyword, r.bareAssignment} {
		if c, found := guess(tokens); found {
			tokens = c.apply(r.log, tokens)
		}
	}
	s := &Statement{Kind: classify(tokens), Tokens: tokens}
	if s.Kind == Unknown {
		r.reportUnknown(tokens)
	}
	return s
}

func (r *recogniser) reportUnknown(tokens []Token) {
	span := diag.Join(tokens[0].Span, tokens[len(tokens)-1].Span)
	for i, t := range tokens {
		if t.Is("↔", "⇄", "⇌", "⇔", "←", "⟵") || t.Is("<") && tokenAt(tokens, i+1).Is("-") && !tokens[i+1].Spaced {
			r.log.Add(diag.ForeignNotation, t.Span, "a flow goes from left to right").Note("%s", Flow.usage)
			return
		}
	}
	entry := r.log.Add(diag.UnknownStatement, span, "this line is not a statement").Note("%s", Unknown.usage)
	if !slices.ContainsFunc(tokens, func(t Token) bool { return t.Is("=", "*", "+") }) {
		entry.Note("a comment starts with #")
	} else if name := tokens[0].Text; r.compartments[name] {
		entry.Note("write %[1]s' = for its rate, or init %[1]s = for its initial value; if it follows from the others, declare it with let instead", name)
	}
}

// oddArrow finds -->, ==>, "- >" and the like after a flow's source.
func oddArrow(tokens []Token) (change, bool) {
	from := 0
	if tokens[0].Kind == Word || tokens[0].Kind == Number {
		from = skipSubscripts(tokens, 1)
	}
	to, shape := from, ""
	for tokenAt(tokens, to).Is("-", "=", ">", "->", "=>") && to < from+4 {
		shape, to = shape+tokens[to].Raw, to+1
	}
	isArrowShaped := strings.HasSuffix(shape, ">") && (to > from+1 || shape == ">" && slices.ContainsFunc(tokens, func(t Token) bool { return t.Is(":") }))
	if !isArrowShaped || keywordKind(tokens[0]) != Unknown {
		return change{}, false
	}
	arrow := "->"
	if shape[0] == '=' {
		arrow = "=>"
	}
	return change{from, to, arrow, diag.ForeignNotation, "a flow's arrow is -> or =>"}, true
}

// derivativeForms are the ways that papers and programs write dS/dt, with spaces left out.
var derivativeForms = func() *regexp.Regexp {
	const name = `([\pL\pN_]+?)`
	return regexp.MustCompile(`^[$\\]*(?:` + strings.Join([]string{
		`\(?(?:[dD]elta|[d∂D])\(?` + name + `(?:\(t\))?\)?\)?/\(?(?:[dD]elta|[d∂D])\(?[tT]\)*`,
		`\(?d/dt\)?\(?` + name + `(?:\(t\))?\)?`,
		`[dt]?frac\{d` + name + `(?:\(t\))?\}\{dt\}`,
		`dot\{` + name + `\}`,
		name + `(?:'\(t\)|\(t\)')`,
		`(?:deriv|diff|D)\(` + name + `(?:\(t\))?(?:,t)?\)`,
		`d` + name + `(?:_?dt)?`,
		name + `(?:_?dot|\x{307})`,
	}, "|") + `)&?$`)
}()

// assignmentSign finds the first "=", ":=" or "<-" near the start of a line.
func assignmentSign(tokens []Token) (from, to int) {
	for i, t := range tokens[:min(len(tokens), 16)] {
		switch next := tokenAt(tokens, i+1); {
		case t.Is(":") && next.Is("="), t.Is("<") && next.Is("-") && !next.Spaced:
			return i, i + 2
		case t.Is("="):
			return i, i + 1
		}
	}
	return 0, 0
}

func (r *recogniser) oddDerivative(tokens []Token) (change, bool) {
	kind := classify(tokens)
	from, to := assignmentSign(tokens)
	if from == 0 || kind != Unknown && (kind != Equation || !tokenAt(tokens, 2).Is("(")) {
		return change{}, false
	}
	var left strings.Builder
	for _, t := range tokens[:from] {
		left.WriteString(t.Text)
	}
	groups := derivativeForms.FindStringSubmatch(dotted(left.String()))
	if groups == nil {
		return change{}, false
	}
	name := strings.Join(groups[1:], "")
	if from == 1 && !r.compartments[name] {
		return change{}, false
	}
	return change{0, to, "d" + name + "/dt =", diag.ForeignNotation, "an equation starts d" + name + "/dt = or " + name + "' ="}, true
}

// dotted takes Newton's dot off a letter and puts it at the end of the name.
func dotted(name string) string {
	if apart := norm.NFD.String(name); strings.Contains(apart, "\u0307") {
		return norm.NFC.String(strings.ReplaceAll(apart, "\u0307", "")) + "\u0307"
	}
	return name
}

func oddKeyword(tokens []Token) (change, bool) {
	first, next := tokens[0], tokenAt(tokens, 1)
	kind := classify(tokens)
	if first.Is("flow", "Flow") && next.Kind == Word && kind == Flow {
		return change{0, 2, next.Raw, diag.UnknownStatement, "a flow has no opening word"}, true
	}
	if kind != Unknown || first.Kind != Word {
		return change{}, false
	}
	meant := meantKind(first.Text)
	switch keyword := meant.Word; {
	case meant == Unknown:
	case next.Is("=") && meant.has(quoted, names) && tokenAt(tokens, 2).Kind != Number:
		return change{0, 2, keyword + " ", diag.UnknownStatement, "no sign follows the word " + keyword}, true
	case next.Kind == Word || next.Kind == String || next.Kind == Number || next.Is(":") && !tokenAt(tokens, 2).Is("="):
		return change{0, 1, keyword, diag.UnknownStatement, "this statement starts with the word " + keyword}, true
	}
	return change{}, false
}

// bareAssignment reads "beta = 0.3" and "S(0) = 990".
func (r *recogniser) bareAssignment(tokens []Token) (change, bool) {
	from, to := assignmentSign(tokens)
	name := tokens[0]
	if classify(tokens) != Unknown || name.Kind != Word || to == len(tokens) || from != skipSubscripts(tokens, 1) && !isAtZero(tokens, 1) {
		return change{}, false
	}
	if slices.ContainsFunc(tokens[to:], func(t Token) bool { return t.Is(":") }) {
		return change{}, false
	}
	keyword := "param"
	switch {
	case r.compartments[name.Text] && !isAtZero(tokens, 1) && r.changesWithTime(tokens[to:]):
		return change{}, false // an initial value, a relation that always holds, or a step
	case r.compartments[name.Text] || isAtZero(tokens, 1):
		keyword = "init"
	case r.changesWithTime(tokens[to:]):
		keyword = "let"
	}
	return change{0, 0, keyword + " ", diag.UnknownStatement, "this needs an opening word: param, let or init"}, true
}

func (r *recogniser) changesWithTime(tokens []Token) bool {
	return slices.ContainsFunc(tokens, func(t Token) bool { return r.compartments[t.Text] && t.Kind == Word || t.Is("t") })
}

func isAtZero(tokens []Token, i int) bool {
	return tokenAt(tokens, i).Is("(") && tokenAt(tokens, i+1).Is("0") && tokenAt(tokens, i+2).Is(")") && tokenAt(tokens, i+3).Is("=")
}
