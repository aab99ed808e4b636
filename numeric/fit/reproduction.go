package fit

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/sweep"
	"github.com/epi-lang/epi/symbolic"
)

// reproduction is R0 at time 0 as a function of the coordinates: by its formula, or else as a sweep finds it.
type reproduction struct {
	*problem
	ctx      context.Context
	formula  *dsl.Expr
	partials []symbolic.Partial
	worker   *sweep.Worker
	lock     sync.Mutex
}

// reproduction is nil if the model has no R0 at u. The formula, which may be nil, is used only if it holds there.
func (p *problem) reproduction(ctx context.Context, formula *dsl.Expr, u []float64) *reproduction {
	const agreement = 1e-6
	start := symbolic.AtStart(p.model.With(p.changes(u)...))
	found, err := numeric.R0(ctx, start)
	if err != nil || found == nil || !(found.Value > 0) {
		return nil
	}
	r := &reproduction{problem: p, ctx: ctx, formula: formula}
	if formula != nil && math.Abs(r.at(u)[0]/found.Value-1) < agreement {
		r.partials = symbolic.Gradients([]*dsl.Expr{formula}, dsl.OpParameter)[0]
		return r
	}
	var inputs []*dsl.Expr
	for _, index := range p.unknown {
		inputs = append(inputs, start.Parameter(index))
	}
	evaluator, err := sweep.Compile(ctx, start, inputs, []*dsl.Expr{{Op: dsl.OpResult, Name: "R0"}}, sweep.Options{})
	if err != nil {
		return nil
	}
	r.formula, r.worker = nil, evaluator.Worker()
	return r
}

func (p *problem) changes(u []float64) (changes []dsl.Assignment) {
	for j, value := range p.natural(u)[:len(p.unknown)] {
		changes = append(changes, rounded(p.model.Parameter(p.unknown[j]), value, -1))
	}
	return changes
}

// at is R0 at each point, and NaN where there is none.
func (r *reproduction) at(points ...[]float64) (values []float64) {
	if r.formula != nil {
		for _, u := range points {
			values = append(values, r.formula.Eval(dsl.Point{Parameters: r.parameters(u)}))
		}
		return values
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	for batch := range slices.Chunk(points, sweep.BlockRows) {
		block := sweep.Block{Rows: len(batch), Inputs: make([][]float64, len(r.unknown))}
		for j := range block.Inputs {
			for _, u := range batch {
				block.Inputs[j] = append(block.Inputs[j], r.coordinates[j].value(u[j]))
			}
		}
		if r.worker.Evaluate(r.ctx, &block) != nil {
			return slices.Repeat([]float64{math.NaN()}, len(points))
		}
		values = append(values, block.Outputs[0][:len(batch)]...)
	}
	return values
}

// logarithm is log R0, with its gradient.
func (r *reproduction) logarithm(u []float64) (float64, []float64) {
	const h = 1e-4
	gradient, points := make([]float64, len(u)), [][]float64{u}
	if r.formula == nil {
		for j := range r.unknown {
			points = append(points, dense.Along(u, dense.Unit(len(u), j), h), dense.Along(u, dense.Unit(len(u), j), -h))
		}
	}
	values := r.at(points...)
	for j := range len(values) / 2 {
		gradient[j] = math.Log(values[1+2*j]/values[2+2*j]) / (2 * h)
	}
	eval := dsl.Point{Parameters: r.parameters(u)}.Evaluator()
	for _, partial := range r.partials {
		if j := slices.Index(r.unknown, partial.Index); j >= 0 {
			gradient[j] = eval(partial.Value) * r.coordinates[j].slope(u[j]) / values[0]
		}
	}
	return math.Log(values[0]), gradient
}

// fixed holds if no estimate moves R0.
func (r *reproduction) fixed(u []float64) bool {
	moved := slices.Clone(u)
	for j, c := range r.coordinates {
		moved[j] = c.guess + 0.1*math.Sqrt(float64(j+2))
	}
	values := r.at(u, moved)
	return math.Abs(values[1]/values[0]-1) < 1e-10
}
