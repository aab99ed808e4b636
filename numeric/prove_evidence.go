package numeric

import (
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// contradiction says how a model's exact solution contradicts a theorem, and is nil if it does not for certain.
func (r *refuter) contradiction(id proof.ID, m *dsl.Model, n *Numbers) []prose.Note {
	endemic := slices.DeleteFunc(slices.Clone(n.Equilibria), func(e Equilibrium) bool { return e.Kind != symbolic.Endemic || !e.Certified })
	if id == proof.EndemicLocal {
		if k := slices.IndexFunc(endemic, func(e Equilibrium) bool { return e.Stability == Unstable }); k >= 0 {
			return []prose.Note{unstableNote(m, endemic[k])}
		}
		return nil
	}
	// A certified equilibrium at R0's state shows that R0 too was compared with 1 exactly.
	if n.R0 == nil || n.R0.Side == 0 || len(n.Equilibria) == 0 || !n.Equilibria[0].Certified || !slices.Equal(n.Equilibria[0].State, n.R0.State) {
		return nil
	}
	var evidence []prose.Note
	switch above := n.R0.Side > 0; {
	case id == proof.DFELocal && !above && n.Equilibria[0].Family:
		evidence = []prose.Note{prose.New("refuted.family")}
	case id == proof.DFELocal && !above && n.Equilibria[0].Stability == Unstable:
		evidence = []prose.Note{unstableNote(m, n.Equilibria[0])}
	case id == proof.DFEGlobal && !above:
		if evidence = elsewhere(m, n); evidence == nil {
			evidence = r.accumulation(m, n)
		}
	case id == proof.EndemicThreshold:
		evidence = miscount(m, n, endemic)
	case id == proof.EndemicGlobal && above:
		evidence = noAttractor(m, n, endemic)
	case id == proof.EndemicExists && above && len(endemic) == 0 && allFound(n, endemic):
		evidence = []prose.Note{prose.New("refuted.none")}
	case id == proof.Persistence && above:
		if evidence = stableWithoutInfection(m, n); evidence == nil && len(endemic) == 0 && r.prover.BurnsOut() {
			evidence = []prose.Note{prose.New("refuted.burnsOut")}
		}
	}
	if evidence == nil {
		return nil
	}
	return append([]prose.Note{prose.New("refuted.r0", prose.Math(besideOne(n.R0)))}, evidence...)
}

// holds reports whether some solution with positive initial values is certain to tend to e.
func holds(e Equilibrium) bool {
	return e.Certified && (e.Stability == Stable || !slices.Contains(e.State, 0))
}

func elsewhere(m *dsl.Model, n *Numbers) []prose.Note {
	others := n.Equilibria[1:]
	if k := slices.IndexFunc(others, func(e Equilibrium) bool { return e.Certified && e.Stability == Stable }); k >= 0 {
		return []prose.Note{prose.New("refuted.otherStable").Showing(coordinates(m, others[k]))}
	}
	if k := slices.IndexFunc(others, holds); k >= 0 {
		return []prose.Note{prose.New("refuted.otherPositive").Showing(coordinates(m, others[k]))}
	}
	if n.Equilibria[0].Stability == Unstable {
		return []prose.Note{unstableNote(m, n.Equilibria[0]), prose.New("refuted.almostNone")}
	}
	return nil
}

// accumulation finds a compartment that is empty at the DFE but can never fall, as the recovered in a closed SIR.
func (r *refuter) accumulation(m *dsl.Model, n *Numbers) []prose.Note {
	parameters := exactValues(m)
	for i, c := range m.Compartments {
		if n.R0.State[i] == 0 && neverNegative(c.Rate, parameters) && r.prover.Prove(proof.NonNegative).Proved {
			return []prose.Note{prose.New("refuted.accumulates", prose.Math(m.Compartment(i)))}
		}
	}
	return nil
}

// neverNegative reports whether e is made of compartments and non-negative constants, with no subtraction.
func neverNegative(e *dsl.Expr, parameters []*big.Rat) bool {
	plain := map[*dsl.Expr]bool{}
	dsl.Walk(func(node *dsl.Expr) {
		switch node.Op {
		case dsl.OpCompartment, dsl.OpAdd, dsl.OpMul, dsl.OpDiv, dsl.OpNamed, dsl.OpNew:
			plain[node] = lists.All(node.Args, func(arg *dsl.Expr) bool { return plain[arg] })
		}
		if !plain[node] {
			x := node.Exact(parameters, nil)
			plain[node] = x != nil && x.Sign() >= 0
		}
	}, e)
	return plain[e]
}

// allFound reports whether no other endemic equilibrium can exist. A continuum of disease-free ones does not matter.
func allFound(n *Numbers, endemic []Equilibrium) bool {
	others := slices.DeleteFunc(slices.Clone(n.Equilibria), func(e Equilibrium) bool { return e.Kind == symbolic.Endemic })
	isFamily := func(e Equilibrium) bool { return e.Family }
	return len(others)+len(endemic) == len(n.Equilibria) && !slices.ContainsFunc(endemic, isFamily) &&
		(n.Complete || !n.Searched && slices.ContainsFunc(others, isFamily))
}

func miscount(m *dsl.Model, n *Numbers, endemic []Equilibrium) []prose.Note {
	states := lists.Map(endemic, func(e Equilibrium) *dsl.Expr { return coordinates(m, e) })
	switch above := n.R0.Side > 0; {
	case len(endemic) > 1:
		return []prose.Note{prose.New("refuted.several", prose.Count(len(endemic))).Showing(states...)}
	case len(endemic) == 1 && !above:
		return []prose.Note{prose.New("refuted.one").Showing(states...)}
	case len(endemic) == 0 && above && allFound(n, endemic):
		return []prose.Note{prose.New("refuted.none")}
	}
	return nil
}

func noAttractor(m *dsl.Model, n *Numbers, endemic []Equilibrium) []prose.Note {
	held := slices.DeleteFunc(slices.Clone(endemic), func(e Equilibrium) bool { return !holds(e) })
	switch {
	case len(held) > 1:
		return []prose.Note{prose.New("refuted.twoLimits").Showing(coordinates(m, held[0]), coordinates(m, held[1]))}
	case len(held) == 1 && held[0].Stability == Unstable:
		return []prose.Note{unstableNote(m, held[0]), prose.New("refuted.almostNone")}
	case len(endemic) == 0 && allFound(n, endemic):
		return []prose.Note{prose.New("refuted.none")}
	}
	return stableWithoutInfection(m, n)
}

func stableWithoutInfection(m *dsl.Model, n *Numbers) []prose.Note {
	if k := slices.IndexFunc(n.Equilibria, func(e Equilibrium) bool { return e.Kind != symbolic.Endemic && e.Certified && e.Stability == Stable }); k >= 0 {
		return []prose.Note{prose.New("refuted.otherStable").Showing(coordinates(m, n.Equilibria[k]))}
	}
	return nil
}

func unstableNote(m *dsl.Model, e Equilibrium) prose.Note {
	if len(e.Eigenvalues) > 0 && real(e.Eigenvalues[0]) > 0 {
		z := e.Eigenvalues[0]
		if imag(z) != 0 {
			return prose.New("refuted.oscillates", prose.Math(shown(real(z), 4)), prose.Math(shown(math.Abs(imag(z)), 4))).Showing(coordinates(m, e))
		}
		return prose.New("refuted.grows", prose.Math(shown(real(z), 4))).Showing(coordinates(m, e))
	}
	return prose.New("refuted.unstable").Showing(coordinates(m, e))
}

// shown is x to some digits.
func shown(x float64, digits int) *dsl.Expr {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return dsl.Symbol("?")
	}
	rounded := dsl.Number(dsl.Decimal(dsl.Round(math.Abs(x), digits)))
	if x < 0 {
		return dsl.Neg(rounded)
	}
	return rounded
}

// besideOne is R0, to as many digits as set it apart from 1.
func besideOne(r *Reproduction) *dsl.Expr {
	digits := min(max(4, 3-int(math.Log10(math.Abs(r.Value-1)+1e-300))), 17)
	side := map[int]dsl.Op{-1: dsl.OpLess, 1: dsl.OpGreater}[r.Side]
	return dsl.Node(side, dsl.Node(dsl.OpAbout, dsl.Symbol("R0"), shown(r.Value, digits)), dsl.Int(1))
}

func coordinates(m *dsl.Model, e Equilibrium) *dsl.Expr {
	names, values := dsl.Node(dsl.OpTuple), dsl.Node(dsl.OpTuple)
	for i, x := range e.State {
		names.Args, values.Args = append(names.Args, m.Compartment(i)), append(values.Args, shown(x, 5))
	}
	return dsl.Node(dsl.OpAbout, names, values)
}

func exactValues(m *dsl.Model) []*big.Rat {
	values := make([]*big.Rat, len(m.Parameters))
	for i, p := range m.Parameters {
		if p.Value != nil {
			values[i] = p.Value.Exact(nil, nil)
		}
	}
	return values
}
