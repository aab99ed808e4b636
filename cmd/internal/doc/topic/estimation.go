package topic

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/fit"
	"github.com/epi-lang/epi/symbolic/identify"
)

var estimationTopic = Topic{
	Name: "estimation", Title: "fit.title", Section: estimation,
	Applies: func(m *dsl.Model) bool { return len(m.Observations) > 0 },
}

// Identify says what the observations determine.
func Identify(s *Study, options identify.Options) (Answer, error) {
	r, err := identify.Analyze(s.ctx, s.Model, options)
	return Answer{
		JSON:   func() any { return view.IdentifiabilityJSON(r) },
		Blocks: func() []doc.Block { return view.Identifiability(r, options.Unknown != nil || options.Known != nil) },
	}, err
}

// Estimate fits the model to data, and gives its warnings.
func Estimate(s *Study, data *table.Series, options fit.Options) (*fit.Result, error) {
	options.Progress = s.Progress
	r, err := fit.Fit(s.ctx, s.Model, data, options)
	if err == nil {
		s.warn(r.Warnings...)
	}
	return r, err
}

// Fitted shows a fit. The blocks of goingOn end it, and say what to do with the line of its scenario.
func Fitted(figures view.FitFigures, scenario string, goingOn ...doc.Block) Answer {
	r := figures.Result
	return Answer{
		Negative: !r.Converged,
		JSON:     func() any { return view.FitJSON(r, scenario) },
		Figure:   func() (figure.Figure, error) { return figures.Fitted(), nil },
		Blocks: func() []doc.Block {
			return slices.Concat(view.FitMethod(r), view.FitEstimates(r), view.FitSamples(r), view.FitGoodness(r), view.FitForecast(r), goingOn)
		},
	}
}

// Compared shows fits of several models to the same observations.
func Compared(results []*fit.Result, language prose.Language, logarithmic bool) Answer {
	rows := view.CompareFits(results)
	return Answer{
		Untitled: true,
		Negative: slices.ContainsFunc(results, func(r *fit.Result) bool { return !r.Converged }),
		Blocks:   func() []doc.Block { return view.FitComparison(rows) },
		Figure:   func() (figure.Figure, error) { return view.ComparisonFigure(rows, language, logarithmic), nil },
		JSON: func() any {
			return struct {
				Models []view.ComparedFit `json:"models"`
			}{rows}
		},
	}
}

// estimation is the fit if the study has one, and else what a fit could tell.
func estimation(s *Study) []doc.Block {
	if s.Fit == nil {
		answer, err := Identify(s, identify.Options{})
		if err != nil {
			return s.unanswered(err)
		}
		return answer.Blocks()
	}
	return s.fitSection(s.Fit, doc.Say(prose.New("fit.used")))
}

func (s *Study) fitSection(r *fit.Result, goingOn ...doc.Block) []doc.Block {
	figures := view.FitFigures{Result: r, Language: s.Language}
	blocks := view.FitMethod(r)
	if r.Identifiability != nil {
		blocks = slices.Concat(blocks, []doc.Block{doc.Subsection(prose.New("identify.title"))}, view.Identifiability(r.Identifiability, true))
	}
	blocks = slices.Concat(blocks, []doc.Block{doc.Subsection(prose.New("fit.estimates"))}, view.FitEstimates(r), goingOn,
		s.figure("fit", prose.New("fit.caption."+string(r.Bands)), figures.Fitted()))
	if profiles := figures.Profiles(); len(profiles.Panels) > 0 {
		blocks = append(blocks, s.figure("profiles", prose.New("fit.caption.profiles"), profiles)...)
	}
	blocks = slices.Concat(blocks, view.FitSamples(r), view.FitGoodness(r),
		s.figure("residuals", prose.New("fit.caption.residuals"), figures.Residuals()), view.FitForecast(r))
	if r.Warnings != nil {
		blocks = append(blocks, doc.Subsection(prose.New("fit.cautions")), doc.List{Items: r.Warnings})
	}
	return blocks
}
