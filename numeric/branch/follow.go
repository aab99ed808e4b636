package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/curve"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/orbit"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

const (
	maxCompartments = 200 // each step finds the eigenvalues of a dense matrix
	maxPaths        = 200
)

// problem is a diagram being computed.
type problem struct {
	model      *dsl.Model // without events, and with a parameter for a varied initial value
	varied     int
	axis       axis
	system     *steady.Field
	parameters []float64
	infected   []int
	derived    *symbolic.System
	scales     []float64 // each compartment's largest known equilibrium value
	curvature  func() *kernel.Program
	budget     orbit.Budget

	paths       []*path
	points      []*crossing
	cycles      [][]Cycle
	unstable    [][]Cycle
	cyclePoints []CyclePoint
	reached     []landing
	warnings    []prose.Note
}

// Follow computes the bifurcation diagram as varied, the node of a parameter or of a
// compartment whose initial value is meant, goes from low to high. The error is a
// prose.Note if the model has no such diagram.
func Follow(ctx context.Context, m *dsl.Model, varied *dsl.Expr, low, high float64) (*Diagram, error) {
	core := symbolic.CoreOf(m)
	if m = core.Model; m.Lookup(varied.Name) == nil {
		return nil, core.Notes[0]
	}
	varied = m.Lookup(varied.Name)
	p, err := newProblem(ctx, m, varied, low, high)
	if err != nil {
		return nil, err
	}
	p.warn(core.Notes...)
	d := &Diagram{Model: m, Varied: varied, Low: low, High: high, Least: p.axis.from, Infected: p.infected, Complete: true}
	if err := p.explore(ctx, d); err != nil {
		return nil, err
	}
	p.followCycles(ctx)
	for _, path := range p.paths {
		d.Branches = append(d.Branches, path.branch())
		p.warn(path.looseEnds()...)
	}
	slices.SortStableFunc(d.Branches, func(a, b Branch) int {
		return cmp.Or(len(a.Present)-len(b.Present), slices.Compare(a.Present, b.Present))
	})
	for _, c := range p.points {
		c.Kind, c.R0 = p.kind(c.path.present), math.NaN()
		if r0, err := numeric.R0(ctx, p.modelAt(c.Value)); err == nil {
			c.R0 = r0.Value
		}
		d.Points = append(d.Points, c.Point)
	}
	d.Cycles, d.UnstableCycles, d.CyclePoints, d.Warnings = p.cycles, p.unstable, p.cyclePoints, p.warnings
	return d, ctx.Err()
}

func newProblem(ctx context.Context, m *dsl.Model, varied *dsl.Expr, low, high float64) (*problem, error) {
	p := &problem{model: m.With(), varied: varied.Index, scales: make([]float64, len(m.Compartments))}
	if p.model.Events = nil; varied.Op == dsl.OpCompartment {
		p.varied = len(m.Parameters)
		p.model.Parameters = append(p.model.Parameters,
			dsl.Parameter{Declaration: dsl.Declaration{Name: varied.Name + "(0)"}, Range: dsl.Range{Low: new(big.Rat)}})
		p.model.Compartments[varied.Index].Initial = p.model.Parameter(p.varied)
	}
	least, most := p.model.Parameters[p.varied].Range.Bounds()
	switch {
	case !(high-low > 1e-6*max(math.Abs(low), math.Abs(high))) || math.IsInf(high-low, 0):
		return nil, errors.New("the range must be finite, with its high end above its low end by a millionth at least")
	case low < least || high > most:
		return nil, fmt.Errorf("the range of %s in the model is %g to %g, and %g to %g leaves it", varied, least, most, low, high)
	case len(m.Compartments) > maxCompartments:
		return nil, prose.New("branch.too-large", prose.Count(len(m.Compartments)), prose.Count(maxCompartments))
	case slices.ContainsFunc(m.Rates(), func(rate *dsl.Expr) bool { return rate.Contains(dsl.OpTime) }):
		return nil, prose.New("branch.time")
	case len(m.Events) > 0:
		p.warn(prose.New("branch.events"))
	}
	p.parameters = p.model.Values()
	p.axis = newAxis(low, high, p.parameters[p.varied])
	derived := symbolic.Derive(ctx, p.modelAt(p.axis.short((low+high)/2)))
	p.infected, p.derived = derived.Infected(), derived
	p.system = steady.NewField(p.model, steady.Totals(p.model, derived)...).Compile(p.varied)
	p.curvature = sync.OnceValue(func() *kernel.Program { return compileCurvature(p.model) })
	var missing []string
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpParameter && e.Index != p.varied && math.IsNaN(p.parameters[e.Index]) && !slices.Contains(missing, e.Name) {
			missing = append(missing, e.Name)
		}
	}, p.system.Formulas()...)
	if missing != nil {
		return nil, dsl.ValueError{Task: "a bifurcation diagram", Parameters: slices.Sorted(slices.Values(missing))}
	}
	if len(p.system.ByParameter) == 0 {
		p.warn(prose.New("branch.no-effect", prose.Math(p.model.Parameter(p.varied))))
	}
	return p, nil
}

