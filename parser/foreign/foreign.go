// Package foreign turns a model from a paper or a script into the model
// language. It reads LaTeX, Markdown, notebooks, Word, plain text, Maple,
// MATLAB, Python and R, and never runs what it reads.
package foreign

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// Options change how a file is imported.
type Options struct {
	// System picks one of several systems, counted from 1.
	System int

	// Folder is the file's own, in which a script's other functions and a
	// paper's inputs are looked for. If nil, no other file is read.
	Folder fs.FS
}

// Import writes the system of equations in a file in the model language. The
// file's ending says what it is; with none that is known, its content does.
// The notes say what was guessed or left out. They and the error start with
// the file and the line. Where two readings remain, it is an error.
func Import(file string, content []byte, options Options) (source []byte, notes []string, err error) {
	systems, err := read(file, content, options.Folder)
	if err != nil {
		return nil, nil, err
	}
	system, err := pick(file, systems, options.System)
	if err != nil {
		return nil, nil, err
	}
	text, refusal := system.Write()
	if refusal != nil {
		return nil, nil, refusal
	}
	if m, diagnostics := parser.Parse("", []byte(text)); m == nil {
		first := diagnostics[slices.IndexFunc(diagnostics, func(d dsl.Diagnostic) bool { return d.Severity == dsl.SeverityError })]
		return nil, nil, system.Remarkf("these equations make no valid model: %s, in %q", first.Message, first.Source)
	}
	header := "# Imported from " + comment(filepath.Base(system.File), system.Line) + ".\n"
	for _, note := range system.Notes {
		notes = append(notes, note.Error())
		header += "# " + comment(filepath.Base(note.File), note.Line) + ": " + oneLine(note.Message) + "\n"
	}
	source, err = parser.Format(file, []byte(header+"\n"+text))
	return source, notes, err
}

func oneLine(text string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(text, "\x00", " ")), " ")
}

func comment(file string, line int) string { return fmt.Sprintf("%s:%d", oneLine(file), line) }

// SeveralError is a file with several different systems, of which Options.System must pick one.
type SeveralError struct {
	File    string
	Line    int      // of the first
	Systems []string // one line about each
}

func (e *SeveralError) Error() string {
	text := fmt.Sprintf("%s:%d: there are %d different systems of equations:", e.File, e.Line, len(e.Systems))
	for i, system := range e.Systems {
		text += fmt.Sprintf("\n  %d  %s", i+1, system)
	}
	return text
}

func pick(file string, systems []*draft.System, number int) (*draft.System, error) {
	start := draft.Place{File: file, Line: 1}
	switch {
	case len(systems) == 0:
		return nil, start.Remarkf("found no system of ordinary differential equations")
	case number < 0 || number > len(systems):
		return nil, start.Remarkf("there is no system %d; the file has %d", number, len(systems))
	case number == 0 && len(systems) > 1 && slices.ContainsFunc(systems, func(s *draft.System) bool { return s.Refusal == nil }):
		several := &SeveralError{File: systems[0].File, Line: systems[0].Line}
		for _, s := range systems {
			about := strings.Join(s.Names(), ", ")
			if s.Refusal != nil {
				about = "cannot be read: " + s.Refusal.Message
			}
			several.Systems = append(several.Systems, fmt.Sprintf("%s: %s", comment(filepath.Base(s.File), s.Line), about))
		}
		return nil, several
	}
	system := systems[max(number, 1)-1]
	if system.Refusal != nil {
		return nil, system.Refusal
	}
	return system, nil
}
