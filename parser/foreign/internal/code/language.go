package code

// Language is a row of the table of dialects.
type Language struct {
	Name      string
	Extension string
	Base      int // the index of a vector's first element

	comments  string // the characters that start one
	inNames   string // beside letters, digits and _
	signs     []string
	infix     map[string]operator
	prefix    map[string]operator
	field     string // the sign between a record and its field
	reserved  []string
	statement func(*reader) *Node
	primary   func(*reader) *Node // nil where the common forms apply
}

// An operator has one spelling for all languages: * is by element, @ is the
// product of matrices, and \ is MATLAB's division, which may be of matrices.
type operator struct {
	text  string
	binds int
	right bool
}

// The levels at which operators bind, from the loosest.
const (
	bindsAssignment = iota + 1
	bindsArrow
	bindsFormula
	bindsOr
	bindsAnd
	bindsNot
	bindsComparison
	bindsBitOr
	bindsBitAnd
	bindsRange
	bindsSum
	bindsProduct
	bindsSpecial
	bindsSequence
	bindsSign
	bindsPower
)

func operators(own map[string]operator) map[string]operator {
	for _, sign := range []string{"<", "<=", ">", ">=", "==", "!="} {
		own[sign] = operator{text: sign, binds: bindsComparison}
	}
	for sign, binds := range map[string]int{"+": bindsSum, "-": bindsSum, "*": bindsProduct, "/": bindsProduct} {
		if _, ok := own[sign]; !ok {
			own[sign] = operator{text: sign, binds: binds}
		}
	}
	return own
}

var (
	minus = operator{text: "-", binds: bindsSign}
	plus  = operator{text: "+", binds: bindsSign}
	not   = operator{text: "not", binds: bindsNot}
	and   = operator{text: "and", binds: bindsAnd}
	or    = operator{text: "or", binds: bindsOr}
	power = operator{text: "^", binds: bindsPower, right: true}
)

// The languages.
var (
	MATLAB = &Language{
		Name: "MATLAB", Extension: ".m", Base: 1, comments: "%#", field: ".",
		signs: []string{".*", "./", ".^", ".'", "<=", ">=", "==", "~=", "!=", "&&", "||", "+=", "-=", "*=", "/=", "**"},
		infix: operators(map[string]operator{
			"||": or, "|": or, "&&": and, "&": and, "~=": {text: "!=", binds: bindsComparison}, ":": {text: ":", binds: bindsRange},
			"*": {text: "@", binds: bindsProduct}, ".*": {text: "*", binds: bindsProduct}, `\`: {text: "solve", binds: bindsProduct},
			"/": {text: `\`, binds: bindsProduct}, "./": {text: "/", binds: bindsProduct},
			"^": {text: "@^", binds: bindsPower}, "**": {text: "@^", binds: bindsPower}, ".^": {text: "^", binds: bindsPower},
		}),
		prefix:   map[string]operator{"-": minus, "+": plus, "~": {text: "not", binds: bindsSign}, "!": {text: "not", binds: bindsSign}},
		reserved: []string{"if", "elseif", "else", "for", "while", "function", "switch", "case", "otherwise"},
	}
	Python = &Language{
		Name: "Python", Extension: ".py", comments: "#", field: ".",
		signs: []string{"**=", "//=", "**", "//", "<=", ">=", "==", "!=", "+=", "-=", "*=", "/=", "%=", "->", ":="},
		infix: operators(map[string]operator{
			"or": or, "and": and, "**": power, "|": {text: "or", binds: bindsBitOr}, "&": {text: "and", binds: bindsBitAnd},
			"^": {text: "xor", binds: bindsBitOr}, "in": {text: "in", binds: bindsComparison}, "is": {text: "==", binds: bindsComparison},
			"@": {text: "@", binds: bindsProduct}, "//": {text: "//", binds: bindsProduct}, "%": {text: "%", binds: bindsProduct},
		}),
		prefix:   map[string]operator{"-": minus, "+": plus, "not": not, "~": {text: "not", binds: bindsSign}},
		reserved: []string{"if", "elif", "else", "for", "while", "def", "class", "return", "import", "in"},
	}
	R = &Language{
		Name: "R", Extension: ".R", Base: 1, comments: "#", inNames: ".", field: "$",
		signs: []string{"<<-", ":::", "<-", "->", "<=", ">=", "==", "!=", "&&", "||", "::", "|>", "**", ":="},
		infix: operators(map[string]operator{
			"||": or, "|": or, "&&": and, "&": and, "^": power, "**": power, ":": {text: ":", binds: bindsSequence},
			"<-": {text: "=", binds: bindsArrow, right: true}, "<<-": {text: "<<", binds: bindsArrow, right: true},
			"=": {text: "=", binds: bindsAssignment, right: true}, "->": {text: "->", binds: bindsArrow},
			"~": {text: "~", binds: bindsFormula}, ":=": {text: "~", binds: bindsFormula},
			"%*%": {text: "@", binds: bindsSpecial}, "%%": {text: "%", binds: bindsSpecial}, "%/%": {text: "//", binds: bindsSpecial},
			"%in%": {text: "in", binds: bindsSpecial}, "%>%": {text: "|>", binds: bindsSpecial}, "|>": {text: "|>", binds: bindsSpecial},
		}),
		prefix:   map[string]operator{"-": minus, "+": plus, "!": not, "~": {text: "~", binds: bindsFormula}},
		reserved: []string{"else", "in"},
	}
	Maple = &Language{
		Name: "Maple", Extension: ".mpl", Base: 1, comments: "#", field: ":-",
		signs: []string{":=", ":-", "::", "->", "<=", ">=", "<>", "..", "**", "||"},
		infix: operators(map[string]operator{
			"or": or, "and": and, "^": power, "**": power, "..": {text: ":", binds: bindsRange}, "->": {text: "=>", binds: bindsArrow, right: true},
			"=": {text: "==", binds: bindsComparison}, "<>": {text: "!=", binds: bindsComparison}, ".": {text: "@", binds: bindsProduct},
			"union": {text: "union", binds: bindsSum}, "$": {text: "$", binds: bindsBitOr}, "mod": {text: "%", binds: bindsBitOr},
			"::": {text: "::", binds: bindsPower}, "||": {text: "||", binds: bindsPower}, "@": {text: "compose", binds: bindsProduct},
		}),
		prefix:   map[string]operator{"-": minus, "+": plus, "not": not},
		reserved: []string{"then", "elif", "else", "fi", "do", "od", "end", "from", "to", "by", "while", "in"},
	}
)

// The readers refer to the table, so they join it here.
func init() {
	MATLAB.statement, MATLAB.primary = (*reader).matlabStatement, (*reader).matlabPrimary
	Python.statement, Python.primary = (*reader).pythonStatement, (*reader).pythonPrimary
	R.statement, R.primary = (*reader).rStatement, (*reader).rPrimary
	Maple.statement, Maple.primary = (*reader).mapleStatement, (*reader).maplePrimary
}
