package doc

import (
	"bytes"
	"fmt"
	"html"
	"image/png"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
	"gonum.org/v1/gonum/floats"
)

// wordRenderer writes WordprocessingML. Numbers and citations are fields, so they follow the author's edits.
type wordRenderer struct {
	page
	pictures  [][]byte
	bookmarks int
}

// Word measures in twentieths of a point, and pictures in English Metric Units.
const (
	wordLine    = 9070 // A4, less margins of 25 mm
	wordEm      = 240
	numberRoom  = 700
	emusPerTwip = 635
)

func styledRun(style, text string) string {
	if text == "" {
		return ""
	}
	if style != "" {
		style = wrap("w:rPr", style)
	}
	return wrap("w:r", style, wrap(`w:t xml:space="preserve"`, html.EscapeString(printable(text))))
}

func wordParagraph(style string, content ...string) string {
	return wrap("w:p", `<w:pPr><w:pStyle w:val="`+style+`"/></w:pPr>`, strings.Join(content, ""))
}

func field(instruction string, number int) string {
	return wrap(`w:fldSimple w:instr=" `+instruction+` "`, styledRun("", strconv.Itoa(number)))
}

func bookmarkName(anchor string) string { return strings.ReplaceAll(anchor, "-", "_") }

func wordLink(anchor string, number int) string {
	return field("REF "+bookmarkName(anchor)+` \h`, number)
}

func (r *wordRenderer) counter(at place) string {
	r.bookmarks++
	return fmt.Sprintf(`<w:bookmarkStart w:id="%d" w:name="%s"/>%s<w:bookmarkEnd w:id="%[1]d"/>`,
		r.bookmarks, bookmarkName(r.anchor(at)), field("SEQ "+r.word("doc."+string(at.kind))+` \* ARABIC`, at.number))
}

func (r *wordRenderer) styled(style string, notes ...prose.Note) string {
	return r.sentences(func(text string) string { return styledRun(style, text) }, func(e *dsl.Expr) string {
		if number := r.plainNumber(style, e); number != "" {
			return number
		}
		var out strings.Builder // a line breaks only between formulas
		for _, line := range r.inlineLines(e, r.width/2) {
			out.WriteString(wrap("m:oMath", officeMath(line)))
		}
		return out.String()
	}, notes...)
}

// plainNumber sets a number as text, which takes the size of its table and is easier to edit than an equation. It is empty for any other formula.
func (r *wordRenderer) plainNumber(style string, e *dsl.Expr) string {
	if !isNumber(e) {
		return ""
	}
	var out strings.Builder
	for _, run := range r.set.Runs(e) {
		own := style
		if run.Italic && style != "<w:i/>" { // the schema puts it after bold, and before the size
			own = strings.Replace("<w:i/>"+style, "<w:i/><w:b/>", "<w:b/><w:i/>", 1)
		} else if run.Level > 0 {
			own += `<w:vertAlign w:val="superscript"/>`
		}
		out.WriteString(styledRun(own, run.Text))
	}
	return out.String()
}

func (r *wordRenderer) words(notes ...prose.Note) string { return r.styled("", notes...) }

func (r *wordRenderer) heading(h Heading) string {
	if h.Apart {
		return wordParagraph("HeadingApart", r.words(h.Title))
	}
	return wordParagraph(fmt.Sprint("Heading", h.Level), r.words(h.Title))
}

func (r *wordRenderer) paragraph(p Paragraph) string {
	style := "BodyText"
	if p.leads {
		style = "BodyKept"
	}
	if p.Lead.Key == "" {
		return wordParagraph(style, r.words(p.Notes...))
	}
	stress := "<w:b/>"
	if p.Minor {
		stress = "<w:i/>"
	}
	return wordParagraph(style, r.styled(stress, p.Lead), styledRun("", " "), r.words(p.Notes...))
}

