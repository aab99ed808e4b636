package symbolic

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// place is an equilibrium as somewhere to write formulas at.
type place struct {
	zero   []int
	mark   string            // that its names end in
	values map[int]poly.Frac // the compartments, if they are rational in the parameters
	branch *roots.Branch     // else the branch that it is a root of, if that is known
	rename func(*dsl.Expr) *dsl.Expr

	isEndemic bool
}

// writeAt writes f with the state's names in it, or with their values if that
// costs little more.
func (g *general) writeAt(at *place, f poly.Frac, write func(poly.Frac) *dsl.Expr) *dsl.Expr {
	const allowance, short = 35, 130
	if !g.space.HasState(f) {
		return write(f)
	}
	best := at.rename(g.write(f))
	if at.values == nil {
		return best
	}
	g.space.Ring.Try(smallWork, func() {
		if value, defined := g.space.Subs(f, at.values); defined && value.Len() <= maxTermsRewrite && !g.hasMadeUpTotal(value) {
			full, limit := write(value), max(min(algebra.Length(best)+allowance, short), algebra.Length(best)-allowance)
			// An endemic level may spell out a sum that f has by name, which hides what they share.
			if at.isEndemic && g.hasNames(value) && value.Len() <= 4*maxTermsOpened {
				if opened, defined := g.space.Expand(value); defined && opened.Len() <= 2*maxTermsOpened {
					full = algebra.Shortest(full, write(opened))
				}
			}
			if full.Op == dsl.OpDiv && (best.Op == dsl.OpAdd || best.Op == dsl.OpSub) {
				limit = algebra.Length(best) - allowance // a sum is not worth bringing over one divisor
			}
			if algebra.Length(full) <= limit || len(value.Vars()) < len(f.Vars()) && algebra.Length(full) < algebra.Length(best) {
				best = full
			}
		}
	})
	return best
}

// hasMadeUpTotal reports whether f holds a total such as N_T, whose name says less than a level's own.
func (g *general) hasMadeUpTotal(f poly.Frac) bool {
	return slices.ContainsFunc(f.Vars(), func(v int) bool {
		return g.space.Variables[v].Kind == algebra.Free && strings.HasSuffix(g.space.Variables[v].Expr.Name, "_T")
	})
}

// coordinate is one line of an equilibrium's definition. Its formula may use
// the coordinates before it.
type coordinate struct {
	variable int
	formula  *dsl.Expr
}

// present writes a solution as closed forms: one, or one for each root of a
// quadratic that can be positive.
func (g *general) present(found solution, nextMark func() string) []ClosedForm {
	template := ClosedForm{Zero: found.face.Zero}
	template.Kind = kindOf(g.exact.Split, len(g.model.Compartments), func(c int) bool { return !slices.Contains(found.face.Zero, c) })
	if template.Kind == Extinction {
		nextMark = func() string { return "" }
	}
	exists := g.existenceOf(found)
	if exists.never {
		return nil
	}
	lines := g.coordinates(found)
	if len(found.versions[0].Free) == 0 {
		template.State, template.place = g.build(found, lines, nextMark(), nil)
		template.place.values, template.place.isEndemic = maps.Clone(found.versions[0].Values), template.Kind == Endemic
		for _, c := range found.face.Zero {
			template.place.values[c] = g.space.Int(0)
		}
		template.Conditions = exists.at(template.State)
		return []ClosedForm{template}
	}
	unknown := found.versions[0].Free[0]
	p := g.polynomialOf(found, exists.given)
	cases := g.rootsOf(p, exists.given)
	var forms []ClosedForm
	for _, root := range cases {
		form, mark := template, nextMark()
		symbol := dsl.Symbol(g.space.Variables[unknown].Expr.Name + mark)
		form.Reduction = &Reduction{Unknown: symbol, Meaning: g.meaning(found, unknown), Coefficients: p.shown}
		form.Reduction.State, form.place = g.build(found, lines, mark, symbol)
		value, state := symbol, form.Reduction.State
		if root.formula != nil {
			value = dsl.Named(symbol.Name, root.formula)
			form.State, form.place = g.build(found, lines, mark, value)
			state, form.place.branch = form.State, &found.versions[0]
		}
		form.Conditions = slices.Clone(root.conditions)
		if root.mayBeNegative {
			form.Conditions = append(form.Conditions, positive(value))
		}
		form.Conditions = besides(form.Conditions, exists.at(state))
		forms = append(forms, form)
	}
	if len(forms) == 2 && template.Kind == Endemic {
		forms[1].Fold = g.foldOf(p, exists.given)
	}
	return forms
}

