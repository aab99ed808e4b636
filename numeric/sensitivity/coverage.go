package sensitivity

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/internal/dense"
	"github.com/epi-lang/epi/numeric/internal/sparse"
	"github.com/epi-lang/epi/symbolic"
)

// Coverage is the share of the hosts' new infections that must be prevented to bring R0 to 1.
// It is 1 - 1/T, where T is their type-reproduction number (Roberts and Heesterbeek, 2003).
type Coverage struct {
	R0    float64
	Share float64     // 0 if R0 is at most 1, and NaN if the infection persists without the hosts
	Hosts []*dsl.Expr // the compartments that those infections enter
	Power int         // T is this power of R0; 0 if it is none
}

// maxCoverageInfected bounds the next-generation matrix that is written out.
const maxCoverageInfected = 1000

// CriticalCoverage works at the model's own numbers. The error is a prose.Note if there is no such coverage.
func CriticalCoverage(ctx context.Context, m *dsl.Model) (*Coverage, error) {
	m = symbolic.CoreOf(m).AtItsValues().Model
	system := symbolic.Derive(ctx, m)
	split, err := system.Split()
	if err != nil || m.IsPeriodic() || system.DependsOnTime() || symbolic.MissingValues(m) != nil || len(split.Infected) > maxCoverageInfected {
		return nil, prose.New("coverage.none")
	}
	r0, err := numeric.R0(ctx, m)
	if err != nil {
		return nil, err
	}
	c, hosts := &Coverage{R0: r0.Value}, system.Hosts()
	var ofHosts, others []int
	for row, i := range split.Infected {
		switch {
		case split.NewInfections[row].IsInt(0):
		case slices.Contains(hosts, i):
			ofHosts, c.Hosts = append(ofHosts, row), append(c.Hosts, m.Compartment(i))
		default:
			others = append(others, row)
		}
	}
	if ofHosts == nil {
		return nil, prose.New("coverage.none")
	}
	c.Power = 1
	typed := r0.Value
	if others != nil {
		f, v := sparse.Transmission(split, dsl.Point{Parameters: m.Values(), State: r0.State})
		var transposed mat.Dense
		if transposed.Solve(v.Dense().T(), f.Dense().T()) != nil {
			return nil, prose.New("coverage.none")
		}
		typed, c.Power = typeNumber(transposed.T(), ofHosts, others)
	}
	if c.Share = 1 - 1/typed; r0.Side <= 0 {
		c.Share = 0
	}
	return c, nil
}

// typeNumber is the spectral radius of K_hh + K_ho (I - K_oo)^-1 K_oh, and NaN if that of K_oo is not below 1.
func typeNumber(k mat.Matrix, hosts, others []int) (number float64, power int) {
	block := func(rows, columns []int) *mat.Dense {
		b := mat.NewDense(len(rows), len(columns), nil)
		b.Apply(func(i, j int, _ float64) float64 { return k.At(rows[i], columns[j]) }, b)
		return b
	}
	direct, rest := block(hosts, hosts), block(others, others)
	if mat.Norm(direct, 1)+mat.Norm(rest, 1) <= 1e-13*mat.Norm(k, 1) {
		power = 2
	}
	if dense.Radius(dense.Spectrum(rest)) >= 1 {
		return math.NaN(), 0
	}
	var round, cycle mat.Dense
	rest.Scale(-1, rest)
	for i := range others {
		rest.Set(i, i, 1+rest.At(i, i))
	}
	if round.Solve(rest, block(others, hosts)) != nil {
		return math.NaN(), 0
	}
	cycle.Mul(block(hosts, others), &round)
	cycle.Add(&cycle, direct)
	return dense.Radius(dense.Spectrum(&cycle)), power
}
