package working

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/symbolic"
)

// Jacobian lists the partial derivatives before their matrix.
func (s *Steps) Jacobian(blocks []doc.Block) []doc.Block {
	at := -1
	if s != nil {
		at = slices.IndexFunc(blocks, showing(s.a.Jacobian))
	}
	if at < 0 { // an index form lists them itself
		return blocks
	}
	letter := doc.FreeName(s.m, "f", "g", "phi", "Phi")
	name := func(i int) *dsl.Expr { return dsl.Symbol(letter + "_" + string(rune('1'+i))) }
	if len(s.m.Compartments) > 9 {
		name = func(i int) *dsl.Expr { return dsl.Symbol(dsl.ElementName(letter, s.m.Compartments[i].Name)) }
	}
	// Equal entries may share a node, but each may get a name of its own.
	rows := lists.Map(s.a.Jacobian, func(row []*dsl.Expr) []*dsl.Expr {
		return lists.Map(row, func(entry *dsl.Expr) *dsl.Expr { own := *entry; return &own })
	})
	matrix, _ := blocks[at].(doc.Matrix)
	matrix.Rows = rows
	blocks[at] = matrix
	var partials []*dsl.Expr
	for i, row := range rows {
		for j, entry := range row {
			if !s.same(entry, symbolic.Derivative(s.m.Compartments[i].Rate, s.m.Compartment(j))) {
				return blocks
			} else if !entry.IsInt(0) {
				partials = append(partials, doc.Equal(partial(name(i), s.m.Compartment(j)), entry))
			}
		}
	}
	lead := prose.New("steps.partials", prose.Math(name(0), dsl.Symbol("⋯"), name(len(s.m.Compartments)-1)), doc.Ref("system"))
	return append([]doc.Block{doc.Say(lead.Showing(partials...))}, blocks...)
}

// Elasticities works out each derivative of R0, before the table of elasticities.
func (s *Steps) Elasticities(blocks []doc.Block, local *sensitivity.Local) []doc.Block {
	if s == nil || local.Formula == nil || local.Partial {
		return blocks
	}
	r0, values := local.Formula, s.m.Values()
	var lines []*dsl.Expr
	for j, elasticity := range local.Formulas {
		p := s.m.Parameter(j)
		line, exact := partial(r0, p), symbolic.Derivative(r0, p)
		if elasticity != nil && elasticity.IsInt(0) {
			continue
		} else if elasticity != nil {
			if slope := s.slope(elasticity, p, r0); readable(slope) && s.same(slope, exact) {
				line = doc.Equal(line, slope)
			}
		}
		if value := exact.Eval(dsl.Point{Parameters: values}); !math.IsNaN(value) {
			line = doc.Value(line, value)
		}
		if line.Op.IsComparison() {
			lines = append(lines, line)
		}
	}
	if lines == nil {
		return blocks
	}
	p := dsl.Symbol(doc.FreeName(s.m, "p", "q", "theta", "x", "z"))
	rule := doc.Equal(dsl.Call("Upsilon", p), dsl.Mul(dsl.Div(p, r0), partial(r0, p)))
	steps := doc.Say(prose.New("steps.elasticity", prose.Math(p)).Showing(rule), prose.New("steps.slopes", doc.Ref("r0")).Showing(lines...))
	for i, block := range blocks {
		if lead, ok := block.(doc.Paragraph); ok && len(lead.Notes) > 0 && lead.Notes[0].Key == "view.elasticity" { // which the rule says better
			return slices.Concat(blocks[:i], []doc.Block{steps, doc.Say(lead.Notes[1:]...)}, blocks[i+1:])
		}
	}
	return blocks
}

// slope is the elasticity times R0/p, with R0 cancelled where it is below the bar.
func (s *Steps) slope(elasticity, p, r0 *dsl.Expr) *dsl.Expr {
	if elasticity.Op == dsl.OpNeg {
		return dsl.Neg(s.slope(elasticity.Args[0], p, r0))
	}
	isR0 := func(e *dsl.Expr) bool { return e.Op == dsl.OpNamed && e.Name == r0.Name }
	if elasticity.Op != dsl.OpDiv || !slices.ContainsFunc(elasticity.Args[1].Factors(), isR0) {
		return dsl.Times(s.system.Simplify(dsl.Div(elasticity, p)), r0)
	}
	below := elasticity.Args[1].Operands(dsl.OpMul)
	at := max(slices.IndexFunc(below, isR0), 0)
	rest := dsl.Mul(slices.Concat(below[:at], below[at+1:], []*dsl.Expr{p})...)
	terms := []*dsl.Expr{elasticity.Args[0]}
	if elasticity.IsStacked() {
		terms = terms[0].Summands()
	}
	return dsl.Add(lists.Map(terms, func(term *dsl.Expr) *dsl.Expr { return s.system.Simplify(dsl.Over(term, rest)) })...)
}

