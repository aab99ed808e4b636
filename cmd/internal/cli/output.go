package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/doc"
)

// The formats of a command whose result is a document.
var documentFormats = []string{"text", "json", "latex", "markdown", "html", "docx"}

// otherNames are the endings and short names of formats, beside their own names.
var otherNames = map[string][]string{
	"txt": {"text"}, "tex": {"latex", "tikz"}, "md": {"markdown", "mermaid"}, "htm": {"html"},
	"gv": {"dot"}, "mmd": {"mermaid"}, "xml": {"sbml"}, "word": {"docx"},
}

// output is where a command's result goes, and in what format.
type output struct {
	app    *app
	path   string // empty for standard output
	format string // settled before the command runs
}

// outputFlags gives a command -o and --format. The first format is the default.
func (a *app) outputFlags(cmd *cobra.Command, formats ...string) *output {
	out := &output{app: a}
	cmd.Flags().StringVarP(&out.path, "output", "o", "", "write to this `FILE`, whose ending picks the format")
	cmd.Flags().StringVar(&out.format, "format", "", fmt.Sprintf("the `FORMAT`: %s (default %s)", oneOf(formats), formats[0]))
	completeFlag(cmd, "format", formats...)
	cmd.PreRunE = func(_ *cobra.Command, _ []string) error {
		if out.path == "-" {
			out.path = ""
		}
		if err := out.settle(formats); err != nil {
			return err
		} else if out.format == string(doc.Word) && out.path == "" && isTerminal(a.stdout) {
			return errors.New("name a file for Word, as in -o paper.docx")
		}
		return nil
	}
	return out
}

// documentFlags gives -o, --format and --lang to a command whose result is a document.
func (a *app) documentFlags(cmd *cobra.Command) *output {
	languageFlag(cmd, &a.language)
	return a.outputFlags(cmd, documentFormats...)
}

func (o *output) settle(formats []string) error {
	asked := o.format
	if asked == "" {
		asked = strings.TrimPrefix(filepath.Ext(o.path), ".")
	}
	if asked == "" {
		asked = formats[0]
	}
	name := strings.ToLower(asked)
	for _, format := range append([]string{name}, otherNames[name]...) {
		if slices.Contains(formats, format) {
			o.format = format
			return nil
		}
	}
	if name == "pdf" && slices.Contains(formats, "latex") {
		return errors.New("this command writes no PDF; run pdflatex on what \"epi report MODEL -o paper.tex\" writes")
	}
	if o.format == "" {
		return fmt.Errorf("the ending of %s names no format of this command, which writes %s; change it, or add --format", o.path, oneOf(formats))
	}
	return fmt.Errorf("--format must be %s, not %q", oneOf(formats), asked)
}

// oneOf words a choice: "a, b or c".
func oneOf(choices []string) string {
	if len(choices) < 2 {
		return strings.Join(choices, "")
	}
	return strings.Join(choices[:len(choices)-1], ", ") + " or " + choices[len(choices)-1]
}

func completeFlag(cmd *cobra.Command, flag string, choices ...string) {
	// It fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// write passes a buffered writer to produce. A file is replaced only if that succeeds.
func (o *output) write(produce func(io.Writer) error) error {
	if o.path != "" {
		return atomicfile.Write(o.path, produce)
	}
	buffered := bufio.NewWriterSize(o.app.stdout, 64<<10)
	err := produce(buffered)
	if flushErr := buffered.Flush(); err == nil {
		return flushErr
	}
	return err
}

// json writes a struct as a JSON document, with the schema and the warnings so far.
func (o *output) json(result any) error {
	head, err := json.Marshal(struct {
		Schema   int      `json:"schema"`
		Warnings []string `json:"warnings"`
	}{1, append([]string{}, o.app.warnings...)})
	if err != nil {
		return err
	}
	members, err := json.Marshal(result)
	if err != nil {
		return err
	}
	if len(members) > len("{}") {
		head = slices.Concat(head[:len(head)-1], []byte(","), members[1:])
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, head, "", "  "); err != nil {
		return err
	}
	return o.write(func(w io.Writer) error {
		_, err := fmt.Fprintln(w, indented.String())
		return err
	})
}

// document writes d as text, Markdown, a page of HTML, a Word file or a fragment of LaTeX.
func (o *output) document(d doc.Document) error {
	options := doc.Options{Format: doc.Format(o.format), Language: o.app.language, Whole: o.format == "html"}
	if columns := terminalWidth(o.app.stdout); columns > 0 && o.path == "" {
		options.Columns = min(max(columns-1, 40), 110)
		options.Colour = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && showsColour(o.app.stdout)
	}
	return o.write(func(w io.Writer) error { return d.Render(w, options) })
}
