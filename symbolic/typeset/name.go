package typeset

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Name is a name split for typesetting. Its parts are plain Unicode text, with
// Greek letters as such.
type Name struct {
	Base, Sub, Sup string
	Accent         string // "hat", "bar", "tilde", "dot", "mathcal", "mathbf", "mathbb" or empty
	indexed        bool   // the subscript holds labels or index variables
}

// IsWord reports whether the base has several letters, and so is set upright.
func (n Name) IsWord() bool { return utf8.RuneCountInString(n.Base) > 1 }

// Name splits a name, using the symbol that its declaration gives, if any. A
// declared name may be followed by a star, or by a 0 for its disease-free level.
// One that starts with a backslash is read as a symbol is.
func (t *Typesetter) Name(name string) Name {
	if known, ok := t.names[name]; ok {
		return known
	}
	if stem := strings.TrimRight(name, marks+"'0"); strings.Contains(name, `"`) && t.names[stem] == (Name{}) && quotedLabel.MatchString(name) {
		return splitAroundLabels(name, t.Name)
	}
	if strings.HasPrefix(name, `\`) {
		symbol, index, _ := strings.Cut(name, "[")
		split := readSymbol(symbol)
		split.Sub = joinScripts(split.Sub, indexMarks.Replace(index))
		return split
	}
	if stem, sup, ok := strings.Cut(name, "^"); ok && stem != "" && !strings.Contains(sup, `"`) {
		return t.Name(stem).raised(greekWords(strings.ReplaceAll(sup, "'", "′")))
	}
	if stem := strings.TrimRight(name, marks+"'"); stem != name && stem != "" {
		return t.Name(stem).raised(strings.ReplaceAll(name[len(stem):], "'", "′"))
	}
	if stem, ok := strings.CutSuffix(name, "0"); ok {
		if known, ok := t.names[stem]; ok && name != "R0" {
			if known.Sub != "" {
				return known.raised("0")
			}
			known.Sub = "0"
			return known
		}
	}
	return splitName(name)
}

// marks are the superscripts that need no comma before them.
const marks = "*′"

func (n Name) raised(sup string) Name {
	if strings.Trim(sup, marks) == "" {
		n.Sup += sup
	} else {
		n.Sup = joinScripts(n.Sup, sup)
	}
	return n
}

func joinScripts(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + "," + b
}

// scriptPieces splits a script such as hv or a,b into letters, to be slanted as in TeX. A word or a number stays whole.
func scriptPieces(script string) (pieces []string) {
	letters, inNumber := 0, false
	for _, r := range script {
		if letters++; !unicode.IsLetter(r) {
			letters = 0
		}
		if letters == 3 {
			return []string{script}
		}
		if inNumber && unicode.IsDigit(r) {
			pieces[len(pieces)-1] += string(r)
		} else {
			pieces = append(pieces, string(r))
		}
		inNumber = unicode.IsDigit(r)
	}
	return pieces
}

func splitName(name string) Name {
	if quotedLabel.MatchString(name) {
		return splitAroundLabels(name, splitName)
	}
	if stem, rest, ok := strings.Cut(name, "["); ok && stem != "" {
		indices, after, _ := strings.Cut(rest, "]")
		split := splitName(stem)
		split.Sub, split.Sup = joinScripts(split.Sub, strings.ReplaceAll(indices, " ", "")), after
		split.indexed = strings.Trim(indices, "0123456789") != ""
		return split
	}
	if stem, sub, ok := strings.Cut(name, "_"); ok && stem != "" && sub != "" {
		split := splitName(stem)
		if split.IsWord() && len(sub) > 2 {
			return Name{Base: name} // a phrase, such as contact_rate
		}
		if sub == "star" {
			return split.raised("*")
		}
		split.Sub = joinScripts(split.Sub, greekWords(strings.ReplaceAll(sub, "_", ",")))
		return split
	}
	stem := strings.TrimRight(name, "0123456789")
	if stem == "" {
		return Name{Base: name}
	}
	base, sub := splitLetters(stem)
	return Name{Base: base, Sub: sub + name[len(stem):]}
}

