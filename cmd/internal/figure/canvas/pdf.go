package canvas

import (
	"bytes"
	"image/color"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"codeberg.org/go-pdf/fpdf"
	"github.com/epi-lang/epi/dsl/lists"
	"gonum.org/v1/plot/vg"
)

type pdf struct {
	doc      *fpdf.Fpdf
	height   vg.Length
	embedded map[string]bool
}

var fontFiles = map[string][]byte{
	"LiberationSerif": liberationserifregular.TTF, "LiberationSerifI": liberationserifitalic.TTF,
	"LiberationSans": liberationsansregular.TTF, "LiberationSansI": liberationsansitalic.TTF,
}

func newPDF(width, height vg.Length, title string) *pdf {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetTitle(basicPlane(title), true)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdf{doc: doc, height: height, embedded: map[string]bool{}}
}

func (d *pdf) stroke(lines [][]vg.Point, p pen) {
	dashes := lists.Map(p.dashes, vg.Length.Points)
	d.doc.SetDashPattern(dashes, 0)
	d.doc.SetLineWidth(p.width.Points())
	d.doc.SetDrawColor(int(p.color.R), int(p.color.G), int(p.color.B))
	d.trace(lines, "D")
}

func (d *pdf) fill(outlines [][]vg.Point, c color.RGBA) {
	d.doc.SetFillColor(int(c.R), int(c.G), int(c.B))
	d.trace(outlines, "F")
}

func (d *pdf) trace(lines [][]vg.Point, style string) {
	for _, line := range lines {
		d.doc.MoveTo(line[0].X.Points(), (d.height - line[0].Y).Points())
		for _, p := range line[1:] {
			d.doc.LineTo(p.X.Points(), (d.height - p.Y).Points())
		}
		if isClosed(line) {
			d.doc.ClosePath()
		}
	}
	d.doc.DrawPath(style)
}

func (d *pdf) write(l Label, at Placement) {
	x, y := at.At.X.Points(), (d.height - at.At.Y).Points()
	d.doc.SetFillColor(0, 0, 0)
	d.doc.TransformBegin()
	defer d.doc.TransformEnd()
	if at.Upwards {
		d.doc.TransformRotate(90, x, y)
	}
	for _, piece := range l.set(at) {
		family, style := "Liberation"+string(piece.face.Font.Variant), ""
		if piece.italic {
			style = "I"
		}
		if !d.embedded[family+style] { // fpdf writes into the bytes that it is given
			d.doc.AddUTF8FontFromBytes(family, style, slices.Clone(fontFiles[family+style]))
			d.embedded[family+style] = true
		}
		d.doc.SetFont(family, style, piece.face.Font.Size.Points())
		d.doc.Text(x+piece.offset.X.Points(), y-piece.offset.Y.Points(), basicPlane(piece.text))
	}
}

func (d *pdf) finish() ([]byte, error) {
	var out bytes.Buffer
	err := d.doc.Output(&out)
	return out.Bytes(), err
}

// basicPlane replaces the characters above U+FFFF, on which fpdf panics.
func basicPlane(text string) string {
	return strings.Map(func(r rune) rune {
		if r > 0xFFFF {
			return '?'
		}
		return r
	}, text)
}
