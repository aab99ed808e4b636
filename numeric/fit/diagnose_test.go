package fit

import (
	"math"
	"math/rand/v2"
	"testing"
)

// An autoregressive chain with the coefficient r has the effective size n(1 - r)/(1 + r).
func TestDiagnosesOfChains(t *testing.T) {
	const chains, length, r = 4, 10_000, 0.8
	random, draws := rand.New(rand.NewPCG(1, 2)), make([]float64, chains*length)
	for i := 1; i < len(draws); i++ {
		draws[i] = r*draws[i-1] + random.NormFloat64()
	}
	if rHat, size := diagnose(draws, chains); rHat > 1.005 || math.Abs(size/(chains*length*(1-r)/(1+r))-1) > 0.12 {
		t.Errorf("R-hat is %g, and the effective size %g", rHat, size)
	}
	for i := range length {
		draws[i] *= 3
	}
	if rHat, _ := diagnose(draws, chains); rHat < 1.05 {
		t.Errorf("R-hat is %g, though one chain is wider", rHat)
	}
}

func TestADescentThatRunsOutOfStepsHasNotConverged(t *testing.T) {
	p := &problem{coordinates: []coordinate{newCoordinate(math.Inf(-1), math.Inf(1), 1)}}
	for steps, converges := range map[int]bool{2: false, 20: true} {
		d := p.descent([]float64{10}, 1e-9, steps)
		for d.trial != nil {
			u := d.trial[0]
			d.take(p, local{cost: u * u, gradient: []float64{2 * u}, hessian: []float64{2}})
		}
		if d.converged != converges {
			t.Errorf("after %d steps it is at %g, and converged is %t", steps, d.u[0], d.converged)
		}
	}
}
