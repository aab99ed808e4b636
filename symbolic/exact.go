package symbolic

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// Exact is a model at its own numbers, in exact arithmetic. The numbers go in
// before anything is solved, so a rate of zero needs no special care.
// It is not safe for concurrent use.
type Exact struct {
	system      *system.System
	populations [][]int
	splitErr    error
	notes       []prose.Note
	diseaseFree *diseaseFreeNumbers
}

// Spectrum is the Routh-Hurwitz test of a matrix: its Characteristic polynomial
// (1, a1, ..., an), its Hurwitz determinants, the sign Growth of the largest
// real part of an eigenvalue, and whether that sign is Certain.
type Spectrum = roots.Spectrum

// SteadyState is a non-negative equilibrium, known exactly and given in floats.
type SteadyState struct {
	State  []float64
	Family bool // it stands for a continuum

	exact *Exact
	zero  []int
	point *roots.Point
}

// AtNumbers puts in the model's values. The error says why that cannot be done:
// the model is too large, depends on time, or lacks values.
func (s *System) AtNumbers() (*Exact, error) {
	if s.DependsOnTime() {
		return nil, prose.New("time.dependent")
	}
	if err := MissingValues(s.model); err != nil {
		return nil, err
	}
	if n := len(s.model.Compartments); n > maxExactCompartments {
		return nil, prose.New("size.exact", prose.Count(n)).Because(ErrTooLarge)
	}
	if s.hasLongRates() {
		return nil, prose.New("budget.rates").Because(ErrTooLarge)
	}
	exact, err := s.exactly(algebra.NewNumberSpace(s.ctx, s.model))
	if err != nil {
		return nil, err
	}
	x := &Exact{system: exact, populations: s.Network().Populations}
	x.splitErr = s.reading().err
	if exact.Unpeopled {
		x.notes = append(x.notes, prose.New("totals.unpeopled"))
	}
	if exact.Empty != nil {
		x.notes = append(x.notes, prose.New("totals.empty", prose.Math(x.names(exact.Empty)...)))
	}
	return x, nil
}

// MissingValues names the parameters that have no finite value, and is nil if all have one.
func MissingValues(m *dsl.Model) error {
	var missing []*dsl.Expr
	for i, value := range m.Values() {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			missing = append(missing, m.Parameter(i))
		}
	}
	if missing == nil {
		return nil
	}
	return prose.New("values.missing", prose.Math(missing...)).Because(ErrNoValues)
}

func (x *Exact) names(compartments []int) []*dsl.Expr {
	return lists.Map(compartments, x.system.Model.Compartment)
}

// Notes are the warnings that the calls so far have given rise to.
func (x *Exact) Notes() []prose.Note { return x.notes }

// Conserved lists the totals that never change at these numbers.
func (x *Exact) Conserved() []Conservation { return conservations(x.system) }

// Equilibria lists the non-negative equilibria that exact elimination and real
// root isolation find. Any others lie on the unsolved faces, each given by its
// empty compartments. The error says that the model's dfe line is wrong.
func (x *Exact) Equilibria() (states []SteadyState, unsolved [][]int, err error) {
	diseaseFree := x.solveDiseaseFree()
	if diseaseFree.mistake != nil {
		return nil, nil, diseaseFree.mistake
	}
	states, unsolved = x.solveFaces(x.system.Totals, true)
	return slices.Concat(diseaseFree.states, states), slices.Concat(unsolved, diseaseFree.unsolved), nil
}

func (x *Exact) solveFaces(totals []system.Total, endemic bool) (states []SteadyState, unsolved [][]int) {
	ring := x.system.Space.Ring
	var faces [][]int
	if !ring.Try(mediumWork, func() { faces = x.system.Faces(totals, endemic) }) {
		if endemic {
			return nil, [][]int{{}}
		}
		return nil, [][]int{x.system.Split.Infected}
	}
	// The emptier faces are the cheaper, so they go first.
	limit := ring.Used() + largeWork*3/2
	for _, zero := range slices.Backward(faces) {
		var found []SteadyState
		solved := false
		try := func(in *system.System, work int64) (finished bool) {
			return ring.Try(min(work, limit-ring.Used()), func() {
				if more, all := x.solveFace(in, zero, totals); all || len(more) > len(found) {
					found, solved = more, all
				}
			})
		}
		// The forces of infection are the usual way. Where that is not quick, the head counts may be.
		finished := try(x.system, smallWork)
		if !solved && endemic {
			try(x.system.ByHeadCounts(x.populations), largeWork/2)
		}
		if !solved && !finished {
			try(x.system, largeWork)
		}
		states = append(found, states...)
		if !solved {
			unsolved = append(unsolved, zero)
		}
	}
	slices.Reverse(unsolved)
	// A family is represented once, not again by the ends that it has on smaller faces.
	whole := slices.Clone(states)
	states = slices.DeleteFunc(states, func(s SteadyState) bool {
		return slices.ContainsFunc(whole, func(family SteadyState) bool {
			return family.Family && s.Family && len(family.zero) < len(s.zero) &&
				lists.All(family.zero, func(c int) bool { return slices.Contains(s.zero, c) })
		})
	})
	return states, unsolved
}

