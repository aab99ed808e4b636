package doc

import (
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

type textRenderer struct{ page }

const (
	margin   = "  "
	unbroken = "\x00" // a space at which no line breaks
)

// printable keeps a user's text from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func (r textRenderer) bold(text string, tone Tone) string {
	if !r.Colour {
		return text
	}
	return "\x1b[1" + [...]string{Plain: "", Good: ";32", Bad: ";31", Caution: ";33"}[tone] + "m" + text + "\x1b[0m"
}

// wrap fills lines with the notes, keeping each short formula on one.
func (r textRenderer) wrap(width int, notes ...prose.Note) []string {
	text := r.sentences(printable, func(e *dsl.Expr) string {
		formula := r.set.Inline(e, typeset.Unicode)
		if typeset.Columns(formula) > width*2/3 {
			return formula
		}
		return strings.ReplaceAll(formula, " ", unbroken)
	}, notes...)
	lines := []string{""}
	for _, word := range strings.Fields(text) {
		word = strings.ReplaceAll(word, unbroken, " ")
		switch last := &lines[len(lines)-1]; {
		case *last == "":
			*last = word
		case typeset.Columns(*last)+1+typeset.Columns(word) <= width:
			*last += " " + word
		default:
			lines = append(lines, word)
		}
	}
	return lines
}

func (r textRenderer) underlined(title prose.Note, rule string) string {
	text := r.plain(title)
	return r.bold(text, Plain) + "\n" + strings.Repeat(rule, min(typeset.Columns(text), int(r.width)))
}

func (r textRenderer) heading(h Heading) string {
	if h.Level > 1 {
		return r.underlined(h.Title, "╌")
	}
	return r.underlined(h.Title, "─")
}

func (r textRenderer) paragraph(p Paragraph) string {
	text := strings.Join(r.wrap(int(r.width), append([]prose.Note{p.Lead}, p.Notes...)...), "\n")
	if end := len(r.plain(p.Lead)); end > 0 && end <= len(text) {
		return r.bold(text[:end], p.Tone) + text[end:]
	}
	return text
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

func (r textRenderer) equations(e Equations) string {
	set := r.align(e.Formulas, r.width-float64(len(margin)))
	widest := 0
	for _, equation := range set {
		widest = max(widest, typeset.Columns(equation.left))
	}
	var lines []string
	for _, equation := range set {
		start := margin
		if equation.left != "" {
			start += spaces(widest-typeset.Columns(equation.left)) + equation.left + " = "
		}
		lines = append(lines, start+strings.Join(equation.lines, "\n"+spaces(typeset.Columns(start)+2)))
	}
	return strings.Join(lines, "\n")
}

func (r textRenderer) matrix(m Matrix) string {
	widths := make([]int, len(m.Rows[0]))
	for _, row := range m.Rows {
		for j, entry := range row {
			widths[j] = max(widths[j], int(r.set.Width(entry, typeset.Unicode)))
		}
	}
	name := r.set.Display(m.Name, typeset.Unicode) + " = "
	lines := make([]string, len(m.Rows))
	for i, row := range m.Rows {
		cells := make([]string, len(row))
		for j, entry := range row {
			text := r.set.Display(entry, typeset.Unicode)
			spare := widths[j] - typeset.Columns(text)
			cells[j] = spaces(spare-spare/2) + text + spaces(spare/2)
		}
		left, right := "⎢", "⎥"
		switch {
		case m.Determinant:
			left, right = "│", "│"
		case len(m.Rows) == 1:
			left, right = "[", "]"
		case i == 0:
			left, right = "⎡", "⎤"
		case i == len(m.Rows)-1:
			left, right = "⎣", "⎦"
		}
		start := spaces(typeset.Columns(name))
		if i == (len(m.Rows)-1)/2 {
			start = name
		}
		lines[i] = margin + start + left + " " + strings.Join(cells, "  ") + " " + right
	}
	return strings.Join(lines, "\n")
}

func (r textRenderer) table(t Table) string {
	widths, _, _ := r.columnWidths(t)
	var lines []string
	for i, row := range t.allRows() {
		var rowLines []string
		start := len(margin)
		for j, cell := range row {
			for k, text := range r.wrap(int(widths[j]), cell) {
				if k == len(rowLines) {
					rowLines = append(rowLines, "")
				}
				if text != "" {
					rowLines[k] += spaces(max(start-typeset.Columns(rowLines[k]), 1)) + text
				}
			}
			start += int(widths[j]) + 2
		}
		if i == 0 && t.Header != nil {
			rowLines = append(rowLines, margin+strings.Repeat("─", start-2-len(margin)))
		}
		lines = append(lines, rowLines...)
	}
	return strings.Join(lines, "\n")
}

func (r textRenderer) list(l List) string {
	items := make([]string, len(l.Items))
	for i, item := range l.Items {
		items[i] = margin + "• " + strings.Join(r.wrap(int(r.width)-4, item), "\n"+margin+"  ")
	}
	return strings.Join(items, "\n")
}

func (r textRenderer) references(list References) string { return r.list(list.asList()) }

func (textRenderer) code(c Code) string {
	var lines []string
	for line := range strings.Lines(c.Text) {
		lines = append(lines, strings.TrimRight(margin+printable(line), " "))
	}
	return strings.Join(lines, "\n")
}

func (textRenderer) figure(Figure) string { return "" }

func (textRenderer) endOfProof() string { return "∎" }

func (r textRenderer) document(title prose.Note, body []string) string {
	if title.Key != "" {
		body = append([]string{r.underlined(title, "═")}, body...)
	}
	return strings.Join(body, "\n\n") + "\n"
}
