package cli

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/report"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl/prose"
)

func init() { register(reportCommand) }

func reportCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "report MODEL -o FILE",
		Short:   "Write the whole analysis as a paper, in LaTeX, Word, HTML or Markdown",
		GroupID: groupPublish,
		Long: `Write the analysis, proofs and figures in the order that papers use. The report
says only what was established. Its sections are:

  ` + strings.Join(report.Sections()[:7], ", ") + ",\n  " + strings.Join(report.Sections()[7:], ", "),
		Example: `  epi report sveit -o sveit.tex
  epi report sveit --lang id --steps -o sveit.docx
  epi report flu.epi --data flu.csv --estimate beta,gamma -o flu.html
  epi report mine.epi --sections r0 --fragment -o r0.tex`,
	}
	model, out, flags := a.modelFlags(cmd), a.outputFlags(cmd, "latex", "html", "markdown", "docx"), cmd.Flags()
	options := topic.Options{Warn: func(note prose.Note) { a.warnOf(note) }}
	flags.StringSliceVar(&options.Sections, "sections", nil, "write only these `SECTIONS`, separated by commas")
	flags.BoolVar(&options.Fragment, "fragment", false, `leave out the preamble and title, to \input in your own paper`)
	stepsFlag(cmd, &options.Steps)
	untilFlag(cmd, &options.Until, untilSettled)
	effortFlag(cmd, &options.Effort, "a theorem is left open")
	completeFlag(cmd, "sections", report.Sections()...)
	languageFlag(cmd, &options.Language)
	fitting := a.fitFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, name := range options.Sections {
			if !slices.Contains(report.Sections(), name) {
				return fmt.Errorf("--sections must be %s, not %q", oneOf(report.Sections()), name)
			}
		}
		if flags.Changed("sections") && len(options.Sections) == 0 {
			return errors.New("--sections names no section")
		}
		if err := fitting.check(); err != nil {
			return err
		}
		model.varied = fitting.estimate
		written, err := model.read(args[0])
		if err != nil {
			return err
		}
		m, err := model.apply(written)
		if err != nil {
			return err
		}
		if fitting.data != "" {
			if options.Fit, err = fitting.settled(cmd.Context(), m, options.Until); err != nil {
				return err
			}
			m, written = options.Fit.Model, written.With(options.Fit.Changes...)
		}
		if options.Scenarios, err = model.others(written, scenarioNames(written)); err != nil {
			return err
		}
		if options.Format = doc.Format(out.format); out.path != "" && !atomicfile.IsStream(out.path) {
			options.SaveFigure = out.saveBeside
		}
		return out.write(func(w io.Writer) error { return report.Write(cmd.Context(), w, m, options) })
	}
	return cmd
}

// saveBeside writes paper-NAME.svg beside paper.md, and gives the link to it.
func (o *output) saveBeside(name string, svg []byte) (string, error) {
	path := strings.TrimSuffix(o.path, filepath.Ext(o.path)) + "-" + url.PathEscape(name) + ".svg"
	return url.PathEscape(filepath.Base(path)), atomicfile.WriteFile(path, svg)
}
