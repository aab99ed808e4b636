package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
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
	t := a.topicCommand(cmd).drawing("the diagram")
	vary := cmd.Flags().StringArray("vary", nil, "the parameter and its range, `NAME=LOW:HIGH`; add :log to draw it on a log scale")
	show := cmd.Flags().String("show", "", "draw this `COMPARTMENT` (default an infected one)")
	against := cmd.Flags().String("against", "", "draw against `R0` and not the parameter")
	completeVary(cmd)
	completeFlag(cmd, "against", "R0")
	t.prepare = func() error {
		if t.model.varied = *vary; len(*vary) != 1 {
			return usageError(cmd, errors.New("vary one parameter, as in --vary beta=0.01:0.5"))
		}
		if (*show != "" || *against != "") && !t.plot.wanted() {
			return usageError(cmd, errors.New("--show and --against are about the figure, so they need --plot FILE"))
		}
		return nil
	}
	return t.answers(func(s *topic.Study) (topic.Answer, error) {
		axis, err := design.ParseRange(s.Model, (*vary)[0])
		if err != nil {
			return topic.Answer{}, err
		}
		t.model.warnOverridden(axis.Targets)
		axes, err := branchAxes(s.Model, axis, *show, *against)
		if err != nil {
			return topic.Answer{}, err
		}
		return topic.Branches(s, axis.Targets[0], axis.Low, axis.High, axes)
	})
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