func wordTable(style string, headed bool, widths []int, rows ...string) string {
	grid, total := "", 0
	for _, width := range widths {
		grid, total = grid+fmt.Sprintf(`<w:gridCol w:w="%d"/>`, width), total+width
	}
	properties := fmt.Sprintf(`<w:tblStyle w:val="%s"/><w:tblW w:w="%d" w:type="dxa"/><w:jc w:val="center"/><w:tblLayout w:type="fixed"/><w:tblLook w:val="%s"/>`,
		style, total, map[bool]string{false: "0000", true: "0020"}[headed])
	// Without a paragraph between them, Word joins two tables.
	return wrap("w:tbl", wrap("w:tblPr", properties), wrap("w:tblGrid", grid), strings.Join(rows, "")) + wordParagraph("Gap")
}

func wordRow(properties string, widths []int, cells ...string) string {
	for j, cell := range cells {
		cells[j] = wrap("w:tc", fmt.Sprintf(`<w:tcPr><w:tcW w:w="%d" w:type="dxa"/><w:vAlign w:val="center"/></w:tcPr>`, widths[j]), cell)
	}
	return wrap("w:tr", wrap("w:trPr", "<w:cantSplit/>", properties), strings.Join(cells, ""))
}

type displayLine struct {
	math   string
	indent int
}

// display sets lines of OMML in columns of that many ems, with the number at the right of the last, as theses do: in a table without rules.
func (r *wordRenderer) display(lines []displayLine, columns int, ems float64, at place) string {
	widths := append(slices.Repeat([]int{(wordLine - numberRoom) / columns}, columns), numberRoom)
	indent, count := max(wordEm, (widths[0]-int(ems*wordEm))/2), (len(lines)+columns-1)/columns
	rows := make([]string, count)
	for i := range rows {
		kept, number := "", ""
		if i < count-1 && count <= keptLines {
			kept = "<w:keepNext/>"
		} else if i == count-1 && at.number > 0 {
			number = styledRun("", "(") + r.counter(at) + styledRun("", ")")
		}
		cells := slices.Repeat([]string{wordParagraph("Equation")}, columns)
		for j, line := range lines[i*columns : min((i+1)*columns, len(lines))] {
			formula := wrap("m:oMathPara", `<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>`, wrap("m:oMath", line.math))
			cells[j] = wrap("w:p", fmt.Sprintf(`<w:pPr><w:pStyle w:val="Equation"/>%s<w:ind w:left="%d"/></w:pPr>`, kept, indent+line.indent), formula)
		}
		rows[i] = wordRow("", widths, append(cells, wordParagraph("EquationNumber", number))...)
	}
	return wordTable("Display", false, widths, rows...)
}

func (r *wordRenderer) equations(e Equations) string {
	var lines []displayLine
	widest := 0.0
	for _, formula := range e.Formulas {
		widest = max(widest, r.set.Width(formula, typeset.MathML))
		set := r.align([]*dsl.Expr{formula}, r.width)[0]
		if set.left != "" {
			set.lines[0] = set.left + "<mo>=</mo>" + set.lines[0]
		}
		for i, line := range set.lines {
			lines = append(lines, displayLine{officeMath(line), 2 * wordEm * min(i, 1)})
		}
	}
	return r.display(lines, r.perLine(e), widest, e.at)
}

func (r *wordRenderer) matrix(m Matrix) string {
	entries := mathMatrix("center", lists.Map(m.Rows, func(row []*dsl.Expr) []string {
		return lists.Map(row, func(entry *dsl.Expr) string { return officeMath(r.set.Display(entry, typeset.MathML)) })
	}))
	open, shut := "(", ")"
	if m.Determinant {
		open, shut = "|", "|"
	}
	line := officeMath(r.set.Display(m.Name, typeset.MathML)) + mathRun("=") + delimited(open, entries, shut)
	return r.display([]displayLine{{math: line}}, 1, r.matrixWidth(m), m.at)
}

