package sbml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/epi-lang/epi/dsl/charset"
)

// The limits on a document.
const (
	largestDocument = 32 << 20
	mostElements    = 500_000
	deepestElement  = 1000
)

// element is an XML element, or a run of text if it has no name. Its methods
// take nil for an element that is absent.
type element struct {
	name, space string
	line        int
	attributes  []xml.Attr
	children    []*element // the elements
	content     []*element // the elements and the text, in order
	text        string
}

func readXML(file string, document []byte) (*element, error) {
	if len(document) > largestDocument {
		return nil, fault{file, 1, fmt.Sprintf("the file is larger than the limit of %d MB", largestDocument>>20), false}
	}
	decoder := xml.NewDecoder(strings.NewReader(decode(document)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	open := []*element{{}}
	for count := 0; ; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		top := open[len(open)-1]
		if errors.Is(err, io.EOF) && len(top.children) == 1 {
			return top.children[0], nil
		} else if errors.Is(err, io.EOF) {
			return nil, fault{file, line, "this is not an SBML file: it must hold one <sbml> element", false}
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, fault{file, syntax.Line, "the XML is not well formed: " + oneLine(syntax.Msg), false}
		} else if err != nil {
			return nil, fault{file, line, "the XML cannot be read: " + oneLine(err.Error()), false}
		}
		switch token := token.(type) {
		case xml.StartElement:
			if count++; count > mostElements || len(open) > deepestElement {
				return nil, fault{file, line, fmt.Sprintf("the XML is past the limit of %d elements, nested %d deep", mostElements, deepestElement), false}
			}
			e := &element{name: token.Name.Local, space: token.Name.Space, line: line, attributes: token.Attr}
			top.children, top.content, open = append(top.children, e), append(top.content, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(bytes.TrimSpace(token)) > 0 {
				top.content = append(top.content, &element{text: string(token)})
			}
		case xml.Directive:
			if bytes.Contains(token, []byte("ENTITY")) {
				return nil, fault{file, line, "not supported: XML entity definitions, which can expand without limit", true}
			}
		}
	}
}

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding *= *["']([\w.:-]+)`)

// decode heeds the encoding that a document declares, unless it is plainly UTF-8.
func decode(document []byte) string {
	if match := declaredEncoding.FindSubmatch(document); match != nil && !utf8.Valid(document) && !bytes.HasPrefix(bytes.ToUpper(match[1]), []byte("UTF")) {
		if encoding, err := htmlindex.Get(strings.NewReplacer("cp932", "shift_jis", "cp949", "euc-kr").Replace(string(match[1]))); err == nil {
			if decoded, err := encoding.NewDecoder().Bytes(document); err == nil {
				return string(decoded)
			}
		}
	}
	return charset.Decode(document)
}

// attribute is the value of one of the core's attributes, or empty.
func (e *element) attribute(name string) string {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name && (a.Name.Space == "" || a.Name.Space == e.space) {
				return strings.TrimSpace(a.Value)
			}
		}
	}
	return ""
}

func isTrue(value string) bool  { return value == "true" || value == "1" }
func isFalse(value string) bool { return value == "false" || value == "0" }

func (e *element) child(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return nil
}

// all is the children with a name, but for those of other packages.
func (e *element) all(name string) []*element {
	if e == nil {
		return nil
	}
	var found []*element
	for _, child := range e.children {
		if child.name == name && (child.space == e.space || name == "math") {
			found = append(found, child)
		}
	}
	return found
}

// walk visits e and all that it holds, text too, in order.
func (e *element) walk(visit func(*element)) {
	if e != nil {
		visit(e)
		for _, part := range e.content {
			part.walk(visit)
		}
	}
}

// words is all the text within e, on one line.
func (e *element) words() string {
	var text strings.Builder
	e.walk(func(part *element) { text.WriteString(part.text) })
	return oneLine(text.String())
}

// oneLine makes text safe in a comment, a string or a message.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) }), " ")
}
