package cli

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/chance"
)

var (
	randomMethods = []string{"exact", "tau", "diffusion", "noise"}
	randomFlags   = append([]string{"runs", "seed", "threads", "max-events", "outbreak", "accuracy", "write", "figure", "lang"}, pictureFlagNames...)
)

// randomRuns is simulate with --stochastic.
type randomRuns struct {
	*simulation
	wanted         bool
	settings       chance.Options
	written, drawn string
	plot           *plotFile
	process        *chance.Process
}

func (s *simulation) randomFlags(cmd *cobra.Command) *randomRuns {
	r := &randomRuns{simulation: s, written: "summary", drawn: "fan", settings: chance.Options{Seed: 1}}
	o := &r.settings
	cmd.Flags().BoolVar(&r.wanted, "stochastic", false, "make random runs of the model as a Markov chain, or with its noise lines")
	wholeFlag(cmd, &o.Runs, "runs", 1, math.MaxInt32, "make `N` random runs (default 1000)")
	wholeFlag(cmd, &o.Seed, "seed", 0, math.MaxUint64, "the `NUMBER` that picks the random runs")
	wholeFlag(cmd, &o.Threads, "threads", 0, maxThreads, "use `N` threads for random runs (default one a core)")
	wholeFlag(cmd, &o.MaxEvents, "max-events", 1, math.MaxInt64/2, "stop a random run after `N` events (default 100000000)")
	positiveFlag(cmd, &o.Outbreak, "outbreak", "the `NUMBER` of new infections that makes a major outbreak (default: the population to the power 2/3)")
	positiveFlag(cmd, &o.Accuracy, "accuracy", "the `SHARE` by which a step of tau, diffusion or noise may change a compartment (default 0.03)")
	choiceFlag(cmd, &r.written, "write", "`WHAT` the CSV of random runs holds: summary, runs or outcomes", "summary", "runs", "outcomes")
	choiceFlag(cmd, &r.drawn, "figure", "the `KIND` of figure that --plot draws: fan, paths or histograms", "fan", "paths", "histograms")
	languageFlag(cmd, &s.app.language)
	r.plot = s.app.plotFlag(cmd, "the random runs")
	return r
}

// checkFlags refuses what belongs to the other kind of simulation.
func (r *randomRuns) checkFlags(cmd *cobra.Command, out *output) error {
	changed, method := cmd.Flags().Changed, string(r.options.Method)
	if !r.wanted {
		if i := slices.IndexFunc(randomFlags, changed); i >= 0 {
			return fmt.Errorf("--%s goes with --stochastic", randomFlags[i])
		} else if slices.Contains(randomMethods, method) {
			return fmt.Errorf("--method %s goes with --stochastic", method)
		} else if out.format != "csv" && out.format != "json" {
			return fmt.Errorf("without --stochastic, the format must be csv or json, not %s", out.format)
		}
		return nil
	}
	switch {
	case slices.ContainsFunc([]string{"rtol", "atol", "max-steps"}, changed):
		return errors.New("random runs take --accuracy and --max-events, not --rtol, --atol or --max-steps")
	case r.options.Method != numeric.Automatic && !slices.Contains(randomMethods, method):
		return fmt.Errorf("with --stochastic, --method must be %s", oneOf(randomMethods))
	case r.written != "summary" && out.format != "csv":
		return fmt.Errorf("--write %s is for CSV", r.written)
	}
	return nil
}

