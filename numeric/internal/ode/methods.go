package ode

import (
	"fmt"
	"strings"
)

// Method is a way of taking steps: an explicit one, the stiff one, or whichever
// of the two is cheaper at the time.
type Method struct {
	Name     string
	Explicit *Tableau // nil if every step is the stiff method's
	Stiff    bool
}

// Methods are all that there are. The first is the default.
var Methods = []Method{
	{"auto", dormandPrince, true},
	{"explicit", dormandPrince, false},
	{"stiff", nil, true},
	{"rk4", classical, false},
	{"rk5", butcher, false},
}

// Tableau is an explicit Runge-Kutta method. Its last stage is at the new
// state, and so is the first stage of the next step.
type Tableau struct {
	Order   int
	Nodes   []float64   // the fraction of the step at each stage but the first
	Weights [][]float64 // of the earlier stages, for each stage but the first
	Error   []float64   // of all stages, for the error of a method of one order less; nil for a fixed step
	Dense   []float64   // of all stages, for the quartic term of the interpolant; nil for a cubic
	// Stability is the greatest product of a step and a rate of decay that it is stable for.
	// It is needed to race the stiff method, and then the last two stages must be at one time.
	Stability float64
}

// DenseOrder is the order of the interpolant.
func (t *Tableau) DenseOrder() int {
	if t.Dense == nil {
		return 3
	}
	return 4
}

func methodNamed(name string) (Method, error) {
	var names []string
	for _, method := range Methods {
		if name == "" || name == method.Name {
			return method, nil
		}
		names = append(names, method.Name)
	}
	last := len(names) - 1
	return Method{}, fmt.Errorf("there is no method %q; there are %s and %s", name, strings.Join(names[:last], ", "), names[last])
}

func (m Method) fixed() bool { return m.Explicit != nil && m.Explicit.Error == nil }
