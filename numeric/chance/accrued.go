package chance

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// counted finds the reactions whose events a call of accrued counts: those whose rates add up to its own.
// It tries each alone, the infections, and all that enter or leave a compartment or a family. It gives nil if none fits.
func counted(m *dsl.Model, reactions []dsl.Reaction, rate *dsl.Expr) []int {
	var groups [][]int
	type door struct {
		name   string
		enters bool
	}
	place := map[door]int{}
	add := func(d door, k int) {
		if _, known := place[d]; !known {
			place[d], groups = len(groups), append(groups, nil)
		}
		if group := &groups[place[d]]; !slices.Contains(*group, k) {
			*group = append(*group, k)
		}
	}
	for k, r := range reactions {
		if groups = append(groups, []int{k}); r.New {
			add(door{}, k)
		}
		for _, c := range r.Changes {
			family, _ := dsl.SplitElement(m.Compartments[c.Compartment].Name)
			add(door{m.Compartments[c.Compartment].Name, c.By > 0}, k)
			add(door{family, c.By > 0}, k)
		}
	}
	probes := probesOf(m)
	for _, group := range groups {
		if !slices.ContainsFunc(probes[:], func(eval func(*dsl.Expr) float64) bool {
			sum := 0.0
			for _, k := range group {
				sum += eval(reactions[k].Rate)
			}
			return !(math.Abs(sum/eval(rate)-1) < 1e-10)
		}) {
			return group
		}
	}
	return nil
}
