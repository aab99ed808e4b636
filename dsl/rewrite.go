package dsl

import (
	"cmp"
	"slices"
)

// WithArgs is e with each argument passed through change, and e itself if none changes.
func (e *Expr) WithArgs(change func(*Expr) *Expr) *Expr {
	node := e
	for i, arg := range e.Args {
		if changed := change(arg); changed != arg {
			if node == e {
				node = new(*e)
				node.Args = slices.Clone(e.Args)
			}
			node.Args[i] = changed
		}
	}
	return node
}

// Rewriter returns a function that rebuilds expressions from the leaves up,
// passing each node, with its arguments already rebuilt, through change.
// What the originals share, the results share, across calls too.
func Rewriter(change func(*Expr) *Expr) (rewrite func(*Expr) *Expr) {
	done := map[*Expr]*Expr{nil: nil}
	rewrite = func(e *Expr) *Expr {
		result, known := done[e]
		if !known {
			result = change(e.WithArgs(rewrite))
			done[e] = result
		}
		return result
	}
	return rewrite
}

// Substitution is a Rewriter of the nodes of one kind. A node stays where value gives nil.
func Substitution(op Op, value func(*Expr) *Expr) func(*Expr) *Expr {
	return Rewriter(func(e *Expr) *Expr {
		if e.Op != op {
			return e
		}
		return cmp.Or(value(e), e)
	})
}

// Opening is a Rewriter that writes out the names, and drops the marks, that pass a test.
func Opening(test func(*Expr) bool) func(*Expr) *Expr {
	return Rewriter(func(e *Expr) *Expr {
		if (e.Op == OpNamed || e.Op == OpNew) && test(e) {
			return e.Args[0]
		}
		return e
	})
}

// WrittenOut replaces every name in e by its definition, and drops marks.
func (e *Expr) WrittenOut() *Expr { return Opening(func(*Expr) bool { return true })(e) }
