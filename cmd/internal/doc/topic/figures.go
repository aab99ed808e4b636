package topic

import (
	"cmp"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/diagram"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// picture is a figure in the form that the study's format embeds.
func (s *Study) picture(name string, caption prose.Note, draw func(canvas.Format) ([]byte, error)) []doc.Block {
	format := cmp.Or(map[doc.Format]canvas.Format{doc.LaTeX: canvas.TikZ, doc.Word: canvas.PNG}[s.Format], canvas.SVG)
	drawn, err := draw(format)
	block := doc.Figure{Caption: caption, Label: name}
	switch {
	case err != nil:
	case format == canvas.TikZ:
		block.TikZ = string(drawn)
	case format == canvas.PNG:
		block.PNG = drawn
	case s.Format == doc.Markdown && s.SaveFigure != nil:
		block.Path, err = s.SaveFigure(name, drawn)
	default:
		block.SVG = drawn
	}
	if err != nil {
		return s.unanswered(err)
	}
	return []doc.Block{block}
}

func (s *Study) figure(name string, caption prose.Note, f figure.Figure) []doc.Block {
	return s.picture(name, caption, func(format canvas.Format) ([]byte, error) {
		return figure.Render(f, figure.Options{Format: format, Language: s.Language, Width: cmp.Or(s.Width, 14), Title: doc.Sentence(s.Model, s.Language, caption)})
	})
}

func (s *Study) flowDiagram(a *numeric.Analysis) []doc.Block {
	options, caption := diagram.Options{Language: s.Language, Collapse: view.KeepsIndices(s.Model)}, "report.caption.diagram"
	if split := a.Split; split != nil && len(split.Infected) > 0 {
		options.Infected, caption = split.Infected, "report.caption.diagram.shaded"
	}
	return s.picture("diagram", prose.New(caption), func(format canvas.Format) ([]byte, error) {
		options.Format = format
		return diagram.Render(s.Model, options)
	})
}
