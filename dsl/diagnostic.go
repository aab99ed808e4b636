package dsl

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl/lists"
)

// Severity says whether a diagnostic stops the model from being used.
type Severity uint8

// The severities.
const (
	SeverityError Severity = iota
	SeverityWarning
)

func (s Severity) String() string {
	if s == SeverityWarning {
		return "warning"
	}
	return "error"
}

// Diagnostic is one mistake in a file, or one doubt about it.
type Diagnostic struct {
	File     string // empty for text that came from no file, such as a flag
	Span     Span
	Severity Severity
	Code     string // stable; "epi explain" describes it
	Message  string
	Notes    []string
	Source   string // the line on which Span starts
	Fix      *Fix   // nil unless the remedy is plain
}

// Fix is a change to the text that removes a mistake.
type Fix struct {
	Edits  []Edit
	Mended string // the line with these edits made, and those of its other mistakes
}

// Edit replaces a range of the text, which is empty for an insertion.
type Edit struct {
	Span Span
	Text string
}

// Headline is the diagnostic on one line: place, severity, code and message.
func (d Diagnostic) Headline() string {
	place := d.File
	if place != "" && d.Span.Line > 0 {
		place += fmt.Sprintf(":%d:%d", d.Span.Line, d.Span.Column)
	}
	if place != "" {
		place += ": "
	}
	return printable(fmt.Sprintf("%s%s %s: %s", place, d.Severity, d.Code, d.Message))
}

// String is the headline, then the line with a caret, the notes and the fix.
func (d Diagnostic) String() string {
	lines := []string{d.Headline()}
	if d.Source != "" {
		text, start := excerpt(d.Source, d.Span.Column)
		end := len(text)
		if d.Span.EndLine == d.Span.Line {
			end = min(end, start+max(0, d.Span.EndColumn-d.Span.Column))
		}
		carets := strings.Repeat(" ", width(text[:start])) + strings.Repeat("^", max(1, width(text[start:end])))
		lines = append(lines, "    "+string(text), "    "+carets)
	}
	for _, note := range d.Notes {
		lines = append(lines, "  note: "+printable(note))
	}
	if d.Fix != nil && strings.TrimSpace(d.Fix.Mended) != "" {
		label := "  write: "
		for line := range strings.SplitSeq(d.Fix.Mended, "\n") {
			text, _ := excerpt(line, d.Span.Column)
			lines = append(lines, label+strings.TrimSpace(string(text)))
			label = strings.Repeat(" ", len(label))
		}
	}
	return strings.Join(lines, "\n")
}

// excerpt cuts a long line down to the part around a column, and says where
// that column is in the result.
func excerpt(line string, column int) (text []rune, at int) {
	const longest, ellipsis = 160, "..."
	text = []rune(printable(line))
	at = min(max(column-1, 0), len(text))
	if len(text) > longest && at > longest/2 {
		text = append([]rune(ellipsis), text[at-longest/2:]...)
		at = longest/2 + len(ellipsis)
	}
	if len(text) > longest {
		text = append(text[:longest], []rune(ellipsis)...)
	}
	return text, at
}

// printable keeps a file's control characters away from the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func width(text []rune) int {
	columns := 0
	for _, r := range text {
		switch {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul), r > 0xFF00 && r <= 0xFF60:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// Diagnostics are all of a file's mistakes and warnings, in the file's order.
type Diagnostics []Diagnostic

// Error renders every diagnostic.
func (ds Diagnostics) Error() string {
	parts := lists.Map(ds, Diagnostic.String)
	return strings.Join(parts, "\n\n")
}

// HasErrors reports whether there is more than warnings.
func (ds Diagnostics) HasErrors() bool {
	return slices.ContainsFunc(ds, func(d Diagnostic) bool { return d.Severity == SeverityError })
}

// Err is ds if it has errors, and otherwise nil.
func (ds Diagnostics) Err() error {
	if ds.HasErrors() {
		return ds
	}
	return nil
}
