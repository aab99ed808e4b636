package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

// The colours of Okabe and Ito, which people with any common colour blindness tell apart.
var (
	blue      = rgb(0x0072B2)
	vermilion = rgb(0xD55E00)
	green     = rgb(0x009E73)
	purple    = rgb(0xCC79A7)
	orange    = rgb(0xE69F00)
	sky       = rgb(0x56B4E9)
	black     = rgb(0x000000)
	grey      = rgb(0x777777)
	white     = rgb(0xFFFFFF)
)

// palette is the colours of the series, which an author may replace. Its black and grey are not those of the axes.
var palette = [...]color.RGBA{blue, vermilion, green, rgb(0x111111), purple, orange, sky, rgb(0x888888)}

const (
	curveWidth vg.Length = 1.3
	tickLength vg.Length = 3
)

var (
	hairline = draw.LineStyle{Color: black, Width: 0.5}
	dashed   = []vg.Length{5, 2.5}
	dotted   = []vg.Length{1.2, 1.8}
)

func rgb(code uint32) color.RGBA {
	return color.RGBA{R: uint8(code >> 16), G: uint8(code >> 8), B: uint8(code), A: 0xFF}
}

// mix is the colour a share of the way from a to b.
func mix(a, b color.RGBA, share float64) color.RGBA {
	part := func(x, y uint8) uint8 { return uint8(float64(x)*(1-share) + float64(y)*share + 0.5) }
	return color.RGBA{R: part(a.R, b.R), G: part(a.G, b.G), B: part(a.B, b.B), A: 0xFF}
}

// seriesStyle is the line of the i-th series. The first sixteen differ in dashes or weight, so in grey too.
func seriesStyle(i int) draw.LineStyle {
	dashes := [...][]vg.Length{nil, dashed, {7, 2, 1.4, 2}, dotted, {11, 3}, {6, 2, 1.4, 2, 1.4, 2}, {2.8, 1.6}, {10, 2, 4, 2}}
	round := i / len(palette)
	return draw.LineStyle{Color: palette[(i+3*round)%len(palette)], Dashes: dashes[i%len(dashes)], Width: curveWidth + vg.Length(round%2)}
}

// referenceStyle is the i-th line that marks a value.
func referenceStyle(i int) draw.LineStyle {
	return draw.LineStyle{Color: black, Width: 0.7, Dashes: [...][]vg.Length{{3, 2}, {8, 2, 1.2, 2}, {1.2, 1.4}, nil}[i%4]}
}

type shape uint8

const (
	disc shape = iota
	square
	triangle
	diamond
	shapes // their number
)

// marker is the symbol for a point.
type marker struct {
	shape  shape
	color  color.Color
	radius vg.Length
	hollow bool
}

func (m marker) draw(c vg.Canvas, at vg.Point) {
	var outline vg.Path
	if m.shape == disc {
		outline.Arc(at, m.radius, 0, 2*math.Pi)
	} else {
		corners := map[shape][]vg.Point{
			square:   {{X: -0.9, Y: -0.9}, {X: 0.9, Y: -0.9}, {X: 0.9, Y: 0.9}, {X: -0.9, Y: 0.9}},
			triangle: {{X: -1.15, Y: -0.75}, {X: 1.15, Y: -0.75}, {Y: 1.25}},
			diamond:  {{X: -1.25}, {Y: -1.25}, {X: 1.25}, {Y: 1.25}},
		}[m.shape]
		for i, corner := range corners {
			corners[i] = at.Add(corner.Scale(m.radius))
		}
		outline = canvas.Path(corners)
	}
	outline.Close()
	if !m.hollow {
		c.SetColor(m.color)
		c.Fill(outline)
		return
	}
	c.SetColor(white)
	c.Fill(outline)
	c.SetColor(m.color)
	c.SetLineWidth(0.9)
	c.SetLineDash(nil, 0)
	c.Stroke(outline)
}
