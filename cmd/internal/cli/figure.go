package cli

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

var pictureFormats = []string{string(canvas.SVG), string(canvas.PDF), string(canvas.PNG), string(canvas.TikZ)}

// plotFile is the --plot flag of a command whose result is something else.
type plotFile struct {
	app  *app
	path string
}

func (a *app) plotFlag(cmd *cobra.Command, what string) *plotFile {
	p := &plotFile{app: a}
	cmd.Flags().Var(p, "plot", "also draw "+what+" in this `FILE`: .svg, .pdf, .png or .tex")
	return p
}

// Set implements pflag.Value, so that a wrong ending is refused before the work is done.
func (p *plotFile) Set(path string) error {
	p.path = path
	if p.format() == "" {
		return errors.New("a name that ends in .svg, .pdf, .png or .tex")
	}
	return nil
}

func (p *plotFile) String() string { return p.path }
func (p *plotFile) Type() string   { return "FILE" }

func (p *plotFile) wanted() bool { return p.path != "" }

func (p *plotFile) format() canvas.Format {
	return map[string]canvas.Format{".svg": canvas.SVG, ".pdf": canvas.PDF, ".png": canvas.PNG, ".tex": canvas.TikZ, ".tikz": canvas.TikZ}[strings.ToLower(filepath.Ext(p.path))]
}

func (p *plotFile) save(f figure.Figure, title string) error {
	picture, err := figure.Render(f, figure.Options{Format: p.format(), Language: p.app.language, Title: title})
	if err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return atomicfile.WriteFile(p.path, picture)
}

// bytes writes a result that is already made.
func (o *output) bytes(content []byte) error {
	return o.write(func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// checkPicture keeps a picture off the terminal, where it would be gibberish.
func (o *output) checkPicture() error {
	if (o.format == "svg" || o.format == "pdf" || o.format == "png") && o.path == "" && isTerminal(o.app.stdout) {
		return fmt.Errorf("name a file for the picture, as in -o figure.%s", o.format)
	}
	return nil
}
