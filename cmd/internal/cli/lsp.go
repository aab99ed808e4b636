package cli

import (
	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/parser/lsp"
)

func init() { register(lspCommand) }

func lspCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Run the language server, for an editor",
		Long: `Run the language server on standard input and output. An editor starts it, and
then shows mistakes as you type, with fixes, values on hover, completion,
renaming and formatting.`,
		GroupID: groupWriting,
		Example: `  epi lsp`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return noAnswer(lsp.Serve(cmd.Context(), a.stdin, a.stdout))
		},
	}
	cmd.Flags().Bool("stdio", true, "accepted because editors pass it; there is no other channel")
	cmd.Flags().Int("clientProcessId", 0, "accepted because editors pass their `ID`; the server ends when its input does")
	return cmd
}