// splitLetters finds the subscript in Sh, betaH and muv, but none in child or pop.
func splitLetters(word string) (base, sub string) {
	for end := min(len(word), len("varepsilon")); end >= 2; end-- {
		letter, ok := greek[word[:end]]
		if !ok {
			continue
		}
		rest := word[end:]
		first, _ := utf8.DecodeRuneInString(rest)
		if len(rest) <= 1 || len(rest) == 2 && end >= 4 || !unicode.IsLower(first) {
			return letter, rest
		}
	}
	letters := []rune(word)
	if len(letters) < 2 {
		return word, ""
	}
	pair := len(letters) == 2 && (unicode.IsUpper(letters[0]) || unicode.IsUpper(letters[1]))
	if pair || unicode.IsDigit(letters[1]) || unicode.Is(unicode.Greek, letters[0]) && len(letters) <= 3 {
		return string(letters[0]), string(letters[1:])
	}
	return word, ""
}

var (
	asciiWord = regexp.MustCompile(`\\?[A-Za-z]+ ?`)
	accented  = regexp.MustCompile(`^\\(?:wide)?(hat|bar|overline|tilde|dot|mathcal|mathbf)\b *(.+)$`)
	plainFont = regexp.MustCompile(`\\(?:mathrm|mathit|text|rm)\b *`)
	scripted  = regexp.MustCompile(`^([^_^]+?)(\**)(?:_([^_^]+?)(\**))?(?:\^([^_^]+))?(?:_([^_^]+))?$`)

	indexMarks = strings.NewReplacer("[", ",", "]", "")
	texMarks   = strings.NewReplacer("{", " ", "}", " ", `\ast`, "*", `\star`, "*", `\ell`, "ℓ", `\infty`, "∞")
)

func greekWords(text string) string {
	return asciiWord.ReplaceAllStringFunc(text, func(word string) string {
		if letter, ok := greek[strings.Trim(word, `\ `)]; ok {
			return letter
		}
		return word
	})
}

// readSymbol understands the TeX that people write for one symbol, such as
// \tilde{\beta}_{hv}^*. Anything else is kept as text.
func readSymbol(symbol string) Name {
	text := plainFont.ReplaceAllString(strings.Trim(symbol, "$ "), "")
	text = texMarks.Replace(text)
	var name Name
	if match := accented.FindStringSubmatch(text); match != nil {
		name.Accent, text = strings.Replace(match[1], "overline", "bar", 1), match[2]
	}
	parts := scripted.FindStringSubmatch(strings.ReplaceAll(greekWords(text), " ", ""))
	if parts == nil || strings.Contains(parts[0], `\`) {
		return Name{Base: symbol}
	}
	name.Base, name.Sub, name.Sup = parts[1], parts[3]+parts[6], parts[2]+parts[4]+parts[5]
	if split := splitName(name.Base); name.Accent != "" && !split.IsWord() && split.Sup == "" { // an accent on a name such as betaF
		name.Base, name.Sub = split.Base, joinScripts(split.Sub, name.Sub)
	}
	if stem := strings.TrimRight(name.Base, "0123456789"); name.Sub == "" && stem != "" {
		name.Base, name.Sub = greekWords(stem), name.Base[len(stem):]
	}
	return name
}

var greek = map[string]string{
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "zeta": "ζ", "eta": "η",
	"theta": "θ", "iota": "ι", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π",
	"rho": "ρ", "sigma": "σ", "tau": "τ", "upsilon": "υ", "phi": "ϕ", "chi": "χ", "psi": "ψ", "omega": "ω",
	"varepsilon": "ε", "vartheta": "ϑ", "varphi": "φ", "varrho": "ϱ", "varpi": "ϖ",
	"Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "Lambda": "Λ", "Xi": "Ξ", "Pi": "Π", "Sigma": "Σ",
	"Upsilon": "Υ", "Phi": "Φ", "Psi": "Ψ", "Omega": "Ω",
}
