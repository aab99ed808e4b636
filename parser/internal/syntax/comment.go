package syntax

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/parser/internal/diag"
)

func (s *scanner) comment() {
	s.out.Comment = strings.TrimRightFunc(string(s.typed[s.at:]), unicode.IsSpace)
	s.at = len(s.typed)
}

// What follows a % tells a percentage from a comment, and a comment from a remainder.
var (
	afterShare = regexp.MustCompile(`^\s*(?:$|["“#,/]|(?:per|of|a|an|in|dari|tiap)\b)`)
	prose      = regexp.MustCompile(`^\s*(?:\pL+ +\pL{2}\pL*(?: |$)|\pL{2,} +\pL+ +\pL|\pL{8}|(?:contact|birth|death|rate|days)\b)[^*^]*$`)
)

// foreignComment reads a comment in the manner of MATLAB or C.
func (s *scanner) foreignComment() bool {
	start, last := s.at, s.last()
	afterWord := func(n int) bool { return len(s.out.Tokens) == 0 || startsName(s.peek(n)) || s.peek(n) == ' ' }
	switch {
	case s.peek(0) == '%' && last.Span.EndColumn != start+1 && afterWord(1):
		s.at++
	case s.peek(0) == '/' && (s.peek(1) == '/' && afterWord(2) || s.peek(1) == '*' && len(s.out.Tokens) == 0):
		s.at += 2
	default:
		return false
	}
	entry, rest := s.log.Add(diag.ForeignNotation, s.span(start), "a comment starts with #"), string(s.typed[s.at:])
	switch share := s.typed[start] == '%' && last.Kind == Number && afterShare.MatchString(rest); {
	case share:
		entry.Note("a percentage is written as a fraction, such as 0.3")
	case last.EndsOperand() && !prose.MatchString(rest):
		entry.Note("the remainder of a over b is a - b*floor(a/b), and its whole part is floor(a/b)")
	default:
		entry.Replace(s.span(start), "#")
	}
	s.comment()
	return true
}
