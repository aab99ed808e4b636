// Package doc holds a document as data, and renders it as text, LaTeX,
// Markdown, HTML or Word.
//
// A formula shows its named parts by name. The renderers define each name in a
// "where" list at its first use, unless an equation made by Define does so, and
// they fit formulas, matrices and tables to the page.
package doc

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// Document is a sequence of blocks about one model.
type Document struct {
	Title  prose.Note // may be empty
	Model  *dsl.Model // gives the symbols; may be nil
	Blocks []Block
}

// Block is one of the types below.
type Block interface{ isBlock() }

// Heading starts a section, at Level 1, or a subsection, at Level 2.
type Heading struct {
	Level int
	Title prose.Note
	Apart bool // it has no number, as the references have none
}

// Tone colours a verdict, where there is colour.
type Tone uint8

// The tones.
const (
	Plain Tone = iota
	Good
	Bad
	Caution
)

// Paragraph is running prose, broken wherever a note displays formulas.
type Paragraph struct {
	Lead     prose.Note // bold words that start it, such as "Theorem 1."; may be empty
	Tone     Tone       // of the lead
	Minor    bool       // the lead is in italics, as for a step of a proof
	Notes    []prose.Note
	leads    bool // into a display or a list, so no page may break after it
	glossary bool // it defines the names in the block before, or starts to
}

// EndOfProof is the square that ends a proof.
type EndOfProof struct{}

// Equations are displayed formulas, aligned at their equals signs. In LaTeX and HTML, short ones share a line.
type Equations struct {
	Formulas []*dsl.Expr
	Label    string // for Ref; may be empty, as in the other blocks
	at       place
	glossary bool // it defines the names in the block before
}

// Matrix is the display "Name = (Rows)". Entries too wide for the page get
// names made of Entry and their place, such as J12.
type Matrix struct {
	Name        *dsl.Expr
	Entry       string
	Mark        string // follows the name of an entry, such as a star
	Rows        [][]*dsl.Expr
	Determinant bool // the rows stand between bars
	Label       string
	at          place
}

// Table has an optional header, and rows that are all as long.
type Table struct {
	Header    []prose.Note
	Rows      [][]prose.Note
	Caption   prose.Note // shown where tables are numbered
	Label     string
	at        place
	continued bool // it is the rest of the table before
	small     bool // it fits only in smaller type
}

// List is a bulleted list. Its items display no formulas.
type List struct{ Items []prose.Note }

// References is a bibliography.
type References struct{ Works []string }

// Code is text to be typed, shown as it is.
type Code struct{ Text string }

// Figure is a picture in the forms that the chosen format needs. Text shows none.
type Figure struct {
	Caption prose.Note
	SVG     []byte // for HTML, and for Markdown when there is no Path
	TikZ    string // for LaTeX, when there is no Path
	Path    string // of a picture file, relative to the document
	PNG     []byte // for Word, at 300 dots an inch
	Label   string
	at      place
}

func (Heading) isBlock()    {}
func (Paragraph) isBlock()  {}
func (Equations) isBlock()  {}
func (Matrix) isBlock()     {}
func (Table) isBlock()      {}
func (List) isBlock()       {}
func (References) isBlock() {}
func (Code) isBlock()       {}
func (Figure) isBlock()     {}
func (EndOfProof) isBlock() {}
