package doc

import (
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
	for _, block := range blocks {
		switch b := block.(type) {
		case Heading:
			n.heading, n.out = b.Title, append(n.out, b)
		case Equations:
			if !p.Numbered || b.glossary {
				n.remember(b.Formulas, "")
				n.out = append(n.out, b)
			} else {
				n.display(b)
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
			} else if p.Numbered {
				b.Caption = prose.New("doc.continued", Ref(n.anchor(place{aTable, n.counts[aTable]})))
			}
			n.out = append(n.out, b)
		case Paragraph:
			if b.glossary {
				n.remember(formulasOf(b), "")
				if _, isProse := n.out[len(n.out)-1].(Paragraph); isProse { // the display was cited instead
					b.Notes[0].Key = strings.Replace(b.Notes[0].Key, "where", "here", 1)
				}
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

func (n *numberer) next(kind counted, label *string) place {
	n.counts[kind]++
	at := place{kind, n.counts[kind]}
	if _, taken := n.places[*label]; *label == "" || taken {
		*label = n.anchor(at)
	}
	n.places[*label], n.places[n.anchor(at)] = at, at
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
		if paragraph, ok := n.out[last].(Paragraph); ok && len(paragraph.Notes) > 0 && !paragraph.glossary {
			paragraph.Notes = append(slices.Clip(paragraph.Notes), note)
			n.out[last] = paragraph
			return
		}
	}
	n.out = append(n.out, Say(alone))
}

// lastWords are those of the last sentence, in English, and whether it waits for a display to end it.
func (n *numberer) lastWords() (words []string, isOpen bool) {
	if len(n.out) == 0 {
		return nil, false
	}
	paragraph, _ := n.out[len(n.out)-1].(Paragraph)
	if len(paragraph.Notes) == 0 {
		return nil, false
	}
	last := paragraph.Notes[len(paragraph.Notes)-1]
	last.Display = nil
	words = strings.Fields(last.Error())
	return words, len(words) > 0 && !strings.HasSuffix(words[len(words)-1], ".")
}

func (n *numberer) cite(label string) {
	if n.Numbered && !n.cited[label] {
		n.endWith(prose.New(citation, Ref(label)), prose.New("doc.see", Ref(label)))
	}
}

// withoutRepeats drops the definitions that earlier displays have given alike, and says where those are.
func (n *numberer) withoutRepeats(e Equations) (fresh []*dsl.Expr, where prose.Note) {
	var names []*dsl.Expr
	var first, last string
	listed := false // in a list of definitions, which has no number
	for _, formula := range e.Formulas {
		earlier, seen := n.shown[formula.String()]
		if !isDefinition(formula) || !seen || e.Label != "" {
			fresh = append(fresh, formula)
			continue
		}
		listed = listed || earlier == ""
		if names = append(names, bare(formula.Args[0])); first == "" || n.places[earlier].number < n.places[first].number {
			first = earlier
		}
		if n.places[earlier].number > n.places[last].number {
			last = earlier
		}
	}
	if listed {
		return fresh, prose.New("doc.defined.above", prose.Math(names...))
	} else if first != last {
		return fresh, prose.New("doc.defined.range", prose.Math(names...), Ref(first), Ref(last))
	} else if names != nil {
		return fresh, prose.New("doc.defined", prose.Math(names...), Ref(first))
	}
	return fresh, prose.Note{}
}

func (n *numberer) remember(formulas []*dsl.Expr, label string) {
	for _, formula := range formulas {
		n.shown[formula.String()] = label
	}
}

func isDefinition(e *dsl.Expr) bool { return e.Op == dsl.OpEqual && e.Args[0].Op == dsl.OpNamed }

// display numbers equations, and cites what stood before instead.
func (n *numberer) display(e Equations) {
	const worthCiting = 30 // characters
	content := "all of " + Math(e.Formulas...).Error()
	long := len(content) >= len("all of ")+worthCiting
	for _, named := range dsl.Definitions(e.Formulas...) {
		content += "; " + Define(named).String()
	}
	fresh, where := n.withoutRepeats(e)
	if fresh == nil {
		if _, isOpen := n.lastWords(); isOpen { // or there is nothing to say
			n.endWith(where, where)
		}
		return
	} else if earlier, ok := n.shown[content]; ok && long && e.Label == "" {
		same := prose.New("doc.see", Ref(earlier))
		if words, isOpen := n.lastWords(); isOpen && slices.Contains([]string{"where", "when", "if"}, words[len(words)-1]) {
			same.Key = "doc.holds"
		} else if isOpen {
			same.Key = "doc.same"
		}
		n.endWith(same, same)
		return
	}
	e.Formulas, e.at = fresh, n.next(anEquation, &e.Label)
	n.shown[content] = e.Label
	n.remember(fresh, e.Label)
	if n.out = append(n.out, n.inRuns(e)...); where.Key != "" {
		n.out = append(n.out, Say(prose.New("doc.and"), where))
	}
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
		return text(p.word("doc.ref." + label))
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
