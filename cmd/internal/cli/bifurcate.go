package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/branch"
)

func init() { register(bifurcateCommand) }

func bifurcateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bifurcate MODEL --vary NAME=LOW:HIGH",
		Short:   "Follow the equilibria as a parameter varies, and find the bifurcations",
		GroupID: groupNumbers,
		Long: `Follow every branch of non-negative equilibria as one parameter varies. Locate the
transcritical, fold and Hopf points, and follow the cycles born at the Hopf points.`,
		Example: `  epi bifurcate sveit --vary beta=0.001:0.1
  epi bifurcate sveit --vary beta=0.001:0.1 --against R0 --plot branches.pdf
  epi bifurcate seiv-logistic --scenario table2 --vary beta2=1e-9:2e-6:log --show E --plot hopf.svg`,
	}
	model, out, plot := a.modelFlags(cmd), a.documentFlags(cmd), a.plotFlag(cmd, "the diagram")
	vary := cmd.Flags().StringArray("vary", nil, "the parameter and its range, `NAME=LOW:HIGH`; add :log to draw it on a log scale")
	show := cmd.Flags().String("show", "", "draw this `COMPARTMENT` (default an infected one)")
	against := cmd.Flags().String("against", "", "draw against `R0` and not the parameter")
	completeVary(cmd)
	completeFlag(cmd, "against", "R0")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(*vary) != 1 {
			return usageError(cmd, errors.New("vary one parameter, as in --vary beta=0.01:0.5"))
		}
		if (*show != "" || *against != "") && !plot.wanted() {
			return usageError(cmd, errors.New("--show and --against are about the figure, so they need --plot FILE"))
		}
		model.varied = *vary
		m, err := model.load(args[0])
		if err != nil {
			return err
		}
		axis, err := design.ParseRange(m, (*vary)[0])
		if err != nil {
			return err
		}
		model.warnOverridden(axis.Targets)
		axes, err := branchAxes(m, axis, *show, *against)
		if err != nil {
			return err
		}
		axes.Language = a.language
		diagram, err := branch.Follow(cmd.Context(), m, axis.Targets[0], axis.Low, axis.High)
		if err != nil {
			return err
		}
		if a.warnOf(diagram.Warnings...); plot.wanted() {
			drawn, err := view.BranchesFigure(cmd.Context(), diagram, axes)
			if err == nil {
				err = plot.save(drawn, m.Title)
			}
			if err != nil {
				return err
			}
		}
		if out.format == "json" {
			return out.json(view.BranchesJSON(diagram))
		}
		return out.document(doc.Document{Model: m, Blocks: view.Branches(diagram)})
	}
	return cmd
}

func branchAxes(m *dsl.Model, axis *design.Axis, show, against string) (axes view.BranchAxes, err error) {
	axes = view.BranchAxes{AgainstR0: against == "R0", Log: axis.Log}
	if against != "" && against != "R0" && against != axis.Name {
		return axes, fmt.Errorf("--against must be R0 or %s, not %q", axis.Name, against)
	}
	if show == "" {
		return axes, nil
	}
	shown, err := shownQuantities(m, "--show", show)
	if err != nil {
		return axes, err
	}
	if axes.Shown = shown[0]; len(shown) > 1 || axes.Shown.Op != dsl.OpCompartment && m.Total(axes.Shown.Name) == nil {
		return axes, fmt.Errorf("--show must be a compartment, and %s is not one", show)
	}
	return axes, nil
}
