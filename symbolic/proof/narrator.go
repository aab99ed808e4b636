package proof

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/terms"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// unknownName is a placeholder, which no model can declare, for a symbol that gets its name when it is shown.
const unknownName = "#z"

// Formulas of more terms than these are written without a search, and then not at all.
const (
	arrangedTerms = 90
	writtenTerms  = 400
	// shortLength is that of a formula that fits on about two lines.
	shortLength = 420
	writeWork   = 8e6
)

// narrator words the lemmas that the checker has accepted.
type narrator struct {
	*theory
	writer, plain *algebra.Writer
	r0            *dsl.Expr
}

func (t *theory) narrator() *narrator {
	if t.narration != nil {
		return t.narration
	}
	n := &narrator{theory: t, writer: t.Space.NewWriter(), plain: t.Space.NewWriter(), r0: dsl.Symbol("R0")}
	formulas := t.Model.Rates()
	if t.generation != nil {
		if formulas = append(formulas, slices.Concat(t.generation.V...)...); t.generation.R0 != nil {
			n.r0, formulas = n.general(t.generation.R0), append(formulas, t.generation.R0)
		}
	}
	offer := func(e *dsl.Expr) {
		if value, defined := t.Space.Frac(e); defined && !e.Contains(dsl.OpSymbol) && t.Space.IsRational(value) {
			n.writer.Know(e, value)
		}
	}
	t.Ring.Try(writeWork, func() {
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpNamed && !t.Symbols[e.Name] {
				offer(e)
			}
			for _, factor := range e.Args {
				if (e.Op == dsl.OpMul || e.Op == dsl.OpDiv) && (factor.Op == dsl.OpAdd || factor.Op == dsl.OpSub) && !factor.Contains(dsl.OpCompartment) {
					offer(factor)
				}
			}
		}, formulas...)
	})
	t.narration = n
	return n
}

// narrations has the wording of each kind of argument. A kind without one needs no words.
var narrations = map[reflect.Type]func(*narrator, check.Ground) []Step{}

func narrates[A check.Argument](words func(*narrator, A, check.Ground) []Step) {
	narrations[reflect.TypeFor[A]()] = func(n *narrator, g check.Ground) []Step { return words(n, g.Argument.(A), g) }
}

// theorem words the lemmas on which a theorem rests, and the remarks that go with it.
func (n *narrator) theorem(id ID) (steps []Step) {
	for _, g := range n.grounds(id) {
		if words := narrations[reflect.TypeOf(g.Argument)]; words != nil {
			steps = append(steps, words(n, g)...)
		}
	}
	switch id {
	case DFELocal:
		return append(steps, n.infectedBlock())
	case DFEGlobal:
		return append(steps, n.critical())
	}
	return steps
}

func step(title string, notes ...prose.Note) Step { return Step{prose.New("step." + title), notes} }

func paragraph(title string, notes ...prose.Note) []Step { return []Step{step(title, notes...)} }

func (n *narrator) writeWith(writer *algebra.Writer, f poly.Frac) (e *dsl.Expr) {
	if f.Len() > writtenTerms || !n.Ring.Try(writeWork, func() { e = writer.Write(f) }) {
		return writer.Plain(f)
	}
	return e
}

// write arranges a formula to be read. One that is far too long is a row of dots.
func (n *narrator) write(f poly.Frac) *dsl.Expr {
	if f.Len() > writtenTerms {
		return dsl.Symbol("⋯")
	}
	return n.writeWith(n.writer, f)
}

// arranged is write for a formula that must also be evaluated, however long it is.
func (n *narrator) arranged(f poly.Frac) *dsl.Expr { return n.writeWith(n.writer, f) }

// general shows each total that is a variable by its name alone, in a formula from the analysis.
func (n *narrator) general(e *dsl.Expr) *dsl.Expr { return n.FreeTotals()(e) }

// withTotals gives the conserved totals in e their values.
func (n *narrator) withTotals(e *dsl.Expr) *dsl.Expr {
	for _, total := range n.system.Conserved() {
		e = renamed(e, total.Value.Name, total.Value)
	}
	return e
}

func renamed(e *dsl.Expr, symbol string, to *dsl.Expr) *dsl.Expr {
	return dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if node.Op == dsl.OpSymbol && node.Name == symbol {
			return to
		}
		return node
	})(e)
}

// withR0 is write, through R0 where that is not much longer.
func (n *narrator) withR0(f poly.Frac) *dsl.Expr {
	const preference = 25
	best, g := n.write(f), n.checker.Known.Generation
	if g == nil || g.Power == 0 || f.Len() > writtenTerms {
		return best
	}
	var candidates []poly.Frac
	n.Ring.Try(writeWork, func() {
		power := n.Ring.Var(n.Space.FreeVar(dsl.Pow(n.r0, dsl.Int(int64(g.Power)))))
		gap := g.T.Num().Sub(g.T.Den().Mul(power))
		for _, v := range g.T.Num().Vars() {
			if line := gap.Coeffs(v); len(line) == 2 && f.Has(v) {
				if through, defined := f.Subs(map[int]poly.Frac{v: poly.NewFrac(line[0].Neg(), line[1])}); defined && through.Len() <= 2*f.Len()+4 {
					candidates = append(candidates, through)
				}
			}
		}
	})
	slices.SortStableFunc(candidates, func(a, b poly.Frac) int { return a.Len() - b.Len() })
	limit := algebra.Length(best) + preference
	for _, candidate := range candidates[:min(len(candidates), 3)] {
		if e := n.write(candidate); algebra.Length(e) < limit {
			best, limit = e, algebra.Length(e)
		}
	}
	return best
}

