package cli

import (
	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/topic"
)

func init() { register(checkCommand) }

func checkCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check MODEL",
		Short:   "Report a file's mistakes, and judge its claims",
		GroupID: groupAnalysis,
		Long: `Report every mistake in a model file, and judge each "claim" line: it holds, it
fails (with the right value or formula, or a counterexample), it is a formula
with the same threshold as R0, or it is undecided.

The exit status is 1 if a claim fails, and 2 if the file has a mistake.`,
		Example: `  epi check mine.epi
  epi check thesis.epi --strict --effort 10
  epi check thesis.epi -o claims.md`,
	}
	t := a.topicCommand(cmd)
	effortFlag(cmd, &t.options.Effort, "a claim is left undecided")
	strict := cmd.Flags().Bool("strict", false, "exit with status 1 for an undecided claim too")
	return t.answers(func(s *topic.Study) (topic.Answer, error) { return topic.Claims(s, *strict) })
}
