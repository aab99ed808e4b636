package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/models"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

const unusedParameter = "W102"

// modelOptions are the flags that choose a model's numbers.
type modelOptions struct {
	app         *app
	cmd         *cobra.Command
	values      []string
	solve       string
	eachRow     bool             // the command solves for each of its rows itself
	calibration []dsl.Assignment // what --solve found
	scenario    string
	atTime      string
	sets        []string
	varied      []string // other texts that name what the command will change
	assigned    []dsl.Assignment
}

// modelFlags makes a command take one MODEL, with the flags that choose its numbers.
func (a *app) modelFlags(cmd *cobra.Command) *modelOptions {
	options := &modelOptions{app: a, cmd: cmd}
	cmd.Args = oneModel
	cmd.ValidArgsFunction = completeModel
	cmd.Flags().StringVar(&options.scenario, "scenario", "", "use the numbers of the scenario with this `NAME`")
	cmd.Flags().StringArrayVar(&options.sets, "set", nil, "change parameters or initial `VALUES`, as in beta=0.3,S=10")
	cmd.Flags().StringArrayVar(&options.values, "values", nil, "take values from this table of parameters, a CSV or xlsx `FILE`")
	cmd.Flags().StringVar(&options.solve, "solve", "", "set a `PARAMETER` so that R0 has a given size, as in beta:R0=2.5")
	cmd.Flags().StringVar(&options.atTime, "at-time", "", "take R0 and equilibria with the rates frozen at this `TIME`")
	// These fail only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("scenario", completeFromModel(scenarioNames, 0))
	_ = cmd.RegisterFlagCompletionFunc("set", completeFromModel(settableNames, cobra.ShellCompDirectiveNoSpace))
	return options
}

func oneModel(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageError(cmd, errors.New(`name a model: a .epi or SBML file, or a built-in one ("epi models" lists them)`))
	case len(args) > 1 && strings.Contains(args[1], "="):
		return usageError(cmd, fmt.Errorf("%q stands alone; give values after a flag and without spaces, as in --set beta=0.3,S=10", args[1]))
	case len(args) > 1:
		return usageError(cmd, fmt.Errorf("one model at a time, but %q follows %q", args[1], args[0]))
	}
	return nil
}

// load reads a model, shows its warnings, and applies the flags.
func (o *modelOptions) load(name string) (*dsl.Model, error) {
	m, err := o.read(name)
	if err != nil {
		return nil, err
	}
	return o.apply(m)
}

// read is the model as its file and --values have it.
func (o *modelOptions) read(name string) (*dsl.Model, error) {
	return o.app.readModel(name, parser.Options{Keep: slices.Concat(o.sets, o.varied), Values: o.values})
}

// apply is m with the scenario, then each --set, --at-time and --solve.
func (o *modelOptions) apply(m *dsl.Model) (*dsl.Model, error) {
	if o.scenario != "" {
		chosen, ok := m.InScenario(o.scenario)
		switch {
		case len(m.Scenarios) == 0:
			return nil, fmt.Errorf("--scenario %s: %s has no scenarios", o.scenario, m.File)
		case !ok:
			return nil, fmt.Errorf("--scenario must be %s, not %q", oneOf(scenarioNames(m)), o.scenario)
		}
		m = chosen
	}
	for _, set := range o.sets {
		changes, err := parser.Assignments(m, set)
		if err != nil {
			return nil, fmt.Errorf("--set: %w", err)
		}
		m, o.assigned = m.With(changes...), append(o.assigned, changes...)
	}
	m, err := o.inTime(m)
	if err == nil {
		m, err = o.solved(m)
	}
	if err != nil {
		return nil, err
	}
	if len(o.sets) > 0 || o.calibration != nil {
		for _, assumption := range m.Unmet() {
			o.app.warnOf(prose.New("view.assumptions.unmet", prose.Math(assumption)))
		}
	}
	return m, nil
}

// inTime applies --at-time, and holds the model to its period line.
func (o *modelOptions) inTime(m *dsl.Model) (*dsl.Model, error) {
	if o.atTime != "" {
		var time float64
		if err := (numberValue{&time, 0, math.MaxFloat64}).Set(o.atTime); err != nil {
			return nil, fmt.Errorf("--at-time must be %w, not %q", err, o.atTime)
		}
		m = m.With()
		m.FrozenAt = doc.Rounded(time, -1)
	}
	return m, numeric.CheckPeriod(m)
}

// others are the named scenarios, but for the chosen one, each with --set. They start
// from what --solve found, and are not solved again, which would undo their effect.
func (o *modelOptions) others(written *dsl.Model, names []string) (others []*dsl.Model, err error) {
	for _, name := range names {
		other := *o
		other.scenario, other.solve = name, ""
		if scenario, err := other.apply(written.With(o.calibration...)); err != nil {
			return nil, err
		} else if name != o.scenario {
			others = append(others, scenario)
		}
	}
	return others, nil
}

// warnOverridden names a value of --set that one of the varied targets makes idle.
func (o *modelOptions) warnOverridden(varied []*dsl.Expr) {
	for _, set := range o.assigned {
		if slices.ContainsFunc(varied, func(e *dsl.Expr) bool { return e.Op == set.Target.Op && e.Index == set.Target.Index }) {
			o.app.warn(fmt.Sprintf("%s is varied, so its value in --set is not used", set.Target))
			return
		}
	}
}

// readModel reads a model, and shows its warnings.
func (a *app) readModel(name string, options parser.Options) (*dsl.Model, error) {
	file, source, err := a.readModelSource(name)
	if err != nil {
		return nil, err
	}
	m, diagnostics := options.Parse(file, source)
	if diagnostics.HasErrors() {
		return nil, diagnostics
	}
	if err := a.spare("the model's data", m.DataFiles...); err != nil {
		return nil, err
	}
	for _, warning := range diagnostics {
		if strings.HasSuffix(file, asImported) && warning.Code == unusedParameter {
			continue // published files have many, and the reader cannot mend them
		}
		a.warnings = append(a.warnings, warning.Headline())
		fmt.Fprintf(a.stderr, "%s\n\n", warning)
	}
	return m, nil
}

func scenarioNames(m *dsl.Model) []string {
	var names []string
	for _, scenario := range m.Scenarios {
		names = append(names, scenario.Name)
	}
	return names
}

func settableNames(m *dsl.Model) []string {
	var names []string
	for _, p := range m.Parameters {
		names = append(names, p.Name+"=")
	}
	for _, c := range m.Compartments {
		names = append(names, c.Name+"=")
	}
	return names
}

// completeModel offers built-in models, and leaves files to the shell when none fits.
func completeModel(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	names := slices.DeleteFunc(models.Names(), func(name string) bool { return !strings.HasPrefix(name, typed) })
	if len(names) == 0 {
		return []string{"epi", "xml", "sbml"}, cobra.ShellCompDirectiveFilterFileExt
	}
	files, _ := filepath.Glob(typed + "*.epi") // typed starts a model's name, so it is a fair pattern
	return append(files, names...), cobra.ShellCompDirectiveNoFileComp
}

// completeFromModel completes a flag with names from the model on the command line.
func completeFromModel(names func(*dsl.Model) []string, directive cobra.ShellCompDirective) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 && args[0] != "-" {
			if m, err := (&app{stderr: io.Discard}).readModel(args[0], parser.Options{}); err == nil {
				return names(m), cobra.ShellCompDirectiveNoFileComp | directive
			}
		}
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
}
