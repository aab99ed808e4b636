package cli

import (
	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// topicCommand is a command that reads one model, and shows a topic's answer as a document or as JSON.
type topicCommand struct {
	app     *app
	cmd     *cobra.Command
	model   *modelOptions
	out     *output
	plot    *plotFile
	options topic.Options
	prepare func() error // checks the flags before the model is read; may be nil
}

func (a *app) topicCommand(cmd *cobra.Command) *topicCommand {
	return &topicCommand{app: a, cmd: cmd, model: a.modelFlags(cmd), out: a.documentFlags(cmd), plot: &plotFile{}}
}

// worked adds --steps.
func (t *topicCommand) worked() *topicCommand {
	stepsFlag(t.cmd, &t.options.Steps)
	return t
}

func stepsFlag(cmd *cobra.Command, steps *bool) {
	cmd.Flags().BoolVar(steps, "steps", false, "show the working, step by step, as a thesis does")
}

// drawing adds --plot, for the answer's figure.
func (t *topicCommand) drawing(what string) *topicCommand {
	t.plot = t.app.plotFlag(t.cmd, what)
	return t
}

// answers completes the command.
func (t *topicCommand) answers(ask func(*topic.Study) (topic.Answer, error)) *cobra.Command {
	t.cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if t.prepare != nil {
			if err := t.prepare(); err != nil {
				return err
			}
		}
		m, err := t.model.load(args[0])
		if err != nil {
			return err
		}
		t.options.Format, t.options.Language = doc.Format(t.out.format), t.app.language
		t.options.Warn, t.options.Progress = func(note prose.Note) { t.app.warnOf(note) }, t.app.showStage
		answer, err := ask(topic.NewStudy(cmd.Context(), m, t.options))
		if t.app.clearProgress(); err != nil {
			return err
		}
		return t.show(m, answer)
	}
	return t.cmd
}

func (t *topicCommand) show(m *dsl.Model, answer topic.Answer) error {
	if err := t.out.answer(m, answer); err != nil {
		return err
	}
	if t.plot.wanted() {
		drawn, err := answer.Figure()
		if err == nil {
			err = t.plot.save(drawn, m.Title)
		}
		if err != nil {
			return err
		}
	}
	if answer.Negative {
		return exitStatus(statusNoAnswer)
	}
	return nil
}

// answer writes the JSON, or else the blocks. LaTeX has no title, since it goes into a paper.
func (o *output) answer(m *dsl.Model, answer topic.Answer) error {
	if o.format == "json" {
		return o.json(answer.JSON())
	}
	document := doc.Document{Model: m, Blocks: answer.Blocks()}
	if o.format != "latex" && !answer.Untitled {
		document.Title = view.Title(m)
	}
	return o.document(document)
}
