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
			return slices.Concat(view.FitMethod(r), view.FitEstimates(r), view.FitComments(r), view.FitGoodness(r), view.FitForecast(r), goingOn)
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
		return append([]doc.Block{doc.Subsection(prose.New("identify.title"))}, answer.Blocks()...)
	}
	r := s.Fit
	blocks := view.FitMethod(r)
	if r.Identifiability != nil {
		blocks = slices.Concat(blocks, []doc.Block{doc.Subsection(prose.New("identify.title"))}, view.Identifiability(r.Identifiability, true))
	}
	blocks = append(blocks, doc.Subsection(prose.New("fit.estimates")),
		doc.Say(prose.New("fit.used", doc.Ref("estimates"), doc.Ref("fit"))))
	return slices.Concat(blocks, view.FitEstimates(r), s.fitFigures(r), view.FitComments(r), s.fitJudgement(r), fitCautions(r))
}

// FitPanel is a fit as the workbench shows it, with the answer first.
func FitPanel(s *Study, r *fit.Result) []doc.Block {
	return slices.Concat(view.FitEstimates(r), fitCautions(r), s.fitFigures(r), view.FitMethod(r), view.FitComments(r), s.fitJudgement(r))
}

// OverData draws the model over data, at the values that it has.
func OverData(s *Study, data *table.Series) (blocks []doc.Block) {
	curves, err := fit.Follow(s.ctx, s.Model, data, s.Until)
	if err != nil {
		return []doc.Block{doc.Say(view.Reason(err))}
	}
	figures := view.FitFigures{Result: &fit.Result{Model: s.Model, Data: data, Curves: curves}, Language: s.Language}
	svg, err := figure.Render(figures.Fitted(), figure.Options{Title: "The model and the data", Width: s.Width})
	if blocks = []doc.Block{doc.Figure{SVG: svg}}; err != nil {
		blocks[0] = doc.Say(view.Reason(err))
	}
	for _, warning := range data.Warnings {
		blocks = append(blocks, doc.Say(doc.Words(warning)))
	}
	return blocks
}

func (s *Study) fitFigures(r *fit.Result) []doc.Block {
	figures := view.FitFigures{Result: r, Language: s.Language}
	blocks := s.figure("fit", prose.New("fit.caption."+string(r.Bands)), figures.Fitted())
	if profiles := figures.Profiles(); len(profiles.Panels) > 0 {
		blocks = append(blocks, doc.Say(prose.New("fit.profiles.text", doc.Ref("profiles"))))
		blocks = append(blocks, s.figure("profiles", prose.New("fit.caption.profiles"), profiles)...)
	}
	return blocks
}

func (s *Study) fitJudgement(r *fit.Result) []doc.Block {
	residuals := view.FitFigures{Result: r, Language: s.Language}.Residuals()
	return slices.Concat(view.FitGoodness(r), []doc.Block{doc.Say(prose.New("fit.residuals.text", doc.Ref("residuals")))},
		s.figure("residuals", prose.New("fit.caption.residuals"), residuals), view.FitForecast(r))
}

func fitCautions(r *fit.Result) []doc.Block {
	if r.Warnings == nil {
		return nil
	}
	return []doc.Block{doc.Subsection(prose.New("fit.cautions")), doc.List{Items: r.Warnings}}
}
