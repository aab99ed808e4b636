package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).supports)
	narrates((*narrator).burnout)
	narrates((*narrator).subcritical)
	narrates((*narrator).index)
	narrates((*narrator).supercritical)
	narrates((*narrator).descartes)
}

func (n *narrator) burnout(check.Burnout, check.Ground) []Step {
	return paragraph("supports", prose.New("proof.noEndemic"))
}

func (n *narrator) subcritical(check.Subcritical, check.Ground) []Step {
	return paragraph("existence", prose.New("proof.subcritical"))
}

func (n *narrator) supports(supports check.Supports, _ check.Ground) []Step {
	known := n.checker.Known
	if len(known.Live) == 0 {
		return paragraph("supports", prose.New("proof.noEndemic"))
	}
	notes := []prose.Note{prose.New("proof.feeds")}
	if len(supports.Barren) > 0 {
		notes = append(notes, prose.New("proof.barren", prose.Count(len(supports.Barren))))
	}
	if slices.Equal(known.Live, []check.Face{n.Whole()}) {
		return paragraph("supports", append(notes, prose.New("proof.interior"))...)
	}
	var faces []*dsl.Expr
	for _, f := range known.Live {
		faces = append(faces, dsl.Node(dsl.OpTuple, n.compartments(f)...))
	}
	return paragraph("supports", append(notes, prose.New("proof.faces", prose.Math(faces...)))...)
}

func (n *narrator) index(index check.Index, lemma check.Ground) []Step {
	log := lemma.Obligations
	notes := slices.Concat([]prose.Note{prose.New("proof.withoutInfection")}, n.limits(index.Healthy), []prose.Note{prose.New("proof.index")})
	if index.Unique {
		chart := changes(n.checker.Equilibria(n.Whole()), index.Chart)
		determinant := log[len(log)-1].Goal
		notes = append(notes, prose.New("proof.solveForWithNew", prose.Math(n.chartSymbol())).Showing(n.substitutions(chart)...))
		notes = append(notes, prose.New("proof.sameIndex", prose.Count(determinant.Num().Len())))
		notes = append(notes, n.signs(log[len(log)-1:], check.Determinant)...)
	}
	return paragraph("existence", notes...)
}

func (n *narrator) supercritical(argument check.Supercritical, lemma check.Ground) []Step {
	if len(n.checker.Known.Live) == 0 {
		return nil
	}
	key := "proof.supercritical"
	if argument.Vectors != nil {
		key = "proof.collatz"
	}
	return paragraph("supercritical", append([]prose.Note{prose.New(key)}, n.signs(lemma.Obligations, check.Main)...)...)
}

func (n *narrator) descartes(d check.Descartes, lemma check.Ground) []Step {
	meaning, _ := d.Meaning.Subs(n.At(n.checker.Known.Live[0])) // the checker did the same
	z := n.write(meaning)
	if len(z.Args) > 0 {
		letters := []string{"lambda", "z", "x", "zeta"}
		if !z.Contains(dsl.OpParameter) { // a ratio of compartments, not a force of infection
			letters = letters[1:]
		}
		z = dsl.Named(n.FreeName(letters...)+"*", z)
	}
	var state []*dsl.Expr
	for i, x := range d.State {
		if !x.Equal(n.Space.Var(d.Unknown)) {
			state = append(state, equal(n.starred(i), renamed(n.write(x), unknownName, z)))
		}
	}
	notes := []prose.Note{prose.New("proof.reduce", prose.Math(z)).Showing(state...)}
	if len(state) == 0 || slices.ContainsFunc(state, func(e *dsl.Expr) bool { return !isShort(e.Args[1]) }) {
		notes[0] = prose.New("proof.reduceLong", prose.Math(z))
	}
	letter, coefficients := n.FreeName("B", "D", "P", "H"), d.Polynomial.Coeffs(d.Unknown)
	var names, lines []*dsl.Expr
	sum := dsl.Int(0)
	for k, c := range slices.Backward(coefficients) {
		name := dsl.Symbol(numbered(letter, k))
		names, sum = append(names, name), dsl.Add(sum, dsl.Mul(name, dsl.Pow(z, dsl.Int(int64(k)))))
		if c.Len() <= writtenTerms {
			lines = append(lines, equal(name, n.withR0(c.Frac())))
		}
	}
	notes = append(notes, prose.New("proof.polynomial").Showing(append([]*dsl.Expr{equal(sum, dsl.Int(0))}, lines...)...))
	if len(lines) < len(names) {
		notes = append(notes, prose.New("proof.tooLong", prose.Count(slices.MaxFunc(coefficients, func(a, b poly.Poly) int { return a.Len() - b.Len() }).Len())))
	}
	pattern := []*dsl.Expr{signed(names[0], check.Positive)}
	for k := len(names) - 2; k > 0; k-- {
		if k > d.Turn {
			pattern = append(pattern, signed(names[len(names)-1-k], check.NonNegative))
		} else if k < d.Turn {
			pattern = append(pattern, signed(names[len(names)-1-k], check.NonPositive))
		}
	}
	notes = append(notes, prose.New("proof.oneChange", prose.Math(append(pattern, signed(names[len(names)-1], check.Negative))...)))
	if d.Rootless {
		notes = append(notes, prose.New("proof.noChange"))
	}
	if len(names) > 2 { // the ends of the polynomial speak for themselves
		inner := func(o check.Obligation) bool {
			return slices.ContainsFunc(coefficients[1:len(names)-1], o.Goal.Num().Equal)
		}
		notes = append(notes, n.signs(slices.DeleteFunc(slices.Clone(lemma.Obligations), func(o check.Obligation) bool { return !inner(o) }), check.Coefficient, check.Main)...)
	}
	return paragraph("descartes", notes...)
}
