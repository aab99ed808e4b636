package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/branch"
)

func init() { register(bifurcateCommand) }

func bifurcateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bifurcate MODEL --vary NAME=LOW:HIGH [--vary NAME=LOW:HIGH]",
		Short:   "Follow the equilibria as parameters vary, and find the bifurcations",
		GroupID: groupNumbers,
		Long: `Follow every branch of non-negative equilibria as one parameter varies. Locate the
transcritical, fold and Hopf points, and follow the cycles born at the Hopf points.

With two parameters, follow the curves of those points, locate their Bogdanov-Takens,
cusp and Bautin points, and name the regions between them.

For a model with a period line, follow the periodic solutions through their folds and
period doublings, with the orbit diagram and the largest Lyapunov exponent.`,
		Example: `  epi bifurcate sveit --vary beta=0.001:0.1
  epi bifurcate sveit --vary beta=0.001:0.1 --against R0 --plot branches.pdf
  epi bifurcate seiv-logistic --scenario table2 --vary beta2=1e-9:2e-6:log --show E --plot hopf.svg
  epi bifurcate sis-imperfect-vaccine --vary beta=0.01:0.1 --vary phi=0:0.1 --plot regions.pdf`,
	}
	t := a.topicCommand(cmd).drawing("the diagram")
	vary := cmd.Flags().StringArray("vary", nil, "a parameter and its range, `NAME=LOW:HIGH`; add :log to draw it on a log scale")
	show := cmd.Flags().String("show", "", "draw this `COMPARTMENT` (default an infected one)")
	against := cmd.Flags().String("against", "", "draw against `R0` and not the parameter")
	completeVary(cmd)
	completeFlag(cmd, "against", "R0")
	t.prepare = func() error {
		if t.model.varied = *vary; len(*vary) != 1 && len(*vary) != 2 {
			return usageError(cmd, errors.New("vary one parameter or two, as in --vary beta=0.01:0.5"))
		}
		if (*show != "" || *against != "") && len(*vary) == 2 {
			return usageError(cmd, errors.New("--show and --against are for one parameter; with two, both axes are theirs"))
		}
		if (*show != "" || *against != "") && !t.plot.wanted() {
			return usageError(cmd, errors.New("--show and --against are about the figure, so they need --plot FILE"))
		}
		return nil
	}
	return t.answers(func(s *topic.Study) (topic.Answer, error) {
		var ranges []branch.Range
		for _, text := range *vary {
			axis, err := design.ParseRange(s.Model, text)
			if err != nil {
				return topic.Answer{}, err
			}
			t.model.warnOverridden(axis.Targets)
			ranges = append(ranges, branch.Range{Varied: axis.Targets[0], Low: axis.Low, High: axis.High, Log: axis.Log})
		}
		if len(ranges) == 2 {
			return topic.Plane(s, ranges[0], ranges[1])
		}
		r := ranges[0]
		axes, err := branchAxes(s.Model, r, *show, *against)
		if err != nil {
			return topic.Answer{}, err
		}
		return topic.Branches(s, r, axes)
	})
}

func branchAxes(m *dsl.Model, r branch.Range, show, against string) (axes view.BranchAxes, err error) {
	axes = view.BranchAxes{AgainstR0: against == "R0", Log: r.Log}
	if against != "" && against != "R0" && against != r.Varied.Name {
		return axes, fmt.Errorf("--against must be R0 or %s, not %q", r.Varied.Name, against)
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
