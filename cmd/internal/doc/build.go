package doc

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// Section is a heading of level 1.
func Section(title prose.Note) Heading { return Heading{Level: 1, Title: title} }

// Subsection is a heading of level 2.
func Subsection(title prose.Note) Heading { return Heading{Level: 2, Title: title} }

// Say is a paragraph of sentences.
func Say(notes ...prose.Note) Paragraph { return Paragraph{Notes: notes} }

// Show displays formulas.
func Show(formulas ...*dsl.Expr) Equations { return Equations{Formulas: formulas} }

// Words is text that is the same in every language, such as a user's own.
func Words(text string) prose.Note {
	return prose.Note{Key: "{0}", Args: []prose.Part{prose.Text(text)}}
}

// Math is a note of formulas alone, as for a cell of a table.
func Math(formulas ...*dsl.Expr) prose.Note {
	return prose.Note{Key: "{0}", Args: []prose.Part{prose.Math(formulas...)}}
}

// Equal is the equation a = b.
func Equal(a, b *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpEqual, a, b) }

// Define is the equation that gives a named formula its meaning.
func Define(named *dsl.Expr) *dsl.Expr { return Equal(named, named.Args[0]) }

// Number is v to six significant digits.
func Number(v float64) *dsl.Expr { return Rounded(v, 6) }

// Rounded is v to that many significant digits, or to as many as identify it if
// that is -1. A whole number of up to nine digits is never rounded.
func Rounded(v float64, digits int) *dsl.Expr {
	switch {
	case math.IsNaN(v):
		return dsl.Symbol("?")
	case v < 0:
		return dsl.Neg(Rounded(-v, digits))
	case math.IsInf(v, 1):
		return dsl.Symbol("∞")
	case v == 0:
		return dsl.Int(0)
	}
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if strings.Contains(text, "e+") && v < 1e9 {
		text = strconv.FormatFloat(v, 'f', min(digits, 0), 64)
	}
	return dsl.Literal(text)
}

// Value is "name = v", or "name ≈ v" if v has more digits than are shown.
func Value(name *dsl.Expr, v float64) *dsl.Expr {
	shown := Number(v)
	if !math.IsNaN(v) && !math.IsInf(v, 0) && math.Abs(shown.Eval(dsl.Point{})-v) > 1e-14*math.Abs(v) {
		return dsl.Node(dsl.OpAbout, name, shown)
	}
	return Equal(name, shown)
}

// MatrixLetter is the name of the matrix J, F, V or K, which is bold where the
// model has a name like it. The last three go together.
func MatrixLetter(m *dsl.Model, letter string) string {
	alike := map[string][]string{"J": {"J"}, "F": {"F", "V", "K"}, "V": {"F", "V", "K"}, "K": {"F", "V", "K"}}
	for _, name := range alike[letter] {
		if m != nil && (m.Lookup(name) != nil || slices.ContainsFunc(m.Families, func(f dsl.Family) bool { return f.Name == name })) {
			return `\mathbf{` + letter + `}`
		}
	}
	return letter
}

// Labelled is a display that Ref can cite.
func Labelled(label string, formulas ...*dsl.Expr) Equations {
	return Equations{Formulas: formulas, Label: label}
}

// Percent is a share, to that many decimals of a percent.
func Percent(share float64, decimals int) prose.Note {
	return prose.Note{Key: "{0}%", Args: []prose.Part{prose.Math(Fixed(100*share, decimals))}}
}

// Fixed is v to that many decimals, with any final zeros.
func Fixed(v float64, decimals int) *dsl.Expr {
	text := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	value, ok := new(big.Rat).SetString(text)
	if !ok {
		return Number(v)
	}
	number := &dsl.Expr{Op: dsl.OpNumber, Name: text, Value: value}
	if v < 0 && value.Sign() != 0 {
		return dsl.Neg(number)
	}
	return number
}

func (r References) asList() (list List) {
	for _, work := range r.Works {
		list.Items = append(list.Items, Words(work))
	}
	return list
}
