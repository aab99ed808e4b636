package proof

import (
	"reflect"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// unknownName is a placeholder, which no model can declare, for a symbol that gets its name when it is shown.
const unknownName = "#z"

// Formulas of more terms than these are left out where they can be, and then written without a search.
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
		n.offerStarredSums()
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
	if !n.Smooth() {
		steps = append(steps, step("pieces", prose.New("proof.pieces")))
	}
	if id == DFEGlobal {
		steps = append(steps, n.critical()...)
	}
	return steps
}

func step(title string, notes ...prose.Note) Step { return Step{prose.New("step." + title), notes} }

// counted is the key of a sentence about one thing, or that of its plural.
func counted(key string, count int) string {
	if count == 1 {
		return key
	}
	return key + "Several"
}

func paragraph(title string, notes ...prose.Note) []Step { return []Step{step(title, notes...)} }

// offerStarredSums names a sum of compartments at an equilibrium as the model names the sum, as in N*.
func (n *narrator) offerStarredSums() {
	for _, let := range n.Model.Lets {
		value, defined := n.Space.Frac(let.Expr)
		if defined && value.Den().IsConstant() && value.Num().Len() > 1 && value.Equal(n.Sum(slices.DeleteFunc(value.Vars(), func(v int) bool { return v >= len(n.State) }))) {
			at := map[int]poly.Frac{}
			for i, v := range n.State {
				at[v] = n.Var(n.Starred[i])
			}
			star := value.Num().Subs(at)
			n.writer.Know(dsl.Named(let.Name+"*", n.plain.Plain(star)), star)
		}
	}
}

func (n *narrator) writeWith(writer *algebra.Writer, f poly.Frac) (e *dsl.Expr) {
	if f.Len() > writtenTerms || !n.Ring.Try(writeWork, func() { e = writer.Write(f) }) {
		return writer.Plain(f)
	}
	return e
}

// write arranges a formula to be read.
func (n *narrator) write(f poly.Frac) *dsl.Expr { return n.writeWith(n.writer, f) }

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
