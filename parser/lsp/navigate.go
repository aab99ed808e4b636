package lsp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/tliron/glsp"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

func (s *server) at(params protocol.TextDocumentPositionParams) (*document, *name, dsl.Span) {
	d := s.document(params.TextDocument)
	n, span := d.nameAt(d.point(params.Position))
	return d, n, span
}

func (s *server) hover(_ *glsp.Context, params *protocol.HoverParams) (*protocol.Hover, error) {
	d, n, span := s.at(params.TextDocumentPositionParams)
	if n == nil {
		return nil, nil
	}
	heading := n.text + ": " + n.statement.Kind.Noun
	if n.description != "" {
		heading += ", " + n.description
	}
	// Plain text, so that a description stays as it was written.
	text := strings.Join(append([]string{heading}, d.facts(n)...), "\n")
	return &protocol.Hover{Contents: protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: text}, Range: new(d.rangeOf(span))}, nil
}

// facts are a name's value and formula, or its statement where the model cannot give them.
func (d *document) facts(n *name) []string {
	var node *dsl.Expr
	m := d.model
	if m != nil && n.statement.Kind != syntax.Index && n.statement.Kind != syntax.Scenario {
		node = m.Lookup(n.text)
	}
	if node == nil {
		return []string{brief(n.statement.Text())}
	}
	x := node.Eval(dsl.Point{Parameters: m.Values(), State: m.InitialState()})
	number := "no value"
	if !math.IsNaN(x) {
		number = strconv.FormatFloat(x, 'g', 8, 64)
	}
	switch {
	case node.Op == dsl.OpCompartment:
		return []string{n.text + "(0) = " + number, brief("d" + n.text + "/dt = " + m.Compartments[node.Index].Rate.String())}
	case node.Op == dsl.OpParameter && math.IsNaN(x):
		return []string{"no value; in " + m.Parameters[node.Index].Range.String()}
	case node.Op == dsl.OpParameter:
		return []string{n.text + " = " + number + " in " + m.Parameters[node.Index].Range.String()}
	case node.Contains(dsl.OpCompartment) || node.Contains(dsl.OpTime):
		number += " at t = 0"
	}
	return []string{brief(n.text + " = " + node.Args[0].String()), "value: " + number}
}

func brief(text string) string {
	const longest = 300
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest]) + " ..."
	}
	return text
}

func (s *server) definition(_ *glsp.Context, params *protocol.DefinitionParams) (any, error) {
	d, n, _ := s.at(params.TextDocumentPositionParams)
	if n == nil {
		return nil, nil
	}
	return protocol.Location{URI: d.uri, Range: d.rangeOf(n.places[0])}, nil
}

func (s *server) references(_ *glsp.Context, params *protocol.ReferenceParams) ([]protocol.Location, error) {
	d, n, _ := s.at(params.TextDocumentPositionParams)
	if n == nil {
		return nil, nil
	}
	var locations []protocol.Location
	for i, place := range n.places {
		if i > 0 || params.Context.IncludeDeclaration {
			locations = append(locations, protocol.Location{URI: d.uri, Range: d.rangeOf(place)})
		}
	}
	return locations, nil
}

func (s *server) symbols(_ *glsp.Context, params *protocol.DocumentSymbolParams) (any, error) {
	d, symbols := s.document(params.TextDocument), []protocol.DocumentSymbol{}
	kinds := map[*syntax.Kind]protocol.SymbolKind{
		syntax.Param: protocol.SymbolKindConstant, syntax.Let: protocol.SymbolKindFunction,
		syntax.Index: protocol.SymbolKindEnum, syntax.Scenario: protocol.SymbolKindNamespace,
	}
	for _, n := range d.names {
		at := d.rangeOf(n.places[0])
		symbols = append(symbols, protocol.DocumentSymbol{Name: n.text, Detail: &n.description, Kind: cmp.Or(kinds[n.statement.Kind], protocol.SymbolKindVariable), Range: at, SelectionRange: at})
	}
	return symbols, nil
}

func (s *server) prepareRename(_ *glsp.Context, params *protocol.PrepareRenameParams) (any, error) {
	d, n, span := s.at(params.TextDocumentPositionParams)
	if n == nil {
		return nil, nil
	}
	return d.rangeOf(span), nil
}

func (s *server) rename(_ *glsp.Context, params *protocol.RenameParams) (*protocol.WorkspaceEdit, error) {
	d, n, _ := s.at(params.TextDocumentPositionParams)
	if n == nil {
		return nil, errors.New("there is no declared name here")
	}
	if i := slices.IndexFunc(d.tree.Statements, func(s *syntax.Statement) bool { return s.Broken }); i >= 0 {
		return nil, fmt.Errorf("mend line %d first, or a use of the name there could be missed", d.tree.Statements[i].Span.Line)
	}
	if err := d.checkNewName(n, params.NewName); err != nil {
		return nil, err
	}
	edits := lists.Map(n.places, func(place dsl.Span) dsl.Edit { return dsl.Edit{Span: place, Text: params.NewName} })
	return d.edit(edits), nil
}

// checkNewName refuses a name that would change what any formula means.
func (d *document) checkNewName(old *name, typed string) error {
	log := &diag.Log{}
	parsed := syntax.ParseBare(log, syntax.BareFormula, typed)
	if log.Errors() > 0 || len(parsed.Tokens) != 1 || parsed.Tokens[0].Kind != syntax.Word || parsed.Tokens[0].Raw != typed || strings.Contains(typed, ".") {
		return fmt.Errorf("%q is not a name: use letters, digits and _", typed)
	}
	text := parsed.Tokens[0].Text
	taken := text == "t" || slices.ContainsFunc(d.names, func(n *name) bool { return n.text == text })
	for _, s := range d.tree.Statements {
		for _, root := range s.Nodes {
			root.Walk(func(n *syntax.Node) bool {
				taken = taken || n.Form == syntax.Name && n.Text == text
				return !taken
			})
		}
	}
	if taken && text != old.text {
		return fmt.Errorf("%s already means something in this file", typed)
	}
	return nil
}
