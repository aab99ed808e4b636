package doc

import (
	"bytes"
	"fmt"
	"html"
	"image/png"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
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
		var out strings.Builder // a line breaks only between formulas
		for _, line := range r.inlineLines(e, r.width/2) {
			out.WriteString(wrap("m:oMath", officeMath(line)))
		}
		return out.String()
	}, notes...)
}

func (r *wordRenderer) words(notes ...prose.Note) string { return r.styled("", notes...) }

func (r *wordRenderer) heading(h Heading) string {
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
	stress := "<w:rPr><w:b/></w:rPr>"
	if p.Minor {
		stress = "<w:rPr><w:i/></w:rPr>"
	}
	return wordParagraph(style, r.styled(stress, p.Lead), styledRun("", " "), r.words(p.Notes...))
}

func wordTable(style string, widths []int, rows ...string) string {
	grid, total := "", 0
	for _, width := range widths {
		grid, total = grid+fmt.Sprintf(`<w:gridCol w:w="%d"/>`, width), total+width
	}
	properties := fmt.Sprintf(`<w:tblStyle w:val="%s"/><w:tblW w:w="%d" w:type="dxa"/><w:jc w:val="center"/><w:tblLayout w:type="fixed"/><w:tblLook w:val="0020" w:firstRow="1"/>`, style, total)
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

// display sets lines of OMML under one another, with the number at the right of the last, as theses do: in a table without rules.
func (r *wordRenderer) display(lines []displayLine, ems float64, at place) string {
	indent := max(0, (wordLine-numberRoom-int(ems*wordEm))/2)
	widths, rows := []int{wordLine - numberRoom, numberRoom}, make([]string, len(lines))
	for i, line := range lines {
		number := ""
		if i == len(lines)-1 && at.number > 0 {
			number = styledRun("", "(") + r.counter(at) + styledRun("", ")")
		}
		formula := wrap("m:oMathPara", `<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>`, wrap("m:oMath", line.math))
		paragraph := wrap("w:p", fmt.Sprintf(`<w:pPr><w:pStyle w:val="Equation"/><w:ind w:left="%d"/></w:pPr>`, indent+line.indent), formula)
		rows[i] = wordRow("", widths, paragraph, wordParagraph("EquationNumber", number))
	}
	return wordTable("Display", widths, rows...)
}

func (r *wordRenderer) equations(e Equations) string {
	var lines []displayLine
	widest := 0.0
	for _, formula := range e.Formulas {
		widest = max(widest, r.set.Width(formula, typeset.MathML))
		for i, line := range r.set.Lines(formula, typeset.MathML, r.width) {
			lines = append(lines, displayLine{officeMath(line), 2 * wordEm * min(i, 1)})
		}
	}
	return r.display(lines, widest, e.at)
}

func (r *wordRenderer) matrix(m Matrix) string {
	rows := make([]string, len(m.Rows))
	for i, row := range m.Rows {
		for _, entry := range row {
			rows[i] += wrap("m:e", officeMath(r.set.Display(entry, typeset.MathML)))
		}
		rows[i] = wrap("m:mr", rows[i])
	}
	columns := fmt.Sprintf(`<m:mPr><m:mcs><m:mc><m:mcPr><m:count m:val="%d"/><m:mcJc m:val="center"/></m:mcPr></m:mc></m:mcs></m:mPr>`, len(m.Rows[0]))
	open, shut := "(", ")"
	if m.Determinant {
		open, shut = "|", "|"
	}
	line := officeMath(r.set.Display(m.Name, typeset.MathML)) + mathRun("=") + delimited(open, wrap("m:m", columns, strings.Join(rows, "")), shut)
	return r.display([]displayLine{{math: line}}, r.matrixWidth(m), m.at)
}

func (r *wordRenderer) caption(style string, at place, caption prose.Note) string {
	if at.number == 0 {
		return ""
	}
	return wordParagraph(style, styledRun("", r.word("doc."+string(at.kind))+" "), r.counter(at), styledRun("", ". "), r.words(caption))
}

func (r *wordRenderer) table(t Table) string {
	ems, _, _ := r.columnWidths(t)
	scale := min(1.15*wordEm, wordLine/(sum(ems)+1.2*float64(len(ems))))
	widths := make([]int, len(ems))
	for j, width := range ems {
		widths[j] = int(scale * (width + 1.2))
	}
	const keptTogether = 20 // rows
	var rows []string
	all := t.allRows()
	for i, row := range all {
		style, properties, cells := "Cell", "", make([]string, len(row))
		if i < len(all)-1 && (len(all) <= keptTogether || i == 0) {
			style = "CellKept"
		}
		for j, cell := range row {
			cells[j] = wordParagraph(style, r.cell(cell))
		}
		if i == 0 && t.Header != nil {
			properties = "<w:tblHeader/>"
		}
		rows = append(rows, wordRow(properties, widths, cells...))
	}
	return r.caption("TableCaption", t.at, t.Caption) + wordTable("Ruled", widths, rows...)
}

// cell keeps Word from centring a formula that stands alone, as it would a display.
func (r *wordRenderer) cell(note prose.Note) string { return r.words(note) + styledRun("", "\u200b") }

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

const wordPicture = `<w:r><w:drawing><wp:inline><wp:extent cx="%[2]d" cy="%[3]d"/><wp:docPr id="%[1]d" name="Picture %[1]d" descr="%[4]s"/>` +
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
