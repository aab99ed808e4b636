package typeset

import (
	"math"
	"unicode"

	"github.com/epi-lang/epi/dsl"
)

// Run is a stretch of a formula in one style, for drawing with a text font.
type Run struct {
	Text   string
	Italic bool
	Level  int // 0 on the line, -1 in a subscript, 1 in a superscript
}

// Runs writes e as Inline does, as runs of styled text.
func (t *Typesetter) Runs(e *dsl.Expr) []Run {
	return appendRuns(nil, t.layout(MathML, math.Inf(1)).flat().of(e), 0)
}

func appendRuns(runs []Run, row []box, level int) []Run {
	upright := func(text string) { runs = append(runs, Run{Text: text, Level: level}) }
	for i, b := range row {
		switch {
		case b.kind == symbol:
			runs = appendName(runs, b.name.Name, level)
		case b.kind == operator && b.text != "·" && level == 0:
			upright(" " + b.text + " ")
		case b.kind == comma:
			upright(b.text + " ")
		case b.kind == times && i+1 < len(row) && row[i+1].kind == function:
			upright(" ")
		case b.kind == raised && level == 0:
			runs = appendRuns(runs, b.parts[0], 1)
		case b.kind == raised:
			upright("^")
			runs = appendRuns(runs, bracket(b.parts[0]), level)
		case b.kind == root:
			upright("√")
			runs = appendRuns(runs, bracket(b.parts[0]), level)
		case b.kind == bigSum:
			upright("Σ")
			runs = appendRuns(runs, b.parts[0][:1], -1)
			upright(" ")
		case b.text != "":
			upright(b.text)
		}
	}
	return runs
}

func appendName(runs []Run, name Name, level int) []Run {
	add := func(text, accent string, level int) {
		letters := []rune(text)
		if len(letters) == 0 {
			return
		}
		capitalGreek := unicode.Is(unicode.Greek, letters[0]) && unicode.IsUpper(letters[0])
		runs = append(runs, Run{text + accent, len(letters) == 1 && unicode.IsLetter(letters[0]) && !capitalGreek, level})
	}
	add(name.Base, combining[name.Accent], level)
	if level != 0 {
		add(name.Sub+name.Sup, "", level)
		return runs
	}
	for _, piece := range scriptPieces(name.Sub) {
		add(piece, "", -1)
	}
	add(name.Sup, "", 1)
	return runs
}
