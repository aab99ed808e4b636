// Package report writes a model's topics as a paper.
package report

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"path/filepath"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

const lastSection = "references"

// Sections are the names of the sections, in order.
func Sections() (names []string) {
	for _, t := range topic.All {
		if !slices.Contains(names, t.Name) {
			names = append(names, t.Name)
		}
	}
	return append(names, lastSection)
}

// Write writes the report of m. A part that has no answer says why, or is left out.
func Write(ctx context.Context, out io.Writer, m *dsl.Model, options topic.Options) error {
	options.Paper = true
	study, document := topic.NewStudy(ctx, m, options), doc.Document{Model: m}
	add := func(title string, blocks []doc.Block) {
		// A fragment of one section goes under its author's own heading.
		if len(blocks) > 0 && (!options.Fragment || len(options.Sections) != 1) {
			blocks = slices.Insert(blocks, 0, doc.Block(doc.Heading{Level: 1, Title: prose.New(title), Apart: title == "report.references"}))
		}
		document.Blocks = append(document.Blocks, blocks...)
	}
	for _, t := range topic.All {
		if study.Shows(t.Name) && t.AppliesTo(m) {
			add(t.Title, t.Section(study))
		}
		if err := study.Err(); err != nil {
			return err
		}
	}
	if study.Shows(lastSection) {
		add("report.references", references(document.Blocks))
	}
	if !options.Fragment {
		document.Title = view.Title(m)
	}
	page := doc.Options{Format: options.Format, Language: options.Language, Whole: !options.Fragment, Abridged: true, Numbered: true}
	if options.Fragment {
		page.Prefix = fmt.Sprintf("epi%08x-", crc32.ChecksumIEEE(fmt.Append(nil, filepath.Base(m.File), m.Scenario, options.Sections)))
	}
	return document.Render(out, page)
}
