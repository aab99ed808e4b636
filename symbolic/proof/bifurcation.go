package proof

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/search"
)

// Bifurcation describes how endemic equilibria branch off the disease-free one at R0 = 1, after Castillo-Chavez and
// Song (2004), inside the parameters' ranges. Later formulas use the names of earlier ones.
type Bifurcation struct {
	Parameter   int
	Critical    *dsl.Expr   // a name for the parameter's value at which the Jacobian is singular
	Left, Right []*dsl.Expr // its null vectors: for each compartment a name or a number
	A, B        *dsl.Expr
	Assumed     []*dsl.Expr // conditions for the disease-free state to be the one that was used
	Forward     bool        // it is proved forward for all admissible parameters
	Argument    []prose.Note
	Backward    []*dsl.Expr // otherwise: it is backward where all of these hold
}

// Bifurcation finds the direction of the bifurcation at R0 = 1. The error is a prose.Note that says why it cannot.
func (p *Prover) Bifurcation() (*Bifurcation, error) {
	if err := p.contradictory(); err != nil {
		return nil, err
	}
	whole := p.root.interior()
	t := whole.theory(false)
	if t.err != nil {
		return nil, t.err
	}
	if t.noThreshold != nil {
		return nil, t.noThreshold
	}
	assumed := t.existence(DFELocal)
	if t = p.variant(whole, condition{inequalities: assumed}).theory(false); t.err != nil {
		return nil, t.err
	}
	found := t.search.Bifurcation(func(role search.Role, i int) int { return t.Space.FreeVar(dsl.Symbol(fmt.Sprint("#", role, ",", i))) })
	if found == nil {
		return nil, prose.New("direction.none")
	}
	expanded, forward := t.search.Forward(found)
	n := t.narrator()
	write, critical := n.naming(found)
	b := &Bifurcation{Parameter: t.Space.Variables[found.Parameter].Expr.Index, Critical: critical, Assumed: assumed, A: write(found.A), B: write(found.B)}
	for i := range found.Left {
		b.Left, b.Right = append(b.Left, write(found.Left[i])), append(b.Right, write(found.Right[i]))
	}
	b.Backward = []*dsl.Expr{signed(b.A, check.Positive), signed(b.B, check.Positive)}
	if expanded != nil {
		n.shorten(b, expanded[0], expanded[1])
	}
	if b.Forward = forward && t.verify() && t.checker.Known.Has(check.Forward); b.Forward {
		b.Argument, b.Backward = n.signs(t.checker.Known.By(check.Forward).Obligations, check.Main), nil
	}
	return b, nil
}

// shorten uses the coefficients in the parameters alone, where they are short.
func (n *narrator) shorten(b *Bifurcation, a, slope poly.Frac) {
	if a.Len() <= arrangedTerms {
		if e := n.withTotals(n.write(a)); algebra.Length(e) <= max(algebra.Length(b.A), shortLength/2) {
			b.A, b.Backward[0] = e, signed(e, check.Positive)
		}
	}
	if core, sign := n.core(a); core.Len() <= arrangedTerms && sign != check.Zero {
		if e := n.withTotals(n.inequality(core, sign)); isShort(e) {
			b.Backward[0] = e
		}
	}
	if n.search.Shows(n.search.Parameters(), slope, check.Positive) {
		b.Backward = b.Backward[:1]
	}
}

// atThreshold is a writer that knows the names in R0 which a parameter leaves alone, and those of sums at the DFE.
func (n *narrator) atThreshold(parameter int) *algebra.Writer {
	writer := n.Space.NewWriter()
	stars := n.At(check.FaceOf(lists.Where(len(n.State), func(i int) bool { return !n.DFE[i].IsZero() })...))
	n.Ring.Try(writeWork, func() {
		for _, name := range dsl.Definitions(slices.Concat(slices.Concat(n.generation.F...), slices.Concat(n.generation.V...), []*dsl.Expr{n.r0})...) {
			value, defined := n.Read(name)
			if !defined || value[0].Has(parameter) || n.Symbols[name.Name] {
				continue
			}
			writer.Know(name, value[0])
			for _, d := range n.Denominators() {
				if d.Subs(n.At(0)).Equal(value[0]) {
					writer.Know(name, d.Subs(stars))
				}
			}
		}
	})
	return writer
}

// naming returns a writer that gives a bifurcation's symbols their names and meanings, and the critical value.
func (n *narrator) naming(b *search.Bifurcation) (write func(poly.Frac) *dsl.Expr, critical *dsl.Expr) {
	meanings, parameter := map[string]*dsl.Expr{}, n.Space.Variables[b.Parameter].Expr
	writer := n.atThreshold(b.Parameter)
	write = func(f poly.Frac) *dsl.Expr {
		return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
			if meaning := meanings[e.Name]; meaning != nil && (e.Op == dsl.OpSymbol || e.Op == dsl.OpParameter) {
				return meaning
			}
			return e
		})(n.withTotals(n.writeWith(writer, f)))
	}
	for i, level := range n.generation.State {
		meanings[n.starred(i).Name] = level
	}
	for _, d := range b.Definitions {
		if d.Role == search.Outflow {
			meanings[n.Space.Variables[d.Var].Expr.Name] = n.withTotals(n.write(d.Value))
		}
	}
	critical = dsl.Named(parameter.Name+"*", write(b.Critical))
	meanings[parameter.Name] = critical
	for i, level := range n.DFE {
		if level.Has(b.Parameter) {
			meanings[n.starred(i).Name] = write(level)
		}
	}
	letters := map[search.Role]string{search.Right: n.FreeName("w", `\mathbf{w}`), search.Left: n.FreeName("v", `\mathbf{v}`)}
	for _, d := range b.Definitions {
		if letter, named := letters[d.Role]; named {
			meanings[n.Space.Variables[d.Var].Expr.Name] = dsl.Named(letter+"["+strconv.Itoa(d.Compartment+1)+"]", write(d.Value))
		}
	}
	return write, critical
}
