package canvas

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"math"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/plot/vg"
)

// svg has no ids and no style sheet, so that many pictures can share a page.
type svg struct {
	out    bytes.Buffer
	height vg.Length
}

func newSVG(width, height vg.Length, title string) *svg {
	s := &svg{height: height}
	fmt.Fprintf(&s.out, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]spt" height="%[2]spt" viewBox="0 0 %[1]s %[2]s" role="img" `+
		`font-family="Times, serif" stroke-linejoin="round">`+"\n", Decimal(width), Decimal(height))
	if title != "" {
		fmt.Fprintf(&s.out, "<title>%s</title>\n", html.EscapeString(title))
	}
	s.out.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	return s
}

func (s *svg) stroke(lines [][]vg.Point, p pen) {
	fmt.Fprintf(&s.out, `<path d="%s" fill="none" stroke="%s" stroke-width="%s"`, s.data(lines), Hex(p.color), Decimal(p.width))
	if len(p.dashes) > 0 {
		lengths := lists.Map(p.dashes, Decimal)
		fmt.Fprintf(&s.out, ` stroke-dasharray="%s"`, strings.Join(lengths, " "))
	}
	s.out.WriteString("/>\n")
}

func (s *svg) fill(outlines [][]vg.Point, c color.RGBA) {
	fmt.Fprintf(&s.out, `<path d="%s" fill="%s"/>`+"\n", s.data(outlines), Hex(c))
}

func (s *svg) data(lines [][]vg.Point) string {
	var data strings.Builder
	for _, line := range lines {
		command := "M"
		for _, p := range line {
			data.WriteString(command + Decimal(p.X) + " " + Decimal(s.height-p.Y))
			command = "L"
		}
		if isClosed(line) {
			data.WriteString("Z")
		}
	}
	return data.String()
}

// write draws the letters' outlines, so that the picture needs no font, under
// invisible text that can be searched, copied and read aloud.
func (s *svg) write(l Label, at Placement) {
	fmt.Fprintf(&s.out, `<g transform="translate(%s %s)`, Decimal(at.At.X), Decimal(s.height-at.At.Y))
	if at.Upwards {
		s.out.WriteString(" rotate(-90)")
	}
	const stepsPerPoint = 25
	fmt.Fprintf(&s.out, `"><path transform="scale(%g)" fill="#000" d="`, 1.0/stepsPerPoint)
	var x, y float64
	for _, part := range l.outline(at) {
		command := [...]string{"l", "q", "c"}[len(part.Control)]
		if part.Type == vg.MoveComp {
			command = "m"
		}
		var toX, toY float64
		for _, p := range append(part.Control, part.Pos) {
			toX, toY = math.Round(p.X.Points()*stepsPerPoint), math.Round(-p.Y.Points()*stepsPerPoint)
			fmt.Fprintf(&s.out, "%s%d %d", command, int(toX-x), int(toY-y))
			command = " "
		}
		x, y = toX, toY
	}
	fmt.Fprintf(&s.out, `"/><text x="%s" font-size="%s" fill-opacity="0">%s</text></g>`+"\n",
		Decimal(-vg.Length(at.Align)*l.Width(at.Size)), Decimal(at.Size), html.EscapeString(l.String()))
}

func (s *svg) finish() ([]byte, error) {
	s.out.WriteString("</svg>\n")
	return s.out.Bytes(), nil
}

// Hex is a colour as #rrggbb.
func Hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
