package ode

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// tree is a rooted tree, for which a method has one order condition.
type tree struct {
	order   int
	density float64
	stages  []float64
}

// trees are all those up to the method's order, some more than once, by grafting each on each.
func trees(t *Tableau) []tree {
	all := []tree{{1, 1, make([]float64, len(t.Nodes)+1)}}
	floats.AddConst(1, all[0].stages)
	for order := 2; order <= t.Order; order++ {
		for _, stock := range all {
			for _, graft := range all {
				if stock.order+graft.order != order {
					continue
				}
				grown := tree{order, stock.density * graft.density * float64(order) / float64(stock.order), []float64{0}}
				for j, weights := range t.Weights {
					grown.stages = append(grown.stages, stock.stages[j+1]*floats.Dot(weights, graft.stages[:j+1]))
				}
				all = append(all, grown)
			}
		}
	}
	return all
}

func TestTableausMeetTheirOrderConditions(t *testing.T) {
	for _, method := range Methods {
		tableau := method.Explicit
		if tableau == nil {
			continue
		}
		last, order := len(tableau.Nodes), tableau.Order
		check := func(what string, got, want float64) {
			if math.Abs(got-want) > 1e-13 {
				t.Errorf("%s of the method with nodes %v is %g, want %g", what, tableau.Nodes, got, want)
			}
		}
		for j, weights := range tableau.Weights {
			check("a node", floats.Sum(weights), tableau.Nodes[j])
		}
		for _, tr := range trees(tableau) {
			if tr.order <= order {
				check("a condition", floats.Dot(tableau.Weights[last-1], tr.stages[:last]), 1/tr.density)
			}
			if tableau.Error != nil && tr.order < order {
				check("the estimate", floats.Dot(tableau.Error, tr.stages), 0)
			}
			if tableau.Dense != nil && tr.order <= 4 {
				check("the interpolant", floats.Dot(tableau.Dense, tr.stages), float64(tr.order/4)/tr.density)
			}
		}
	}
}
