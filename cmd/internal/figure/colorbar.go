package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

const (
	bands              = 14 // about
	barGap   vg.Length = 10
	barWidth vg.Length = 10
)

// colorBar cuts a range of values into bands of one colour each.
type colorBar struct {
	scale
	levels []float64 // the bands' bounds, rising
	lowest float64   // the least value that is shown at all
}

// newColorBar is nil if no value can be shown.
func newColorBar(axis Axis, values []float64) *colorBar {
	b := &colorBar{scale: scale{Axis: axis}}
	if b.include(values...); !b.used {
		return nil
	}
	b.lowest = math.Nextafter(b.low, math.Inf(-1))
	b.settle(0)
	low, high := b.warp(b.low), b.warp(b.high)
	step := roundStep((high - low) / bands)
	for k := math.Floor(low/step + 1e-9); (k-1)*step < high-1e-9*step; k++ {
		b.levels = append(b.levels, b.unwarp(k*step))
	}
	b.low, b.high = b.levels[0], b.levels[len(b.levels)-1]
	return b
}

// color darkens steadily, so that order shows in grey, and stays light enough for black hatching.
func (b *colorBar) color(band int) color.RGBA {
	stops := [...]color.RGBA{rgb(0xFFF6C8), rgb(0xC4E5A8), rgb(0x6CC3B5), rgb(0x3A93C0), rgb(0x3559A8)}
	place := float64(band) / float64(max(len(b.levels)-2, 1)) * float64(len(stops)-1)
	stop := min(int(place), len(stops)-2)
	return mix(stops[stop], stops[stop+1], place-float64(stop))
}

func (b *colorBar) numbersWidth() vg.Length {
	ticks, _ := b.ticks(bands / 2)
	var widest vg.Length
	for _, t := range ticks {
		widest = max(widest, t.label.Width(tickSize))
	}
	return widest
}

func (b *colorBar) width() vg.Length {
	return barGap + barWidth + 2*tickLength + b.numbersWidth() + lineHeight*labelSize + 2
}

// draw puts the bar to the right of a panel's frame.
func (b *colorBar) draw(c *canvas.Canvas, frame vg.Rectangle) {
	left, right := frame.Max.X+barGap, frame.Max.X+barGap+barWidth
	bar := draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{Min: vg.Point{X: left, Y: frame.Min.Y}, Max: vg.Point{X: right, Y: frame.Max.Y}}}
	for band, floor := range b.levels[:len(b.levels)-1] {
		c.SetColor(b.color(band))
		c.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: bar.Y(b.share(floor))}, Max: bar.Max}.Path())
	}
	bar.SetLineStyle(hairline)
	c.Stroke(bar.Path())
	ticks, label := b.ticks(bands / 2)
	for _, t := range ticks {
		y := bar.Y(b.share(t.value))
		bar.StrokeLine2(hairline, right, y, right+tickLength, y)
		c.Write(t.label, canvas.Placement{At: vg.Point{X: right + 2*tickLength, Y: y - 0.32*tickSize}, Size: tickSize})
	}
	at := vg.Point{X: right + 2*tickLength + b.numbersWidth() + labelSize + 2, Y: bar.Center().Y}
	c.Write(label, canvas.Placement{At: at, Align: 0.5, Size: labelSize, Upwards: true})
}
