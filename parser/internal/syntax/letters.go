package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The Greek alphabet from U+03B1 and from U+0391. A letter that looks Latin is that letter.
var (
	smallGreek = [...]string{"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda",
		"mu", "nu", "xi", "o", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"}
	capitalGreek = [...]string{"A", "B", "Gamma", "Delta", "E", "Z", "H", "Theta", "I", "K", "Lambda",
		"M", "N", "Xi", "O", "Pi", "P", "Sigma", "Sigma", "T", "Upsilon", "Phi", "X", "Psi", "Omega"}
)

const superscriptDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹"

func isSubscriptDigit(r rune) bool { return r >= '₀' && r <= '₉' }

func isSubscriptLetter(r rune) bool {
	return r >= 'ₐ' && r <= 'ₜ' || r >= 'ᵢ' && r <= 'ᵪ' || r == 'ⱼ'
}

func isSuperscript(r rune) bool {
	return r >= utf8.RuneSelf && strings.ContainsRune(superscriptDigits+"⁻⁺", r)
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

// isInvisible holds for what word processors leave between letters.
func isInvisible(r rune) bool {
	return r >= utf8.RuneSelf && r != '\u2062' && unicode.In(r, unicode.Cf, unicode.Variation_Selector) || r == '\x1a'
}

func startsName(r rune) bool {
	return r == '_' || r == '∆' || unicode.IsLetter(r) && (!unicode.Is(unicode.Lm, r) || isSubscriptLetter(r))
}

func continuesName(r rune) bool {
	return startsName(r) || isDigit(r) || r >= utf8.RuneSelf && (isSubscriptDigit(r) || unicode.In(r, unicode.Mn, unicode.Mc, unicode.Nd))
}

// NormalName spells a name the one way that the model knows it: β₁ is beta1,
// Sₕ is S_h, and a mathematical italic letter is the plain letter.
func NormalName(typed string) string {
	if isASCII(typed) {
		return typed
	}
	var out strings.Builder
	lowered := false
	for _, r := range norm.NFC.String(typed) {
		if isInvisible(r) {
			continue
		}
		if isSubscriptLetter(r) && !lowered && !strings.HasSuffix(out.String(), "_") {
			out.WriteByte('_')
		}
		lowered = isSubscriptLetter(r) || isSubscriptDigit(r)
		plain := norm.NFKC.String(string(r))
		if strings.ContainsFunc(plain, func(r rune) bool { return !continuesName(r) }) {
			plain = string(r)
		}
		for _, letter := range plain {
			out.WriteString(spell(letter))
		}
	}
	return norm.NFC.String(out.String())
}

func spell(r rune) string {
	switch {
	case r >= 'α' && r <= 'ω':
		return smallGreek[r-'α']
	case r >= 'Α' && r <= 'Ω':
		return capitalGreek[r-'Α']
	case r == '∆':
		return "Delta"
	case r == 'ɛ':
		return "epsilon"
	case r == 'ɣ':
		return "gamma"
	case r == 'ɑ':
		return "alpha"
	case r == 'ɸ':
		return "phi"
	case r == 'Ʌ':
		return "Lambda"
	}
	return string(r)
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// PlainRune is the ASCII character that a typographic one looks like.
func PlainRune(r rune) rune {
	if r < utf8.RuneSelf {
		return r
	}
	switch r {
	case '−', '–', '—', '‐', '‑', '‒', '﹣':
		return '-'
	case '×', '·', '⋅', '∙', '•', '∗', '✕', '⨯', '\u0387', '\u2062':
		return '*'
	case '÷', '∕', '⁄':
		return '/'
	case 'ˆ':
		return '^'
	case '≈', '∼', '≃', '˜':
		return '~'
	case '′', '’', '‘', '´', 'ʹ', 'ʼ':
		return '\''
	case '“', '”', '„', '«', '»', '″':
		return '"'
	case '∶':
		return ':'
	}
	if r > 0xFF00 && r <= 0xFF5E { // full-width forms
		return r - 0xFF00 + ' '
	}
	return r
}

// longSign is the operator or word for which one typographic character stands.
func longSign(r rune) string {
	switch r {
	case '→', '⟶', '➔', '➝', '➞', '⭢', '🡪', '\uf0e0':
		return "->"
	case '⇒', '⟹', '⇨', '🡺', '\uf0e8':
		return "=>"
	case '≤', '⩽', '≦':
		return "<="
	case '≥', '⩾', '≧':
		return ">="
	case '≠':
		return "!="
	case '…':
		return ".."
	case '∞':
		return "inf"
	case '∈':
		return "in"
	case '∑':
		return "sum"
	case '√':
		return "sqrt"
	}
	return ""
}
