// Package diag collects the diagnostics of one text, and holds the index of
// their codes and the limits of the language.
package diag

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
)

// Log collects diagnostics. It keeps one for each code and place, so that a
// statement with indices reports a mistake once.
type Log struct {
	File      string
	Lines     []string
	entries   []*Entry
	seen      map[place]bool
	errors    int
	letters   []rune // of the line that Text last read, which may be long and hold many mistakes
	lettersOf int
}

type place struct {
	code Code
	span dsl.Span
}

// Entry is a diagnostic to which notes and a fix can still be added.
type Entry struct{ dsl.Diagnostic }

// Add reports an error or a warning, as the code says.
func (l *Log) Add(code Code, span dsl.Span, format string, args ...any) *Entry {
	entry := &Entry{dsl.Diagnostic{File: l.File, Span: span, Code: string(code)}}
	if code[0] == 'W' {
		entry.Severity = dsl.SeverityWarning
	} else {
		l.errors++
	}
	if l.seen[place{code, span}] || len(l.seen) > MaxDiagnostics && (code[0] == 'W' || l.errors > MaxDiagnostics) {
		return entry
	}
	if l.seen == nil {
		l.seen = map[place]bool{}
	}
	l.seen[place{code, span}] = true
	entry.Message = shorten(fmt.Sprintf(format, args...))
	// The same slip made twice in a line is one message.
	if n := len(l.entries); n > 0 {
		if last := l.entries[n-1]; last.Span.Line == span.Line && last.Code == entry.Code && last.Message == entry.Message {
			return last
		}
	}
	l.entries = append(l.entries, entry)
	return entry
}

// Errors counts the errors reported so far, repeated ones too.
func (l *Log) Errors() int { return l.errors }

// Full reports whether there are so many errors that looking for more is of no use.
func (l *Log) Full() bool { return len(l.seen) > MaxDiagnostics && l.errors > MaxDiagnostics }

// Note adds a sentence of explanation.
func (e *Entry) Note(format string, args ...any) *Entry {
	if note := shorten(fmt.Sprintf(format, args...)); !slices.Contains(e.Notes, note) {
		e.Notes = append(e.Notes, note)
	}
	return e
}

// Replace adds an edit to the fix.
func (e *Entry) Replace(span dsl.Span, text string) *Entry {
	if e.Fix == nil {
		e.Fix = &dsl.Fix{}
	}
	e.Fix.Edits = append(e.Fix.Edits, dsl.Edit{Span: span, Text: text})
	return e
}

func shorten(text string) string {
	const longest = 400
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest/2]) + " ... " + string(runes[len(runes)-longest/2:])
	}
	return text
}

// Diagnostics sorts what was reported, and adds the source and mended lines.
func (l *Log) Diagnostics() dsl.Diagnostics {
	var all dsl.Diagnostics
	edits := map[int][]dsl.Edit{}
	for _, entry := range l.entries {
		all = append(all, entry.Diagnostic)
		if entry.Fix != nil {
			line := entry.Fix.Edits[0].Span.Line
			edits[line] = append(edits[line], entry.Fix.Edits...)
		}
	}
	slices.SortStableFunc(all, func(a, b dsl.Diagnostic) int { return Compare(a.Span, b.Span) })
	mended := map[int]string{}
	for line, list := range edits {
		mended[line] = Mend(l.Lines, list)
	}
	for i := range all {
		d := &all[i]
		d.Source = l.line(d.Span.Line)
		if d.Fix != nil {
			d.Fix.Mended = mended[d.Fix.Edits[0].Span.Line]
		}
	}
	if len(l.seen) > MaxDiagnostics {
		last := &all[len(all)-1]
		last.Notes = append(slices.Clip(last.Notes), "there may be more; mend these first")
	}
	return all
}

// Mend is the lines that the edits touch, as they are afterwards. Of two edits
// that overlap, the first is made.
func Mend(lines []string, edits []dsl.Edit) string {
	l := Log{Lines: lines}
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b dsl.Edit) int {
		return cmp.Or(Compare(a.Span, b.Span), Compare(After(a.Span), After(b.Span)))
	})
	line, column := edits[0].Span.Line, 0
	text, out := []rune(l.line(line)), []rune{}
	moveTo := func(toLine, toColumn int, keep bool) {
		for ; line < toLine; line, column = line+1, 0 {
			if keep {
				out = append(append(out, text[column:]...), '\n')
			}
			text = []rune(l.line(line + 1))
		}
		end := min(max(toColumn-1, column), len(text))
		if keep {
			out = append(out, text[column:end]...)
		}
		column = end
	}
	for _, edit := range edits {
		if Compare(edit.Span, dsl.Span{Line: line, Column: column + 1}) >= 0 {
			moveTo(edit.Span.Line, edit.Span.Column, true)
			out = append(out, []rune(edit.Text)...)
			moveTo(edit.Span.EndLine, edit.Span.EndColumn, false)
		}
	}
	return string(append(out, text[column:]...))
}

func (l *Log) line(n int) string {
	if n < 1 || n > len(l.Lines) {
		return ""
	}
	return l.Lines[n-1]
}

// Text is what was typed in a span, up to the end of its first line.
func (l *Log) Text(span dsl.Span) string {
	if l.lettersOf != span.Line {
		l.letters, l.lettersOf = []rune(l.line(span.Line)), span.Line
	}
	line := l.letters
	end := len(line)
	if span.EndLine == span.Line {
		end = min(end, max(span.EndColumn-1, 0))
	}
	return string(line[min(max(span.Column-1, 0), end):end])
}
