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
	app     *app
	path    string
	look    *pictureOptions
	surface bool // a heat map is raised into three dimensions
}

func (a *app) plotFlag(cmd *cobra.Command, what string) *plotFile {
	p := &plotFile{app: a, look: a.pictureFlags(cmd)}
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
	if flat, isMap := f.(figure.HeatMap); isMap && p.surface {
		f = figure.Surface{HeatMap: flat}
	} else if p.surface {
		return errors.New("--surface needs a grid in two inputs, each with more than 8 values")
	}
	picture, err := p.look.render(f, p.format(), title)
	if err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return atomicfile.WriteFile(p.path, picture)
}

// pictureOptions are the flags that finish any figure.
type pictureOptions struct {
	app *app
	figure.Options
	font   string
	colors []string
	data   string
}

// pictureFlagNames say nothing about what is computed.
var pictureFlagNames = []string{"plot", "surface", "width", "height", "xlabel", "ylabel", "font", "font-size", "colors", "figure-data"}

func (a *app) pictureFlags(cmd *cobra.Command) *pictureOptions {
	o, flags := &pictureOptions{app: a, font: "serif"}, cmd.Flags()
	positiveFlag(cmd, &o.Width, "width", "the figure's width in `CM` (default 14)")
	positiveFlag(cmd, &o.Height, "height", "the figure's height in `CM` (default: as the panels need)")
	flags.StringVar(&o.XLabel, "xlabel", "", "the `TEXT` under the horizontal axis")
	flags.StringVar(&o.YLabel, "ylabel", "", "the `TEXT` beside a vertical axis that is the only one, or that curves share")
	choiceFlag(cmd, &o.font, "font", "the figure's `LETTERS`: serif or sans", "serif", "sans")
	positiveFlag(cmd, &o.FontSize, "font-size", "the size of the figure's letters, in `POINTS` (default 10)")
	flags.StringSliceVar(&o.colors, "colors", nil, "the `COLOURS` of the first curves, as in navy,red,#009E73")
	flags.StringVar(&o.data, "figure-data", "", "also write what the figure shows to this CSV `FILE`")
	return o
}

// render draws a figure, and saves its data if that was asked for.
func (o *pictureOptions) render(f figure.Figure, format canvas.Format, title string) ([]byte, error) {
	options := o.Options
	options.Format, options.Language, options.Title, options.Sans = format, o.app.language, title, o.font == "sans"
	var err error
	if options.Colors, err = figure.ParseColors(o.colors); err != nil {
		return nil, fmt.Errorf("--colors: %w", err)
	}
	picture, err := figure.Render(f, options)
	if err != nil || o.data == "" {
		return picture, err
	}
	table, err := figure.Data(f)
	if err != nil {
		return nil, fmt.Errorf("--figure-data: %w", err)
	}
	return picture, atomicfile.WriteFile(o.data, table)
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
