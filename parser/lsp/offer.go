package lsp

import (
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign"
)

// pasted stands for the text in the comments of what is imported from it.
const pasted = "pasted text"

// imported is text from a paper or a script in the model language. It is "" with no error for any other text.
func imported(text string) (string, error) {
	if !foreign.Recognize(pasted, []byte(text)) {
		return "", nil
	}
	source, _, err := foreign.Import(pasted, []byte(text), foreign.Options{})
	return string(source), err
}

// importHint tells of the offer where the whole document comes from elsewhere, or says why there is none.
func (d *document) importHint() []protocol.Diagnostic {
	if d.model != nil {
		return nil
	}
	message := "this text comes from a paper or a script; the quick fix turns it into a model"
	if source, err := imported(d.text); err != nil {
		message = "this text comes from a paper or a script, but cannot be imported: " + err.Error()
	} else if source == "" {
		return nil
	}
	return []protocol.Diagnostic{{
		Range:    protocol.Range{End: d.position(1, len(d.line(1))+1)},
		Severity: new(protocol.DiagnosticSeverityInformation), Source: new("epi"), Message: message,
	}}
}

// importActions offers to import the selected lines, or else the whole document.
func (d *document) importActions(selected protocol.Range) []protocol.CodeAction {
	first, last := int(selected.Start.Line)+1, min(int(selected.End.Line)+1, len(d.lines))
	if selected.End.Character == 0 {
		last--
	}
	if first >= last {
		first, last = 1, len(d.lines)
	}
	if d.model != nil {
		return nil
	}
	source, err := imported(strings.Join(d.lines[first-1:last], "\n"))
	if err != nil || source == "" {
		return nil
	}
	lines := dsl.Span{Line: first, Column: 1, EndLine: last, EndColumn: len(d.line(last)) + 1}
	return []protocol.CodeAction{{
		Title: "Import these equations as a model", Kind: new(protocol.CodeActionKindQuickFix), IsPreferred: new(true),
		Edit: d.edit([]dsl.Edit{{Span: lines, Text: source}}),
	}}
}
