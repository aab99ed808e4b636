package syntax

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// Statement is what statements of every kind have.
type Statement struct {
	Kind   *Kind
	Broken bool // it did not parse, and only Tokens and Span are set
	Tokens []Token
	Span   dsl.Span
	Items  []Item  // what it declares or assigns
	Nodes  []*Node // every name and formula in it
	Body   Body
}

// Body is a statement with the parts that only its shape has; see shapes.go.
type Body interface{ Text() string }

// Item is one entry of a list of declarations or assignments.
type Item struct {
	Target              *Node
	Value               *Node // nil if none is given
	Range               *Range
	Description, Symbol Token
}

// Range is the interval after "in".
type Range struct {
	Low, High             *Node
	LowClosed, HighClosed bool
	Span                  dsl.Span
}

// build parses the statement's tokens. If they do not parse, it returns the
// position of the first token that does not fit.
func (s *Statement) build(log *diag.Log) (stop int, ok bool) {
	s.Items, s.Nodes = nil, nil
	stop, ok = s.Kind.shape.parse(&builder{Statement: s, log: log, tokens: s.Tokens[s.Kind.head():]})
	return s.Kind.head() + stop, ok
}

// root lists a node among the statement's own.
func (b *builder) root(n *Node) *Node {
	if n != nil {
		b.Nodes = append(b.Nodes, n)
	}
	return n
}

func (b *builder) items(list *itemList) Body {
	for i := 0; list != nil && i < len(list.Items); i++ {
		item := Item{Target: b.root(b.reference(list.Items[i].Target)), Value: b.root(b.value(list.Items[i].Value))}
		for _, a := range list.Items[i].Attributes {
			b.attribute(&item, a)
		}
		b.Items = append(b.Items, item)
	}
	return b.Statement
}

func (b *builder) attribute(item *Item, a *attribute) {
	once := func(given bool, span dsl.Span, what string) {
		if given {
			b.log.Add(diag.Duplicate, span, "%s already has a %s", item.Target.Text, what)
		}
	}
	switch {
	case a.Range != nil:
		open, end := b.token(a.Range.Open), b.token(a.Range.Close)
		span := diag.Join(open.Span, end.Span)
		once(item.Range != nil, span, "range")
		item.Range = &Range{b.root(b.formula(a.Range.Low)), b.root(b.formula(a.Range.High)), open.Is("["), end.Is("]"), span}
	case a.Symbol != nil:
		once(item.Symbol.Kind != 0, b.token(*a.Symbol).Span, "symbol")
		item.Symbol = b.token(*a.Symbol)
	default:
		once(item.Description.Kind != 0, b.token(*a.Description).Span, "description")
		item.Description = b.token(*a.Description)
	}
}

// Text is the statement as typed, on one line and without comments.
func (s *Statement) Text() string { return join(s.Tokens, typedGaps(s.Tokens)) }

// tagWords finds the words that act as keywords or operators: those that stand
// where a name cannot.
func (s *Statement) tagWords() {
	tokens := s.Tokens[s.Kind.head():]
	depth := 0
	for i := range tokens {
		t, next := &tokens[i], tokenAt(tokens, i+1)
		if opens(*t) {
			depth++
		} else if closes(*t) {
			depth--
		}
		afterOperand := tokenAt(tokens, i-1).EndsOperand() || tokenAt(tokens, i-1).Kind == String
		switch {
		case t.Kind == String && (depth > 0 || s.Kind == Index) && (tokenAt(tokens, i-1).Is("[", "(", ",") || tokenAt(tokens, i-1).Kind == Operator):
			t.Kind, t.Text = label(t.Text)
		case t.Kind != Word:
		case i == 0 && t.Is(s.Kind.qualifier) && startsOperand(next, tokenAt(tokens, 2)):
			t.Kind = Qualifier
		case afterOperand && t.Is("and", "or"):
			t.Kind = Operator
		case afterOperand && t.Is("in", "when", "as"):
			t.Kind = Keyword
		case t.Is("not") && !afterOperand && startsOperand(next, tokenAt(tokens, i+2)):
			t.Kind = Not
		}
	}
}

// label makes a word of a text in quotes. It keeps its quotes, unless it can be written without them.
func label(text string) (TokenKind, string) {
	const longestNumber = 15
	switch {
	case text == "" || text != NormalName(text) || strings.ContainsFunc(text, func(r rune) bool { return !continuesName(r) }):
	case startsName([]rune(text)[0]):
		return Word, text
	case strings.Trim(text, "0123456789") == "" && (text[0] != '0' || text == "0") && len(text) <= longestNumber:
		return Number, text
	}
	return Word, dsl.Quote(text)
}

// startsOperand tells "not in > 0", which negates, from "not in (0, 1)", which declares.
func startsOperand(t, next Token) bool {
	if t.Kind != Word {
		return t.Kind == Number || t.Is("(")
	}
	isJoining := t.Is("and", "or", "when")
	if !isJoining && !t.Is("in", "as") {
		return true
	}
	return next.Kind == Operator && (!isJoining || !next.Is("+", "-"))
}

// movePrime reads S'[a] as S[a]'.
func (s *Statement) movePrime() {
	const longestSubscripts = 200
	s.Tokens = slices.Clone(s.Tokens)
	for i, t := range s.Tokens {
		if end := i + 1; t.Is("'") && tokenAt(s.Tokens, i-1).Kind == Word && !s.Kind.Is(Unknown) {
			end = skipSubscripts(s.Tokens[:min(len(s.Tokens), i+longestSubscripts)], end)
			copy(s.Tokens[i:], s.Tokens[i+1:end])
			s.Tokens[end-1] = t
		}
	}
}

// declares holds for the statements that give new names their values, as param and let do.
func (s *Statement) declares() bool { return s.Kind.has(assignments) && s.Kind.Noun != "" }
