// Package check verifies certificates in exact arithmetic. It searches for nothing, and it is all that has to be
// right, besides the algebra and the statement of the Problem, for "proved" to be true.
//
// A certificate is a list of lemmas. Each holds an Argument, such as a Lyapunov function. The argument's rule uses
// the Findings of earlier lemmas, derives obligations of the form "this fraction has that sign on this region", and
// gives findings of its own. The lemma carries a Proof for each sign that is not evident.
package check

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// Argument is the data of one mathematical argument. Its rule rejects it, or records what it establishes.
type Argument interface{ verify(c *Checker) }

// Lemma is an argument, with the proofs of the signs that it needs, in order.
type Lemma struct {
	Argument Argument
	Proofs   []*Proof
}

// Obligation is a sign that a rule needs.
type Obligation struct {
	Topic  Topic
	Region *Region
	Goal   poly.Frac
	Wanted []Sign
	Proof  *Proof // for the numerator
	Shown  Sign
}

// Topic says what an obligation is for, so that it can be quoted.
type Topic uint8

// The topics. Most obligations are routine.
const (
	Routine     Topic = iota
	Pivot             // a leading minor of V
	Inflow            // the rate of an empty compartment
	Coefficient       // of a characteristic polynomial
	Determinant       // of Hurwitz, or of the Jacobian
	Slack             // in a differential inequality
	Weight            // in a Lyapunov function or its derivative
	Main              // the point of the argument
)

// Unmet is the error for an obligation without a valid proof.
type Unmet struct{ Obligation }

func (*Unmet) Error() string { return "a sign is not proved" }

// Oracle supplies a proof that the signs of p on r lie within one of the wanted sets.
type Oracle func(r *Region, p poly.Poly, wanted ...Sign) *Proof

// Checker accumulates what has been established about a problem.
type Checker struct {
	*Problem
	Known Knowledge

	parameters, orthant, states *Region
	faces                       map[Face]*Region
	oracle                      Oracle
	current                     *Accepted
}

// Accept checks the next lemma of a certificate.
func (c *Checker) Accept(lemma Lemma) error {
	proofs := lemma.Proofs
	return c.Argue(lemma.Argument, func(*Region, poly.Poly, ...Sign) (next *Proof) {
		if len(proofs) > 0 {
			next, proofs = proofs[0], proofs[1:]
		}
		return next
	})
}

// Argue is Try, and keeps the lemma if it holds.
func (c *Checker) Argue(argument Argument, oracle Oracle) error {
	err := c.Try(argument, oracle)
	if err == nil {
		c.Known.Lemmas = append(c.Known.Lemmas, c.current)
	}
	return err
}

// rejection unwinds a rule.
type rejection struct{ error }

func require(holds bool, reason string) {
	if !holds {
		panic(rejection{errors.New(reason)})
	}
}

// Guard runs a search that uses the checker's formulas, and stops it where one of them does not apply.
func Guard(search func()) {
	defer func() {
		if cause := recover(); cause != nil {
			if _, ours := cause.(rejection); !ours {
				panic(cause)
			}
		}
	}()
	search()
}

// Try applies an argument's rule, asking the oracle for each proof and checking it.
func (c *Checker) Try(argument Argument, oracle Oracle) (err error) {
	c.oracle, c.current = oracle, &Accepted{Lemma: Lemma{Argument: argument}, uses: map[Finding]*Accepted{}}
	before, done := c.Known, false
	defer func() {
		if !done {
			c.Known = before
		}
		switch cause := recover().(type) {
		case nil:
		case rejection:
			err = cause.error
		case runtime.Error: // such as a vector of the wrong length
			err = fmt.Errorf("the argument is malformed: %w", cause)
		default:
			panic(cause)
		}
	}()
	argument.verify(c)
	done = true
	return nil
}

// need demands that goal be defined on r and have a sign within one of the wanted sets. It returns the sign shown.
func (c *Checker) need(topic Topic, r *Region, goal poly.Frac, wanted ...Sign) Sign {
	if c.Cornered(goal) {
		return c.byPieces(topic, r, goal, wanted)
	}
	o := Obligation{Topic: topic, Region: r, Goal: goal, Wanted: wanted}
	show := func(p poly.Poly, wanted ...Sign) Sign {
		if s := r.Evident(p); slices.ContainsFunc(wanted, s.Within) {
			o.Proof = nil
			return s
		}
		o.Proof = c.oracle(r, p, wanted...)
		c.current.Proofs = append(c.current.Proofs, o.Proof)
		s, err := r.Sign(p, o.Proof)
		if err != nil || !slices.ContainsFunc(wanted, s.Within) {
			panic(rejection{&Unmet{o}})
		}
		return s
	}
	below := Positive
	if !goal.Den().IsConstant() {
		below = show(goal.Den(), Positive, Negative)
	}
	if below != Impossible {
		above := lists.Map(wanted, func(s Sign) Sign { return s.Times(below) })
		o.Shown = show(goal.Num(), above...).Times(below)
	}
	c.current.Obligations = append(c.current.Obligations, o)
	return o.Shown
}

// defined demands that the denominator of f not vanish on r.
func (c *Checker) defined(r *Region, f poly.Frac) {
	if !f.Den().IsConstant() {
		c.need(Routine, r, f.Den().Frac(), Positive, Negative)
	}
}

func subs(f poly.Frac, values map[int]poly.Frac) poly.Frac {
	out, ok := f.Subs(values)
	require(ok, "a formula is undefined where it is needed")
	return out
}
