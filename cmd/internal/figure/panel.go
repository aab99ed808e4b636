package figure

import (
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

// The sizes of lettering, in points.
const (
	labelSize vg.Length = 10
	tickSize  vg.Length = 9
)

// panel is one pair of axes and what is drawn between them.
type panel struct {
	x, y   scale
	layers []layer
	title  canvas.Label
	bare   bool // it has no frame, and draws its own axes
	writer *labelWriter
	ownX   bool // its x axis is named even above another panel
}

// layer draws part of a panel's data.
type layer func(view)

// view maps a panel's data to the canvas.
type view struct {
	draw.Canvas
	x, y  *scale
	write func(canvas.Label, canvas.Placement)
}

func (p *panel) add(layers ...layer) { p.layers = append(p.layers, layers...) }

// Plot implements plot.Plotter.
func (p *panel) Plot(c draw.Canvas, _ *plot.Plot) {
	v := view{Canvas: c, x: &p.x, y: &p.y, write: p.writer.canvas.Write}
	for _, draw := range p.layers {
		draw(v)
	}
	frame := c.Path()
	c.SetLineStyle(hairline)
	c.Stroke(frame)
}

// plot makes the panel a gonum plot. Only the lowest panel of a column names its x axis.
func (p *panel) plot(writer *labelWriter, room vg.Point, lowest bool) *plot.Plot {
	g := plot.New()
	g.BackgroundColor, p.writer = nil, writer
	if !p.title.IsEmpty() { // room for it
		g.Title.Text, g.Title.Padding = writer.blank(), 1
	}
	g.Title.TextStyle.Handler, g.Title.TextStyle.Font.Size = writer, labelSize
	p.x.configure(&g.X, writer, int(room.X/55))
	p.y.configure(&g.Y, writer, int(room.Y/32))
	if !lowest && !p.ownX {
		g.X.Label.Text = ""
	}
	g.Add(p)
	return g
}

// at is the place of a datum, and false if the axes cannot show it.
func (v view) at(x, y float64) (vg.Point, bool) {
	if !v.x.shows(x) || !v.y.shows(y) {
		return vg.Point{}, false
	}
	return vg.Point{X: v.X(v.x.share(x)), Y: v.Y(v.y.share(y))}, true
}

// trace is the visible parts of a curve, which breaks where a value is missing.
func (v view) trace(xs, ys []float64) [][]vg.Point {
	var lines [][]vg.Point
	var line []vg.Point
	for i := range min(len(xs), len(ys)) {
		if p, ok := v.at(xs[i], ys[i]); ok {
			line = append(line, p)
		} else if len(line) > 0 {
			lines, line = append(lines, line), nil
		}
	}
	return v.ClipLinesXY(append(lines, line)...)
}

func (v view) stroke(style draw.LineStyle, lines ...[]vg.Point) {
	v.SetLineStyle(style)
	v.Stroke(canvas.Path(lines...))
}

func curve(style draw.LineStyle, xs, ys []float64) layer {
	return func(v view) {
		v.stroke(style, v.trace(xs, ys)...)
		// A value between two gaps has no line through it.
		for i := range min(len(xs), len(ys)) {
			if (i == 0 || !v.y.shows(ys[i-1])) && (i == len(ys)-1 || !v.y.shows(ys[i+1])) {
				mark(marker{shape: disc, color: style.Color, radius: style.Width}, xs[i], ys[i])(v)
			}
		}
	}
}

// level is a line across the panel.
func level(style draw.LineStyle, y float64) layer {
	return func(v view) { v.stroke(style, v.trace([]float64{v.x.low, v.x.high}, []float64{y, y})...) }
}

// plumb is a line down the panel.
func plumb(style draw.LineStyle, x float64) layer {
	return func(v view) { v.stroke(style, v.trace([]float64{x, x}, []float64{v.y.low, v.y.high})...) }
}

func mark(m marker, x, y float64) layer {
	return func(v view) {
		const slack = 0.01 // for a point on the frame
		if p, ok := v.at(x, y); ok && p.X > v.Min.X-slack && p.X < v.Max.X+slack && p.Y > v.Min.Y-slack && p.Y < v.Max.Y+slack {
			m.draw(v.Canvas, p)
		}
	}
}

// scatter marks each datum, but for those that another would hide.
func scatter(m marker, xs, ys []float64) layer {
	return func(v view) {
		taken := map[[2]int]bool{}
		for i := range min(len(xs), len(ys)) {
			p, ok := v.at(xs[i], ys[i])
			if spot := [2]int{int(p.X / m.radius), int(p.Y / m.radius)}; ok && !taken[spot] {
				taken[spot] = true
				mark(m, xs[i], ys[i])(v)
			}
		}
	}
}

// labelWriter lets gonum/plot, whose labels are strings, lay out formulas: each
// string is the number of a Label.
type labelWriter struct {
	canvas *canvas.Canvas
	labels []canvas.Label
}

func (w *labelWriter) key(l canvas.Label) string {
	if l.IsEmpty() {
		return ""
	}
	w.labels = append(w.labels, l)
	return strconv.Itoa(len(w.labels) - 1)
}

func (w *labelWriter) blank() string {
	w.labels = append(w.labels, canvas.Label{})
	return strconv.Itoa(len(w.labels) - 1)
}

func (w *labelWriter) label(key string) canvas.Label {
	if i, err := strconv.Atoi(key); err == nil {
		return w.labels[i]
	}
	return canvas.Words(key)
}

const (
	lineHeight = 1.4  // of a label's box, in font sizes
	baseline   = 0.38 // above the foot of the box
)

func (*labelWriter) Cache() *font.Cache        { return font.DefaultCache }
func (*labelWriter) Lines(key string) []string { return []string{key} }

func (*labelWriter) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: lineHeight * f.Size, Height: lineHeight * f.Size}
}

func (w *labelWriter) Box(key string, f font.Font) (width, height, depth vg.Length) {
	return w.label(key).Width(f.Size), lineHeight * f.Size, 0
}

func (w *labelWriter) Draw(_ vg.Canvas, key string, style text.Style, at vg.Point) {
	if w.label(key).IsEmpty() {
		return
	}
	rise := (baseline + lineHeight*vg.Length(style.YAlign)) * style.Font.Size
	upwards := style.Rotation != 0
	if upwards {
		at.X -= rise
	} else {
		at.Y += rise
	}
	w.canvas.Write(w.label(key), canvas.Placement{At: at, Align: -float64(style.XAlign), Size: style.Font.Size, Upwards: upwards})
}
