package doc

import (
	"encoding/base64"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// markdownRenderer writes the dialect of GitHub and Pandoc: pipe tables, and LaTeX between dollars.
type markdownRenderer struct{ page }

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "#", `\#`, "|", `\|`, "$", `\$`, "~", `\~`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;",
)

// Markdown would take these for its own, even between dollars.
var inlineMathEscapes = strings.NewReplacer("*", `\ast `, "|", `\vert `, `\;`, `\ `)

func (r markdownRenderer) words(notes ...prose.Note) string {
	return r.sentences(
		func(text string) string { return markdownEscapes.Replace(printable(text)) },
		func(e *dsl.Expr) string {
			return "$" + strings.TrimSpace(inlineMathEscapes.Replace(r.set.Inline(e, typeset.LaTeX))) + "$"
		}, notes...)
}

func (r markdownRenderer) heading(h Heading) string {
	return strings.Repeat("#", h.Level+1) + " " + r.words(h.Title)
}

func (r markdownRenderer) paragraph(p Paragraph) string {
	if p.Lead.Key == "" {
		return r.words(p.Notes...)
	}
	stress := "**"
	if p.Minor {
		stress = "*"
	}
	return strings.TrimSpace(stress + r.words(p.Lead) + stress + " " + r.words(p.Notes...))
}

func (r markdownRenderer) equations(e Equations) string {
	return markdownDisplay(r.latexDisplay(e), e.at)
}

// Pandoc would look for the partner of \Bigl( on the same line.
var unpaired = strings.NewReplacer(`\Bigl`, `\Big`, `\Bigr`, `\Big`)

// markdownDisplay sets the number itself, since Pandoc drops a \tag.
func markdownDisplay(latex string, at place) string {
	if at.number > 0 {
		latex += ` \qquad (` + strconv.Itoa(at.number) + ")"
	}
	return "$$\n" + unpaired.Replace(latex) + "\n$$"
}

func (r markdownRenderer) matrix(m Matrix) string { return markdownDisplay(r.pmatrix(m), m.at) }

func (r markdownRenderer) table(t Table) string {
	if t.Header == nil {
		t.Header = make([]prose.Note, len(t.Rows[0]))
	}
	var lines []string
	if t.at.number > 0 {
		lines = []string{r.title(t.at) + r.words(t.Caption), ""}
	}
	for i, row := range t.allRows() {
		line := "|"
		for _, cell := range row {
			line += " " + r.words(cell) + " |"
		}
		if lines = append(lines, line); i == 0 {
			lines = append(lines, "|"+strings.Repeat("---|", len(row)))
		}
	}
	return strings.Join(lines, "\n")
}

func (r markdownRenderer) list(l List) string {
	items := lists.Map(l.Items, func(item prose.Note) string { return "- " + r.words(item) })
	return strings.Join(items, "\n")
}

func (r markdownRenderer) references(list References) string { return r.list(list.asList()) }

func (markdownRenderer) code(c Code) string {
	fence := "```"
	for strings.Contains(c.Text, fence) {
		fence += "`"
	}
	return fence + "\n" + strings.TrimRight(c.Text, "\n") + "\n" + fence
}

func (r markdownRenderer) figure(f Figure) string {
	if f.Path == "" {
		f.Path = "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(f.SVG)
	}
	label := strings.TrimSuffix(r.title(f.at), ". ")
	// Pandoc would give a picture that is alone in its paragraph a second caption.
	return "![" + label + "](" + f.Path + ")\\\n" + label + ". " + r.words(f.Caption)
}

func (markdownRenderer) endOfProof() string { return "∎" }

func (r markdownRenderer) document(title prose.Note, body []string) string {
	if title.Key != "" {
		body = append([]string{"# " + r.words(title)}, body...)
	}
	return strings.Join(body, "\n\n") + "\n"
}
