package canvas

import (
	"strings"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// piece is a run with its font, and its place from the label's anchor.
type piece struct {
	text   string
	italic bool
	face   font.Face
	offset vg.Point
}

func (l Label) set(at Placement) []piece {
	pieces, width := l.pieces(at.Size, at.sans)
	for i := range pieces {
		pieces[i].offset.X -= vg.Length(at.Align) * width
	}
	return pieces
}

// Proportions, in font sizes.
const (
	scriptSize = 0.72
	sansSize   = 0.9 // at which the wider letters fill the room that was measured
	sink       = 0.2
	rise       = 0.4
	overhang   = 0.05 // of an italic letter
)

// lookalikes stand in for the signs that Times-like fonts lack.
var lookalikes = strings.NewReplacer("∧", "and", "∨", "or", "⌊", "floor(", "⌋", ")", "⌈", "ceil(", "⌉", ")")

func (l Label) pieces(size vg.Length, sans bool) (pieces []piece, width vg.Length) {
	family := plot.DefaultFont
	if sans {
		family.Variant, size = "Sans", sansSize*size
	}
	var start vg.Length // of the last piece
	for i, run := range l.runs {
		style := font.From(family, size)
		if run.Italic {
			style.Style = xfont.StyleItalic
		}
		p := piece{text: lookalikes.Replace(run.Text), italic: run.Italic, offset: vg.Point{X: width}}
		if run.Level != 0 {
			style.Size, p.offset.Y = scriptSize*size, -sink*size
		}
		if run.Level > 0 && run.Text != "*" { // the font's star is raised already
			p.offset.Y = rise * size
		} else if run.Level > 0 {
			style.Size, p.offset.Y = size, 0.05*size
		}
		if run.Level > 0 && i > 0 && l.runs[i-1].Level < 0 {
			p.offset.X = start + overhang*size // over the subscript
		}
		p.face = font.DefaultCache.Lookup(style, style.Size)
		start = p.offset.X
		end := start + p.face.Width(p.text)
		if run.Italic && (i+1 == len(l.runs) || l.runs[i+1].Level >= 0) {
			end += overhang * size
		}
		pieces, width = append(pieces, p), max(width, end)
	}
	return pieces, width
}

// outline is the shape of the label's letters, about its anchor.
func (l Label) outline(at Placement) vg.Path {
	var path vg.Path
	for _, piece := range l.set(at) {
		for _, letter := range piece.text {
			path = append(path, piece.outline(letter)...)
			piece.offset.X += piece.face.Width(string(letter))
		}
	}
	return path
}

// outline is the shape of a letter at the start of the piece; it is empty if the font has none.
func (p piece) outline(letter rune) vg.Path {
	const em = 1 << 16
	var buffer sfnt.Buffer
	glyph, err := p.face.Face.GlyphIndex(&buffer, letter)
	if err != nil {
		return nil
	}
	segments, err := p.face.Face.LoadGlyph(&buffer, glyph, em, nil)
	if err != nil {
		return nil
	}
	point := func(q fixed.Point26_6) vg.Point {
		return p.offset.Add(vg.Point{X: vg.Length(q.X), Y: -vg.Length(q.Y)}.Scale(p.face.Font.Size / em))
	}
	var path vg.Path
	for _, s := range segments {
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(point(s.Args[0]))
		case sfnt.SegmentOpLineTo:
			path.Line(point(s.Args[0]))
		case sfnt.SegmentOpQuadTo:
			path.QuadTo(point(s.Args[0]), point(s.Args[1]))
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(point(s.Args[0]), point(s.Args[1]), point(s.Args[2]))
		}
	}
	return path
}
