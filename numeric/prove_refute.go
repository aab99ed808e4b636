package numeric

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/refute"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// refuter looks for counterexamples to theorems: among parameter sets that it solves exactly, and then by climbing
// through the endemic equilibria in floating point.
type refuter struct {
	ctx    context.Context
	model  *dsl.Model
	system *symbolic.System
	prover *proof.Prover
	effort int
	space  *refute.Space
	field  func() *refute.Field
	open   []*Theorem
	// exact and inexact count the solutions so far.
	exact, inexact int
}

func newRefuter(ctx context.Context, m *dsl.Model, system *symbolic.System, prover *proof.Prover, effort int) *refuter {
	const maxEffort = 1_000_000
	return &refuter{
		ctx: ctx, model: m, system: system, prover: prover, effort: min(max(effort, 1), maxEffort), space: refute.NewSpace(m),
		field: sync.OnceValue(func() *refute.Field { return refute.NewField(m, system.Conserved()) }),
	}
}

func (r *refuter) refute(theorems []Theorem, progress func(string)) {
	for i := range theorems {
		switch t := &theorems[i]; {
		case t.Verdict != Open:
		case t.ID == proof.NonNegative || t.ID == proof.Cooperative:
			r.pointwise(t)
		case t.ID != proof.Bounded:
			r.open = append(r.open, t)
		}
	}
	if len(r.open) > 0 {
		progress("sampling parameters")
		r.sample()
	}
	if !slices.ContainsFunc(r.open, func(t *Theorem) bool { return t.ID == proof.DFEGlobal || slices.Contains(slowToFail, t.ID) }) {
		return
	}
	progress("searching the endemic equilibria")
	charts, field := r.prover.Charts(), r.field()
	if len(r.system.Infected()) > 0 {
		charts = append(charts, r.space.Manifold(r.system.Network().Flows, r.system.Conserved()))
	}
	for _, t := range slices.Clone(r.open) {
		if score := r.score(t.ID, field); t.Verdict == Open && score != nil {
			progress("seeking a counterexample to " + string(t.ID))
			search := refute.Search{Space: r.space, Charts: charts, Field: field, Score: score, Effort: r.effort}
			search.Fails = func(m *dsl.Model) bool { return r.fails(t.ID, m, search.State) }
			if values, found := search.Run(r.ctx); found {
				r.consider(values, search.State, false)
			}
			t.Agreed += search.Agreed
		}
	}
}

// sample solves the model's own values, its scenarios, and random ones.
func (r *refuter) sample() {
	count := r.effort * exactSamples(r.model)
	r.consider(r.space.Home(), nil, false)
	for _, scenario := range r.model.Scenarios[:min(len(r.model.Scenarios), count)] {
		r.consider(refute.NewSpace(r.model.With(scenario.Assignments...)).Home(), nil, false)
	}
	for ; count > 0 && len(r.open) > 0 && r.ctx.Err() == nil; count-- {
		values := r.space.Sample()
		if values == nil {
			return
		}
		r.consider(values, nil, true)
	}
}

// solve is Solve, or nil. Where a model keeps outrunning exact algebra, at great cost each time, it only explores.
func (r *refuter) solve(m *dsl.Model, near []float64) *Numbers {
	const allowance = 2
	if r.inexact >= allowance*r.effort+r.exact/10 {
		return r.explore(m, near)
	}
	numbers, err := Solve(r.ctx, m)
	switch {
	case err != nil:
		return nil
	case !numbers.Searched:
		r.exact++
		return numbers
	}
	if r.inexact++; near != nil {
		return r.explore(m, near)
	}
	return numbers
}

// consider judges every open theorem at some values, at which an equilibrium may be known to lie near a state.
func (r *refuter) consider(values, near []float64, tidy bool) {
	if len(r.open) == 0 || !r.space.Admits(values) {
		return
	}
	solved := r.space.Model(values)
	numbers := r.solve(solved, near)
	if numbers == nil {
		return
	}
	for _, t := range r.open {
		if t.Verdict != Open {
			continue
		}
		switch found := r.counterexample(t.ID, solved, numbers); {
		case found == nil && numbers.Complete && (numbers.R0 != nil || t.ID == proof.EndemicLocal && len(r.system.Infected()) > 0):
			t.Agreed++
		case found != nil && tidy:
			r.consider(r.space.Homeward(values, func(m *dsl.Model) bool { return r.fails(t.ID, m, nil) }), nil, false)
			if t.Verdict == Open {
				t.refuted(found)
			}
		case found != nil:
			t.refuted(found)
		}
	}
	r.open = slices.DeleteFunc(slices.Clone(r.open), func(t *Theorem) bool { return t.Verdict != Open })
}

func (t *Theorem) refuted(w *witness) {
	t.Verdict, t.Counterexample, t.witness, t.Obstacle, t.Agreed = Refuted, &w.Counterexample, w, nil, 0
}

func (r *refuter) howVerified() prose.Note {
	isIrrational := func(e *dsl.Expr) bool {
		return e.Op == dsl.OpPi || e.Op == dsl.OpCall || e.Op == dsl.OpPow && (e.Args[1].Op != dsl.OpNumber || !e.Args[1].Value.IsInt())
	}
	if dsl.Occurs(isIrrational, r.model.Rates()...) {
		return prose.New("refuted.rounded")
	}
	return prose.New("refuted.exact")
}

func (r *refuter) fails(id proof.ID, m *dsl.Model, near []float64) bool {
	numbers := r.solve(m, near)
	return numbers != nil && r.counterexample(id, m, numbers) != nil
}

// score is positive at an endemic equilibrium that seems to contradict a theorem. It is nil if there is none to use.
func (r *refuter) score(id proof.ID, field *refute.Field) func(refute.Point) float64 {
	if id == proof.EndemicLocal {
		return field.Undamped
	}
	generation, err := r.system.NextGeneration()
	if err != nil || generation.R0 == nil || generation.State == nil {
		return nil
	}
	machine, out := kernel.Compile([]*dsl.Expr{generation.R0}).Machine(nil), make([]float64, 1)
	// excess is the logarithm of R0, and NaN where rounding could decide its sign.
	excess := func(p refute.Point) float64 {
		const noise = 1e-9
		machine.SetParameters(p.Parameters)
		if machine.Eval(0, nil, out); math.Abs(out[0]-1) < noise {
			return math.NaN()
		}
		return max(math.Log(out[0]), -1)
	}
	switch id {
	case proof.DFEGlobal:
		return func(p refute.Point) float64 { return -excess(p) }
	case proof.EndemicGlobal:
		return func(p refute.Point) float64 {
			// Below the threshold, the saddles of a backward bifurcation come ever nearer to failing, and never do.
			if above := excess(p); above > 0 || !isSaddle(field.Eigenvalues(p)) {
				return min(field.Undamped(p), above)
			}
			return math.NaN()
		}
	case proof.EndemicThreshold:
		return func(p refute.Point) float64 {
			if isSaddle(field.Eigenvalues(p)) { // it cannot be alone
				return max(field.Instability(p), -excess(p))
			}
			return -excess(p)
		}
	}
	return nil
}

func isSaddle(eigenvalues []complex128) (odd bool) {
	for _, z := range eigenvalues {
		odd = odd != (real(z) > 0)
	}
	return odd
}
