// Package unpack takes the text out of files that wrap it: Word documents,
// Maple worksheets, notebooks, and Markdown with code in it.
package unpack

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// The limits on an XML document.
const (
	MaxXMLBytes = 64 << 20
	maxElements = 2_000_000
	maxXMLDepth = 5 * draft.MaxNesting
)

// An element is one of XML, or a run of text if it has no name. Its methods take nil for one that is absent.
type element struct {
	name       string
	line       int
	text       string
	attributes []xml.Attr
	children   []*element
}

func readXML(file string, document io.Reader) (*element, error) {
	decoder := xml.NewDecoder(io.LimitReader(document, MaxXMLBytes))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	open := []*element{{}}
	for count := 0; ; count++ {
		line, _ := decoder.InputPos()
		at := draft.Place{File: file, Line: line}
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF):
			return open[0], nil
		case decoder.InputOffset() >= MaxXMLBytes || count > 2*maxElements || len(open) > maxXMLDepth:
			return nil, at.Remarkf("its XML is past the limit of %d MB or %d elements, nested %d deep", MaxXMLBytes>>20, maxElements, maxXMLDepth)
		case err != nil:
			return nil, at.Remarkf("the file is damaged: %v", err)
		}
		top := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{name: token.Name.Local, line: line, attributes: token.Attr}
			top.children, open = append(top.children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			top.children = append(top.children, &element{text: string(token), line: line})
		}
	}
}

func (e *element) child(path ...string) *element {
	for _, name := range path {
		var found *element
		for _, c := range e.all() {
			if c.name == name && found == nil {
				found = c
			}
		}
		e = found
	}
	return e
}

func (e *element) all() []*element {
	if e == nil {
		return nil
	}
	return e.children
}

// attribute is its value, or the fallback if it or the element is absent.
func (e *element) attribute(name, fallback string) string {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name {
				return a.Value
			}
		}
	}
	return fallback
}

// content is the text directly in the element.
func (e *element) content() string {
	var out strings.Builder
	for _, c := range e.all() {
		out.WriteString(c.text)
	}
	return out.String()
}

// A builder makes a text whose lines stand for places in another file.
type builder struct {
	file   string
	body   strings.Builder
	places []draft.Place
}

// add writes text that is all from one line, and ends it.
func (b *builder) add(line int, text string) {
	b.body.WriteString(text + "\n")
	for range 1 + strings.Count(text, "\n") {
		b.places = append(b.places, draft.Place{File: b.file, Line: line})
	}
}

func (b *builder) text() draft.Text {
	return draft.Text{File: b.file, Body: b.body.String(), Places: b.places}
}
