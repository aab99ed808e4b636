package canvas

import (
	"bytes"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
)

// pointsPerLine keeps lines of the source short; TeX's input buffer is finite.
const pointsPerLine = 6

type tikz struct{ out bytes.Buffer }

func newTikZ(width, height vg.Length) *tikz {
	d := &tikz{}
	d.out.WriteString("\\begin{tikzpicture}[x=1pt, y=1pt, line join=round, inner sep=0pt]\n")
	fmt.Fprintf(&d.out, "\\useasboundingbox (0,0) rectangle (%s,%s);\n", Decimal(width), Decimal(height))
	return d
}

func (d *tikz) stroke(lines [][]vg.Point, p pen) {
	fmt.Fprintf(&d.out, `\draw[draw=%s, line width=%spt`, TeXColor(p.color), Decimal(p.width))
	for i, dash := range p.dashes {
		if i == 0 {
			d.out.WriteString(", dash pattern=")
		}
		fmt.Fprintf(&d.out, "%s %spt ", [...]string{"on", "off"}[i%2], Decimal(dash))
	}
	d.trace(lines)
}

func (d *tikz) fill(outlines [][]vg.Point, c color.RGBA) {
	fmt.Fprintf(&d.out, `\fill[fill=%s`, TeXColor(c))
	d.trace(outlines)
}

func (d *tikz) trace(lines [][]vg.Point) {
	d.out.WriteString("]")
	written := 0
	for _, line := range lines {
		for i, p := range line {
			if written++; written%pointsPerLine == 0 {
				d.out.WriteString("\n ")
			}
			if i > 0 {
				d.out.WriteString(" --")
			}
			if i == len(line)-1 && isClosed(line) {
				d.out.WriteString(" cycle")
			} else {
				fmt.Fprintf(&d.out, " (%s,%s)", Decimal(p.X), Decimal(p.Y))
			}
		}
	}
	d.out.WriteString(";\n")
}

func (d *tikz) write(l Label, at Placement) {
	anchor, turn := [...]string{"base west", "base", "base east"}[int(2*at.Align)], ""
	if at.Upwards {
		turn = ", rotate=90"
	}
	font := TeXFont(at.Size)
	if at.sans {
		font += `\sffamily`
	}
	fmt.Fprintf(&d.out, "\\node[anchor=%s%s, font=%s] at (%s,%s) {%s};\n", anchor, turn, font, Decimal(at.At.X), Decimal(at.At.Y), l.TeX())
}

func (d *tikz) finish() ([]byte, error) {
	d.out.WriteString("\\end{tikzpicture}\n")
	return d.out.Bytes(), nil
}

// TeXFont selects the size of Computer Modern that fills the room measured for
// a label of the given size: it runs wider than Times.
func TeXFont(size vg.Length) string {
	return fmt.Sprintf(`\fontsize{%[1]s}{%[1]s}\selectfont`, Decimal(size-1))
}

// TeXColor is a colour as TikZ options take it.
func TeXColor(c color.RGBA) string {
	return fmt.Sprintf("{rgb,255:red,%d;green,%d;blue,%d}", c.R, c.G, c.B)
}
