package portray

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

// Vary asks for a curve at each value of an axis. It gives the model at the first, and makes the rest the Others.
func (o *Options) Vary(m *dsl.Model, axis *design.Axis) (*dsl.Model, error) {
	if axis.Sampled() || axis.Count > figure.MostQuantities {
		return nil, fmt.Errorf("a curve is drawn for each of up to %d values, as in beta=0.1,0.2,0.3 or beta=0.1:0.3:5", figure.MostQuantities)
	}
	var all []*dsl.Model
	for k := range axis.Count {
		var changes []dsl.Assignment
		for _, target := range axis.Targets {
			exact, _ := new(big.Rat).SetString(fmt.Sprint(axis.At(k))) // it is finite
			changes = append(changes, dsl.Assignment{Target: target, Value: dsl.Number(exact)})
		}
		all, o.Names = append(all, m.With(changes...)), append(o.Names, Setting(FieldLabel(m, axis.Field), axis.At(k)))
	}
	o.Others = all[1:]
	return all[0], nil
}

// Rename puts the author's words in the legend: for the runs if there are several, and else for the quantities.
func (p *Paths) Rename(legend []string) error {
	for i, words := range legend {
		switch {
		case len(p.Runs) > 1 && len(legend) == len(p.Runs):
			p.Runs[i].Name = canvas.Words(words)
		case len(p.Runs) == 1 && len(legend) == len(p.Quantities):
			p.Quantities[i].Name, p.Quantities[i].Meaning = canvas.Words(words), canvas.Label{}
		default:
			return fmt.Errorf("the legend has %d entries, but the figure has %d quantities in %d runs", len(legend), len(p.Quantities), len(p.Runs))
		}
	}
	return nil
}

// AddLine adds a reference line, written as H=5000 or t=30.
func (p *Paths) AddLine(m *dsl.Model, text string) error {
	name, level, _ := strings.Cut(text, "=")
	named, _ := Columns(m, "", name) // if it is none, it is not drawn
	at := slices.IndexFunc(p.Shown, func(e *dsl.Expr) bool { return len(named) == 1 && named[0].String() == e.String() })
	value, label := math.NaN(), canvas.Name(nil, "t")
	if formula, err := parser.Expression(m, level); err == nil && !formula.Contains(dsl.OpCompartment) && !formula.Contains(dsl.OpResult) {
		value = formula.Eval(dsl.Point{Parameters: m.Values(), Time: math.NaN()})
	}
	if at >= 0 {
		label = p.Quantities[at].Name
	}
	if at < 0 && strings.TrimSpace(name) != "t" || math.IsNaN(value) || math.IsInf(value, 0) {
		return fmt.Errorf("the line %q needs t or something that is drawn, and a number, as in %s=100", text, p.Shown[0])
	}
	p.References = append(p.References, figure.Reference{Name: Setting(label, value), Quantity: at, Value: value})
	return nil
}
