package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/script"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/sbml"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

func init() { register(exportCommand) }

// targetEndings are the endings of the files of each target.
var targetEndings = map[string]string{
	".m": "matlab", ".py": "python", ".r": "r", ".jl": "julia", ".mpl": "maple", ".wl": "mathematica", ".wls": "mathematica", ".xml": "sbml", ".sbml": "sbml",
}

func exportCommand(a *app) *cobra.Command {
	targets := append(script.Targets(), "sbml")
	cmd := &cobra.Command{
		Use:   "export MODEL --to TARGET",
		Short: "Write a model as a script in another language, or as SBML",
		Long: `Write a script that holds the equations, the Jacobian, R0 and a simulation, or write
the model as SBML Level 3. Names that the target reserves are changed.`,
		Example: `  epi export sveit --to python
  epi export sveit --until 600 -o sveit.m
  epi export sveit --scenario table32 -o sveit.xml`,
		GroupID: groupPublish,
	}
	model, out := a.modelFlags(cmd), &output{app: a}
	var until float64
	cmd.Flags().StringVar(&out.format, "to", "", "the `TARGET`: "+oneOf(targets))
	cmd.Flags().StringVar(&out.format, "format", "", "the same as --to `TARGET`")
	cmd.Flags().StringVarP(&out.path, "output", "o", "", "write to this `FILE`, whose ending picks the target")
	untilFlag(cmd, &until, " in the script"+untilSettled)
	completeFlag(cmd, "to", targets...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.settleTarget(targets); err != nil {
			return usageError(cmd, err)
		}
		m, err := model.load(args[0])
		if err != nil {
			return err
		}
		if out.format == "sbml" {
			return out.bytes(sbml.Export(m))
		}
		text, err := a.script(cmd.Context(), m, out.format, until)
		if err != nil {
			return err
		}
		return out.bytes(text)
	}
	return cmd
}

func (o *output) settleTarget(targets []string) error {
	if o.path == "-" {
		o.path = ""
	}
	if o.format = strings.ToLower(o.format); o.format == "octave" {
		o.format = "matlab"
	} else if o.format == "" {
		o.format = targetEndings[strings.ToLower(filepath.Ext(o.path))]
	}
	switch {
	case o.format == "":
		return fmt.Errorf("say what to write, with --to %s", oneOf(targets))
	case !slices.Contains(targets, o.format):
		return fmt.Errorf("--to must be %s, not %q", oneOf(targets), o.format)
	}
	return nil
}

func (a *app) script(ctx context.Context, m *dsl.Model, target string, until float64) ([]byte, error) {
	analysis, err := numeric.AnalyzeR0(ctx, m)
	if err != nil {
		return nil, err
	}
	analysis.Jacobian = symbolic.Derive(ctx, m).Jacobian()
	if analysis.NoR0 != nil && analysis.NextGeneration == nil {
		a.warn("the script has no R0: " + analysis.NoR0.Error())
	}
	options := script.Options{Until: until}
	if until == 0 {
		options.Until = 100 // for a model that has no numbers yet
		if horizon, err := portray.Horizon(ctx, m); err == nil {
			options.Until = horizon
		}
	}
	// Explicit methods crawl on a model for which most of our own steps are stiff ones.
	trial, err := numeric.Simulate(ctx, m, numeric.SimulationOptions{Until: options.Until}, func(float64, []float64) error { return nil })
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		a.warn("the script's simulation will not run to its end: " + err.Error())
	}
	options.Stiff = 2*trial.StiffSteps > trial.Steps
	return script.Write(target, analysis, options)
}
