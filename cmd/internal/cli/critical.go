package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl"
)

func init() { register(criticalCommand) }

func criticalCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "critical MODEL",
		Short:   "Give the critical vaccination coverage, and each parameter's value at which R0 = 1",
		GroupID: groupNumbers,
		Long: `Give the share of the hosts that must be immune to bring R0 below 1, and the value
of each parameter at which R0 = 1, as formulas where there are any.`,
		Example: `  epi critical host-vector
  epi critical sveit --parameter p`,
	}
	t := a.topicCommand(cmd)
	names := cmd.Flags().StringArray("parameter", nil, "give only the critical values of these `PARAMETERS`")
	t.prepare = func() error {
		t.model.varied = *names
		return nil
	}
	return t.answers(func(s *topic.Study) (topic.Answer, error) {
		parameters, err := namedPlaces(s.Model, *names, dsl.OpParameter)
		if err != nil {
			return topic.Answer{}, fmt.Errorf("--parameter takes parameters: %w", err)
		}
		return topic.Critical(s, parameters)
	})
}
