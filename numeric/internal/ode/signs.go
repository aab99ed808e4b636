package ode

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl/prose"
)

const (
	// vanishing is the size below which a falling compartment is taken as empty.
	vanishing = Smallest * 1e-4
	// overshoot is the share of a step's change by which a crossing can pass zero.
	overshoot = 1e-12
	// maxNegativeWarnings bounds the warnings, since one negative compartment drags others along.
	maxNegativeWarnings = 3
)

// signs tells a model that makes a compartment negative from a method that does.
type signs struct {
	signed      []bool // the compartment is known to go below zero
	suspects    []int
	state, rate []float64
	warned      int
	vanished    bool
}

func newSigns(n int) signs {
	return signs{signed: make([]bool, n), state: make([]float64, n), rate: make([]float64, n)}
}

func (g *signs) start(s *System, initial []float64) {
	for i, y := range initial {
		g.signed[i] = y < 0 || s.Kind(i) != Amount
	}
	g.warned, g.vanished = 0, false
}

// checkSigns reports whether the step may stand. A compartment that the model
// drives below zero is left there, with a warning. One that only the method's
// error took there is emptied if that is within the tolerance.
func (s *Solver) checkSigns(crossed bool, h float64) bool {
	g, step := &s.signs, &s.step
	g.suspects = g.suspects[:0]
	for i, y := range step.To {
		if y < 0 && !g.signed[i] && (!crossed || -y > overshoot*(step.From[i]+h*math.Abs(s.rate[i]))) {
			g.suspects = append(g.suspects, i)
		}
	}
	if len(g.suspects) > 0 && !s.judgeSuspects() {
		return false
	}
	changed := false
	for i, y := range step.To {
		if y < 0 && !g.signed[i] && !crossed || y != 0 && math.Abs(y) < min(vanishing, math.Abs(step.From[i])) {
			step.prepare()
			step.To[i], changed = 0, true
			s.noteVanished(i)
		}
	}
	if changed {
		s.rates(step.End, step.To, s.endRate)
	}
	return true
}

func (s *Solver) judgeSuspects() bool {
	g, step := &s.signs, &s.step
	driven := s.drivenAt(1, g.suspects)
	for _, i := range g.suspects {
		if slices.Contains(driven, i) || !s.fixed() && -step.To[i] <= s.accuracy.tolerance[i] {
			continue
		}
		if len(s.drivenAt(s.zeroOf(i), []int{i})) > 0 {
			driven = append(driven, i)
		} else if !s.fixed() {
			return false
		}
	}
	for _, i := range g.suspects {
		if slices.Contains(driven, i) {
			s.noteNegative(i, func() prose.Note { return s.drivenNegative(i) })
		} else if s.fixed() {
			s.noteNegative(i, func() prose.Note {
				return prose.New("simulate.fixed-negative", prose.Math(s.name(i)), number(s.time(step.End)))
			})
		}
	}
	return true
}

// drivenAt is those of the compartments that would go on falling if they were
// empty at that fraction of the step.
func (s *Solver) drivenAt(x float64, compartments []int) (driven []int) {
	g, t := &s.signs, s.step.Time(x)
	s.emptiedAt(x, compartments...)
	s.rates(t, g.state, g.rate)
	s.measureNoise(t, g.state, g.rate)
	for _, i := range compartments {
		if g.rate[i] < -math.Abs(s.accuracy.noise[i]) {
			driven = append(driven, i)
		}
	}
	return driven
}

// emptiedAt is the state at a fraction of the step, with those compartments
// at zero and none negative that is not known to be.
func (s *Solver) emptiedAt(x float64, compartments ...int) []float64 {
	g := &s.signs
	s.step.Interpolate(x, g.state)
	for i, y := range g.state {
		if y < 0 && !g.signed[i] {
			g.state[i] = 0
		}
	}
	for _, i := range compartments {
		g.state[i] = 0
	}
	return g.state
}

// zeroOf is the fraction of the step at which a compartment turns negative.
func (s *Solver) zeroOf(i int) float64 {
	s.step.prepare()
	low, high := 0.0, 1.0
	for range 50 {
		if middle := (low + high) / 2; s.step.component(i, middle) < 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}

// undoOvershoot empties the compartments that a switch at zero let slip past it.
func (s *Solver) undoOvershoot() (changed bool) {
	for i, y := range s.step.From {
		if y < 0 && !s.signs.signed[i] {
			s.step.From[i], changed = 0, true
		}
	}
	return changed
}

func (s *Solver) noteNegative(i int, warning func() prose.Note) {
	if s.signs.warned++; s.signs.warned <= maxNegativeWarnings {
		s.Warnings = append(s.Warnings, warning())
	}
	if s.Negative == nil {
		s.Negative = s.Warnings[len(s.Warnings)-1]
	}
	s.signs.signed[i] = true
}

func (s *Solver) noteVanished(i int) {
	if from := math.Abs(s.step.From[i]); !s.signs.vanished && s.system.Kind(i) == Amount && from < Smallest && s.accuracy.peak[i] < 0 && s.options.AbsTol == 0 {
		s.signs.vanished = true
		s.Warnings = append(s.Warnings, prose.New("simulate.vanished", prose.Math(s.name(i)), number(s.time(s.step.End))))
	}
}
