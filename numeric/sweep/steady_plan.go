package sweep

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/symbolic"
)

// maxLaneInfected bounds the size of F and V in lanes, where they are dense.
const maxLaneInfected = 100

// steadyPlan is the routines that find R0 and the equilibria in lanes.
type steadyPlan struct {
	*steadyStates
	prover
	model      *dsl.Model // specialized
	rewrite    func(*dsl.Expr) *dsl.Expr
	system     *symbolic.System
	free       []int          // the inputs that are its parameters
	parameters []kernel.Value // one for each of those

	routines    []*kernel.Routine
	assembly    *kernel.Assembly // nil if every row needs the careful path
	diseaseFree *point
	rivals      []*branch // the other disease-free states that R0 could be taken at
	threshold   *threshold
	endemic     []*branch
	searches    []*search  // in place of those, where there are no formulas
	healthy     resistance // of the disease-free state
}

func (s *steadyStates) derive(ctx context.Context, m *dsl.Model, free []int) *steadyPlan {
	p := &steadyPlan{steadyStates: s, prover: prover{kernel.NewGraph()}, free: free}
	var parameters []int
	for _, i := range free {
		parameters, p.parameters = append(parameters, s.inputs[i].parameter), append(p.parameters, p.Parameter())
	}
	p.model, p.rewrite = specialize(m, parameters)
	p.system = symbolic.Derive(ctx, p.model)
	ready := !s.wants(atThreshold) && !s.wants(atDiseaseFree) || p.planDiseaseFree(ctx)
	if ready && (!s.wants(atEndemic) || p.planEndemic(ctx)) {
		p.assembly = p.Assemble(p.routines...)
	}
	p.system = nil
	return p
}

func (p *steadyPlan) scope(state []kernel.Value) *kernel.Scope {
	return &kernel.Scope{Graph: p.Graph, Parameters: p.parameters, State: state, Strict: true}
}

// jacobian is the derivatives of formulas of the specialized model by some compartments.
func (p *steadyPlan) jacobian(formulas []*dsl.Expr, state []kernel.Value, by []int) matrix {
	return p.matrixAt(symbolic.Gradients(formulas, dsl.OpCompartment), state, by)
}

// matrixAt evaluates the given columns of sparse rows.
func (p *steadyPlan) matrixAt(rows [][]symbolic.Partial, state []kernel.Value, columns []int) matrix {
	scope, m := p.scope(state), make(matrix, len(rows))
	for i, row := range rows {
		m[i] = make([]kernel.Value, len(columns))
		for _, partial := range row {
			if j := slices.Index(columns, partial.Index); j >= 0 {
				m[i][j] = scope.Value(partial.Value)
			}
		}
	}
	return m
}

// reducedJacobian is the Jacobian with the conserved totals removed.
func (p *steadyPlan) reducedJacobian(state []kernel.Value) matrix {
	kept := lists.UpTo(len(state))
	m := p.jacobian(p.model.Rates(), state, kept)
	for _, total := range p.system.Conserved() {
		gone := total.Eliminated
		kept = slices.DeleteFunc(kept, func(i int) bool { return i == gone })
		own, _ := total.Weights[gone].Float64()
		for _, j := range kept {
			weight, _ := total.Weights[j].Float64()
			for _, row := range m {
				row[j] = p.Sub(row[j], p.Scale(weight/own, row[gone]))
			}
		}
	}
	return m.part(kept)
}

// uninfectedJacobian says how the population behaves while there is no disease.
func (p *steadyPlan) uninfectedJacobian(state []kernel.Value) matrix {
	all := lists.UpTo(len(state))
	m := p.jacobian(p.model.Rates(), state, all)
	return m.part(slices.DeleteFunc(all, p.isInfected))
}

func (p *steadyPlan) isInfected(compartment int) bool {
	return slices.Contains(p.model.Infected, compartment)
}

