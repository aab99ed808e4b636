// Package poly is exact algebra over the rationals: sparse polynomials in many variables, their quotients, and
// matrices of those. Values are immutable. A Ring and its values are not for concurrent use.
package poly

import (
	"context"
	"math"
)

// Ring numbers the variables, meters the work done on its polynomials and remembers factorisations.
type Ring struct {
	vars        int
	used, limit int64
	depth       int
	err         func() error // of the context that is watched
	nextPoll    int64
	factors     map[string][]Factor
	spare       buffers
}

// buffers are kept between operations, most of which are so small that allocating would be their main cost.
type buffers struct {
	powers []Power
	key    []byte
	order  []ranked
	sum    *accumulator
	heap   productHeap
}

// pollInterval is the work between two looks at the context: about a millisecond.
const pollInterval = 100_000

// exhausted unwinds the stack to the nearest Try.
type exhausted struct{}

func (exhausted) Error() string { return "the algebra is too large" }

// NewRing returns a ring with no variables.
func NewRing() *Ring { return &Ring{limit: math.MaxInt64, factors: map[string][]Factor{}} }

// NewVar adds a variable. Earlier variables rank higher in the lexicographic order of terms.
func (r *Ring) NewVar() int {
	r.vars++
	return r.vars - 1
}

// Vars is the number of variables.
func (r *Ring) Vars() int { return r.vars }

// Used is the work done so far.
func (r *Ring) Used() int64 { return r.used }

// Watch makes every budget run out once ctx is cancelled.
func (r *Ring) Watch(ctx context.Context) { r.err = ctx.Err }

// Try runs f and reports whether it finished within work units, each very roughly 10 ns. Calls nest: inner work
// counts against the outer budget, whose exhaustion unwinds to the outer Try.
func (r *Ring) Try(work int64, f func()) (finished bool) {
	outer := r.limit
	if work < outer-r.used {
		r.limit = r.used + max(work, 0)
	}
	r.depth++
	defer func() {
		r.depth--
		r.limit = outer
		if finished {
			return
		}
		cause := recover()
		if cause == nil {
			return
		}
		if _, ours := cause.(exhausted); !ours || r.depth > 0 && (r.used >= outer || r.cancelled()) {
			panic(cause)
		}
	}()
	if r.cancelled() {
		panic(exhausted{})
	}
	f()
	return true
}

// Spend charges work that is about to be done. Outside every Try it only counts.
func (r *Ring) Spend(work int64) {
	if work > r.limit-r.used {
		if r.depth == 0 {
			return
		}
		r.used = r.limit
		panic(exhausted{})
	}
	r.used += work
	if r.used >= r.nextPoll {
		r.nextPoll = r.used + pollInterval
		if r.depth > 0 && r.cancelled() {
			panic(exhausted{})
		}
	}
}

func (r *Ring) spend(work int) { r.Spend(int64(work)) }

func (r *Ring) cancelled() bool { return r.err != nil && r.err() != nil }
