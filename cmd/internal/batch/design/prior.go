package design

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/fit"
)

func (l logUniform) LogProb(x float64) float64 {
	if x < l.low || x > l.high {
		return math.Inf(-1)
	}
	return -math.Log(x * math.Log(l.high/l.low))
}

// ParsePrior reads a distribution such as "lognormal(0, 1)".
func ParsePrior(m *dsl.Model, text string) (fit.Prior, error) {
	text = strings.TrimSpace(text)
	name, inside, _ := strings.Cut(text, "(")
	name = strings.ToLower(strings.TrimSpace(name))
	if _, known := usages[name]; !known || !strings.HasSuffix(inside, ")") {
		return fit.Prior{}, fmt.Errorf("write a distribution with its numbers, as in lognormal(0, 1); there are %s", strings.Join(slices.Sorted(maps.Keys(usages)), ", "))
	}
	args, err := constants(m, Split(strings.TrimSuffix(inside, ")")))
	if err != nil {
		return fit.Prior{}, err
	}
	law, err := newDistribution(name, args)
	return fit.Prior{Text: text, Law: law}, err
}

// Targets reads lists of names as Resolve does each.
func Targets(m *dsl.Model, lists ...string) (targets []*dsl.Expr, err error) {
	for _, list := range lists {
		for _, name := range Split(list) {
			field, err := Resolve(m, name)
			if err != nil {
				return nil, err
			}
			targets = append(targets, field.Targets...)
		}
	}
	return targets, nil
}
