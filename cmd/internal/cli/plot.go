package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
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
	vary                string
	lines, legend       []string
	show, compare, from []string
	panels, together    bool
	content             portray.Options
	page                *pictureOptions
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
  epi plot sveit --show I --vary p=0.02,0.05,0.1 --line I=1 -o vary.pdf
  epi plot seiv-logistic --log -o log.png
  epi plot sirs --phase S,I -o phase.pdf`,
		GroupID: groupPublish,
	}
	r := &plotRequest{model: a.modelFlags(cmd), page: a.pictureFlags(cmd)}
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
	flags.StringVar(&r.vary, "vary", "", "draw a curve for each of these `VALUES`, as in psi=0.001,0.005,0.01")
	flags.StringArrayVar(&r.lines, "line", nil, "add a reference line at this `LEVEL` or time, as in H=5000 or t=30; may be repeated")
	flags.StringSliceVar(&r.legend, "legend", nil, "the `WORDS` for the curves of a panel, in order")
	languageFlag(cmd, &a.language)
	completeVary(cmd)
	cmd.MarkFlagsMutuallyExclusive("vary", "compare")
	cmd.MarkFlagsMutuallyExclusive("panels", "together", "phase")
	for _, flag := range []string{"show", "compare", "vary", "line", "legend"} {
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
		r.model.varied = []string{r.vary}
		written, err := r.model.read(args[0])
		if err != nil {
			return err
		}
		r.content.Language, r.content.Warn = a.language, func(note prose.Note) { a.warnOf(note) }
		f, err := r.figure(cmd.Context(), written)
		if err != nil {
			return err
		}
		picture, err := r.page.render(f, canvas.Format(out.format), written.Title)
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
	if r.vary != "" {
		axis, err := design.ParseAxis(m, r.vary)
		if err == nil {
			r.model.warnOverridden(axis.Targets)
			m, err = r.content.Vary(m, axis)
		}
		if err != nil {
			return nil, err
		}
	}
	drawn, err := portray.Trajectories(ctx, m, r.content)
	if err != nil {
		return nil, err
	}
	if r.page.YLabel != "" {
		drawn.Shared = canvas.Words(r.page.YLabel)
	}
	err = drawn.Rename(r.legend)
	for _, text := range r.lines {
		err = errors.Join(err, drawn.AddLine(m, text))
	}
	return drawn.Lines, err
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
