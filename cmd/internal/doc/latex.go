package doc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// latexRenderer needs amsmath alone, and for figures graphicx and tikz.
type latexRenderer struct{ page }

const preamble = `\documentclass[11pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,float,graphicx,longtable,tikz}
\allowdisplaybreaks[2]
\setlength{\jot}{5pt}
\setlength{\emergencystretch}{6em}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5\baselineskip}
\raggedbottom
\clubpenalty=10000 \widowpenalty=10000
\makeatletter\@beginparpenalty=10000\makeatother % keep a table or list with its lead
`

// breakable escapes text, and lets TeX break a word that no line could hold.
func breakable(text string) string {
	const longestWord = 20
	words := strings.Split(printable(text), " ")
	for i, word := range words {
		var pieces []string
		letters := []rune(word)
		size := longestWord
		if len(letters) > longestWord {
			size = 4
		}
		for piece := range slices.Chunk(letters, size) {
			pieces = append(pieces, typeset.EscapeLaTeX(string(piece)))
		}
		words[i] = strings.Join(pieces, `\allowbreak{}`)
	}
	return strings.Join(words, " ")
}

func (r latexRenderer) words(notes ...prose.Note) string {
	return r.sentences(breakable, func(e *dsl.Expr) string {
		return "$" + strings.ReplaceAll(r.set.Inline(e, typeset.LaTeX), `,\; `, `,\allowbreak\; `) + "$"
	}, notes...)
}

func (r latexRenderer) heading(h Heading) string {
	command := `\section`
	if h.Level > 1 {
		command = `\subsection`
	}
	if h.Apart {
		command += "*"
	}
	return command + "{" + r.words(h.Title) + "}"
}

func (r latexRenderer) paragraph(p Paragraph) string {
	if p.Lead.Key == "" {
		return r.words(p.Notes...)
	}
	if p.Minor {
		return `\emph{` + r.words(p.Lead) + "} " + r.words(p.Notes...)
	}
	return strings.TrimSpace(`\textbf{\boldmath ` + r.words(p.Lead) + "} " + r.words(p.Notes...))
}

// alignedRows is the body of an amsmath alignment.
func (p page) alignedRows(e Equations, perLine int, lineEnd string) string {
	set := p.align(e.Formulas, p.width)
	cells := make([]string, len(set))
	for i, equation := range set {
		if cells[i] = "&"; equation.left != "" {
			cells[i] = equation.left + " &= "
		}
		cells[i] += strings.Join(equation.lines, lineEnd+"\n"+`  &\qquad `)
		if perLine > 1 && i < len(set)-1 {
			cells[i] += ","
		}
	}
	var rows []string
	for row := range slices.Chunk(cells, perLine) {
		rows = append(rows, "  "+strings.Join(row, " & "))
	}
	return strings.Join(rows, lineEnd+"\n")
}

// latexDisplay is formulas for any math mode.
func (p page) latexDisplay(e Equations) string {
	if len(e.Formulas) == 1 && p.set.Width(e.Formulas[0], typeset.LaTeX) <= p.width {
		return p.set.Display(e.Formulas[0], typeset.LaTeX)
	}
	return "\\begin{aligned}\n" + p.alignedRows(e, 1, ` \\`) + "\n\\end{aligned}"
}

// A numbered display of up to this many lines is not parted by the end of a page.
const keptLines = 8

// Nor is a table of up to this many rows.
const keptRows = 14

func latexLink(anchor string, _ int) string { return `\ref{` + anchor + "}" }

func (r latexRenderer) label(at place) string { return `\label{` + r.anchor(at) + "}" }

func (r latexRenderer) equations(e Equations) string {
	if e.at.number == 0 {
		return "\\begin{align*}\n" + r.alignedRows(e, r.perLine(e), ` \\`) + "\n\\end{align*}"
	}
	lineEnd := ` \notag\\`
	if strings.Count(r.alignedRows(e, r.perLine(e), ""), "\n") < keptLines {
		lineEnd += "*"
	}
	return "\\begin{align}\n" + r.alignedRows(e, r.perLine(e), lineEnd) + " " + r.label(e.at) + "\n\\end{align}"
}

