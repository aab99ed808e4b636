package report

import (
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/cmd/internal/figure/diagram"
	"github.com/epi-lang/epi/dsl/prose"
)

// picture is a figure in the form that the report's format embeds.
func (w *writer) picture(name string, caption prose.Note, draw func(canvas.Format) ([]byte, error)) []doc.Block {
	format := canvas.SVG
	if w.Format == doc.LaTeX {
		format = canvas.TikZ
	}
	drawn, err := draw(format)
	block := doc.Figure{Caption: caption}
	switch {
	case err != nil:
	case format == canvas.TikZ:
		block.TikZ = string(drawn)
	case w.Format == doc.Markdown && w.SaveFigure != nil:
		block.Path, err = w.SaveFigure(name, drawn)
	default:
		block.SVG = drawn
	}
	if err != nil {
		return w.unanswered(err)
	}
	return []doc.Block{block}
}

func (w *writer) figure(name string, caption prose.Note, f figure.Figure) []doc.Block {
	return w.picture(name, caption, func(format canvas.Format) ([]byte, error) {
		return figure.Render(f, figure.Options{Format: format, Language: w.Language, Width: 12.5, Title: doc.Sentence(w.model, w.Language, caption)})
	})
}

func (w *writer) flowDiagram() []doc.Block {
	options, caption := diagram.Options{Language: w.Language}, "report.caption.diagram"
	if split := w.analysis.Split; split != nil && len(split.Infected) > 0 {
		options.Infected, caption = split.Infected, "report.caption.diagram.shaded"
	}
	return w.picture("diagram", prose.New(caption), func(format canvas.Format) ([]byte, error) {
		options.Format = format
		return diagram.Render(w.model, options)
	})
}
