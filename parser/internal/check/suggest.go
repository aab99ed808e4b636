package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) names(kinds ...*syntax.Kind) []string {
	var names []string
	for _, s := range c.declared {
		if len(kinds) == 0 || slices.Contains(kinds, s.kind) {
			names = append(names, s.Name)
		}
	}
	return names
}

// unknownName reports a name in a formula, with the likeliest reading of it.
func (c *checker) unknownName(n *syntax.Node) {
	if c.log.Full() {
		return
	}
	name, typed := n.Text, c.log.Text(n.At)
	near, sure := diag.Slip(name, c.names())
	splits := c.splits(name)
	switch {
	case isFunction(name) && name != "new":
		c.log.Add(diag.BadCall, n.At, "%s is a function, and its argument goes in round brackets", name)
	case c.indices[name] != nil:
		c.log.Add(diag.WrongKind, n.At, "%s is an index, which has no value", name)
	case (name == "R_0" || name == "Ro" || name == "r0") && !sure && splits == nil:
		entry := c.log.Add(diag.UnknownName, n.At, "%s is not declared; the reproduction number is R0", typed)
		if c.given != nil || c.initial != nil { // past the rates, which cannot use it
			entry.Replace(n.At, "R0")
		}
	case name == "e":
		c.log.Add(diag.UnknownName, n.At, "e is not declared").Note("for the exponential function, write exp(x)")
	case sure && (splits == nil || looseName(near) == looseName(name)):
		c.log.Add(diag.UnknownName, n.At, "%s is not declared; did you mean %s?", typed, near).Replace(n.At, near)
	case splits != nil:
		c.missTimes(n, splits, "")
	case name == "time":
		c.log.Add(diag.UnknownName, n.At, "time is not declared; the time is called t").Replace(n.At, "t")
	case isUnit(name):
		c.missUnit(n)
	case name == "inf":
		c.log.Add(diag.UnknownName, n.At, "inf can stand only at the end of a range")
	case name == "N" && c.given == nil && len(c.indices) == 0:
		c.log.Add(diag.UnknownName, n.At, "N is not declared").
			Note("for the total, add: let N = %s", strings.Join(c.names(syntax.Compartments), " + "))
	case c.given != nil:
		noteOther(c.log.Add(diag.UnknownName, n.At, "the model has nothing called %s", typed), near)
	default:
		noteOther(c.log.Add(diag.UnknownName, n.At, "%s is not declared", typed).Note("if it is a parameter, add: param %s = ...", typed), near)
	}
}

// noteOther points to a name that is like the unknown one, but may well be something else.
func noteOther(entry *diag.Entry, near string) {
	if near != "" {
		entry.Note("%s is declared, but is another name", near)
	}
}

// offer gives a diagnostic the candidate that a name is surely a slip for, and reports whether there is one.
func offer(entry *diag.Entry, at dsl.Span, name string, candidates []string) bool {
	near, sure := diag.Slip(name, candidates)
	if question := "; did you mean " + near + "?"; sure && !strings.HasSuffix(entry.Message, question) {
		entry.Message += question
	}
	if sure {
		entry.Replace(at, near)
	}
	return sure
}

func (c *checker) unknownTarget(n *syntax.Node, wanted string, kinds []*syntax.Kind) {
	if c.doubtful[n.Text] || c.log.Full() {
		return
	}
	if slices.Contains([]string{"R0", "R_0", "Ro", "ngm.R0"}, n.Text) && wanted == aSettable {
		c.log.Add(diag.WrongKind, n.At, "R0 is computed from the model, so it cannot be set").
			Note("to reach it by one parameter, use a flag such as --solve beta:R0=2.5")
		return
	}
	names, typed := c.names(kinds...), c.log.Text(n.At)
	entry := c.log.Add(diag.UnknownName, n.At, "%s is not %s", typed, wanted)
	if stem, found := strings.CutSuffix(n.Text, "0"); found && c.isCompartment(strings.TrimSuffix(stem, "_")) && (wanted == aSettable || c.initial != nil) {
		entry.Note("an initial value goes by the compartment's own name").Replace(n.At, strings.TrimSuffix(stem, "_"))
	} else if !offer(entry, n.At, n.Text, names) && len(names) > 0 {
		entry.Note("those declared are %s", strings.Join(names, ", "))
	}
}

