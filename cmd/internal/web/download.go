package web

import (
	"context"
	"encoding/base64"
	"errors"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/report"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl/prose"
)

type download struct {
	Ending  string `json:"ending"`
	Content string `json:"content"`
	Base64  bool   `json:"base64"` // the content is not text
}

func (s *server) report(ctx context.Context, q question) (download, error) {
	ending, known := map[doc.Format]string{doc.HTML: ".html", doc.LaTeX: ".tex", doc.Markdown: ".md", doc.Word: ".docx"}[q.Format]
	if !known || q.Language != prose.English && q.Language != prose.Indonesian {
		return download{}, errors.New("there is no such format or language")
	}
	written, _ := s.subject.parse(q.Text)
	if written == nil {
		return download{}, errMistakes
	}
	m, err := q.applyTo(written)
	if err != nil {
		return download{}, err
	}
	options := topic.Options{Format: q.Format, Language: q.Language, Steps: q.Steps, Sections: q.Sections}
	if options.Until, err = q.until(); err != nil {
		return download{}, err
	}
	if q.Data != nil {
		if options.Fit, err = q.Data.fit(ctx, m); err != nil {
			return download{}, err
		}
		m, written = options.Fit.Model, written.With(options.Fit.Changes...)
		for _, change := range options.Fit.Changes {
			delete(q.Typed, change.Target.Name) // it was a first guess
		}
	}
	if options.Scenarios, err = q.others(written); err != nil {
		return download{}, err
	}
	var out strings.Builder
	err = report.Write(ctx, &out, m, options)
	if q.Format == doc.Word {
		return download{ending, base64.StdEncoding.EncodeToString([]byte(out.String())), true}, err
	}
	return download{ending, out.String(), false}, err
}

// figure is the trajectory as a file, or its data.
func (s *server) figure(ctx context.Context, q question) (download, error) {
	study, err := s.study(ctx, q)
	if err != nil {
		return download{}, err
	}
	if q.Language == prose.Indonesian {
		study.Language = q.Language
	}
	drawn, _, err := topic.Trajectory(study)
	if err != nil {
		return download{}, err
	}
	look, err := q.Drawn.Look()
	if err != nil {
		return download{}, err
	}
	look.Format, look.Language, look.Title = canvas.Format(q.Format), study.Language, study.Model.Title
	var content []byte
	if q.Format == "csv" {
		content, err = figure.Data(drawn.Lines)
	} else {
		content, err = figure.Render(drawn.Lines, look)
	}
	return download{"." + strings.Replace(string(q.Format), "tikz", "tex", 1), base64.StdEncoding.EncodeToString(content), true}, err
}
