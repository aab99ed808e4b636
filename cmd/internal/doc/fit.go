package doc

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/floats"
)

// fit rewrites blocks into ones that the page can hold, and drops empty ones.
func (p page) fit(blocks []Block) []Block {
	var out []Block
	names := entryNames{taken: map[string]int{}, given: map[*dsl.Expr]*dsl.Expr{}}
	for _, block := range blocks {
		if _, heads := block.(Heading); heads {
			clear(names.given)
		} else if len(names.given) > 0 {
			block = withFormulas(block, names.use)
		}
		switch b := block.(type) {
		case Paragraph:
			out = append(out, splitAtDisplays(b)...)
		case Equations:
			if len(b.Formulas) > 0 {
				out = append(out, b)
			}
		case Matrix:
			if len(b.Rows) > 0 {
				fitted := p.fitMatrix(b, names)
				names.adopt(out[max(len(out)-2, 0):])
				out = append(out, fitted...)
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

// inRuns parts a long list, so that a run of short formulas can stand side by side. The last part keeps the number.
func (p page) inRuns(e Equations) (runs []Block) {
	const shortestRun = 6
	isWide := func(formula *dsl.Expr) bool {
		return p.perLine(Equations{Formulas: []*dsl.Expr{formula, formula}}) == 1
	}
	start := 0
	for i := 0; i < len(e.Formulas) && p.Format != Markdown; i++ {
		end := i
		for end < len(e.Formulas) && !isWide(e.Formulas[end]) {
			end++
		}
		if end-i >= shortestRun {
			for _, cut := range []int{i, end} {
				if cut > start && cut < len(e.Formulas) {
					runs, start = append(runs, Equations{Formulas: e.Formulas[start:cut]}), cut
				}
			}
		}
		i = end
	}
	e.Formulas = e.Formulas[start:]
	return append(runs, e)
}

// matrixWidth is in ems.
func (p page) matrixWidth(m Matrix) float64 {
	columns := make([]float64, len(m.Rows[0]))
	for _, row := range m.Rows {
		for j, entry := range row {
			columns[j] = max(columns[j], p.set.Width(entry, typeset.MathML))
		}
	}
	return p.set.Width(m.Name, typeset.MathML) + floats.Sum(columns) + float64(2+len(columns))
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
