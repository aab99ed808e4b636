package dsl

import "slices"

// Walk visits each distinct node under the roots once, arguments first and
// through the definitions of names. Nil roots are skipped.
func Walk(visit func(*Expr), roots ...*Expr) {
	seen := map[*Expr]bool{}
	var walk func(*Expr)
	walk = func(e *Expr) {
		if e == nil || seen[e] {
			return
		}
		seen[e] = true
		for _, arg := range e.Args {
			walk(arg)
		}
		visit(e)
	}
	for _, root := range roots {
		walk(root)
	}
}

// Contains reports whether a node of the given kind occurs in e.
func (e *Expr) Contains(op Op) bool {
	steps := 256 // most formulas are searched sooner than their nodes are remembered
	found := e.meets(op, &steps)
	if !found && steps < 0 {
		return Occurs(func(node *Expr) bool { return node.Op == op }, e)
	}
	return found
}

func (e *Expr) meets(op Op, steps *int) bool {
	if *steps--; e == nil || *steps < 0 {
		return false
	}
	return e.Op == op || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.meets(op, steps) })
}

// Find lists the nodes that pass a test, in the order of Walk.
func Find(test func(*Expr) bool, roots ...*Expr) (found []*Expr) {
	Walk(func(e *Expr) {
		if test(e) {
			found = append(found, e)
		}
	}, roots...)
	return found
}

// Occurs reports whether any node passes a test.
func Occurs(test func(*Expr) bool, roots ...*Expr) (found bool) {
	Walk(func(e *Expr) { found = found || test(e) }, roots...)
	return found
}

// Holder is Occurs for many formulas that share their parts: it looks at each node once.
func Holder(test func(*Expr) bool) (holds func(*Expr) bool) {
	known := map[*Expr]bool{}
	holds = func(e *Expr) bool {
		found, seen := known[e]
		if !seen {
			found = test(e) || slices.ContainsFunc(e.Args, holds)
			known[e] = found
		}
		return found
	}
	return holds
}

// Uses reports whether a parameter or a compartment occurs in e.
func (e *Expr) Uses(leaf *Expr) bool {
	return Occurs(func(node *Expr) bool { return node.Op == leaf.Op && node.Index == leaf.Index }, e)
}

// Indices lists the parameters, or the compartments, that occur under the roots, in ascending order.
func Indices(op Op, roots ...*Expr) (indices []int) {
	for _, leaf := range Find(func(e *Expr) bool { return e.Op == op }, roots...) {
		indices = append(indices, leaf.Index)
	}
	slices.Sort(indices)
	return slices.Compact(indices)
}

// Definitions lists the names that the roots use, each once, and each after
// the names that it uses itself.
func Definitions(roots ...*Expr) []*Expr {
	seen := map[string]bool{}
	return Find(func(e *Expr) bool {
		isNew := e.Op == OpNamed && !seen[e.Name]
		if isNew {
			seen[e.Name] = true
		}
		return isNew
	}, roots...)
}
