package symbolic

import (
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/graph"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// longFormula is the length above which R0 is written through named parts.
const longFormula = 220

// radius is the spectral radius of one irreducible block of the next-generation matrix.
type radius struct {
	members    []int     // positions among the infected compartments
	formula    *dsl.Expr // nil if only polynomial is known
	polynomial *dsl.Expr
	power      int // the radius to this power is value; 0 if no power is rational
	value      poly.Frac
	gain       *dsl.Expr // with no such power: a formula for value, which is on the same side of 1
	note       prose.Note
}

// spectralRadius finds R0 from k = F V^-1, and its routes from V^-1 F.
func (g *general) spectralRadius(result *NextGeneration, at *place, k, reversed [][]poly.Frac) {
	name := "R0"
	if !g.isFree("R0") || !g.isFree("R_0") {
		name = "R0^ngm"
	}
	var blocks []radius
	components := graph.Components(system.Pattern(k))
	slices.SortFunc(components, func(a, b []int) int { return a[0] - b[0] })
	for _, members := range components {
		if block := lists.Principal(k, members); len(members) > 1 || !block[0][0].IsZero() {
			r := g.blockRadius(at, block, members)
			r.members = members
			blocks = append(blocks, r)
		}
	}
	switch {
	case len(blocks) == 0:
		result.R0 = g.name(name, dsl.Int(0))
		result.Notes = append(result.Notes, prose.New("r0.zero"))
	case slices.ContainsFunc(blocks, func(r radius) bool { return r.formula == nil }):
		result.Polynomial = dsl.Int(1)
		for _, r := range blocks {
			if r.formula != nil {
				r.polynomial = dsl.Sub(dsl.Symbol("x"), r.formula)
			}
			result.Polynomial = dsl.Mul(result.Polynomial, r.polynomial)
		}
		result.Notes = append(result.Notes, prose.New("r0.polynomial"))
	case len(blocks) == 1:
		formula := blocks[0].formula
		if blocks[0].power == 1 {
			result.Routes = g.routes(at, reversed)
		}
		apart := 0
		for _, route := range result.Routes {
			apart += algebra.Length(route.Formula.Args[0])
		}
		if length := algebra.Length(formula); apart > 0 && length > longFormula && 2*length > apart {
			formula = dsl.Add(routeNames(result.Routes)...)
		}
		result.R0 = g.name(name, formula)
		result.Notes = append(result.Notes, blocks[0].note)
		g.addThreshold(result.R0, at, blocks[0])
	default:
		prefix := g.freePrefix(len(blocks), "R", "R0_")
		for i, r := range blocks {
			route := Route{Through: g.infectedAt(r.members), Formula: g.name(prefix+strconv.Itoa(i+1), r.formula)}
			result.Routes = append(result.Routes, route)
			g.addThreshold(route.Formula, at, r)
		}
		result.R0 = g.name(name, dsl.Call("max", routeNames(result.Routes)...))
		result.Notes = append(result.Notes, prose.New("r0.blocks"))
	}
}

func routeNames(routes []Route) []*dsl.Expr {
	var names []*dsl.Expr
	for _, route := range routes {
		names = append(names, route.Formula)
	}
	return names
}

func (g *general) infectedAt(positions []int) []int {
	return lists.Pick(g.exact.Split.Infected, positions)
}

// routes splits a trace by the compartment that transmits.
func (g *general) routes(at *place, reversed [][]poly.Frac) []Route {
	var routes []Route
	var values []poly.Frac
	for j, c := range g.exact.Split.Infected {
		if !reversed[j][j].IsZero() {
			routes, values = append(routes, Route{Through: []int{c}}), append(values, reversed[j][j])
		}
	}
	if len(routes) < 2 {
		return nil
	}
	// Either every route has the disease-free levels put in, or none has.
	named, full, alike := make([]*dsl.Expr, len(values)), make([]*dsl.Expr, len(values)), true
	for i, value := range values {
		named[i], full[i] = at.rename(g.write(value)), g.writeAt(at, value, g.write)
		alike = alike && (!g.space.HasState(value) || full[i].String() != named[i].String())
	}
	if !alike {
		full = named
	}
	for i, route := range routes {
		routes[i].Formula = g.name("R0_"+g.model.Compartments[route.Through[0]].Name, full[i])
	}
	return routes
}

func (g *general) addThreshold(name *dsl.Expr, at *place, r radius) {
	if r.power == 0 && r.gain == nil {
		return
	}
	if at.values == nil {
		if at.branch != nil {
			g.addCrossing(name, *at.branch, r.value)
		}
		return
	}
	g.space.Ring.Try(smallWork, func() {
		value, defined := g.space.Subs(r.value, at.values)
		if !defined {
			return
		}
		t := &threshold{name: name, values: []poly.Frac{value}}
		if opened, defined := g.space.Expand(value); defined && !opened.Equal(value) && opened.Len() <= maxTermsRewrite {
			t.values = append(t.values, opened)
		}
		shown := r.gain
		if shown == nil {
			shown = dsl.Pow(name, dsl.Int(int64(r.power)))
		}
		t.power = g.space.Var(g.space.FreeVar(shown))
		for _, version := range t.values {
			t.inverses = append(t.inverses, inverses(version, t.power, g.space))
		}
		g.thresholds = append(g.thresholds, t)
	})
}

func (g *general) blockRadius(at *place, block [][]poly.Frac, members []int) radius {
	show := func(f poly.Frac) *dsl.Expr { return g.writeAt(at, f, g.write) }
	if hasRankOne(block) {
		trace := g.space.Int(0)
		for i := range block {
			trace = trace.Add(block[i][i])
		}
		return radius{formula: show(trace), power: 1, value: trace, note: prose.New("r0.trace")}
	}
	// Beyond this, entries are named: the formula is then the familiar one.
	entries := map[int]poly.Frac{}
	named := system.Map(block, func(entry poly.Frac) poly.Frac { return entry })
	isCycle := !slices.ContainsFunc(system.Pattern(block), func(columns []int) bool { return len(columns) != 1 })
	for i, row := range block {
		for j, entry := range row {
			if !entry.IsZero() && !isCycle {
				label := "K" + strconv.Itoa(members[i]+1) + strconv.Itoa(members[j]+1)
				if len(g.exact.Split.Infected) > 9 {
					label = "K_" + strconv.Itoa(members[i]+1) + "_" + strconv.Itoa(members[j]+1)
				}
				v := g.space.FreeVar(g.name(label, show(entry)))
				named[i][j], entries[v] = g.space.Var(v), entry
			}
		}
	}
	if len(block) == 2 && !isCycle {
		e := system.Map(named, show)
		two := dsl.Int(2)
		spread := dsl.Add(dsl.Pow(dsl.Sub(e[0][0], e[1][1]), two), dsl.Mul(dsl.Int(4), e[0][1], e[1][0]))
		if e[0][0].IsInt(0) {
			spread = dsl.Add(dsl.Pow(e[1][1], two), dsl.Mul(dsl.Int(4), e[0][1], e[1][0]))
		}
		r := radius{formula: dsl.Div(dsl.Add(e[0][0], e[1][1], dsl.Call("sqrt", spread)), two), note: prose.New("r0.radical")}
		// The positive root of x^2 = a*x + b exceeds 1 just when a + b does.
		if trace, round := block[0][0].Add(block[1][1]), block[0][1].Mul(block[1][0]); block[0][0].IsZero() || block[1][1].IsZero() {
			if g.signOfFactors(trace) > 0 && g.signOfFactors(round) > 0 {
				r.value, r.gain = trace.Add(round), g.name("G", dsl.Add(e[0][0], e[1][1], dsl.Mul(e[0][1], e[1][0])))
			}
		}
		return r
	}
	return g.largestRoot(at, poly.CharPoly(named), entries)
}

// largestRoot solves a characteristic polynomial that is at most quadratic in
// some power of x, once its zero roots are divided out.
func (g *general) largestRoot(at *place, coefficients []poly.Frac, entries map[int]poly.Frac) radius {
	show := func(f poly.Frac) *dsl.Expr { return g.writeAt(at, f, g.write) }
	inFull := func(f poly.Frac) poly.Frac {
		full, _ := f.Subs(entries) // a polynomial in the entries
		return full
	}
	degree, stride := 0, 0
	for i := 1; i < len(coefficients); i++ {
		if inFull(coefficients[i]).IsZero() {
			coefficients[i] = g.space.Int(0)
		} else {
			degree, stride = i, gcd(stride, i)
		}
	}
	first := coefficients[stride].Neg()
	switch degree / stride {
	case 1:
		formula := show(first)
		if full := show(inFull(first)); algebra.Length(full) <= longFormula {
			formula = full
		}
		return radius{formula: rootOf(formula, stride), power: stride, value: inFull(first), note: prose.New("r0.cycle", prose.Count(stride))}
	case 2:
		sum, product := g.name("T", show(first)), g.name("D", show(coefficients[degree]))
		spread := dsl.Sub(dsl.Pow(sum, dsl.Int(2)), dsl.Mul(dsl.Int(4), product))
		return radius{formula: rootOf(dsl.Div(dsl.Add(sum, dsl.Call("sqrt", spread)), dsl.Int(2)), stride), note: prose.New("r0.radical")}
	}
	parts := []*dsl.Expr{}
	for i, c := range coefficients[:degree+1] {
		parts = append(parts, dsl.Mul(show(c), dsl.Pow(dsl.Symbol("x"), dsl.Int(int64(degree-i)))))
	}
	return radius{polynomial: algebra.Join(parts...)}
}

func rootOf(e *dsl.Expr, n int) *dsl.Expr {
	switch n {
	case 1:
		return e
	case 2:
		return dsl.Call("sqrt", e)
	}
	return dsl.Pow(e, dsl.Div(dsl.Int(1), dsl.Int(int64(n))))
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// hasRankOne tests an irreducible block, which then has no zero entry.
func hasRankOne(block [][]poly.Frac) bool {
	for i, row := range block {
		for j, entry := range row {
			if entry.IsZero() || i > 0 && j > 0 && !entry.Mul(block[0][0]).Equal(row[0].Mul(block[0][j])) {
				return false
			}
		}
	}
	return true
}
