package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

const (
	sampleWidth vg.Length = 24
	sampleGap   vg.Length = 4
	entryGap    vg.Length = 12
	legendRow   vg.Length = 14
)

// legend says what the lines and marks mean, in centred rows.
type legend []entry

type entry struct {
	label  canvas.Label
	sample func(draw.Canvas) // nil for a remark
}

// add lists a label once, however often it is added.
func (l *legend) add(label canvas.Label, sample func(draw.Canvas)) {
	if !label.IsEmpty() && !slices.ContainsFunc(*l, func(e entry) bool { return e.label.TeX() == label.TeX() }) {
		*l = append(*l, entry{label, sample})
	}
}

func (l *legend) addLine(label canvas.Label, style draw.LineStyle) {
	l.add(label, func(c draw.Canvas) { c.StrokeLine2(style, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y) })
}

func (l *legend) addMarker(label canvas.Label, m marker) {
	l.add(label, func(c draw.Canvas) { m.draw(c, vg.Point{X: c.Max.X - 5, Y: c.Center().Y}) })
}

func (l legend) width() vg.Length {
	width := -entryGap
	for _, e := range l {
		width += sampleWidth + sampleGap + e.label.Width(labelSize) + entryGap
	}
	return width
}

// rows breaks the legend into the fewest rows, and then makes them even.
func (l legend) rows(width vg.Length) []legend {
	wrap := func(width vg.Length) (rows []legend) {
		for rest := l; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[:n+1].width() <= width {
				n++
			}
			rows, rest = append(rows, rest[:n]), rest[n:]
		}
		return rows
	}
	fewest := len(wrap(width))
	for width > entryGap && len(wrap(width-entryGap)) == fewest {
		width -= entryGap
	}
	return wrap(width)
}

func (l legend) height(width vg.Length) vg.Length {
	if len(l) == 0 {
		return 0
	}
	return vg.Length(len(l.rows(width)))*legendRow + margin
}

func (l legend) draw(c *canvas.Canvas, area vg.Rectangle) {
	middle := area.Max.Y - legendRow/2
	for _, row := range l.rows(area.Size().X) {
		x := area.Min.X + max(0, area.Size().X-row.width())/2
		for _, e := range row {
			box := vg.Rectangle{Min: vg.Point{X: x, Y: middle - 4.5}, Max: vg.Point{X: x + sampleWidth, Y: middle + 4.5}}
			if e.sample != nil {
				e.sample(draw.Canvas{Canvas: c, Rectangle: box})
			}
			x += sampleWidth + sampleGap
			c.Write(e.label, canvas.Placement{At: vg.Point{X: x, Y: middle - 0.3*labelSize}, Size: labelSize})
			x += e.label.Width(labelSize) + entryGap
		}
		middle -= legendRow
	}
}
