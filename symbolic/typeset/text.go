package typeset

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// smallForms pairs letters with their small forms.
type smallForms struct {
	plain string
	small []rune
}

var (
	subscripts   = smallForms{"0123456789aehijklmnoprstuvx+", []rune("₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ₊")}
	superscripts = smallForms{"0123456789−-n′*", []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻ⁿ′*")}
)

var combining = map[string]string{"hat": "\u0302", "bar": "\u0304", "tilde": "\u0303", "dot": "\u0307"}

// small writes a script in small letters, if the table has them all.
func small(script string, table smallForms) (string, bool) {
	var out []rune
	for _, r := range script {
		at := strings.IndexRune(table.plain, r)
		if at < 0 {
			return "", false
		}
		out = append(out, table.small[utf8.RuneCountInString(table.plain[:at])])
	}
	return string(out), true
}

// styledBase is the base, as a calligraphic, bold or double-struck letter if it is one.
func (n Name) styledBase() string {
	if len(n.Base) != 1 || !isLetter(rune(n.Base[0])) {
		return n.Base
	}
	switch letter := rune(n.Base[0]); {
	case n.Accent == "mathcal" && letter <= 'Z':
		return string([]rune("𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵")[letter-'A'])
	case n.Accent == "mathbf" && letter <= 'Z':
		return string('𝐀' + letter - 'A')
	case n.Accent == "mathbf":
		return string('𝐚' + letter - 'a')
	case n.Accent == "mathbb" && letter == 'R':
		return "ℝ"
	}
	return n.Base
}

// String is the name as Unicode text.
func (n Name) String() string {
	text := n.styledBase() + combining[n.Accent]
	sub, ok := small(n.Sub, subscripts)
	switch first, rest, _ := strings.Cut(n.Sub, ","); {
	case first == "0" && rest != "":
		text += "₀[" + rest + "]"
	case n.indexed:
		text += "[" + n.Sub + "]"
	case ok && len(n.Sub) <= 2 || ok && strings.Trim(n.Sub, "0123456789") == "":
		text += sub
	case len(n.Sub) > 2 || strings.Contains(n.Sub, ","):
		text += "[" + n.Sub + "]"
	default:
		text += "_" + n.Sub
	}
	if sup, ok := small(n.Sup, superscripts); ok {
		text += sup
	} else {
		text += "^" + n.Sup
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return -1
		}
		return r
	}, text)
}

func writeText(row []box) string {
	var out strings.Builder
	for _, b := range row {
		switch b.kind {
		case symbol:
			out.WriteString(b.name.text)
		case operator:
			if b.text == "·" {
				out.WriteString(b.text)
			} else {
				out.WriteString(" " + b.text + " ")
			}
		case comma:
			out.WriteString(b.text + " ")
		case raised:
			exponent := writeText(b.parts[0])
			if sup, ok := small(exponent, superscripts); ok {
				out.WriteString(sup)
			} else if len(b.parts[0]) == 1 {
				out.WriteString("^" + exponent)
			} else {
				out.WriteString("^(" + exponent + ")")
			}
		case integral:
			out.WriteString("∫[0, " + writeText(b.parts[0]) + "] ")
		case bigSum:
			out.WriteString("∑[" + writeText(b.parts[0]) + "] ")
		default:
			out.WriteString(b.text)
		}
	}
	return out.String()
}
