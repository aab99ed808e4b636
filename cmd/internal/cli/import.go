package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/dsl/sbml"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/foreign"
)

func init() { register(importCommand) }

// asImported follows the name of an imported file, since line numbers are then those of "epi import".
const asImported = " (as imported)"

// readModelSource is readInput, with any other language turned into the model language.
func (a *app) readModelSource(name string) (file string, source []byte, err error) {
	file, source, err = a.readInput(name)
	if err == nil && needsImport(file, source) {
		source, err = a.translate(name, file, source, 0)
		file += asImported
	}
	return file, source, err
}

func needsImport(file string, content []byte) bool {
	return isSBML(file, content) || foreign.Recognize(file, content)
}

// isSBML looks past spaces and the marks and zero bytes of UTF-8 and UTF-16.
func isSBML(file string, content []byte) bool {
	if bytes.Contains(content, []byte("<Worksheet")) ||
		slices.Contains(foreign.Endings(), strings.ToLower(filepath.Ext(file))) && !bytes.Contains(content, []byte("<sbml")) {
		return false
	}
	return bytes.HasPrefix(bytes.TrimLeftFunc(content, func(c rune) bool { return strings.ContainsRune("\ufeff\ufffd\x00 \t\r\n", c) }), []byte("<"))
}

// translate is a document as the text of a model, with its notes given as warnings.
func (a *app) translate(name, file string, document []byte, system int) ([]byte, error) {
	if isSBML(file, document) {
		source, notes, err := sbml.Import(file, document)
		for _, note := range notes {
			a.warn(file + ": " + note)
		}
		return source, err
	}
	options := foreign.Options{System: system}
	if name != "-" {
		options.Folder = os.DirFS(filepath.Dir(name))
	}
	source, notes, err := foreign.Import(file, document, options)
	for _, note := range notes {
		a.warn(note)
	}
	if _, several := errors.AsType[*foreign.SeveralError](err); several {
		err = fmt.Errorf("%w\npick one, as in: epi import %s --system 1 -o model.epi", err, name)
	}
	return source, err
}

func importCommand(a *app) *cobra.Command {
	endings := []string{"xml", "sbml", "R", "Rmd"}
	for _, ending := range foreign.Endings() {
		endings = append(endings, ending[1:])
	}
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Turn a paper, a script or SBML into a .epi file",
		Long: `Write the equations of a file in the model language, with their names, values, initial
values and descriptions, and list what was guessed or left out. The file is never run.

  Papers    .tex .md .Rmd .ipynb .docx, or .txt for text typed or copied from a PDF
  Scripts   .m .py .R .mpl .mw
  SBML      .xml

Where there are two readings, it stops and names the line. Every other command also
reads these files directly.`,
		Example: `  epi import thesis.docx -o model.epi
  epi import paper.tex --system 2
  epi r0 simulation.m`,
		GroupID:           groupPublish,
		Args:              oneModel,
		ValidArgsFunction: cobra.FixedCompletions(endings, cobra.ShellCompDirectiveFilterFileExt),
	}
	out := a.outputFlags(cmd, "epi")
	system := cmd.Flags().Int("system", 0, "of several systems in the file, take number `N`")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		file, document, err := a.readInput(args[0])
		if err != nil {
			return err
		} else if cmd.Flags().Changed("system") && *system < 1 {
			return errors.New("--system counts from 1")
		} else if m, _ := parser.Parse(file, document); m != nil {
			return fmt.Errorf("%s is in the model language already", file)
		}
		source, err := a.translate(args[0], file, document, *system)
		if err != nil {
			return err
		}
		if aligned, err := parser.Format(file, source); err == nil {
			source = aligned
		}
		// The text is written even if it has mistakes, so that they can be mended in it.
		if err := out.bytes(source); err != nil {
			return err
		}
		if out.path != "" {
			file = out.path
		}
		if m, diagnostics := parser.Parse(file, source); m == nil {
			return diagnostics
		}
		return nil
	}
	return cmd
}
