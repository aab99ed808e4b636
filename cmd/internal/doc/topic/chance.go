package topic

import (
	"errors"
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/chance"
	"github.com/epi-lang/epi/symbolic"
)

var chanceTopic = Topic{
	Name: "stochastic", Title: "chance.title", Section: chanceSection, Route: "stochastic", Button: "Run",
	Applies: func(m *dsl.Model) bool { return m.Noise != nil || countsIndividuals(m) },
}

// PathsDrawn is the number of runs in a figure of sample paths.
const PathsDrawn = 20

func countsIndividuals(m *dsl.Model) bool {
	state := m.InitialState()
	return len(state) > 0 && slices.Max(state) > 1 && !slices.ContainsFunc(state, func(x float64) bool { return !(x >= 0 && math.Abs(x-math.Round(x)) < 1e-9) })
}

// Transitions lists the events of the Markov chain.
func Transitions(s *Study) (Answer, error) {
	reactions, err := chance.Transitions(s.ctx, s.Model)
	return Answer{
		JSON:   func() any { return view.TransitionsJSON(s.Model, reactions) },
		Blocks: func() []doc.Block { return view.Transitions(s.Model, reactions, view.Full) },
	}, err
}

// Extinction gives the branching process's probabilities, and the threshold of a model with noise. One of them is enough.
func Extinction(s *Study) (Answer, error) {
	m := s.Model
	e, err := chance.Extinguish(s.ctx, m)
	var threshold *chance.Threshold
	var noise []doc.Block
	if m.Noise != nil {
		if threshold, noise = s.noise(); threshold != nil && err != nil {
			s.unanswered(err)
			err = s.Err()
		} else if e != nil {
			s.warn(prose.New("chance.noiseUnused"))
		}
	}
	if e != nil {
		s.warn(e.Notes...)
	}
	return Answer{
		JSON: func() any { return view.ExtinctionJSON(e, threshold) },
		Blocks: func() []doc.Block {
			blocks := view.Section(prose.New("chance.section.noise"), noise...)
			if e != nil {
				blocks = append(blocks, view.Section(prose.New("chance.section.extinction"), view.Extinction(m, e)...)...)
			}
			return blocks
		},
		Figure: func() (figure.Figure, error) {
			if e == nil || e.Season == nil {
				return nil, errors.New("--plot draws the probability over a period, and so needs rates that repeat")
			}
			return view.SeasonFigure(m, e, s.Language), nil
		},
	}, err
}

func (s *Study) noise() (*chance.Threshold, []doc.Block) {
	processes, err := chance.NoiseTerms(s.Model)
	if err != nil {
		return nil, s.unanswered(err)
	}
	blocks := view.NoiseTerms(s.Model, processes)
	threshold, err := chance.NoiseThreshold(s.ctx, s.Model)
	if err != nil {
		return nil, append(blocks, s.unanswered(err)...)
	}
	return threshold, append(blocks, view.NoiseThreshold(s.Model, threshold)...)
}

// RandomRuns gathers what the figures of runs need. They show the columns after the compartments
// if asked to, and else the compartments, the infected first where there are too many.
func RandomRuns(s *Study, p *chance.Process, summary *chance.Summary, onlyExtra bool) view.RandomRuns {
	const mostShown = 9
	m, until := s.Model, summary.Times[len(summary.Times)-1]
	r := view.RandomRuns{Model: m, Language: s.Language, Process: p, Summary: summary}
	if len(p.Columns) > mostShown && !onlyExtra {
		r.Shown = slices.Clone(p.Infected)
	}
	for i := range p.Columns {
		if !slices.Contains(r.Shown, i) && (!onlyExtra || i >= len(m.Compartments)) {
			r.Shown = append(r.Shown, i)
		}
	}
	if len(p.Infected) > mostShown && !onlyExtra { // the groups of the last infected class, not some of each
		last, _ := dsl.SplitElement(m.Compartments[slices.Max(p.Infected)].Name)
		groups := lists.Filter(p.Infected, func(c int) bool { family, _ := dsl.SplitElement(m.Compartments[c].Name); return family == last })
		if len(groups) > 1 {
			r.Shown = groups
		}
	}
	r.Shown = r.Shown[:min(len(r.Shown), mostShown)]
	options := numeric.SimulationOptions{Until: until, Step: until / 400, RelTol: 1e-6, Also: p.Columns[len(m.Compartments):]}
	if slices.ContainsFunc(options.Also, (*dsl.Expr).Accrues) {
		options.Step = summary.Times[1]
	}
	// A solution that blows up is drawn as far as it goes.
	_, _ = numeric.Simulate(s.ctx, m, options, func(t float64, row []float64) error {
		r.Times, r.Solution = append(r.Times, t), append(r.Solution, slices.Clone(row))
		return nil
	})
	return r
}