func (p page) pmatrix(m Matrix) string {
	var out strings.Builder
	environment := "{pmatrix}"
	if m.Determinant {
		environment = "{vmatrix}"
	}
	out.WriteString(p.set.Display(m.Name, typeset.LaTeX) + ` = \begin` + environment + "\n")
	for i, row := range m.Rows {
		cells := make([]string, len(row))
		for j, entry := range row {
			if cells[j] = p.set.Display(entry, typeset.LaTeX); strings.Contains(cells[j], `\frac`) {
				cells[j] = `\displaystyle ` + cells[j]
			}
		}
		line := strings.Join(cells, " & ")
		if i < len(m.Rows)-1 {
			if line += ` \\`; strings.Contains(line, `\frac`) || slices.ContainsFunc(m.Rows[i+1], func(e *dsl.Expr) bool { return strings.Contains(p.set.Display(e, typeset.LaTeX), `\frac`) }) {
				line += "[2.2ex]"
			}
		}
		out.WriteString("  " + line + "\n")
	}
	return out.String() + `\end` + environment
}

func (r latexRenderer) matrix(m Matrix) string {
	if m.at.number == 0 {
		return "\\[\n" + r.pmatrix(m) + "\n\\]"
	}
	return `\begin{equation}` + r.label(m.at) + "\n" + r.pmatrix(m) + "\n\\end{equation}"
}

func (r latexRenderer) table(t Table) string {
	const linesAPage = 28
	widths, wraps, _ := r.columnWidths(t)
	var columns strings.Builder
	for j, width := range widths {
		if wraps[j] {
			fmt.Fprintf(&columns, "p{%.1fem}", width)
		} else {
			columns.WriteString("l")
		}
	}
	line := func(row []prose.Note) (text string, height int) {
		cells := make([]string, len(row))
		for j, cell := range row {
			if cells[j], height = r.words(cell), max(height, 1); wraps[j] {
				cells[j], height = `\raggedright `+cells[j], max(height, 1+int(r.cellWidth(cell)/widths[j]))
			}
		}
		return "  " + strings.Join(cells, " & ") + " \\tabularnewline\n", height
	}
	head, size := "  \\hline\n", `\renewcommand{\arraystretch}{1.15}`
	if t.Header != nil {
		header, _ := line(t.Header)
		head += header + "  \\hline\n"
	}
	if t.small {
		size += `\footnotesize\setlength{\tabcolsep}{4pt}`
	}
	caption := r.words(t.Caption)
	if t.at.number > 0 && r.Whole && len(t.Rows) > keptRows {
		body := strings.Join(lists.Map(t.Rows, func(row []prose.Note) string { text, _ := line(row); return text }), "")
		across := fmt.Sprintf(`\multicolumn{%d}{c}{\makebox[0pt]{\normalsize %s}}\\[1ex]`, len(widths), r.words(prose.New("doc.continued", Ref(t.Label))))
		return "{" + size + "\\setlength{\\LTcapwidth}{\\linewidth}\n\\begin{longtable}{" + columns.String() + "}\n\\caption{" + caption + "}" + r.label(t.at) + "\\\\\n" +
			head + "\\endfirsthead\n" + across + "\n" + head + "\\endhead\n  \\hline\n\\endfoot\n" + body + "\\end{longtable}}"
	}
	const centred = `\begin{center}`
	start := size + "\n\\begin{tabular}{" + columns.String() + "}\n" + head
	opening, end := centred, "  \\hline\n\\end{tabular}\n\\end{center}"
	if t.at.number > 0 { // it does not float, so that a long table can go on over pages
		opening += `\expandafter\def\csname @captype\endcsname{table}\begin{minipage}{\linewidth}\centering` + "\n" +
			`\caption{` + caption + "}" + r.label(t.at) + `\medskip\end{minipage}\\*` + "\n"
	} else if r.Numbered {
		opening += " " + caption + `\\*[1ex]` + "\n"
	}
	var out strings.Builder
	used := 0
	for _, row := range t.Rows {
		text, height := line(row)
		if used += height; used > linesAPage && out.Len() > 0 {
			out.WriteString(end + "\n\\pagebreak[0]\n" + centred + start)
			used = height
		}
		out.WriteString(text)
	}
	return opening + start + out.String() + end
}

