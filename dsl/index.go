package dsl

import (
	"regexp"
	"slices"
	"strings"
)

// Index is a set of groups, such as ages or patches.
type Index struct {
	Declaration
	Labels   []string // as subscripts: one that is neither a name nor a whole number has its quotes
	Numbered bool     // the labels are whole numbers
	Titles   []string // what a data file calls the numbered groups, if one does
}

// Title is a label as a reader knows it.
func (x Index) Title(label string) string {
	if at := slices.Index(x.Labels, label); at >= 0 && x.Titles != nil {
		return x.Titles[at]
	}
	return LabelText(label)
}

// Family is a name declared with indices. Each of its elements is a
// compartment, a parameter or a let of its own.
type Family struct {
	Declaration
	Op      Op    // OpCompartment, OpParameter or OpNamed
	Indices []int // into Model.Indices
	// Sparse marks a matrix of data whose zeros are no parameters: the terms
	// that they multiply are left out of the model.
	Sparse bool
}

// IndexForm is a stratified model's dynamics as its author wrote them, for
// showing. Every name in it is an OpSymbol, such as "S[a]" or "I[k+1]".
type IndexForm struct {
	Lets      []*Expr // OpNamed nodes
	Flows     []WrittenFlow
	Equations []WrittenEquation // one for each equation, and for each way that flows name a compartment
}

// WrittenFlow is a flow statement before its indices are expanded.
type WrittenFlow struct {
	From, To *Expr // nil for the outside
	Rate     *Expr
	New      bool
	Span     Span
}

// WrittenEquation is the time derivative of the elements that Target names.
type WrittenEquation struct {
	Target, Rate *Expr
}

// ElementName is the name of one element of a family: "C[child,adult]".
func ElementName(family string, labels ...string) string {
	if len(labels) == 0 {
		return family
	}
	return family + "[" + strings.Join(labels, ",") + "]"
}

// SplitElement undoes ElementName. A plain name has no labels.
func SplitElement(name string) (family string, labels []string) {
	family, rest, found := strings.Cut(name, "[")
	if !found || !strings.HasSuffix(rest, "]") {
		return name, nil
	}
	if rest = strings.TrimSuffix(rest, "]"); !strings.Contains(rest, `"`) {
		return family, strings.Split(rest, ",")
	}
	return family, subscripts.FindAllString(rest, -1)
}

var subscripts = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[^,]+`)

// LabelText is a label without its quotes, if it has any.
func LabelText(label string) string {
	if len(label) < 2 || label[0] != '"' || label[len(label)-1] != '"' {
		return label
	}
	return strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(label[1 : len(label)-1])
}

// Total is the sum of a stratified compartment over its groups, named as the
// family is. It is nil for any other name.
func (m *Model) Total(family string) *Expr {
	var groups []*Expr
	for i, c := range m.Compartments {
		if name, labels := SplitElement(c.Name); name == family && labels != nil {
			groups = append(groups, m.Compartment(i))
		}
	}
	if groups == nil {
		return nil
	}
	return Named(family, Add(groups...))
}
