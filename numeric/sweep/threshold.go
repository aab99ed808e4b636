package sweep

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// threshold computes R0 from F and V at the disease-free state, so it needs no formula.
type threshold struct {
	routine kernel.Routine
	sound   kernel.Value // the hypotheses of van den Driessche and Watmough hold
	radius  kernel.Value // of the blocks of the next-generation matrix that have one or two rows
	larger  []matrix     // the other blocks
}

func (p *steadyPlan) newThreshold(state []kernel.Value) *threshold {
	special := symbolic.Split{Infected: p.split.Infected}
	for k := range special.Infected {
		special.NewInfections = append(special.NewInfections, p.rewrite(p.split.NewInfections[k]))
		special.Transitions = append(special.Transitions, p.rewrite(p.split.Transitions[k]))
	}
	gains, losses := special.Matrices()
	f, v := p.matrixAt(gains, state, lists.UpTo(len(gains))), p.matrixAt(losses, state, lists.UpTo(len(gains)))
	sound := kernel.One
	var fed []int // the compartments that receive new infections
	for i := range f {
		for j := range f {
			if sound = p.and(sound, p.LessEqual(kernel.Zero, f[i][j])); i != j {
				sound = p.and(sound, p.LessEqual(v[i][j], kernel.Zero))
			}
		}
		if slices.ContainsFunc(f[i], func(entry kernel.Value) bool { return entry != kernel.Zero }) {
			fed = append(fed, i)
		}
	}
	// V is a non-singular M-matrix exactly when these pivots are positive.
	p.Factor(v)
	for i := range v {
		sound = p.and(sound, p.accurate(v[i][i]))
	}
	k := make(matrix, len(fed))
	for _, j := range fed {
		stay := make([]kernel.Value, len(v))
		stay[j] = kernel.One
		p.Substitute(v, stay)
		for row, i := range fed {
			k[row] = append(k[row], p.Dot(f[i], stay))
		}
	}
	t, radius := &threshold{}, kernel.Zero
	for _, b := range k.blocks() {
		switch len(b) {
		case 1:
			radius = p.Max(radius, b[0][0])
		case 2:
			gap := p.Sub(b[0][0], b[1][1])
			spread := p.Sqrt(p.Add(p.Mul(gap, gap), p.Scale(4, p.Mul(b[0][1], b[1][0]))))
			radius = p.Max(radius, p.Scale(0.5, p.Add(p.Add(b[0][0], b[1][1]), spread)))
		default:
			t.larger = append(t.larger, p.outputs(&t.routine, b))
		}
	}
	t.sound, t.radius = p.output(&t.routine, sound), p.output(&t.routine, radius)
	p.routines = append(p.routines, &t.routine)
	return t
}

// nearOne is how close R0 may come to 1 before only exact arithmetic knows its side.
const nearOne = 1e-11

func (w *steadyWorker) evaluateThreshold() {
	t := w.threshold
	w.bank.Run(&t.routine)
	sound, radius := w.bank.Lanes(t.sound), w.bank.Lanes(t.radius)
	for lane := range w.rows {
		r0 := radius[lane]
		if len(t.larger) > 0 { // the spectral radius of a non-negative matrix is its rightmost eigenvalue
			r0 = max(r0, w.spectra.rightmost(w.bank, t.larger, lane))
		}
		w.r0[lane] = r0
		if sound[lane] != 1 || !(math.Abs(r0-1) > nearOne) || math.IsInf(r0, 0) {
			w.doubtful[lane] = true
		}
	}
}
