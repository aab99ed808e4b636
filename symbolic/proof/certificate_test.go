package proof

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// load reads a built-in model, or else one of the test data.
func load(t testing.TB, name string) *dsl.Model {
	m, err := models.Load(name)
	if err != nil {
		m, err = parser.ReadFile(filepath.Join("testdata", name+".epi"))
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// certified proves what it can about a model, and returns the theory with its certificate.
func certified(t *testing.T, name string) *theory {
	p := New(t.Context(), load(t, name), 1)
	for _, id := range IDs() {
		p.Prove(id)
	}
	if len(p.root.theory(false).search.Known.Live) > 1 {
		last := p.root.model.Compartment(len(p.root.model.Compartments) - 1)
		p.Claim(dsl.Claim{Kind: dsl.ClaimGloballyStable, At: "endemic", When: dsl.Node(dsl.OpGreater, last, dsl.Int(0))})
	}
	_, _ = p.Bifurcation() // only its lemma matters
	return p.root.theory(false)
}

func lemmasOf(t *theory) (lemmas []check.Lemma) {
	for _, accepted := range t.search.Known.Lemmas {
		lemmas = append(lemmas, accepted.Lemma)
	}
	return lemmas
}

// replay checks lemmas from nothing, and returns the checker if it accepts them all.
func replay(problem *check.Problem, lemmas []check.Lemma) *check.Checker {
	c := check.New(problem)
	for _, lemma := range lemmas {
		if err := c.Accept(lemma); err != nil {
			return nil
		}
	}
	return c
}

func doubled(list []poly.Frac) []poly.Frac {
	list = slices.Clone(list)
	for i, f := range slices.Backward(list) {
		if !f.IsZero() {
			list[i] = f.Add(f)
			break
		}
	}
	return list
}

func corruptLyapunov(l check.Lyapunov) (all []check.Lyapunov) {
	change := func(edit func(*check.Lyapunov)) {
		c := l
		c.Gaps, c.Squares, c.Losses = slices.Clone(l.Gaps), slices.Clone(l.Squares), slices.Clone(l.Losses)
		edit(&c)
		all = append(all, c)
	}
	change(func(c *check.Lyapunov) { c.Volterra = doubled(c.Volterra) })
	change(func(c *check.Lyapunov) { c.Volterra = c.Volterra[1:] })
	change(func(c *check.Lyapunov) { c.Face >>= 1 })
	for k, gap := range l.Gaps {
		change(func(c *check.Lyapunov) { c.Gaps = slices.Delete(c.Gaps, k, k+1) })
		change(func(c *check.Lyapunov) { c.Gaps[k].Weight = gap.Weight.Neg() })
		change(func(c *check.Lyapunov) { c.Gaps[k].Powers = append([]int{gap.Powers[0] + 1}, gap.Powers[1:]...) })
	}
	for k, square := range l.Squares {
		change(func(c *check.Lyapunov) { c.Squares[k].Weight = square.Weight.Add(square.Weight) })
	}
	for k, loss := range l.Losses {
		change(func(c *check.Lyapunov) { c.Losses[k].Of = loss.Of.Add(loss.Of) })
	}
	if len(l.Totals) > 0 {
		change(func(c *check.Lyapunov) { c.Totals = nil })
	}
	if len(l.LaSalle) > 0 {
		change(func(c *check.Lyapunov) { c.LaSalle = nil })
	}
	if len(l.Rest) > 0 {
		change(func(c *check.Lyapunov) { c.Rest = nil })
	}
	return all
}

// corruptions lists versions of an argument that are not valid, whatever proofs come with them.
func corruptions(p *check.Problem, argument check.Argument) (all []check.Argument) {
	switch a := argument.(type) {
	case check.Lyapunov:
		for _, l := range corruptLyapunov(a) {
			all = append(all, l)
		}
	case check.Dominance:
		for _, l := range corruptLyapunov(a.Lyapunov) {
			all = append(all, check.Dominance{Lyapunov: l})
		}
		a.Linear = slices.Repeat([]poly.Frac{p.Int(1)}, len(p.State))
		all = append(all, a, a.Lyapunov)
	case check.Burnout:
		all = append(all, check.Burnout{Feeds: a.Feeds[1:]}, check.Burnout{Feeds: []check.Feed{{From: a.Feeds[0].From, To: p.Infected[0]}}})
	case check.Bounds:
		for k, g := range a.Groups {
			fewer, faster := slices.Delete(slices.Clone(a.Groups), k, k+1), slices.Clone(a.Groups)
			faster[k].Inflow, faster[k].Decay = g.Inflow.Neg(), doubled(g.Decay)
			all = append(all, check.Bounds{Groups: fewer}, check.Bounds{Groups: faster})
		}
	case check.Comparison:
		for k, step := range a.Steps {
			all = append(all, check.Comparison{Steps: a.Steps[:k]})
			if step.Y != nil {
				shifted := slices.Clone(a.Steps)
				shifted[k].Y = append([]poly.Frac{step.Y[0].Add(p.Int(1))}, step.Y[1:]...)
				all = append(all, check.Comparison{Steps: shifted})
			}
		}
	case check.CriticalComparison:
		for k, step := range a.Steps {
			if step.Kind == check.Wane && step.Y != nil {
				unbounded, fading := slices.Clone(a.Steps), slices.Clone(a.Steps)
				unbounded[k].Y, fading[k].Kind = nil, check.Fade
				all = append(all, check.CriticalComparison{Steps: unbounded}, check.CriticalComparison{Steps: fading})
			}
			all = append(all, check.CriticalComparison{Steps: a.Steps[:k]})
		}
	case check.Planar:
		b, c, e := a, a, a
		c.Terms, e.Terms = slices.Clone(a.Terms), slices.Clone(a.Terms)
		b.Multiplier, c.Terms[1] = a.Multiplier.Neg(), doubled(a.Terms[1])
		e.Terms[0] = append(slices.Clone(a.Terms[0]), p.Var(p.Starred[0]))
		all = append(all, b, c, e)
		if a.Totals != nil {
			a.Totals = nil
			all = append(all, a)
		}
	case check.Compound:
		b, c, d := a, a, a
		b.Clock, c.Weights[2], d.Totals = a.Clock.Neg(), a.Weights[2].Add(a.Weights[2]), nil
		all = append(all, b, c, d)
	case check.Supports:
		all = append(all, check.Supports{Feeds: append([]check.Feed{{To: p.Infected[0]}}, a.Feeds...), Barren: a.Barren})
		all = append(all, check.Supports{Feeds: a.Feeds, Barren: append([]check.Face{p.Whole()}, a.Barren...)})
	case check.Descartes:
		b, c, d := a, a, a
		b.Polynomial, c.State, d.Polynomial = a.Polynomial.Add(p.Ring.Var(a.Unknown)), doubled(a.State), a.Polynomial.Neg()
		all = append(all, b, c, d)
	case check.CentreManifold:
		b, c := a, a
		b.Right, c.Left = doubled(a.Right), slices.Repeat([]poly.Frac{p.Int(0)}, len(a.Left))
		all = append(all, b, c)
	}
	return all
}

// A corrupted argument is rejected with its own proofs, and also when the search supplies fresh ones.
func TestCorruptArgumentsAreRejected(t *testing.T) {
	count := 0
	for _, name := range []string{"svir-immigration", "host-vector", "sirs-deaths", "sir-saturated", "hiv-logistic", "sirs-nonmonotone", "siqs", "virus-ctl", "sir", "seirs", "dengue-deaths"} {
		th := certified(t, name)
		lemmas := lemmasOf(th)
		for k, lemma := range lemmas {
			c := replay(th.Problem, lemmas[:k])
			for j, argument := range corruptions(th.Problem, lemma.Argument) {
				count++
				if err := c.Accept(check.Lemma{Argument: argument, Proofs: lemma.Proofs}); err == nil || th.search.Argue(argument) {
					t.Errorf("%s: corruption %d of %T is accepted", name, j, argument)
				}
			}
			if err := c.Accept(lemma); err != nil {
				t.Errorf("%s: %T is rejected: %v", name, lemma.Argument, err)
			}
		}
	}
	if count < 100 {
		t.Errorf("only %d corruptions were tried", count)
	}
}

func TestProofsAndLemmasCannotBeLeftOut(t *testing.T) {
	th := certified(t, "svir-immigration")
	lemmas := lemmasOf(th)
	if c := replay(th.Problem, lemmas); c == nil || c.Known.Grounds(c.Known.Needs(string(EndemicGlobal))...) == nil {
		t.Fatal("the certificate is not accepted as it is")
	}
	for k, lemma := range lemmas {
		c := replay(th.Problem, lemmas[:k])
		for j, proof := range lemma.Proofs {
			bare := check.Lemma{Argument: lemma.Argument, Proofs: slices.Clone(lemma.Proofs)}
			if bare.Proofs[j] = nil; proof != nil {
				if err := c.Accept(bare); err == nil {
					t.Errorf("%T is accepted without proof %d", lemma.Argument, j)
				}
			}
		}
		switch lemma.Argument.(type) {
		case check.Inward, check.Bounds, check.Regularity, check.NextGeneration, check.Supports, check.LocalThreshold:
			if replay(th.Problem, slices.Delete(slices.Clone(lemmas), k, k+1)) != nil {
				t.Errorf("the certificate is accepted without %T", lemma.Argument)
			}
		}
	}
}

func TestACertificateFitsOnlyItsOwnModel(t *testing.T) {
	th := certified(t, "svir-immigration")
	for i, rate := range th.Rates {
		other := *th.Problem
		other.Rates = slices.Clone(other.Rates)
		other.Rates[i] = rate.Add(other.Var(other.Infected[0]).Pow(2))
		if replay(&other, lemmasOf(th)) != nil {
			t.Errorf("it is accepted although rate %d has changed", i)
		}
	}
	for i := range th.Admissible {
		other := *th.Problem
		other.Admissible = slices.Delete(slices.Clone(other.Admissible), i, i+1)
		if replay(&other, lemmasOf(th)) != nil {
			t.Errorf("it is accepted without bound %d on the parameters", i)
		}
	}
}
