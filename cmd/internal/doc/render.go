package doc

import (
	"cmp"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// Format names a renderer.
type Format string

// The formats.
const (
	Text     Format = "text"
	LaTeX    Format = "latex"
	Markdown Format = "markdown"
	HTML     Format = "html"
	Word     Format = "docx"
)

// Options say how to render. The zero value is plain English text.
type Options struct {
	Format   Format
	Language prose.Language
	Whole    bool   // a file that stands alone, not a fragment of LaTeX or HTML
	Columns  int    // of text; 0 means 80
	Colour   bool   // ANSI colours in text
	Abridged bool   // a formula that would fill much of a page is left out, and that is said
	Copyable bool   // in HTML, each formula carries its LaTeX in data-latex, and a display its MathML in data-mathml
	Numbered bool   // displays and tables have numbers, as in a paper
	Prefix   string // starts each label, to tell the fragments of one paper apart
}

// renderer writes blocks that have been fitted to its page.
type renderer interface {
	heading(Heading) string
	paragraph(Paragraph) string
	equations(Equations) string
	matrix(Matrix) string
	table(Table) string
	list(List) string
	references(References) string
	code(Code) string
	figure(Figure) string
	endOfProof() string
	document(title prose.Note, body []string) string
}

// page is what every renderer knows.
type page struct {
	Options
	model     *dsl.Model
	set       *typeset.Typesetter
	notation  typeset.Notation
	width     float64          // of a display, in the notation's units
	lineWidth float64          // of the page, which also has room for a display's number
	places    map[string]place // by label
	link      func(anchor string, number int) string
}

// The widths of a line, in ems. A fragment must fit LaTeX's article class.
const (
	fragmentWidth = 34
	paperWidth    = 41
	wordWidth     = 37
	numberWidth   = 3
)

func bareNumber(_ string, number int) string { return strconv.Itoa(number) }

func newRenderer(m *dsl.Model, options Options) (renderer, page) {
	options.Language = cmp.Or(options.Language, prose.English)
	p := page{Options: options, model: m, set: typeset.For(m).In(options.Language), places: map[string]place{}, link: bareNumber}
	lay := func(notation typeset.Notation, width float64) {
		if p.notation, p.width, p.lineWidth = notation, width, width; options.Numbered {
			p.width -= numberWidth
		}
	}
	switch options.Format {
	case LaTeX:
		if lay(typeset.LaTeX, paperWidth); !options.Whole {
			lay(typeset.LaTeX, fragmentWidth)
		}
		p.link = latexLink
		return latexRenderer{p}, p
	case Markdown:
		lay(typeset.LaTeX, paperWidth)
		return markdownRenderer{p}, p
	case HTML:
		lay(typeset.MathML, paperWidth)
		p.link = htmlLink
		return &htmlRenderer{page: p}, p
	case Word:
		lay(typeset.MathML, wordWidth)
		p.link = wordLink
		return &wordRenderer{page: p}, p
	}
	lay(typeset.Unicode, float64(cmp.Or(options.Columns, 80)))
	return textRenderer{p}, p
}

// Render writes the document.
func (d Document) Render(w io.Writer, options Options) error {
	r, p := newRenderer(d.Model, options)
	var body []string
	for _, block := range p.number(p.abridge(p.withDefinitions(p.withDistinctSymbols(p.fit(p.withCasesNamed(d.Blocks)))))) {
		if text := render(r, block); text != "" {
			body = append(body, text)
		}
	}
	_, err := io.WriteString(w, r.document(d.Title, body))
	return err
}

func render(r renderer, block Block) string {
	switch b := block.(type) {
	case Heading:
		return r.heading(b)
	case Paragraph:
		return r.paragraph(b)
	case Equations:
		return r.equations(b)
	case Matrix:
		return r.matrix(b)
	case Table:
		return r.table(b)
	case List:
		return r.list(b)
	case References:
		return r.references(b)
	case Code:
		return r.code(b)
	case Figure:
		return r.figure(b)
	case EndOfProof:
		return r.endOfProof()
	}
	return ""
}

// sentences words the notes, passing text and formulas through a renderer's own functions.
func (p page) sentences(text func(string) string, math func(*dsl.Expr) string, notes ...prose.Note) string {
	var out strings.Builder
	for _, part := range p.parts(notes) {
		out.WriteString(text(part.Text))
		if label, cites := strings.CutPrefix(part.Formula, "#"); cites {
			out.WriteString(p.reference(label, text))
		} else if part.Formula != "" {
			out.WriteString(math(p.catalogueFormula(part.Formula)))
		}
		for i, formula := range part.Math {
			if i > 0 {
				out.WriteString(text(p.separator(part.Math)))
			}
			out.WriteString(math(formula))
		}
	}
	return out.String()
}

// parts joins notes into running text.
func (p page) parts(notes []prose.Note) (all []prose.Part) {
	for _, note := range notes {
		parts, mark := note.Parts(p.Language), ""
		if last := len(all) - 1; note.Key == citation && last >= 0 { // it goes before the full stop
			if kept := strings.TrimRight(all[last].Text, ".:"); kept != all[last].Text {
				all[last].Text, mark = kept, "."
			}
		}
		if note.Key != "" && len(all) > 0 {
			all = append(all, prose.Text(" "))
		}
		if all = append(all, parts...); mark != "" {
			all = append(all, prose.Text(mark))
		}
	}
	return all
}

var decimalPoint = regexp.MustCompile(`\d\.\d`)

// separator stands between the formulas of a list, and must not be taken for a decimal comma.
func (p page) separator(formulas []*dsl.Expr) string {
	if p.Language == prose.Indonesian && decimalPoint.MatchString(Math(formulas...).Error()) {
		return "; "
	}
	return ", "
}

// plain words notes as Unicode text.
func (p page) plain(notes ...prose.Note) string {
	p.link = bareNumber
	return p.sentences(printable, func(e *dsl.Expr) string { return p.set.Inline(e, typeset.Unicode) }, notes...)
}

// Sentence is a note as one line of Unicode text.
func Sentence(m *dsl.Model, language prose.Language, note prose.Note) string {
	_, p := newRenderer(m, Options{Language: language})
	return strings.TrimSpace(p.plain(note, Math(note.Display...)))
}

// catalogueFormula reads what a sentence has between dollars, which may be a bare symbol such as S*.
func (p page) catalogueFormula(text string) *dsl.Expr {
	formula, err := parser.Formula(text)
	if err != nil {
		return dsl.Symbol(text)
	}
	return dsl.Substitution(dsl.OpSymbol, func(e *dsl.Expr) *dsl.Expr { return dsl.Symbol(MatrixLetter(p.model, e.Name)) })(formula)
}
