package numeric

import (
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

func (s *solver) reproduction() (*Reproduction, error) {
	var threshold *symbolic.Threshold
	if s.exact != nil {
		var err error
		if threshold, err = s.exact.Threshold(); err != nil {
			return nil, err
		}
	}
	if threshold == nil {
		return s.approximateReproduction()
	}
	k := sparse.FromDense(threshold.K)
	state, err := s.diseaseFree()
	if err != nil || !k.IsFinite() {
		return nil, errors.Join(err, prose.New("r0.notSmooth"))
	}
	perron := sparse.DensePerron(k)
	if threshold.Side == 0 {
		perron.Value = 1
	}
	return &Reproduction{Value: perron.Value, Side: threshold.Side, Infected: threshold.Infected, State: state, Dominant: perron.Vector}, nil
}

// approximateReproduction takes the spectral radius of F V^-1 from sparse F and V.
func (s *solver) approximateReproduction() (*Reproduction, error) {
	const undecided, goodResidual = 1e-12, 1e-9
	split, err := s.system.Split()
	if err != nil {
		return nil, err
	}
	state, err := s.diseaseFree()
	if err != nil {
		return nil, err
	}
	f, v := sparse.Transmission(split, dsl.Point{Parameters: s.model.Values(), State: state})
	factors, err := s.checkedFactors(f, v, split.Infected)
	if err != nil {
		return nil, err
	}
	perron := sparse.Generation(s.ctx, f, factors)
	if perron.Residual > goodResidual {
		s.warn(prose.New("r0.slow", prose.Count(int(max(-math.Log10(perron.Residual), 0)))))
	}
	r := &Reproduction{Value: perron.Value, Infected: split.Infected, State: state, Dominant: perron.Vector}
	if excess := r.Value - 1; math.Abs(excess) > max(undecided, perron.Residual) {
		r.Side = int(math.Copysign(1, excess))
	}
	return r, nil
}

// checkedFactors factors V, after checking the hypotheses of the method.
func (s *solver) checkedFactors(f, v sparse.Matrix, infected []int) (*sparse.Factors, error) {
	const maxWork = 5e10
	name := func(i int) prose.Part { return prose.Math(s.model.Compartment(infected[i])) }
	if !f.IsFinite() || !v.IsFinite() {
		return nil, prose.New("r0.notSmooth")
	}
	if i, j, found := f.Find(func(_ int, entry sparse.Entry) bool { return entry.Value < 0 }); found {
		return nil, prose.New("r0.negativeF", name(j), name(i))
	}
	if i, j, found := v.Find(func(i int, entry sparse.Entry) bool { return entry.Column != i && entry.Value > 0 }); found {
		return nil, prose.New("r0.positiveV", name(j), name(i))
	}
	factors, err := sparse.Factor(v, maxWork)
	if errors.Is(err, sparse.ErrTooDense) {
		return nil, prose.New("r0.tooDense")
	} else if err != nil {
		return nil, prose.New("r0.singular", prose.Math(s.trapped(v, infected)...))
	}
	// A Z-matrix is a non-singular M-matrix exactly when V x = 1 has x > 0.
	stay := factors.Solve(slices.Repeat([]float64{1}, len(v)))
	if i := slices.IndexFunc(stay, func(x float64) bool { return !(x > 0) }); i >= 0 {
		return nil, prose.New("r0.growsAlone", name(i))
	}
	return factors, nil
}

// trapped names a few compartments of a singular block of V.
func (s *solver) trapped(v sparse.Matrix, infected []int) []*dsl.Expr {
	const mostNamed = 6
	var names []*dsl.Expr
	for _, members := range v.Blocks() {
		if _, err := sparse.Factor(v.Principal(members), math.Inf(1)); err != nil {
			for _, i := range members {
				names = append(names, s.model.Compartment(infected[i]))
			}
		}
	}
	return names[:min(len(names), mostNamed)]
}
