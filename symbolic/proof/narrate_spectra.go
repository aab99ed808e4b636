package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).hypotheses)
	narrates((*narrator).localThreshold)
	narrates((*narrator).hurwitzAt)
}

func (n *narrator) hypotheses(_ check.NextGeneration, lemma check.Ground) []Step {
	log := lemma.Obligations
	var state, minors []*dsl.Expr
	for i, level := range n.generation.State {
		state = append(state, equal(n.Model.Compartment(i), n.general(level)))
	}
	for _, o := range log {
		if o.Topic == check.Pivot {
			minors = append(minors, n.write(o.Goal))
		}
	}
	notes := []prose.Note{
		prose.New("proof.dfe", prose.Math(state...), prose.Math(n.compartments(check.FaceOf(n.Infected...))...)),
		prose.New("proof.minors", prose.Math(minors...)),
	}
	notes = append(notes, n.signs(log, check.Pivot)...)
	return paragraph("generation", append(notes, prose.New("proof.watmough", prose.Math(n.r0)))...)
}

func (n *narrator) eigenvalue() *dsl.Expr {
	return dsl.Symbol(n.FreeName("lambda", "x", "z", "s", "zeta"))
}

// monic is the polynomial with the coefficients 1, then those given.
func monic(x *dsl.Expr, coefficients []*dsl.Expr) *dsl.Expr {
	return dsl.Polynomial(x, append([]*dsl.Expr{dsl.Int(1)}, coefficients...))
}

// product gathers equal factors into powers, as every characteristic polynomial is written.
func product(factors []*dsl.Expr) *dsl.Expr {
	var powers []*dsl.Expr
	for len(factors) > 0 {
		first, before := factors[0], len(factors)
		factors = slices.DeleteFunc(slices.Clone(factors), func(e *dsl.Expr) bool { return e.String() == first.String() })
		powers = append(powers, dsl.Pow(first, dsl.Int(int64(before-len(factors)))))
	}
	return dsl.Mul(powers...)
}

// routhHurwitz words the test of a matrix, whose obligations are in the log.
func (n *narrator) routhHurwitz(matrix [][]poly.Frac, log []check.Obligation, write func(poly.Frac) *dsl.Expr) []prose.Note {
	letters := slices.DeleteFunc([]string{"a", "b", "d", "e", "f", "h", "m"}, func(letter string) bool {
		return n.Model.Lookup(letter+"1") != nil || n.Model.Lookup(letter+"_1") != nil || n.Model.Lookup(letter+"2") != nil
	})
	letters = append(letters, "a^#")
	determinants := slices.DeleteFunc(slices.Clone(log), func(o check.Obligation) bool { return o.Topic != check.Determinant })
	var factors, lines []*dsl.Expr
	longest := 0
	add := func(name *dsl.Expr, value poly.Frac) {
		if longest = max(longest, value.Num().Len()); value.Len() <= arrangedTerms/2 {
			name = stated(name, write(value))
		}
		lines = append(lines, signed(name, check.Positive))
	}
	for _, factor := range n.Factors(matrix) {
		if len(factor) == 2 && factor[1].Len() <= arrangedTerms {
			factors = append(factors, monic(n.eigenvalue(), []*dsl.Expr{write(factor[1])}))
			continue
		}
		var names []*dsl.Expr
		for k, c := range factor[1:] {
			names = append(names, dsl.Symbol(numbered(letters[0], k+1)))
			add(names[k], c)
		}
		for k := len(factor) - 2; k >= 2; k -= 2 {
			add(&dsl.Expr{Op: dsl.OpResult, Name: "hurwitz", Index: k}, determinants[0].Goal)
			determinants = determinants[1:]
		}
		factors, letters = append(factors, monic(n.eigenvalue(), names)), letters[min(1, len(letters)-1):]
	}
	notes := []prose.Note{prose.New("proof.factor").Showing(product(factors))}
	if lines == nil {
		return append(notes, prose.New("proof.realRoots"))
	}
	notes = append(notes, prose.New("proof.lienard").Showing(lines...))
	if slices.ContainsFunc(lines, func(e *dsl.Expr) bool { return e.Args[0].Op != dsl.OpEqual }) {
		notes = append(notes, prose.New("proof.tooLong", prose.Count(longest)))
	}
	return notes
}

func (n *narrator) localThreshold(_ check.LocalThreshold, lemma check.Ground) []Step {
	log, uninfected := lemma.Obligations, n.Uninfected()
	if len(uninfected) == 0 {
		return paragraph("uninfected", prose.New("proof.allInfected"))
	}
	notes := []prose.Note{prose.New("proof.triangular", prose.Math(n.compartments(check.FaceOf(uninfected...))...))}
	notes = append(notes, n.routhHurwitz(n.Jacobian(0, uninfected), log, n.write)...)
	notes = append(notes, n.signs(log, check.Coefficient, check.Determinant)...)
	return paragraph("uninfected", append(notes, prose.New("proof.thresholdDecides"))...)
}

// hurwitzAt words the Routh-Hurwitz test of the equilibria with one support.
func (n *narrator) hurwitzAt(argument check.RouthHurwitz, lemma check.Ground) []Step {
	p, log := n.Problem, lemma.Obligations
	chart, matrix := changes(n.checker.Equilibria(argument.Face), argument.Chart), p.Jacobian(argument.Face, p.Kept())
	for _, change := range chart {
		for _, row := range matrix {
			for j := range row {
				row[j], _ = change.Of(row[j]) // the checker did the same
			}
		}
	}
	var notes []prose.Note
	if len(n.checker.Known.Live) > 1 {
		notes = append(notes, prose.New("proof.onFace", prose.Math(n.compartments(argument.Face)...)))
	}
	key := "proof.solveFor"
	if slices.ContainsFunc(argument.Chart, func(s check.Step) bool { return s.Kind != check.Solve }) {
		key = "proof.solveForWithNew"
	}
	notes = append(notes, prose.New(key, prose.Math(n.chartSymbol())).Showing(n.substitutions(chart)...))
	if len(p.Totals) > 0 {
		notes = append(notes, prose.New("proof.totalsRemoved"))
	}
	notes = append(notes, n.routhHurwitz(matrix, log, func(f poly.Frac) *dsl.Expr { return n.primed(f, scaled(chart)) })...)
	notes = append(notes, n.signs(log, check.Coefficient, check.Determinant)...)
	return paragraph("hurwitz", append(notes, prose.New("proof.stable"))...)
}