func (x *Exact) solveFace(in *system.System, zero []int, totals []system.Total) (states []SteadyState, solved bool) {
	face, solved := in.Solve(zero, totals)
	for _, branch := range face.Branches {
		var points []*roots.Point
		ok := true
		if !branch.IsFamily() {
			points, ok = branch.Points()
		} else if sample := branch.Sample(x.system.Space.Ring, x.system.Space.Sign); sample != nil {
			points = append(points, sample)
		} else {
			ok = false
		}
		solved = solved && ok
		for _, point := range points {
			state := x.steadyState(zero, point)
			state.Family = branch.IsFamily()
			if face.Singular {
				x.notes = append(x.notes, prose.New("equilibria.singular", prose.Math(x.names(zero)...)))
			} else if !slices.ContainsFunc(states, func(other SteadyState) bool { return slices.Equal(other.State, state.State) }) {
				states = append(states, state)
			}
		}
	}
	return states, solved
}

func (x *Exact) steadyState(zero []int, point *roots.Point) SteadyState {
	state := SteadyState{State: make([]float64, len(x.system.Rates)), exact: x, zero: zero, point: point}
	for _, c := range x.system.All(zero...) {
		state.State[c], _ = point.Value(x.system.Space.Var(c)) // a coordinate is defined
	}
	return state
}

// reader reads at the state, or on its face if the state is irrational.
func (s SteadyState) reader() *algebra.Reader {
	sys := s.exact.system
	reader := sys.Reader(s.zero)
	reader.Strict, reader.Reduce = true, nil
	if s.point.IsRational() {
		for _, c := range sys.All(s.zero...) {
			reader.Bind[c], _ = s.point.Restrict(sys.Space.Var(c))
		}
	}
	return reader
}

func (s SteadyState) isRational(matrix [][]poly.Frac) bool {
	return lists.All(slices.Concat(matrix...), func(f poly.Frac) bool { return s.exact.system.Space.IsRational(f) })
}

func (s SteadyState) floats(matrix [][]poly.Frac) [][]float64 {
	return system.Map(matrix, func(f poly.Frac) float64 {
		if value, defined := s.point.Value(f); defined {
			return value
		}
		return math.NaN()
	})
}

// Linearize gives the Jacobian with conserved totals removed, and its test. It
// is false where the rates are not differentiable, or not rational.
func (s SteadyState) Linearize() (jacobian [][]float64, spectrum Spectrum, ok bool) {
	return s.linearize(s.exact.system.All(), s.exact.system.Totals)
}

func (s SteadyState) linearize(compartments []int, totals []system.Total) (jacobian [][]float64, spectrum Spectrum, ok bool) {
	sys := s.exact.system
	sys.Space.Ring.Try(largeWork, func() {
		matrix, defined := sys.Jacobian(s.reader(), compartments)
		if !defined || !s.isRational(matrix) {
			return
		}
		matrix, _ = system.WithoutTotals(matrix, compartments, totals)
		jacobian = s.floats(matrix)
		spectrum, ok = s.point.Spectrum(matrix)
		spectrum.Certain = spectrum.Certain && (!sys.Space.Rounded || spectrum.Growth != 0)
	})
	return jacobian, spectrum, ok
}

// Sign is the sign of a formula in parameters and compartments at the state,
// and whether that is certain.
func (s SteadyState) Sign(e *dsl.Expr) (sign int, certain bool) {
	space := s.exact.system.Space
	space.Ring.Try(mediumWork, func() {
		f, defined := s.reader().Frac(e)
		if defined && !slices.ContainsFunc(f.Vars(), func(v int) bool { return space.Variables[v].Kind != algebra.Compartment }) {
			sign, certain = s.point.Sign(f)
		}
	})
	return sign, certain && !space.Rounded
}

// RouthHurwitz tests a matrix of finite floats, taking them as exact.
func RouthHurwitz(matrix [][]float64) Spectrum {
	space := algebra.NewBareSpace()
	exact := system.Map(matrix, func(entry float64) poly.Frac { return space.Ring.Const(dsl.Decimal(entry)).Frac() })
	spectrum, _ := roots.At(nil).Spectrum(exact) // numbers are always defined
	return spectrum
}
