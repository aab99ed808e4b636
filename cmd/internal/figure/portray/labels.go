package portray

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// TimeLabel names the axis of time, with the model's unit if it has one.
func TimeLabel(m *dsl.Model, language prose.Language) canvas.Label {
	return withUnit(canvas.Sentence(nil, prose.New("figure.time", prose.Math(dsl.Node(dsl.OpTime))), language), m.TimeUnit)
}

func withUnit(label canvas.Label, unit string) canvas.Label {
	if unit == "" {
		return label
	}
	return canvas.Join(label, canvas.Words(" ("+unit+")"))
}

// AxisLabel names a parameter or a compartment by its description, symbol and unit, as far as they fit an axis.
func AxisLabel(m *dsl.Model, name string) canvas.Label {
	const longest = 48 // characters
	label := canvas.Name(typeset.For(m), name)
	words, unit := describe(m, name)
	if words != "" && len(words)+len(unit) <= longest {
		label = canvas.Join(canvas.Words(words+", "), label)
	}
	return withUnit(label, unit)
}

// FieldLabel is the symbol of what is varied: a parameter, or an initial value such as I(0).
func FieldLabel(m *dsl.Model, field design.Field) canvas.Label {
	label := canvas.Name(typeset.For(m), field.Name)
	if field.Targets[0].Op == dsl.OpCompartment {
		return canvas.Join(label, canvas.Words("(0)"))
	}
	return label
}

// Setting is the label "name = value".
func Setting(name canvas.Label, value float64) canvas.Label {
	text := strconv.FormatFloat(value, 'g', 6, 64)
	exact, _ := new(big.Rat).SetString(text) // it is finite
	return canvas.Join(name, canvas.Words(" = "), canvas.Formula(nil, &dsl.Expr{Op: dsl.OpNumber, Name: text, Value: exact}))
}

// ResultLabel writes endemic.I as a paper does, with a star, and peak.I in words.
func ResultLabel(m *dsl.Model, result batch.Result, language prose.Language) canvas.Label {
	names := typeset.For(m)
	prefix, name, _ := strings.Cut(result.Formula.Name, ".")
	subject := m.Lookup(name)
	if subject == nil {
		subject = m.Total(name)
	}
	switch {
	case result.IsR0():
		return canvas.Name(names, "R0")
	case result.Formula.Op != dsl.OpResult || subject == nil:
		return canvas.Words(result.Name)
	case prefix == "endemic":
		return canvas.Name(names, name+"*")
	}
	return canvas.Sentence(names, prose.New("figure."+prefix, prose.Math(subject)), language)
}

// describe gives the author's words for a name, or for the first element of a family.
func describe(m *dsl.Model, name string) (words, unit string) {
	is := func(d dsl.Declaration) bool {
		family, _ := dsl.SplitElement(d.Name)
		return d.Name == name || family == name
	}
	if i := slices.IndexFunc(m.Parameters, func(p dsl.Parameter) bool { return is(p.Declaration) }); i >= 0 {
		return m.Parameters[i].Description, m.Parameters[i].Unit
	} else if i := slices.IndexFunc(m.Compartments, func(c dsl.Compartment) bool { return is(c.Declaration) }); i >= 0 {
		return m.Compartments[i].Description, ""
	} else if i := slices.IndexFunc(m.Lets, func(let dsl.Let) bool { return is(let.Declaration) }); i >= 0 {
		return m.Lets[i].Description, ""
	}
	return "", ""
}

// populationsOf numbers each quantity by the population of its first compartment. The groups of a family count as one.
func populationsOf(m *dsl.Model, quantities []*dsl.Expr) []int {
	populations, numbers := m.Network().Populations, make([]int, len(quantities))
	for q, quantity := range quantities {
		family, _ := dsl.SplitElement(FirstCompartment(quantity).Name)
		numbers[q] = slices.IndexFunc(populations, func(members []int) bool {
			return slices.ContainsFunc(members, func(c int) bool {
				other, _ := dsl.SplitElement(m.Compartments[c].Name)
				return other == family
			})
		})
	}
	return numbers
}

// FirstCompartment is the leftmost leaf of a quantity, which for a total or a sum is a compartment.
func FirstCompartment(quantity *dsl.Expr) *dsl.Expr {
	for len(quantity.Args) > 0 {
		quantity = quantity.Args[0]
	}
	return quantity
}

// familyOf is the family of several compartments, if they have one.
func familyOf(quantities []*dsl.Expr) string {
	family, _ := dsl.SplitElement(quantities[0].Name)
	if len(quantities) < 2 || slices.ContainsFunc(quantities, func(e *dsl.Expr) bool { return e.Op != dsl.OpCompartment || !strings.HasPrefix(e.Name, family+"[") }) {
		return ""
	}
	return family
}
