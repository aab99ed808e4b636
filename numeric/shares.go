package numeric

import (
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// withShares takes p as a share if a rate holds the factor 1 - p and the file
// gives p no range: papers leave that unsaid, and without it no formula has a
// sign. The same goes for 1 - p*q and 1 - p - q. It lists what it presumes,
// which is never anything that the model's values go against.
func withShares(m *dsl.Model) (ranged *dsl.Model, presumed []*dsl.Expr) {
	ranged, eval := m.With(), dsl.Point{Parameters: m.Values()}.Evaluator()
	presume := func(share *dsl.Expr) {
		condition := dsl.Node(dsl.OpLess, share, dsl.Int(1))
		isSame := func(other *dsl.Expr) bool { return other.Args != nil && other.Args[0].String() == share.String() }
		switch {
		case slices.ContainsFunc(presumed, isSame), slices.ContainsFunc(m.Assumptions, isSame):
			return
		case share.Op != dsl.OpParameter:
			ranged.Assumptions = append(slices.Clip(ranged.Assumptions), condition)
		case m.Parameters[share.Index].Range.Declared:
			return
		default:
			ranged.Parameters[share.Index].Range = dsl.Range{Low: new(big.Rat), High: big.NewRat(1, 1), Declared: true}
		}
		presumed = append(presumed, condition)
	}
	exceedsOne := func(e *dsl.Expr) bool { return eval(e) > 1 }
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op != dsl.OpMul && e.Op != dsl.OpDiv && e.Op != dsl.OpNamed {
			return
		}
		for _, factor := range e.Args {
			shares := sharesIn(factor)
			if !slices.ContainsFunc(shares, exceedsOne) {
				for _, share := range shares {
					presume(share)
				}
			}
		}
	}, m.Rates()...)
	if presumed == nil {
		return m, nil
	}
	// A sum below 1 says the same of its parts.
	return ranged, slices.DeleteFunc(slices.Clone(presumed), func(part *dsl.Expr) bool {
		return slices.ContainsFunc(presumed, func(sum *dsl.Expr) bool {
			return sum != part && slices.ContainsFunc(sum.Args[0].Operands(dsl.OpAdd), func(p *dsl.Expr) bool { return p.String() == part.Args[0].String() })
		})
	})
}

// disclose says what the formulas presume.
func (a *Analysis) disclose(presumed []*dsl.Expr) {
	if presumed == nil || a.NextGeneration == nil && a.Forms == nil {
		return
	}
	a.warn(prose.New("ranges.shares", prose.Math(presumed...)))
	if ng := a.NextGeneration; ng != nil && ng.Hypotheses {
		ng.Notes[0] = prose.New("r0.hypothesesPresumed", prose.Math(slices.Concat(presumed, ng.Provisos)...))
	}
}

// sharesIn lists what must be below 1 in 1 - p, 1 - p*q, 1 - p - q or 1 - (p + q).
func sharesIn(e *dsl.Expr) (shares []*dsl.Expr) {
	for ; e.Op == dsl.OpSub; e = e.Args[0] {
		shares = append(e.Args[1].Operands(dsl.OpAdd), shares...)
	}
	isSum := len(shares) > 1
	if len(shares) == 1 {
		shares = shares[0].Operands(dsl.OpMul)
	}
	if !e.IsInt(1) || slices.ContainsFunc(shares, func(p *dsl.Expr) bool { return p.Op != dsl.OpParameter }) {
		return nil
	}
	if isSum {
		shares = append(shares, dsl.Add(shares...))
	}
	return shares
}
