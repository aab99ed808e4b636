package syntax

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// mostMends bounds the slips mended in one statement, each of which copies it.
const mostMends = 16

// mender goes through a statement's tokens, reporting and undoing the slips
// that can be told without parsing.
type mender struct {
	*Statement
	log     *diag.Log
	at      int
	open    []bracket
	colon   bool // the colon of a flow, event, scenario or claim has passed
	noColon bool // none was typed
	unsure  bool // a repair was a guess, so what fails after it is not reported
}

func (m *mender) token(ahead int) Token { return tokenAt(m.Tokens, m.at+ahead) }

// tight reports whether the tokens from here on are the texts, with no spaces between.
func (m *mender) tight(texts ...string) bool {
	for i, text := range texts {
		if !m.token(i).Is(text) || i > 0 && m.token(i).Spaced {
			return false
		}
	}
	return true
}

func (m *mender) replace(n int, text string, code diag.Code, message string) (change, bool) {
	return change{m.at, m.at + n, text, code, message}, true
}

// mend returns false if the statement is beyond repair.
func (s *Statement) mend(log *diag.Log) bool {
	m := &mender{Statement: s, log: log, noColon: !slices.ContainsFunc(s.Tokens, func(t Token) bool { return t.Is(":") })}
	for mends := 0; m.at < len(m.Tokens); {
		if c, found := m.slip(); found {
			entry := c.report(log, m.Tokens)
			if c.code == diag.BadNumber {
				m.explainNumber(entry, c)
			}
			if m.Tokens, mends = c.silently(m.Tokens), mends+1; mends > mostMends || len(m.Tokens) == 0 {
				return false
			}
			m.tagWords()
			continue
		}
		if !m.isKnown() || !m.pass() {
			return false
		}
		m.at++
	}
	m.closeAll()
	if m.unsure {
		trial, scratch := *s, &diag.Log{}
		_, ok := trial.build(scratch)
		return ok && scratch.Errors() == 0
	}
	return true
}

func (m *mender) slip() (c change, found bool) {
	if m.at < m.Kind.head() {
		return m.oddName()
	}
	switch m.token(0).Kind {
	case Number:
		if c, found = m.oddEnd(); !found {
			c, found = m.oddNumber()
		}
	case Word:
		c, found = m.oddWord()
	case String:
		if m.at == len(m.Tokens)-1 && m.Kind.Is(Flow, Equation) && m.token(-1).EndsOperand() {
			m.log.Add(diag.Syntax, m.token(0).Span, "only a declaration has a description; use a comment").Replace(m.token(0).Span, "# "+m.token(0).Text)
			m.Tokens = m.Tokens[:m.at]
		}
	default:
		if c, found = m.oddEnd(); !found {
			c, found = m.oddSign()
		}
	}
	return c, found
}

// oddName mends a title without quotes, and a scenario's name that is no name.
func (m *mender) oddName() (change, bool) {
	end := slices.IndexFunc(m.Tokens, func(t Token) bool { return t.Is(":") })
	if m.Kind.has(quoted) && len(m.Tokens) > 1 && !slices.ContainsFunc(m.Tokens, func(t Token) bool { return t.Kind == String }) {
		title := strings.TrimLeft(strings.TrimPrefix(m.Text(), m.Tokens[0].Raw), ": ")
		return change{1, len(m.Tokens), " " + dsl.Quote(title), diag.Syntax, map[bool]string{true: "a title", false: "a file's name"}[m.Kind == Model] + " stands in double quotes"}, true
	}
	if m.Kind != Scenario || end < 2 || end == 2 && m.token(1).Kind == Word {
		return change{}, false
	}
	var parts []string
	for _, t := range m.Tokens[1:end] {
		parts = append(parts, strings.FieldsFunc(t.Text, func(r rune) bool { return !continuesName(r) })...)
	}
	name := strings.Join(parts, "_")
	if name == "" || !startsName([]rune(name)[0]) {
		name = "case" + name
	}
	return change{1, end, name, diag.Syntax, "a scenario's name is one word, of letters, digits and _"}, true
}

