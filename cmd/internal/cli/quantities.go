package cli

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// shownQuantities reads lists of formulas. The name of a stratified compartment means its total.
func shownQuantities(m *dsl.Model, flag string, lists ...string) (quantities []*dsl.Expr, err error) {
	for _, list := range lists {
		if list == "" {
			continue
		}
		for _, text := range design.Split(list) {
			quantity := m.Total(text)
			if quantity == nil {
				if quantity, err = parser.Expression(m, text); err != nil {
					return nil, fmt.Errorf("%s: %w", flag, err)
				}
			}
			if quantity.Contains(dsl.OpResult) {
				return nil, fmt.Errorf("%s %s: only compartments, parameters, lets and t have values along a trajectory", flag, text)
			}
			quantities = append(quantities, quantity)
		}
	}
	return quantities, nil
}

// shownColumns is shownQuantities for a trajectory through time, which has observations, incidence and Rt too.
func shownColumns(m *dsl.Model, flag string, lists ...string) (columns []*dsl.Expr, err error) {
	for _, list := range lists {
		for _, text := range design.Split(list) {
			more := m.Observed(text)
			if declared := m.Lookup(text) != nil || m.Total(text) != nil; declared || more == nil {
				if more = []*dsl.Expr{numeric.BuiltInColumn(text)}; declared || more[0] == nil {
					more, err = shownQuantities(m, flag, text)
				}
			}
			if err != nil {
				return nil, err
			}
			columns = append(columns, more...)
		}
	}
	return columns, nil
}

// warnOfEmptyStart catches a forgotten init line, without which no epidemic starts.
func (a *app) warnOfEmptyStart(m *dsl.Model) {
	if !slices.ContainsFunc(m.InitialState(), func(x float64) bool { return x != 0 }) {
		a.warn(fmt.Sprintf(`Every compartment starts at 0. Give initial values with --set, or in a line such as "init %s = 1000".`, m.Compartments[0].Name))
	}
}
