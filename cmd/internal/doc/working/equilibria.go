package working

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// Equilibria puts the derivation of each closed form under its heading.
func (s *Steps) Equilibria(blocks []doc.Block) []doc.Block {
	if s == nil {
		return blocks
	}
	var out []doc.Block
	form := 0
	for _, block := range blocks {
		out = append(out, block)
		if _, heads := block.(doc.Heading); heads && form < len(s.a.Forms) {
			own := s.a.Forms[form].ClosedForm
			// Another root of one polynomial is reached by the same steps.
			if !slices.ContainsFunc(s.a.Forms[:form], func(other numeric.Form) bool {
				return other.Reduction != nil && own.Reduction != nil && slices.Equal(other.Zero, own.Zero)
			}) {
				out = append(out, s.derivation(own)...)
			}
			form++
		}
	}
	return out
}

// solving retraces a closed form: which equation gives which coordinate, and in what order.
type solving struct {
	*Steps
	form      symbolic.ClosedForm
	state     []*dsl.Expr
	mark      string      // that follows the name of a coordinate, such as a star
	equations []*dsl.Expr // each equal to 0, in the symbols of the coordinates
	sources   []*dsl.Expr // the compartment whose equation each is, or nil for a conserved total
	known     []*dsl.Expr // the coordinates that were derived so far
}

func (s *Steps) derivation(form symbolic.ClosedForm) []doc.Block {
	d := &solving{Steps: s, form: form, state: form.State}
	if d.state == nil && form.Reduction != nil {
		d.state = form.Reduction.State
	}
	if d.state == nil || form.Family {
		return nil
	}
	var wanted, empty []*dsl.Expr
	for c, level := range d.state {
		switch {
		case slices.Contains(s.a.Tallies, c):
		case level.IsInt(0):
			empty = append(empty, zero(s.m.Compartment(c)))
		case level.Op == dsl.OpNamed:
			wanted, d.mark = append(wanted, level), strings.TrimPrefix(level.Name, s.m.Compartments[c].Name)
		}
	}
	if d.setToZero(); len(wanted) == 0 || len(d.equations) == 0 {
		return nil
	}
	opening := prose.New("steps.zero", doc.Ref("system"))
	if empty != nil {
		opening = prose.New("steps.zero.with", doc.Ref("system"), prose.Math(empty...))
	}
	shown := lists.Map(d.equations, func(equation *dsl.Expr) *dsl.Expr { return zero(d.withRootNamed(equation)) })
	blocks := []doc.Block{doc.Say(opening.Showing(shown...))}
	for len(wanted) > 0 {
		step := d.next(wanted)
		if step == nil {
			break
		}
		blocks = append(blocks, step)
		wanted = slices.DeleteFunc(wanted, d.isKnown)
	}
	return blocks
}

// withRootNamed has the root from which the coordinates follow defined where it is first shown, if it is a let.
func (d *solving) withRootNamed(e *dsl.Expr) *dsl.Expr {
	return dsl.Substitution(dsl.OpSymbol, func(symbol *dsl.Expr) *dsl.Expr {
		if root := d.form.Reduction; root != nil && symbol.Name == root.Unknown.Name && root.Meaning != nil && root.Meaning.Op != dsl.OpCompartment {
			return dsl.Named(symbol.Name, view.AtEquilibrium(root.Meaning, d.mark))
		}
		return nil
	})(e)
}

// setToZero writes the right sides, and the conserved totals, at the equilibrium.
func (d *solving) setToZero() {
	reduction := d.form.Reduction
	at := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpCompartment && d.state[e.Index].Op == dsl.OpNamed:
			return dsl.Symbol(d.state[e.Index].Name)
		case e.Op == dsl.OpCompartment:
			return d.state[e.Index]
		case e.Op != dsl.OpNamed || !e.Contains(dsl.OpSymbol) && !e.Args[0].IsInt(0):
			return tidy(e)
		case d.form.Kind == symbolic.DiseaseFree || e.Args[0].IsInt(0):
			return e.Args[0]
		case reduction != nil && e.Name+d.mark == reduction.Unknown.Name:
			return reduction.Unknown
		}
		return dsl.Named(e.Name+d.mark, e.Args[0])
	})
	for c, rate := range d.a.Equations {
		if equation := at(rate); !slices.Contains(d.a.Tallies, c) && !d.vanishes(equation) {
			d.equations, d.sources = append(d.equations, equation), append(d.sources, d.m.Compartment(c))
		}
	}
	for _, total := range d.a.Conserved {
		d.equations, d.sources = append(d.equations, dsl.Sub(at(total.Sum), total.Value)), append(d.sources, nil)
	}
}

func (d *solving) isKnown(level *dsl.Expr) bool {
	return slices.ContainsFunc(d.known, func(known *dsl.Expr) bool { return known.Name == level.Name })
}

