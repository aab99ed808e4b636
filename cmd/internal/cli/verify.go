package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/numeric"
)

func init() { register(verifyCommand) }

func verifyCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "verify FILE",
		Short:   "Check a certificate's proofs and counterexamples again, without searching",
		GroupID: groupAnalysis,
		Long: `Check a file that "epi prove --certificate" wrote. The rates and the admissible
parameters are derived afresh from the model in it, and every step is followed
in exact or interval arithmetic. The output gives that model, its verdicts, and
what had to be trusted. The exit status is 1 if any step fails.`,
		Example: `  epi prove sveit --brief --certificate sveit.json
  epi verify sveit.json`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError(cmd, errors.New("name one certificate"))
			}
			return nil
		},
	}
	out := a.documentFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if _, err := os.Stat(args[0]); args[0] != "-" && errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("there is no file %s", args[0])
		}
		file, data, err := a.readInput(args[0])
		if err != nil {
			return err
		}
		m, answer, err := topic.Verification(cmd.Context(), data)
		if errors.Is(err, numeric.ErrInvalidCertificate) {
			return noAnswer(fmt.Errorf("%s: %w", file, err))
		} else if err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		return out.answer(m, answer)
	}
	return cmd
}
