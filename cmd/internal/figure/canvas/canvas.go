// Package canvas is the paper that figures and diagrams are drawn on. It writes
// SVG, PDF, PNG and TikZ, with mathematics in the labels, and gives the same
// bytes for the same drawing.
//
// Gonum's own vector canvases do not serve here: its PDF has no Greek letters
// and carries the date, and its TeX cannot typeset a label as one formula.
package canvas

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Format is a kind of picture file.
type Format string

// The formats.
const (
	SVG  Format = "svg"  // one element, which is a file and also goes inline in HTML
	PDF  Format = "pdf"  // with its fonts embedded
	PNG  Format = "png"  // at 300 dots an inch
	TikZ Format = "tikz" // a tikzpicture, which needs only \usepackage{tikz}
)

// pen is how a line is drawn or a shape filled.
type pen struct {
	color  color.RGBA
	width  vg.Length
	dashes []vg.Length
}

// Placement says where and how a label is written.
type Placement struct {
	At      vg.Point  // on the baseline
	Align   float64   // the share of the label that lies before At: 0, 0.5 or 1
	Size    vg.Length // of the font
	Upwards bool      // turned to read from the bottom up
	sans    bool
}

// device writes one format. Lengths are in points, from the bottom left.
type device interface {
	stroke(lines [][]vg.Point, p pen)
	fill(outlines [][]vg.Point, c color.RGBA) // by the non-zero winding rule
	write(l Label, at Placement)
	finish() ([]byte, error)
}

// Canvas is a vg.Canvas that can also write a Label.
type Canvas struct {
	device        device
	width, height vg.Length
	state
	saved []state
	look  Look
}

type state struct {
	pen
	origin, xAxis, yAxis vg.Point
}

// New is a white canvas. The title names the picture to screen readers and PDF viewers.
func New(format Format, width, height vg.Length, title string) (*Canvas, error) {
	c := &Canvas{width: width, height: height, state: state{xAxis: vg.Point{X: 1}, yAxis: vg.Point{Y: 1}}}
	title = printable(title)
	switch format {
	case SVG:
		c.device = newSVG(width, height, title)
	case PDF:
		c.device = newPDF(width, height, title)
	case PNG:
		if width*height > largestPNG {
			return nil, fmt.Errorf("a picture of %.0f by %.0f cm is too large for PNG; use SVG or PDF", width/vg.Centimeter, height/vg.Centimeter)
		}
		c.device = newPNG(width, height)
	case TikZ:
		c.device = newTikZ(width, height)
	default:
		return nil, fmt.Errorf("cannot draw as %q; use svg, pdf, png or tikz", format)
	}
	vg.Initialize(c)
	return c, nil
}

// Bytes ends the drawing and gives its file.
func (c *Canvas) Bytes() ([]byte, error) { return c.device.finish() }

// Write puts a label on the canvas, in black.
func (c *Canvas) Write(l Label, at Placement) {
	if !l.IsEmpty() {
		at.At, at.Size, at.sans = c.transformed(at.At), at.Size*c.zoom(), c.look.Sans
		if c.look.DecimalComma {
			l = l.withDecimalComma()
		}
		c.device.write(l, at)
	}
}

// Size implements vg.CanvasSizer.
func (c *Canvas) Size() (width, height vg.Length) { return c.width, c.height }

// SetLineWidth implements vg.Canvas.
func (c *Canvas) SetLineWidth(width vg.Length) { c.pen.width = width }

// SetLineDash implements vg.Canvas. Every pattern starts with its first dash.
func (c *Canvas) SetLineDash(dashes []vg.Length, _ vg.Length) { c.dashes = dashes }

// SetColor implements vg.Canvas. Colours are opaque, as journals ask.
func (c *Canvas) SetColor(shade color.Color) {
	if shade == nil {
		shade = color.Black
	}
	r, g, b, _ := shade.RGBA()
	c.color = color.RGBA{R: uint8(r >> 8), G: uint8(g >> 8), B: uint8(b >> 8), A: math.MaxUint8}
}

// Rotate implements vg.Canvas.
func (c *Canvas) Rotate(angle float64) {
	sin, cos := vg.Length(math.Sin(angle)), vg.Length(math.Cos(angle))
	c.xAxis, c.yAxis = c.xAxis.Scale(cos).Add(c.yAxis.Scale(sin)), c.yAxis.Scale(cos).Sub(c.xAxis.Scale(sin))
}

// Translate implements vg.Canvas.
func (c *Canvas) Translate(by vg.Point) { c.origin = c.transformed(by) }

// Scale implements vg.Canvas.
func (c *Canvas) Scale(x, y float64) {
	c.xAxis, c.yAxis = c.xAxis.Scale(vg.Length(x)), c.yAxis.Scale(vg.Length(y))
}

// Push implements vg.Canvas.
func (c *Canvas) Push() { c.saved = append(c.saved, c.state) }

// Pop implements vg.Canvas.
func (c *Canvas) Pop() { c.state, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

// Stroke implements vg.Canvas.
func (c *Canvas) Stroke(path vg.Path) {
	if lines := c.polylines(path); len(lines) > 0 && c.pen.width > 0 {
		c.device.stroke(lines, c.finishedPen())
	}
}

// Fill implements vg.Canvas.
func (c *Canvas) Fill(path vg.Path) {
	if outlines := c.polylines(path); len(outlines) > 0 {
		c.device.fill(outlines, c.finishedColor())
	}
}

// FillString implements vg.Canvas.
func (c *Canvas) FillString(face font.Face, at vg.Point, text string) {
	c.Write(Words(text), Placement{At: at, Size: face.Font.Size})
}

// DrawImage implements vg.Canvas, with a rectangle for each pixel.
func (c *Canvas) DrawImage(area vg.Rectangle, picture image.Image) {
	bounds := picture.Bounds()
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{X: area.Min.X, Y: area.Max.Y})
	c.Scale(area.Size().X.Points()/float64(bounds.Dx()), -area.Size().Y.Points()/float64(bounds.Dy()))
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			corner := vg.Point{X: vg.Length(x), Y: vg.Length(y)}
			c.SetColor(picture.At(bounds.Min.X+x, bounds.Min.Y+y))
			c.Fill(vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: 1, Y: 1})}.Path())
		}
	}
}

func (c *Canvas) transformed(p vg.Point) vg.Point {
	return c.origin.Add(c.xAxis.Scale(p.X)).Add(c.yAxis.Scale(p.Y))
}

// Decimal writes a length in points, to a hundredth.
func Decimal(l vg.Length) string {
	rounded := math.Round(l.Points()*100) / 100
	if rounded == 0 {
		return "0" // never -0
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
