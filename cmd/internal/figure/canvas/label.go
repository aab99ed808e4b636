package canvas

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Label is one line of words and mathematics. The zero Label is empty.
type Label struct {
	runs  []typeset.Run
	tex   string
	comma *Label // the same with decimal commas, if that differs
}

// mathLabel is a label in which every point between digits is a decimal one.
func mathLabel(runs []typeset.Run, tex string) Label {
	l := Label{runs: runs, tex: tex}
	if decimalPoint.MatchString(tex) {
		l.comma = &Label{runs: slices.Clone(runs), tex: decimalPoint.ReplaceAllString(tex, "$1{,}$2")}
		for i, run := range runs {
			l.comma.runs[i].Text = decimalPoint.ReplaceAllString(run.Text, "$1,$2")
		}
	}
	return l
}

var decimalPoint = regexp.MustCompile(`(\d)\.(\d)`)

func (l Label) withDecimalComma() Label {
	if l.comma != nil {
		return *l.comma
	}
	return l
}

// Words is a label of plain text, which stays text in every format.
func Words(text string) Label {
	if text = printable(text); text == "" {
		return Label{}
	}
	return Label{runs: []typeset.Run{{Text: text}}, tex: typeset.EscapeLaTeX(text)}
}

// Formula is a label of mathematics, in the symbols that t knows; t may be nil.
func Formula(t *typeset.Typesetter, e *dsl.Expr) Label {
	if t == nil {
		t = typeset.For(nil)
	}
	if e.Contains(dsl.OpSum) {
		e = dsl.Rewriter(withoutRange)(e)
	}
	runs := t.Runs(e)
	for i := range runs {
		runs[i].Text = printable(runs[i].Text)
	}
	return mathLabel(runs, "$"+t.Inline(e, typeset.LaTeX)+"$")
}

// withoutRange leaves a sum only its variable, so that TeX sets no more than was measured.
func withoutRange(e *dsl.Expr) *dsl.Expr {
	if e.Op != dsl.OpSum {
		return e
	}
	return dsl.Node(dsl.OpSum, e.Args[0], dsl.Symbol(""), e.Args[2])
}

// Name is the label for a name such as beta1 or S[child]; t may be nil.
func Name(t *typeset.Typesetter, name string) Label { return Formula(t, dsl.Symbol(name)) }

// Sentence is a label that words a note.
func Sentence(t *typeset.Typesetter, note prose.Note, language prose.Language) Label {
	var parts []Label
	for _, part := range note.Parts(language) {
		parts = append(parts, Words(part.Text))
		if part.Formula != "" {
			parts = append(parts, Name(t, part.Formula))
		}
		for i, formula := range part.Math {
			if i > 0 {
				parts = append(parts, Words(", "))
			}
			parts = append(parts, Formula(t, formula))
		}
	}
	return Join(parts...)
}

// Digits is a label for a number that is already written out.
func Digits(number string) Label {
	return mathLabel([]typeset.Run{{Text: strings.ReplaceAll(number, "-", "−")}}, "$"+number+"$")
}

// PowerOfTen is the label 10 to the n.
func PowerOfTen(n int) Label {
	return Formula(nil, dsl.Node(dsl.OpPow, dsl.Int(10), dsl.Int(int64(n))))
}

// Times is the multiplication sign.
func Times() Label { return mathLabel([]typeset.Run{{Text: "×"}}, `$\times$`) }

// Join sets labels side by side.
func Join(labels ...Label) Label {
	var joined, comma Label
	for _, l := range labels {
		other := l.withDecimalComma()
		joined.runs, joined.tex = append(joined.runs, l.runs...), joined.tex+l.tex
		comma.runs, comma.tex = append(comma.runs, other.runs...), comma.tex+other.tex
	}
	if comma.tex != joined.tex {
		joined.comma = &comma
	}
	return joined
}

// IsEmpty reports whether the label shows nothing.
func (l Label) IsEmpty() bool { return len(l.runs) == 0 }

// TeX is the label for LaTeX's text mode.
func (l Label) TeX() string { return l.tex }

// String is the label's characters, with no styles.
func (l Label) String() string {
	var text strings.Builder
	for _, run := range l.runs {
		text.WriteString(run.Text)
	}
	return text.String()
}

// Plain is the label's characters, with _ and ^ before its scripts.
func (l Label) Plain() string {
	var text strings.Builder
	level := 0
	for _, run := range l.runs {
		if run.Level != level && run.Text != "*" {
			text.WriteString([...]string{"_", "", "^"}[run.Level+1])
		}
		text.WriteString(run.Text)
		level = run.Level
	}
	return text.String()
}

// Runs is the label as styled text.
func (l Label) Runs() []typeset.Run { return slices.Clone(l.runs) }

// Width is the label's length at a font size.
func (l Label) Width(size vg.Length) vg.Length {
	_, width := l.pieces(size, false)
	return width
}

// printable leaves out what XML forbids and what a line cannot hold.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), r == 0xFFFE, r == 0xFFFF:
			return -1
		}
		return r
	}, text)
}

// Within is the label, or as much of it as fits, ending in dots. Only words at its end are cut.
func (l Label) Within(room, size vg.Length) Label {
	if l.IsEmpty() || l.Width(size) <= room {
		return l
	}
	last := l.runs[len(l.runs)-1].Text
	before, ok := strings.CutSuffix(l.tex, typeset.EscapeLaTeX(last))
	for words := strings.Split(last, " "); ok && len(words) > 1; {
		words = words[:len(words)-1]
		cut := Join(Label{runs: l.runs[:len(l.runs)-1], tex: before}, Words(strings.Join(words, " ")+"…"))
		if cut.Width(size) <= room || len(words) == 1 {
			return cut
		}
	}
	return l
}
