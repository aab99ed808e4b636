package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).comparison)
	narrates((*narrator).criticalComparison)
}

// comparison gives a linear Lyapunov function where there is a short one, as a thesis does.
func (n *narrator) comparison(argument check.Comparison, lemma check.Ground) []Step {
	devices := n.follow(lemma.Obligations, check.Slack).devices()
	at := slices.IndexFunc(argument.Steps, func(l check.Limit) bool { return l.Kind == check.Fade && len(l.Members) == len(n.Infected) })
	function := n.linearFunction()
	if at < 0 || function == nil {
		return paragraph("comparison", slices.Concat([]prose.Note{prose.New("proof.limitSet")}, n.limits(argument.Steps), []prose.Note{prose.New("proof.limitIsDFE")}, devices)...)
	}
	var region []prose.Note
	if at > 0 {
		region = slices.Concat([]prose.Note{prose.New("proof.ceilings")}, n.limits(argument.Steps[:at]), []prose.Note{prose.New("proof.withinCeilings")})
	}
	invariant := slices.Concat([]prose.Note{prose.New("proof.noInfection")}, n.limits(argument.Steps[at+1:]), []prose.Note{prose.New("proof.lasalleDFE")})
	return []Step{step("ceilings", region...), step("linear", append(function, devices...)...), step("healthy", invariant...)}
}

// linearFunction works out L = c y and its derivative, or is nil.
func (n *narrator) linearFunction() []prose.Note {
	g := n.checker.Known.Generation
	if g.Power == 0 || len(g.Rows) == 0 {
		return nil
	}
	var c, w []poly.Frac
	n.Ring.Try(2*writeWork, func() { c, w = n.perron() })
	y := n.compartments(check.FaceOf(n.Infected...))
	if c == nil || algebra.Length(n.combination(c, y)) > 3*shortLength {
		return nil
	}
	names, l := &weights{narrator: n, letter: n.FreeName("q", "nu", "chi", "xi")}, dsl.Symbol(numbered(n.lyapunovName(), 0))
	var function, exact, bound []*dsl.Expr
	for k, i := range n.Infected {
		weight := names.name(c[k])
		function, exact = append(function, dsl.Mul(weight, y[k])), append(exact, dsl.Mul(weight, n.system.Equations()[i]))
		bound = append(bound, dsl.Mul(weight, n.linearRate(i, n.Infected)))
	}
	descent := dsl.Mul(dsl.Sub(dsl.Pow(n.r0, dsl.Int(int64(g.Power))), dsl.Int(1)), n.combination(w, y))
	return []prose.Note{
		prose.New("proof.linearFunction").Showing(equal(l, dsl.Add(function...))),
		prose.New("proof.linearSubstitute").Showing(equal(rateOf(l), dsl.Add(exact...))),
		prose.New("proof.linearBound").Showing(atMost(rateOf(l), dsl.Add(bound...))),
		prose.New("proof.linearCollect").Showing(signed(atMost(rateOf(l), descent), check.NonPositive)),
	}
}

// linearRate is the rate of an infected compartment according to F - V, in some of them.
func (n *narrator) linearRate(i int, members []int) *dsl.Expr {
	return n.exposedRate(i, members, dsl.Int(1))
}

// exposedRate is linearRate, with a factor in the new infections.
func (n *narrator) exposedRate(i int, members []int, exposure *dsl.Expr) *dsl.Expr {
	var parts []*dsl.Expr
	for _, j := range members {
		row, column, x := slices.Index(n.Infected, i), slices.Index(n.Infected, j), n.Model.Compartment(j)
		parts = append(parts, dsl.Mul(n.births(row, column), exposure, x), dsl.Mul(n.write(n.checker.Known.Generation.V[row][column].Neg()), x))
	}
	return gainsFirst(parts)
}

// perron finds c and w, neither negative, with c (F - V) = (T - 1) w. It tries each row of F for w, which serves if F
// has rank one, and then each compartment, which serves if every cycle of infection passes through it.
func (n *narrator) perron() (c, w []poly.Frac) {
	g := n.checker.Known.Generation
	candidates := lists.Pick(n.F, g.Rows)
	for k := range n.Infected {
		candidates = append(candidates, slices.Repeat([]poly.Frac{n.Int(0)}, len(n.Infected)))
		candidates[len(candidates)-1][k] = n.Int(1)
	}
	excess := n.checker.Excess()
	for _, w := range candidates {
		solution, ok := poly.Solve(check.Transposed(g.Linear), check.Transposed([][]poly.Frac{w}))
		c = slices.Concat(solution...)
		first := slices.IndexFunc(c, func(x poly.Frac) bool { return !x.IsZero() })
		if !ok || first < 0 || excess.IsZero() {
			continue
		}
		scale, w := c[first].Inv(), slices.Clone(w)
		for k := range c {
			c[k], w[k] = c[k].Mul(scale), w[k].Mul(scale).Div(excess)
		}
		if !slices.ContainsFunc(slices.Concat(c, w), func(x poly.Frac) bool {
			return !x.IsZero() && !n.search.Shows(n.search.Parameters(), x, check.Positive)
		}) {
			return c, w
		}
	}
	return nil, nil
}

func (n *narrator) fade(members []int) []prose.Note {
	lines := lists.Map(members, func(i int) *dsl.Expr { return atMost(rateOf(n.Model.Compartment(i)), n.linearRate(i, members)) })
	return []prose.Note{prose.New("proof.fade").Showing(lines...), prose.New("proof.faded", prose.Math(n.emptied(members)...))}
}

func (n *narrator) emptied(members []int) []*dsl.Expr {
	return lists.Map(members, func(i int) *dsl.Expr { return equal(n.Model.Compartment(i), dsl.Int(0)) })
}

// critical carries the comparison over to R0 = 1, and is empty if that was not proved. It searches here, outside the
// theorem's budget, so that failing at R0 = 1 cannot cost the theorem.
func (n *narrator) critical() []Step {
	if !n.search.Seek(check.DFECritical) || !n.verify() {
		return nil
	}
	return n.criticalComparison(n.checker.Known.By(check.DFECritical).Argument.(check.CriticalComparison), check.Ground{})
}

// below says that y is negative, with the compartments on the left.
func (n *narrator) below(y poly.Frac) *dsl.Expr {
	if part, value := n.deviation(y); part.Op != dsl.OpNeg {
		return dsl.Node(dsl.OpLess, part, value)
	}
	part, value := n.deviation(y.Neg())
	return dsl.Node(dsl.OpGreater, part, value)
}

func (n *narrator) criticalComparison(argument check.CriticalComparison, _ check.Ground) []Step {
	var strict []*dsl.Expr
	var seen []poly.Frac
	for _, l := range argument.Steps {
		for _, y := range l.Y {
			if l.Kind == check.Wane && !slices.ContainsFunc(seen, y.Equal) {
				seen, strict = append(seen, y), append(strict, n.below(y))
			}
		}
	}
	contradiction := prose.New("proof.criticalSlack")
	if strict != nil {
		contradiction = prose.New("proof.criticalBelow", prose.Math(strict...))
	}
	return paragraph("critical", prose.New("proof.critical"), contradiction, prose.New("proof.criticalStable"))
}
