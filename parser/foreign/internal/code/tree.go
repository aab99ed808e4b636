// Package code reads MATLAB, Python, R and Maple into one kind of tree. It is
// tolerant: a statement that it cannot read becomes an Unread node, and the
// rest of the script is still read.
package code

import "github.com/epi-lang/epi/parser/foreign/internal/draft"

// Kind is the kind of a node. The comments say what its Text and Kids hold.
type Kind uint8

// The kinds of node. A kid that is left out is nil.
const (
	Unread        Kind = iota // Kids: the names that it may assign
	Number                    // Text
	String                    // Text
	Name                      // Text
	Unary                     // Text is - + not, ' for a transpose, * or ** to spread, or @ for a handle
	Binary                    // Text, in the spelling of the operator table
	Call                      // the function, then arguments, which may have labels
	Index                     // Text is [ or [[; the base, then subscripts
	Field                     // Text, of Kids[0]
	Range                     // from, to, step; all nil for a lone colon
	List                      // Text is the opening bracket, or a comma; items
	Matrix                    // Text is the opening bracket; a List for each row
	Dict                      // a List of key and value for each entry
	Function                  // Text is its name; a List of parameters, the body, a List of outputs or nil
	Parameter                 // Text, with * or ** as Label; the default
	If                        // condition, then, else
	Comprehension             // item, target, source, condition
	Assign                    // Text is "", an operator, or << for the enclosing scope; target, value
	Block                     // statements
	For                       // target, source, body
	While                     // condition, body
	Return                    // the value
	Leave                     // Text is break, continue or raise
	Global                    // names
	Import                    // Text is the module; names, each labelled with its local name
	Class                     // Text; the body, then the bases
	Command                   // Text is the first word of MATLAB's "hold on"; the other words
)

// Node is a statement or an expression.
type Node struct {
	Kind    Kind
	Text    string
	Label   string // the name of a keyword argument, or of a function's decorator
	Kids    []*Node
	Comment string // at the end of its line, if it is the only assignment there
	draft.Place
}

// Root is the variable that an assignment to n changes, or "".
func (n *Node) Root() string {
	for n != nil && (n.Kind == Call || n.Kind == Index || n.Kind == Field) {
		n = n.Kids[0]
	}
	if n == nil || n.Kind != Name {
		return ""
	}
	return n.Text
}

// Path spells a name with its fields, as "np.exp", and is "" for anything else.
func (n *Node) Path() string {
	switch {
	case n.Kind == Name:
		return n.Text
	case n.Kind == Field && n.Kids[0].Path() != "":
		return n.Kids[0].Path() + "." + n.Text
	}
	return ""
}

// Visit calls f on n and all that is under it.
func (n *Node) Visit(f func(*Node)) {
	if n != nil {
		f(n)
		for _, kid := range n.Kids {
			kid.Visit(f)
		}
	}
}
