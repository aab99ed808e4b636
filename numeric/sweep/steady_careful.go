package sweep

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// solveCarefully sets a row's R0 and equilibria as an analysis finds them. Its
// error is the context's.
func (s *steadyStates) solveCarefully(ctx context.Context, b *batch, row int) error {
	b.Careful++
	m := s.withInputs(b, row)
	numbers, err := &numeric.Numbers{}, error(nil)
	if s.wants(atEndemic) || s.wants(atDiseaseFree, stability, eigenvalue) {
		numbers, err = numeric.Solve(ctx, m)
	} else {
		numbers.R0, numbers.NoR0 = numeric.R0(ctx, m)
	}
	for i, q := range s.quantities {
		if q.source == elsewhere {
			continue
		}
		value, failure := math.NaN(), err
		if err == nil {
			value, failure = s.measure(q, m, numbers)
		}
		b.quantities[i][row] = value
		if warning, mild := errors.AsType[caveat](failure); mild {
			b.warn(row, warning.Note)
		} else {
			b.fail(row, failure)
		}
	}
	return ctx.Err()
}

func (s *steadyStates) measure(q quantity, m *dsl.Model, numbers *numeric.Numbers) (float64, error) {
	switch q.source {
	case atThreshold:
		if numbers.R0 == nil {
			return math.NaN(), numbers.NoR0
		}
		return numbers.R0.Value, nil
	case atDiseaseFree:
		at, err := diseaseFreeOf(numbers)
		if err != nil {
			return math.NaN(), err
		}
		return measureAt(q, m, at)
	}
	var found tally
	var at numeric.Equilibrium
	var doubt error
	if numbers.Searched && !s.searching {
		doubt = prose.New("sweep.search")
	}
	for _, e := range numbers.Equilibria {
		burden := 0.0
		for _, i := range m.Infected {
			burden += e.State[i]
		}
		if e.Kind == symbolic.Endemic && found.add(e.Stability == numeric.Stable, burden) {
			at = e
		}
		if e.Kind == symbolic.Endemic && e.Family {
			doubt = prose.New("sweep.continuum")
		}
	}
	switch {
	case found.count == 0 && numbers.Searched && numbers.R0 != nil && numbers.R0.Value > 1 &&
		!slices.ContainsFunc(numbers.Equilibria, func(e numeric.Equilibrium) bool { return e.Family }):
		return math.NaN(), caveat{prose.New("search.missed")}
	case q.measure == count:
		return float64(found.count), doubt
	case found.count == 0:
		return math.NaN(), nil
	}
	value, err := measureAt(q, m, at)
	if err == nil {
		err = doubt
	}
	return value, err
}

// diseaseFreeOf is the equilibrium where R0 is taken.
func diseaseFreeOf(numbers *numeric.Numbers) (numeric.Equilibrium, error) {
	i := slices.IndexFunc(numbers.Equilibria, func(e numeric.Equilibrium) bool {
		if numbers.R0 == nil {
			return e.Kind == symbolic.DiseaseFree
		}
		return slices.Compare(e.State, numbers.R0.State) == 0 // a tally may be NaN
	})
	switch {
	case i >= 0:
		return numbers.Equilibria[i], nil
	case numbers.R0 != nil:
		return numeric.Equilibrium{State: numbers.R0.State}, nil
	}
	return numeric.Equilibrium{}, numbers.NoR0
}

func measureAt(q quantity, m *dsl.Model, at numeric.Equilibrium) (float64, error) {
	switch {
	case q.measure == level:
		return q.subject.Eval(dsl.Point{Parameters: m.Values(), State: at.State}), nil
	case q.measure == eigenvalue && len(at.Eigenvalues) > 0:
		if growth := real(at.Eigenvalues[0]); (at.Stability != numeric.Stable || growth < 0) && (at.Stability != numeric.Unstable || growth > 0) {
			return growth, nil
		}
		return math.NaN(), caveat{prose.New("search.no-sign", prose.Text(q.name))}
	case q.measure == eigenvalue || at.Stability == "" || at.Stability == numeric.Undetermined:
		return math.NaN(), prose.New("sweep.no-spectrum", prose.Text(q.name))
	case at.Stability == numeric.Stable:
		return 1, nil
	}
	return 0, nil
}