func (g *general) meaning(found solution, unknown int) *dsl.Expr {
	for _, force := range found.face.Forces {
		if force.Var == unknown {
			if let := g.model.Lookup(g.space.Variables[unknown].Expr.Name); let != nil {
				return let.Args[0]
			}
			return g.write(force.Value)
		}
	}
	return g.model.Compartment(unknown)
}

// build names the coordinates in turn. Root stands for the remaining unknown.
func (g *general) build(found solution, lines []coordinate, mark string, root *dsl.Expr) ([]*dsl.Expr, *place) {
	state := slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(g.model.Compartments))
	forces := map[string]*dsl.Expr{}
	set := func(v int, value *dsl.Expr) {
		if v < len(state) {
			state[v] = value
		} else {
			forces[g.space.Variables[v].Expr.Name] = value
		}
	}
	rename := func(e *dsl.Expr) *dsl.Expr {
		return g.placing(state, mark)(dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
			if value, ok := forces[node.Name]; ok && node.Op == dsl.OpSymbol {
				return value
			}
			return node
		})(e))
	}
	if root != nil {
		set(found.versions[0].Free[0], root)
	}
	for _, line := range lines {
		value := rename(line.formula)
		if name := g.space.Variables[line.variable].Expr.Name + mark; value.Name != name {
			value = dsl.Named(name, value)
		}
		set(line.variable, value)
	}
	return state, &place{zero: found.face.Zero, mark: mark, rename: g.placing(state, mark)}
}

// coordinates writes each one directly, or, where that is much shorter, from
// an equilibrium equation in terms of those already written.
func (g *general) coordinates(found solution) []coordinate {
	const (
		shortEnough = 100
		allowance   = 25
		maxTerms    = 250
	)
	pending := slices.Sorted(maps.Keys(found.versions[0].Values))
	direct := map[int]*dsl.Expr{}
	for _, v := range pending {
		values := found.valuesOf(v)
		fewest := found.smallest(v).Len()
		for _, value := range values {
			if value.Len() <= min(maxTerms, 2*fewest) {
				direct[v] = algebra.Shortest(direct[v], g.writeWithR0(value))
			}
		}
		if name := g.asWithoutDisease(v, values); name != nil && (direct[v] == nil || algebra.Length(direct[v]) > 2*allowance) {
			direct[v] = name
		}
	}
	var lines []coordinate
	throughForce := map[[2]int]*dsl.Expr{}
	for len(pending) > 0 {
		best, bestLength := coordinate{}, 0
		for _, v := range pending {
			formula := direct[v]
			if formula == nil || algebra.Length(formula) > shortEnough {
				if chained := g.fromEquations(found, v, pending); chained != nil &&
					(formula == nil || algebra.Length(chained)+allowance < algebra.Length(formula)) {
					formula = chained
				}
			}
			for _, force := range found.face.Forces {
				if key := [2]int{v, force.Var}; !slices.Contains(pending, force.Var) && (formula == nil || algebra.Length(formula) > 2*shortEnough) {
					if _, tried := throughForce[key]; !tried {
						throughForce[key] = g.throughForce(found, v, force.Var)
					}
					formula = algebra.Shortest(formula, throughForce[key])
				}
			}
			if formula != nil && (best.formula == nil || algebra.Length(formula) < bestLength) {
				best, bestLength = coordinate{v, formula}, algebra.Length(formula)
			}
		}
		if best.formula == nil {
			best = g.smallestDirect(found, pending)
		}
		lines = append(lines, best)
		pending = slices.DeleteFunc(pending, func(v int) bool { return v == best.variable })
	}
	return lines
}

// asWithoutDisease is the name of a disease-free level that the disease leaves as it is, or nil.
func (g *general) asWithoutDisease(v int, values []poly.Frac) *dsl.Expr {
	if g.diseaseFree == nil || g.diseaseFree.main == nil {
		return nil
	}
	if level, ok := g.diseaseFree.main.place.values[v]; ok && slices.ContainsFunc(values, level.Equal) {
		return g.diseaseFree.main.State[v]
	}
	return nil
}

// throughForce writes a coordinate with a force of infection in place of a
// transmission rate, which takes the whole of R0 out of it. It may give nil.
func (g *general) throughForce(found solution, v, force int) (best *dsl.Expr) {
	g.space.Ring.Try(smallWork, func() {
		for _, version := range found.versions {
			level, known := version.Values[force]
			if !known {
				return
			}
			value, fewest := version.Values[v], version.Values[v]
			for _, way := range inverses(level, g.space.Var(force), g.space) {
				if !g.isForParameter(way) || level.Den().Has(way.variable) {
					continue
				}
				if moved, defined := value.Subs(way.asMap()); defined && g.size(moved) < g.size(fewest) {
					fewest = moved
				}
			}
			if fewest.Has(force) {
				best = algebra.Shortest(best, g.write(fewest))
			}
		}
	})
	return best
}

