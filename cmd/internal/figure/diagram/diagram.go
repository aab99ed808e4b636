// Package diagram draws a model's flows as boxes and labelled arrows, from left
// to right, with nothing on top of anything else.
package diagram

import (
	"cmp"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// The formats beside those of package canvas. They leave the layout to the
// program that reads them, and so serve models of any size.
const (
	DOT     canvas.Format = "dot"
	Mermaid canvas.Format = "mermaid"
)

// Labels says what is written on the arrows.
type Labels string

// The kinds of label.
const (
	Flux    Labels = "flux" // the whole flow, as in the model file
	PerHead Labels = "rate" // the flow for each individual in its source
	None    Labels = "none"
)

// Options say how a diagram is drawn. The zero value gives SVG, in English, with fluxes.
type Options struct {
	Format   canvas.Format
	Language prose.Language
	Labels   Labels
	Infected []int // the compartments to shade; nil for those that the model declares
	Expand   bool  // a large stratified model has a box for each group, not one for all
	Collapse bool  // a small one has one for all, too
}

// The largest diagram that is laid out here.
const (
	mostBoxes  = 60
	mostArrows = 150
)

// Render draws the flows of m. The error for a model with too many is a prose.Note.
func Render(m *dsl.Model, options Options) ([]byte, error) {
	options.Language = cmp.Or(options.Language, prose.English)
	g := newGraph(m, options)
	switch options.Format {
	case DOT:
		return g.dot(), nil
	case Mermaid:
		return g.mermaid(), nil
	}
	arrows := len(slices.DeleteFunc(slices.Clone(g.arrows), arrow.isExternal))
	if len(g.boxes) > mostBoxes || arrows > mostArrows {
		return nil, prose.New("diagram.too-large", prose.Count(len(g.boxes)), prose.Count(arrows), prose.Count(mostBoxes), prose.Count(mostArrows))
	}
	d := layOut(g)
	if options.Format == canvas.TikZ {
		return d.tikz(), nil
	}
	return d.picture(cmp.Or(options.Format, canvas.SVG), m.Title, canvas.Look{DecimalComma: options.Language == prose.Indonesian})
}