func chanceSection(s *Study) (blocks []doc.Block) {
	const mostListed = 60
	m := s.Model
	if m.Noise != nil {
		_, noise := s.noise()
		return slices.Concat([]doc.Block{doc.Subsection(prose.New("chance.section.noise"))}, noise, s.runsSection())
	}
	reactions, err := chance.Transitions(s.ctx, m)
	if err != nil {
		return []doc.Block{doc.Say(prose.New("chance.unread"))}
	}
	if len(reactions) > mostListed {
		return []doc.Block{doc.Say(prose.New("chance.manyTransitions", prose.Count(len(reactions))))}
	}
	blocks = append([]doc.Block{doc.Subsection(prose.New("chance.section.transitions"))}, view.Transitions(m, reactions, s.detail())...)
	// Where there is no branching process, other sections have said why, or the model has no infection.
	if e, err := chance.Extinguish(s.ctx, m); err == nil {
		blocks = slices.Concat(blocks, []doc.Block{doc.Subsection(prose.New("chance.section.extinction"))}, view.Extinction(m, e))
		if e.Notes != nil {
			blocks = append(blocks, doc.Say(e.Notes...))
		}
		if e.Season != nil {
			blocks = append(blocks, s.figure("extinction", prose.New("chance.caption.season"), view.SeasonFigure(m, e, s.Language))...)
		}
	}
	return append(blocks, s.runsSection()...)
}

// runsSection takes the most exact method whose runs are short enough for a report.
func (s *Study) runsSection() []doc.Block {
	m := s.Model
	options := chance.Options{Until: s.Until, Seed: 1, Kept: PathsDrawn}
	if symbolic.MissingValues(m) != nil {
		return nil
	}
	var err error
	if options.Until == 0 {
		if options.Until, err = portray.Horizon(s.ctx, m); err != nil {
			return nil
		}
	}
	methods := []chance.Method{chance.Exact, chance.Leaping}
	if m.Noise != nil {
		methods = []chance.Method{chance.Noise}
	}
	blocks := []doc.Block{doc.Subsection(prose.New("chance.section.runs"))}
	for _, method := range methods {
		p, failure := chance.Compile(s.ctx, m, method)
		var summary *chance.Summary
		if err = failure; err == nil {
			summary, err = s.affordableRuns(p, options)
		}
		if err != nil || summary.Stopped > 0 {
			continue
		}
		drawn := RandomRuns(s, p, summary, false)
		return slices.Concat(blocks, view.Runs(p, summary, s.detail()),
			[]doc.Block{doc.Say(prose.New("chance.figures", doc.Ref("paths"), doc.Ref("fan")))},
			s.figure("paths", prose.New("chance.caption.paths"), drawn.Paths()),
			s.figure("fan", prose.New("chance.caption.fan", prose.Count(summary.Runs)), drawn.Fan()),
		)
	}
	if reason, ok := errors.AsType[prose.Note](err); ok && !errors.Is(err, chance.ErrLimit) {
		return append(blocks, doc.Say(reason))
	}
	if s.Paper { // its reader has no use for the advice
		s.warn(prose.New("chance.longRuns"))
		return nil
	}
	return append(blocks, doc.Say(prose.New("chance.longRuns")))
}

// affordableRuns are 200, or 50 if a few trials show that they are long. If those are too long as well, it gives the trials.
func (s *Study) affordableRuns(p *chance.Process, options chance.Options) (summary *chance.Summary, err error) {
	const trials, budget, mostEvents = 4, 16_000_000, 400_000
	for _, runs := range []int{200, 50} {
		options.Runs, options.MaxEvents = trials, budget/int64(runs)
		if summary, err = p.Summarize(s.ctx, s.Model.Values(), options); err == nil && summary.Stopped == 0 {
			options.Runs, options.MaxEvents = runs, mostEvents
			return p.Summarize(s.ctx, s.Model.Values(), options)
		}
	}
	return summary, err
}
