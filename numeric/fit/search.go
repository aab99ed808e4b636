package fit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/gonum/floats"
)

const (
	searchTolerance, finalTolerance = 1e-5, 1e-9 // of integration
	// sameCost is the gap within which two searches count as having found one optimum.
	sameCost = 0.05
)

// search looks for the global optimum in rounds. Each round screens many random points,
// and descends from the best of them, all at once in the lanes.
type search struct {
	*problem
	ctx          context.Context
	random       *rand.Rand
	screen       *engine
	horizons     []*engine  // on ever more of the data; the last has all
	ends         []*descent // best first
	starts, hits int
}

// optimize gives the ends of all local searches, best first.
func (p *problem) optimize(ctx context.Context) *search {
	const firstStarts, laterStarts, enoughHits, mostRounds, patience = 16, 2 * laneCount, 4, 10, 3
	const irrelevant = 1e-12 // of the smallest initial amount; the polish follows less than that too
	rough := *p
	rough.absTol = irrelevant * smallestAmount(p.model)
	s := &search{problem: &rough, ctx: ctx, random: p.random(searchStream, 0)}
	s.prepare(p.guess())
	first := s.best(s.screen, append(s.scatter(p.guess(), laneCount), s.scans()...), firstStarts-1)
	s.descend(append(first, p.guess()), 0)
	effort := max(p.Effort, 1)
	for round, improved := 1, 0; round <= mostRounds*effort && ctx.Err() == nil; round++ {
		wait := patience * effort
		if !p.oscillates() && s.hits >= enoughHits {
			if wait = effort - 1; s.hits*2 < s.starts {
				wait++
			}
		}
		if round > improved+wait {
			break
		}
		p.progress("searching, round %d of at most %d", round, mostRounds*effort)
		before := s.ends[0].at.cost
		if s.round(laterStarts); s.ends[0].at.cost < before-sameCost {
			improved = round
		}
	}
	return s
}

// prepare makes the engines, which allow several times the steps that the points take.
func (s *search) prepare(points ...[]float64) {
	s.problem = s.limited(s.ctx, searchTolerance, 3, points...)
	s.screen, s.horizons = s.engine(s.rows, searchTolerance, false), []*engine{s.engine(s.rows, searchTolerance, true)}
}

// oscillates holds for a model that is forced again and again, whose cost has many minima.
func (p *problem) oscillates() bool {
	isWave := func(e *dsl.Expr) bool { return e.Calls(dsl.Periodic|dsl.Stepwise) && e.Contains(dsl.OpTime) }
	return dsl.Occurs(isWave, p.model.Rates()...) || slices.ContainsFunc(p.model.Events, func(e dsl.Event) bool { return e.At == nil })
}

// round has three kinds of start: from afar on all the data; from afar on a growing part
// of it, which keeps the waves of a long series in step; and near the best optima so far.
func (s *search) round(starts int) {
	const screened, shortestPart, leaders = 16, 8, 4
	s.prepare(s.guess(), s.ends[0].u)
	for rows := len(s.rows.times) / 2; rows >= len(s.rows.times)/shortestPart && rows > 1 && s.rows.first[rows] >= 4*len(s.coordinates); rows /= 2 {
		s.horizons = slices.Insert(s.horizons, 0, s.engine(s.rows.head(rows), searchTolerance, true))
	}
	afar := func(n int) [][]float64 { return append(s.scatter(s.guess(), 3*n/4), s.scatter(s.ends[0].u, n/4)...) }
	growing := s.best(s.engine(s.horizons[min(1, len(s.horizons)-1)].schedule, searchTolerance, false), afar(screened*starts/2), starts/2)
	for _, e := range s.horizons[:len(s.horizons)-1] {
		for i, d := range s.from(e, growing, 0.05, 15) {
			growing[i] = d.u
		}
	}
	var near [][]float64
	for _, d := range s.distinct(leaders) {
		near = append(near, s.scatter(d.u, screened*starts/4/leaders)...)
	}
	s.descend(slices.Concat(growing, s.best(s.screen, afar(screened*starts/4), starts/4), s.best(s.screen, near, starts/4)), starts/4)
}

