package numeric

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// Verdict is the answer to a statement about all admissible parameters.
type Verdict string

// The verdicts. Sampling never yields Proved.
const (
	Proved  Verdict = "proved"
	Refuted Verdict = "refuted"
	Open    Verdict = "open"
)

// Theorem is a statement with its verdict and the grounds for it.
type Theorem struct {
	ID             proof.ID
	Verdict        Verdict
	Argument       []proof.Step        // if it is proved
	Assumed        []*dsl.Expr         // and if R0 exists only under conditions: those, under which it is proved
	Counterexample *Counterexample     // if it is refuted
	Obstacle       []prose.Note        // if it is open: what was tried, and what remains
	Agreed         int                 // if it is open: the sampled parameter sets that do not contradict it
	Conditionals   []proof.Conditional // if it is not proved: the special cases that are

	evidence *proof.Evidence
	witness  *witness
}

// Counterexample is a set of admissible parameters at which a theorem fails.
type Counterexample struct {
	Parameters []float64 // each stands for the decimal that it prints as
	Evidence   []prose.Note
}

// witness is a counterexample with what confirms it.
type witness struct {
	Counterexample
	equilibria [][]float64 // besides the one at which R0 is taken
	state      []*big.Rat  // for a statement about the rates themselves
}

// Direction is the bifurcation at R0 = 1, in general and at the model's other values.
type Direction struct {
	proof.Bifurcation
	CriticalValue, AValue, BValue float64 // NaN where a value is missing, and the last two unless Reachable
	Reachable                     bool    // the critical value is admissible
}

// Proofs is what Prove finds.
type Proofs struct {
	Model       *dsl.Model
	Theorems    []Theorem
	Conserved   []symbolic.Conservation // held fixed in every statement
	Direction   *Direction
	NoDirection error // why Direction is nil, if it was asked for
	Warnings    []prose.Note
	Chosen      bool // the theorems were asked for by name
}

// ProveOptions adjusts Prove. The zero value asks for everything at the usual effort.
type ProveOptions struct {
	Effort   int                // multiplies every budget; 0 is 1
	Theorems []proof.ID         // nil for all, and the direction of the bifurcation
	Progress func(stage string) // told, in a few English words, what is being worked on
}

// So many compartments, or parameters, make a proof that fails slow.
const largeForProof, manyParameters = 7, 12

var slowToFail = []proof.ID{proof.EndemicThreshold, proof.EndemicLocal, proof.EndemicGlobal}

// Prove proves or refutes the standard theorems for all admissible parameters, or says that they are open. Its work
// is bounded, and its result is the same on every run. The error says that the theorems do not apply to the model,
// that its dfe line is wrong, or that ctx was cancelled.
func Prove(ctx context.Context, m *dsl.Model, options ProveOptions) (*Proofs, error) {
	m, changes := symbolic.Standard(ctx, m)
	system := symbolic.Derive(ctx, m)
	if system.DependsOnTime() {
		return nil, prose.New("time.dependent")
	}
	progress, ids := options.Progress, options.Theorems
	if progress == nil {
		progress = func(string) {}
	}
	if ids == nil {
		ids = proof.IDs()
	}
	if m.DiseaseFree != nil && !slices.ContainsFunc(m.Values(), math.IsNaN) {
		if _, err := Solve(ctx, m); err != nil {
			return nil, err
		}
	}
	result := &Proofs{Model: m, Conserved: system.Conserved(), Warnings: changes, Chosen: options.Theorems != nil}
	if len(m.Events) > 0 {
		result.Warnings = append(result.Warnings, prose.New("events.ignored"))
	}
	if _, err := system.NextGeneration(); err != nil { // which is why the theorems about R0 stay open
		if note, ok := errors.AsType[prose.Note](err); ok {
			result.Warnings = append(result.Warnings, note)
		}
	}
	prover := proof.New(ctx, m, options.Effort)
	result.Theorems = lists.Map(ids, func(id proof.ID) Theorem { return Theorem{ID: id, Verdict: Open} })
	// A counterexample costs far less than a slow proof that fails, which is likely once the disease-free state may
	// not attract. A small model's proofs still come first, as their failure suggests a condition.
	doubtful := len(m.Compartments) >= largeForProof
	prove := func(all bool) {
		for i := range result.Theorems {
			t := &result.Theorems[i]
			if quick := !slices.Contains(slowToFail, t.ID); t.Verdict == Open && t.Obstacle == nil && (quick || all || !doubtful) {
				progress("proving " + string(t.ID))
				found := prover.Prove(t.ID)
				if t.Argument, t.Obstacle = found.Argument, found.Obstacle; found.Proved {
					t.Verdict, t.Agreed, t.evidence = Proved, 0, found.Evidence
				}
				doubtful = doubtful || t.ID == proof.DFEGlobal && !found.Proved && len(m.Parameters) >= manyParameters
			}
		}
	}
	prove(false)
	if system.NoFormulas() == nil {
		r := newRefuter(ctx, m, system, prover, options.Effort)
		r.refute(result.Theorems, progress)
	}
	prove(true)
	for i, theorem := range result.Theorems {
		if theorem.Verdict == Open {
			progress("proving " + string(theorem.ID) + " where R0 exists")
			if found := prover.WhereR0Exists(theorem.ID); found.Proved {
				result.Theorems[i] = Theorem{ID: theorem.ID, Verdict: Proved, Argument: found.Argument, Assumed: found.Assumed, evidence: found.Evidence}
			} else if found.Obstacle != nil {
				result.Theorems[i].Obstacle = found.Obstacle
			}
		}
		if result.Theorems[i].Verdict != Proved {
			progress("seeking conditions for " + string(theorem.ID))
			result.Theorems[i].Conditionals = prover.Conditionals(theorem.ID)
		}
	}
	if options.Theorems == nil {
		progress("finding the direction of the bifurcation")
		result.Direction, result.NoDirection = direction(ctx, m, prover)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

func direction(ctx context.Context, m *dsl.Model, prover *proof.Prover) (*Direction, error) {
	b, err := prover.Bifurcation()
	if err != nil {
		return nil, err
	}
	values, exact := m.Values(), exactValues(m)
	// Near a change of direction the terms of a cancel, so it is worked out exactly where it can be.
	value := func(e *dsl.Expr) float64 {
		if x := e.Exact(exact, nil); x != nil {
			f, _ := x.Float64()
			return f
		}
		return e.Eval(dsl.Point{Parameters: values})
	}
	d := &Direction{Bifurcation: *b, CriticalValue: value(b.Critical), AValue: value(b.A), BValue: value(b.B)}
	values[b.Parameter] = d.CriticalValue
	eval := dsl.Point{Parameters: values}.Evaluator()
	d.Reachable = !math.IsNaN(d.CriticalValue) && !math.IsInf(d.CriticalValue, 0) && m.Parameters[b.Parameter].Range.Admits(d.CriticalValue) &&
		!slices.ContainsFunc(slices.Concat(m.Assumptions, b.Assumed), func(e *dsl.Expr) bool { return eval(e) != 1 })
	if d.Reachable && !slices.ContainsFunc(values, math.IsNaN) { // the zero eigenvalue might not be the leading one
		const rounding = 1e-6
		r0, err := R0(ctx, m.With(dsl.Assignment{Target: m.Parameter(b.Parameter), Value: dsl.Number(dsl.Decimal(d.CriticalValue))}))
		d.Reachable = err == nil && math.Abs(r0.Value-1) < rounding
	}
	if !d.Reachable {
		d.AValue, d.BValue = math.NaN(), math.NaN()
	}
	return d, nil
}
