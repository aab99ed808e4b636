package branch

import (
	"cmp"
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/symbolic"
)

// start is an equilibrium from which to follow a branch.
type start struct {
	value float64
	numeric.Equilibrium
}

// explore starts from all equilibria at values spread over the range, then at one more
// in each gap between special points that had none.
func (p *problem) explore(ctx context.Context, d *Diagram) error {
	values := p.axis.spread(max(4, min(32, 700/(p.system.Size*p.system.Size))))
	starts, err := p.solve(ctx, values, d)
	if len(starts) == 0 {
		return cmp.Or(ctx.Err(), err, error(prose.New("branch.none")))
	}
	p.setScales(starts)
	p.followAll(ctx, starts)

	ends := []float64{p.axis.from}
	for _, c := range p.points {
		ends = append(ends, c.Value)
	}
	var gaps []float64
	for i, high := range append(ends[1:], p.axis.to) {
		low := ends[i]
		if !p.axis.same(low, high, 1e-3) && !slices.ContainsFunc(values, func(v float64) bool { return low < v && v < high }) {
			gaps = append(gaps, p.axis.short(low+0.473*(high-low)))
		}
	}
	starts, _ = p.solve(ctx, gaps[:min(len(gaps), len(values))], d) // a failure shows as incompleteness
	p.followAll(ctx, slices.DeleteFunc(starts, func(s start) bool { return s.Family }))
	if len(p.paths) == 0 {
		return cmp.Or(ctx.Err(), error(prose.New("branch.none")))
	}
	return ctx.Err()
}

func (p *problem) solve(ctx context.Context, values []float64, d *Diagram) (starts []start, failure error) {
	for _, value := range values {
		numbers, err := numeric.Solve(ctx, p.modelAt(value))
		if d.Starts++; err != nil {
			failure, d.Complete = cmp.Or(failure, err), false
			continue
		}
		d.Complete = d.Complete && numbers.Complete
		for _, e := range numbers.Equilibria {
			starts = append(starts, start{value, e})
		}
	}
	return starts, failure
}

func (p *problem) setScales(starts []start) {
	for _, s := range starts {
		for i, x := range s.State {
			p.scales[i] = max(p.scales[i], x)
		}
	}
	fallback := cmp.Or(slices.Max(p.scales), 1)
	for i, scale := range p.scales {
		p.scales[i] = cmp.Or(scale, fallback)
	}
}

func (p *problem) followAll(ctx context.Context, starts []start) {
	var missed []start
	for _, s := range starts {
		next := p.newFace(s.State).newPath()
		z := next.encode(s.State, s.value)
		if s.Family {
			if p.warn(prose.New("branch.continuum")); s.Kind == symbolic.Endemic {
				continue
			}
			if !slices.ContainsFunc(starts, func(o start) bool { return o.Family && o.Kind == s.Kind && !sameState(o.State, s.State, 1e-12) }) {
				next.pinned = z
			}
		}
		if p.known(next.face, z) {
			continue
		}
		if n := next.Pinned(z, -1); n != nil {
			p.follow(ctx, next, n)
		} else if !s.Family {
			missed = append(missed, s)
		}
	}
	// Where the equilibria were only searched for, this finds branches that the search missed.
	tried := map[*crossing]bool{}
	for {
		i := slices.IndexFunc(p.points, func(c *crossing) bool { return c.invaders != nil && c.Direction == "" && !tried[c] })
		if i < 0 {
			break
		}
		tried[p.points[i]] = true
		if next, n := p.points[i].invade(); n != nil {
			p.follow(ctx, next, n)
		}
	}
	for _, s := range missed {
		if f := p.newFace(s.State); !p.known(f, f.encode(s.State, s.value)) {
			p.warn(prose.New("branch.missed", p.at(s.value)))
			break
		}
	}
}

func (p *problem) known(f *face, z []float64) bool {
	return slices.ContainsFunc(p.paths, func(old *path) bool { return slices.Equal(old.present, f.present) && old.Covers(z) })
}

// follow adds the branch through a node, unless it is known.
func (p *problem) follow(ctx context.Context, next *path, n *curve.Node) {
	if ctx.Err() != nil || p.known(next.face, n.Z) {
		return
	}
	if len(p.paths) >= maxPaths {
		p.warn(prose.New("branch.too-many", prose.Count(maxPaths)))
		return
	}
	next.trace(ctx, n)
	p.paths = append(p.paths, next)
	for _, c := range next.locate() {
		i := slices.IndexFunc(p.points, func(old *crossing) bool {
			return (old.Type == Hopf) == (c.Type == Hopf) && slices.Equal(old.path.present, c.path.present) &&
				p.axis.same(old.Value, c.Value, 1e-7) && sameState(old.State, c.State, 1e-4)
		})
		if i < 0 {
			p.points = append(p.points, c)
		} else if c.Type == Pitchfork {
			p.points[i].Type = Pitchfork
		}
	}
	slices.SortStableFunc(p.points, func(a, b *crossing) int { return cmp.Compare(a.Value, b.Value) })
	for _, path := range p.paths {
		path.join(p.points)
	}
}
