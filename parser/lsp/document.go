package lsp

import (
	"net/url"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"unicode/utf16"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// document is an open file, and what is known of it.
type document struct {
	uri         protocol.DocumentUri
	text        string
	lines       []string            // as the parser counts them
	starts      []protocol.Position // of each of those, for the editor, to which U+2028 and U+2029 end no line
	tree        *syntax.File        // nil past a limit
	model       *dsl.Model          // nil while there are errors
	diagnostics dsl.Diagnostics
	names       []*name
}

// editorLines makes the parser count columns as the protocol does.
var editorLines = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2029", "\u2028", "\ufeff", "\u200b")

func newDocument(uri protocol.DocumentUri, text string) *document {
	plain := editorLines.Replace(text)
	d := &document{uri: uri, text: text}
	for n, line := range strings.Split(plain, "\n") {
		at := protocol.Position{Line: protocol.UInteger(n)}
		for part := range strings.SplitSeq(line, "\u2028") {
			d.lines, d.starts = append(d.lines, part), append(d.starts, at)
			at.Character += protocol.UInteger(len(utf16.Encode([]rune(part))) + 1)
		}
	}
	d.model, d.diagnostics = parser.Parse(pathOf(uri), []byte(plain))
	if d.tree = syntax.Parse(&diag.Log{}, []byte(plain)); d.tree != nil {
		d.names = findNames(d.tree)
	}
	return d
}

func pathOf(uri protocol.DocumentUri) string {
	parsed, err := url.Parse(uri)
	if err != nil || parsed.Scheme != "file" {
		return "untitled.epi"
	}
	if path := strings.TrimPrefix(parsed.Path, "/"); filepath.VolumeName(path) != "" {
		return filepath.FromSlash(path)
	}
	return filepath.FromSlash(parsed.Path)
}

func (d *document) line(n int) []rune {
	if n < 1 || n > len(d.lines) {
		return nil
	}
	return []rune(d.lines[n-1])
}

// position turns a line and column in characters into the protocol's UTF-16 units.
func (d *document) position(line, column int) protocol.Position {
	text := d.line(line)
	units := len(utf16.Encode(text[:min(max(column-1, 0), len(text))]))
	at := d.starts[min(max(line, 1), len(d.starts))-1]
	at.Character += protocol.UInteger(units)
	return at
}

func (d *document) rangeOf(span dsl.Span) protocol.Range {
	return protocol.Range{Start: d.position(span.Line, span.Column), End: d.position(span.EndLine, span.EndColumn)}
}

// point is the empty span at a position.
func (d *document) point(at protocol.Position) dsl.Span {
	line := sort.Search(len(d.starts), func(i int) bool {
		return d.starts[i].Line > at.Line || d.starts[i].Line == at.Line && d.starts[i].Character > at.Character
	})
	column, units := 1, int(d.starts[line-1].Character)
	if d.starts[line-1].Line < at.Line {
		line++ // past the end
	}
	for _, r := range d.line(line) {
		if units += utf16.RuneLen(r); units > int(at.Character) {
			break
		}
		column++
	}
	return dsl.Span{Line: line, Column: column, EndLine: line, EndColumn: column}
}

func touches(span, point dsl.Span) bool {
	return diag.Compare(span, point) <= 0 && diag.Compare(point, diag.After(span)) <= 0
}

func (d *document) diagnostic(found dsl.Diagnostic) protocol.Diagnostic {
	severity := protocol.DiagnosticSeverityError
	if found.Severity == dsl.SeverityWarning {
		severity = protocol.DiagnosticSeverityWarning
	}
	return protocol.Diagnostic{
		Range: d.rangeOf(found.Span), Severity: &severity, Source: new("epi"),
		Code:    &protocol.IntegerOrString{Value: found.Code},
		Message: strings.Join(append([]string{found.Message}, found.Notes...), "\n"),
	}
}

func (d *document) edit(edits []dsl.Edit) *protocol.WorkspaceEdit {
	list := make([]protocol.TextEdit, len(edits))
	for i, edit := range edits {
		list[i] = protocol.TextEdit{Range: d.rangeOf(edit.Span), NewText: edit.Text}
	}
	return &protocol.WorkspaceEdit{Changes: map[protocol.DocumentUri][]protocol.TextEdit{d.uri: list}}
}

func (s *server) codeAction(_ *glsp.Context, params *protocol.CodeActionParams) (any, error) {
	d := s.document(params.TextDocument)
	actions := append([]protocol.CodeAction{}, d.importActions(params.Range)...)
	if only := params.Context.Only; len(only) > 0 && !slices.Contains(only, protocol.CodeActionKindQuickFix) && !slices.Contains(only, protocol.CodeActionKindEmpty) {
		return actions, nil
	}
	for _, found := range d.diagnostics {
		if at := d.rangeOf(found.Span); found.Fix != nil && at.Start.Line <= params.Range.End.Line && params.Range.Start.Line <= at.End.Line {
			actions = append(actions, protocol.CodeAction{
				Title: "Write: " + strings.Join(strings.Fields(diag.Mend(d.lines, found.Fix.Edits)), " "),
				Kind:  new(protocol.CodeActionKindQuickFix), IsPreferred: new(true),
				Diagnostics: []protocol.Diagnostic{d.diagnostic(found)}, Edit: d.edit(found.Fix.Edits),
			})
		}
	}
	return actions, nil
}

// formatting changes nothing in a file that does not parse, whose errors are shown already.
func (s *server) formatting(_ *glsp.Context, params *protocol.DocumentFormattingParams) ([]protocol.TextEdit, error) {
	d, edits := s.document(params.TextDocument), []protocol.TextEdit{}
	if formatted, err := parser.Format("", []byte(d.text)); err == nil && string(formatted) != d.text {
		last := len(d.lines)
		whole := protocol.Range{End: d.position(last, len(d.line(last))+1)}
		edits = append(edits, protocol.TextEdit{Range: whole, NewText: string(formatted)})
	}
	return edits, nil
}
