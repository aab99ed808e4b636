package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/numeric"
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
	model, out, effort := a.modelFlags(cmd), a.documentFlags(cmd), effortFlag(cmd, "a claim is left undecided")
	strict := cmd.Flags().Bool("strict", false, "exit with status 1 for an undecided claim too")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := model.load(args[0])
		if err != nil {
			return err
		}
		judgements, err := numeric.Check(cmd.Context(), m, numeric.CheckOptions{Effort: *effort, Progress: a.showStage})
		if a.showStage(""); err != nil {
			return err
		}
		err = out.result(m, func() any { return view.ClaimsData(m, judgements) }, func() []doc.Block { return view.Claims(m, judgements) })
		if err == nil && slices.ContainsFunc(judgements, func(j numeric.Judgement) bool {
			return j.Ruling == numeric.Fails || *strict && j.Ruling == numeric.Undecided
		}) {
			return exitStatus(statusNoAnswer)
		}
		return err
	}
	return cmd
}
