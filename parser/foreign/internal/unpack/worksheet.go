package unpack

import (
	"bytes"
	"encoding/base64"
	"strings"

	"github.com/epi-lang/epi/dsl/charset"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// Worksheet is the input of a Maple .mw file as Maple text, whether it was typed in one dimension or two.
func Worksheet(file string, content []byte) (draft.Text, error) {
	root, err := readXML(file, charset.NewReader(bytes.NewReader(content)))
	if err != nil {
		return draft.Text{}, err
	}
	b := &builder{file: file}
	var visit func(*element)
	visit = func(e *element) {
		switch e.name {
		case "Output":
		case "Input", "Text-field":
			if text := strings.TrimSpace(input(e, false)); text != "" {
				b.add(e.line, text+"\n;")
			}
		default:
			for _, c := range e.all() {
				visit(c)
			}
		}
	}
	visit(root)
	return b.text(), nil
}

func input(e *element, typed bool) string {
	if e.name == "Equation" {
		if e.attribute("executable", "true") != "true" {
			return ""
		} else if linear := e.attribute("input-equation", ""); linear != "" {
			return linear + "\n"
		}
		stored := strings.Join(strings.Fields(e.attribute("display", e.content())), "")
		packed, err := base64.StdEncoding.DecodeString(stored)
		if err != nil {
			return e.content() + "\n"
		}
		return oneLine(unpackMaple(packed)) + "\n"
	}
	if style := e.attribute("style", ""); style != "" {
		typed = style == "Maple Input"
	}
	text := ""
	if typed {
		text = e.text
	}
	for _, c := range e.all() {
		text += input(c, typed)
	}
	if e.name == "Text-field" {
		text += "\n"
	}
	return text
}

// A box is a node of Maple's typesetting, which is close to MathML.
type box struct {
	kind  byte
	text  string
	parts []*box
}

// A mapleReader reads the packed form in which a worksheet stores typeset input:
// a letter for each node's kind, and references to nodes that came before.
type mapleReader struct {
	rest  []byte
	seen  []*box
	depth int
}

// unreadable stands in the text for input that could not be unpacked, and is no valid Maple.
const unreadable = " ?? "

func unpackMaple(packed []byte) *box { return (&mapleReader{rest: packed}).box() }

func (r *mapleReader) next() (c byte) {
	if len(r.rest) > 0 {
		c, r.rest = r.rest[0], r.rest[1:]
	}
	return c
}

// count reads a number: one character up to Z, or digits of base 16, the lowest first.
func (r *mapleReader) count() (n int) {
	for shift := 0; shift < 28; shift += 4 {
		switch c := int(r.next()); {
		case c < '[':
			return max(0, c-'!')
		case c < 'k':
			n += (c - '[') << shift
		default:
			return n + (c-'k')<<shift
		}
	}
	return 0
}

func (r *mapleReader) text() string {
	var text []byte
	for n := r.count(); n > 0 && len(r.rest) > 0; n-- {
		switch c := r.next(); c {
		case '~':
			text = append(text, ' ')
		case '|':
			text = append(text, byte(r.count()))
		default:
			text = append(text, c)
		}
	}
	return strings.ToValidUTF8(string(text), "?")
}

func (r *mapleReader) box() *box {
	b := &box{kind: r.next()}
	if b.kind == 'F' {
		if i := r.count() - 1; i >= 0 && i < len(r.seen) {
			return r.seen[i]
		}
		return &box{}
	}
	r.seen = append(r.seen, b)
	parts := 0
	switch b.kind {
	case '-', '/': // a call, an equation
		parts = 2
	case '6': // a sequence
		parts = r.count() - 1
	case 'Q': // a string with attributes
		b.text, parts = r.text(), 1
	case 'I', '%': // names, with attributes and without
		if b.text, parts = r.text(), 0; r.next() == 'G' && b.kind == 'I' {
			parts = 1
		}
	default:
		r.rest = nil
		return &box{}
	}
	if r.depth++; r.depth > maxXMLDepth {
		r.rest = nil
	}
	var all []*box
	for ; parts > 0 && len(r.rest) > 0; parts-- {
		all = append(all, r.box())
	}
	r.depth--
	if b.parts = all; parts > 0 {
		b.kind = 0
	}
	return b
}
