package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/diagram"
	"github.com/epi-lang/epi/symbolic"
)

func init() { register(diagramCommand) }

func diagramCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagram MODEL",
		Short: "Draw the compartments and their flows",
		Long: `Draw a model as boxes and labelled arrows, from left to right. For a model written
as equations, the arrows are found by matching the equations' terms.`,
		Example: `  epi diagram sveit -o sveit.svg
  epi diagram sveit --labels rate -o sveit.tex     TikZ, to \input in a paper
  epi diagram sveit --format mermaid`,
		GroupID: groupPublish,
	}
	model := a.modelFlags(cmd)
	out := a.outputFlags(cmd, slices.Concat(pictureFormats, []string{string(diagram.DOT), string(diagram.Mermaid)})...)
	var options diagram.Options
	options.Labels = diagram.Flux
	choiceFlag(cmd, &options.Labels, "labels", "`WHAT` arrows show: flux (the whole flow), rate (per head) or none",
		string(diagram.Flux), string(diagram.PerHead), string(diagram.None))
	cmd.Flags().BoolVar(&options.Expand, "expand", false, "give each group of a large stratified model its own box")
	languageFlag(cmd, &options.Language)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.checkPicture(); err != nil {
			return err
		}
		m, err := model.load(args[0])
		if err != nil {
			return err
		}
		if split, err := symbolic.Derive(cmd.Context(), m).Split(); err == nil {
			options.Infected = split.Infected
		}
		options.Format = canvas.Format(out.format)
		picture, err := diagram.Render(m, options)
		if err != nil {
			return err
		}
		return out.bytes(picture)
	}
	return cmd
}
