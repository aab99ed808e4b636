package doc

import (
	"bytes"
	_ "embed" // the style sheet
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Style is the style sheet for HTML, which applies inside an element of class "doc".
//
//go:embed style.css
var Style string

// phoneWidth is the width of a line on a phone, in ems. Browsers do not break
// MathML, so a wide display is written twice and the style sheet shows one.
const phoneWidth = 21

type htmlRenderer struct {
	page
	contents []string // links to the sections
}

func escapeHTML(text string) string { return html.EscapeString(printable(text)) }

func (r *htmlRenderer) words(notes ...prose.Note) string {
	return withPunctuationKept(r.sentences(escapeHTML, func(e *dsl.Expr) string {
		start := "<math>"
		if r.Copyable {
			start = `<math data-latex="` + html.EscapeString(r.set.Display(e, typeset.LaTeX)) + `">`
		}
		return start + strings.Join(r.inlineLines(e, phoneWidth-3), "</math><wbr>"+start) + "</math>"
	}, notes...))
}

// withPunctuationKept ties each formula to the mark after it, which a browser would let start a line.
func withPunctuationKept(markup string) string {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(markup, "<math")
		if out.WriteString(before); !found {
			return out.String()
		}
		inside, after, _ := strings.Cut(rest, "</math>")
		markup = strings.TrimLeft(after, ".,;:)")
		formula := "<math" + inside + "</math>"
		if marks := after[:len(after)-len(markup)]; marks != "" {
			formula = `<span class="tied">` + formula + marks + "</span>"
		}
		out.WriteString(formula)
	}
}

func (r *htmlRenderer) heading(h Heading) string {
	title := r.words(h.Title)
	if h.Level > 1 {
		return "<h3>" + title + "</h3>"
	}
	if !r.Whole {
		return "<h2>" + title + "</h2>"
	}
	id := fmt.Sprint("section-", len(r.contents)+1)
	r.contents = append(r.contents, `<li><a href="#`+id+`">`+title+"</a></li>")
	return `<h2 id="` + id + `">` + title + "</h2>"
}

func (r *htmlRenderer) paragraph(p Paragraph) string {
	if p.Lead.Key == "" {
		return "<p>" + r.words(p.Notes...) + "</p>"
	}
	if p.Minor {
		return "<p><em>" + r.words(p.Lead) + "</em> " + r.words(p.Notes...) + "</p>"
	}
	tone := [...]string{Plain: "plain", Good: "good", Bad: "bad", Caution: "caution"}[p.Tone]
	return `<p><strong class="` + tone + `">` + r.words(p.Lead) + "</strong> " + r.words(p.Notes...) + "</p>"
}

func displayed(mathML string) string { return `<math displaystyle="true">` + mathML + "</math>" }

// display wraps formulas in a box that scrolls rather than widen the page.
func (r *htmlRenderer) display(content, mathML string, at place, latex func(page) string) string {
	attributes := ""
	if r.Copyable {
		p := r.page
		p.notation, p.width = typeset.LaTeX, fragmentWidth
		attributes = ` data-latex="` + html.EscapeString(latex(p)) + `" data-mathml="` +
			html.EscapeString(`<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">`+mathML+"</math>") + `"`
	}
	content = `<div class="display"` + attributes + ">" + content + "</div>"
	if at.number == 0 {
		return content
	}
	return fmt.Sprintf(`<div class="numbered" id="%s">%s<span>(%d)</span></div>`, r.anchor(at), content, at.number)
}

func htmlLink(anchor string, number int) string {
	return fmt.Sprintf(`<a href="#%s">%d</a>`, anchor, number)
}

// mathTable sets formulas in rows and columns.
func (r *htmlRenderer) mathTable(attributes string, rows [][]*dsl.Expr) string {
	var out strings.Builder
	for _, row := range rows {
		out.WriteString("<mtr>")
		for _, entry := range row {
			out.WriteString(`<mtd><mrow displaystyle="true">` + r.set.Display(entry, typeset.MathML) + "</mrow></mtd>")
		}
		out.WriteString("</mtr>")
	}
	return "<mtable" + attributes + ">" + out.String() + "</mtable>"
}

func (r *htmlRenderer) grid(formulas []*dsl.Expr, width float64, commas bool) string {
	var out strings.Builder
	for i, equation := range r.align(formulas, width) {
		if commas && i < len(formulas)-1 {
			equation.lines[len(equation.lines)-1] += `<mo lspace="0" rspace="0">,</mo>`
		}
		if equation.left != "" {
			equation.left = displayed(equation.left + `<mo form="infix" lspace="0.28em" rspace="0.28em">=</mo>`)
		}
		out.WriteString("<span>" + equation.left + "</span><span>")
		for _, line := range equation.lines {
			out.WriteString("<span>" + displayed(line) + "</span>")
		}
		out.WriteString("</span>")
	}
	return out.String()
}

