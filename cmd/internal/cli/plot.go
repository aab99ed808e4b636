package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
)

func init() { register(plotCommand) }

// plotRequest is one run of the command.
type plotRequest struct {
	model               *modelOptions
	phase               string
	xLabel, yLabel      string
	show, compare, from []string
	panels, together    bool
	content             portray.Options
	page                figure.Options
}

func plotCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plot MODEL -o FILE",
		Short: "Draw trajectories or a phase portrait",
		Long: `Draw the compartments through time, with the stable equilibria marked. Each has its
own panel if their sizes differ much. With --phase, draw solutions from several
starting points in the plane of two compartments, with nullclines and equilibria.`,
		Example: `  epi plot sveit -o sveit.pdf
  epi plot sveit --until 300 --show E,I --compare all -o scenarios.svg
  epi plot seiv-logistic --log -o log.png
  epi plot sirs --phase S,I -o phase.pdf`,
		GroupID: groupPublish,
	}
	r := &plotRequest{model: a.modelFlags(cmd)}
	out, flags := a.outputFlags(cmd, pictureFormats...), cmd.Flags()
	untilFlag(cmd, &r.content.Until, untilSettled)
	flags.StringArrayVar(&r.show, "show", nil, "the compartments, observations, incidence, Rt or other `FORMULAS` to draw, as in \"S,E + I\"")
	positiveFlag(cmd, &r.content.Step, "step", "the `TIME` over which an observation accrues (default 1)")
	flags.StringSliceVar(&r.compare, "compare", nil, "also draw these `SCENARIOS`, or all")
	flags.StringVar(&r.phase, "phase", "", "draw a phase portrait of two `COMPARTMENTS`, as in S,I")
	flags.StringArrayVar(&r.from, "from", nil, "with --phase, also start from these `VALUES`, as in S=500,I=50; may be repeated")
	flags.BoolVar(&r.content.Log, "log", false, "use a logarithmic vertical axis")
	flags.BoolVar(&r.panels, "panels", false, "give each quantity its own panel")
	flags.BoolVar(&r.together, "together", false, "draw all in one panel")
	flags.BoolVar(&r.content.NoEquilibria, "no-equilibria", false, "do not mark equilibria")
	positiveFlag(cmd, &r.page.Width, "width", "the width in `CM` (default 14)")
	positiveFlag(cmd, &r.page.Height, "height", "the height in `CM` (default: as the panels need)")
	flags.StringVar(&r.xLabel, "xlabel", "", "the `TEXT` under the time axis, as in \"time (days)\"")
	flags.StringVar(&r.yLabel, "ylabel", "", "the `TEXT` beside a vertical axis that several curves share")
	languageFlag(cmd, &r.content.Language)
	cmd.MarkFlagsMutuallyExclusive("panels", "together", "phase")
	for _, flag := range []string{"show", "compare", "xlabel", "ylabel"} {
		cmd.MarkFlagsMutuallyExclusive(flag, "phase")
	}
	_ = cmd.RegisterFlagCompletionFunc("compare", completeFromModel(scenarioNames, 0)) // fails only for a flag that does not exist
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if r.from != nil && r.phase == "" {
			return errors.New("--from gives starting points for a phase portrait; add --phase, as in --phase S,I")
		}
		if err := out.checkPicture(); err != nil {
			return err
		}
		written, err := r.model.read(args[0])
		if err != nil {
			return err
		}
		r.content.Warn = func(note prose.Note) { a.warnOf(note) }
		f, err := r.figure(cmd.Context(), written)
		if err != nil {
			return err
		}
		r.page.Format, r.page.Language, r.page.Title = canvas.Format(out.format), r.content.Language, written.Title
		picture, err := figure.Render(f, r.page)
		if err != nil {
			return err
		}
		return out.bytes(picture)
	}
	return cmd
}

func (r *plotRequest) figure(ctx context.Context, written *dsl.Model) (figure.Figure, error) {
	m, err := r.model.apply(written)
	if err != nil {
		return nil, err
	}
	if r.phase != "" {
		return r.portrait(ctx, m)
	}
	r.model.app.warnOfEmptyStart(m)
	if r.content.Show, err = shownColumns(m, "--show", r.show...); err != nil {
		return nil, err
	}
	if len(r.compare) == 1 && r.compare[0] == "all" {
		if _, named := written.InScenario("all"); !named && len(m.Scenarios) > 0 {
			r.compare = scenarioNames(m)
		}
	}
	if r.content.Others, err = r.model.others(written, r.compare); err != nil {
		return nil, errors.New(strings.Replace(err.Error(), "--scenario", "--compare", 1))
	}
	if r.panels {
		r.content.Layout = figure.Panels
	} else if r.together {
		r.content.Layout = figure.Together
	}
	lines, err := portray.Trajectories(ctx, m, r.content)
	if r.yLabel != "" {
		lines.Shared = canvas.Words(r.yLabel)
	}
	if r.xLabel != "" {
		lines.X.Label = canvas.Words(r.xLabel)
	}
	return lines, err
}

func (r *plotRequest) portrait(ctx context.Context, m *dsl.Model) (f figure.Figure, err error) {
	if r.content.Show, err = shownQuantities(m, "--phase", r.phase); err != nil {
		return nil, err
	}
	for _, start := range r.from {
		changes, err := parser.Assignments(m, start)
		if err != nil {
			return nil, fmt.Errorf("--from: %w", err)
		}
		for _, change := range changes {
			if change.Target.Op != dsl.OpCompartment {
				return nil, fmt.Errorf("--from sets initial values, but %s is a parameter; use --set", change.Target.Name)
			}
		}
		r.content.Others = append(r.content.Others, m.With(changes...))
	}
	return portray.Portrait(ctx, m, r.content)
}
