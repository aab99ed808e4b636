package walk

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// field computes each compartment's drift, then each drift's derivative by its own compartment, then the noise terms.
type field struct {
	program *kernel.Program
	size    int
}

func newField(p Problem) *field {
	formulas := p.Model.Rates()
	for i, row := range symbolic.Gradients(formulas, dsl.OpCompartment) {
		own := dsl.Int(0)
		if k := slices.IndexFunc(row, func(entry symbolic.Partial) bool { return entry.Index == i }); k >= 0 {
			own = row[k].Value
		}
		formulas = append(formulas, own)
	}
	for _, term := range slices.Concat(p.Noise...) {
		formulas = append(formulas, term.Value)
	}
	return &field{kernel.Compile(formulas), len(formulas)}
}

// shake takes one step of an Itô equation, with the coefficients taken halfway along the drift.
// The step is so short that the noise would have to be many times its deviation to empty a
// compartment, however small that is. So states stay positive, and conserved totals are kept.
func (r *Runner) shake(to float64) error {
	const fewestSteps, vanished = 500, 1e-250
	n := len(r.state)
	r.noisy.Eval(r.t, r.state, r.here)
	clear(r.spread)
	next := 2 * n
	for _, process := range r.Noise {
		for _, term := range process {
			if i, g := term.Target.Index, r.here[next]; g != 0 {
				r.spread[i] += (g / r.state[i]) * (g / r.state[i])
			}
			next++
		}
	}
	step, shortest := min(r.longestStep(to), r.end/fewestSteps), 1e-11*r.end
	for i, x := range r.state {
		own := 3 * r.Accuracy * r.Accuracy / r.spread[i]
		if f := r.here[i]; f < 0 {
			own = min(own, r.Accuracy*x/-f)
		}
		if slope := math.Abs(r.here[n+i]); x > 0 && isFinite(slope) {
			own = min(own, r.Accuracy/slope)
		}
		if x > 1e200 || r.here[i] > 0 && own < shortest && x > largestCount {
			return prose.New("chance.tooMany", number(r.t), prose.Math(r.Model.Compartment(i))).Because(ErrExploded)
		}
		if step = min(step, own); !(own >= shortest) || !isFinite(r.here[i]) {
			return prose.New("chance.notPositive", prose.Math(r.Model.Compartment(i)), number(r.t))
		}
	}
	step = r.followDrift(step, shortest)
	for i := range r.state {
		r.mid[i] = r.there[i] * step
	}
	next = 2 * n
	for _, process := range r.Noise {
		dw := math.Sqrt(step) * r.random.NormFloat64()
		for _, term := range process {
			r.mid[term.Target.Index] += r.there[next] * dw
			next++
		}
	}
	for i, x := range r.state {
		if !isFinite(r.mid[i]) {
			return prose.New("chance.notPositive", prose.Math(r.Model.Compartment(i)), number(r.t))
		}
		if r.state[i] = max(x+r.mid[i], x/16); r.state[i] < vanished {
			r.state[i] = 0
		}
	}
	return r.arrive(step, to)
}

// followDrift shortens a step until the drift changes little along it, and leaves the values halfway in there.
func (r *Runner) followDrift(step, shortest float64) float64 {
	for ; ; step /= 2 {
		for i, x := range r.state {
			r.mid[i] = x + r.here[i]*step/2
		}
		r.noisy.Eval(r.t+step/2, r.mid, r.there)
		steady, least := true, 1e-6*slices.Max(r.state)
		for i, x := range r.state {
			steady = steady && math.Abs(r.there[i]-r.here[i])*step <= r.Accuracy*r.Accuracy*max(x, least)
		}
		if steady || step < shortest {
			return step
		}
	}
}
