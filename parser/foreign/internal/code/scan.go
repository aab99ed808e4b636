package code

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	sign tokenKind = iota
	word
	number
	quoted
	newline
	eof
)

type token struct {
	kind         tokenKind
	text         string
	line, column int
	spaced       bool // follows white space
}

func (t token) is(texts ...string) bool {
	return (t.kind == sign || t.kind == word) && slices.Contains(texts, t.text)
}

func (t token) endsValue() bool {
	return t.kind == word || t.kind == number || t.kind == quoted || t.is(")", "]", "}", "'", ".'")
}

type scanner struct {
	language     *Language
	rest         string
	line, column int
	spaced       bool
	brackets     []byte
	tokens       []token
	comments     map[int]string
}

var (
	numberStart   = regexp.MustCompile(`^(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	specialSign   = regexp.MustCompile(`^%[^%\n ]{0,12}%`)
	blockComment  = regexp.MustCompile(`^[%#]\{[ \t]*\n`)
	blockEnd      = regexp.MustCompile(`(?m)^[ \t]*[%#]\}[ \t]*$`)
	stringPrefix  = regexp.MustCompile(`^(?i:[rbfu]|rb|br|fr|rf)["']`)
	runMagic      = regexp.MustCompile(`^%run +(?:-i +)?["']?([^\s"']+\.py)`)
	notebookMagic = regexp.MustCompile(`^[%!?]`)
)

func scan(language *Language, text string) ([]token, map[int]string) {
	s := &scanner{language: language, rest: text, line: 1, comments: map[int]string{}}
	for s.rest != "" {
		if !s.skipSpace() {
			s.token()
		}
	}
	s.emit(newline, "", 0)
	s.emit(eof, "", 0)
	return s.tokens, s.comments
}

func (s *scanner) advance(n int) {
	for _, c := range s.rest[:n] {
		switch c {
		case '\n':
			s.line, s.column = s.line+1, 0
		case '\t':
			s.column += 8 - s.column%8
		default:
			s.column++
		}
	}
	s.rest = s.rest[n:]
}

func (s *scanner) emit(kind tokenKind, text string, length int) {
	s.tokens = append(s.tokens, token{kind, text, s.line, s.column, s.spaced})
	s.spaced = false
	s.advance(length)
}

func (s *scanner) last() token {
	if len(s.tokens) == 0 {
		return token{kind: newline}
	}
	return s.tokens[len(s.tokens)-1]
}

// until is the length of the text before the next end, or of all that is left.
func (s *scanner) until(end string) int {
	if n := strings.Index(s.rest, end); n >= 0 {
		return n
	}
	return len(s.rest)
}

// skipSpace passes over white space, a comment or the mark of a continued line.
func (s *scanner) skipSpace() bool {
	c, n := utf8.DecodeRuneInString(s.rest)
	startsLine := s.last().kind == newline
	switch {
	case c != '\n' && unicode.IsSpace(c):
	case s.language == MATLAB && startsLine && blockComment.MatchString(s.rest):
		n = len(s.rest)
		if end := blockEnd.FindStringIndex(s.rest); end != nil {
			n = end[1]
		}
	case s.language == Maple && strings.HasPrefix(s.rest, "(*"):
		n = min(s.until("*)")+2, len(s.rest))
	case strings.ContainsRune(s.language.comments, c):
		n = s.until("\n")
		s.comments[s.line] = strings.Trim(s.rest[:n], "%#- \t")
		if s.language == MATLAB && startsLine { // does not end a continued statement
			n = min(n+1, len(s.rest))
		}
	case s.language == Python && startsLine && runMagic.MatchString(s.rest): // as the call source("file")
		file := runMagic.FindStringSubmatch(s.rest)[1]
		for _, t := range []token{{kind: word, text: "source"}, {text: "("}, {kind: quoted, text: file}, {text: ")"}} {
			s.emit(t.kind, t.text, 0)
		}
		n = s.until("\n")
	case s.language == Python && startsLine && len(s.brackets) == 0 && notebookMagic.MatchString(s.rest):
		n = s.until("\n")
	case s.language == MATLAB && strings.HasPrefix(s.rest, "..."):
		n = s.until("\n")
		s.comments[s.line] = strings.Trim(s.rest[:n], ".%- \t")
		s.advance(min(n+1, len(s.rest)))
		for strings.HasPrefix(strings.TrimLeft(s.rest, " \t"), "%") {
			s.advance(min(s.until("\n")+1, len(s.rest)))
		}
		n = 0
	case s.language != MATLAB && s.language != R && c == '\\' && strings.TrimSpace(s.rest[1:s.until("\n")]) == "":
		n = min(s.until("\n")+1, len(s.rest))
	default:
		return false
	}
	s.advance(n)
	s.spaced = true
	return true
}

func (s *scanner) inName(c rune) bool {
	return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) || unicode.IsMark(c) || strings.ContainsRune(s.language.inNames, c)
}

func (s *scanner) token() {
	c, size := utf8.DecodeRuneInString(s.rest)
	near := s.rest[:min(len(s.rest), 100)]
	switch {
	case c == '\n':
		s.emit(newline, "", 1)
		s.spaced = true
	case (c == '.' || c >= '0' && c <= '9') && numberStart.MatchString(near):
		s.number(numberStart.FindString(near))
	case s.language == Python && s.inName(c) && stringPrefix.MatchString(near):
		s.rest = s.rest[strings.IndexAny(near, `"'`):]
		s.quotation(quoted)
	case s.inName(c):
		n := strings.IndexFunc(s.rest, func(c rune) bool { return !s.inName(c) })
		if n < 0 {
			n = len(s.rest)
		}
		s.emit(word, s.rest[:n], n)
	case c == '`' && (s.language == R || s.language == Maple):
		s.quotation(word)
	case c == '"' || c == '\'' && s.language != Maple && !s.transposes():
		s.quotation(quoted)
	case s.language == R && c == '%' && specialSign.MatchString(near):
		text := specialSign.FindString(near)
		s.emit(sign, text, len(text))
	default:
		s.sign(size)
	}
}

func (s *scanner) number(text string) {
	after := s.rest[len(text):]
	if strings.HasSuffix(text, ".") && after != "" && (after[0] == '.' || s.language == MATLAB && strings.Contains(`*/^'`, after[:1])) {
		text = text[:len(text)-1]
	}
	n := len(text)
	if s.language == R && strings.HasPrefix(after, "L") {
		n++
	}
	s.emit(number, strings.ReplaceAll(text, "_", ""), n)
}

// transposes tells MATLAB's two uses of an apostrophe apart.
func (s *scanner) transposes() bool {
	return s.language == MATLAB && s.last().endsValue() && !s.last().is("case") &&
		(!s.spaced || len(s.brackets) > 0 && s.brackets[len(s.brackets)-1] == '(' || s.last().is("]", ")") && len(s.brackets) == 0)
}

func (s *scanner) quotation(kind tokenKind) {
	mark := s.rest[:1]
	if triple := strings.Repeat(mark, 3); s.language == Python && strings.HasPrefix(s.rest, triple) {
		mark = triple
	}
	spansLines := len(mark) == 3 || s.language == R
	for i := len(mark); i < len(s.rest); i++ {
		switch {
		case s.rest[i] == '\\' && s.language != MATLAB, s.language == MATLAB && strings.HasPrefix(s.rest[i:], mark+mark):
			i++
		case strings.HasPrefix(s.rest[i:], mark):
			s.emit(kind, s.rest[len(mark):i], i+len(mark))
			return
		case s.rest[i] == '\n' && !spansLines:
			s.emit(sign, "unclosed", i)
			return
		}
	}
	s.emit(sign, "unclosed", len(s.rest))
}

func (s *scanner) sign(size int) {
	text := s.rest[:size]
	for _, long := range s.language.signs {
		if strings.HasPrefix(s.rest, long) {
			text = long
			break
		}
	}
	switch text {
	case "(", "[", "{":
		s.brackets = append(s.brackets, text[0])
	case ")", "]", "}":
		s.brackets = s.brackets[:max(0, len(s.brackets)-1)]
	}
	s.emit(sign, text, len(text))
}
