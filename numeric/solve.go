package numeric

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/numeric/internal/steady"
	"github.com/epi-lang/epi/symbolic"
)

// Solve finds R0 and the equilibria at the model's numbers, without formulas.
// A part that has no answer is left out with a warning; the error is for a
// wrong dfe line, a cancelled context, or ErrDisagreement.
func Solve(ctx context.Context, m *dsl.Model) (*Numbers, error) {
	return solve(ctx, m, true)
}

func solve(ctx context.Context, m *dsl.Model, withEquilibria bool) (*Numbers, error) {
	if m.IsPeriodic() {
		return newSolver(ctx, m).periodicNumbers()
	}
	core := embed(m)
	if m.FrozenAt != nil || periodic.NeedsFreezing(core.Model) {
		return solveFrozen(ctx, m, withEquilibria)
	}
	numbers, err := newSolver(ctx, core.Model).numbers(withEquilibria)
	if err == nil {
		core.numbers(numbers)
	}
	return numbers, err
}

// R0 finds the basic reproduction number of a model of any size. If there is
// none, the error is a prose.Note that says why. With a period line it is the
// periodic one; else rates that change with time are frozen, at FrozenAt or at 0.
func R0(ctx context.Context, m *dsl.Model) (*Reproduction, error) {
	numbers, err := solve(ctx, m, false)
	if err != nil {
		return nil, err
	}
	return numbers.R0, numbers.NoR0
}

// solver works exactly where it can, and in floating point where it cannot.
type solver struct {
	ctx         context.Context
	model       *dsl.Model
	system      *symbolic.System
	exact       *symbolic.Exact // nil if out of reach
	noExact     error           // why
	field       *steady.Field
	seasons     *periodic.System // nil without a period line
	diseaseFree func() ([]float64, error)
	result      Numbers
}

func newSolver(ctx context.Context, m *dsl.Model) *solver {
	s := &solver{ctx: ctx, model: m, system: symbolic.Derive(ctx, m), field: steady.NewField(m)}
	s.diseaseFree = sync.OnceValues(s.findDiseaseFree)
	return s
}

func (s *solver) warn(reason error) { s.result.warn(reason) }

func (n *Numbers) warn(reason error) {
	if note, ok := errors.AsType[prose.Note](reason); ok {
		n.Warnings = prose.Added(n.Warnings, note)
	}
}

func (s *solver) numbers(withEquilibria bool) (*Numbers, error) {
	if len(s.model.Events) > 0 {
		s.warn(prose.New("events.ignored"))
		s.result.Warnings = append(s.result.Warnings, periodic.Notes(s.model)...)
	}
	s.result.Infected = s.system.Infected()
	s.result.Warnings = append(s.result.Warnings, s.system.Doubts()...)
	s.exact, s.noExact = s.system.AtNumbers()
	if s.warn(s.noExact); s.noExact != nil && !errors.Is(s.noExact, symbolic.ErrTooLarge) && !errors.Is(s.noExact, symbolic.ErrBudget) {
		s.result.NoR0 = s.noExact
		return &s.result, s.ctx.Err()
	}
	s.result.R0, s.result.NoR0 = s.reproduction()
	var wrong symbolic.WrongDiseaseFreeLine
	if errors.As(s.result.NoR0, &wrong) {
		return nil, s.wrongLine(wrong.Compartment)
	}
	s.warn(s.result.NoR0)
	if withEquilibria {
		s.equilibria()
		if err := s.confirmAtRest(); err != nil {
			return nil, err
		}
	}
	if s.exact != nil {
		for _, note := range s.exact.Notes() {
			s.warn(note)
		}
	}
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	return &s.result, nil
}

func (s *solver) declaredState() []float64 {
	return s.field.Values(steady.DiseaseFreeStart(s.model, s.system), nil)
}

func (s *solver) wrongLine(c int) error {
	state, name := s.declaredState(), s.model.Compartments[c].Name
	cause := fmt.Sprintf("d%s/dt is %.6g there, not 0", name, s.field.Rates(state)[c])
	if state[c] < 0 || state[c] > 0 && slices.Contains(s.system.Infected(), c) {
		cause = fmt.Sprintf("%s is %.6g there", name, state[c])
	}
	return dsl.Diagnostics{{
		File: s.model.File, Span: s.model.DiseaseFree[0].Span, Code: "E216",
		Message: "the dfe line is no disease-free equilibrium: " + cause,
		Notes:   []string{"compartments that the line does not name are 0; without the line, epi finds the state itself"},
	}}
}

// findDiseaseFree gives the state where R0 is taken.
func (s *solver) findDiseaseFree() ([]float64, error) {
	const atRest, maxWork = 1e-12, 2e10
	if s.exact != nil {
		if state, err := s.exact.DiseaseFree(); err != nil {
			return nil, err
		} else if state != nil {
			return state.State, nil
		}
	}
	infected := s.system.Infected()
	if s.model.DiseaseFree != nil {
		state := s.declaredState()
		wrong := s.field.Restless(state, atRest)
		for _, c := range infected {
			if state[c] != 0 {
				wrong = c
			}
		}
		if wrong >= 0 {
			return nil, symbolic.WrongDiseaseFreeLine{Compartment: wrong}
		}
		return state, nil
	}
	start, uninfected := s.field.Values(s.system.DiseaseFreeStart(), nil), lists.Except(len(s.model.Compartments), infected)
	if slices.Max(start) == 0 {
		for _, c := range uninfected {
			start[c] = 1
		}
	}
	rates := s.field.Rates(start)
	for _, c := range infected {
		if rates[c] != 0 {
			return nil, prose.New("dfe.leak", prose.Math(s.model.Compartment(c)), prose.Text(fmt.Sprintf("%.6g", rates[c])))
		}
	}
	if state := s.field.Follow(s.ctx, start, uninfected, maxWork); state != nil {
		return state, nil
	}
	return nil, prose.New("dfe.notFound")
}