// isUnknown reports whether a name is a coordinate's, or that of the root from which they follow.
func (d *solving) isUnknown(name string) bool {
	return slices.ContainsFunc(d.state, func(level *dsl.Expr) bool { return level.Op == dsl.OpNamed && level.Name == name }) ||
		d.form.Reduction != nil && name == d.form.Reduction.Unknown.Name
}

// opened is a coordinate with the others in its formula as bare symbols.
func (d *solving) opened(level *dsl.Expr) *dsl.Expr {
	return dsl.Named(level.Name, dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpNamed && d.isUnknown(e.Name) {
			return dsl.Symbol(e.Name)
		}
		return e
	})(level.Args[0]))
}

// with puts the formulas of those coordinates in place of their symbols.
func (d *solving) with(levels []*dsl.Expr, e *dsl.Expr) *dsl.Expr {
	var put func(*dsl.Expr) *dsl.Expr
	put = dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
		if at := slices.IndexFunc(levels, func(level *dsl.Expr) bool { return level.Name == node.Name }); at >= 0 && node.Op == dsl.OpSymbol {
			return put(d.opened(levels[at]).Args[0])
		} else if node.Op == dsl.OpNamed && node.Contains(dsl.OpSymbol) {
			return node.Args[0]
		}
		return node
	})
	return put(e)
}

// solvedBy are the equations, of those left, that hold once these coordinates are known too.
func (d *solving) solvedBy(levels ...*dsl.Expr) (solved []int) {
	for i, equation := range d.equations {
		if equation != nil && d.vanishes(d.with(slices.Concat(d.known, levels), equation)) {
			solved = append(solved, i)
		}
	}
	return solved
}

// next is the smallest step forward: one coordinate from one equation, or else a few from as many.
func (d *solving) next(wanted []*dsl.Expr) doc.Block {
	var tries [][]*dsl.Expr
	for i, level := range wanted {
		tries = append(tries, []*dsl.Expr{level})
		for _, other := range wanted[:i] {
			tries = append(tries, []*dsl.Expr{other, level})
		}
	}
	dependent := slices.DeleteFunc(slices.Clone(wanted), func(level *dsl.Expr) bool { return !d.opened(level).Contains(dsl.OpSymbol) })
	tries = append(tries, dependent, wanted)
	slices.SortStableFunc(tries, func(a, b []*dsl.Expr) int { return len(a) - len(b) })
	for _, levels := range tries {
		if solved := d.solvedBy(levels...); len(levels) > 0 && len(solved) >= len(levels) {
			return d.step(levels, solved[:len(levels)])
		}
	}
	return nil
}

func (d *solving) step(levels []*dsl.Expr, solved []int) doc.Block {
	var results, sources []*dsl.Expr
	for _, level := range levels {
		results = append(results, doc.Define(d.opened(level)))
	}
	key := "steps.gives"
	for _, i := range solved {
		if d.sources[i] == nil {
			key = "steps.total.gives"
		} else {
			sources = append(sources, d.sources[i])
		}
	}
	if len(levels) > 1 {
		key += ".together"
	}
	notes := []prose.Note{prose.New(key, prose.Math(sources...)).Showing(results...)}
	equation := d.equations[solved[0]]
	if root := d.form.Reduction; root != nil && len(levels) == 1 && levels[0].Name == root.Unknown.Name && sources != nil {
		notes = []prose.Note{prose.New("steps.remains", prose.Math(sources...))} // its polynomial follows
	} else if len(levels) == 1 && sources != nil && !d.vanishes(d.with(levels, equation)) { // it takes earlier steps too
		notes[0].Key = "steps.then.gives"
		if left := d.reduced(d.with(d.known, equation), levels[0]); left != nil {
			notes = []prose.Note{prose.New("steps.leaves", prose.Math(sources...)).Showing(zero(left)), prose.New("steps.root").Showing(results...)}
		}
	}
	for _, i := range solved {
		d.equations[i] = nil
	}
	d.known = append(d.known, levels...)
	return doc.Say(notes...)
}

// reduced is an equation after its substitutions, simplified, or nil if that is too long.
func (d *solving) reduced(equation, level *dsl.Expr) *dsl.Expr {
	asCompartments := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if c := slices.IndexFunc(d.state, func(level *dsl.Expr) bool { return level.Name == e.Name }); c >= 0 && e.Op == dsl.OpSymbol {
			return d.m.Compartment(c)
		}
		return e
	})
	simple := dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr { return dsl.Symbol(d.state[e.Index].Name) })(d.system.Simplify(asCompartments(equation)))
	if !readable(simple) || simple.IsStacked() || !d.same(simple, equation) || !d.vanishes(d.with([]*dsl.Expr{level}, simple)) {
		return nil
	}
	if simple.Op == dsl.OpNeg {
		simple = simple.Args[0]
	}
	if simple.Op == dsl.OpDiv { // a fraction is 0 where its numerator is
		simple = simple.Args[0]
	}
	return simple
}
