package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/script"
	"github.com/epi-lang/epi/dsl/sbml"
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
the model as SBML Level 3. Names that the target reserves are changed.

For a model with control and minimize lines, the script for matlab, python or r holds
the optimality system and a forward-backward sweep instead.`,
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
	plain := cmd.Flags().Bool("no-control", false, "write the model alone, with its controls as constants")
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
			if m.Control.Posed() && !*plain {
				a.warn("SBML has no optimal control: the controls are written as constants, and the objective is left out")
			}
			return out.bytes(sbml.Export(m))
		}
		export := script.ExportControl
		if *plain {
			export = script.Export
		}
		text, err := export(cmd.Context(), m, out.format, until, a.warn)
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
