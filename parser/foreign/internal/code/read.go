package code

import (
	"slices"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

type reader struct {
	*Language
	text     draft.Text
	tokens   []token
	comments map[int]string
	at       int
	depth    int
	looked   int // how many tokens, so that going back after mistakes has a bound
	context
	functionsEnd bool // MATLAB: whether "end" closes functions in this file
}

// A context is what the innermost bracket makes of white space.
type context struct {
	skipLines bool
	inMatrix  bool
	inIndex   bool
}

// unreadable unwinds the reader to the start of the statement.
type unreadable struct{}

// Read is the script as a Block.
func Read(language *Language, text draft.Text) *Node {
	r := &reader{Language: language, text: text}
	r.tokens, r.comments = scan(language, text.Body)
	r.functionsEnd = language == MATLAB && functionsEnd(r.tokens)
	script := r.block(func() bool { return false })
	r.attachComments(script)
	return script
}

func (r *reader) attachComments(script *Node) {
	assigned := map[draft.Place][]*Node{}
	script.Visit(func(n *Node) {
		if n.Kind == Assign || n.Label != "" || n.Kind == Parameter && n.Kids[0] != nil {
			assigned[n.Place] = append(assigned[n.Place], n)
		}
	})
	for line, comment := range r.comments {
		// A record's first field may share a line with the record's own name.
		switch nodes := assigned[r.text.At(line)]; {
		case len(nodes) == 1:
			nodes[0].Comment = comment
		case len(nodes) == 2 && nodes[1].Label != "":
			nodes[1].Comment = comment
		}
	}
}

func (r *reader) peek() token {
	for r.skipLines && r.tokens[r.at].kind == newline {
		r.at++
	}
	r.looked++
	return r.tokens[r.at]
}

func (r *reader) ahead(n int) token { return r.tokens[min(r.at+n, len(r.tokens)-1)] }

func (r *reader) next() token {
	t := r.peek()
	if t.kind == eof {
		panic(unreadable{})
	}
	r.at++
	return t
}

func (r *reader) accept(texts ...string) bool {
	found := r.peek().is(texts...)
	if found {
		r.at++
	}
	return found
}

func (r *reader) expect(texts ...string) { r.require(r.accept(texts...)) }

func (r *reader) require(holds bool) {
	if !holds {
		panic(unreadable{})
	}
}

func (r *reader) name() string {
	r.require(r.peek().kind == word)
	return r.next().text
}

func (r *reader) passLines() {
	for r.tokens[r.at].kind == newline {
		r.at++
	}
}

func (r *reader) node(kind Kind, text string, kids ...*Node) *Node {
	line := r.tokens[max(r.at-1, 0)].line
	return &Node{Kind: kind, Text: text, Kids: kids, Place: r.text.At(line)}
}

// over makes a node that stands where its first kid does.
func over(kind Kind, text string, kids ...*Node) *Node {
	return &Node{Kind: kind, Text: text, Kids: kids, Place: kids[0].Place}
}

// enter sets the context until the function that it returns is called.
func (r *reader) enter(c context) (leave func()) {
	outer := r.context
	r.context = c
	r.depth++
	r.require(r.depth <= 2*draft.MaxNesting)
	return func() { r.context, r.depth = outer, r.depth-1 }
}

// block reads statements until done.
func (r *reader) block(done func() bool) *Node {
	defer r.enter(context{skipLines: r.Language == Maple})()
	block := r.node(Block, "")
	for {
		for r.peek().kind == newline || r.peek().is(";") || r.Language == MATLAB && r.peek().is(",") || r.Language == Maple && r.peek().is(":") {
			r.at++
		}
		if r.peek().kind == eof || done() {
			return block
		}
		block.Kids = append(block.Kids, r.tolerant())
	}
}

func (r *reader) tolerant() (statement *Node) {
	start, outer, depth := r.at, r.context, r.depth
	defer func() {
		if failure := recover(); failure == (unreadable{}) {
			r.context, r.depth = outer, depth
			statement = r.skipStatement(start)
		} else if failure != nil {
			panic(failure)
		}
	}()
	return r.statement(r)
}

// skipStatement passes over the statement that could not be read.
func (r *reader) skipStatement(start int) *Node {
	const longest = 2000 // tokens in which an open bracket may still close
	stuck := min(r.at, len(r.tokens)-1)
	unread := &Node{Kind: Unread, Place: r.text.At(r.tokens[max(start, stuck-1)].line)}
	end, lineEnd, depth := -1, -1, 0
	for i := start; i < len(r.tokens) && i < stuck+longest && end < 0; i++ {
		switch t := r.tokens[i]; {
		case t.is("(", "[", "{"):
			depth++
		case t.is(")", "]", "}"):
			if depth--; depth < 0 && t.is("}") && r.Language == R {
				end = i
			}
		case i >= stuck-1 && (t.is(";") || t.kind == newline && r.Language != Maple || t.is(":") && r.Language == Maple):
			if lineEnd < 0 {
				lineEnd = i
			}
			if depth <= 0 {
				end = i
			}
		}
		r.looked++
	}
	if end < 0 {
		end = max(lineEnd, stuck)
	}
	if r.looked > 100*len(r.tokens)+10*longest {
		end = len(r.tokens)
	}
	r.at = min(max(end, start+1), len(r.tokens)-1)
	skipped := r.tokens[start:r.at]
	if n := slices.IndexFunc(skipped, func(t token) bool { return t.is("=", "<-", "<<-", ":=", "+=", "-=", "*=", "/=") }); n > 0 {
		for i, t := range skipped[:n] {
			if t.kind == word && (i == 0 || skipped[i-1].is(",", "[")) {
				unread.Kids = append(unread.Kids, &Node{Kind: Name, Text: t.text, Place: unread.Place})
			}
		}
	}
	return unread
}

// endStatement fails unless nothing is left of the statement.
func (r *reader) endStatement(n *Node, ends ...string) *Node {
	t := r.peek()
	r.require(t.kind == newline || t.kind == eof || t.is(";") || t.is(ends...))
	return n
}
