package follow

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// rateOf is the limit of (next - now)/step as the step goes to 0, or nil if there is none.
func (m *machine) rateOf(u update, step *dsl.Expr) *dsl.Expr {
	if u.next == nil {
		return nil
	} else if step == nil {
		return increment(u)
	}
	if eval := m.sample(step); !draft.Close(eval(u.next), eval(u.node)) {
		return nil
	}
	x := newExpansion(step)
	rate := x.slope(u.next)
	if x.failed || m.jumps(u, step, x.atZero(u.next)) {
		return nil
	}
	return m.gathered(rate)
}

// An expansion gives formulas and their derivatives where the step is 0.
type expansion struct {
	step    *dsl.Expr
	depends func(*dsl.Expr) bool
	atZero  func(*dsl.Expr) *dsl.Expr
	slopes  map[*dsl.Expr]*dsl.Expr
	failed  bool
}

func newExpansion(step *dsl.Expr) *expansion {
	x := &expansion{step: step, slopes: map[*dsl.Expr]*dsl.Expr{}, depends: dsl.Holder(func(e *dsl.Expr) bool { return e == step })}
	x.atZero = draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e == step:
			return dsl.Int(0)
		case !x.depends(e):
			return e
		case e.Op == dsl.OpNamed:
			return x.atZero(e.Args[0])
		case e.Op == dsl.OpCall && e.Name == "exp" && x.atZero(e.Args[0]).IsInt(0):
			return dsl.Int(1)
		case e.Op == dsl.OpSub && x.atZero(e.Args[0]).IsInt(1) && x.atZero(e.Args[1]).IsInt(1):
			return dsl.Int(0)
		}
		return nil
	})
	return x
}

func (x *expansion) slope(e *dsl.Expr) *dsl.Expr {
	switch {
	case e == x.step:
		return dsl.Int(1)
	case !x.depends(e):
		return dsl.Int(0)
	case x.slopes[e] == nil:
		x.slopes[e] = x.derivative(e)
	}
	return x.slopes[e]
}

func (x *expansion) derivative(e *dsl.Expr) *dsl.Expr {
	a, b := e.Args[0], e.Args[len(e.Args)-1]
	// A factor that vanishes spares the other from being differentiated.
	scaled := func(varied, by *dsl.Expr, slopeFirst bool) *dsl.Expr {
		if by = x.atZero(by); by.IsInt(0) {
			return by
		} else if slopeFirst {
			return dsl.Mul(x.slope(varied), by)
		}
		return dsl.Mul(by, x.slope(varied))
	}
	switch {
	case e.Op == dsl.OpNamed:
		return x.slope(a)
	case e.Op == dsl.OpNeg:
		return dsl.Neg(x.slope(a))
	case e.Op == dsl.OpAdd || e.Op == dsl.OpSub:
		return draft.Arithmetic(e.Op, x.slope(a), x.slope(b))
	case e.Op == dsl.OpMul:
		return dsl.Add(scaled(a, b, true), scaled(b, a, false))
	case e.Op == dsl.OpDiv:
		return dsl.Sub(dsl.Div(x.slope(a), x.atZero(b)), dsl.Div(scaled(b, a, false), squared(x.atZero(b))))
	case e.Op == dsl.OpPow && x.atZero(a).IsInt(0) && b.Op == dsl.OpNumber && b.Value.Cmp(big.NewRat(1, 1)) > 0:
		return dsl.Int(0)
	case e.Op == dsl.OpCall && e.Name == "exp":
		return scaled(a, e, false)
	case e.Op == dsl.OpIf:
		return dsl.Node(dsl.OpIf, x.atZero(a), x.slope(e.Args[1]), x.slope(b))
	}
	x.failed = true
	return dsl.Int(0)
}

func squared(e *dsl.Expr) *dsl.Expr {
	if e.IsInt(1) {
		return e
	}
	return dsl.Pow(e, dsl.Int(2))
}

type term struct {
	weight *big.Rat
	*dsl.Expr
}

// terms spells out a formula as a sum with numbers for weights, through the names of varying parts.
func (m *machine) terms(e *dsl.Expr, weight *big.Rat, into []term) []term {
	m.spend(1)
	times := func(by *big.Rat) *big.Rat { return new(big.Rat).Mul(weight, by) }
	minus := big.NewRat(-1, 1)
	number := func(e *dsl.Expr) *big.Rat {
		if m.varies(e) || e.Contains(dsl.OpNamed) {
			return nil
		}
		return e.Exact(nil, nil)
	}
	switch {
	case e.Op == dsl.OpNamed && m.varies(e):
		return m.terms(e.Args[0], weight, into)
	case e.Op == dsl.OpNeg:
		return m.terms(e.Args[0], times(minus), into)
	case e.Op == dsl.OpAdd:
		return m.terms(e.Args[1], weight, m.terms(e.Args[0], weight, into))
	case e.Op == dsl.OpSub:
		return m.terms(e.Args[1], times(minus), m.terms(e.Args[0], weight, into))
	case e.Op == dsl.OpMul && number(e.Args[0]) != nil:
		return m.terms(e.Args[1], times(number(e.Args[0])), into)
	case e.Op == dsl.OpMul && number(e.Args[1]) != nil:
		return m.terms(e.Args[0], times(number(e.Args[1])), into)
	case e.Op == dsl.OpDiv && number(e.Args[1]) != nil && number(e.Args[1]).Sign() != 0:
		return m.terms(e.Args[0], times(new(big.Rat).Inv(number(e.Args[1]))), into)
	}
	return append(into, term{weight, e})
}

