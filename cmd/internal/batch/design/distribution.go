package design

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// distribution is a continuous law on the line.
type distribution interface {
	CDF(x float64) float64
	Quantile(p float64) float64
	LogProb(x float64) float64
}

type logUniform struct{ low, high float64 }

func (l logUniform) CDF(x float64) float64 {
	return math.Log(min(max(x, l.low), l.high)/l.low) / math.Log(l.high/l.low)
}

func (l logUniform) Quantile(p float64) float64 {
	return min(l.low*math.Pow(l.high/l.low, p), l.high)
}

// usages says how each distribution is written.
var usages = map[string]string{
	"uniform":    "uniform(LOW, HIGH) with LOW < HIGH",
	"loguniform": "loguniform(LOW, HIGH) with 0 < LOW < HIGH",
	"normal":     "normal(MEAN, SD) with SD > 0",
	"lognormal":  "lognormal(MEANLOG, SDLOG) with SDLOG > 0",
	"triangular": "triangular(LOW, MODE, HIGH) in that order",
	"beta":       "beta(A, B) with both from 0.001 to 1e6",
	"gamma":      "gamma(SHAPE, SCALE) with SHAPE from 0.001 to 1e6 and SCALE > 0",
}

func newDistribution(name string, args []float64) (distribution, error) {
	shape := func(x float64) bool { return x >= 1e-3 && x <= 1e6 }
	if name == "triangular" && len(args) == 3 && args[0] <= args[1] && args[1] <= args[2] && args[0] < args[2] {
		return distuv.NewTriangle(args[0], args[2], args[1], nil), nil
	}
	if len(args) == 2 {
		switch a, b := args[0], args[1]; {
		case name == "uniform" && a < b:
			return distuv.Uniform{Min: a, Max: b}, nil
		case name == "loguniform" && 0 < a && a < b:
			return logUniform{a, b}, nil
		case name == "normal" && b > 0:
			return distuv.Normal{Mu: a, Sigma: b}, nil
		case name == "lognormal" && b > 0:
			return distuv.LogNormal{Mu: a, Sigma: b}, nil
		case name == "beta" && shape(a) && shape(b):
			return distuv.Beta{Alpha: a, Beta: b}, nil
		case name == "gamma" && shape(a) && b > 0:
			return distuv.Gamma{Alpha: a, Beta: 1 / b}, nil
		}
	}
	return nil, fmt.Errorf("write %s", usages[name])
}

// truncate conditions a law on an interval. It returns the quantile function, and the probability cut off.
func truncate(law distribution, low, high float64) (quantile func(float64) float64, lost float64, err error) {
	from, to := 0.0, 1.0
	if low > law.Quantile(0) {
		from = law.CDF(low)
	}
	if !math.IsInf(high, 1) {
		to = law.CDF(high)
	}
	if !(to-from >= 0.01) {
		return nil, 0, errors.New("hardly any of the distribution lies in the admissible range")
	}
	return func(p float64) float64 { return min(max(law.Quantile(from+p*(to-from)), low), high) }, 1 - (to - from), nil
}