func (p *problem) evaluate(value float64, state []float64) {
	p.parameters[p.varied] = value
	p.system.Eval(p.parameters, state)
}

func (p *problem) modelAt(value float64) *dsl.Model {
	return steady.WithValue(p.model, p.varied, value)
}

// at is a value of the parameter, for a sentence.
func (p *problem) at(value float64) prose.Part {
	text := strconv.FormatFloat(math.Abs(value), 'g', 6, 64)
	exact, _ := new(big.Rat).SetString(text) // strconv wrote it
	number := &dsl.Expr{Op: dsl.OpNumber, Name: text, Value: exact}
	if value < 0 {
		number = dsl.Neg(number)
	}
	return prose.Math(dsl.Node(dsl.OpEqual, p.model.Parameter(p.varied), number))
}

func (p *problem) warn(notes ...prose.Note) {
	for _, note := range notes {
		if !slices.ContainsFunc(p.warnings, func(old prose.Note) bool { return old.Error() == note.Error() }) {
			p.warnings = append(p.warnings, note)
		}
	}
}

func (p *problem) followCycles(ctx context.Context) {
	p.budget.Left = orbitBudget
	for _, c := range p.points {
		if c.Type != Hopf {
			continue
		}
		if h := c.newCentre(); h != nil {
			if c.Lyapunov, c.Direction = h.lyapunov(); !c.followed {
				p.followFromHopf(ctx, c, h)
			}
		}
	}
	for _, path := range p.paths {
		path.followFromFocus(ctx)
	}
}

func (p *problem) kind(present []int) symbolic.Kind {
	return p.derived.KindOf(func(c int) bool { return slices.Contains(present, c) })
}

// branch is the path as a result, from its lower end.
func (p *path) branch() Branch {
	nodes, joins := slices.Clone(p.Nodes), p.joins
	if nodes[0].U() > nodes[len(nodes)-1].U() {
		slices.Reverse(nodes)
		slices.Reverse(joins[:])
	}
	b := Branch{Kind: p.kind(p.present), Present: p.present}
	for i, verdict := range verdicts(nodes) {
		b.Samples = append(b.Samples, Sample{p.axis.value(nodes[i].U()), p.load(nodes[i].Z), verdict})
	}
	for side, i := range []int{0, len(nodes) - 1} {
		if c := joins[side]; c != nil {
			b.Samples[i].Value, b.Samples[i].State = c.Value, c.State
		}
	}
	return b
}

// verdicts judges each step by the sum of the growth rates at its ends, which are never of opposite signs.
// A rate that is lost in rounding takes the sign that it has nearby.
func verdicts(nodes []*curve.Node) []numeric.Stability {
	signs := make([]float64, len(nodes[0].Tests))
	for _, n := range slices.Backward(nodes) {
		for k, rate := range n.Tests {
			signs[k] = cmp.Or(rate, signs[k])
		}
	}
	result := make([]numeric.Stability, len(nodes))
	for i := range nodes {
		from, to := nodes[max(min(i, len(nodes)-2), 0)], nodes[min(i+1, len(nodes)-1)]
		largest := math.Inf(-1)
		for k := range signs {
			signs[k] = cmp.Or(from.Tests[k]+to.Tests[k], signs[k])
			largest = max(largest, signs[k])
		}
		result[i] = []numeric.Stability{numeric.Stable, numeric.NonHyperbolic, numeric.Unstable}[1+cmp.Compare(largest, 0)]
	}
	return result
}
