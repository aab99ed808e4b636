package numeric

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// probe is a formula that a theorem says is never negative, where some compartment may have to be empty.
type probe struct {
	formula *dsl.Expr
	empty   int // -1 for none
	failure func(value, state *dsl.Expr) prose.Note
}

func (r *refuter) probes(id proof.ID) (probes []probe) {
	m := r.model
	for i, row := range symbolic.Gradients(m.Rates(), dsl.OpCompartment) {
		own := prose.Math(m.Compartment(i))
		if id == proof.NonNegative {
			probes = append(probes, probe{m.Compartments[i].Rate, i, func(value, state *dsl.Expr) prose.Note {
				return prose.New("refuted.negative", own, prose.Math(value)).Showing(state)
			}})
			continue
		}
		for _, partial := range row {
			if partial.Index != i {
				probes = append(probes, probe{partial.Value, -1, func(value, state *dsl.Expr) prose.Note {
					return prose.New("refuted.hinders", own, prose.Math(m.Compartment(partial.Index)), prose.Math(value)).Showing(state)
				}})
			}
		}
	}
	return probes
}

// pointwise refutes a theorem by one state at which a rate, or one of its derivatives, is negative.
func (r *refuter) pointwise(t *Theorem) {
	const draws = 150
	probes, random, values := r.probes(t.ID), rand.New(rand.NewPCG(10, 11)), r.space.Home()
	for draw := 0; draw < draws*r.effort && values != nil && r.ctx.Err() == nil; draw++ {
		if draw > draws/3 || !r.space.Admits(values) {
			values = r.space.Sample()
		}
		if values == nil {
			return
		}
		parameters := exactValues(r.space.Model(values))
		for _, p := range probes {
			state := r.state(random, min(draw, 6), p.empty, parameters)
			if evidence := r.failure(p, parameters, state); evidence != nil {
				t.refuted(&witness{Counterexample: Counterexample{values, evidence}, state: state})
				return
			}
		}
		t.Agreed++
	}
}

func (r *refuter) failure(p probe, parameters, state []*big.Rat) []prose.Note {
	if len(state) != len(r.model.Compartments) || p.empty >= 0 && state[p.empty].Sign() != 0 || !r.keepsTotals(parameters, state) {
		return nil
	}
	x := exactAt(p.formula, parameters, state)
	if x == nil || x.Sign() >= 0 {
		return nil
	}
	value, _ := x.Float64()
	return []prose.Note{p.failure(shown(value, 4), r.exactCoordinates(state)), r.howVerified()}
}

// confirmAt words how a theorem fails at a state, and is nil if it does not.
func (r *refuter) confirmAt(id proof.ID, parameters, state []*big.Rat) []prose.Note {
	for _, p := range r.probes(id) {
		if evidence := r.failure(p, parameters, state); evidence != nil {
			return evidence
		}
	}
	return nil
}

// exactAt is Exact, but that it rounds irrational parts to 16 digits, and then gives nil for a value too small to trust.
func exactAt(e *dsl.Expr, parameters, state []*big.Rat) *big.Rat {
	const trusted = 1e-6
	if x := e.Exact(parameters, state); x != nil {
		return x
	}
	at := dsl.Point{Parameters: toFloats(parameters), State: toFloats(state)}
	x := dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if (node.Op == dsl.OpCall || node.Op == dsl.OpPow || node.Op == dsl.OpPi) && node.Exact(parameters, state) == nil {
			if value := node.Eval(at); !math.IsNaN(value) && !math.IsInf(value, 0) {
				return dsl.Number(dsl.Decimal(value))
			}
		}
		return node
	})(e).Exact(parameters, state)
	if x == nil || math.Abs(toFloats([]*big.Rat{x})[0]) < trusted {
		return nil
	}
	return x
}

func toFloats(exact []*big.Rat) []float64 {
	values := make([]float64, len(exact))
	for i, x := range exact {
		values[i], _ = x.Float64()
	}
	return values
}

// state draws powers of ten for the compartments, and tries to scale them to the conserved totals.
func (r *refuter) state(random *rand.Rand, spread, empty int, parameters []*big.Rat) []*big.Rat {
	state := make([]*big.Rat, len(r.model.Compartments))
	for i := range state {
		state[i] = dsl.Node(dsl.OpPow, dsl.Int(10), dsl.Int(int64(random.IntN(2*spread+1)-spread))).Exact(nil, nil)
		if i == empty {
			state[i] = new(big.Rat)
		}
	}
	for _, total := range r.system.Conserved() {
		scale := dsl.Node(dsl.OpDiv, total.Value, total.Sum).Exact(parameters, state)
		for i, w := range total.Weights {
			if w.Sign() != 0 && scale != nil && scale.Sign() > 0 {
				state[i] = new(big.Rat).Mul(state[i], scale)
			}
		}
	}
	return state
}

func (r *refuter) keepsTotals(parameters, state []*big.Rat) bool {
	return !slices.ContainsFunc(r.system.Conserved(), func(total symbolic.Conservation) bool {
		gap := dsl.Sub(total.Sum, total.Value).Exact(parameters, state)
		return gap == nil || gap.Sign() != 0
	})
}

func (r *refuter) exactCoordinates(state []*big.Rat) *dsl.Expr {
	names, values := dsl.Node(dsl.OpTuple), dsl.Node(dsl.OpTuple)
	for i, x := range state {
		names.Args, values.Args = append(names.Args, r.model.Compartment(i)), append(values.Args, dsl.Number(x))
	}
	return dsl.Node(dsl.OpEqual, names, values)
}
