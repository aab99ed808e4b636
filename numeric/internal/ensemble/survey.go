package ensemble

import "github.com/epi-lang/epi/numeric/internal/kernel"

// survey encloses the state over a step, as ode.Step does. It gives the step's
// coarseness, and whether every subject of a switch keeps to its band.
func (s *stepper) survey(tried trial) (coarseness, inside kernel.Value) {
	g, y, box := s.g, tried.y, map[kernel.Value]kernel.Bounds{s.t: {Low: s.t, High: tried.end}}
	for i, from := range s.y[:len(s.Rates)] {
		change, curvature := g.Sub(y[i], from), tried.curvature[i]
		bulge := g.Select(g.Less(g.Abs(change), curvature), g.Scale(1./8, curvature), kernel.Zero)
		box[from] = kernel.Bounds{Low: g.Sub(g.Min(from, y[i]), bulge), High: g.Add(g.Max(from, y[i]), bulge)}
	}
	scope := s.scope(s.t, s.y)
	inside = kernel.One
	for i, b := range scope.Enclose(s.Subjects(), box) {
		inside = g.Mul(inside, g.Mul(g.LessEqual(s.low[i], b.Low), g.LessEqual(b.High, s.high[i])))
	}
	return s.Coarseness(g, scope.Enclose(s.Features(), box)), inside
}