// core drops the factors of f whose sign is plain, and returns that sign.
func (n *narrator) core(f poly.Frac) (poly.Frac, check.Sign) {
	rest, sign := n.Space.Int(1), 1
	if f.Len() > 10*writtenTerms {
		return f, check.Positive
	}
	for _, p := range []poly.Poly{f.Num(), f.Den()} {
		if !n.Ring.Try(writeWork, func() {
			unit, factors := p.Factor()
			sign *= unit.Sign()
			for _, factor := range factors {
				if own := n.Space.Sign(factor.P); own == 0 {
					rest = rest.Mul(factor.P.Pow(factor.Exp).Frac())
				} else if factor.Exp%2 == 1 {
					sign *= own
				}
			}
		}) {
			return f, check.Positive
		}
	}
	return rest, check.CaseSigns[sign+1]
}

var comparisons = map[check.Sign]dsl.Op{
	check.Negative: dsl.OpLess, check.NonPositive: dsl.OpLessEqual, check.Zero: dsl.OpEqual,
	check.Positive: dsl.OpGreater, check.NonNegative: dsl.OpGreaterEqual, check.NonZero: dsl.OpNotEqual,
}

// signed says that e has a sign.
func signed(e *dsl.Expr, is check.Sign) *dsl.Expr {
	if op, ok := comparisons[is]; ok {
		return dsl.Node(op, e, dsl.Int(0))
	}
	return e
}

// inequality says that f has a sign, with its negative terms moved to the other side.
func (n *narrator) inequality(f poly.Frac, is check.Sign) *dsl.Expr {
	if is.Within(check.NonPositive) {
		f, is = f.Neg(), is.Flip()
	}
	var plus, minus []poly.Poly
	for _, t := range f.Num().Terms() {
		if term := n.Ring.Term(t.Coef, t.Powers); t.Coef.Sign() > 0 {
			plus = append(plus, term)
		} else {
			minus = append(minus, term.Neg())
		}
	}
	part := func(terms []poly.Poly) *dsl.Expr { return n.arranged(poly.NewFrac(n.Ring.Sum(terms), f.Den())) }
	best := dsl.Node(comparisons[is], part(plus), part(minus))
	for _, writer := range []*algebra.Writer{n.plain, n.writer} {
		if both := sides(n.writeWith(writer, f)); !both[0].IsInt(0) && !both[1].IsInt(0) {
			best = algebra.Shortest(best, dsl.Node(comparisons[is], both...))
		}
	}
	if best.Args[0].Op == dsl.OpNumber {
		return dsl.Node(comparisons[is.Flip()], best.Args[1], best.Args[0])
	}
	return best
}

// sides parts a sum into its terms with a plus, and those with a minus.
func sides(sum *dsl.Expr) []*dsl.Expr {
	var plus, minus []*dsl.Expr
	for _, term := range terms.Summands(sum) {
		if term.Op == dsl.OpNeg {
			minus = append(minus, term.Args[0])
		} else {
			plus = append(plus, term)
		}
	}
	return []*dsl.Expr{dsl.Add(plus...), dsl.Add(minus...)}
}

func equal(a, b *dsl.Expr) *dsl.Expr       { return dsl.Node(dsl.OpEqual, a, b) }
func atMost(a, b *dsl.Expr) *dsl.Expr      { return dsl.Node(dsl.OpLessEqual, a, b) }
func rateOf(e *dsl.Expr) *dsl.Expr         { return dsl.Node(dsl.OpRate, e) }
func isShort(e *dsl.Expr) bool             { return algebra.Length(e) <= shortLength && e.Name != "⋯" }
func numbered(letter string, k int) string { return letter + strconv.Itoa(k) }

// stated is "name = value", or the name alone if the value is long.
func stated(name, value *dsl.Expr) *dsl.Expr {
	if isShort(value) {
		return equal(name, value)
	}
	return name
}

func (n *narrator) compartments(f check.Face) (list []*dsl.Expr) {
	for i := range n.Model.Compartments {
		if f.Has(i) {
			list = append(list, n.Model.Compartment(i))
		}
	}
	return list
}

func (n *narrator) starred(i int) *dsl.Expr { return n.Space.Variables[n.Starred[i]].Expr }

// combination is a weighted sum, with each weight written apart.
func (n *narrator) combination(weights []poly.Frac, of []*dsl.Expr) *dsl.Expr {
	var parts []*dsl.Expr
	for k, w := range weights {
		parts = append(parts, dsl.Mul(n.write(w), of[k]))
	}
	return dsl.Add(parts...)
}

// remaining states the obligation at which a search stuck.
func (n *narrator) remaining(o *check.Obligation) []prose.Note {
	if o == nil || o.Wanted[0] == check.Impossible {
		return nil
	}
	core, sign := n.core(o.Goal)
	is := o.Wanted[0].Times(sign)
	if len(o.Wanted) > 1 {
		is = check.NonZero
	}
	key := map[check.Topic]string{
		check.Pivot: "pivot", check.Inflow: "inflow", check.Coefficient: "coefficient", check.Determinant: "determinant",
		check.Slack: "slack", check.Weight: "weight", check.Main: "main", check.Routine: "main",
	}[o.Topic]
	notes := []prose.Note{prose.New("remains." + key)}
	if _, constant := core.Constant(); constant || is == check.Impossible {
		return notes
	}
	if core.Len() <= arrangedTerms && !slices.ContainsFunc(n.Spare, core.Has) && !core.Has(n.search.Unknown) {
		if e := n.inequality(core, is); algebra.Length(e) <= 2*shortLength {
			return append(notes, prose.New("remains.condition").Showing(e))
		}
	}
	positive, negative := core.Num().Signs()
	return append(notes, prose.New("remains.long", prose.Count(positive+negative), prose.Count(min(positive, negative))))
}
