package diagram

import (
	"bytes"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
)

// New infections are also heavier, and infected boxes darker, so both show in grey.
var (
	infectionColor = color.RGBA{R: 0xD5, G: 0x5E, A: 0xFF}
	infectedFill   = color.RGBA{R: 0xF8, G: 0xD9, B: 0xBF, A: 0xFF}
)

const (
	lineWidth      vg.Length = 0.7
	infectionWidth vg.Length = 1.3
)

// bend gives the control points of the curve between two points of a line, and false if it is straight.
func bend(from, to vg.Point) (first, second vg.Point, curved bool) {
	middle := (from.X + to.X) / 2
	return vg.Point{X: middle, Y: from.Y}, vg.Point{X: middle, Y: to.Y}, from.X != to.X && from.Y != to.Y
}

func (d drawing) picture(format canvas.Format, title string, look canvas.Look) ([]byte, error) {
	c, err := canvas.New(format, d.size.X, d.size.Y, title)
	if err != nil {
		return nil, err
	}
	c.SetLook(look)
	for _, l := range d.lines {
		l.draw(c)
	}
	c.SetLineWidth(lineWidth)
	for _, b := range d.boxes {
		if b.infected {
			c.SetColor(infectedFill)
			c.Fill(b.Path())
		}
		c.SetColor(color.Black)
		c.Stroke(b.Path())
		at := b.Min.Add(b.Max).Scale(0.5).Sub(vg.Point{Y: 0.32 * nameSize})
		c.Write(b.label, canvas.Placement{At: at, Align: 0.5, Size: nameSize})
	}
	for _, t := range d.texts {
		c.Write(t.label, canvas.Placement{At: t.at, Align: 0.5, Size: labelSize})
	}
	return c.Bytes()
}

func (l line) draw(c *canvas.Canvas) {
	c.SetColor(color.Black)
	c.SetLineWidth(lineWidth)
	if l.infection {
		c.SetColor(infectionColor)
		c.SetLineWidth(infectionWidth)
	}
	if l.dashed {
		c.SetLineDash([]vg.Length{3, 2}, 0)
		defer c.SetLineDash(nil, 0)
	}
	tail, tip := l.points[len(l.points)-2], l.points[len(l.points)-1]
	var path vg.Path
	path.Move(l.points[0])
	for i, to := range l.points[1 : len(l.points)-1] {
		if first, second, curved := bend(l.points[i], to); curved {
			path.CubeTo(first, second, to)
		} else {
			path.Line(to)
		}
	}
	// The line stops inside the head, whose point would otherwise be blunt.
	back := tail.Sub(tip)
	path.Line(tip.Add(back.Scale(0.7 * head / max(back.X, -back.X, back.Y, -back.Y))))
	c.Stroke(path)
	c.Fill(canvas.Arrowhead(tail, tip, head))
}

// tikz writes nodes and arrows with named styles, which are easy to edit.
func (d drawing) tikz() []byte {
	var out bytes.Buffer
	point := func(p vg.Point) string { return "(" + canvas.Decimal(p.X) + "," + canvas.Decimal(p.Y) + ")" }
	fmt.Fprintf(&out, `\begin{tikzpicture}[x=1pt, y=1pt, inner sep=0pt,
  compartment/.style={draw, line width=%[1]spt, font=%[3]s},
  infected/.style={compartment, fill=%[5]s},
  flow/.style={-stealth, line width=%[1]spt},
  infection/.style={flow, line width=%[2]spt, color=%[6]s},
  rate/.style={anchor=base, font=%[4]s}]
\useasboundingbox (0,0) rectangle %[7]s;
`, canvas.Decimal(lineWidth), canvas.Decimal(infectionWidth), canvas.TeXFont(nameSize), canvas.TeXFont(labelSize),
		canvas.TeXColor(infectedFill), canvas.TeXColor(infectionColor), point(d.size))
	for _, b := range d.boxes {
		fmt.Fprintf(&out, "\\node[%s, minimum width=%spt, minimum height=%spt] at %s {%s};\n", either(b.infected, "infected", "compartment"),
			canvas.Decimal(b.Size().X), canvas.Decimal(b.Size().Y), point(b.Min.Add(b.Max).Scale(0.5)), b.label.TeX())
	}
	for _, l := range d.lines {
		fmt.Fprintf(&out, `\draw[%s] %s`, either(l.infection, "infection", either(l.dashed, "flow, dashed", "flow")), point(l.points[0]))
		for i, to := range l.points[1:] {
			if first, second, curved := bend(l.points[i], to); curved {
				fmt.Fprintf(&out, " .. controls %s and %s .. %s", point(first), point(second), point(to))
			} else {
				fmt.Fprintf(&out, " -- %s", point(to))
			}
		}
		out.WriteString(";\n")
	}
	for _, t := range d.texts {
		fmt.Fprintf(&out, "\\node[rate] at %s {%s};\n", point(t.at), t.label.TeX())
	}
	out.WriteString("\\end{tikzpicture}\n")
	return out.Bytes()
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}
