// Package typeset writes formulas as Unicode text, LaTeX and MathML.
//
// Names are set as a person would set them: beta1 is a beta with the subscript
// 1, and Sh is an S with the subscript h. A name that stands for a formula is
// shown, not its definition. No name or symbol can put markup in the output.
package typeset

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
)

// Notation is a way to write mathematics.
type Notation uint8

// The notations. LaTeX is for math mode with amsmath, and MathML is the content
// of a math element.
const (
	Unicode Notation = iota
	LaTeX
	MathML
)

// Typesetter writes the formulas of one model. It is safe for concurrent use.
type Typesetter struct {
	names map[string]Name // those that the model declares
	// dotted is set when a run of letters could be either a product or a name.
	dotted   bool
	language prose.Language

	mutex sync.Mutex
	met   map[string]*metName // all that were set so far
}

// metName is a name with its Unicode text.
type metName struct {
	Name
	text string
}

func meet(name Name) *metName { return &metName{name, name.String()} }

// shared is Name, split and written only once.
func (t *Typesetter) shared(name string) *metName {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.met[name] == nil {
		t.met[name] = meet(t.Name(name))
	}
	return t.met[name]
}

// For is a typesetter that knows the symbols of m, which may be nil.
func For(m *dsl.Model) *Typesetter {
	t := &Typesetter{language: prose.English, names: map[string]Name{}, met: map[string]*metName{}}
	if m == nil {
		return t
	}
	declared := lists.Map(m.Compartments, func(c dsl.Compartment) dsl.Declaration { return c.Declaration })
	for _, p := range m.Parameters {
		declared = append(declared, p.Declaration)
	}
	for _, l := range m.Lets {
		declared = append(declared, l.Declaration)
	}
	uses := map[Name]int{}
	for _, d := range declared {
		name := splitAroundLabels(titled(m, d.Name), func(declared string) Name {
			if d.Symbol == "" {
				return splitName(declared)
			}
			name := readSymbol(d.Symbol)
			if _, indices, ok := strings.Cut(declared, "["); ok {
				name.Sub = joinScripts(name.Sub, strings.TrimSuffix(indices, "]"))
			}
			return name
		})
		t.names[d.Name] = name
		uses[name]++
	}
	for _, d := range declared {
		// Sh and S_h are two names, and must not look like one.
		// Nor may VE look like one of the groups of V.
		name := t.names[d.Name]
		isElement := d.Name == name.Base+name.Sub && slices.ContainsFunc(m.Families, func(f dsl.Family) bool { return f.Name == name.Base })
		if (uses[name] > 1 || isElement && name.Sub != strings.ToLower(name.Sub)) && d.Symbol == "" {
			t.names[d.Name] = Name{Base: d.Name}
		}
	}
	for _, name := range t.names {
		spelled := name.IsWord()
		for _, letter := range name.Base {
			spelled = spelled && uses[Name{Base: string(letter)}] > 0
		}
		t.dotted = t.dotted || spelled
	}
	return t
}

// In is a typesetter like t for a language. Indonesian has 0,5 for 0.5, and semicolons between the entries of a list that has decimals.
func (t *Typesetter) In(language prose.Language) *Typesetter {
	return &Typesetter{names: t.names, dotted: t.dotted, language: cmp.Or(language, prose.English), met: map[string]*metName{}}
}

func (t *Typesetter) hasDecimalComma() bool { return t.language == prose.Indonesian }

// Display writes e on one line, with fractions stacked where the notation can.
func (t *Typesetter) Display(e *dsl.Expr, notation Notation) string {
	return write(t.layout(notation, math.Inf(1)).of(e), notation)
}

// Inline writes e for a line of prose, with slashes for fractions.
func (t *Typesetter) Inline(e *dsl.Expr, notation Notation) string {
	return write(t.layout(notation, math.Inf(1)).flat().of(e), notation)
}

// Width estimates the width of e as Display writes it: in characters for
// Unicode, and otherwise in ems.
func (t *Typesetter) Width(e *dsl.Expr, notation Notation) float64 {
	return width(t.layout(notation, math.Inf(1)).of(e), notation)
}

// Lines is Display, broken into lines of at most the given Width wherever that
// can be done. A line after the first starts with an operator, and leaves room
// for an indent of two units.
func (t *Typesetter) Lines(e *dsl.Expr, notation Notation, limit float64) []string {
	row := t.layout(notation, limit).of(e)
	if notation == Unicode {
		if text := writeText(row); float64(Columns(text)) <= limit {
			return []string{strings.TrimSpace(text)}
		}
	}
	var lines []string
	for _, line := range breakLines(row, notation, limit) {
		lines = append(lines, strings.TrimSpace(write(line, notation)))
	}
	return lines
}

func write(row []box, notation Notation) string {
	switch notation {
	case LaTeX:
		return writeLaTeX(row)
	case MathML:
		return writeMathML(row)
	}
	return writeText(row)
}
