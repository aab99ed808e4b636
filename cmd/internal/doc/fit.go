package doc

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// fit rewrites blocks into ones that the page can hold, and drops empty ones.
func (p page) fit(blocks []Block) []Block {
	var out []Block
	taken := map[string]int{} // how many matrices have named their entries by a letter
	for _, block := range blocks {
		switch b := block.(type) {
		case Paragraph:
			out = append(out, splitAtDisplays(b)...)
		case Equations:
			if len(b.Formulas) > 0 {
				out = append(out, b)
			}
		case Matrix:
			if len(b.Rows) > 0 {
				out = append(out, p.fitMatrix(b, taken)...)
			}
		case Table:
			if len(b.Rows) > 0 {
				out = append(out, p.fitTable(b)...)
			}
		case List:
			if len(b.Items) > 0 {
				out = append(out, b)
			}
		default:
			out = append(out, b)
		}
	}
	return out
}

func splitAtDisplays(whole Paragraph) []Block {
	var out []Block
	run := Paragraph{Lead: whole.Lead, Tone: whole.Tone, Minor: whole.Minor}
	for _, note := range whole.Notes {
		run.Notes = append(run.Notes, note)
		if len(note.Display) > 0 {
			out = append(out, run, Show(note.Display...))
			run = Paragraph{}
		}
	}
	if len(run.Notes) > 0 || run.Lead.Key != "" {
		out = append(out, run)
	}
	return out
}

