package doc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// counted is a kind of thing that a paper numbers.
type counted string

const (
	anEquation counted = "equation"
	aTable     counted = "table"
	aFigure    counted = "figure"
)

// place is the number that a block was given. The zero place is none.
type place struct {
	kind   counted
	number int
}

func (p page) anchor(at place) string { return fmt.Sprint(p.Prefix, at.kind, "-", at.number) }

// Ref is an argument that cites the block with that label, as "(3)" or "Table 2". A
// catalogue writes it $#label$. Where the block has no number, doc.ref.LABEL is said instead.
func Ref(label string) prose.Part { return prose.Part{Formula: "#" + label} }

// citation is the key of a note that ends the sentence before it with "(Table 2)".
const citation = "doc.citation"

// numberer numbers the blocks of one document.
type numberer struct {
	page
	out     []Block
	counts  map[counted]int
	cited   map[string]bool   // labels that some sentence names
	shown   map[string]string // the label of each display so far, by its content
	heading prose.Note
}

// number gives every display, table and figure its number, and sees that the text cites each table
// and figure. A display that stood before is cited instead. The lists that define names get no number.
func (p page) number(blocks []Block) []Block {
	n := numberer{page: p, counts: map[counted]int{}, cited: citedLabels(blocks), shown: map[string]string{}}
	for i := 0; i < len(blocks); i++ {
		switch b := blocks[i].(type) {
		case Heading:
			n.heading, n.out = b.Title, append(n.out, b)
		case Equations:
			if !p.Numbered || b.glossary {
				n.out = append(n.out, b)
			} else if !n.repeats(&b.Label, b.Formulas) {
				b.at = n.next(anEquation, &b.Label)
				n.out = append(n.out, b)
			} else if i+2 < len(blocks) && isGlossary(blocks[i+2]) {
				i += 2
			}
		case Matrix:
			if p.Numbered {
				b.at = n.next(anEquation, &b.Label)
			}
			n.out = append(n.out, b)
		case Table:
			if p.Numbered && !b.continued {
				b.at, b.Caption = n.next(aTable, &b.Label), n.caption(b.Caption)
				n.cite(b.Label)
			}
			n.out = append(n.out, b)
		case Figure:
			if b.Caption.Key != "" || p.Numbered {
				b.at, b.Caption = n.next(aFigure, &b.Label), n.caption(b.Caption)
				n.cite(b.Label)
			}
			n.out = append(n.out, b)
		default:
			n.out = append(n.out, b)
		}
	}
	for i, block := range n.out {
		if paragraph, ok := block.(Paragraph); ok && i+1 < len(n.out) {
			paragraph.leads = continues(block, n.out[i+1])
			n.out[i] = paragraph
		}
	}
	return n.out
}

func isGlossary(block Block) bool {
	equations, ok := block.(Equations)
	return ok && equations.glossary
}

func (n *numberer) next(kind counted, label *string) place {
	n.counts[kind]++
	at := place{kind, n.counts[kind]}
	if _, taken := n.places[*label]; *label == "" || taken {
		*label = n.anchor(at)
	}
	n.places[*label] = at
	return at
}

// caption falls back on the heading of the section.
func (n *numberer) caption(own prose.Note) prose.Note {
	if own.Key != "" {
		return own
	}
	return n.heading
}

// endWith adds a note to the paragraph that was written last, or else starts one with the other.
func (n *numberer) endWith(note, alone prose.Note) {
	if last := len(n.out) - 1; last >= 0 {
		if paragraph, ok := n.out[last].(Paragraph); ok && len(paragraph.Notes) > 0 {
			paragraph.Notes = append(slices.Clip(paragraph.Notes), note)
			n.out[last] = paragraph
			return
		}
	}
	n.out = append(n.out, Say(alone))
}

func (n *numberer) cite(label string) {
	if n.Numbered && !n.cited[label] {
		n.endWith(prose.New(citation, Ref(label)), prose.New("doc.see", Ref(label)))
	}
}

// repeats reports whether the formulas, with the same meanings, were displayed before. If so it cites them.
func (n *numberer) repeats(label *string, formulas []*dsl.Expr) bool {
	const worthCiting = 30 // characters
	content := Math(formulas...).Error()
	if len(content) < worthCiting {
		return false
	}
	for _, named := range dsl.Definitions(formulas...) {
		content += "; " + Define(named).String()
	}
	if earlier, ok := n.shown[content]; ok {
		n.endWith(prose.New("doc.same", Ref(earlier)), prose.New("doc.see", Ref(earlier)))
		return true
	}
	*label = cmp.Or(*label, n.anchor(place{anEquation, n.counts[anEquation] + 1}))
	n.shown[content] = *label
	return false
}

func citedLabels(blocks []Block) map[string]bool {
	cited := map[string]bool{}
	for _, block := range blocks {
		paragraph, _ := block.(Paragraph)
		for _, note := range paragraph.Notes {
			for _, part := range note.Parts(prose.English) {
				if label, ok := strings.CutPrefix(part.Formula, "#"); ok {
					cited[label] = true
				}
			}
		}
	}
	return cited
}

// reference words a citation, with text as the renderer's way to write words.
func (p page) reference(label string, text func(string) string) string {
	at, ok := p.places[label]
	if !ok {
		return text(p.word("doc.ref." + strings.TrimRight(label, "-0123456789")))
	} else if at.kind == anEquation {
		return text("(") + p.link(p.anchor(at), at.number) + text(")")
	}
	return text(p.word("doc."+string(at.kind))+"\u00a0") + p.link(p.anchor(at), at.number)
}

// title is "Table 2. ", which starts a caption.
func (p page) title(at place) string {
	return fmt.Sprint(p.word("doc."+string(at.kind)), " ", at.number, ". ")
}

func (p page) word(key string) string { return prose.New(key).Parts(p.Language)[0].Text }
