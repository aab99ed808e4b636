package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() { narrates((*narrator).descartes) }

// descartes counts the endemic equilibria in the form that the analysis gives them, so that a paper has only one.
// It writes the lemma's own form where the analysis has none, or one whose signs were not checked.
func (n *narrator) descartes(d check.Descartes, lemma check.Ground) []Step {
	form, known := n.closedForm()
	switch {
	case known && form.Reduction == nil && d.Polynomial.Degree(d.Unknown) == 1:
		notes := []prose.Note{prose.New("proof.solved").Showing(n.coordinates(form.State)), prose.New("proof.solvedPositive")}
		if d.Rootless {
			notes = append(notes, prose.New("proof.solvedNegative"))
		}
		return paragraph("descartes", notes...)
	case known && form.Reduction != nil:
		if other, ok := n.countedIn(form.Reduction, lemma.Accepted); ok {
			r := form.Reduction
			coefficients := lists.Map(r.Coefficients, n.general)
			return paragraph("descartes", append([]prose.Note{
				prose.New("proof.reduce", prose.Math(n.meaning(other.Argument.(check.Descartes), r.Unknown))).Showing(n.coordinates(r.State)),
				prose.New("proof.polynomial").Showing(equal(dsl.Polynomial(r.Unknown, coefficients), dsl.Int(0))),
			}, n.signChanges(other, coefficients)...)...)
		}
	}
	notes, names := n.reduction(d)
	return paragraph("descartes", append(notes, n.signChanges(lemma.Accepted, names)...)...)
}

// closedForm is the one endemic equilibrium of the analysis. A special case has none, as its names would clash.
func (n *narrator) closedForm() (symbolic.ClosedForm, bool) {
	if n.special {
		return symbolic.ClosedForm{}, false
	}
	forms, _ := n.system.ClosedForms()
	if forms = lists.Filter(forms, func(form symbolic.ClosedForm) bool { return form.Kind == symbolic.Endemic }); len(forms) != 1 || forms[0].Family {
		return symbolic.ClosedForm{}, false
	}
	return forms[0], true
}

func (n *narrator) coordinates(state []*dsl.Expr) *dsl.Expr {
	return equal(dsl.Node(dsl.OpTuple, n.compartments(n.Whole())...), dsl.Node(dsl.OpTuple, lists.Map(state, n.general)...))
}

// meaning is the name of a lemma's unknown, with its definition unless it is a compartment.
func (n *narrator) meaning(d check.Descartes, name *dsl.Expr) *dsl.Expr {
	meaning, _ := d.Meaning.Subs(n.At(n.checker.Known.Live[0])) // the checker did the same
	z := n.write(meaning)
	if len(z.Args) == 0 {
		return z
	}
	return dsl.Named(name.Name, z)
}

// countedIn finds a checked lemma that shows as much as a given one, about a positive multiple of a reduction's polynomial.
func (n *narrator) countedIn(r *symbolic.Reduction, lemma *check.Accepted) (_ *check.Accepted, ok bool) {
	n.Ring.Try(variantWork*n.search.Effort, func() {
		read, defined := n.Read(append([]*dsl.Expr{r.Meaning}, r.Coefficients...)...)
		if !defined {
			return
		}
		given := lemma.Argument.(check.Descartes)
		if !read[0].Equal(given.Meaning) {
			if !n.search.CountRootsIn(read[0]) || !n.verify() {
				return
			}
			lemma = n.checker.Known.Lemmas[len(n.checker.Known.Lemmas)-1]
		}
		d := lemma.Argument.(check.Descartes)
		own, theirs := d.Polynomial.Coeffs(d.Unknown), read[1:]
		slices.Reverse(own)
		factor := theirs[0].Div(own[0].Frac())
		ok = d.Rootless == given.Rootless && n.search.Shows(n.search.Parameters(), factor, check.Positive) &&
			slices.EqualFunc(own, theirs, func(a poly.Poly, b poly.Frac) bool { return a.Frac().Mul(factor).Equal(b) })
	})
	return lemma, ok
}

// reduction writes a lemma's own state and polynomial, and names the coefficients from the highest power down.
func (n *narrator) reduction(d check.Descartes) (notes []prose.Note, names []*dsl.Expr) {
	letters := []string{"lambda", "z", "x", "zeta"}
	if !n.write(d.Meaning).Contains(dsl.OpParameter) { // a ratio of compartments, not a force of infection
		letters = letters[1:]
	}
	z := n.meaning(d, dsl.Symbol(n.FreeName(letters...)+"*"))
	var state []*dsl.Expr
	for i, x := range d.State {
		if !x.Equal(n.Space.Var(d.Unknown)) {
			state = append(state, equal(n.starred(i), renamed(n.write(x), unknownName, z)))
		}
	}
	notes = []prose.Note{prose.New("proof.reduce", prose.Math(z)).Showing(state...)}
	if len(state) == 0 || slices.ContainsFunc(state, func(e *dsl.Expr) bool { return !isShort(e.Args[1]) }) {
		notes[0] = prose.New("proof.reduceLong", prose.Math(z))
	}
	letter, coefficients := n.FreeName("B", "D", "P", "H"), d.Polynomial.Coeffs(d.Unknown)
	var lines []*dsl.Expr
	for k, c := range slices.Backward(coefficients) {
		name := dsl.Symbol(numbered(letter, k))
		if names = append(names, name); c.Len() <= writtenTerms {
			lines = append(lines, equal(name, n.withR0(c.Frac())))
		}
	}
	notes = append(notes, prose.New("proof.polynomial").Showing(append([]*dsl.Expr{equal(dsl.Polynomial(z, names), dsl.Int(0))}, lines...)...))
	if len(lines) < len(names) {
		notes = append(notes, prose.New("proof.tooLong", prose.Count(slices.MaxFunc(coefficients, func(a, b poly.Poly) int { return a.Len() - b.Len() }).Len())))
	}
	return notes, names
}

// signChanges applies Descartes' rule to the coefficients with those names.
func (n *narrator) signChanges(lemma *check.Accepted, names []*dsl.Expr) (notes []prose.Note) {
	d := lemma.Argument.(check.Descartes)
	coefficients := d.Polynomial.Coeffs(d.Unknown)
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
	return notes
}
