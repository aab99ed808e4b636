package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

func init() { register(proveCommand) }

func proveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "prove MODEL",
		Short:   "Prove or refute the stability theorems, for all parameter values",
		GroupID: groupAnalysis,
		Long: `Answer the standard theorems for all admissible parameters: non-negative and
bounded solutions, the threshold at R0 = 1, and the local and global stability of
both equilibria. Each is proved, with an argument that was checked in exact
arithmetic; refuted, with values that reproduce the failure; or open. The
direction of the bifurcation at R0 = 1 follows.

Parameters are positive unless the file gives a range or an "assume" line.`,
		Example: `  epi prove sveit --brief
  epi prove seiv-logistic --theorem endemic-local
  epi prove mine.epi --effort 10 -o proofs.tex`,
	}
	model, out := a.modelFlags(cmd), a.documentFlags(cmd)
	var ids []string
	for _, id := range proof.IDs() {
		ids = append(ids, string(id))
	}
	effort := effortFlag(cmd, "a theorem is left open")
	chosen := cmd.Flags().StringSlice("theorem", nil, "answer only the theorems with these `IDS`: "+oneOf(ids))
	brief := cmd.Flags().Bool("brief", false, "give the verdicts without the arguments")
	completeFlag(cmd, "theorem", ids...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options := numeric.ProveOptions{Effort: *effort}
		for _, id := range *chosen {
			if !slices.Contains(ids, id) {
				return fmt.Errorf("--theorem must be %s, not %q", oneOf(ids), id)
			}
			if !slices.Contains(options.Theorems, proof.ID(id)) {
				options.Theorems = append(options.Theorems, proof.ID(id))
			}
		}
		m, err := model.load(args[0])
		if err != nil {
			return err
		}
		options.Progress = a.showStage
		proofs, err := numeric.Prove(cmd.Context(), m, options)
		if a.showStage(""); err != nil {
			return err
		}
		a.warnOf(proofs.Warnings...)
		return out.result(m, func() any { return view.ProofsData(proofs) }, func() []doc.Block {
			if *brief {
				return view.ProofSummary(proofs)
			}
			return view.Proofs(proofs)
		})
	}
	return cmd
}

// showStage keeps one line of progress on a terminal; an empty stage clears it.
func (a *app) showStage(stage string) {
	const longest = 60
	if width := min(terminalWidth(a.stderr)-1, longest); width > 0 {
		fmt.Fprintf(a.stderr, "\r%-*.*s\r", width, width, stage)
	}
}
