package chance

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
)

// polynomial has formulas as coefficients, the lowest power first.
type polynomial []*dsl.Expr

func (p polynomial) plus(q polynomial) polynomial {
	sum := slices.Repeat(polynomial{dsl.Int(0)}, max(len(p), len(q)))
	copy(sum, p)
	for i, c := range q {
		sum[i] = dsl.Add(sum[i], c)
	}
	return sum
}

func (p polynomial) times(q polynomial) (product polynomial) {
	for i, c := range p {
		row := slices.Repeat(polynomial{dsl.Int(0)}, i)
		for _, d := range q {
			row = append(row, dsl.Mul(c, d))
		}
		product = product.plus(row)
	}
	return product
}

// ratio is a rational function of the one probability that is left unknown.
type ratio struct{ above, below polynomial }

func constant(e *dsl.Expr) ratio { return ratio{polynomial{e}, polynomial{dsl.Int(1)}} }

func (r ratio) times(s ratio) ratio { return ratio{r.above.times(s.above), r.below.times(s.below)} }

func (r ratio) plus(s ratio) ratio {
	if slices.EqualFunc(r.below, s.below, func(a, b *dsl.Expr) bool { return a == b || a.IsInt(1) && b.IsInt(1) }) {
		return ratio{r.above.plus(s.above), r.below}
	}
	return ratio{r.above.times(s.below).plus(s.above.times(r.below)), r.below.times(s.below)}
}

func (r ratio) over(s ratio) ratio { return r.times(ratio{s.below, s.above}) }

// derivation solves the generating functions' equations, a class of types at a time, the last infected first.
type derivation struct {
	*branching
	byParent [][]birth // with rates in parameters, one for each kind of offspring
	values   dsl.Point
	numbers  []float64
	solved   []*dsl.Expr // names
}

// deriveFormulas adds what formulas there are. Each is checked against the numbers in e.Each.
func (b *branching) deriveFormulas(free dsl.Point, hasValues bool, e *Extinction) {
	const mostTypes = 12
	atRest := restingState(b.system)
	if atRest == nil || len(b.infected) > mostTypes {
		return
	}
	n := len(b.infected)
	d := &derivation{branching: b, byParent: make([][]birth, n), values: dsl.Point{Parameters: free.Parameters}, numbers: e.Each, solved: make([]*dsl.Expr, n)}
	children := make([][]int, n)
	for _, each := range b.births {
		slices.SortFunc(each.offspring, func(x, y dsl.Change) int { return x.Compartment - y.Compartment })
		own := d.byParent[each.parent]
		if each.rate = b.system.Simplify(atRest(each.rate)); each.rate.IsInt(0) {
			continue
		}
		if k := slices.IndexFunc(own, func(other birth) bool { return slices.Equal(other.offspring, each.offspring) }); k >= 0 {
			own[k].rate = dsl.Add(own[k].rate, each.rate)
		} else {
			d.byParent[each.parent] = append(own, each)
		}
		for _, child := range each.offspring {
			children[each.parent] = append(children[each.parent], child.Compartment)
		}
	}
	if slices.ContainsFunc(d.byParent, func(own []birth) bool { return own == nil }) {
		return
	}
	for j := range n {
		e.Unknowns = append(e.Unknowns, dsl.Symbol(d.name("u", j)))
	}
	for j, own := range d.byParent {
		sum := dsl.Int(0)
		for _, each := range own {
			sum = dsl.Add(sum, dsl.Mul(each.rate, power(e.Unknowns, each.offspring)))
		}
		e.Generating = append(e.Generating, dsl.Div(sum, d.total(j)))
	}
	for _, class := range symbolic.Blocks(children) {
		if !d.solveClass(class, hasValues) {
			return
		}
	}
	e.Formulas, e.Formula = d.solved, dsl.Int(1)
	for j, i := range b.infected {
		if start := b.model.Compartments[i].Initial; !start.IsInt(0) {
			e.Formula = dsl.Mul(e.Formula, dsl.Pow(d.solved[j], start))
		}
	}
}

// name is a letter with the type's compartment as its subscript, which the model does not use.
func (d *derivation) name(letter string, j int) string {
	family, labels := dsl.SplitElement(d.model.Compartments[d.infected[j]].Name)
	for d.model.Lookup(letter+"_"+family) != nil {
		letter += letter[:1]
	}
	if labels != nil {
		return letter + "_" + d.model.Compartments[d.infected[j]].Name
	}
	return letter + "_" + family
}

func power(bases []*dsl.Expr, offspring []dsl.Change) *dsl.Expr {
	product := dsl.Int(1)
	for _, child := range offspring {
		product = dsl.Mul(product, dsl.Pow(bases[child.Compartment], dsl.Int(int64(child.By))))
	}
	return product
}

func (d *derivation) total(j int) *dsl.Expr {
	sum := dsl.Int(0)
	for _, each := range d.byParent[j] {
		sum = dsl.Add(sum, each.rate)
	}
	return d.system.Simplify(sum)
}

