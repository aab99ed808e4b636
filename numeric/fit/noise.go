package fit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Noise is the law of an observation about the model's value m.
type Noise string

// The laws. All series share one variance, or one k.
const (
	Normal           Noise = "normal"    // least squares
	LogNormal        Noise = "lognormal" // least squares of the logarithms; m is the median
	Poisson          Noise = "poisson"
	NegativeBinomial Noise = "negbin" // with the variance m + m^2/k
)

// leastMean stands for a model's value of 0, under which a positive count would be impossible.
const leastMean = 1e-30

func (n Noise) counts() bool { return n == Poisson || n == NegativeBinomial }

// law is a noise with its own parameter: the standard deviation, or k.
type law struct {
	Noise
	size float64
}

// misfit gives an observation's deviance, or its squared residual, with the first
// derivative by m, and the second as Gauss and Newton take it: never negative.
func (l law) misfit(y, m float64) (deviance, slope, curvature float64) {
	if l.Noise == Normal {
		return (m - y) * (m - y), 2 * (m - y), 2
	}
	floored := m <= leastMean
	if m = max(m, leastMean); l.Noise == LogNormal {
		r := math.Log(m / y)
		deviance, slope, curvature = r*r, 2*r/m, 2/(m*m)
	} else {
		variance := l.variance(m)
		if deviance = m - y; l.Noise == NegativeBinomial {
			deviance = (y + l.size) * logRatio(m+l.size, y+l.size, m-y)
		}
		if y > 0 {
			deviance -= y * logRatio(m, y, m-y)
		}
		deviance, slope, curvature = 2*deviance, 2*(m-y)/variance, 2/variance
		if deviance > 1e-6 {
			curvature = slope * slope / (2 * deviance)
		}
	}
	if floored {
		return deviance, 0, 0
	}
	return deviance, slope, curvature
}

// logRatio is log(a/b), given a - b.
func logRatio(a, b, difference float64) float64 {
	if a > b/2 {
		return math.Log1p(difference / b)
	}
	return math.Log(a / b)
}

// variance is that of a count.
func (l law) variance(m float64) float64 {
	if l.Noise == NegativeBinomial {
		return m + m*m/l.size
	}
	return m
}

// saturated is -2 times the log-likelihood of a count under Poisson noise with itself as the mean.
func saturated(y float64) float64 {
	if y == 0 {
		return 0
	}
	logFactorial, _ := math.Lgamma(y + 1)
	return 2 * (logFactorial + y - y*math.Log(y))
}

// widening is what the negative binomial adds to saturated. By Stirling's formula it stays exact however large k is.
func widening(y, k float64) float64 {
	return math.Log1p(y/k) + 2*(stirlingError(k)-stirlingError(y+k))
}

func stirlingError(x float64) float64 {
	if x > 15 {
		r := 1 / (x * x)
		return (1.0/12 - r*(1.0/360-r*(1.0/1260-r/1680))) / x
	}
	logGamma, _ := math.Lgamma(x)
	return logGamma - (x-0.5)*math.Log(x) + x - math.Log(2*math.Pi)/2
}

// residual is in standard deviations. For counts it is Pearson's.
func (l law) residual(y, m float64) float64 {
	switch l.Noise {
	case Normal:
		return (y - m) / l.size
	case LogNormal:
		return math.Log(y/max(m, leastMean)) / l.size
	}
	return (y - m) / math.Sqrt(l.variance(max(m, leastMean)))
}

func (l law) draw(m float64, random *rand.Rand) float64 {
	switch l.Noise {
	case Normal:
		return m + l.size*random.NormFloat64()
	case LogNormal:
		return max(m, leastMean) * math.Exp(l.size*random.NormFloat64())
	case NegativeBinomial:
		m *= distuv.Gamma{Alpha: l.size, Beta: l.size, Src: random}.Rand()
	}
	const exact = 1e12 // beyond this a count's own noise is too small to matter
	if !(m > 0 && m < exact) {
		return max(m, 0)
	}
	return distuv.Poisson{Lambda: m, Src: random}.Rand()
}