// oddEnd finds the 0 or ∅ that stands for the outside in a reaction.
func (m *mender) oddEnd() (change, bool) {
	if m.Kind != Flow || m.colon || !m.token(0).Is("0", "∅", "*") {
		return change{}, false
	}
	if m.at == 0 && isArrow(m.token(1)) || isArrow(m.token(-1)) && m.token(1).Is(":") {
		return m.replace(1, "", diag.ForeignNotation, "the outside is written as nothing at all")
	}
	return change{}, false
}

func (m *mender) oddWord() (change, bool) {
	t, before := m.token(0), m.token(-1)
	starts := before.EndsOperand() && m.at > m.Kind.head() || before.Kind == String
	end := skipSubscripts(m.Tokens, m.at+1)
	assigns := tokenAt(m.Tokens, end).Is("=")
	switch {
	case m.Kind == Claim && m.colon && starts && t.Is("if", "iff", "for"):
		return m.replace(1, " when ", diag.Syntax, `a claim's condition follows the word "when"`)
	case starts && t.Is("AND", "OR", "And", "Or") && m.token(1).Kind != 0 && !assigns:
		return m.replace(1, " "+strings.ToLower(t.Text)+" ", diag.Syntax, "this word is written in small letters")
	case strings.HasSuffix(t.Text, "_") && m.token(1).Is("{") && m.token(2).EndsOperand() && m.token(3).Is("}"):
		return m.replace(4, t.Raw+m.token(2).Raw, diag.ForeignNotation, "a subscript is written without braces")
	case m.Kind == Init && isAtZero(m.Tokens, m.at+1):
		return m.replace(4, t.Raw, diag.ForeignNotation, "an initial value is written without (0)")
	case len(m.open) == 0 && m.token(1).Is("(") && m.token(2).Is("t") && m.token(3).Is(")") && (m.Kind.has(names) || m.declares() && m.token(4).Is("=")):
		return m.replace(4, t.Raw, diag.ForeignNotation, "a name is declared without (t)")
	case !starts || len(m.open) > 0:
	case !m.colon && assigns && m.Kind.has(event) && m.noColon:
		return m.replace(0, ": ", diag.Syntax, "a colon comes before what the event changes")
	case m.Kind.has(names), m.Kind == Index && before.Kind == Word && m.at > 3, assigns && (m.colon && !m.Kind.Is(Claim, Flow) || m.Kind.has(assignments)):
		if before.Kind != Word || !m.declares() || m.at > 2 {
			return m.replace(0, ", ", diag.Syntax, "a comma is missing")
		}
	}
	return change{}, false
}

// foreignSigns are other languages' signs, and ours for them.
var foreignSigns = []struct {
	theirs []string
	ours   string
}{
	{[]string{"&", "&"}, " and "}, {[]string{"|", "|"}, " or "}, {[]string{"&", "="}, "="}, {[]string{"&"}, " and "},
	{[]string{"∧"}, " and "}, {[]string{"∨"}, " or "}, {[]string{"¬"}, "not "},
	{[]string{"~", "="}, "!="}, {[]string{"<", ">"}, "!="}, {[]string{"=", "<"}, "<="}, {[]string{":", "="}, "="},
	{[]string{".", "*"}, "*"}, {[]string{".", "/"}, "/"}, {[]string{".", "^"}, "^"},
	{[]string{"\\", "cdot"}, "*"}, {[]string{"\\", "times"}, "*"}, {[]string{"½"}, "(1/2)"}, {[]string{"¼"}, "(1/4)"}, {[]string{"¾"}, "(3/4)"},
}

