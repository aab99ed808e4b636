package canvas

import (
	"bytes"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	dotsPerInch = 300
	largestPNG  = 60 * vg.Centimeter * 60 * vg.Centimeter // 200 MB of pixels
)

type png struct{ *vgimg.Canvas }

func newPNG(width, height vg.Length) png {
	return png{vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
}

func (d png) stroke(lines [][]vg.Point, p pen) {
	d.SetColor(p.color)
	d.SetLineWidth(p.width)
	d.SetLineDash(p.dashes, 0)
	d.Stroke(Path(lines...))
}

func (d png) fill(outlines [][]vg.Point, c color.RGBA) {
	d.SetColor(c)
	d.Fill(Path(outlines...))
}

// write fills the letters' outlines, which stay sharp when they are turned.
func (d png) write(l Label, at Placement) {
	d.Push()
	defer d.Pop()
	d.SetColor(color.Black)
	d.Translate(at.At)
	if at.Upwards {
		d.Rotate(math.Pi / 2)
	}
	d.Fill(l.outline(at))
}

func (d png) finish() ([]byte, error) {
	var out bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: d.Canvas}.WriteTo(&out)
	return out.Bytes(), err
}