func (g *general) smallestDirect(found solution, pending []int) coordinate {
	v := slices.MinFunc(pending, found.bySize)
	return coordinate{v, g.write(found.smallest(v))}
}

// fromEquations solves for v an equation that holds no other pending unknown,
// and whose solution is plainly positive or comes from a conserved total.
func (g *general) fromEquations(found solution, v int, pending []int) *dsl.Expr {
	var best *dsl.Expr
	ownLast := slices.Clone(found.face.Equations)
	ownLast = append(slices.DeleteFunc(ownLast, func(e roots.Equation) bool { return e.Owner == v }), ownEquations(found, v)...)
	for _, equation := range ownLast {
		p := equation.P
		if p.Degree(v) != 1 || slices.ContainsFunc(pending, func(other int) bool { return other != v && p.Has(other) }) {
			continue
		}
		line := p.Coeffs(v)
		if line[0].IsZero() || g.space.Sign(line[1]) == 0 {
			continue
		}
		value := poly.NewFrac(line[0].Neg(), line[1])
		isTotal := slices.ContainsFunc(g.exact.Totals, func(t system.Total) bool { return t.Eliminated == equation.Owner })
		if !isTotal && value.Num().Len() > 1 && g.space.SignOf(value) <= 0 {
			continue
		}
		// A compartment's own equation divides by its outflow, which survives a rate of zero.
		if written := g.write(value); equation.Owner == v && !isTotal && (best == nil || algebra.Length(written) < 2*algebra.Length(best)) {
			return written
		}
		best = algebra.Shortest(best, g.write(value))
	}
	return best
}

func ownEquations(found solution, v int) []roots.Equation {
	return slices.DeleteFunc(slices.Clone(found.face.Equations), func(e roots.Equation) bool { return e.Owner != v })
}

// polynomial is the one equation that a solution's last unknown satisfies.
type polynomial struct {
	versions [][]poly.Frac // coefficients, highest power first
	shown    []*dsl.Expr
	// deficit is a threshold T such that the constant term has the sign of 1 - T, or nil.
	deficit *threshold
}

func (g *general) polynomialOf(found solution, given premises) polynomial {
	var p polynomial
	for _, version := range found.versions {
		var coefficients []poly.Frac
		for _, c := range slices.Backward(version.Equations[0].Coeffs(version.Free[0])) {
			coefficients = append(coefficients, c.Frac())
		}
		if cmp.Or(g.signGiven(given, coefficients[0]), g.space.TypicalSign(coefficients[0].Num())) < 0 {
			for i, c := range coefficients {
				coefficients[i] = c.Neg()
			}
		}
		p.versions = append(p.versions, coefficients)
	}
	size := func(coefficients []poly.Frac) (terms int) {
		for _, c := range coefficients {
			terms += c.Len()
		}
		return terms
	}
	slices.SortStableFunc(p.versions, func(a, b []poly.Frac) int { return size(a) - size(b) })
	degree := len(p.versions[0]) - 1
	prefix := g.freePrefix(degree, strings.Split("A B C P Q U W", " ")...)
	for i, c := range p.versions[0] {
		var shown *dsl.Expr
		for _, t := range g.thresholds {
			if i < degree || p.deficit != nil {
				break
			}
			if quotient, ok := g.overDeficit(c, t); ok && g.signGiven(given, quotient) > 0 {
				p.deficit, shown = t, g.write(quotient.Mul(g.space.Int(1).Sub(t.power)))
			} else if g.signByThreshold(given, p.coefficient(i), t) < 0 {
				p.deficit = t
			} else if quotient, ok := g.openedOverDeficit(c, t); ok && g.signGiven(given, quotient) > 0 {
				p.deficit, shown = t, algebra.Shortest(g.write(quotient.Mul(g.space.Int(1).Sub(t.power))), g.write(c))
			}
		}
		if shown == nil && i == degree {
			shown = g.writeWithR0(c)
		} else if shown == nil {
			shown = g.write(c)
		}
		if len(shown.Args) > 0 {
			shown = g.name(prefix+strconv.Itoa(degree-i), shown)
		}
		p.shown = append(p.shown, shown)
	}
	return p
}
