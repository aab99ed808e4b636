package unpack

import (
	"archive/zip"
	"bytes"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// Word is a .docx file as text, with its equations in LaTeX and its tables between bars.
// A paragraph or a table's row counts as a line. Pictures is the first line
// with an equation that is stored as an object or a picture, or 0.
func Word(file string, content []byte) (text draft.Text, pictures int, err error) {
	start := draft.Place{File: file, Line: 1}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return text, 0, start.Remarkf("this is not a Word file of the .docx kind; open it in Word and save it as one")
	}
	part, err := archive.Open("word/document.xml")
	if err != nil {
		return text, 0, start.Remarkf("this archive holds no Word document")
	}
	defer func() { _ = part.Close() }() // it was only read
	root, err := readXML(file, part)
	if err != nil {
		return text, 0, err
	}
	w := &wordText{builder: builder{file: file}}
	w.blocks(root)
	return w.text(), w.pictures, nil
}

type wordText struct {
	builder
	line     int
	pictures int
}

func (w *wordText) blocks(e *element) {
	for _, c := range e.all() {
		switch c.name {
		case "p":
			w.line++
			text := w.inline(c)
			if strings.HasPrefix(c.child("pPr", "pStyle").attribute("val", ""), "Heading") {
				text = "# " + text
			}
			w.add(w.line, text)
		case "tbl":
			w.add(w.line, "")
			w.blocks(c)
			w.add(w.line, "")
		case "tr":
			w.row(c)
		case "del", "moveFrom", "Fallback":
		default:
			w.blocks(c)
		}
	}
}

func (w *wordText) row(e *element) {
	w.line++
	var cells []string
	for _, c := range e.all() {
		if c.name == "tc" {
			cells = append(cells, w.inline(c))
		}
	}
	// Authors also use tables to set equations beside their numbers.
	if joined := strings.Join(cells, "\t"); strings.Contains(joined, "=") && (strings.Contains(joined, `\frac{d`) || strings.Contains(joined, `\dot`) || len(cells) < 3) {
		w.add(w.line, joined)
		return
	}
	text := strings.NewReplacer("\n", " ", "$$", "$", "|", "/").Replace(strings.Join(cells, "\x00"))
	w.add(w.line, "| "+strings.ReplaceAll(text, "\x00", " | ")+" |")
}

func (w *wordText) inline(e *element) string {
	var out strings.Builder
	for _, c := range e.all() {
		switch c.name {
		case "oMathPara":
			for _, formula := range c.all() {
				if formula.name == "oMath" {
					out.WriteString("$$" + latex(formula) + "$$\n")
				}
			}
		case "oMath":
			if formula := latex(c); strings.TrimSpace(formula) != "" {
				out.WriteString("$" + formula + "$ ")
			}
		case "r":
			out.WriteString(w.run(c))
		case "p":
			out.WriteString(w.inline(c) + "\n")
		case "del", "moveFrom", "Fallback", "pPr":
		default:
			out.WriteString(w.inline(c))
		}
	}
	return scriptMarks.Replace(out.String())
}

// Marks round raised and lowered text, which Word may cut into several runs.
const lower, endLower, raise, endRaise = "\x01", "\x02", "\x03", "\x04"

var scriptMarks = strings.NewReplacer(endLower+lower, "", endRaise+raise, "", lower, "_{", raise, "^{", endLower, "}", endRaise, "}")

func (w *wordText) run(e *element) string {
	text := ""
	for _, c := range e.all() {
		switch c.name {
		case "t":
			text += inFont(c.content(), e.child("rPr", "rFonts").attribute("ascii", ""))
		case "sym":
			text += symbol(c.attribute("char", ""), c.attribute("font", ""))
		case "tab":
			text += "\t"
		case "br", "cr":
			text += "\n"
		case "noBreakHyphen":
			text += "-"
		case "object":
			if text += "\ufffc"; w.pictures == 0 {
				w.pictures = w.line
			}
		}
	}
	switch position := e.child("rPr", "vertAlign").attribute("val", ""); {
	case strings.TrimSpace(text) == "":
	case position == "subscript":
		return lower + text + endLower
	case position == "superscript":
		return raise + text + endRaise
	}
	return text
}

// symbolFont is what the font Symbol draws for the letters a to z and A to Z.
var symbolFont = []rune("αβχδεϕγηιφκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ")

func inFont(text, font string) string {
	return strings.Map(func(c rune) rune {
		if c >= 0xF020 && c <= 0xF0FF {
			c -= 0xF000
		} else if font != "Symbol" {
			return c
		}
		switch {
		case c >= 'a' && c <= 'z':
			return symbolFont[c-'a']
		case c >= 'A' && c <= 'Z':
			return symbolFont[26+c-'A']
		case c == 0xB4 || c == 0xD7:
			return '×'
		case c == 0xA2:
			return '\''
		}
		return c
	}, text)
}

func symbol(code, font string) string {
	c, err := strconv.ParseUint(code, 16, 16)
	if err != nil || font != "Symbol" {
		return "\ufffc"
	}
	return inFont(string(rune(c)), font)
}
