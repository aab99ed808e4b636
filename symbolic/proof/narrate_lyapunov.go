package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).lyapunov)
	narrates((*narrator).attraction)
	narrates((*narrator).dominance)
	narrates((*narrator).exclusion)
}

func (n *narrator) lyapunov(l check.Lyapunov, lemma check.Ground) []Step {
	steps := []Step{n.function(l, lemma.Obligations), n.laSalle(l)}
	if slices.Contains(lemma.For, check.AtMostOne) {
		steps = append(steps, step("unique", prose.New("proof.uniqueByLyapunov")))
	}
	if slices.Contains(lemma.For, check.Stable(l.Face)) {
		steps = append(steps, step("stability", prose.New("proof.stableByLyapunov")))
	}
	return steps
}

func (n *narrator) attraction(a check.Attraction, _ check.Ground) []Step {
	if len(n.checker.Known.By(check.Descends(n.checker.Known.Live[0])).Argument.(check.Lyapunov).Totals) == 0 {
		return paragraph("attraction", prose.New("proof.attracts"))
	}
	if len(a.Healthy) == 0 {
		return paragraph("attraction", prose.New("proof.attractsPersistent"))
	}
	notes := append([]prose.Note{prose.New("proof.attractsInLimit")}, n.limits(a.Healthy)...)
	return paragraph("attraction", append(notes, prose.New("proof.repels"))...)
}

func (n *narrator) dominance(a check.Dominance, lemma check.Ground) []Step {
	notes := []prose.Note{prose.New("proof.onFace", prose.Math(n.compartments(a.Face)...))}
	var conditions []*dsl.Expr
	for _, f := range a.Given {
		core, sign := n.core(f.P.Frac())
		conditions = append(conditions, n.inequality(core, f.Is.Times(sign)))
	}
	if conditions != nil {
		notes = append(notes, prose.New("proof.saturated").Showing(conditions...))
	}
	return []Step{step("case", notes...), n.function(a.Lyapunov, lemma.Obligations), n.laSalle(a.Lyapunov)}
}

func (n *narrator) exclusion(a check.Exclusion, _ check.Ground) []Step {
	notes := slices.Concat([]prose.Note{prose.New("proof.hofbauer")}, n.limits(a.Healthy), []prose.Note{prose.New("proof.saturatedEndemic")})
	for _, f := range a.Invaded {
		notes = append(notes, prose.New("proof.alwaysInvaded", prose.Math(n.compartments(f)...)))
	}
	return paragraph("attraction", append(notes, prose.New("proof.dominant"))...)
}

// weights names the weights of a Lyapunov function, and writes other formulas as multiples of them.
type weights struct {
	*narrator
	letter string
	values []poly.Frac
	names  []*dsl.Expr
}

func (w *weights) name(value poly.Frac) *dsl.Expr {
	if _, constant := value.Constant(); constant {
		return w.write(value)
	}
	at := slices.IndexFunc(w.values, value.Equal)
	if at < 0 {
		at, w.values = len(w.values), append(w.values, value)
		w.names = append(w.names, dsl.Named(numbered(w.letter, at+1), w.write(value)))
	}
	return w.names[at]
}

func (w *weights) multiple(f poly.Frac) *dsl.Expr {
	best := w.write(f)
	for k, value := range w.values {
		if rest := f.Div(value); rest.Len() < f.Len() || rest.Len() == 2 {
			if e := dsl.Mul(w.names[k], w.write(rest)); algebra.Length(e) < algebra.Length(best) {
				best = e
			}
		}
	}
	return best
}

func (n *narrator) lyapunovName() string { return n.FreeName("L", "W", "U", "H", "Phi") }

func (n *narrator) function(l check.Lyapunov, log []check.Obligation) Step {
	notes := n.settling(l.Totals)
	w, g := &weights{narrator: n, letter: n.FreeName("c", "s", "omega", "kappa")}, n.FreeName("g", "h", "phi", "psi")
	name, u := dsl.Symbol(n.lyapunovName()), dsl.Symbol(n.Letter)
	var function []*dsl.Expr
	for i, c := range l.Volterra {
		if !c.IsZero() {
			function = append(function, dsl.Mul(w.name(c), n.starred(i), dsl.Call(g, dsl.Div(n.Model.Compartment(i), n.starred(i)))))
		}
	}
	for _, square := range l.Squares {
		function = append(function, dsl.Mul(dsl.Div(w.name(square.Weight), dsl.Int(2)), dsl.Pow(n.deviationOf(square.Of, l.Face), dsl.Int(2))))
	}
	for i, c := range l.Linear {
		if !c.IsZero() {
			function = append(function, dsl.Mul(w.name(c), n.Model.Compartment(i)))
		}
	}
	volterra := equal(dsl.Call(g, u), dsl.Sub(dsl.Sub(u, dsl.Int(1)), dsl.Call("log", u)))
	notes = append(notes, prose.New("proof.function", prose.Math(volterra), prose.Math(equal(u, dsl.Int(1)))).Showing(equal(name, dsl.Add(function...))))
	notes = append(notes, w.derivative(l, name, g)...)
	return step("lyapunov", append(notes, n.signs(log, check.Weight)...)...)
}

// deviationOf writes a polynomial less its value at an equilibrium.
func (n *narrator) deviationOf(f poly.Frac, face check.Face) *dsl.Expr {
	star, _ := f.Subs(n.At(face)) // a polynomial
	return n.difference(f.Sub(star))
}

// difference writes a linear form in x - x* with each difference in brackets, if it is one.
func (n *narrator) difference(f poly.Frac) *dsl.Expr {
	var slopes []poly.Frac
	var gaps []*dsl.Expr
	rest := f
	for i, v := range n.State {
		slopes, gaps = append(slopes, f.Diff(v)), append(gaps, dsl.Sub(n.Model.Compartment(i), n.starred(i)))
		rest = rest.Sub(slopes[i].Mul(n.Space.Var(v).Sub(n.Space.Var(n.Starred[i]))))
	}
	if !rest.IsZero() {
		return n.write(f)
	}
	return n.combination(slopes, gaps)
}

func (n *narrator) laSalle(l check.Lyapunov) Step {
	var level []*dsl.Expr
	for _, y := range l.Deviations(n.Problem) {
		e := algebra.Shortest(n.vanishing(y), equal(n.difference(y), dsl.Int(0)))
		if !slices.ContainsFunc(level, func(other *dsl.Expr) bool { return other.String() == e.String() }) {
			level = append(level, e)
		}
	}
	notes := append([]prose.Note{prose.New("proof.still")}, n.limits(l.LaSalle)...)
	notes = append(append(notes, prose.New("proof.level", prose.Math(level...))), n.limits(l.Rest)...)
	return step("lasalle", append(notes, prose.New("proof.onlyEquilibrium"))...)
}
