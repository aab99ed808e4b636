package syntax

import (
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// TokenKind is the class of a token.
type TokenKind uint8

// The classes. Words become Keyword, Operator or Not by their place in a
// statement, which is why no name is reserved.
const (
	Word TokenKind = iota + 1
	Number
	String
	Operator // takes two operands
	Sign     // any other character or pair, known or not
	Keyword  // in, when and as
	Not
	Qualifier // the word that a kind of statement allows before its formula
)

// Token is a word, number, string or sign.
type Token struct {
	Kind   TokenKind
	Spaced bool   // a space or a line end comes before it
	Raised bool   // part of an exponent typed in superscript
	Text   string // in normal form; of a string, its content
	Raw    string // as typed
	Span   dsl.Span
}

// Is reports whether the token, not being a string, is one of the texts.
func (t Token) Is(texts ...string) bool {
	for _, text := range texts {
		if t.Text == text {
			return t.Kind != String
		}
	}
	return false
}

// EndsOperand reports whether an operator can follow the token.
func (t Token) EndsOperand() bool {
	return t.Kind == Word || t.Kind == Number || t.Is(")", "]", "}", "'")
}

// Line is the tokens of one line of the file, and its comment.
type Line struct {
	Tokens  []Token
	Comment string // from "#" on
}

type scanner struct {
	log   *diag.Log
	line  int
	typed []rune
	at    int
	out   Line
	count int
	open  int // brackets
}

// scan reads the log's lines, and stops soon after a limit.
func scan(log *diag.Log) (lines []Line, tokens int) {
	s := scanner{log: log}
	for i, text := range log.Lines {
		s.line, s.typed, s.at, s.out = i+1, []rune(text), 0, Line{}
		if len(s.typed) > longLine {
			s.out.Tokens = make([]Token, 0, min(len(s.typed), diag.MaxTokens+1))
		}
		for s.at < len(s.typed) && !s.isPastLimits() {
			s.next()
		}
		lines = append(lines, s.out)
		if s.isPastLimits() {
			break
		}
	}
	return lines, s.count
}

// longLine is the length from which a line's tokens get their room at once.
const longLine = 10_000

// isPastLimits holds when the rest need not be read. With so many brackets open,
// either one statement nests too deeply, or there are more errors than are shown.
func (s *scanner) isPastLimits() bool {
	return s.count > diag.MaxTokens || s.open > diag.MaxNesting*(diag.MaxDiagnostics+2)
}

func (s *scanner) peek(ahead int) rune {
	if s.at+ahead >= len(s.typed) {
		return 0
	}
	return PlainRune(s.typed[s.at+ahead])
}

func (s *scanner) last() Token { return tokenAt(s.out.Tokens, len(s.out.Tokens)-1) }

// tokenAt is the zero Token outside the list.
func tokenAt(tokens []Token, i int) Token {
	if i < 0 || i >= len(tokens) {
		return Token{}
	}
	return tokens[i]
}

func (s *scanner) span(start int) dsl.Span {
	return dsl.Span{Line: s.line, Column: start + 1, EndLine: s.line, EndColumn: s.at + 1}
}

func (s *scanner) emit(kind TokenKind, start int, text string) {
	raw := string(s.typed[start:s.at])
	if raw == text {
		text = raw
	}
	spaced := s.last().Span.EndColumn != start+1
	s.out.Tokens = append(s.out.Tokens, Token{Kind: kind, Text: text, Raw: raw, Span: s.span(start), Spaced: spaced})
	s.count++
	if t := s.last(); opens(t) {
		s.open++
	} else if closes(t) {
		s.open--
	}
}

func (s *scanner) next() {
	switch r := s.peek(0); {
	case unicode.IsSpace(r), isInvisible(r):
		s.at++
	case r == '#':
		s.comment()
	case s.foreignComment():
	case isDigit(r), r == '.' && isDigit(s.peek(1)):
		s.number()
	case startsName(r):
		s.word()
	case r == '"', r == '\'' && s.opensQuote():
		s.quoted(r)
	case isSuperscript(r):
		s.superscript()
	default:
		s.sign()
	}
}

func (s *scanner) digits() {
	for isDigit(s.peek(0)) {
		s.at++
	}
}

func (s *scanner) number() {
	start := s.at
	s.digits()
	if s.peek(0) == '.' && s.peek(1) != '.' {
		s.at++
		s.digits()
	}
	if s.peek(0) == 'e' || s.peek(0) == 'E' {
		if isDigit(s.peek(1)) || (s.peek(1) == '-' || s.peek(1) == '+') && isDigit(s.peek(2)) {
			s.at += 2
			s.digits()
		}
	}
	s.emit(Number, start, strings.Map(PlainRune, string(s.typed[start:s.at])))
}

// word reads a name, with the dots of one such as endemic.I.
func (s *scanner) word() {
	start := s.at
	for continuesName(s.peek(0)) || (s.peek(0) == '.' || isInvisible(s.peek(0))) && startsName(s.peek(1)) {
		s.at++
	}
	name := NormalName(strings.Map(PlainRune, string(s.typed[start:s.at])))
	if len(name) > diag.MaxNameLength {
		s.log.Add(diag.Limit, s.span(start), "this name is longer than the limit of %d characters", diag.MaxNameLength)
		name = strings.ToValidUTF8(name[:diag.MaxNameLength], "")
	}
	s.emit(Word, start, name)
}

// opensQuote tells 'text' from the prime of S'.
func (s *scanner) opensQuote() bool {
	if last := s.last(); last.EndsOperand() && last.Span.EndColumn == s.at+1 {
		return false
	}
	return continuesName(s.peek(1)) && s.closingQuote('\'') >= 0
}

// closingQuote finds the end of the string that opens here. It prefers a quote
// as straight or as curly as the opening one, so either can hold the other.
func (s *scanner) closingQuote(quote rune) int {
	straight, other := s.typed[s.at] == quote, -1
	for i := s.at + 1; i < len(s.typed); i++ {
		switch r := s.typed[i]; {
		case r == '\\' && i+1 < len(s.typed) && (s.typed[i+1] == '"' || s.typed[i+1] == '\\'):
			i++
		case PlainRune(r) != quote:
		case (r == quote) == straight:
			return i
		case other < 0:
			other = i
		}
	}
	return other
}

var unescape = strings.NewReplacer(`\"`, `"`, `\\`, `\`)

func (s *scanner) quoted(quote rune) {
	start, end := s.at, s.closingQuote(quote)
	s.at = end + 1
	if end < 0 {
		end = len(s.typed)
		s.at = end
		s.log.Add(diag.OpenQuote, s.span(start), "this text has no closing quote").Replace(s.span(end), `"`)
	}
	s.emit(String, start, unescape.Replace(string(s.typed[start+1:end])))
}

