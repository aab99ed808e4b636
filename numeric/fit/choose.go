package fit

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// boundaryTest is the 5% point of the likelihood ratio for a parameter on its bound, as 1/k = 0 is.
const boundaryTest = 2.705543

// chooseNoise fits under the noise that was given, or else under those that the data admit, and keeps the best.
func (p *problem) chooseNoise(ctx context.Context, r *Result) (*fitter, error) {
	if p.Noise != "" {
		return p.fit(ctx, p.Noise, r)
	}
	simple, rival := Normal, LogNormal
	if !slices.ContainsFunc(p.y, isFraction) {
		simple, rival = Poisson, NegativeBinomial
	} else if slices.Min(p.y) <= 0 {
		r.Why = prose.New("fit.why.signed")
		return p.fit(ctx, Normal, r)
	}
	second, err := p.fit(ctx, rival, r)
	if err != nil {
		return nil, err
	}
	first, err := p.fit(ctx, simple, r)
	if err != nil {
		return nil, err
	}
	gain := 2 * (second.logLikelihood(second.best.at) - first.logLikelihood(first.best.at))
	if simple == Poisson && gain <= boundaryTest || gain <= 0 {
		second = first
	}
	r.Why = prose.New("fit.why."+string(second.noise), figure(math.Abs(gain)))
	return second, nil
}

func isFraction(y float64) bool { return y != math.Trunc(y) }

// figure is a number for a sentence.
func figure(x float64) prose.Part {
	text := strconv.FormatFloat(x, 'f', 0, 64)
	if x < 100 || x > 1e9 {
		text = strconv.FormatFloat(math.Round(x*1000)/1000, 'g', 3, 64)
	}
	return prose.Math(dsl.Literal(text))
}
