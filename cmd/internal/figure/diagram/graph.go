package diagram

import (
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/typeset"
)

// graph is what a diagram shows, before it has a layout.
type graph struct {
	title  string
	boxes  []box
	arrows []arrow
	notes  []canvas.Label // under the picture
}

type box struct {
	name     string
	label    canvas.Label
	infected bool
}

// arrow is all the flow from one box to another; either may be dsl.Outside.
type arrow struct {
	from, to  int
	label     canvas.Label
	infection bool
	dashed    bool // nobody moves: one box acts on the other
}

func (a arrow) isExternal() bool { return a.from == dsl.Outside || a.to == dsl.Outside }

const (
	// A stratified model with more compartments than this has one box for all the groups of each.
	mostUngrouped = 12
	// More boxes than this would be lost among the links between them.
	mostLinked = 16
	// A wider formula is named, and written out under the picture.
	widestLabel vg.Length = 125
	widestNote  vg.Length = 420
	// A formula with more nodes is too long to be worth typesetting.
	mostNodes = 150
)

// builder turns a model's transfers into a graph.
type builder struct {
	graph
	model      *dsl.Model
	options    Options
	typesetter *typeset.Typesetter
	boxOf      []int // by compartment
	grouped    bool
	named      int // formulas so far
}

func newGraph(m *dsl.Model, options Options) graph {
	b := builder{graph: graph{title: m.Title}, model: m, options: options, typesetter: typeset.For(m).In(options.Language)}
	b.addBoxes()
	type ends struct{ from, to int }
	var order []ends
	flows := map[ends][]dsl.Flow{}
	network := m.Network()
	for _, flow := range network.Flows {
		key := ends{b.box(flow.From), b.box(flow.To)}
		if flows[key] == nil {
			order = append(order, key)
		}
		flows[key] = append(flows[key], flow)
	}
	var mixing []*dsl.Expr
	for _, key := range order {
		if key.from != key.to {
			infection := slices.ContainsFunc(flows[key], func(f dsl.Flow) bool { return f.New })
			b.arrows = append(b.arrows, arrow{from: key.from, to: key.to, label: b.label(flows[key]), infection: infection})
		} else if b.grouped && key.from != dsl.Outside {
			mixing = append(mixing, dsl.Symbol(b.boxes[key.from].name))
		}
	}
	if solid := len(b.arrows); len(b.boxes) <= mostLinked {
		if b.addLinks(network); len(b.arrows) > solid {
			b.note(prose.New("diagram.dashed"))
		}
	}
	if b.grouped {
		b.note(prose.New("diagram.grouped"))
	}
	if len(mixing) > 0 {
		b.note(prose.New("diagram.mixing", prose.Math(mixing...)))
	}
	return b.graph
}

func (b *builder) note(note prose.Note) {
	b.notes = append(b.notes, canvas.Sentence(b.typesetter, note, b.options.Language))
}

func (b *builder) addBoxes() {
	places := map[string]int{}
	for _, c := range b.model.Compartments {
		name := c.Name
		if (len(b.model.Compartments) > mostUngrouped || b.options.Collapse) && !b.options.Expand {
			name = stem(name)
			b.grouped = b.grouped || name != c.Name
		}
		if _, ok := places[name]; !ok {
			places[name] = len(b.boxes)
			b.boxes = append(b.boxes, box{name: name, label: canvas.Name(b.typesetter, name)})
		}
		b.boxOf = append(b.boxOf, places[name])
	}
	infected := b.options.Infected
	if infected == nil {
		infected = b.model.Infected
	}
	for _, i := range infected {
		b.boxes[b.boxOf[i]].infected = true
	}
}

func stem(name string) string {
	family, _ := dsl.SplitElement(name)
	return family
}

func (b *builder) box(compartment int) int {
	if compartment == dsl.Outside {
		return dsl.Outside
	}
	return b.boxOf[compartment]
}

// label is the sum of the flows that one arrow stands for.
func (b *builder) label(flows []dsl.Flow) canvas.Label {
	if b.options.Labels == None {
		return canvas.Label{}
	}
	if written := b.asWritten(flows); written != nil && !b.grouped {
		flows = []dsl.Flow{{From: flows[0].From, Rate: written}}
	}
	var terms []*dsl.Expr
	seen := map[string]bool{}
	for _, flow := range flows {
		term := b.term(flow)
		if term.Size(mostNodes) > mostNodes || len(terms) > mostNodes {
			return canvas.Words("…")
		}
		if text := term.String(); !b.grouped || !seen[text] {
			terms, seen[text] = append(terms, term), true
		}
	}
	label := canvas.Formula(b.typesetter, dsl.Add(terms...))
	switch width := label.Width(labelSize); {
	case width <= widestLabel:
		return label
	case width > widestNote:
		return canvas.Words("…")
	}
	name := b.freshName()
	b.notes = append(b.notes, canvas.Formula(b.typesetter, dsl.Node(dsl.OpEqual, name, dsl.Add(terms...))))
	return canvas.Formula(b.typesetter, name)
}

// term is one flow's formula. For a box of groups it is as the author wrote it,
// if that was as a flow; one found in equations has no such form.
func (b *builder) term(flow dsl.Flow) *dsl.Expr {
	rate, source := flow.Rate, (*dsl.Expr)(nil)
	if flow.From != dsl.Outside {
		source = b.model.Compartment(flow.From)
	}
	written := -1
	if b.grouped && b.model.Written != nil {
		written = slices.IndexFunc(b.model.Written.Flows, func(w dsl.WrittenFlow) bool { return w.Span == flow.Span })
	}
	if written >= 0 {
		rate, source = b.model.Written.Flows[written].Rate, b.model.Written.Flows[written].From
	}
	if b.options.Labels == PerHead && source != nil {
		rate = perHead(rate, source)
	}
	if b.grouped && written < 0 {
		return withoutIndices(rate)
	}
	return rate
}

func (b *builder) freshName() *dsl.Expr {
	letter := "f"
	if slices.ContainsFunc(b.model.Families, func(f dsl.Family) bool { return f.Name == letter }) {
		letter = "Phi"
	}
	for {
		b.named++
		if n := strconv.Itoa(b.named); b.model.Lookup(letter+n) == nil && b.model.Lookup(letter+"_"+n) == nil {
			return dsl.Symbol(letter + n)
		}
	}
}
