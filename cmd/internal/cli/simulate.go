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
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// maxSimulationJSON bounds the numbers in a JSON trajectory, which is held in memory.
const maxSimulationJSON = 10_000_000

func init() { register(simulateCommand) }

// simulation is one run of the command.
type simulation struct {
	app      *app
	model    *dsl.Model
	options  numeric.SimulationOptions
	names    []string // of the columns after t
	noStates bool
	stopped  error // why the solution ends early; the rows before that are still written
}

func simulateCommand(a *app) *cobra.Command {
	s, also := &simulation{app: a}, []string{}
	cmd := &cobra.Command{
		Use:   "simulate MODEL --until T",
		Short: "Follow a model through time",
		Long: `Follow a model from its initial values, and write t, the compartments and what it
observes as CSV.

The solver chooses its own steps, and turns to a stiff method when that is faster.
It stops at every event and switch, and keeps each compartment's relative error
small however low the compartment falls. If the model itself makes a compartment
negative, a warning names the flow and the time.

With --stochastic, the model is a Markov chain, or an Itô equation if it has noise lines.
The output is the mean, deviation and quantiles of many runs, each with its Monte Carlo
error, or else the runs themselves. --format text gives a table of how they end.`,
		Example: `  epi simulate sir --until 100
  epi simulate sveit --until 600 --step 5 --set beta=0.1 -o sveit.csv
  epi simulate sir --until 100 --also "incidence,Rt,S/N"
  epi simulate seir-vaccination --until 50 --method rk5 --dt 0.01
  epi simulate sir --stochastic --until 200 --format text --plot fan.pdf
  epi simulate sir --stochastic --until 200 --runs 5 --write runs`,
		GroupID: groupNumbers,
	}
	model, out, flags, o := a.modelFlags(cmd), a.outputFlags(cmd, "csv", "json", "text", "latex", "markdown", "html"), cmd.Flags(), &s.options
	untilFlag(cmd, &o.Until, "")
	positiveFlag(cmd, &o.Step, "step", "the `TIME` between rows (default: a power of ten that gives 100 to 1000 rows)")
	toleranceFlags(cmd, &o.RelTol, &o.AbsTol)
	o.Method = numeric.Automatic
	choiceFlag(cmd, &o.Method, "method", "the `METHOD`: auto, explicit, stiff, or rk4 or rk5 with --dt; with --stochastic, exact, tau, diffusion or noise",
		append([]string{"auto", "explicit", "stiff", "rk4", "rk5"}, randomMethods...)...)
	positiveFlag(cmd, &o.Dt, "dt", "the fixed `STEP` of rk4 and rk5; for other methods, the longest step")
	wholeFlag(cmd, &o.MaxSteps, "max-steps", 1, math.MaxInt, "give up after `N` steps (default 2000000)")
	flags.StringArrayVar(&also, "also", nil, "add columns for incidence, Rt, lets or other `FORMULAS`, as in \"Rt,E + I\"")
	flags.BoolVar(&s.noStates, "no-states", false, "leave out the compartments")
	random := s.randomFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if err := random.checkFlags(cmd, out); err != nil {
			return usageError(cmd, err)
		}
		if s.model, err = model.load(args[0]); err != nil {
			return err
		}
		if !flags.Changed("until") {
			return usageError(cmd, errors.New("say how long to simulate, as in --until 100"))
		}
		if err := s.nameColumns(also); err != nil {
			return err
		}
		a.warnOfEmptyStart(s.model)
		if random.wanted {
			return random.run(cmd.Context(), out)
		}
		if out.format == "json" {
			err = s.writeJSON(cmd.Context(), out)
		} else {
			err = out.write(func(w io.Writer) error { return s.writeCSV(cmd.Context(), w) })
		}
		return cmp.Or(err, s.stopped)
	}
	return cmd
}

func (s *simulation) nameColumns(also []string) error {
	for _, c := range s.model.Compartments[s.hidden():] {
		s.names = append(s.names, c.Name)
	}
	asked, err := shownColumns(s.model, "--also", also...)
	var observed []*dsl.Expr
	for _, o := range s.model.Observations {
		if !slices.Contains(s.names, o.Name) && !slices.Contains(asked, o.Expr) {
			observed = append(observed, o.Expr)
		}
	}
	s.options.Also = append(observed, asked...)
	for _, formula := range s.options.Also {
		s.names = append(s.names, formula.String())
	}
	if err == nil && s.names == nil {
		return errors.New("--no-states leaves nothing to write: add an observe line, or --also")
	}
	return err
}

// hidden is the number of compartments that are left out.
func (s *simulation) hidden() int {
	if s.noStates {
		return len(s.model.Compartments)
	}
	return 0
}

func (s *simulation) run(ctx context.Context, emit func(float64, []float64) error) (*numeric.Simulation, error) {
	result, err := numeric.Simulate(ctx, s.model, s.options, func(t float64, row []float64) error { return emit(t, row[s.hidden():]) })
	s.app.warnOf(result.Warnings...)
	if _, ok := errors.AsType[prose.Note](err); ok {
		s.stopped, err = err, nil
	}
	return result, err
}

func (s *simulation) writeCSV(ctx context.Context, w io.Writer) error {
	var line []byte
	_, err := s.run(ctx, func(t float64, row []float64) error {
		if line == nil {
			if err := csv.NewWriter(w).WriteAll([][]string{append([]string{"t"}, s.names...)}); err != nil {
				return err
			}
		}
		line = batch.AppendNumber(line[:0], t)
		for _, x := range row {
			line = batch.AppendNumber(append(line, ','), x)
		}
		line = append(line, '\n')
		_, err := w.Write(line)
		return err
	})
	return err
}

func (s *simulation) writeJSON(ctx context.Context, out *output) error {
	times, columns := []view.Number{}, make(view.Object[[]view.Number], len(s.names))
	for i, name := range s.names {
		columns[i].Name, columns[i].Value = name, []view.Number{}
	}
	result, err := s.run(ctx, func(t float64, row []float64) error {
		if times = append(times, view.Number(t)); len(times)*(1+len(row)) > maxSimulationJSON {
			return fmt.Errorf("JSON holds at most %d numbers: use CSV, or a longer --step", maxSimulationJSON)
		}
		for i, x := range row {
			columns[i].Value = append(columns[i].Value, view.Number(x))
		}
		return nil
	})
	if err != nil {
		return err
	}
	var stopped *string
	if s.stopped != nil {
		stopped = new(s.stopped.Error())
	}
	n := len(s.model.Compartments) - s.hidden()
	return out.json(struct {
		Times      []view.Number              `json:"t"`
		State      view.Object[[]view.Number] `json:"state"`
		Also       view.Object[[]view.Number] `json:"also"`
		Stopped    *string                    `json:"stopped"`
		Steps      int                        `json:"steps"`
		StiffSteps int                        `json:"stiff_steps"`
		Rejected   int                        `json:"rejected_steps"`
	}{times, columns[:n], columns[n:], stopped, result.Steps, result.StiffSteps, result.Rejected})
}
