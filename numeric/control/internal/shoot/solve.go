package shoot

import (
	"context"
	"math"
	"slices"
	"sync"
)

// Status says how a search ended.
type Status uint8

// The statuses.
const (
	Solved     Status = iota
	Stalled           // short of the optimum
	Infeasible        // at the plan that passes its limits least
	Unbounded         // a control grows without bound
	NoCourse          // the equations cannot be followed
)

// Result is the best plan found. Unless its status is NoCourse, it has the controls reached.
type Result struct {
	Status     Status
	Controls   []Curve
	Arcs       [][]Arc
	Rounded    bool // the problem has kinks, which were rounded
	Runaway    bool // a control with an infinite range is very large, which would explain a failure
	Iterations int
	Starts     int
	Agreeing   int       // how many starts led to this plan
	Rivals     []float64 // the costs of other local optima, on the first mesh
	Unit       float64   // of the cost: about what the controls can change of it
	best       *search
}

// The first guess is the middle of the ranges. The others start under a low barrier, which lets them stay apart.
var guesses = []guess{
	func(float64) float64 { return 0.5 },
	func(float64) float64 { return 0.02 },
	func(float64) float64 { return 0.98 },
	func(t float64) float64 { return 0.5 + 0.48*math.Tanh(20*(0.35-t)) },
	func(t float64) float64 { return 0.5 - 0.48*math.Tanh(20*(0.35-t)) },
}

const (
	coarseBarrier = 1e-6
	// sameOptimum is the share of the cost's unit within which two starts agree.
	sameOptimum = 1e-4
	closings    = 4 // last refinements, for jumps alone
)

// fineBarriers are the heights reached after each refinement of the mesh.
var fineBarriers = []float64{3e-7, 1e-7, 1e-8, 1e-10, 1e-13}

// Solve searches from several guesses on a coarse mesh, and refines the best.
func Solve(ctx context.Context, p Problem) *Result {
	searches := compile(p).starts(ctx)
	if searches == nil {
		return &Result{Status: NoCourse}
	}
	var group sync.WaitGroup
	for _, s := range searches {
		group.Go(func() { s.lowerTo(coarseBarrier) })
	}
	group.Wait()
	r := compare(searches)
	s := r.best
	s.iterations, s.work = 0, 0
	if s.status == Solved {
		s.polish()
	}
	if s.status == NoCourse {
		return &Result{Status: NoCourse}
	}
	r.Runaway = s.hasPassed(max(10, 1000/s.until))
	r.Status, r.Unit, r.Iterations = s.status, s.unit, r.Iterations+s.iterations
	for j := range s.controls {
		curve, arcs := s.trace(j)
		r.Controls, r.Arcs = append(r.Controls, curve), append(r.Arcs, arcs)
	}
	return r
}

// starts share a mesh that is finer where the states change fast, and their measures.
func (c *compiled) starts(ctx context.Context) (searches []*search) {
	mesh := c.baseMesh()
	parts := make([]int, len(mesh))
	var measured *search
	for _, first := range guesses[:3] {
		if s := c.newSearch(ctx, mesh, first); s.repeat() {
			if measured == nil {
				measured = s
				s.measure()
			}
			for k, at := range s.mesh {
				parts[k] = max(parts[k], min(at.now.steps/2, 8))
			}
		}
	}
	if measured == nil {
		return nil
	}
	measured.divide(parts)
	for i, first := range guesses {
		s := c.newSearch(ctx, measured.mesh, first)
		s.unit, s.firstUnit, s.sizes, s.barrier = measured.unit, measured.unit, measured.sizes, 1e-1
		if s.kinkSizes = measured.kinkSizes; i > 0 {
			s.barrier = 1e-3
		}
		searches = append(searches, s)
	}
	return searches
}

// worth is the cost, with what it would take to meet the limits exactly.
func (s *search) worth() float64 {
	total := s.cost
	for _, at := range s.mesh {
		for i, excess := range at.now.excess {
			if index, _, weight := s.site(i, at, &at.now); index >= 0 {
				total += s.unit * weight * at.tensions[i] * math.Asinh(excess)
			}
		}
	}
	return total
}

func (s *search) excess() (worst float64) {
	for _, at := range s.mesh {
		for _, excess := range at.now.excess {
			worst = max(worst, excess)
		}
	}
	return worst
}

func compare(searches []*search) *Result {
	r := &Result{Starts: len(searches), Rounded: searches[0].kinks != nil, best: searches[0]}
	rank := map[Status]int{Unbounded: 0, Solved: 1, Infeasible: 2, Stalled: 3, NoCourse: 4}
	for _, s := range searches {
		r.Iterations += s.iterations
		switch best := r.best; {
		case s.status != best.status:
			if rank[s.status] < rank[best.status] {
				r.best = s
			}
		case s.status == Solved && s.worth() < best.worth()-coarseBarrier*best.unit, s.status == Infeasible && s.excess() < best.excess():
			r.best = s
		}
	}
	for _, s := range searches {
		near := func(cost float64) bool { return math.Abs(s.worth()-cost) <= sameOptimum*r.best.unit }
		switch {
		case s.status != Solved || r.best.status != Solved:
		case near(r.best.worth()):
			r.Agreeing++
		case s.remaining < coarseBarrier && !slices.ContainsFunc(r.Rivals, near):
			r.Rivals = append(r.Rivals, s.worth())
		}
	}
	slices.Sort(r.Rivals)
	return r
}

// polish refines the mesh as the barrier falls. A control that grows with each refinement is an impulse.
func (s *search) polish() {
	s.tolerance = fineTolerance
	growths := make([]int, s.controls)
	for _, height := range fineBarriers {
		sizes := make([]float64, s.controls)
		for j := range sizes {
			sizes[j] = s.size(j)
		}
		s.refine()
		s.barrier = max(s.barrier, 2*height)
		s.lowerTo(height)
		for j, before := range sizes {
			if growths[j]++; s.isBounded(j) || s.size(j) < 1.8*before {
				growths[j] = 0
			}
		}
		if slices.Max(growths) >= 3 {
			s.status = Unbounded
		}
		if s.status != Solved {
			return
		}
	}
	for range closings {
		if s.status != Solved || !s.closeIn() {
			break
		}
		s.settle()
	}
	if s.status == Solved && s.remaining > 1e-7 {
		s.status = Stalled
	}
}
