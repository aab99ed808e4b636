package topic

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/doc/working"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/fit"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// Options say how topics are worked out and shown.
type Options struct {
	Format    doc.Format
	Language  prose.Language
	Sections  []string     // the names of the topics that are shown; nil for all
	Paper     bool         // they are the sections of one report
	Fragment  bool         // they go inside another document
	Scenarios []*dsl.Model // to simulate beside the model itself
	Until     float64      // the end of simulations; 0 lets each settle
	Fit       *fit.Result  // from which the model has its values; may be nil
	Drawn     Drawn        // what the workbench's trajectory shows
	Steps     bool         // show the working
	Effort    int          // for proofs
	Width     float64      // of figures, in centimetres; 0 suits a paper

	Warn     func(prose.Note)   // may be nil
	Progress func(stage string) // may be nil
	// SaveFigure, if set, stores a figure of a Markdown document and gives the path to link to.
	SaveFigure func(name string, svg []byte) (path string, err error)
}

// Study is one model, with the results that its topics share. Each is worked out when first needed.
type Study struct {
	Options
	Model *dsl.Model

	ctx      context.Context
	analysis func() (*numeric.Analysis, error)
	theorems func() (*view.Theorems, error)
	local    func() (*sensitivity.Local, error)
	err      error
}

// NewStudy does no work yet.
func NewStudy(ctx context.Context, m *dsl.Model, options Options) *Study {
	s := &Study{Options: options, Model: m, ctx: ctx}
	s.analysis = sync.OnceValues(func() (*numeric.Analysis, error) { return s.analyzeBy(numeric.Analyze) })
	s.theorems = sync.OnceValues(s.proveAll)
	s.local = sync.OnceValues(func() (*sensitivity.Local, error) { return sensitivity.Analyze(ctx, m, sensitivity.Options{}) })
	return s
}

// Shows reports whether the section of that name is wanted.
func (s *Study) Shows(name string) bool {
	return s.Sections == nil || slices.Contains(s.Sections, name)
}

// Err is the first failure of a section that is more than a part without an answer.
func (s *Study) Err() error { return errors.Join(s.err, s.ctx.Err()) }

func (s *Study) detail() view.Detail {
	if s.Paper {
		return view.Paper
	}
	return view.Full
}

// working is nil, and adds nothing, unless the steps are wanted.
func (s *Study) working(a *numeric.Analysis) *working.Steps {
	if !s.Steps {
		return nil
	}
	steps := working.Of(s.ctx, a)
	if steps == nil {
		s.warn(prose.New("steps.too-large"))
	}
	return steps
}

func (s *Study) warn(notes ...prose.Note) {
	for _, note := range notes {
		if s.Warn != nil {
			s.Warn(note)
		}
	}
}

// unanswered says why a part of a section has no answer, or fails the study if err is no such reason.
func (s *Study) unanswered(err error) []doc.Block {
	reason, ok := errors.AsType[prose.Note](err)
	if !ok {
		if s.err == nil {
			s.err = err
		}
		return nil
	}
	s.warn(reason)
	return []doc.Block{doc.Say(reason)}
}
