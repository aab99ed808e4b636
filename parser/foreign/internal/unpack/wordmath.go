package unpack

import (
	"regexp"
	"strings"
)

var (
	inLaTeX     = strings.NewReplacer("{", `\{`, "}", `\}`, "$", " ", "%", `\%`, "#", `\quad `, "\n", " ", "|", `\vert `, "\u2003", `\quad `)
	wideSpace   = regexp.MustCompile(`[ \x{a0}]{4,}`)
	wordsInMath = regexp.MustCompile(`(?i)\b(and|where|with|for|dan|dengan|dimana|untuk|if|jika|otherwise)\b`)
	plainWords  = regexp.MustCompile(`^ *[a-z]{3,}( [a-z]+)* *$`)
	wordAccents = map[string]string{"\u0307": "dot", "˙": "dot", "\u0308": "ddot", "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar", "¯": "bar", "\u0301": "acute"}
)

// latex writes one of Word's equations, or a part of one.
func latex(e *element) string {
	var out strings.Builder
	for _, c := range e.all() {
		out.WriteString(latexOf(c))
	}
	return out.String()
}

func latexOf(e *element) string {
	part := func(name string) string { return "{" + latex(e.child(name)) + "}" }
	property := func(name, fallback string) string { return e.child(e.name+"Pr", name).attribute("val", fallback) }
	switch e.name {
	case "r":
		text := ""
		for _, c := range e.all() {
			if c.name == "t" {
				text += c.content()
			}
		}
		if upright := e.child("rPr", "nor") != nil || e.child("rPr", "sty").attribute("val", "") == "p"; upright && plainWords.MatchString(text) && !wordsInMath.MatchString(text) {
			return `\text{` + text + `}`
		}
		return wordsInMath.ReplaceAllString(wideSpace.ReplaceAllString(inLaTeX.Replace(text), `\quad `), `\text{ $1 }`)
	case "f":
		if property("type", "") == "noBar" {
			return latex(e.child("num")) + `\\` + latex(e.child("den"))
		}
		return `\frac` + part("num") + part("den")
	case "sSub":
		return part("e") + "_" + part("sub")
	case "sSup":
		return part("e") + "^" + part("sup")
	case "sSubSup":
		return part("e") + "_" + part("sub") + "^" + part("sup")
	case "rad":
		if degree := latex(e.child("deg")); degree != "" {
			return `\sqrt[` + degree + "]" + part("e")
		}
		return `\sqrt` + part("e")
	case "acc":
		if accent := wordAccents[property("chr", "\u0302")]; accent != "" {
			return `\` + accent + part("e")
		}
		return `\vec` + part("e")
	case "bar":
		return `\bar` + part("e")
	case "d":
		return delimited(e, property("begChr", "("), property("sepChr", "|"), property("endChr", ")"))
	case "eqArr", "m":
		return `\begin{aligned}` + rows(e) + `\end{aligned}`
	case "nary":
		if property("chr", "∫") == "∑" {
			return `\sum `
		}
		return `\int `
	case "limLow", "limUpp":
		return `\lim `
	case "sPre":
		return "{}_" + part("sub") + "^" + part("sup") + part("e")
	case "del", "phant":
		return ""
	}
	return latex(e)
}

func rows(e *element) string {
	var lines []string
	for _, c := range e.all() {
		switch c.name {
		case "e":
			lines = append(lines, latex(c))
		case "mr":
			lines = append(lines, strings.Join(parts(c), "&"))
		}
	}
	return strings.Join(lines, `\\`)
}

func parts(e *element) (all []string) {
	for _, c := range e.all() {
		if c.name == "e" {
			all = append(all, latex(c))
		}
	}
	return all
}

func delimited(e *element, opening, separator, closing string) string {
	inner := strings.Join(parts(e), inLaTeX.Replace(separator))
	if body, ok := strings.CutPrefix(inner, `\begin{aligned}`); ok && strings.HasSuffix(body, `\end{aligned}`) && strings.Contains(body, `\\`) {
		kind := "pmatrix"
		if opening == "{" || closing == "}" {
			kind = "cases"
		}
		return `\begin{` + kind + `}` + strings.TrimSuffix(body, `\end{aligned}`) + `\end{` + kind + `}`
	}
	if opening == "" || closing == "" { // a brace beside a system
		return inner
	}
	return inLaTeX.Replace(opening) + inner + inLaTeX.Replace(closing)
}