// equation gives a type's probability from those of its offspring. One that survives its own
// event is solved for, and any further one of its own type is looked up like the others.
func (d *derivation) equation(j int, lookUp func(int) (ratio, bool)) (ratio, bool) {
	const highestDegree = 6
	ends, stays := constant(dsl.Int(0)), constant(d.total(j))
	for _, each := range d.byParent[j] {
		term, survives := constant(each.rate), false
		for _, child := range each.offspring {
			count := child.By
			if child.Compartment == j {
				survives, count = true, count-1
			}
			for range min(count, highestDegree+1) {
				q, known := lookUp(child.Compartment)
				if term = term.times(q); !known || len(term.above)+len(term.below) > 2*highestDegree || count > highestDegree {
					return ratio{}, false
				}
			}
		}
		if survives {
			stays = stays.plus(term.times(constant(dsl.Neg(dsl.Int(1)))))
		} else {
			ends = ends.plus(term)
		}
	}
	return ends.over(stays), true
}

// solveClass tries each type as the one unknown, in which the others of its class may follow one by one.
func (d *derivation) solveClass(class []int, hasValues bool) bool {
	for degree := 1; degree <= 2; degree++ {
		for _, pivot := range slices.Backward(class) {
			if order, g, ok := d.reduce(pivot); ok && d.solvePivot(pivot, g, degree, hasValues) {
				return !slices.ContainsFunc(order, func(j int) bool {
					q, _ := d.equation(j, func(i int) (ratio, bool) { return constant(d.solved[i]), true })
					return !d.accept(j, dsl.Div(q.above[0], q.below[0]))
				})
			}
		}
	}
	return false
}

// reduce writes the pivot's equation as q = g(q), and lists the other unsolved types, each after its offspring.
func (d *derivation) reduce(pivot int) (order []int, g ratio, ok bool) {
	known, open := map[int]ratio{pivot: {polynomial{dsl.Int(0), dsl.Int(1)}, polynomial{dsl.Int(1)}}}, map[int]bool{}
	var lookUp func(int) (ratio, bool)
	lookUp = func(j int) (ratio, bool) {
		if d.solved[j] != nil {
			return constant(d.solved[j].WrittenOut()), true
		}
		if q, isKnown := known[j]; isKnown || open[j] {
			return q, isKnown
		}
		open[j] = true
		q, found := d.equation(j, lookUp)
		if found {
			known[j], order = q, append(order, j)
		}
		return q, found
	}
	g, ok = d.equation(pivot, lookUp)
	return order, g, ok
}

// solvePivot takes the least root of q = g(q), if no more than that degree is left once any root q = 1 is divided out.
func (d *derivation) solvePivot(pivot int, g ratio, degree int, hasValues bool) bool {
	p, sum := g.above.plus(g.below.times(polynomial{dsl.Int(0), dsl.Neg(dsl.Int(1))})), dsl.Int(0)
	if len(p) > degree+3 {
		return false
	}
	var quotient polynomial // of p by 1 - q
	for i := range p {
		p[i] = d.system.Simplify(p[i])
		sum = d.system.Simplify(dsl.Add(sum, p[i]))
		quotient = append(quotient, sum)
	}
	hasOne := sum.IsInt(0)
	if hasOne {
		p = quotient
	}
	for len(p) > 1 && p[len(p)-1].IsInt(0) {
		p = p[:len(p)-1]
	}
	var root *dsl.Expr
	switch {
	case len(p)-1 > degree:
		return false
	case len(p) == 1:
		return d.accept(pivot, dsl.Int(1))
	case len(p) == 2:
		root = d.system.Simplify(dsl.Neg(dsl.Div(p[0], p[1])))
	default:
		root = d.leastRoot(pivot, p)
	}
	if hasOne && (!hasValues || d.numbers[pivot] > 1-1e-7) {
		root = dsl.Call("min", dsl.Int(1), root)
	}
	return d.accept(pivot, root)
}

// leastRoot is the least root of a quadratic that is not negative, with its coefficients as names.
func (d *derivation) leastRoot(pivot int, p polynomial) *dsl.Expr {
	b := dsl.Named(d.name("b", pivot), d.system.Simplify(dsl.Neg(dsl.Div(p[1], dsl.Mul(dsl.Int(2), p[2])))))
	c := dsl.Named(d.name("c", pivot), d.system.Simplify(dsl.Div(p[0], p[2])))
	radical := dsl.Call("sqrt", dsl.Sub(dsl.Pow(b, dsl.Int(2)), c))
	if lower := dsl.Sub(b, radical); lower.Eval(d.values) >= 0 {
		return lower
	}
	return dsl.Add(b, radical)
}

func (d *derivation) accept(j int, formula *dsl.Expr) bool {
	if !formula.Contains(dsl.OpCall) {
		formula = d.system.Simplify(formula.WrittenOut())
	}
	if !(math.Abs(formula.Eval(d.values)-d.numbers[j]) <= 1e-7) {
		return false
	}
	d.solved[j] = dsl.Named(d.name("q", j), formula)
	return true
}