func (r *wordRenderer) caption(style string, at place, caption prose.Note) string {
	if at.number == 0 && !r.Numbered {
		return ""
	} else if at.number == 0 {
		return wordParagraph(style, r.words(caption))
	}
	return wordParagraph(style, styledRun("", r.word("doc."+string(at.kind))+" "), r.counter(at), styledRun("", ". "), r.words(caption))
}

func (r *wordRenderer) table(t Table) string {
	ems, _, _ := r.columnWidths(t)
	scale := min(1.05*wordEm, wordLine/(floats.Sum(ems)+1.2*float64(len(ems))))
	widths := lists.Map(ems, func(width float64) int { return int(scale * (width + 1.2)) })
	var rows []string
	all := t.allRows()
	for i, row := range all {
		style, properties, cells := "Cell", "", make([]string, len(row))
		if i < len(all)-1 && (len(t.Rows) <= keptRows || i < 2) {
			style = "CellKept"
		}
		for j, cell := range row {
			cells[j] = wordParagraph(style, r.cell(cell, t.small))
		}
		if i == 0 && t.Header != nil {
			properties = "<w:tblHeader/>"
		}
		rows = append(rows, wordRow(properties, widths, cells...))
	}
	return r.caption("TableCaption", t.at, t.Caption) + wordTable("Ruled", t.Header != nil, widths, rows...)
}

// cell keeps Word from centring a formula that stands alone, as it would a display.
func (r *wordRenderer) cell(note prose.Note, small bool) string {
	text := r.styled(map[bool]string{true: `<w:sz w:val="19"/>`}[small], note)
	if strings.HasPrefix(text, "<m:") {
		text += styledRun("", "\u200b")
	}
	return text
}

func (r *wordRenderer) list(l List) string {
	var out strings.Builder
	for _, item := range l.Items {
		out.WriteString(wordParagraph("ListBullet", r.words(item)))
	}
	return out.String()
}

func (r *wordRenderer) references(list References) string {
	var out strings.Builder
	for _, work := range list.Works {
		out.WriteString(wordParagraph("Bibliography", styledRun("", work)))
	}
	return out.String()
}

func (*wordRenderer) code(c Code) string {
	var out strings.Builder
	for line := range strings.Lines(c.Text) {
		out.WriteString(wordParagraph("Code", styledRun("", line)))
	}
	return out.String()
}

const wordPicture = `<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent cx="%[2]d" cy="%[3]d"/><wp:docPr id="%[1]d" name="Picture %[1]d" descr="%[4]s"/>` +
	`<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>` +
	`<pic:nvPicPr><pic:cNvPr id="%[1]d" name="picture%[1]d.png"/><pic:cNvPicPr/></pic:nvPicPr>` +
	`<pic:blipFill><a:blip r:embed="picture%[1]d"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>` +
	`<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="%[2]d" cy="%[3]d"/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>` +
	`</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>`

func (r *wordRenderer) figure(f Figure) string {
	const twipsPerDot, tallest = 1440.0 / 300, 12000
	size, err := png.DecodeConfig(bytes.NewReader(f.PNG))
	if err != nil {
		return ""
	}
	r.pictures = append(r.pictures, f.PNG)
	width, height := float64(size.Width), float64(size.Height)
	scale := emusPerTwip * min(twipsPerDot, wordLine/width, tallest/height)
	picture := fmt.Sprintf(wordPicture, len(r.pictures), int(scale*width), int(scale*height), html.EscapeString(r.plain(f.Caption)))
	return wordParagraph("Picture", picture) + r.caption("Caption", f.at, f.Caption)
}

func (*wordRenderer) endOfProof() string {
	return wordParagraph("EquationNumber", styledRun("", "∎"))
}

func (r *wordRenderer) document(title prose.Note, body []string) string {
	if title.Key != "" {
		body = append([]string{wordParagraph("Title", r.words(title))}, body...)
	}
	return wordPackage(strings.Join(body, "\n"), r.Language, r.pictures)
}