// missExp reports e^x where no e is declared.
func (c *checker) missExp(n *syntax.Node) bool {
	base, exponent := n.Args[0], n.Args[1]
	if !base.IsWord() || base.Text != "e" || c.symbols["e"] != nil || c.doubtful["e"] || c.lenient || c.bound(base) != nil {
		return false
	}
	entry := c.log.Add(diag.UnknownName, base.Span, "e is not declared; the exponential function is exp")
	if head := diag.Join(base.Span, diag.Before(exponent.Span)); exponent.Bracketed {
		entry.Replace(head, "exp")
	} else if c.factorFollows(exponent.Span) {
		entry.Note("write exp(...) round the whole exponent")
	} else {
		entry.Replace(head, "exp(").Replace(diag.After(exponent.Span), ")")
	}
	return true
}

// otherNames are what other languages call those of our functions that take several arguments.
var otherNames = map[string]string{
	"ifelse": "if", "iif": "if", "where": "if", "minimum": "min", "maximum": "max", "Sigma": "sum",
}

func (c *checker) unknownFunction(n *syntax.Node) {
	callee, name := n.Args[0], n.Text
	if c.symbols[name] != nil || name == "t" || name == "pi" || name == "R0" {
		c.missOperator(n)
		return
	}
	bare := pick(c.isDottedProduct(name), name, name[strings.LastIndex(name, ".")+1:]) // np.exp
	near := cmp.Or(syntax.ForeignFunctions[strings.ToLower(bare)], otherNames[strings.ToLower(bare)])
	splits := c.splits(name)
	if i := slices.IndexFunc(Functions(), func(f string) bool { return isSlipFor(strings.ToLower(bare), f) }); i >= 0 && near == "" && (splits == nil || isFunction(strings.ToLower(bare))) {
		near = Functions()[i]
	}
	switch variable, sure := diag.Slip(name, c.names()); {
	case c.doubtful[name]:
	case name == "pow" || name == "power":
		c.log.Add(diag.BadCall, callee.At, "a power is written a^b")
	case name == "log10" || name == "log2":
		c.log.Add(diag.BadCall, callee.At, "there is no function %s", name).Note("write log(x)/log(%s)", name[3:])
	case near != "":
		c.log.Add(diag.BadCall, callee.At, "there is no function %s; did you mean %s?", name, near).Replace(callee.At, near)
	case splits != nil:
		c.missTimesBefore(n, splits)
	case sure && len(n.Args) == 2:
		c.log.Add(diag.UnknownName, callee.At, "%s is not declared; did you mean %s?", name, variable).Replace(callee.At, variable)
	default:
		c.log.Add(diag.BadCall, callee.At, "there is no function %s", name).Note("the functions are %s", strings.Join(Functions(), ", "))
	}
}

// isSlipFor holds for a function's letters in another order, or with one doubled or lost. A changed
// or added letter may make another function, such as cot, sign or asinh.
func isSlipFor(typed, function string) bool {
	letters := func(word string) string { return string(slices.Compact(slices.Sorted(slices.Values([]rune(word))))) }
	lost := len(function) >= 4 && len(typed) == len(function)-1 && diag.Nearest(typed, []string{function}) != "" && typed[0] == function[0]
	return typed != "" && (letters(typed) == letters(function) && typed[0] == function[0] || lost)
}

// missTimesBefore reports βS(t), βcos(x) and βS(1 - I).
func (c *checker) missTimesBefore(call *syntax.Node, splits [][]string) {
	last := splits[0][len(splits[0])-1]
	switch s := c.symbols[last]; {
	case s != nil && s.kind != syntax.Param && isOfTime(call):
		c.missTimes(call.Args[0], splits, "")
		c.dropTime(call)
	case dsl.Function(last) == nil && len(call.Args) == 2 && c.isPlainFactor(call) && !isOfTime(call) && !s.mayTake(call.Args[1]):
		c.missTimes(call.Args[0], splits, "*")
	default:
		c.missTimes(call.Args[0], splits, "")
	}
}
