package search

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// feedback tries Krasnoselskii's trick. Saturation counts first as part of the direct effect of the infectious, and
// then, as suits an incidence that may fall, as part of what is fed back.
func (s *Search) feedback() bool {
	if !s.Smooth() {
		return false
	}
	var tried []check.Loop
	for _, saturating := range []bool{true, false} {
		if s.within(2*largeWork, func() bool {
			var a check.Feedback
			for _, incidence := range s.incidences() {
				a.Loops = append(a.Loops, s.loop(incidence, saturating))
			}
			if slices.EqualFunc(a.Loops, tried, func(x, y check.Loop) bool { return slices.EqualFunc(x.Direct, y.Direct, poly.Frac.Equal) }) {
				return false
			}
			tried = a.Loops
			return s.Argue(a) || s.Argue(s.withLags(a))
		}) {
			return true
		}
	}
	return false
}

// withLags gives each loop the sum of the rates at which its newly infected move on.
func (s *Search) withLags(a check.Feedback) check.Feedback {
	open := a.Open(s.Problem)
	a.Lags = s.zeros(len(a.Loops))
	for k, loop := range a.Loops {
		for row, i := range s.Kept() {
			if slices.Contains(s.Infected, i) && !loop.Moves[row].IsZero() {
				a.Lags[k] = a.Lags[k].Sub(open[row][row])
			}
		}
	}
	return a
}

// incidences lists the terms by which the uninfected feed each infected compartment, but once for all that share them.
func (s *Search) incidences() (incidences [][]term) {
	infected := check.FaceOf(s.Infected...)
	for _, i := range s.Infected {
		terms := slices.DeleteFunc(slices.Clone(s.terms[i]), func(t term) bool { return s.compartments(t.shape)&^infected == 0 })
		if len(terms) > 0 && !slices.ContainsFunc(incidences, func(other []term) bool { return !s.coefficient(other, terms[0].shape).IsZero() }) {
			incidences = append(incidences, terms)
		}
	}
	return incidences
}

func (s *Search) loop(incidence []term, saturating bool) (loop check.Loop) {
	at := s.At(s.Whole())
	star := func(f poly.Frac) poly.Frac { value, _ := f.Subs(at); return value } // zero if undefined: the checker has the last word
	share := func(terms []term) poly.Frac {
		sum := s.Int(0)
		for _, t := range incidence {
			sum = sum.Add(s.coefficient(terms, t.shape).Mul(t.shape))
		}
		return sum
	}
	whole := *s.Problem
	whole.Rates = slices.Repeat([]poly.Frac{share(incidence)}, len(s.State))
	gradient := whole.Jacobian(s.Whole(), s.Kept())[0]
	for k, i := range s.Kept() {
		direct := s.Int(0)
		for _, t := range incidence {
			switch below := t.shape.Den(); {
			case !slices.Contains(s.Infected, i):
			case saturating && !below.Subs(s.Outside(0)).IsZero():
				direct = direct.Add(s.Diff(t.value(), i))
			default:
				direct = direct.Add(t.coef.Mul(poly.NewFrac(t.shape.Num().Diff(s.State[i]), below)))
			}
		}
		loop.Moves = append(loop.Moves, star(share(s.terms[i]).Div(share(incidence))))
		loop.Direct, loop.Back = append(loop.Direct, star(direct)), append(loop.Back, gradient[k].Sub(star(direct)))
	}
	return loop
}
