package doc

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/floats"
)

func (p page) cellWidth(cell prose.Note) float64 {
	if p.notation == typeset.Unicode {
		return float64(typeset.Columns(p.plain(cell)))
	}
	formulas, text := 0.0, 1.0
	if p.Format == Word {
		text = 0.85 // its tables have smaller and narrower letters than its formulas
	}
	words := p.sentences(printable, func(e *dsl.Expr) string {
		width := max(p.set.Width(e, p.notation), p.unit(float64(typeset.Columns(p.set.Inline(e, typeset.Unicode)))))
		if isNumber(e) {
			width *= text
		}
		formulas += width
		return ""
	}, cell)
	return formulas + 0.88*text*typeset.Ems(words) // upright letters are narrower
}

// isNumber reports whether e is a real or a complex number.
func isNumber(e *dsl.Expr) bool {
	switch e.Op {
	case dsl.OpNeg:
		return isNumber(e.Args[0])
	case dsl.OpAdd, dsl.OpSub:
		imaginary := e.Args[1]
		return isNumber(e.Args[0]) && imaginary.Op == dsl.OpMul && imaginary.Args[0].Op == dsl.OpNumber && imaginary.Args[1].Op == dsl.OpSymbol && imaginary.Args[1].Name == "i"
	}
	return e.Op == dsl.OpNumber
}

func (t Table) allRows() [][]prose.Note {
	if t.Header == nil {
		return t.Rows
	}
	return append([][]prose.Note{t.Header}, t.Rows...)
}

// smallType is the size of a wide table's letters, relative to the text's.
const smallType = 0.85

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
	if t.small {
		room = p.lineWidth/smallType - p.unit(1.8*float64(len(widths)))
	}
	for floats.Sum(widths) > room {
		j := slices.Index(widths, slices.Max(widths))
		if widths[j] <= p.unit(narrowestWrapped) {
			return widths, wraps, false
		}
		widths[j], wraps[j] = min(widths[j]-p.unit(1), p.width), true
	}
	return widths, wraps, true
}

// fitTable sets a table with too many columns in smaller type, or else splits it, repeating the first.
func (p page) fitTable(t Table) []Block {
	count := len(t.Rows[0])
	if _, _, fits := p.columnWidths(t); fits || count <= 2 || p.Format == HTML || p.Format == Markdown {
		return []Block{t}
	}
	if t.small = p.Format == LaTeX || p.Format == Word; t.small {
		if _, _, fits := p.columnWidths(t); fits {
			return []Block{t}
		}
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