// Reproduction adds the derivatives behind F and V, the determinants behind R0, and its arithmetic.
func (s *Steps) Reproduction(blocks []doc.Block) []doc.Block {
	if s == nil || s.a.NextGeneration == nil || s.a.Split == nil || s.a.NextGeneration.K == nil {
		return blocks
	}
	ngm := s.a.NextGeneration
	if !slices.ContainsFunc(blocks, showing(ngm.K)) {
		return blocks
	}
	blocks = weave(blocks, -1, showing(ngm.F), s.splitDerivatives()...)
	blocks = weave(blocks, -1, showing(ngm.VInverse), s.inverse()...)
	blocks = weave(blocks, 1, showing(ngm.K), s.eigenvalues()...)
	return weave(blocks, 1, func(block doc.Block) bool { shown, ok := block.(doc.Equations); return ok && shown.Label == "r0" }, s.arithmetic()...)
}

// derivative writes out those of the lets, which would all have one name, whatever they are taken by.
func derivative(e, by *dsl.Expr) *dsl.Expr {
	return dsl.Opening(func(name *dsl.Expr) bool { return strings.HasSuffix(name.Name, "'") })(symbolic.Derivative(e, by))
}

func (s *Steps) splitDerivatives() []doc.Block {
	ngm, split := s.a.NextGeneration, s.a.Split
	diseaseFree := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpCompartment && ngm.State != nil {
			return ngm.State[e.Index]
		}
		return e
	})
	var lines []*dsl.Expr
	for k, vector := range [][]*dsl.Expr{split.NewInfections, split.Transitions} {
		for i, term := range vector {
			name := view.VectorEntry([]string{`\mathcal{F}`, `\mathcal{V}`}[k], s.m.Compartment(split.Infected[i]))
			for j, c := range split.Infected {
				slope := s.system.Simplify(derivative(term, s.m.Compartment(c)))
				if !readable(slope) || !s.same(diseaseFree(slope), [][][]*dsl.Expr{ngm.F, ngm.V}[k][i][j]) {
					return nil
				} else if !slope.IsInt(0) {
					lines = append(lines, doc.Equal(partial(name, s.m.Compartment(c)), slope))
				}
			}
		}
	}
	return []doc.Block{doc.Say(prose.New("steps.split").Showing(lines...))}
}

func (s *Steps) inverse() []doc.Block {
	ngm := s.a.NextGeneration
	for i := range ngm.V {
		for j := range ngm.V {
			var unit, product []*dsl.Expr
			for k := range ngm.V {
				unit, product = append(unit, dsl.Mul(ngm.V[i][k], ngm.VInverse[k][j])), append(product, dsl.Mul(ngm.F[i][k], ngm.VInverse[k][j]))
			}
			if !s.same(dsl.Add(unit...), identity(i, j)) || !s.same(dsl.Add(product...), ngm.K[i][j]) {
				return nil
			}
		}
	}
	v, expanded := dsl.Symbol(doc.MatrixLetter(s.m, "V")), expand(ngm.V)
	if !readable(expanded) || !s.isDeterminant(expanded, ngm.V) {
		return nil
	}
	rule := doc.Equal(dsl.Pow(v, dsl.Int(-1)), dsl.Div(dsl.Call("adj", v), dsl.Call("det", v)))
	return []doc.Block{doc.Say(prose.New("steps.inverse", prose.Math(rule)).Showing(doc.Equal(dsl.Call("det", v), expanded)))}
}

func (s *Steps) eigenvalues() []doc.Block {
	ngm, x := s.a.NextGeneration, view.EigenvalueSymbol(s.m)
	if len(ngm.K) < 2 {
		return nil
	}
	shifted := minusFrom(x, ngm.K)
	expanded := expand(shifted)
	atR0 := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e == x {
			return ngm.R0
		}
		return e
	})
	if !readable(expanded) || !s.isDeterminant(expanded, shifted) || ngm.R0 != nil && !s.vanishes(atR0(expanded)) {
		return nil
	}
	equation := zero(doc.Equal(characteristic(x, dsl.Symbol(doc.MatrixLetter(s.m, "K"))), expanded))
	return []doc.Block{doc.Say(prose.New("steps.eigenvalues").Showing(equation))}
}

// arithmetic puts the numbers into each abbreviation of R0, and then into R0.
func (s *Steps) arithmetic() []doc.Block {
	r0, eval := s.a.NextGeneration.R0, dsl.Point{Parameters: s.m.Values()}.Evaluator()
	if r0 == nil || s.a.R0 == nil {
		return nil
	}
	var lines []*dsl.Expr
	for _, named := range doc.InOrder(dsl.Definitions(r0)) {
		value := eval(named)
		numbers := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
			switch e.Op {
			case dsl.OpParameter:
				return doc.Number(eval(e))
			case dsl.OpNamed:
				return doc.Number(eval(dsl.Definitions(r0)[slices.IndexFunc(dsl.Definitions(r0), func(d *dsl.Expr) bool { return d.Name == e.Name })]))
			}
			return e
		})(named.Args[0])
		if !readable(numbers) || !(math.Abs(numbers.Eval(dsl.Point{})-value) <= 1e-4*math.Abs(value)) {
			return nil
		}
		line := dsl.Symbol(named.Name)
		if numbers.Op != dsl.OpNumber {
			line = doc.Equal(line, numbers)
		}
		lines = append(lines, doc.Value(line, value))
	}
	return []doc.Block{doc.Say(prose.New("steps.arithmetic").Showing(lines...))}
}
