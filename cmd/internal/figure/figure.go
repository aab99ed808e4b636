// Package figure draws plain data as figures fit for a journal, with gonum/plot.
//
// Types such as Lines, HeatMap and Tornado each describe one kind of
// figure, and Render draws any of them. Colours are safe for the colour-blind,
// nothing is told by colour alone, and the legend stands above the panels, so
// that it covers no data.
package figure

import (
	"errors"
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

// Figure is one of this package's kinds of figure.
type Figure interface {
	compose(language prose.Language) (sheet, error)
}

// Options say how a figure is rendered. The zero value gives SVG in English,
// 14 cm wide and as high as the figure needs.
type Options struct {
	Format         canvas.Format
	Language       prose.Language // of the figure's own words, such as "stable"
	Title          string         // for screen readers and PDF viewers; it is not drawn
	Width, Height  float64        // in centimetres
	FontSize       float64        // of the axes' labels, in points; 0 means 10
	Sans           bool
	Colors         []color.RGBA // of the first series
	XLabel, YLabel string       // in place of the figure's own
}

// The sizes that a figure may have, in centimetres.
const (
	defaultWidth = 14
	smallestSide = 5
	largestSide  = 100
)

const margin vg.Length = 4

var errNoData = errors.New("there is nothing to draw: no value is a finite number")

// sheet is a figure as panels in a grid under one legend.
type sheet struct {
	panels      []*panel
	columns     int
	panelHeight vg.Length // with its axes; zero for a height in proportion to the width
	legend      legend
	scale       *colorBar // beside the first panel
}

// Render draws a figure. The same figure always gives the same bytes.
func Render(f Figure, options Options) ([]byte, error) {
	if options.Format == "" {
		options.Format = canvas.SVG
	}
	if options.Language == "" {
		options.Language = prose.English
	}
	if options.Width == 0 {
		options.Width = defaultWidth
	}
	for _, side := range []float64{options.Width, options.Height} {
		if side != 0 && !(side >= smallestSide && side <= largestSide) {
			return nil, fmt.Errorf("a figure's sides must be from %d to %d cm, not %g", smallestSide, largestSide, side)
		}
	}
	s, err := f.compose(options.Language)
	if err != nil {
		return nil, err
	}
	look, err := options.look()
	if err != nil {
		return nil, err
	}
	s.relabel(options)
	s.letter()
	zoom := vg.Length(look.Zoom)
	page := s.arrange(vg.Length(options.Width)*vg.Centimeter/zoom, vg.Length(options.Height)*vg.Centimeter/zoom)
	if page.cell.Y < smallestPanel {
		return nil, fmt.Errorf("%d panels and their legend do not fit in a height of %g cm", len(s.panels), options.Height)
	}
	c, err := canvas.New(options.Format, zoom*page.size.X, zoom*page.size.Y, options.Title)
	if err != nil {
		return nil, err
	}
	c.SetLook(look)
	s.draw(c, page)
	return c.Bytes()
}

// arrangement is where the parts of a sheet go.
type arrangement struct {
	size          vg.Point
	cell          vg.Point // the room for one panel
	columns, rows int
	legend, grid  vg.Rectangle
}

const (
	narrowestPanel = 4 * vg.Centimeter
	smallestPanel  = 1.8 * vg.Centimeter
)

func (s sheet) arrange(width, height vg.Length) arrangement {
	inner := width - 2*margin
	columns := max(1, min(s.columns, len(s.panels), int(inner/narrowestPanel)))
	rows := (len(s.panels) + columns - 1) / columns
	legendHeight := s.legend.height(inner)
	if height == 0 {
		each := s.panelHeight
		if each == 0 {
			each = max(0.62*inner/vg.Length(columns), [...]vg.Length{5.4, 4.7, 3.9}[min(rows, 3)-1]*vg.Centimeter)
		}
		if !s.panels[0].title.IsEmpty() {
			each += lineHeight * labelSize
		}
		height = vg.Length(rows)*each + legendHeight + 2*margin
	}
	top := height - margin - legendHeight
	a := arrangement{size: vg.Point{X: width, Y: height}, columns: columns, rows: rows}
	a.legend = vg.Rectangle{Min: vg.Point{X: margin, Y: top}, Max: vg.Point{X: width - margin, Y: height - margin}}
	a.grid = vg.Rectangle{Min: vg.Point{X: margin, Y: margin}, Max: vg.Point{X: width - margin, Y: top}}
	if s.scale != nil {
		a.grid.Max.X -= s.scale.width()
	}
	a.cell = vg.Point{X: a.grid.Size().X / vg.Length(columns), Y: a.grid.Size().Y / vg.Length(rows)}
	return a
}

func (s sheet) draw(c *canvas.Canvas, page arrangement) {
	if p := s.panels[0]; p.bare {
		p.layers[0](view{Canvas: draw.Canvas{Canvas: c, Rectangle: page.grid}, write: c.Write})
		s.legend.draw(c, page.legend)
		s.scale.draw(c, draw.Crop(draw.Canvas{Rectangle: page.grid}, 0, 0, 50, -30).Rectangle)
		return
	}
	writer := &labelWriter{canvas: c}
	plots := make([][]*plot.Plot, page.rows)
	for row := range plots {
		plots[row] = make([]*plot.Plot, page.columns)
	}
	for i, p := range s.panels {
		lowest := i+page.columns >= len(s.panels)
		plots[i/page.columns][i%page.columns] = p.plot(writer, page.cell, lowest)
	}
	tiles := draw.Tiles{Rows: page.rows, Cols: page.columns, PadX: 8, PadY: 4}
	cells := plot.Align(plots, tiles, draw.Canvas{Canvas: c, Rectangle: page.grid})
	for i := range s.panels {
		g, cell := plots[i/page.columns][i%page.columns], cells[i/page.columns][i%page.columns]
		g.Draw(cell)
		// gonum/plot would centre a title over the axis's labels too, and at a height that depends on its ticks.
		if frame := g.DataCanvas(cell).Rectangle; !s.panels[i].title.IsEmpty() {
			c.Write(s.panels[i].title.Within(frame.Size().X+16, labelSize), canvas.Placement{At: vg.Point{X: (frame.Min.X + frame.Max.X) / 2, Y: frame.Max.Y + 5}, Align: 0.5, Size: labelSize})
		}
	}
	s.legend.draw(c, page.legend)
	if s.scale != nil {
		s.scale.draw(c, plots[0][0].DataCanvas(cells[0][0]).Rectangle)
	}
}

// word is one of the figures' own words, from the catalogue.
func word(language prose.Language, key string) canvas.Label {
	return canvas.Words(prose.New("figure." + key).Parts(language)[0].Text)
}
