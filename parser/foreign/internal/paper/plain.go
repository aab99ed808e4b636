package paper

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/epi-lang/epi/parser/internal/syntax"
)

// A lexer turns text and LaTeX into tokens.
type lexer struct {
	rest   string
	line   int
	spaced bool
	plain  bool
	depth  int
	out    tokens
}

func (l *lexer) advance(n int) {
	l.line += strings.Count(l.rest[:n], "\n")
	l.rest = l.rest[n:]
}

func (l *lexer) emit(k kind, text string) {
	l.out = append(l.out, token{kind: k, text: text, line: l.line, spaced: l.spaced, plain: l.plain})
	l.spaced = false
}

func (l *lexer) accept(prefix string) bool {
	found := strings.HasPrefix(l.rest, prefix)
	if found {
		l.advance(len(prefix))
	}
	return found
}

var (
	numberStart = regexp.MustCompile(`^(\d+((\.|,(\\!)?|\{,\}|·)\d+)*|\.\d+)([eE][-+−]?\d+\b)?`)
	wordStart   = regexp.MustCompile(`^[\p{Latin}\p{Cyrillic}\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Arabic}]+`)
	variants    = map[rune]string{'ε': "varepsilon", '𝜀': "varepsilon", 'φ': "varphi", '𝜑': "varphi", 'ϑ': "vartheta", '𝜗': "vartheta", '∂': "d", '𝜕': "d"}
	accentMarks = map[rune]string{'\u0307': "dot", '˙': "dot", '\u0302': "hat", '\u0304': "bar", '\u0305': "bar", '\u0303': "tilde", '\u0308': "ddot"}
	longSigns   = map[string]string{"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "<=": "<=", ">=": ">=", ":=": "=", "==": "=", "≔": "=", "≡": "=", "≜": "=", "**": "^"}
)

// character reads what is the same in plain text and in LaTeX.
func (l *lexer) character() {
	c, size := utf8.DecodeRuneInString(l.rest)
	near := l.rest[:min(len(l.rest), 80)]
	if text := longSigns[near[:min(2, len(near))]]; text != "" && c < utf8.RuneSelf && (text != "^" || l.plain) {
		l.emit(sign, text)
		l.advance(2)
		return
	}
	plain := []rune(norm.NFKD.String(string(c)))
	switch {
	case (c == '.' || c >= '0' && c <= '9') && numberStart.MatchString(near):
		text := numberStart.FindString(near)
		size = len(text)
		l.emit(number, strings.NewReplacer("{,}", ",", `\!`, "", "−", "-").Replace(text))
	case unicode.IsSpace(c):
		l.spaced = true
	case unicode.In(c, unicode.Cf, unicode.Variation_Selector):
	case accentMarks[c] != "":
		if last := len(l.out) - 1; last >= 0 && l.out[last].kind == letter {
			l.out[last].accent, l.spaced = accentMarks[c], false
		} else if c == '˙' {
			l.emit(sign, "˙")
		}
	case strings.ContainsRune(lowered, c):
		size = l.raisedOrLowered("_", lowered)
	case strings.ContainsRune(raised, c):
		size = l.raisedOrLowered("^", raised)
	case variants[c] != "" || c == '∆' || unicode.IsLetter(plain[0]) && (len(plain) == 1 || accentMarks[plain[1]] != ""):
		l.letter(c, plain)
	case len(plain) == 1 && plain[0] >= '0' && plain[0] <= '9':
		l.emit(number, string(plain))
	case longSigns[string(c)] != "":
		l.emit(sign, longSigns[string(c)])
	case c == '√':
		l.emit(word, "sqrt")
	case c == '∗' || c == '*' || c == '⋆':
		l.emit(sign, "*")
	case syntax.PlainRune(c) == '*':
		l.emit(sign, "×")
	default:
		l.emit(sign, string(syntax.PlainRune(c)))
	}
	l.advance(size)
}

const (
	lowered = "₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ"
	raised  = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
)

func (l *lexer) raisedOrLowered(mark, characters string) (size int) {
	size = len(l.rest) - len(strings.TrimLeft(l.rest, characters))
	l.emit(sign, mark)
	l.emit(sign, "{")
	inner := &lexer{rest: norm.NFKC.String(l.rest[:size]), line: l.line, plain: l.plain}
	for inner.rest != "" {
		inner.character()
	}
	l.out = append(l.out, inner.out...)
	l.emit(sign, "}")
	return size
}

func (l *lexer) letter(c rune, decomposed []rune) {
	text := variants[c]
	if text == "" {
		text = syntax.NormalName(string(decomposed[0]))
	}
	l.emit(letter, text)
	last := &l.out[len(l.out)-1]
	if last.greek = greekNames[text]; len(decomposed) > 1 {
		last.accent = accentMarks[decomposed[1]]
	}
}

// proseWord reads a word of the text, if one starts here. Letters beside an operator are mathematics.
func (l *lexer) proseWord() bool {
	text := wordStart.FindString(l.rest[:min(len(l.rest), 120)])
	last := l.out.at(len(l.out) - 1)
	if text == "" || !l.spaced && (last.kind == letter || last.is("_", "^")) {
		return false
	}
	first, size := utf8.DecodeRuneInString(text)
	after := strings.TrimLeft(l.rest[len(text):], " \t")
	next, _ := utf8.DecodeRuneInString(after)
	glued := len(after) == len(l.rest)-len(text)
	isWord := shortWords[strings.ToLower(text)] && strings.ToLower(text[size:]) == text[size:] ||
		len(text) > 3 && strings.ToLower(text[size:]) == text[size:] && !greekNames[text] && !greekAsTyped[text] && !functionNames[text]
	beside := strings.ContainsRune("=+*/^_'", syntax.PlainRune(next)) || next == '−' || glued && (next == '(' || unicode.IsLetter(next) || unicode.IsDigit(next)) ||
		last.is("+", "*", "×", "/", "=") || last.is("-") && l.hasRelationInRow()
	if unicode.Is(unicode.Latin, first) && (!isWord || beside) {
		return false
	}
	l.emit(prose, text)
	l.advance(len(text))
	return true
}

func (l *lexer) hasRelationInRow() bool {
	for i := len(l.out) - 1; i >= max(0, len(l.out)-300) && l.out[i].kind != row && l.out[i].kind != prose && l.out[i].kind != boundary; i-- {
		if l.out[i].isRelation() {
			return true
		}
	}
	return false
}

// plainCharacter also knows the marks of Word's linear form, and the pieces of a large brace.
func (l *lexer) plainCharacter() {
	c, size := utf8.DecodeRuneInString(l.rest)
	switch {
	case c == '\n' || c == '@':
		l.emit(row, "")
		l.spaced = true
	case c == '\t' || c == '#':
		l.emit(gap, "")
		l.spaced = true
	case c == '&':
		l.emit(tab, "")
	case c == '█' || c == '■': // an array of equations, whose brackets are not shown
		l.array(size)
		return
	case c == '〖':
		l.emit(sign, "{")
	case c == '〗':
		l.closeHidden(l.rest[size:])
	case strings.ContainsRune("┤├⎧⎨⎩⎪⎫⎬⎭•`\uf8f1\uf8f2\uf8f3\uf8f4\uf8fc\uf8fd\uf8fe", c):
		l.spaced = true
	case l.proseWord():
		return
	default:
		l.character()
		return
	}
	l.advance(size)
}

// closeHidden ends one of Word's invisible groups, which counts only as part of a fraction or a power.
func (l *lexer) closeHidden(after string) {
	l.emit(sign, "}")
	last := len(l.out) - 1
	for i := last; i >= max(0, last-100); i-- {
		if l.out[i].is("{") && l.out.closing(i) == last {
			if !l.out.at(i-1).is("/", "^", "_") && !strings.HasPrefix(after, "/") {
				l.out[i+1].spaced = l.out[i].spaced
				l.out = append(l.out[:i], l.out[i+1:last]...)
			}
			return
		}
	}
}

func (l *lexer) array(size int) {
	l.advance(size)
	if l.out.at(len(l.out) - 1).is("{") {
		l.out = l.out[:len(l.out)-1]
	}
	if end := matching(l.rest, '(', ')'); end > 0 && l.depth < maxNesting {
		inner := &lexer{rest: l.rest[1:end], line: l.line, plain: true, depth: l.depth + 1}
		for inner.rest != "" {
			inner.plainCharacter()
		}
		l.out = append(l.out, inner.out...)
		l.advance(end + 1)
	}
}

// matching is the position of the bracket that closes the one with which the text starts, or -1.
func matching(text string, opening, closing byte) int {
	const furthest = 20000
	if text == "" || text[0] != opening {
		return -1
	}
	for i, depth := 0, 0; i < min(len(text), furthest); i++ {
		switch text[i] {
		case '\\':
			i++
		case opening:
			depth++
		case closing:
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}
