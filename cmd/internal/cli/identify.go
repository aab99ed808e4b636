package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/symbolic/identify"
)

func init() { register(identifyCommand) }

func identifyCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "identify MODEL",
		Short:   "Say which parameters the observations determine",
		GroupID: groupAnalysis,
		Long: `Say which parameters could be told from exact data on what the model observes, which
combinations of the others could, whether R0 could, and which parameters to fix.
Every parameter and initial value is taken as unknown, unless a flag says otherwise.`,
		Example: `  epi identify flu.epi
  epi identify flu.epi --known gamma,N
  epi identify flu.epi --estimate "beta,gamma,I(0)"`,
	}
	t := a.topicCommand(cmd)
	known := cmd.Flags().StringArray("known", nil, "take these parameters or initial values, a list of `NAMES`, as the file gives them")
	unknown := cmd.Flags().StringArray("estimate", nil, "take all but these `NAMES` as the file gives them")
	cmd.MarkFlagsMutuallyExclusive("known", "estimate")
	t.prepare = func() error {
		t.model.varied = *unknown
		return nil
	}
	return t.answers(func(s *topic.Study) (answer topic.Answer, err error) {
		var options identify.Options
		if options.Known, err = design.Targets(s.Model, *known...); err != nil {
			return answer, fmt.Errorf("--known: %w", err)
		}
		if options.Unknown, err = design.Targets(s.Model, *unknown...); err != nil {
			return answer, fmt.Errorf("--estimate: %w", err)
		}
		if err := requireObservations(s.Model); err != nil {
			return answer, err
		}
		return topic.Identify(s, options)
	})
}
