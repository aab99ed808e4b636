package control_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/epi-lang/epi/numeric/control"
)

func TestStrategiesCountInfectionsAndSpending(t *testing.T) {
	m := parse(t, `compartments S, I, R
control u in [0, 0.8], v in [0.01, 0.1]
S => I : (1 - u)*0.0003*S*I
I -> R : (0.1 + v)*I
init S = 990, I = 10
minimize 100*u^2 + 5000*v^2
minimize final 1000 - S
limit I <= 90
horizon 60`)
	c, err := control.Compare(t.Context(), m, control.CompareOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if len(c.Strategies) != 3 || c.Strategies[2].Name != "C" || !slices.Equal(c.Strategies[2].Controls, []int{0, 1}) {
		t.Fatal(c.Strategies)
	}
	for _, s := range c.Strategies {
		if s.Plan == nil {
			t.Fatal(s.Failure)
		}
		// Only infection takes from S, and the objective is the spending with the final term.
		last := len(s.Plan.Times) - 1
		near(t, "what "+s.Name+" averts", s.Averted, s.Plan.States[0][last]-s.Plan.Without[0][last], 1e-5)
		near(t, "what "+s.Name+" costs", s.Cost, s.Plan.Cost-1000+s.Plan.States[0][last], 1e-5)
	}
	if alone := c.Strategies[0].Plan; slices.Max(alone.Controls[1]) != 0 {
		t.Error("a control outside the strategy is not 0")
	}
}

func TestAnInfeasibleStrategyIsLeftOut(t *testing.T) {
	m := parse(t, treatment+"control u in [0, 1], v in [0, 0.001]\nS -> R : v*S\nminimize u^2 + v^2\nlimit I <= 50")
	c, err := control.Compare(t.Context(), m, control.CompareOptions{Strategies: [][]int{{0}, {1}}})
	if err != nil || !errors.Is(c.Strategies[1].Failure, control.ErrInfeasible) || len(c.Frontier) != 1 || c.Removals != nil {
		t.Fatal(c, err)
	}
}
