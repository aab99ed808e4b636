// Package search finds the arguments that package check verifies: groups, comparisons, reductions and Lyapunov
// functions. Nothing here is trusted.
package search

import (
	"errors"
	"fmt"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/sign"
)

// Hints is what the model file shows of a problem, beyond its rates.
type Hints struct {
	Summands    [][]poly.Frac // each rate, as the file splits it
	Populations [][]int       // compartments that exchange individuals
	Unknown     int           // a variable that occurs nowhere
}

// Search builds a certificate, a lemma at a time.
type Search struct {
	*check.Checker
	Hints
	Prover *sign.Prover
	Effort int64 // multiplies every budget

	// Unmet is the last obligation for which no proof was found.
	Unmet *check.Obligation
	// Exhausted is set when an attempt runs out of work.
	Exhausted bool

	terms  [][]term
	proofs map[question]*check.Proof
	done   map[string]bool
}

type question struct {
	region *check.Region
	goal   string
}

// Budgets for one attempt, in the ring's units of about 10 ns.
const (
	smallWork = 4e6
	usualWork = 25e6
	largeWork = 40e6
)

// New starts a search.
func New(p *check.Problem, hints Hints, prover *sign.Prover, effort int64) *Search {
	s := &Search{Checker: check.New(p), Hints: hints, Prover: prover, Effort: effort, proofs: map[question]*check.Proof{}, done: map[string]bool{}}
	for _, summands := range hints.Summands {
		s.terms = append(s.terms, s.split(summands...))
	}
	s.within(usualWork, func() bool { s.joinPopulations(); return true })
	return s
}

func (s *Search) oracle(r *check.Region, p poly.Poly, wanted ...check.Sign) *check.Proof {
	q := question{r, fmt.Sprintf("%d", wanted) + p.Key()}
	proof, known := s.proofs[q]
	if !known {
		proof, _ = s.Prover.Prove(r, p, wanted...)
		s.proofs[q] = proof
	}
	return proof
}

// within runs f under a budget, and reports whether it finished and succeeded.
func (s *Search) within(work int64, f func() bool) (ok bool) {
	if !s.Ring.Try(work*s.Effort, func() { check.Guard(func() { ok = f() }) }) {
		s.Exhausted = true
	}
	return ok
}

// Argue checks an argument, and adds it to the certificate if it holds.
func (s *Search) Argue(argument check.Argument) bool {
	err := s.Checker.Argue(argument, s.oracle)
	if unmet := (*check.Unmet)(nil); errors.As(err, &unmet) {
		s.Unmet = &unmet.Obligation
	}
	return err == nil
}

func (s *Search) attempt(work int64, argument check.Argument) bool {
	return s.within(work, func() bool { return s.Argue(argument) })
}

// once runs a search the first time that it is asked for.
func (s *Search) once(name string, search func() bool) bool {
	if _, asked := s.done[name]; !asked {
		s.done[name] = search()
	}
	return s.done[name]
}

// Shows reports whether f provably has a sign on r. It adds nothing to the certificate.
func (s *Search) Shows(r *check.Region, f poly.Frac, is check.Sign) (ok bool) {
	s.Ring.Try(smallWork*s.Effort, func() {
		ok = s.Try(check.Query{Region: r, Goal: check.That(f, is).P, Is: is}, s.oracle) == nil
	})
	return ok
}

func (s *Search) positive(f poly.Frac) bool { return s.Shows(s.Parameters(), f, check.Positive) }