// unit is the width of n characters of prose.
func (p page) unit(n float64) float64 {
	if p.notation == typeset.Unicode {
		return n
	}
	return n * 0.53
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// fitMatrix names the widest entries until the matrix fits. If that cannot be
// enough, it lists the entries that are not zero.
func (p page) fitMatrix(m Matrix, taken map[string]int) []Block {
	const mostColumns = 10 // amsmath's own limit
	earlier, mark := taken[m.Entry], ""
	if earlier > 0 && p.Numbered { // in a paper, no symbol has two meanings
		mark = fmt.Sprintf("^(%d)", earlier)
	}
	entry := func(i, j int) *dsl.Expr {
		taken[m.Entry] = earlier + 1
		if max(len(m.Rows), len(m.Rows[0])) > 9 {
			return dsl.Named(fmt.Sprintf("%s[%d,%d]", m.Entry, i+1, j+1)+mark, m.Rows[i][j])
		}
		return dsl.Named(fmt.Sprintf("%s_%d%d", m.Entry, i+1, j+1)+mark, m.Rows[i][j])
	}
	fitted := Matrix{Name: m.Name, Determinant: m.Determinant, Label: m.Label}
	columns := make([][]float64, len(m.Rows[0]))
	for _, row := range m.Rows {
		fitted.Rows = append(fitted.Rows, slices.Clone(row))
		for j, e := range row {
			columns[j] = append(columns[j], p.set.Width(e, p.notation))
		}
	}
	spacing := 7 + 2*len(columns) // characters
	if p.notation != typeset.Unicode {
		spacing = 2 + len(columns) // ems
	}
	room := p.width - p.set.Width(m.Name, p.notation) - float64(spacing)
	for len(columns) <= mostColumns {
		widths := make([]float64, len(columns))
		for j, column := range columns {
			widths[j] = slices.Max(column)
		}
		if sum(widths) <= room {
			return []Block{fitted}
		}
		j := slices.Index(widths, slices.Max(widths))
		i := slices.Index(columns[j], widths[j])
		fitted.Rows[i][j] = entry(i, j)
		if columns[j][i] = p.set.Width(fitted.Rows[i][j], p.notation); columns[j][i] >= widths[j] {
			break
		}
	}
	entries := Equations{glossary: true}
	for i, row := range m.Rows {
		for j, e := range row {
			if !e.IsInt(0) {
				entries.Formulas = append(entries.Formulas, Define(entry(i, j)))
			}
		}
	}
	if len(entries.Formulas) == 0 {
		return []Block{Show(Equal(m.Name, dsl.Int(0)))}
	}
	// The sentence before expects a display.
	general := Equal(m.Name, dsl.Node(dsl.OpTuple, dsl.Symbol(m.Entry+"_ij"+mark)))
	if m.Determinant {
		general.Args[1] = dsl.Call("det", dsl.Symbol(m.Entry+"_ij"+mark))
	}
	return []Block{Equations{Formulas: []*dsl.Expr{general}, Label: m.Label}, Say(prose.New("doc.entries")), entries}
}

func (p page) cellWidth(cell prose.Note) float64 {
	if p.notation == typeset.Unicode {
		return float64(typeset.Columns(p.plain(cell)))
	}
	formulas := 0.0
	words := p.sentences(printable, func(e *dsl.Expr) string {
		formulas += max(p.set.Width(e, p.notation), p.unit(float64(typeset.Columns(p.set.Inline(e, typeset.Unicode)))))
		return ""
	}, cell)
	return formulas + 0.88*typeset.Ems(words) // upright letters are narrower
}

func (t Table) allRows() [][]prose.Note {
	if t.Header == nil {
		return t.Rows
	}
	return append([][]prose.Note{t.Header}, t.Rows...)
}

// columnWidths narrows the widest columns, which then wrap, until the table fits.
func (p page) columnWidths(t Table) (widths []float64, wraps []bool, fits bool) {
	const narrowestWrapped = 22 // characters
	widths, wraps = make([]float64, len(t.Rows[0])), make([]bool, len(t.Rows[0]))
	for _, row := range t.allRows() {
		for j, cell := range row {
			widths[j] = max(widths[j], p.cellWidth(cell))
		}
	}
	room := p.lineWidth - p.unit(2.3*float64(len(widths)))
	for sum(widths) > room {
		j := slices.Index(widths, slices.Max(widths))
		if widths[j] <= p.unit(narrowestWrapped) {
			return widths, wraps, false
		}
		widths[j], wraps[j] = min(widths[j]-p.unit(1), p.width), true
	}
	return widths, wraps, true
}

// fitTable splits a table with too many columns, repeating the first.
func (p page) fitTable(t Table) []Block {
	count := len(t.Rows[0])
	if _, _, fits := p.columnWidths(t); fits || count <= 2 || p.Format == HTML || p.Format == Markdown {
		return []Block{t}
	}
	part := func(from, to int) Table {
		half := Table{Caption: t.Caption, Label: t.Label, continued: t.continued || from > 1}
		if t.Header != nil {
			half.Header = slices.Concat(t.Header[:1], t.Header[from:to])
		}
		for _, row := range t.Rows {
			half.Rows = append(half.Rows, slices.Concat(row[:1], row[from:to]))
		}
		return half
	}
	middle := 1 + count/2
	return append(p.fitTable(part(1, middle)), p.fitTable(part(middle, count))...)
}

// equation is a formula set for alignment: left, an equals sign, then lines.
type equation struct {
	left  string // empty if the formula is not split
	lines []string
}

// align splits formulas at their equals signs, if all have short left sides, and
// breaks what is left into lines.
func (p page) align(formulas []*dsl.Expr, width float64) []equation {
	margin := 0.0
	for _, formula := range formulas {
		if left, _ := sides(formula); left != nil {
			margin = max(margin, p.set.Width(left, p.notation)+p.unit(3.2))
		} else {
			margin = width
		}
	}
	set := make([]equation, len(formulas))
	for i, formula := range formulas {
		if left, right := sides(formula); margin <= width/3 {
			set[i].left, set[i].lines = p.set.Display(left, p.notation), p.set.Lines(right, p.notation, width-margin)
		} else {
			set[i].lines = p.set.Lines(formula, p.notation, width)
		}
	}
	return set
}

// perLine is how many of the formulas stand side by side.
func (p page) perLine(e Equations) int {
	most := min(len(e.Formulas), 3)
	if e.Formulas[0].Contains(dsl.OpRate) {
		return 1 // a system of differential equations
	} else if len(e.Formulas) == 4 {
		most = 2
	}
	for _, formula := range e.Formulas {
		most = min(most, int(p.width/(p.set.Width(formula, p.notation)+3)))
	}
	return max(most, 1)
}

// matrixWidth is in ems.
func (p page) matrixWidth(m Matrix) float64 {
	columns := make([]float64, len(m.Rows[0]))
	for _, row := range m.Rows {
		for j, entry := range row {
			columns[j] = max(columns[j], p.set.Width(entry, typeset.MathML))
		}
	}
	return p.set.Width(m.Name, typeset.MathML) + sum(columns) + float64(2+len(columns))
}

// inlineLines is a formula within a sentence, as MathML. A long one comes in pieces, since no reader breaks it.
func (p page) inlineLines(e *dsl.Expr, width float64) []string {
	if p.set.Width(e, typeset.MathML) <= width*7/9 {
		return []string{p.set.Inline(e, typeset.MathML)}
	}
	return p.set.Lines(e, typeset.MathML, width)
}

// abridge leaves out the formulas that nobody would read.
func (p page) abridge(blocks []Block) []Block {
	const mostLines = 14
	if !p.Abridged {
		return blocks
	}
	var out []Block
	for _, block := range blocks {
		equations, ok := block.(Equations)
		if !ok {
			out = append(out, block)
			continue
		}
		shown, dots := slices.Clone(equations.Formulas), dsl.Symbol("⋯")
		var shorten func(e *dsl.Expr) *dsl.Expr
		shorten = func(e *dsl.Expr) *dsl.Expr {
			switch width := p.set.Width(e, p.notation); {
			case width <= p.width, width <= mostLines*p.width && len(p.set.Lines(e, p.notation, p.width)) <= mostLines:
				return e
			case e.Op.IsComparison():
				return dsl.Node(e.Op, shorten(e.Args[0]), shorten(e.Args[1]))
			}
			return dots
		}
		omitted := false
		for i, formula := range shown {
			shown[i] = shorten(formula)
			dsl.Walk(func(e *dsl.Expr) { omitted = omitted || e == dots }, shown[i])
		}
		equations.Formulas = shown
		if out = append(out, equations); omitted {
			out = append(out, Say(prose.New("doc.omitted", prose.Math(dots))))
		}
	}
	return out
}
