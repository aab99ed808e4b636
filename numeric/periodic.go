package numeric

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/periodic"
	"github.com/epi-lang/epi/symbolic"
)

// Periodic is what holds for a model with a period line, at its numbers. All of it is computed in floating point.
type Periodic struct {
	Period      float64
	Averaged    float64 // the spectral radius of mean(F) mean(V)^-1 along the disease-free solution; NaN if there is none
	DiseaseFree PeriodicSolution

	// Only Analyze gives the rest.
	Searched bool
	Endemic  []PeriodicSolution // those with the model's period that a search found
	LongRun  *LongRun           // nil if R0 < 1 and no endemic solution was found, or if the simulation failed
}

// PeriodicSolution is a solution that repeats, with its Floquet multipliers.
type PeriodicSolution = periodic.Solution

// FloquetSpectrum is the multipliers of some compartments.
type FloquetSpectrum = periodic.Spectrum

// PeriodicFormula is the periodic R0 of a model with one infected compartment, as a formula.
type PeriodicFormula = periodic.Formula

// LongRun is where the solution from the initial state goes.
type LongRun = periodic.LongRun

// periodicTolerance gives R0 to about eight digits.
const periodicTolerance = 1e-9

func (s *solver) periodicNumbers() (*Numbers, error) {
	n := &s.result
	n.Infected = s.system.Infected()
	var t *periodic.Threshold
	values := s.model.Values()
	if s.seasons, n.NoR0 = periodic.New(s.model, s.system, periodicTolerance); n.NoR0 == nil {
		n.Warnings = slices.Clone(s.seasons.Notes)
		if n.NoR0 = symbolic.MissingValues(s.model); n.NoR0 == nil {
			t, n.NoR0 = s.seasons.Threshold(s.ctx, values)
		}
	}
	if n.NoR0 == nil {
		n.Periodic = &Periodic{Period: s.seasons.Period(values), Averaged: t.Averaged}
		n.Periodic.DiseaseFree, n.NoR0 = s.seasons.DiseaseFree(s.ctx, values, t)
	}
	if _, wrong := errors.AsType[dsl.Diagnostics](n.NoR0); wrong || s.ctx.Err() != nil {
		return nil, cmp.Or(s.ctx.Err(), n.NoR0)
	}
	if s.warn(n.NoR0); n.NoR0 != nil {
		n.Periodic = nil
		return n, nil
	}
	n.R0 = &Reproduction{Value: t.R0, Side: t.Side(), Infected: n.Infected, State: t.State}
	return n, nil
}

func analyzePeriodic(ctx context.Context, m *dsl.Model, whole bool) (*Analysis, error) {
	s := newSolver(ctx, m)
	numbers, err := s.periodicNumbers()
	if err != nil {
		return nil, err
	}
	a := &Analysis{Model: m, Numbers: *numbers, Equations: s.system.Equations()}
	if whole {
		a.Jacobian = s.system.Jacobian()
	}
	if s.seasons == nil {
		return a, nil
	}
	if a.Split, a.PeriodicFormula = s.seasons.Split, s.seasons.Formula(ctx); whole && a.R0 != nil {
		s.periodicEndemic(a)
	}
	return a, ctx.Err()
}

// periodicEndemic searches from the equilibria of the averaged model, and from the initial state.
func (s *solver) periodicEndemic(a *Analysis) {
	const periods, largest = 500, 60
	p, values := a.Periodic, s.model.Values()
	if n := len(s.model.Compartments); n > largest {
		a.warn(prose.New("periodic.endemic-too-large", prose.Count(n), prose.Count(largest)))
		return
	}
	p.Searched = true
	var seeds [][]float64
	if averaged, err := Solve(s.ctx, s.seasons.Averaged(s.ctx, values)); err == nil {
		for _, e := range averaged.Equilibria {
			if e.Kind == symbolic.Endemic {
				seeds = append(seeds, e.State)
			}
		}
	}
	if seeds == nil && a.R0.Side > 0 {
		seeds = append(seeds, s.seasons.Seeded(a.R0.State))
	}
	if p.Endemic = s.seasons.Endemic(s.ctx, values, seeds); p.Endemic == nil && a.R0.Side <= 0 {
		return
	}
	attractor, err := s.seasons.Settle(s.ctx, values, s.seasons.Seeded(s.model.InitialState()), periods)
	if a.warn(err); err != nil {
		return
	}
	p.LongRun = &attractor.LongRun
	if found := attractor.Solution; found != nil && found.Turns == 1 && !slices.ContainsFunc(p.Endemic, found.Same) {
		p.Endemic = append(p.Endemic, *found)
	}
}

// solveFrozen is about the rates frozen at one time. Unless the model names that time, it gives R0 alone.
func solveFrozen(ctx context.Context, m *dsl.Model, withEquilibria bool) (*Numbers, error) {
	n, err := solve(ctx, periodic.Frozen(m), withEquilibria && m.FrozenAt != nil)
	if err == nil {
		n.markFrozen(ctx, m)
	}
	return n, err
}

func (n *Numbers) markFrozen(ctx context.Context, m *dsl.Model) {
	n.FrozenAt = periodic.FrozenTime(m)
	later := n.Warnings
	if n.R0 == nil && hasSplit(ctx, m) && !hasSplit(ctx, periodic.Frozen(m)) {
		// What was said of a model without infection would mislead.
		none := prose.New("frozen.none", prose.Math(dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpTime), n.FrozenAt)))
		n.NoR0, later = none, []prose.Note{none}
	}
	n.Warnings = prose.Added(periodic.Notes(m), later...)
}

func hasSplit(ctx context.Context, m *dsl.Model) bool {
	_, err := symbolic.Derive(ctx, m).Split()
	return err == nil
}

func analyzeFrozen(ctx context.Context, m *dsl.Model, whole bool) (*Analysis, error) {
	a, err := analyze(ctx, periodic.Frozen(m), whole && m.FrozenAt != nil)
	if err != nil {
		return nil, err
	}
	system := symbolic.Derive(ctx, m)
	if a.Model, a.Equations = m, system.Equations(); whole {
		a.Jacobian = system.Jacobian()
	}
	if m.FrozenAt == nil {
		a.Conserved = nil // a rate that is 0 at the start may not stay so
	}
	a.markFrozen(ctx, m)
	return a, ctx.Err()
}

// CheckPeriod is nil unless the model has a period line and does not repeat with that period, at its numbers.
func CheckPeriod(m *dsl.Model) error {
	if m.Period == nil {
		return nil
	}
	return periodic.NewCheck(m).Declared(m.Values())
}
