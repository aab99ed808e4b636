// Package report writes a model's whole analysis in the order of a paper.
package report

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// Options say what a report holds and how it is written.
type Options struct {
	Format    doc.Format
	Language  prose.Language
	Sections  []string     // from Sections(); nil for all
	Fragment  bool         // only the sections, to go inside another document
	Scenarios []*dsl.Model // to simulate beside the model itself
	Until     float64      // the end of simulations; 0 lets each settle
	Effort    int          // for proofs
	Warn      func(prose.Note)
	// SaveFigure, if set, stores a figure of a Markdown report and gives the path to link to.
	SaveFigure func(name string, svg []byte) (path string, err error)
}

// writer gathers one report.
type writer struct {
	Options
	ctx      context.Context
	model    *dsl.Model
	analysis *numeric.Analysis
	// These are worked out when a section first needs them.
	proved   *view.Theorems
	noProofs []doc.Block
	local    *sensitivity.Local
	noLocal  error

	written []doc.Block
	err     error // the first failure that is more than a part without an answer
}

type section struct {
	name   string
	title  string // a key of the catalogue
	blocks func(*writer) []doc.Block
}

var sections = []section{
	{"summary", "report.summary", (*writer).summary},
	{"model", "view.section.model", (*writer).system},
	{"positivity", "report.positivity", (*writer).positivity},
	{"equilibria", "view.section.equilibria", func(w *writer) []doc.Block { return view.Equilibria(w.analysis) }},
	{"r0", "view.section.r0", func(w *writer) []doc.Block { return view.Reproduction(w.analysis, view.Full) }},
	{"jacobian", "view.section.jacobian", func(w *writer) []doc.Block { return view.Jacobian(w.analysis, view.Brief) }},
	{"stability", "view.section.stability", func(w *writer) []doc.Block { return view.Stability(w.analysis, view.Full) }},
	{"theorems", "report.theorems", (*writer).theorems},
	{"bifurcation", "report.bifurcation", (*writer).bifurcation},
	{"sensitivity", "report.sensitivity", (*writer).sensitivity},
	{"simulation", "report.simulation", (*writer).simulations},
	{"claims", "report.claims", (*writer).claims},
	{"references", "report.references", (*writer).references},
}

// Sections are the names of the sections, in order.
func Sections() []string {
	names := make([]string, len(sections))
	for i, s := range sections {
		names[i] = s.name
	}
	return names
}

// Write writes the report of m. A part that has no answer says why, or is left out.
func Write(ctx context.Context, out io.Writer, m *dsl.Model, options Options) error {
	analysis, err := numeric.Analyze(ctx, m)
	if err != nil {
		return err
	}
	w := &writer{Options: options, ctx: ctx, model: m, analysis: analysis}
	w.warn(analysis.Warnings...)
	for _, s := range sections {
		if w.has(s.name) {
			blocks := s.blocks(w)
			if err := errors.Join(w.err, ctx.Err()); err != nil {
				return err
			}
			// A fragment of one section goes under its author's own heading.
			if !options.Fragment || len(options.Sections) != 1 {
				blocks = view.Section(prose.New(s.title), blocks...)
			}
			w.written = append(w.written, blocks...)
		}
	}
	document := doc.Document{Model: m, Blocks: w.written}
	if !options.Fragment {
		document.Title = view.Title(m)
	}
	return document.Render(out, doc.Options{Format: options.Format, Language: options.Language, Whole: !options.Fragment, Abridged: true})
}

func (w *writer) system() []doc.Block {
	return slices.Concat(view.Equations(w.analysis), w.flowDiagram(), view.Parameters(w.model, view.Full), events(w.model))
}

func (w *writer) has(section string) bool {
	return w.Sections == nil || slices.Contains(w.Sections, section)
}

func (w *writer) warn(notes ...prose.Note) {
	for _, note := range notes {
		if w.Warn != nil {
			w.Warn(note)
		}
	}
}

// unanswered says why a part has no answer, or fails the report if err is no such reason.
func (w *writer) unanswered(err error) []doc.Block {
	reason, ok := errors.AsType[prose.Note](err)
	if !ok {
		if w.err == nil {
			w.err = err
		}
		return nil
	}
	w.warn(reason)
	return []doc.Block{doc.Say(reason)}
}