func (r *randomRuns) run(ctx context.Context, out *output) (err error) {
	a, m, o := r.app, r.model, &r.settings
	o.Until, o.Step, o.Dt, o.Kept = r.options.Until, r.options.Step, r.options.Dt, topic.PathsDrawn
	method := chance.Method(r.options.Method)
	if r.options.Method == numeric.Automatic {
		method = ""
	}
	if r.process, err = chance.Compile(ctx, m, method, r.options.Also...); err != nil {
		return err
	}
	a.warnOf(r.process.Warnings...)
	bar := a.progress(out.path != "" || r.written == "summary")
	bar.unit, o.Progress = "runs", func(done, all int) { bar.update(int64(done), int64(all)) }
	defer a.clearProgress()
	if r.written != "summary" {
		if err := out.write(func(w io.Writer) error { return r.writeRuns(ctx, w) }); err != nil || !r.plot.wanted() {
			return cmp.Or(err, r.stopped)
		}
	}
	summary, err := r.process.Summarize(ctx, m.Values(), *o)
	if a.clearProgress(); err != nil {
		return err
	}
	if a.warnOf(summary.Warnings...); r.written == "summary" {
		err = r.writeSummary(out, summary)
	}
	if err == nil && r.plot.wanted() {
		drawn := topic.RandomRuns(topic.NewStudy(ctx, m, topic.Options{Language: a.language}), r.process, summary, r.noStates)
		draw := map[string]func() figure.Figure{"fan": drawn.Fan, "paths": drawn.Paths, "histograms": drawn.Histograms}[r.drawn]
		err = r.plot.save(draw(), m.Title)
	}
	if err == nil && summary.Stopped > 0 {
		return exitStatus(statusNoAnswer)
	}
	return err
}

// rowWriter writes CSV of numbers. The header waits for the first row, so that a refusal writes nothing.
type rowWriter struct {
	to     io.Writer
	header []string
	line   []byte
}

func (w *rowWriter) write(row ...float64) error {
	if w.line == nil {
		if err := csv.NewWriter(w.to).WriteAll([][]string{w.header}); err != nil {
			return err
		}
	}
	w.line = w.line[:0]
	for _, x := range row {
		if !math.IsNaN(x) {
			w.line = batch.AppendNumber(w.line, x)
		}
		w.line = append(w.line, ',')
	}
	w.line[len(w.line)-1] = '\n'
	_, err := w.to.Write(w.line)
	return err
}

func (r *randomRuns) writeRuns(ctx context.Context, to io.Writer) error {
	times, err := r.settings.Times()
	if err != nil {
		return err
	}
	w, width, first := &rowWriter{to: to, header: []string{"run", "t"}}, len(r.process.Columns), r.hidden()
	if r.written == "outcomes" {
		w.header = []string{"run", "infections", "peak", "extinction_time"}
	}
	for _, column := range r.process.Columns[first:] {
		w.header = append(w.header, column.String())
	}
	var row []float64
	rounded := false
	return r.process.Each(ctx, r.model.Values(), r.settings, func(run *chance.Run) error {
		if run.Rounded && !rounded {
			rounded = true
			r.app.warnOf(prose.New("chance.rounded"))
		}
		if run.Stopped != nil {
			r.stopped, run.Infections, run.Peak = cmp.Or(r.stopped, run.Stopped), math.NaN(), math.NaN()
		}
		number := float64(run.Number + 1)
		if r.written == "outcomes" {
			return w.write(append([]float64{number, run.Infections, run.Peak, run.Extinction}, run.Rows[len(run.Rows)-width+first:]...)...)
		}
		for k, t := range times {
			row = append(append(row[:0], number, t), run.Rows[k*width+first:(k+1)*width]...)
			if err := w.write(row...); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *randomRuns) writeSummary(out *output, s *chance.Summary) error {
	if out.format != "csv" {
		return out.answer(r.model, topic.Answer{
			JSON:   func() any { return view.RunsJSON(r.process, s, r.settings.Seed) },
			Blocks: func() []doc.Block { return view.Runs(r.process, s, view.Full) },
		})
	}
	return out.write(func(to io.Writer) error {
		w, statistics := &rowWriter{to: to, header: []string{"t"}}, view.Statistics()
		for _, column := range r.process.Columns[r.hidden():] {
			for _, statistic := range statistics {
				w.header = append(w.header, column.String()+"."+statistic.Name)
			}
		}
		for k, spreads := range s.Course {
			row := []float64{s.Times[k]}
			for _, spread := range spreads[r.hidden():] {
				for _, statistic := range statistics {
					row = append(row, statistic.Of(spread))
				}
			}
			if err := w.write(row...); err != nil {
				return err
			}
		}
		return nil
	})
}
