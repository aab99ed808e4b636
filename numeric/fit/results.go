package fit

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/symbolic/identify"
)

// Result is a model fitted to data. Every interval and band is a 95% one.
type Result struct {
	Model   *dsl.Model       // with the estimates, to eight digits, as its values
	Changes []dsl.Assignment // give it those values
	Data    *table.Series
	Noise   Noise
	Why     prose.Note // the noise was chosen; empty if it was given

	Estimates   []Estimate  // as asked for, and then the negative binomial's k
	R0          *Estimate   // at time 0, before any event; nil if the model has none
	Correlation [][]float64 // of the Estimates, from the curvature at the optimum; NaN for one that is AtBound

	// Objective is the sum of squares for Normal noise, and else the negative log-likelihood.
	Objective, LogLikelihood float64
	AIC, BIC                 float64 // a variance counts as a parameter
	Sigma                    float64 // of Normal noise, or of the logarithm of LogNormal noise; else NaN
	Errors, HeldOut          Errors

	Converged    bool // if not, there are no intervals
	Starts, Hits int  // of local searches, and how many ended at this optimum
	Rivals       []Rival

	Curves               []Curve // one a series
	Bands                BandMethod
	Bootstrap, Posterior *Sample
	Identifiability      *identify.Result // nil if it could not be decided
	Warnings             []prose.Note
}

// Estimate is one quantity, with its profile-likelihood interval.
type Estimate struct {
	Name   string    // such as "beta", "I(0)", "noise.k" or "R0"
	Target *dsl.Expr // the parameter or compartment; nil for k and R0
	Value  float64
	// An end that the data do not bound is infinite, and one that could not be found is NaN.
	Low, High float64
	AtBound   bool // the optimum is at an end of its range
	Flat      bool // the data bound it on neither side, or fit as well however far it goes on one
	Profile   []ProfilePoint
}

// ProfilePoint is how much the deviance rises when a quantity is held at a value, and all else is refitted.
type ProfilePoint struct{ Value, Rise float64 }

// Rival is another local optimum.
type Rival struct {
	Values []float64 // as Result.Estimates
	Rise   float64   // of the deviance above the best
}

// Errors measure the distance between the model and some observations.
type Errors struct {
	Count   int
	RMSE    float64
	MAPE    float64 // in percent, over the observations that are not 0
	Covered int     // how many lie in the prediction band
}

// Curve is one series as the fitted model has it, up to the end of the forecast.
type Curve struct {
	Name       string
	Formula    *dsl.Expr
	Times      []float64
	Value      []float64
	Confidence Band // for the model's value
	Prediction Band // for a new observation

	Points          []Point
	Errors, HeldOut Errors
}

// Band lies between two curves.
type Band struct{ Low, High []float64 }

// BandMethod says where the uncertainty of the bands comes from.
type BandMethod string

// The methods.
const (
	Delta     BandMethod = "delta" // the model, taken as linear in the estimates
	Bootstrap BandMethod = "bootstrap"
	Posterior BandMethod = "posterior"
)

// Point is one observation.
type Point struct {
	Time, Observed, Fitted float64
	Residual               float64 // in standard deviations of the noise
	HeldOut                bool
}

// Sample is the refits of a bootstrap, or draws from the posterior.
type Sample struct {
	Draws     [][]float64 // each as Summaries
	Summaries []Summary   // as Result.Estimates, and then R0 if there is one
	Failed    int         // refits that did not converge, and are left out
	Chains    int

	points [][]float64 // the draws, in coordinates
}

// Summary describes one quantity of a Sample.
type Summary struct {
	Name             string
	Mean, SD, Median float64
	Low, High        float64 // the 2.5% and 97.5% quantiles
	// For the posterior: its prior, the rank-normalised split R-hat, and the bulk effective sample size.
	Prior     string
	RHat, ESS float64
}
