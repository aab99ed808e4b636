package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/proof"
	"github.com/spf13/cobra"
)

func init() { register(proveCommand) }

func proveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "prove MODEL",
		Short:   "Prove or refute the stability theorems, for all parameter values",
		GroupID: groupAnalysis,
		Long: `Answer the standard theorems for all admissible parameters: non-negative and
bounded solutions, the threshold at R0 = 1, persistence, and the local and global
stability of both equilibria. Each is proved, with an argument that was checked
in exact arithmetic; refuted, with values that reproduce the failure; or open.
The direction of the bifurcation at R0 = 1 follows.

Parameters are positive unless the file gives a range or an "assume" line.`,
		Example: `  epi prove sveit --brief
  epi prove seiv-logistic --theorem endemic-local
  epi prove mine.epi --effort 10 -o proofs.tex
  epi prove sveit --brief --certificate sveit.json`,
	}
	t := a.topicCommand(cmd)
	ids := lists.Map(proof.IDs(), func(id proof.ID) string { return string(id) })
	effortFlag(cmd, &t.options.Effort, "a theorem is left open")
	chosen := cmd.Flags().StringSlice("theorem", nil, "answer only the theorems with these `IDS`: "+oneOf(ids))
	brief := cmd.Flags().Bool("brief", false, "give the verdicts without the arguments")
	certificate := cmd.Flags().String("certificate", "", `also write every proof and counterexample to this `+"`FILE`"+`, for "epi verify"`)
	completeFlag(cmd, "theorem", ids...)
	return t.answers(func(s *topic.Study) (topic.Answer, error) {
		var theorems []proof.ID
		for _, id := range *chosen {
			if !slices.Contains(ids, id) {
				return topic.Answer{}, fmt.Errorf("--theorem must be %s, not %q", oneOf(ids), id)
			}
			if !slices.Contains(theorems, proof.ID(id)) {
				theorems = append(theorems, proof.ID(id))
			}
		}
		var keep func([]byte) error
		if *certificate == "-" {
			return topic.Answer{}, errors.New("--certificate needs the name of a file")
		} else if *certificate != "" {
			keep = func(data []byte) error { return atomicfile.WriteFile(*certificate, data) }
		}
		return topic.Proofs(s, theorems, *brief, keep)
	})
}
