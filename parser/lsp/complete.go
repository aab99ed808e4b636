package lsp

import (
	"strings"
	"unicode"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/epi-lang/epi/parser/internal/check"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

type completions []protocol.CompletionItem

func (c *completions) words(kind protocol.CompletionItemKind, words ...string) {
	for _, word := range words {
		*c = append(*c, protocol.CompletionItem{Label: word, Kind: &kind})
	}
}

func (c *completions) names(d *document, kinds ...*syntax.Kind) {
	for _, n := range d.names {
		if n.statement.Kind.Is(kinds...) {
			item := protocol.CompletionItem{Label: n.text, Kind: new(protocol.CompletionItemKindVariable), Detail: new(n.statement.Kind.Noun)}
			if n.description != "" {
				item.Detail = new(n.statement.Kind.Noun + ": " + n.description)
			}
			if n.typed != "" && n.typed != n.text { // typing "be" offers β to an author who writes it so
				item.Label, item.FilterText = n.typed, new(n.text)
			}
			*c = append(*c, item)
		}
	}
}

func (c *completions) labels(d *document) {
	for _, n := range d.names {
		for i, label := range n.statement.Nodes {
			if n.statement.Kind == syntax.Index && i > 0 && label.IsWord() {
				c.words(protocol.CompletionItemKindEnumMember, label.Text)
			}
		}
	}
}

// completion goes by the text before the cursor, since the line seldom parses yet.
func (s *server) completion(_ *glsp.Context, params *protocol.CompletionParams) (any, error) {
	d := s.document(params.TextDocument)
	point := d.point(params.Position)
	typed := string(d.line(point.Line)[:point.Column-1])
	before := strings.TrimSpace(strings.TrimRightFunc(typed, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) }))
	claim, list := strings.HasPrefix(before, "claim"), completions{}
	subscript := strings.LastIndex(before, "[")
	switch {
	case strings.Contains(typed, "#"), strings.Count(typed, `"`)%2 == 1:
	case before == "":
		list.words(protocol.CompletionItemKindKeyword, syntax.Keywords()...)
		list.names(d, syntax.Compartments, syntax.Param, syntax.Let)
	case claim && strings.HasSuffix(before, " with"):
		list.names(d, syntax.Scenario)
	case claim && strings.HasSuffix(before, " at"):
		list.words(protocol.CompletionItemKindKeyword, "dfe", "endemic")
	case claim && !strings.Contains(before, ":"):
		list.words(protocol.CompletionItemKindKeyword, "with", "at")
	case strings.HasSuffix(before, " in"):
		list.names(d, syntax.Index)
	case subscript > strings.LastIndex(before, "]") && subscript > 0 && !strings.ContainsAny(before[subscript-1:subscript], " =[,"):
		list.names(d, syntax.Index)
		list.labels(d)
	case strings.HasSuffix(before, "->"), strings.HasSuffix(before, "=>"), strings.HasPrefix(before, "infected"):
		list.names(d, syntax.Compartments)
	default:
		list.names(d, syntax.Compartments, syntax.Param, syntax.Let)
		list.words(protocol.CompletionItemKindFunction, check.Functions()...)
		if claim {
			list.words(protocol.CompletionItemKindKeyword, "R0", "stable", "unstable", "globally stable", "when")
		}
	}
	return []protocol.CompletionItem(list), nil
}
