package syntax

import (
	"errors"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The parts that statements are made of. A formula is a flat run
// of operands, which tree.go arranges by precedence: that needs one token of
// lookahead, and recursion only at brackets.

type formula struct {
	First *operand `parser:"@@"`
	Rest  []*link  `parser:"@@*"`
}

// link has no operator where two operands stand side by side, as in "2 S".
type link struct {
	Operator *lexer.Token `parser:"@Operator?"`
	Operand  *operand     `parser:"@@"`
}

type operand struct {
	Prefixes []*prefix    `parser:"@@*"`
	Name     *reference   `parser:"( @@"`
	Prime    *lexer.Token `parser:"  @\"'\"?"`
	Call     *arguments   `parser:"  @@?"`
	Number   *lexer.Token `parser:"| @Number"`
	Group    *arguments   `parser:"| @@ )"`
}

type prefix struct {
	Sign lexer.Token `parser:"@('-' | '+' | Not)"`
}

type reference struct {
	Name       lexer.Token  `parser:"@Word"`
	Subscripts []*argument  `parser:"( '[' @@ (',' @@)*"`
	Close      *lexer.Token `parser:"  @']' )?"`
}

type arguments struct {
	Open  lexer.Token `parser:"@'('"`
	Items []*argument `parser:"@@ (',' @@)*"`
	Close lexer.Token `parser:"@')'"`
}

type argument struct {
	Value *formula     `parser:"@@"`
	Index *lexer.Token `parser:"('in' @Word)?"`
}

type value struct {
	File    *lexer.Token `parser:"  @String"`
	Open    *lexer.Token `parser:"| @'['"`
	Items   []*value     `parser:"  @@ (',' @@)*"`
	Close   *lexer.Token `parser:"  @']'"`
	Formula *formula     `parser:"| @@"`
}

type interval struct {
	Open  lexer.Token `parser:"'in' @('(' | '[')"`
	Low   *formula    `parser:"@@ ','"`
	High  *formula    `parser:"@@"`
	Close lexer.Token `parser:"@(')' | ']')"`
}

type attribute struct {
	Range       *interval    `parser:"  @@"`
	Symbol      *lexer.Token `parser:"| 'as' @(String | Word)"`
	Description *lexer.Token `parser:"| @String"`
}

type item struct {
	Target     *reference   `parser:"@@"`
	Value      *value       `parser:"('=' @@)?"`
	Attributes []*attribute `parser:"@@*"`
}

type itemList struct {
	Items []*item `parser:"@@ (',' @@)*"`
}

// shape parses what follows a statement's opening word. If that fails, it gives
// the position of the first token that does not fit.
type shape struct {
	parse func(*builder) (stop int, ok bool)
}

func newShape[G any](body func(*builder, *G) Body) *shape {
	parser := sync.OnceValue(func() *participle.Parser[G] {
		return participle.MustBuild[G](participle.Lexer(tokenClasses{}), participle.UseLookahead(0))
	})
	return &shape{func(b *builder) (int, bool) {
		stream, _ := lexer.Upgrade(&tokenStream{tokens: b.tokens}) // a tokenStream cannot fail
		tree, err := parser().ParseFromLexer(stream)
		if failure, ok := errors.AsType[participle.Error](err); ok {
			return failure.Position().Offset, false
		}
		if err != nil || len(b.tokens) == 0 {
			return 0, false
		}
		b.Body = body(b, tree)
		return 0, true
	}}
}

// tokenClasses names the classes of token for participle. The scanning is done
// before it is called, since statements are found and mended as tokens.
type tokenClasses struct{}

func (tokenClasses) Symbols() map[string]lexer.TokenType {
	symbols := map[string]lexer.TokenType{"EOF": lexer.EOF}
	for name, kind := range map[string]TokenKind{
		"Word": Word, "Number": Number, "String": String, "Operator": Operator, "Sign": Sign, "Keyword": Keyword, "Not": Not, "Qualifier": Qualifier,
	} {
		symbols[name] = lexer.TokenType(kind)
	}
	return symbols
}

func (tokenClasses) Lex(string, io.Reader) (lexer.Lexer, error) {
	return nil, errors.New("statements are parsed from tokens")
}

// tokenStream gives each token its position in the statement as its offset.
type tokenStream struct {
	tokens []Token
	at     int
}

func (s *tokenStream) Next() (lexer.Token, error) {
	position := lexer.Position{Offset: s.at}
	if s.at == len(s.tokens) {
		return lexer.EOFToken(position), nil
	}
	t := s.tokens[s.at]
	s.at++
	if t.Kind == String {
		t.Text = `"` // so that no content matches a word of the grammar
	}
	return lexer.Token{Type: lexer.TokenType(t.Kind), Value: t.Text, Pos: position}, nil
}
