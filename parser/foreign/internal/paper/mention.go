package paper

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// A mention is a place where the text says what kind of thing a name is.
type mention struct {
	name        string
	line, words int
}

// What stands before or after a name, with $ for each end of a formula.
var (
	matrixBefore = regexp.MustCompile(`(?i) (matrix|matrices|matriks|matriz|matrice) \$? ?$`)
	matrixAfter  = regexp.MustCompile(`^= (a matrix|d ?i ?a ?g|[(\[] \pL+ _ \{ i ,? ?j)|^(in|∈) R \^ \{ \w+ ×|` +
		`^(\$ )?(is|be|denotes|represents|adalah|merupakan|menyatakan)( [\pL-]+){0,5} (matrix|matriks) `)
	vectorBefore = regexp.MustCompile(`(?i) (state|column|row) vector \$? ?$`)
	vectorAfter  = regexp.MustCompile(`^= [(\[] [^=$]*(dots|…|⋯)|^(in|∈) R (_ \{ \+ \} )?\^ \{ [a-zA-Z]|` +
		`^(\$ )?(is|be|denotes|represents|adalah|merupakan|menyatakan)( [\pL-]+){0,3} (vector of|vektor dari|(state|column|row) vector) `)
	controlNear = regexp.MustCompile(`(?i)[ck]ontrol|contrôle|kendali`)
)

func wording(ts tokens) string {
	var out strings.Builder
	for _, t := range ts {
		if t.kind == boundary || t.kind == display {
			t.text = "$"
		}
		if t.text != "" {
			out.WriteString(t.text + " ")
		}
	}
	return out.String()
}

// readMentions finds the names that the text calls matrices, vectors or controls.
func (d *document) readMentions(all tokens) {
	const reach = 16 // tokens
	words := 0
	for i, t := range all {
		if t.kind == prose && t.plain {
			words++
		}
		if before := all.at(i - 1); t.kind != letter && t.kind != word || before.kind < prose && !before.is(",", ".", ":") {
			continue
		}
		r := runAt(all, i)
		end, m := r.end, mention{r.name(r.units), t.line, words}
		timed := wording(all[end:min(end+3, len(all))]) == "( t ) "
		if timed {
			end += 3
		}
		before, after := " "+wording(all[max(0, i-reach):i]), wording(all[end:min(end+reach, len(all))])
		switch {
		case matrixBefore.MatchString(before) || matrixAfter.MatchString(after):
			d.matrices = append(d.matrices, m)
		case vectorBefore.MatchString(before) || vectorAfter.MatchString(after):
			d.vectors = append(d.vectors, m)
		case timed && controlNear.MatchString(before+after):
			d.controls[m.name] = true
		}
	}
}

// checkMatrices refuses a letter that is called a matrix or a vector beside the equations. Further off
// the text may use the letter anew, as it does V for the next-generation method, so that gets a note.
func (c *candidate) checkMatrices() {
	const beside = 40 // words
	first, last := c.block.equations[0].words, c.block.last().words
	unvalued := func(name string) bool {
		e := c.meaning[name]
		return e != nil && !draft.Varying()(e) && math.IsNaN(draft.Constants()(e))
	}
	for i, m := range slices.Concat(c.doc.matrices, c.doc.vectors) {
		isState := i >= len(c.doc.matrices) && slices.Contains(c.names, m.name)
		switch near := m.words >= first-beside && m.words <= last+beside; {
		case near && (isState || unvalued(m.name)):
			c.refuse(c.doc.At(m.line).Remarkf("%s is a matrix or a vector, and each name of a model is one number; write the equation of each group out", m.name))
			c.schematic = c.schematic || isState && len(c.names) == 1
		case unvalued(m.name):
			c.Notef(c.doc.At(m.line), "%s is a matrix or a vector here, but in the equations it was read as one number", m.name)
		}
	}
	for _, q := range c.doc.clauses {
		if base, _, _ := strings.Cut(definedName(q.sides[0]), "_"); unvalued(base) && q.equal && c.meaning[base].Op == dsl.OpSymbol && q.has(isSum) && q.has(c.isStateLetter) {
			c.refuse(q.Remarkf("%s is a sum over groups, which cannot be imported; write its terms out, or use an index in the model", base))
		}
	}
	for _, name := range c.constants {
		if about := c.doc.descriptions[name]; unvalued(name) && matrixBefore.MatchString(" "+strings.SplitN(about, " of ", 2)[0]+" ") {
			c.refuse(c.Remarkf("%s is described as %q, and each name of a model is one number; write the equation of each group out", name, about))
		}
	}
}

func isSum(t token) bool { return t.kind == command && t.text == "sum" || t.is("∑") }

func (c *candidate) isStateLetter(t token) bool {
	return t.kind == letter && slices.ContainsFunc(c.names, func(state string) bool { return state[:1] == t.text })
}
