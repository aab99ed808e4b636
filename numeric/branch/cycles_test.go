package branch

import (
	"math"
	"testing"
)

func expectCyclePoint(t *testing.T, d *Diagram, kind Type, value, tolerance float64) {
	t.Helper()
	if len(d.CyclePoints) != 1 || d.CyclePoints[0].Type != kind || math.Abs(d.CyclePoints[0].Value-value) > tolerance || len(d.Warnings) > 0 {
		t.Errorf("got %v, want %s at %v; warnings: %v", d.CyclePoints, kind, value, d.Warnings)
	}
}

func TestFoldOfCycles(t *testing.T) {
	d := follow(t, normalForm("a - 1", 1, 1), "a", 0.5, 2)
	if expectCyclePoint(t, d, Fold, 0.75, 1e-7); len(d.UnstableCycles) != 1 {
		t.Errorf("%d unstable families", len(d.UnstableCycles))
	}
}

// The cycles are the level curves H = a - 1, of which H = 0 is a loop through the saddle (3, 3).
func TestCyclesEndInAHomoclinicOrbit(t *testing.T) {
	for _, sign := range []string{"-", "+"} {
		d := follow(t, `compartments u, v
param a = 1
let x = u - 3, y = v - 3, H = y^2/2 - x^2/2 + x^3/3
u' = y
v' = x - x^2 `+sign+" y*(H + 1 - a)", "a", 0.5, 1.5)
		if expectCyclePoint(t, d, Homoclinic, 1, 1e-6); (len(d.Cycles) == 1) != (sign == "-") {
			t.Errorf("with %s, %d stable families", sign, len(d.Cycles))
		}
	}
}

// On the unit circle about (3, 3) the angle turns at the rate a - cos(angle).
func TestCyclesEndAtAFoldOfEquilibria(t *testing.T) {
	expectCyclePoint(t, follow(t, `compartments u, v
param a = 1
let x = u - 3, y = v - 3, g = 1 - x^2 - y^2
u' = g*x - y*(a - x)
v' = g*y + x*(a - x)`, "a", 0.5, 2), SaddleNodeLoop, 1, 1e-9)
}

// Across the cycle, z and w have the multipliers exp(2 pi (4(a - 1) ± 0.3i)).
func TestATorusIsBornFromACycle(t *testing.T) {
	d := follow(t, `compartments u, v, z, w
param a = 1
let x = u - 3, y = v - 3, g = a - 0.5 - x^2 - y^2, h = 4*(x^2 + y^2) - 2
u' = g*x - y
v' = g*y + x
z' = h*(z - 3) - 0.3*(w - 3)
w' = h*(w - 3) + 0.3*(z - 3)`, "a", 0.3, 1.2)
	expectCyclePoint(t, d, Torus, 1, 1e-6)
}
