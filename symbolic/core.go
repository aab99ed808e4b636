package symbolic

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
)

// Core is the part of a model that has its R0 and its equilibria.
type Core struct {
	Model   *dsl.Model
	Kept    []int        // where its compartments are in the whole model
	Tallies []int        // the compartments that it leaves out, on which nothing depends
	Notes   []prose.Note // say how it differs from the whole
}

// CoreOf leaves out a model's tallies, such as a count of cases or of deaths.
func CoreOf(m *dsl.Model) Core {
	core := Core{Model: m, Kept: lists.UpTo(len(m.Compartments))}
	if len(dsl.Indices(dsl.OpCompartment, m.Rates()...)) == len(m.Compartments) {
		return core
	}
	network := m.Network()
	// One that is marked as infected stays, to be reported as a trap.
	core.Tallies = slices.DeleteFunc(slices.Clone(network.Tallies), func(c int) bool {
		return slices.ContainsFunc(network.Flows, func(f dsl.Flow) bool { return f.New && f.To == c && f.From != dsl.Outside })
	})
	if len(core.Tallies) == 0 {
		return core
	}
	core.Model, core.Kept = m.Without(core.Tallies)
	const mostNamed = 6
	names := lists.Map(core.Tallies[:min(len(core.Tallies), mostNamed)], m.Compartment)
	if len(core.Tallies) > mostNamed {
		names[mostNamed-1] = dsl.Symbol("…")
	}
	core.Notes = append(core.Notes, prose.New("core.tallies", prose.Math(names...)))
	return core
}

// Places finds compartments of the whole model in the core, and skips the tallies.
func (c Core) Places(compartments []int) []int {
	places := compartments[:0:0]
	for _, i := range compartments {
		if place, found := slices.BinarySearch(c.Kept, i); found {
			places = append(places, place)
		}
	}
	return places
}

// AtItsValues drops the terms in t that a parameter of zero switches off, if no others depend on t.
func (c Core) AtItsValues() Core {
	if !dependsOnTime(c.Model) {
		return c
	}
	eval := dsl.Point{Parameters: c.Model.Values()}.Evaluator()
	var off []*dsl.Expr
	steady := c.Model.Rewritten(dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpMul && e.Contains(dsl.OpTime):
			for _, factor := range e.Factors() {
				if !factor.Contains(dsl.OpTime) && !factor.Contains(dsl.OpCompartment) && eval(factor) == 0 {
					if condition := dsl.Node(dsl.OpEqual, factor, dsl.Int(0)); factor.Op != dsl.OpNumber &&
						!slices.ContainsFunc(off, func(known *dsl.Expr) bool { return known.String() == condition.String() }) {
						off = append(off, condition)
					}
					return dsl.Int(0)
				}
			}
		case e.Op == dsl.OpIf && !e.Args[0].Contains(dsl.OpCompartment) && e.Args[0].Contains(dsl.OpTime):
			if gap := dsl.Sub(e.Args[1], e.Args[2]); !gap.Contains(dsl.OpTime) && !gap.Contains(dsl.OpCompartment) && eval(gap) == 0 {
				off = append(off, dsl.Node(dsl.OpEqual, e.Args[1], e.Args[2]))
				return e.Args[2]
			}
		}
		return withoutZeros(e)
	}))
	if dependsOnTime(steady) {
		return c
	}
	if c.Model = steady; off != nil {
		c.Notes = append(slices.Clip(c.Notes), prose.New("core.steady", prose.Math(off...)))
	}
	c.Model.Written, c.Model.Period = nil, nil
	return c
}

// withoutZeros tidies a node of which an argument has become 0.
func withoutZeros(e *dsl.Expr) *dsl.Expr {
	switch {
	case !slices.ContainsFunc(e.Args, func(arg *dsl.Expr) bool { return arg.IsInt(0) || arg.IsInt(1) }):
	case e.Op == dsl.OpAdd, e.Op == dsl.OpSub, e.Op == dsl.OpMul:
		return e.Folded()
	case e.Op == dsl.OpCall && e.Name == "exp" && e.Args[0].IsInt(0):
		return dsl.Int(1)
	}
	return e
}

func dependsOnTime(m *dsl.Model) bool {
	return m.Period != nil || dsl.Node(dsl.OpTuple, m.Rates()...).Contains(dsl.OpTime)
}

// Standard is the model that theorems are about: its core, with implicit
// susceptibles made explicit. The notes say how it differs from m.
func Standard(ctx context.Context, m *dsl.Model) (*dsl.Model, []prose.Note) {
	core := CoreOf(m)
	explicit, classes := Derive(ctx, core.Model).Explicit()
	for _, class := range classes {
		own := explicit.Lookup(class.Name)
		core.Notes = append(core.Notes, prose.New("core.explicit", prose.Math(dsl.Node(dsl.OpEqual, own, class.Args[0]))).
			Showing(dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpRate, own), explicit.Compartments[own.Index].Rate)))
	}
	return explicit, core.Notes
}