// gathered adds up the stages of a Runge-Kutta method, which the limit has made equal.
func (m *machine) gathered(rate *dsl.Expr) *dsl.Expr {
	all := m.terms(rate, big.NewRat(1, 1), nil)
	distinct := m.merged(all)
	if len(distinct) == len(all) {
		return rate
	}
	// One stage may have a*I + b*I where the others have (a + b)*I.
	isPartial := func(t term) bool { return !t.weight.IsInt() }
	if slices.ContainsFunc(distinct, isPartial) {
		if finer := m.merged(m.distributed(distinct)); !slices.ContainsFunc(finer, isPartial) {
			distinct = finer
		}
	}
	sum := dsl.Int(0)
	for _, t := range distinct {
		part := dsl.Mul(dsl.Number(new(big.Rat).Abs(t.weight)), t.Expr)
		if t.weight.Sign() < 0 {
			part = dsl.Neg(part)
		}
		sum = dsl.Add(sum, part)
	}
	return sum
}

// distributed multiplies out each term that is a constant sum times something.
func (m *machine) distributed(all []term) (finer []term) {
	for _, t := range all {
		if t.Op != dsl.OpMul || m.varies(t.Args[0]) {
			finer = append(finer, t)
			continue
		}
		for _, part := range m.terms(t.Args[0], t.weight, nil) {
			finer = append(finer, term{part.weight, dsl.Mul(part.Expr, t.Args[1])})
		}
	}
	return finer
}

// merged adds the weights of equal terms.
func (m *machine) merged(all []term) (distinct []term) {
	eval := draft.Evaluator(func(e *dsl.Expr) (float64, bool) {
		if e.Op == dsl.OpNamed && !m.varies(e) || e.Op == dsl.OpTime {
			return draft.Arbitrary(e.Name), true
		}
		return draft.Arbitrary(strconv.Itoa(e.Index)), e.Op == dsl.OpCompartment || isDoubt(e)
	})
	for _, t := range all {
		// Equal values alone could be those of different terms that a condition has switched off.
		if i := slices.IndexFunc(distinct, func(d term) bool { return eval(t.Expr) != 0 && draft.Close(eval(d.Expr), eval(t.Expr)) && d.Op == t.Op }); i >= 0 {
			distinct[i].weight = new(big.Rat).Add(distinct[i].weight, t.weight)
		} else {
			distinct = append(distinct, t)
		}
	}
	return distinct
}

// increment is next - now, for a next value that is a sum with the present one, or nil.
func increment(u update) *dsl.Expr {
	var without func(*dsl.Expr) *dsl.Expr
	without = func(e *dsl.Expr) *dsl.Expr {
		switch e = e.Unnamed(); {
		case e == u.node:
			return dsl.Int(0)
		case e.Op == dsl.OpMul && slices.Contains(e.Args, u.node): // (1 - gamma)*I
			if factor := e.Args[1-slices.Index(e.Args, u.node)]; (factor.Op == dsl.OpSub || factor.Op == dsl.OpAdd) && factor.Args[0].IsInt(1) {
				return dsl.Mul(draft.Arithmetic(factor.Op, dsl.Int(0), factor.Args[1]), u.node)
			}
		case e.Op == dsl.OpAdd || e.Op == dsl.OpSub:
			if rest := without(e.Args[0]); rest != nil {
				return draft.Arithmetic(e.Op, rest, e.Args[1])
			} else if e.Op == dsl.OpAdd && (e.Args[1].Op == dsl.OpMul || e.Args[1] == u.node) {
				if rest := without(e.Args[1]); rest != nil {
					return dsl.Add(e.Args[0], rest)
				}
			}
		}
		return nil
	}
	return without(u.next)
}

// simultaneous lets every update of a loop with no step size see the present values only.
func (m *machine) simultaneous(r *run, updates, core []update) []update {
	present := map[*dsl.Expr]*dsl.Expr{}
	for _, u := range updates {
		if reads(u.next, u.slot) {
			present[u.next], present[u.next.Unnamed()] = u.node, u.node
		}
	}
	now := draft.Substitution(func(e *dsl.Expr) *dsl.Expr { return present[e] })
	updates = slices.Clone(updates)
	for i, u := range updates {
		if reads(u.next, u.slot) {
			updates[i].next = draft.Rebuilt(u.next.Unnamed(), now)
		} else {
			updates[i].next = now(u.next)
		}
		if !slices.ContainsFunc(core, func(c update) bool { return c.slot == u.slot }) || m.rateOf(updates[i], nil) == nil {
			continue
		}
		dsl.Walk(func(e *dsl.Expr) {
			stage := e.Op == dsl.OpAdd && e.Args[0] == u.node && reads(e.Args[1], u.slot)
			if stage || e.Op == dsl.OpCall && e.Name == "exp" && e.Contains(dsl.OpCompartment) {
				r.refusal = r.Remarkf("this loop has no step size, so it may be a difference equation or a method with steps of 1; if it is a method, name its step h")
			}
		}, increment(updates[i]))
	}
	return updates
}