// superscript reads ⁻³ as the tokens of ^-3.
func (s *scanner) superscript() {
	first := len(s.out.Tokens)
	s.emit(Operator, s.at, "^")
	if r := s.peek(0); r == '⁻' || r == '⁺' {
		s.at++
		s.emit(Operator, s.at-1, map[rune]string{'⁻': "-", '⁺': "+"}[r])
	}
	start := s.at
	for strings.ContainsRune(superscriptDigits, s.peek(0)) {
		s.at++
	}
	if s.at > start {
		s.emit(Number, start, NormalName(string(s.typed[start:s.at])))
	}
	for i := first; i < len(s.out.Tokens); i++ {
		s.out.Tokens[i].Raised = true
	}
}

func (s *scanner) sign() {
	start, text := s.at, longSign(s.peek(0))
	s.at++
	if text == "" {
		text = string(s.peek(-1))
		switch pair := text + string(s.peek(0)); pair {
		case "->", "=>", "<=", ">=", "!=", "..":
			text = pair
			s.at++
		case "**", "==":
			text = map[string]string{"**": "^", "==": "="}[pair]
			s.at++
		}
	}
	switch text {
	case "+", "-", "*", "/", "^", "<", "<=", ">", ">=", "=", "!=", "~":
		s.emit(Operator, start, text)
	case "inf", "in", "sum", "sqrt":
		s.emit(Word, start, text)
	default:
		s.emit(Sign, start, text)
	}
}
