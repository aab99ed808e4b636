package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// source is where a quantity is measured.
type source uint8

const (
	atThreshold source = iota
	atDiseaseFree
	atEndemic
	alongTrajectory
)

// measure is what is measured there.
type measure uint8

const (
	reproduction measure = iota
	level                // of the subject: at the equilibrium, or at the end
	stability
	eigenvalue
	count
	peak
	peakTime
	infections
)

// quantity is a result that columns can name.
type quantity struct {
	name    string
	source  source
	measure measure
	subject *dsl.Expr // a compartment or a let
}

var wholeNames = map[string]quantity{
	"R0":                    {source: atThreshold, measure: reproduction},
	"ngm.R0":                {source: atThreshold, measure: reproduction},
	"dfe.stable":            {source: atDiseaseFree, measure: stability},
	"dfe.eigenvalue":        {source: atDiseaseFree, measure: eigenvalue},
	"endemic.count":         {source: atEndemic, measure: count},
	"endemic.stable":        {source: atEndemic, measure: stability},
	"endemic.eigenvalue":    {source: atEndemic, measure: eigenvalue},
	"cumulative.infections": {source: alongTrajectory, measure: infections},
}

var prefixes = map[string]quantity{
	"dfe":      {source: atDiseaseFree, measure: level},
	"endemic":  {source: atEndemic, measure: level},
	"final":    {source: alongTrajectory, measure: level},
	"peak":     {source: alongTrajectory, measure: peak},
	"peaktime": {source: alongTrajectory, measure: peakTime},
}

const knownResults = "R0, dfe.X, dfe.stable, dfe.eigenvalue, endemic.count, endemic.X, endemic.stable, " +
	"endemic.eigenvalue, final.X, peak.X, peaktime.X and cumulative.infections"

// addQuantity is the place of the named result, which is added if it is new.
func (e *Evaluator) addQuantity(name string, options Options) (int, error) {
	if i := slices.IndexFunc(e.quantities, func(q quantity) bool { return q.name == name }); i >= 0 {
		return i, nil
	}
	q, known := wholeNames[name]
	if !known {
		prefix, subject, _ := strings.Cut(name, ".")
		if q, known = prefixes[prefix]; !known {
			return 0, fmt.Errorf("there is no result %s; there are %s", name, knownResults)
		}
		if q.subject = cmp.Or(e.model.Lookup(subject), e.model.Total(subject)); q.subject == nil {
			return 0, fmt.Errorf("the model has no compartment or let named %s", subject)
		}
	}
	if q.source == alongTrajectory && options.Until == 0 {
		return 0, dsl.OptionErrorf("%s needs a simulation: say how long with {until}", name)
	}
	q.name = name
	e.quantities = append(e.quantities, q)
	return len(e.quantities) - 1, e.requireValues(q.subject)
}

// wants reports whether any quantity comes from that source, and is one of
// those measures if any are given.
func (e *Evaluator) wants(from source, measures ...measure) bool {
	return slices.ContainsFunc(e.quantities, func(q quantity) bool {
		return q.source == from && (measures == nil || slices.Contains(measures, q.measure))
	})
}
