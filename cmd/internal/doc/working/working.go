// Package working shows how results are reached, step by step, as a thesis does.
//
// Each step is checked as an identity before it is shown: at several arbitrary points, in exact
// arithmetic wherever its formulas are rational. A step that fails, or is too long to read, is left out.
package working

import (
	"context"
	"hash/fnv"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

const (
	mostCompartments = 12
	longestStep      = 260 // nodes of a formula, as it is printed
)

// Steps is the working of one analysis. Each method weaves it into the blocks that show a result.
type Steps struct {
	ctx    context.Context
	a      *numeric.Analysis
	m      *dsl.Model
	system *symbolic.System
}

// Of is nil for a model that is too large to work through. The methods of nil add nothing.
func Of(ctx context.Context, a *numeric.Analysis) *Steps {
	if len(a.Model.Compartments) > mostCompartments || a.Equations == nil {
		return nil
	}
	return &Steps{ctx, a, a.Model, symbolic.Derive(ctx, a.Model)}
}

// point gives every parameter, compartment and symbol an arbitrary fraction. The first points keep
// close to the model's own values, where roots and logarithms are likely to be real.
func (s *Steps) point(trial int) func(*dsl.Expr) *dsl.Expr {
	values := s.m.Values()
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if e.Op != dsl.OpParameter && e.Op != dsl.OpCompartment && e.Op != dsl.OpSymbol && e.Op != dsl.OpTime {
			return e
		}
		hash := fnv.New64()
		_, _ = hash.Write([]byte(strconv.Itoa(trial) + e.Name + "/" + strconv.Itoa(trial))) // it cannot fail
		share := big.NewRat(int64(hash.Sum64()%9973)+1000, 11003)
		if e.Op == dsl.OpParameter && trial < 2 && values[e.Index] != 0 && !math.IsNaN(values[e.Index]) {
			share.Mul(new(big.Rat).SetFloat64(float64(float32(values[e.Index]))), share.Add(share.Quo(share, big.NewRat(10, 1)), big.NewRat(9, 10)))
		}
		return dsl.Number(share)
	})
}

// same reports whether a = b is an identity.
func (s *Steps) same(a, b *dsl.Expr) bool {
	const trials, enough = 6, 2
	agreed := 0
	for trial := 0; trial < trials && agreed < enough; trial++ {
		at := s.point(trial)
		left, right := at(a), at(b)
		if x, y := left.Exact(nil, nil), right.Exact(nil, nil); x != nil && y != nil {
			if x.Cmp(y) != 0 {
				return false
			}
		} else if x, y := left.Eval(dsl.Point{}), right.Eval(dsl.Point{}); math.IsNaN(x - y) {
			continue
		} else if math.Abs(x-y) > 1e-9*(size(left)+size(right)) {
			return false
		}
		agreed++
	}
	return agreed == enough
}

// size is that of a constant before its terms cancel, which sets its rounding error.
func size(e *dsl.Expr) float64 {
	switch e.Op {
	case dsl.OpAdd, dsl.OpSub:
		return size(e.Args[0]) + size(e.Args[1])
	case dsl.OpMul:
		return size(e.Args[0]) * size(e.Args[1])
	case dsl.OpDiv:
		return size(e.Args[0]) / math.Abs(e.Args[1].Eval(dsl.Point{}))
	case dsl.OpNeg:
		return size(e.Args[0])
	}
	return math.Abs(e.Eval(dsl.Point{}))
}

func (s *Steps) vanishes(e *dsl.Expr) bool { return s.same(e, dsl.Int(0)) }

// readable reports whether a formula is short enough to be a step.
func readable(e *dsl.Expr) bool {
	return e.Size(longestStep) <= longestStep
}

// tidy drops the zeros and ones that a substitution has left in a node.
func tidy(e *dsl.Expr) *dsl.Expr {
	if e.Op == dsl.OpNew {
		return e.Args[0]
	}
	return e.Folded()
}

func partial(of, by *dsl.Expr) *dsl.Expr { return dsl.Div(dsl.Call("∂", of), dsl.Call("∂", by)) }

func zero(e *dsl.Expr) *dsl.Expr { return doc.Equal(e, dsl.Int(0)) }

// weave puts more blocks before or after the first that passes a test, or last if none does.
func weave(blocks []doc.Block, offset int, test func(doc.Block) bool, more ...doc.Block) []doc.Block {
	at := slices.IndexFunc(blocks, test)
	if at < 0 {
		return append(blocks, more...)
	}
	return slices.Insert(slices.Clone(blocks), max(at+offset, 0), more...)
}

// showing tests for the display of that very matrix.
func showing(rows [][]*dsl.Expr) func(doc.Block) bool {
	return func(block doc.Block) bool {
		matrix, ok := block.(doc.Matrix)
		return ok && len(rows) > 0 && len(matrix.Rows) > 0 && &matrix.Rows[0] == &rows[0]
	}
}
