package typeset

import (
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

func element(tag, text string) string {
	return "<" + tag + ">" + html.EscapeString(text) + "</" + tag + ">"
}

func identifier(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case strings.Trim(text, "0123456789") == "":
		return element("mn", text)
	case text == "-":
		return `<mo lspace="0" rspace="0">−</mo>`
	case text == "," || text == "+":
		return `<mo lspace="0" rspace="0">` + text + `</mo>`
	case text == "*":
		return `<mo lspace="0" rspace="0">∗</mo>`
	case size == len(text) && unicode.Is(unicode.Greek, first) && unicode.IsUpper(first):
		return `<mi mathvariant="normal">` + text + `</mi>`
	}
	return element("mi", text)
}

func scriptML(text string) string {
	pieces := scriptPieces(text)
	for i, piece := range pieces {
		pieces[i] = identifier(piece)
	}
	return mrow(pieces)
}

var accentMarks = map[string]string{"hat": "^", "bar": "¯", "tilde": "~", "dot": "˙"}

func (n Name) mathML() string {
	base := identifier(n.styledBase())
	if mark, ok := accentMarks[n.Accent]; ok {
		base = `<mover accent="true">` + base + `<mo stretchy="false">` + mark + `</mo></mover>`
	}
	switch {
	case n.Sub != "" && n.Sup != "":
		return "<msubsup>" + base + scriptML(n.Sub) + scriptML(n.Sup) + "</msubsup>"
	case n.Sub != "":
		return "<msub>" + base + scriptML(n.Sub) + "</msub>"
	case n.Sup != "":
		return "<msup>" + base + scriptML(n.Sup) + "</msup>"
	}
	return base
}

func mrow(elements []string) string {
	if len(elements) == 1 {
		return elements[0]
	}
	return "<mrow>" + strings.Join(elements, "") + "</mrow>"
}

// bracketML sets a bracket. One whose partner is on another line has a fixed size, so that the two match.
func bracketML(b box, size string) string {
	stretch := `stretchy="false"`
	if b.tall {
		if stretch = `stretchy="true"`; strings.HasPrefix(size, `\Big`) {
			stretch += ` symmetric="true" minsize="2em" maxsize="2em"`
		}
	}
	return `<mo lspace="0" rspace="0" ` + stretch + ">" + b.text + "</mo>"
}

func writeMathML(row []box) string {
	var elements []string
	var starts []int // where each open bracket stands in elements
	sizes := bracketSizes(row)
	for i, b := range row {
		var ml string
		switch b.kind {
		case symbol:
			ml = b.name.mathML()
		case digits:
			ml = element("mn", b.text)
		case function:
			ml = element("mi", b.text)
		case words:
			ml = element("mtext", b.text)
		case cases:
			for row := range slices.Chunk(b.parts, 2) {
				ml += "<mtr><mtd>" + writeMathML(row[0]) + "</mtd><mtd>" + writeMathML(row[1]) + "</mtd></mtr>"
			}
			ml = `<mrow><mo stretchy="true">{</mo><mtable class="cases" columnalign="left">` + ml + "</mtable></mrow>"
		case sign:
			ml = `<mo lspace="0" rspace="0" stretchy="false">` + b.text + `</mo>`
		case operator:
			if ml = element("mo", b.text); i == 0 {
				ml = `<mo form="infix">` + html.EscapeString(b.text) + `</mo>`
			}
		case times:
			if ml = "<mo>&#x2062;</mo>"; b.text != "" || i+1 < len(row) && row[i+1].kind == function {
				ml = `<mo rspace="0.17em">&#x2062;</mo>`
			}
		case comma:
			ml = element("mo", b.text)
		case opening, closing:
			if ml = bracketML(b, sizes[i]); b.kind == opening {
				starts = append(starts, len(elements))
			} else if len(starts) > 0 {
				start := starts[len(starts)-1]
				ml = mrow(slices.Concat(elements[start:], []string{ml}))
				elements, starts = elements[:start], starts[:len(starts)-1]
			}
		case raised:
			base, exponent := elements[len(elements)-1], writeMathML(b.parts[0])
			if scripted, ok := strings.CutPrefix(base, "<msub>"); ok {
				ml = "<msubsup>" + strings.TrimSuffix(scripted, "</msub>") + exponent + "</msubsup>"
			} else {
				ml = "<msup>" + base + exponent + "</msup>"
			}
			elements = elements[:len(elements)-1]
		case fraction:
			ml = "<mfrac>" + writeMathML(b.parts[0]) + writeMathML(b.parts[1]) + "</mfrac>"
		case root:
			ml = "<msqrt>" + writeMathML(b.parts[0]) + "</msqrt>"
		case integral:
			ml = "<msubsup><mo>∫</mo><mn>0</mn>" + writeMathML(b.parts[0]) + "</msubsup>"
		case bigSum:
			ml = "<munder><mo>∑</mo>" + writeMathML(b.parts[0]) + "</munder>"
		}
		elements = append(elements, ml)
	}
	return mrow(elements)
}