// scatter draws points about a centre, some near and some far, and some anywhere in a closed range.
func (s *search) scatter(centre []float64, count int) [][]float64 {
	spreads := []float64{0.4, 1, 1, 2.5}
	points := make([][]float64, count)
	for i := range points {
		points[i] = s.guess()
		for j, c := range s.coordinates[:len(s.unknown)] {
			from := centre[j]
			if math.Abs(from-c.guess) > reach/3 && s.random.IntN(2) == 0 { // it may have run off along a plateau
				from = c.guess
			}
			points[i][j] = c.clamp(from + spreads[i%len(spreads)]*s.random.NormFloat64())
			if share := s.random.Float64(); c.closed() && s.random.IntN(2) == 0 {
				points[i][j] = c.clamp(math.Log(share / (1 - share)))
			}
		}
	}
	return points
}

// scans move one coordinate at a time, to mend a guess that is in the wrong units.
func (s *search) scans() (points [][]float64) {
	for j, c := range s.coordinates[:len(s.unknown)] {
		for _, shift := range []float64{-21, -18, -16, -14, -12, -10, -8, -6, -4, 4, 6, 9} {
			points = append(points, s.guess())
			points[len(points)-1][j] = c.clamp(c.guess + shift)
		}
	}
	return points
}

// best are the points of least cost. One that costs the same as another is on the same plateau, and is left out.
func (s *search) best(e *engine, points [][]float64, count int) (chosen [][]float64) {
	scores, order := e.scores(s.ctx, points...), make([]int, len(points))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[a].cost, scores[b].cost) })
	last := math.Inf(-1)
	for _, i := range order {
		if cost := scores[i].cost; len(chosen) < count && finite(cost) && cost > last+sameCost {
			chosen, last = append(chosen, points[i]), cost
		}
	}
	return chosen
}

func (s *search) from(e *engine, points [][]float64, tolerance float64, steps int) []*descent {
	descents := lists.Map(points, func(u []float64) *descent { return s.descent(u, tolerance, steps) })
	e.descend(s.ctx, descents...)
	return descents
}

// descend gives every start a few steps, and the promising ones more.
func (s *search) descend(points [][]float64, promising int) {
	const tolerance, fewSteps, moreSteps = 1e-3, 15, 60
	whole := s.horizons[len(s.horizons)-1]
	ends := s.from(whole, points, tolerance, fewSteps)
	slices.SortStableFunc(ends, byCost)
	var unfinished []*descent
	for i, d := range ends[:min(len(ends), cmp.Or(promising, len(ends)/2+1))] {
		if !d.converged && finite(d.at.cost) {
			ends[i] = s.descent(d.u, tolerance, moreSteps)
			unfinished = append(unfinished, ends[i])
		}
	}
	whole.descend(s.ctx, unfinished...)
	s.ends, s.starts = append(s.ends, ends...), s.starts+len(ends)
	slices.SortStableFunc(s.ends, byCost)
	for s.hits = 0; s.hits < len(s.ends) && s.ends[s.hits].at.cost < s.ends[0].at.cost+sameCost; {
		s.hits++
	}
}

func byCost(a, b *descent) int { return cmp.Compare(a.at.cost, b.at.cost) }

// distinct are the best ends, one for each level of the cost.
func (s *search) distinct(count int) (ends []*descent) {
	for _, d := range s.ends {
		if len(ends) < count && (ends == nil || d.at.cost > ends[len(ends)-1].at.cost+sameCost) {
			ends = append(ends, d)
		}
	}
	return ends
}

// candidates are the ends worth polishing: those within a rise of the best, one for each place.
// Among equals, the nearest to the first guess leads.
func (s *search) candidates(rise float64, count int) (ends []*descent) {
	guess := s.guess()
	slices.SortStableFunc(s.ends[:s.hits], func(a, b *descent) int {
		return cmp.Compare(floats.Distance(a.u, guess, 2), floats.Distance(b.u, guess, 2))
	})
	for _, d := range s.ends {
		if len(ends) < count && d.at.cost < s.ends[0].at.cost+rise && !slices.ContainsFunc(ends, d.meets) {
			ends = append(ends, d)
		}
	}
	return ends
}

// meets holds if each lies within a standard error of the other.
func (d *descent) meets(other *descent) bool {
	gap, n := floats.SubTo(make([]float64, len(d.u)), d.u, other.u), len(d.u)
	rise := 0.0
	for j, g := range gap {
		rise += g * floats.Dot(other.at.hessian[j*n:][:n], gap) / 2
	}
	return rise < 1 && math.Abs(d.at.cost-other.at.cost) < 1
}