func (m *mender) oddSign() (change, bool) {
	t := m.token(0)
	for _, sign := range foreignSigns {
		if m.tight(sign.theirs...) {
			return m.replace(len(sign.theirs), sign.ours, diag.ForeignNotation, fmt.Sprintf("%q is written %q", strings.Join(sign.theirs, ""), strings.TrimSpace(sign.ours)))
		}
	}
	switch {
	case m.at == 2 && (m.declares() || m.Kind == Init) && m.tight("<", "-"):
		return m.replace(2, "=", diag.ForeignNotation, `"<-" is written "="`)
	case t.Is("!") && !m.token(-1).EndsOperand():
		return m.replace(1, "not ", diag.ForeignNotation, `"!" is written "not"`)
	case t.Is("]") && m.tight("]", "[") && len(m.open) > 0 && tokenAt(m.Tokens, m.open[len(m.open)-1].at-1).Kind == Word:
		return m.replace(2, ", ", diag.ForeignNotation, "all subscripts go in one pair of brackets")
	case t.Is("$"):
		return m.replace(1, "", diag.ForeignNotation, "a formula is written without the marks of LaTeX")
	case t.Is("\\") && m.token(1).Is("left", "right"):
		return m.replace(2, "", diag.ForeignNotation, "a formula is written without the marks of LaTeX")
	case t.Is("\\") && m.token(1).Kind == Word && !m.token(1).Spaced && !m.token(1).Is("frac", "dfrac"):
		return m.replace(2, m.token(1).Raw, diag.ForeignNotation, "a name is written without a backslash")
	case t.Is(".") && m.token(-1).EndsOperand() && (m.token(1).Kind == Word || m.token(1).Is("(")):
		return m.replace(1, "*", diag.MissingTimes, "a product is written with *")
	case t.Is("+", "-", "*", "/") && m.tight(t.Text, "=") && m.token(-1).Kind == Word && m.colon:
		return m.replace(2, "= "+m.token(-1).Raw+" "+t.Text, diag.ForeignNotation, "a change is written out in full")
	case t.Is("(") && t.Spaced && m.Kind == Param && len(m.open) == 0 && m.token(-1).Kind == Number && m.token(2).Is(",", ";") && m.token(4).Is(")", "]"):
		return m.replace(0, " in ", diag.Syntax, `a range follows the word "in"`)
	case t.Is(":") && m.at == 1 && m.Kind.Word != "" && !m.Kind.has(scenario, event, claim) && m.token(1).Kind != 0:
		return m.replace(1, " ", diag.Syntax, "no sign follows the word "+m.Tokens[0].Text)
	case t.Is(";") && !m.Kind.Is(Flow, Equation), t.Kind == Operator && t.Is("and") && m.joinsItems():
		return m.replace(1, ", ", diag.Syntax, "a comma separates these")
	}
	return m.oddBracket()
}

// joinsItems holds for an "and" that stands where a list has its commas.
func (m *mender) joinsItems() bool {
	assigns := m.Kind.Is(Param, Init, DFE) || m.colon && m.Kind.has(scenario, event)
	return m.Kind.has(names) || assigns && len(m.open) == 0 && m.token(1).Kind == Word && m.token(2).Is("=")
}

// isKnown reports a character that the language has no use for.
func (m *mender) isKnown() bool {
	t := m.token(0)
	if t.Kind != Sign || t.Is("(", ")", "[", "]", "{", "}", ",", ":", ";", "'", ".", "..", "->", "=>") || m.Kind == Flow && !m.colon && t.Is("@", "|") {
		return true
	}
	r := []rune(t.Raw)[0]
	if !unicode.IsGraphic(r) || r == unicode.ReplacementChar {
		m.log.Add(diag.BadCharacter, t.Span, "the character %U cannot be read", r).Note("it may have been damaged in copying; type it again")
		return false
	}
	entry := m.log.Add(diag.BadCharacter, t.Span, "the character %s has no meaning here", t.Raw)
	switch t.Text {
	case "?":
		entry.Note("a Greek letter turns into ? when a file is saved in an old encoding; save as UTF-8, or spell the letter out")
		entry.Note("a choice is written if(condition, a, b)")
	case "|":
		entry.Note(`an absolute value is written abs(x), and "or" is written or`)
	case "%":
		entry.Note("a comment starts with #, and the remainder of a over b is a - b*floor(a/b)")
	case "!":
		entry.Note("a factorial is written factorial(n)")
	case "\\":
		entry.Note("a fraction is written (a)/(b)")
	}
	return false
}