// anyDiseaseFree is a state in which the uninfected compartments are unknown.
func (p *steadyPlan) anyDiseaseFree() (state, unknowns []kernel.Value) {
	state = make([]kernel.Value, len(p.model.Compartments))
	for i := range state {
		if !p.isInfected(i) {
			state[i] = p.Variable()
			unknowns = append(unknowns, state[i])
		}
	}
	return state, unknowns
}

// planDiseaseFree reports whether lanes can find the state where R0 is taken.
func (p *steadyPlan) planDiseaseFree(ctx context.Context) bool {
	if p.split == nil || len(p.split.Infected) > maxLaneInfected {
		return false
	}
	var state []*dsl.Expr
	judged := p.wants(atDiseaseFree, stability, eigenvalue)
	if derived, err := p.system.NextGeneration(); err == nil && derived.State != nil {
		state = derived.State
	} else if state = p.unchangingDiseaseFree(ctx); state == nil || judged && p.system.NoFormulas() != nil {
		return false
	}
	p.diseaseFree = p.newPoint(p.scope(nil).Values(state), atDiseaseFree)
	if judged {
		p.diseaseFree.test = p.newTest(p.reducedJacobian(p.diseaseFree.state), p.wants(atDiseaseFree, eigenvalue))
	}
	if p.wants(atThreshold) {
		p.threshold = p.newThreshold(p.diseaseFree.state)
	}
	return p.model.DiseaseFree != nil || p.unchanging() || p.planRivals()
}

// unchanging reports whether the inputs have no effect while there is no disease.
func (p *steadyPlan) unchanging() bool {
	state, _ := p.anyDiseaseFree()
	formulas := p.model.Rates()
	for _, c := range p.model.Compartments {
		formulas = append(formulas, c.Initial)
	}
	for _, a := range p.model.DiseaseFree {
		formulas = append(formulas, a.Value)
	}
	return !p.Reads(p.scope(state).Values(formulas), p.parameters)
}

// unchangingDiseaseFree is that state in numbers if no input moves it, and else nil.
func (p *steadyPlan) unchangingDiseaseFree(ctx context.Context) (state []*dsl.Expr) {
	if !p.unchanging() {
		return nil
	}
	found, err := numeric.R0(ctx, symbolic.AtTypical(p.model))
	if err != nil {
		return nil
	}
	for _, x := range found.State {
		state = append(state, decimal(x))
	}
	return state
}

// planRivals prepares to check, row by row, that the state is the one that
// attracts while there is no disease. Linear equations have no other.
func (p *steadyPlan) planRivals() bool {
	state, unknowns := p.anyDiseaseFree()
	if !p.Reads(slices.Concat(p.uninfectedJacobian(state)...), unknowns) {
		return true
	}
	forms, complete := p.system.ClosedForms()
	if !complete {
		return false
	}
	p.diseaseFree.attraction = p.newTest(p.uninfectedJacobian(p.diseaseFree.state), false)
	p.rivals, complete = p.newBranches(forms[1:], symbolic.DiseaseFree, atDiseaseFree)
	for _, rival := range p.rivals {
		rival.attraction = p.newTest(p.uninfectedJacobian(rival.state), false)
	}
	return complete
}

// planEndemic reports whether lanes can find the endemic states.
func (p *steadyPlan) planEndemic(ctx context.Context) bool {
	forms, complete := p.system.ClosedForms()
	if complete {
		p.endemic, complete = p.newBranches(forms, symbolic.Endemic, atEndemic)
	}
	// Stability is judged even if no column asks: where formulas miss a
	// continuum of equilibria, a zero eigenvalue gives it away.
	judge := func(at *point) { at.test = p.newTest(p.reducedJacobian(at.state), p.wants(atEndemic, eigenvalue)) }
	for _, b := range p.endemic {
		judge(b.point)
	}
	if complete {
		return true
	}
	return p.planSearches(ctx, judge)
}