func (r *htmlRenderer) equations(e Equations) string {
	across := r.perLine(e)
	wide, narrow := r.grid(e.Formulas, r.width, across > 1), r.grid(e.Formulas, phoneWidth, across > 1)
	class := fmt.Sprint("equations across-", across)
	content := `<div class="` + class + `">` + wide + "</div>"
	if wide != narrow {
		content = `<div class="` + class + ` wide">` + wide + `</div><div class="equations narrow">` + narrow + "</div>"
	}
	whole := ""
	if r.Copyable && len(e.Formulas) == 1 {
		whole = r.set.Display(e.Formulas[0], typeset.MathML)
	} else if r.Copyable {
		whole = r.mathTable(` columnalign="left"`, slices.Collect(slices.Chunk(e.Formulas, 1)))
	}
	return r.display(content, whole, e.at, func(p page) string { return p.latexDisplay(e) })
}

func (r *htmlRenderer) matrix(m Matrix) string {
	name := r.set.Display(m.Name, typeset.MathML) + `<mo form="infix" lspace="0.28em" rspace="0.28em">=</mo>`
	class, fences, entries := "matrix", `open="(" close=")"`, r.mathTable("", m.Rows)
	if m.Determinant {
		class, fences = "matrix determinant", `open="|" close="|"`
	}
	// The style sheet shrinks a matrix to a narrow screen.
	content := fmt.Sprintf(`<div class="beside" style="--ems: %.0f"><math>%s</math><span class="%s"><math>%s</math></span></div>`, r.matrixWidth(m), name, class, entries)
	return r.display(content, name+"<mfenced "+fences+">"+entries+"</mfenced>", m.at, func(p page) string { return p.pmatrix(m) })
}

func (r *htmlRenderer) table(t Table) string {
	var out strings.Builder
	for i, row := range t.allRows() {
		tag := "td"
		if i == 0 && t.Header != nil {
			tag = "th"
			out.WriteString("<thead>") // repeated on each printed page
		}
		out.WriteString("<tr>")
		for _, cell := range row {
			out.WriteString("<" + tag + ">" + r.words(cell) + "</" + tag + ">")
		}
		if out.WriteString("</tr>\n"); tag == "th" {
			out.WriteString("</thead>")
		}
	}
	start := "<table>\n"
	if t.at.number > 0 {
		start = `<table id="` + r.anchor(t.at) + `"><caption>` + r.title(t.at) + r.words(t.Caption) + "</caption>\n"
	}
	return `<div class="display">` + start + out.String() + "</table></div>"
}

func (r *htmlRenderer) list(l List) string {
	var out strings.Builder
	for _, item := range l.Items {
		out.WriteString("<li>" + r.words(item) + "</li>\n")
	}
	return "<ul>\n" + out.String() + "</ul>"
}

func (r *htmlRenderer) references(list References) string {
	return `<div class="references">` + r.list(list.asList()) + "</div>"
}

func (*htmlRenderer) code(c Code) string { return "<pre>" + html.EscapeString(c.Text) + "</pre>" }

func (r *htmlRenderer) figure(f Figure) string {
	start := bytes.Index(f.SVG, []byte("<svg"))
	if start < 0 {
		return ""
	}
	if f.at.number == 0 {
		return "<figure>" + string(f.SVG[start:]) + "</figure>"
	}
	return `<figure id="` + r.anchor(f.at) + `">` + string(f.SVG[start:]) + "<figcaption>" + r.title(f.at) + r.words(f.Caption) + "</figcaption></figure>"
}

func (*htmlRenderer) endOfProof() string { return `<p class="end-of-proof">∎</p>` }

func (r *htmlRenderer) document(title prose.Note, body []string) string {
	const sectionsForContents = 6
	if len(r.contents) >= sectionsForContents {
		body = append([]string{"<nav><ol>" + strings.Join(r.contents, "") + "</ol></nav>"}, body...)
	}
	if title.Key != "" {
		body = append([]string{"<h1>" + r.words(title) + "</h1>"}, body...)
	}
	content := strings.Join(body, "\n") + "\n"
	if !r.Whole {
		return content
	}
	return `<!DOCTYPE html>
<html lang="` + string(r.Language) + `">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>` + escapeHTML(r.plain(title)) + "</title>\n<style>\n" + Style + "</style>\n" +
		"<main class=\"doc paper\">\n" + content + "</main>\n</html>\n"
}
