package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// level is a value at the DFE, by its name if it has one.
func (n *narrator) level(value poly.Frac) *dsl.Expr {
	if n.generation != nil {
		if i := slices.IndexFunc(n.DFE, value.Equal); i >= 0 && !value.IsZero() {
			return n.general(n.generation.State[i])
		}
	}
	return n.write(value)
}

// deviation writes y as a formula in the compartments, less its value at an equilibrium.
func (n *narrator) deviation(y poly.Frac) (moving, value *dsl.Expr) {
	fixed := n.Space.Int(0)
	if n.Moves(y.Den().Frac()) { // the reciprocal of a sum
		for _, factor := range n.search.Split(y.Den().Frac()) {
			if top := n.search.Coefficient(y.Num().Frac(), factor[1]); !top.IsZero() {
				fixed = top.Div(factor[0])
			}
		}
		return dsl.Div(dsl.Int(1), n.write(y.Sub(fixed).Inv())), dsl.Div(dsl.Int(1), n.level(fixed.Neg().Inv()))
	}
	fixed, _ = y.Subs(n.Outside(0))
	return n.write(y.Sub(fixed)), n.level(fixed.Neg())
}

// vanishing says that y is zero, with the compartments on the left.
func (n *narrator) vanishing(y poly.Frac) *dsl.Expr {
	e := n.inequality(y.Num().Frac(), check.Zero)
	if !e.Args[0].Contains(dsl.OpCompartment) {
		return equal(e.Args[1], e.Args[0])
	}
	return e
}

// limits words the steps that narrow down an invariant set.
func (n *narrator) limits(steps []check.Limit) (notes []prose.Note) {
	for k := 0; k < len(steps); k++ {
		switch l := steps[k]; l.Kind {
		case check.Repel:
			notes = append(notes, prose.New("proof.repel", prose.Math(n.write(n.Sum(l.Members)))))
		case check.Fade:
			notes = append(notes, n.fade(l.Members)...)
		case check.Average:
			notes = append(notes, n.average(l)...)
		case check.Barrier:
			for ; k+1 < len(steps) && steps[k+1].Kind == check.Barrier; k++ {
				l.Y = slices.Concat(l.Y, steps[k+1].Y)
			}
			notes = append(notes, n.barrier(l)...)
		case check.Ceiling, check.Floor:
			notes = append(notes, n.ratios(l))
		case check.Invade:
			notes = append(notes, n.invade(l)...)
		case check.Stationary:
			constant := lists.Map(l.Y, n.vanishing)
			notes = append(notes, prose.New("proof.stationary", prose.Math(constant...)))
		default:
			if n.isRatio(l) {
				notes = append(notes, n.ratio(l.Members))
				continue
			}
			first := k
			for k+1 < len(steps) && steps[k+1].Kind == l.Kind && !n.isRatio(steps[k+1]) {
				k++
			}
			notes = append(notes, n.linear(steps[first:k+1])...)
		}
	}
	return notes
}

// isRatio reports whether a step is about the distances of a sum from the two roots of its rate.
func (n *narrator) isRatio(l check.Limit) bool {
	return l.Members != nil && n.Moves(l.Y[0].Den().Frac())
}

func (n *narrator) ratio(members []int) prose.Note {
	sum := n.Sum(members)
	level, _ := sum.Subs(n.At(0)) // a polynomial is always defined
	part, value := n.deviation(sum.Sub(level))
	other := dsl.Symbol(n.FreeName("z", "y", "zeta"))
	return prose.New("proof.twoRoots", prose.Math(part), prose.Math(value), prose.Math(other), prose.Math(dsl.Div(dsl.Sub(part, value), dsl.Sub(part, other))))
}

// linear words steps of one kind together.
func (n *narrator) linear(steps []check.Limit) []prose.Note {
	relation, keys := dsl.OpEqual, [2]string{"proof.decay", "proof.decayed"}
	if steps[0].Kind == check.Compare {
		relation, keys = dsl.OpLessEqual, [2]string{"proof.compare", "proof.compared"}
	}
	if len(steps) > 1 {
		keys[0] += "InTurn"
	}
	var lines, results []*dsl.Expr
	for _, l := range steps {
		var moving, gaps []*dsl.Expr
		relation := relation
		if part, _ := n.deviation(l.Y[0]); part.Op == dsl.OpNeg && l.Kind == check.Compare {
			relation, l.Y = dsl.OpGreaterEqual, lists.Map(l.Y, poly.Frac.Neg)
		}
		for _, y := range l.Y {
			part, value := n.deviation(y)
			moving, gaps, results = append(moving, part), append(gaps, dsl.Sub(part, value)), append(results, dsl.Node(relation, part, value))
		}
		for i, row := range l.A {
			lines = append(lines, dsl.Node(relation, rateOf(moving[i]), n.combination(row, gaps)))
		}
	}
	return []prose.Note{prose.New(keys[0]).Showing(lines...), prose.New(keys[1], prose.Math(results...))}
}

// births is an entry of F, as the analysis writes it.
func (n *narrator) births(row, column int) *dsl.Expr {
	own := n.F[row][column]
	if len(n.generation.F) == len(n.F) {
		if same, defined := n.Read(n.generation.F[row][column]); defined && same[0].Equal(own) {
			return n.general(n.generation.F[row][column])
		}
	}
	return n.write(own)
}

// settling says that the totals settle, if there are any, and that the argument goes on where they have.
func (n *narrator) settling(totals []check.Limit) []prose.Note {
	if len(totals) == 0 {
		return nil
	}
	return slices.Concat([]prose.Note{prose.New("proof.totals")}, n.limits(totals), []prose.Note{prose.New("proof.onTotals")})
}
