package table

import (
	"regexp"
	"strings"
)

const digits = "0123456789"

var (
	latexFraction = regexp.MustCompile(`\\[dtcs]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}`)
	latexFont     = regexp.MustCompile(`\\(?:text[a-z]*|math[a-z]+|mbox|operatorname|boldsymbol|bm|emph|num)\s*\{([^{}]*)\}`)
	latexLowered  = regexp.MustCompile(`_\s*\{([^{}]*)\}`)
	latexRaised   = regexp.MustCompile(`\^\s*\{\s*([-+]?\w+)\s*\}`)
	latexVariant  = regexp.MustCompile(`\\(?:var|up)(epsilon|phi|theta|rho|sigma|kappa|beta|mu)`)
	latexCite     = regexp.MustCompile(`\\cite[a-z]*\{([^{}]*)\}`)
	superscript   = regexp.MustCompile(`[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	raisedPoint   = regexp.MustCompile(`(^|[^\d.,])(0|\d+)[·⋅∙](\d+)`)
	spaces        = regexp.MustCompile(`[\s\p{Zs}]+`)

	latexSigns = strings.NewReplacer("$", "", `\(`, "", `\)`, "", `\left`, "", `\right`, "", `\displaystyle`, "", "{,}", ",", `\times`, "×", `\cdot`, "*",
		`\pm`, "±", `\%`, "%", `\approx`, "≈", `\sim`, "≈", `\,`, " ", `\;`, " ", `\!`, "", `\ `, " ", "~", " ", "--", "–")
	lowered   = strings.NewReplacer("⁻", "-", "⁺", "", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	typeSigns = strings.NewReplacer("−", "-", "–", "-", "—", "-", "‐", "-", "‑", "-", "×", "*", "·", "*", "⋅", "*", "∙", "*", "∗", "*", "**", "^", "÷", "/", "⁄", "/", "∕", "/",
		"½", "(1/2)", "¼", "(1/4)", "¾", "(3/4)", "⅓", "(1/3)", "{", "(", "}", ")", `\`, "", "\u200b", "")
)

// plain writes a cell's LaTeX and typographic signs in ASCII. A raised point
// between digits stays, since it may be a decimal point.
func plain(cell string) string {
	const mostNested = 8
	cell = latexVariant.ReplaceAllString(latexSigns.Replace(latexCite.ReplaceAllString(cell, " (source $1)")), `\$1`)
	for range mostNested {
		if !strings.Contains(cell, "{") {
			break
		}
		cell = latexFont.ReplaceAllString(cell, "$1")
		cell = latexLowered.ReplaceAllStringFunc(cell, func(s string) string { return strings.NewReplacer("{", "", "}", "", " ", "", ",", "_").Replace(s) })
		cell = latexFraction.ReplaceAllString(latexRaised.ReplaceAllString(cell, "^$1"), "(($1)/($2))")
	}
	cell = superscript.ReplaceAllStringFunc(cell, func(s string) string { return "^" + lowered.Replace(s) })
	cell = strings.ReplaceAll(typeSigns.Replace(raisedPoint.ReplaceAllString(cell, "$1$2\x00$3")), "\x00", "·")
	return strings.TrimSpace(spaces.ReplaceAllString(cell, " "))
}

// symbolName is what a cell calls a parameter.
type symbolName struct {
	name              string
	initial, inverted bool // written S(0); 1/γ
}

const namePattern = `\pL[\pL\pM\pN_]*(?:\[[^\]]*\])?`

var (
	symbolForms = regexp.MustCompile(`^(?:(` + namePattern + `) ?(\( ?0 ?\))?|\(*1\)? ?/ ?\(?(` + namePattern + `)\)*|(` + namePattern + `)\^\(?-1\)?|(` + namePattern + `)\(t\))$`)
	inBrackets  = regexp.MustCompile(`^.{4,} \((\S{1,12})\)$`)
	symbolList  = regexp.MustCompile(`\s*[,;=]\s*|\s+(?:and|dan)\s+`)
)

// symbolsOf reads "β", "$\beta_{1}$, $\beta_2$", "1/γ", "S(0)" or "Contact rate (β)". It is nil for other cells.
func symbolsOf(cell string) (list []symbolName) {
	text := plain(cell)
	parts := []string{text}
	if !symbolForms.MatchString(text) {
		if last := inBrackets.FindStringSubmatch(text); last != nil && !isUnit(last[1]) {
			text = last[1]
		}
		parts = symbolList.Split(text, -1)
	}
	for _, part := range parts {
		form := symbolForms.FindStringSubmatch(part)
		if form == nil {
			return nil
		}
		list = append(list, symbolName{form[1] + form[3] + form[4] + form[5], form[2] != "", form[3]+form[4] != ""})
	}
	return list
}
