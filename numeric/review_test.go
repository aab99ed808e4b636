package numeric

import (
	"errors"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
)

func TestTheSecondOpinionCatchesAWrongFormula(t *testing.T) {
	off := func(e **dsl.Expr) { *e = dsl.Named((*e).Name, dsl.Mul(*e, dsl.Div(dsl.Int(100001), dsl.Int(100000)))) }
	for name, corrupt := range map[string]func(*Analysis){
		"equation":    func(a *Analysis) { off(&a.Equations[1]) },
		"Jacobian":    func(a *Analysis) { off(&a.Jacobian[0][0]) },
		"F":           func(a *Analysis) { off(&a.NextGeneration.F[0][1]) },
		"inverse":     func(a *Analysis) { off(&a.NextGeneration.VInverse[1][0]) },
		"R0":          func(a *Analysis) { off(&a.NextGeneration.R0) },
		"equilibrium": func(a *Analysis) { off(&a.Forms[1].State[0]) },
		"polynomial":  func(a *Analysis) { off(&a.Forms[1].Reduction.Coefficients[1]) },
		"coefficient": func(a *Analysis) { off(&a.Forms[0].Linearization.Blocks[1].Coefficients[1]) },
		"condition":   func(a *Analysis) { a.Forms[1].Conditions[0] = dsl.Node(dsl.OpLess, a.NextGeneration.R0, dsl.Int(1)) },
	} {
		m, err := models.Load("sveit")
		if err != nil {
			t.Fatal(err)
		}
		a, err := Analyze(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		corrupt(a)
		for i := range a.Equilibria {
			a.Equilibria[i].Form = nil
		}
		if err := review(t.Context(), a, a.Model, true); !errors.Is(err, ErrDisagreement) {
			t.Errorf("a wrong %s gave %v", name, err)
		}
	}
}