func (r latexRenderer) list(l List) string {
	var out strings.Builder
	for _, item := range l.Items {
		out.WriteString(`  \item ` + r.words(item) + "\n")
	}
	return "\\begin{itemize}\\setlength{\\itemsep}{0pt}\n" + out.String() + `\end{itemize}`
}

func (latexRenderer) references(list References) string {
	var out strings.Builder
	for _, work := range list.Works {
		out.WriteString(`  \item ` + breakable(work) + "\n")
	}
	return `\begin{list}{}{\setlength{\leftmargin}{2em}\setlength{\itemindent}{-2em}\setlength{\itemsep}{0pt}}` + "\n" + out.String() + `\end{list}`
}

func (latexRenderer) code(c Code) string {
	var lines []string
	for line := range strings.Lines(c.Text) {
		lines = append(lines, `\mbox{}`+strings.ReplaceAll(breakable(strings.TrimSpace(line)), "--", "-{}-"))
	}
	return "\\begin{quote}\\raggedright\\ttfamily\\small\n" + strings.Join(lines, "\\\\\n") + "\n\\end{quote}"
}

func (r latexRenderer) figure(f Figure) string {
	picture := f.TikZ
	if f.Path != "" {
		picture = `\includegraphics{` + f.Path + "}"
	}
	if picture == "" {
		return ""
	}
	start := `\begin{figure}[htbp]`
	if r.Whole {
		start = `\begin{figure}[H]` // floats would drift out of their sections, and leave no room for a table
	}
	return start + "\n\\centering\n\\sbox0{" + strings.TrimSpace(picture) + "}%\n" +
		"\\ifdim\\wd0>\\linewidth\\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\n" +
		"\\ifdim\\ht0>0.8\\textheight\\sbox0{\\resizebox{!}{0.8\\textheight}{\\usebox0}}\\fi\n" +
		"\\usebox0\n\\caption{" + r.words(f.Caption) + "}" + r.label(f.at) + "\n\\end{figure}"
}

const endOfProof = `\nobreak\hspace*{\fill}\rule{1.1ex}{1.1ex}\medskip`

func (latexRenderer) endOfProof() string { return endOfProof }

// runsOn reports whether text goes on from what is before it, with no empty line to end the paragraph.
func (r latexRenderer) runsOn(before, text string) bool {
	displayed := func(text string) bool {
		return strings.HasPrefix(text, `\[`) || strings.HasPrefix(text, `\begin{align`) || strings.HasPrefix(text, `\begin{equation`)
	}
	return displayed(text) || text == endOfProof || displayed(before) && strings.HasPrefix(text+" ", r.words(prose.New("doc.where"))+" ")
}

func (r latexRenderer) document(title prose.Note, body []string) string {
	var out strings.Builder
	if !r.Whole && strings.Contains(strings.Join(body, ""), `\mathbb`) {
		out.WriteString("\\providecommand{\\mathbb}{\\mathbf} % unless amssymb is loaded\n")
	}
	for i, text := range body {
		if i > 0 && !r.runsOn(body[i-1], text) {
			out.WriteString("\n")
		}
		if i+1 < len(body) && body[i+1] == endOfProof && strings.HasPrefix(text, `\begin{align`) { // or the square could start a page
			text = "\\begingroup\\postdisplaypenalty=10000\n" + text + "\n\\endgroup"
		}
		out.WriteString(text + "\n")
	}
	const fewBlocks = 3 // a display and its "where" list
	if !r.Whole && len(body) <= fewBlocks {
		return out.String()
	} else if !r.Whole {
		return "\\begingroup\\allowdisplaybreaks\\setlength{\\emergencystretch}{6em}\n\n" + out.String() + "\n\\endgroup\n"
	}
	head := preamble + `\renewcommand{\figurename}{` + r.word("doc.figure") + `}\renewcommand{\tablename}{` + r.word("doc.table") + "}\n"
	if r.Language != prose.English {
		head += "\\hyphenpenalty=10000 % TeX's default patterns are English\n"
	}
	head += "\n\\begin{document}\n\n"
	if title.Key != "" {
		head += `\begin{center}\LARGE ` + r.words(title) + "\\end{center}\n\n"
	}
	return head + out.String() + "\n\\end{document}\n"
}
