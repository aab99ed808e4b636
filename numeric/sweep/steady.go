package sweep

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/lanes"
	"github.com/epi-lang/epi/symbolic"
)

// maxEdges is how many of a row's inputs may be on the edges of their ranges
// for that case to get a derivation of its own.
const maxEdges = 3

// steadyStates is the stage that finds R0 and the equilibria.
type steadyStates struct {
	*Evaluator
	model     *dsl.Model      // with its tallies held still
	split     *symbolic.Split // of the model in general, as in an analysis; nil if it has none
	searching bool            // the sweep warns that endemic states may be missed

	mutex sync.Mutex
	plans map[edges]*steadyPlan
}

// edges lists the inputs that are on an edge: 1 + twice the input's place, plus
// 1 at the upper edge. General formulas can break down there, at a rate of 0.
type edges [maxEdges]int

var steadily = &planner{plan: planAnalysis}

func planSteadyStates(ctx context.Context, e *Evaluator) error {
	held, err := e.holdTallies()
	if err != nil {
		return err
	}
	general := symbolic.Derive(ctx, held)
	if general.DependsOnTime() {
		return prose.New("sweep.time")
	}
	formulas := held.Rates()
	for _, c := range e.model.Compartments {
		formulas = append(formulas, c.Initial)
	}
	for _, a := range e.model.DiseaseFree {
		formulas = append(formulas, a.Value)
	}
	if err := e.requireValues(formulas...); err != nil {
		return err
	}
	split, err := general.Split()
	if err != nil && (e.wants(atThreshold) || general.Infected() == nil) {
		return err
	}
	e.model.Infected, held.Infected = general.Infected(), general.Infected()
	s := &steadyStates{Evaluator: e, model: held, split: split, plans: map[edges]*steadyPlan{}}
	plan, err := s.plan(ctx, edges{})
	if err != nil {
		return err
	}
	if len(e.model.Events) > 0 {
		e.warnings = append(e.warnings, prose.New("sweep.events"))
	}
	if plan.assembly == nil {
		e.warnings = append(e.warnings, prose.New("sweep.slow"))
	}
	if s.searching = plan.searches != nil || plan.assembly == nil && e.wants(atEndemic); s.searching {
		e.warnings = append(e.warnings, prose.New("sweep.search"))
	}
	e.stages = append(e.stages, s.start)
	return nil
}

// holdTallies is the model with its tallies at rest, which leaves the others' equilibria as they are without them.
func (e *Evaluator) holdTallies() (*dsl.Model, error) {
	core, held := symbolic.CoreOf(e.model), e.model.With()
	for _, c := range core.Tallies {
		held.Compartments[c].Rate, held.Compartments[c].HasEquation = dsl.Int(0), true
	}
	for i, flow := range held.Flows {
		if slices.Contains(core.Tallies, flow.To) {
			held.Flows[i].To = dsl.Outside
		}
	}
	held.Flows = slices.DeleteFunc(held.Flows, func(f dsl.Flow) bool {
		return f.From == dsl.Outside && f.To == dsl.Outside || slices.Contains(core.Tallies, f.From)
	})
	var err error
	for _, q := range e.quantities {
		dsl.Walk(func(node *dsl.Expr) {
			if q.source == atEndemic && node.Op == dsl.OpCompartment && slices.Contains(core.Tallies, node.Index) {
				err = fmt.Errorf("%s has no value: %s only keeps count, and never comes to rest", q.name, node.Name)
			}
		}, q.subject)
	}
	e.warnings = append(e.warnings, core.Notes...)
	return held, err
}

// plan is the derivation for rows with those edges, made when first needed.
func (s *steadyStates) plan(ctx context.Context, on edges) (*steadyPlan, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.plans[on] != nil {
		return s.plans[on], nil
	}
	m, free := s.model, lists.UpTo(len(s.inputs))
	for _, edge := range on {
		if edge > 0 {
			in := s.inputs[(edge-1)/2]
			m = m.With(dsl.Assignment{Target: m.Parameter(in.parameter), Value: decimal([]float64{in.high, in.low}[edge%2])})
			free = slices.DeleteFunc(free, func(i int) bool { return i == (edge-1)/2 })
		}
	}
	plan := s.derive(ctx, m, free)
	if ctx.Err() == nil {
		s.plans[on] = plan
	}
	return plan, ctx.Err()
}

// edgesOf is false for a row with too many.
func (s *steadyStates) edgesOf(b *batch, row int) (on edges, few bool) {
	count := 0
	for i := range s.inputs {
		if x, in := b.Inputs[i][row], &s.inputs[i]; x == in.low || x == in.high {
			if count == maxEdges {
				return on, false
			}
			if on[count] = 2*i + 1; x != in.low {
				on[count]++
			}
			count++
		}
	}
	return on, true
}

func (s *steadyStates) start() func(context.Context, *batch) error {
	workers := map[edges]*steadyWorker{}
	return func(ctx context.Context, b *batch) (err error) {
		var w *steadyWorker
		var last edges
		for row := 0; row < b.Rows && err == nil; row++ {
			on, few := s.edgesOf(b, row)
			if !b.admitted[row] {
				continue
			}
			if !few {
				err = s.solveCarefully(ctx, b, row)
				continue
			}
			if w == nil || on != last {
				if w, last = workers[on], on; w == nil {
					plan, err := s.plan(ctx, on)
					if err != nil {
						return err
					}
					w = newSteadyWorker(plan)
					workers[on] = w
				}
			}
			if w.rows = append(w.rows, row); len(w.rows) == lanes.Width {
				err = w.flush(ctx, b)
			}
		}
		for _, w := range workers {
			if err == nil {
				err = w.flush(ctx, b)
			}
			w.rows = w.rows[:0]
		}
		return err
	}
}
