package portray

import (
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// Quantities reads lists of formulas. The name of a stratified compartment means its total,
// and with an index for a label, as in I[age], each of its groups.
func Quantities(m *dsl.Model, flag string, lists ...string) (quantities []*dsl.Expr, err error) {
	for _, list := range lists {
		if list == "" {
			continue
		}
		for _, text := range design.Split(list) {
			if groups := groupsOf(m, text); groups != nil {
				quantities = append(quantities, groups...)
				continue
			}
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

// Columns is Quantities for a trajectory through time, which has observations, incidence and Rt too.
func Columns(m *dsl.Model, flag string, lists ...string) (columns []*dsl.Expr, err error) {
	for _, list := range lists {
		for _, text := range design.Split(list) {
			more := m.Observed(text)
			if declared := m.Lookup(text) != nil || m.Total(text) != nil; declared || more == nil {
				if more = []*dsl.Expr{numeric.BuiltInColumn(text)}; declared || more[0] == nil {
					more, err = Quantities(m, flag, text)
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

// groupsOf are the compartments or lets that a text such as I[age] or I[age,north] stands for, or nil if it names no index.
func groupsOf(m *dsl.Model, text string) (groups []*dsl.Expr) {
	family, wanted := dsl.SplitElement(strings.ReplaceAll(text, " ", ""))
	at := slices.IndexFunc(m.Families, func(f dsl.Family) bool {
		return f.Name == family && f.Op != dsl.OpParameter && len(f.Indices) == len(wanted)
	})
	if at < 0 {
		return nil
	}
	choices, open := [][]string{nil}, false
	for k, label := range wanted {
		labels := []string{label}
		if index := m.Indices[m.Families[at].Indices[k]]; index.Name == label {
			labels, open = index.Labels, true
		}
		var longer [][]string
		for _, choice := range choices {
			for _, next := range labels {
				longer = append(longer, append(slices.Clone(choice), next))
			}
		}
		choices = longer
	}
	for _, choice := range choices {
		if group := m.Lookup(dsl.ElementName(family, choice...)); group != nil && open {
			groups = append(groups, group)
		}
	}
	return groups
}
