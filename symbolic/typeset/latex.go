package typeset

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// mathCommands are the characters that TeX has only in math mode.
var mathCommands = sync.OnceValue(func() map[rune]string {
	commands := map[rune]string{
		'−': "-", '≤': `\le`, '≥': `\ge`, '≠': `\ne`, '≈': `\approx`, '∧': `\wedge`, '∨': `\vee`, '¬': `\neg`,
		'·': `\cdot`, '×': `\times`, '∈': `\in`, '∞': `\infty`, '→': `\to`, '⇒': `\Rightarrow`, '±': `\pm`,
		'⌊': `\lfloor`, '⌋': `\rfloor`, '⌈': `\lceil`, '⌉': `\rceil`, 'ℓ': `\ell`, '′': `\prime`, '∂': `\partial`,
		'µ': `\mu`, 'ϵ': `\epsilon`, '⋯': `\cdots`, '√': `\surd`, '∑': `\Sigma`, 'ℱ': `\mathcal{F}`, '𝒱': `\mathcal{V}`,
	}
	for name, letter := range greek {
		commands[[]rune(letter)[0]] = `\` + name
	}
	commands['ε'] = `\varepsilon`
	for mark, table := range map[string]smallForms{"_": subscripts, "^": superscripts} {
		for i, plain := range []rune(table.plain) {
			if table.small[i] != plain {
				commands[table.small[i]] = "{}" + mark + "{" + strings.Replace(string(plain), "−", "-", 1) + "}"
			}
		}
	}
	return commands
})

var textCommands = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '"': `''`, '`': `\textasciigrave{}`, '[': `{[}`, ']': `{]}`,
	'–': "--", '—': "---", '‘': "`", '’': "'", '“': "``", '”': "''", '…': `\ldots{}`, '\u00a0': "~",
	'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	'ı': `\i{}`, '°': `\textdegree{}`, '§': `\S{}`,
}

var textAccents = map[rune]string{
	'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0304': "=", '\u0306': "u", '\u0307': ".",
	'\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0323': "d", '\u0327': "c",
}

// EscapeLaTeX writes any text so that pdflatex prints it, in ASCII and with no
// package. A character that TeX's fonts lack is shown by its code point.
func EscapeLaTeX(text string) string {
	var out strings.Builder
	text = norm.NFC.String(text)
	for i, r := range text {
		parts := []rune(norm.NFD.String(string(r)))
		switch {
		case r == '"' && i+1 < len(text) && text[i+1] != ' ' && i > 0 && (text[i-1] == ' ' || text[i-1] == '('):
			out.WriteString("``")
		case textCommands[r] != "":
			out.WriteString(textCommands[r])
		case unicode.IsSpace(r) || unicode.IsControl(r):
			out.WriteByte(' ')
		case r < utf8.RuneSelf:
			out.WriteRune(r)
		case mathCommands()[r] != "":
			out.WriteString(`\ensuremath{` + mathCommands()[r] + `}`)
		case len(parts) == 2 && parts[0] < utf8.RuneSelf && unicode.IsLetter(parts[0]) && textAccents[parts[1]] != "":
			fmt.Fprintf(&out, `\%s{%c}`, textAccents[parts[1]], parts[0])
		default:
			fmt.Fprintf(&out, `{[}U+%04X{]}`, r)
		}
	}
	return out.String()
}

// join puts pieces of TeX side by side, keeping a command from running into a letter.
func join(pieces []string) string {
	var out strings.Builder
	for i, piece := range pieces {
		if i > 0 && piece != "" && isLetter(rune(piece[0])) {
			before := pieces[i-1]
			if stem := strings.TrimRightFunc(before, isLetter); stem != before && strings.HasSuffix(stem, `\`) {
				out.WriteByte(' ')
			}
		}
		out.WriteString(piece)
	}
	return out.String()
}

func isLetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

// mathText writes part of a name, upright if it has at least that many letters in a row.
func mathText(text string, uprightFrom int) string {
	var pieces []string
	run, longest := 0, 0
	for _, r := range text {
		if run++; !isLetter(r) {
			run = 0
		}
		longest = max(longest, run)
		switch {
		case r == '\'':
			pieces = append(pieces, `\prime`)
		case mathCommands()[r] != "":
			pieces = append(pieces, mathCommands()[r])
		case isLetter(r) || strings.ContainsRune("0123456789,.*+-()", r):
			pieces = append(pieces, string(r))
		default:
			pieces = append(pieces, `\text{`+EscapeLaTeX(string(r))+`}`)
		}
	}
	if longest >= uprightFrom {
		return `\mathrm{` + join(pieces) + `}`
	}
	return join(pieces)
}

func script(mark, tex string) string {
	switch len(tex) {
	case 0:
		return ""
	case 1:
		return mark + tex
	}
	return mark + "{" + tex + "}"
}

func (n Name) latex() string {
	base := mathText(n.Base, 2)
	if n.Accent != "" {
		base = `\` + n.Accent + "{" + base + "}"
	} else if strings.Contains(base, "{}_") || strings.Contains(base, "{}^") {
		base = "{" + base + "}" // it has a script of its own
	}
	return base + script("_", mathText(n.Sub, 3)) + script("^", mathText(n.Sup, 3))
}

func writeLaTeX(row []box) string {
	pieces := make([]string, 0, len(row))
	sizes := bracketSizes(row)
	for i, b := range row {
		tex := b.text
		if r, _ := utf8.DecodeRuneInString(tex); mathCommands()[r] != "" {
			tex = mathCommands()[r]
		}
		switch b.kind {
		case symbol:
			tex = b.name.latex()
		case function:
			if tex = `\` + b.text; !b.builtIn {
				tex = `\operatorname{` + mathText(b.text, len(b.text)+1) + `}`
			}
		case words:
			tex = `\text{` + EscapeLaTeX(b.text) + `}`
		case cases:
			var rows []string
			for row := range slices.Chunk(b.parts, 2) {
				rows = append(rows, writeLaTeX(row[0])+" & "+writeLaTeX(row[1]))
			}
			tex = `\begin{cases} ` + strings.Join(rows, ` \\ `) + ` \end{cases}`
		case operator:
			if tex = " " + tex + " "; b.text == "∧" || b.text == "∨" {
				tex = ` \;` + tex + `\; `
			}
		case times:
			if b.text == "" {
				continue
			}
			tex = `\,`
		case comma:
			tex += `\; `
		case digits:
			tex = strings.Replace(tex, ",", "{,}", 1)
		case opening, closing:
			if tex == "{" || tex == "}" {
				tex = `\` + tex
			}
			tex = sizes[i] + tex
		case raised:
			tex = script("^", writeLaTeX(b.parts[0]))
		case fraction:
			tex = `\frac{` + writeLaTeX(b.parts[0]) + `}{` + writeLaTeX(b.parts[1]) + `}`
		case root:
			tex = `\sqrt{` + writeLaTeX(b.parts[0]) + `}`
		case integral:
			tex = `\int_0^{` + writeLaTeX(b.parts[0]) + `} `
		case bigSum:
			tex = `\sum_{` + writeLaTeX(b.parts[0]) + `} `
		}
		pieces = append(pieces, tex)
	}
	return join(pieces)
}

func isTall(b box) bool {
	return b.kind == fraction || b.kind == bigSum || b.kind == root || b.kind == cases
}

// bracketSizes gives the command that sizes each bracket. One whose partner is
// on another line has a fixed size, since \left needs its \right.
func bracketSizes(row []box) map[int]string {
	sizes := map[int]string{}
	var open []int
	lastTall := -1
	for i, b := range row {
		switch {
		case isTall(b):
			lastTall = i
		case b.kind == opening:
			open = append(open, i)
			sizes[i] = `\Bigl`
		case b.kind == closing && len(open) == 0:
			sizes[i] = `\Bigr`
		case b.kind == closing:
			start := open[len(open)-1]
			open = open[:len(open)-1]
			if sizes[start] = ""; lastTall > start {
				sizes[start], sizes[i] = `\left`, `\right`
			}
		}
	}
	return sizes
}
