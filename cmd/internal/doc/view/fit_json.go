package view

import (
	"time"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/fit"
)

// FitData is the JSON of a fit.
type FitData struct {
	Converged bool              `json:"converged"`
	Noise     fit.Noise         `json:"noise"`
	Why       *string           `json:"noise_reason"`
	Estimates Object[Number]    `json:"estimates"`
	Intervals Object[[2]Number] `json:"intervals"`
	AtBound   []string          `json:"at_bound"`
	Flat      []string          `json:"flat"`
	R0        *fittedR0         `json:"r0"`
	Scenario  string            `json:"scenario,omitempty"`

	Objective     Number     `json:"objective"`
	LogLikelihood Number     `json:"log_likelihood"`
	AIC           Number     `json:"aic"`
	BIC           Number     `json:"bic"`
	Sigma         Number     `json:"sigma"`
	Errors        *fitErrors `json:"errors"`
	HeldOut       *fitErrors `json:"held_out"`

	Starts          int                    `json:"starts"`
	Hits            int                    `json:"hits"`
	Rivals          []fitRival             `json:"rivals"`
	Correlation     Object[Object[Number]] `json:"correlation"`
	Profiles        Object[[][2]Number]    `json:"profiles"`
	Bootstrap       *fitSample             `json:"bootstrap"`
	Posterior       *fitSample             `json:"posterior"`
	Identifiability *IdentifiabilityData   `json:"identifiability"`
	Start           *string                `json:"start_date"`
	Bands           fit.BandMethod         `json:"bands"`
	Series          Object[fitSeries]      `json:"series"`
}

type fittedR0 struct {
	Value    Number    `json:"value"`
	Interval [2]Number `json:"interval"`
}

type fitErrors struct {
	Count   int    `json:"count"`
	RMSE    Number `json:"rmse"`
	MAPE    Number `json:"mape"`
	Covered int    `json:"covered"`
}

type fitRival struct {
	Rise      Number         `json:"rise"`
	Estimates Object[Number] `json:"estimates"`
}

type fitSample struct {
	Draws      int                `json:"draws"`
	Failed     int                `json:"failed"`
	Chains     int                `json:"chains,omitempty"`
	Quantities Object[fitSummary] `json:"quantities"`
}

type fitSummary struct {
	Mean     Number    `json:"mean"`
	SD       Number    `json:"sd"`
	Median   Number    `json:"median"`
	Interval [2]Number `json:"interval"`
	Prior    string    `json:"prior,omitempty"`
	RHat     Number    `json:"rhat,omitempty"`
	ESS      Number    `json:"ess,omitempty"`
}

type fitSeries struct {
	Errors     *fitErrors  `json:"errors"`
	HeldOut    *fitErrors  `json:"held_out"`
	Points     []fitPoint  `json:"data"`
	Times      []Number    `json:"t"`
	Value      []Number    `json:"value"`
	Confidence [2][]Number `json:"confidence"`
	Prediction [2][]Number `json:"prediction"`
}

type fitPoint struct {
	Time     Number `json:"t"`
	Observed Number `json:"observed"`
	Fitted   Number `json:"fitted"`
	Residual Number `json:"residual"`
	HeldOut  bool   `json:"held_out,omitempty"`
}

func numberPair(a, b float64) [2]Number { return [2]Number{Number(a), Number(b)} }

func errorsJSON(e fit.Errors) *fitErrors {
	if e.Count == 0 {
		return nil
	}
	return &fitErrors{e.Count, Number(e.RMSE), Number(e.MAPE), e.Covered}
}

// FitJSON is all of a fit but the single draws of its samples.
func FitJSON(r *fit.Result, scenario string) *FitData {
	named := func(values []float64) (object Object[Number]) {
		for j, value := range values {
			object = append(object, Member[Number]{r.Estimates[j].Name, Number(value)})
		}
		return object
	}
	data := &FitData{
		Converged: r.Converged, Noise: r.Noise, AtBound: []string{}, Flat: []string{}, Scenario: scenario,
		Objective: Number(r.Objective), LogLikelihood: Number(r.LogLikelihood), AIC: Number(r.AIC), BIC: Number(r.BIC), Sigma: Number(r.Sigma),
		Errors: errorsJSON(r.Errors), HeldOut: errorsJSON(r.HeldOut), Starts: r.Starts, Hits: r.Hits,
		Rivals:    lists.Map(r.Rivals, func(rival fit.Rival) fitRival { return fitRival{Number(rival.Rise), named(rival.Values)} }),
		Bootstrap: sampleJSON(r.Bootstrap), Posterior: sampleJSON(r.Posterior), Identifiability: IdentifiabilityJSON(r.Identifiability), Bands: r.Bands,
		Series: lists.Map(r.Curves, seriesJSON),
	}
	for j, e := range r.Estimates {
		data.Estimates = append(data.Estimates, Member[Number]{e.Name, Number(e.Value)})
		data.Intervals = append(data.Intervals, Member[[2]Number]{e.Name, numberPair(e.Low, e.High)})
		data.Correlation = append(data.Correlation, Member[Object[Number]]{e.Name, named(r.Correlation[j])})
		if e.AtBound {
			data.AtBound = append(data.AtBound, e.Name)
		} else if e.Flat {
			data.Flat = append(data.Flat, e.Name)
		}
	}
	for _, e := range fitQuantities(r) {
		if e.Name != "R0" || e.Target != nil || r.Model.Lookup(e.Name) == nil {
			data.Profiles = append(data.Profiles, Member[[][2]Number]{e.Name, lists.Map(e.Profile, func(p fit.ProfilePoint) [2]Number { return numberPair(p.Value, p.Rise) })})
		}
	}
	if r.R0 != nil {
		data.R0 = &fittedR0{Number(r.R0.Value), numberPair(r.R0.Low, r.R0.High)}
	}
	if r.Why.Key != "" {
		data.Why = new(r.Why.Error())
	}
	if !r.Data.Start.IsZero() {
		data.Start = new(r.Data.Start.Format(time.DateOnly))
	}
	return data
}

func sampleJSON(s *fit.Sample) *fitSample {
	if s == nil {
		return nil
	}
	return &fitSample{len(s.Draws), s.Failed, s.Chains, lists.Map(s.Summaries, func(q fit.Summary) Member[fitSummary] {
		return Member[fitSummary]{q.Name, fitSummary{Number(q.Mean), Number(q.SD), Number(q.Median), numberPair(q.Low, q.High), q.Prior, Number(q.RHat), Number(q.ESS)}}
	})}
}

func seriesJSON(c fit.Curve) Member[fitSeries] {
	band := func(b fit.Band) [2][]Number { return [2][]Number{Numbers(b.Low), Numbers(b.High)} }
	points := lists.Map(c.Points, func(p fit.Point) fitPoint {
		return fitPoint{Number(p.Time), Number(p.Observed), Number(p.Fitted), Number(p.Residual), p.HeldOut}
	})
	return Member[fitSeries]{c.Name, fitSeries{errorsJSON(c.Errors), errorsJSON(c.HeldOut), points, Numbers(c.Times), Numbers(c.Value), band(c.Confidence), band(c.Prediction)}}
}
