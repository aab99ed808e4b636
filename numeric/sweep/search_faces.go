package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
)

const (
	maxFaces  = 32
	sameState = 1e-6
	// A search is made from so many starts, or more on a face that has others on its
	// boundary. A row whose indices do not add up gets the rest.
	usualStarts, innerStarts, allStarts = 4, 12, 32
)

// startingShares are those of all compartments alike. Between them come starts with uneven shares.
var startingShares = []float64{0.3, 1e-2, 1e-4, 1e-7, 3, 0.07, 2e-3, 5e-4, 2e-5, 2e-6, 1e-9, 1e-12}

// resistance says, for each search, whether an equilibrium on the boundary of its
// face repels the compartments that the face has and the equilibrium lacks.
type resistance struct {
	routine kernel.Routine
	repels  []kernel.Value // kernel.Zero where it is not on the boundary
}

// planSearches prepares a search on each face that can hold an endemic state: one
// for each set of strains that are present. It reports whether lanes can do so.
func (p *steadyPlan) planSearches(ctx context.Context, judge func(*point)) bool {
	faces := slices.DeleteFunc(p.system.EndemicFaces(), p.refills)
	if len(faces) == 0 || len(faces) > maxFaces || p.diseaseFree == nil && !p.planDiseaseFree(ctx) {
		return false
	}
	// With several faces, the count of indices needs the disease-free state on the boundary of each.
	if len(faces) > 1 && slices.ContainsFunc(slices.Concat(faces...), func(i int) bool { return p.diseaseFree.state[i] != kernel.Zero }) {
		return false
	}
	if p.threshold == nil {
		p.threshold = p.newThreshold(p.diseaseFree.state)
	}
	slices.SortStableFunc(faces, func(a, b []int) int { return len(b) - len(a) })
	for _, empty := range faces {
		s := p.newSearch(empty)
		judge(s.point)
		p.searches = append(p.searches, s)
	}
	for _, s := range p.searches {
		p.resist(&s.resists, s.state, func(other *search) []int {
			if other == s || len(without(other.empty, s.empty)) > 0 {
				return nil
			}
			other.inner = true
			return without(s.empty, other.empty)
		})
	}
	p.resist(&p.healthy, p.diseaseFree.state, func(other *search) []int { return without(p.model.Infected, other.empty) })
	return true
}

func without(all, some []int) []int {
	return slices.DeleteFunc(slices.Clone(all), func(i int) bool { return slices.Contains(some, i) })
}

// resist uses that empty compartments only feed each other: they die out exactly
// when their block of -J is an M-matrix, whose pivots are positive.
func (p *steadyPlan) resist(r *resistance, state []kernel.Value, invaders func(*search) []int) {
	jacobian := p.jacobian(p.model.Rates(), state, lists.UpTo(len(state)))
	r.repels = make([]kernel.Value, len(p.searches))
	for k, s := range p.searches {
		block, repels := jacobian.part(invaders(s)), kernel.One
		p.Factor(block)
		for i := range block {
			repels = p.and(repels, p.Less(block[i][i], kernel.Zero))
		}
		if len(block) > 0 {
			r.repels[k] = p.output(&r.routine, repels)
		}
	}
	p.routines = append(p.routines, &r.routine)
}

// runSearches records what the searches find. By degree theory (Hofbauer, 1990), the indices of
// a face's equilibria add up to 1, with those on its boundary that repel what they lack.
// A row where they do not is in doubt.
func (w *steadyWorker) runSearches(b *batch) {
	var ones lanes.Vector
	w.present = w.present[:0]
	for lane := range w.rows {
		ones[lane], w.present = 1, append(w.present, lane)
	}
	w.missing = filled(w.missing, len(w.searches), ones)
	w.discount(&w.healthy, &ones)
	for k, s := range w.searches {
		w.runSearch(b, s, &w.missing[k], ones)
		for lane := range w.rows {
			w.doubtful[lane] = w.doubtful[lane] || w.missing[k][lane] != 0
		}
	}
}

// discount takes an equilibrium's index from the faces in which it counts, in the lanes where it is present.
func (w *steadyWorker) discount(r *resistance, index *lanes.Vector) {
	w.bank.Run(&r.routine)
	for k, repels := range r.repels {
		for i := 0; repels != kernel.Zero && i < len(w.present); i++ {
			lane := w.present[i]
			w.missing[k][lane] -= index[lane] * w.bank.Lanes(repels)[lane]
		}
	}
}

func (w *steadyWorker) runSearch(b *batch, s *search, missing *lanes.Vector, active lanes.Vector) {
	index, burden := w.bank.Lanes(s.index), w.bank.Lanes(s.burden)
	usual, all := usualStarts, len(startingShares)
	if s.inner {
		usual, all = innerStarts, allStarts
	}
	burdens, random := make([]lanes.Vector, 0, all), rand.New(rand.NewPCG(1, 2))
	for attempt := range all {
		if attempt >= usual {
			if active = *missing; active == (lanes.Vector{}) {
				return
			}
		}
		for _, input := range s.shares {
			share := startingShares[attempt%len(startingShares)]
			if s.inner && attempt >= usualStarts {
				share = math.Pow(1e-5, random.Float64()*random.Float64()*2) / 2
			}
			for lane, shares := 0, w.bank.Lanes(input); lane < lanes.Width; lane++ {
				shares[lane] = share
			}
		}
		w.converge(s, active)
		w.present = slices.DeleteFunc(w.present, func(lane int) bool {
			for earlier := range burdens {
				if math.Abs(burdens[earlier][lane]/burden[lane]-1) < sameState {
					return true
				}
			}
			return false
		})
		burdens = burdens[:attempt+1]
		for _, lane := range w.present {
			burdens[attempt][lane] = burden[lane]
			missing[lane] -= index[lane]
		}
		if len(w.present) > 0 {
			w.discount(&s.resists, index)
			w.recordEndemic(b, s.point)
		}
	}
}

// converge runs a search from its start, in the active lanes.
func (w *steadyWorker) converge(s *search, active lanes.Vector) {
	done := w.bank.Lanes(s.done)
	for lane := range done {
		done[lane] = 1 - min(1, math.Abs(active[lane]))
	}
	w.bank.Run(&s.start)
	for step := 0; step < settling.Steps && slices.Contains(done[:], 0); step++ {
		w.bank.Run(&s.step)
	}
	for lane := range active {
		active[lane] *= done[lane]
	}
	w.locate(s.point, &active)
}
