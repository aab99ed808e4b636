package numeric

import (
	"context"
	"regexp"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic"
)

var notInAName = regexp.MustCompile(`[^\p{L}\p{N}_]+`)

// selfContained writes all that the theorems depend on as the lines of a model without indices, tables or values. It
// also returns m with the names that those lines use.
func selfContained(ctx context.Context, m *dsl.Model) (named *dsl.Model, lines []string) {
	taken, names := map[string]bool{}, []string{}
	plain := func(name string) string {
		name = strings.TrimRight(notInAName.ReplaceAllString(name, "_"), "_")
		for taken[name] {
			name += "x"
		}
		taken[name] = true
		return name
	}
	named = m.With()
	for i, c := range m.Compartments {
		named.Compartments[i].Name = plain(c.Name)
		names = append(names, named.Compartments[i].Name)
	}
	if m.Title != "" {
		lines = append(lines, "model "+dsl.Quote(m.Title))
	}
	lines = append(lines, "compartments "+strings.Join(names, ", "))
	system := symbolic.Derive(ctx, m)
	if infected := system.Infected(); len(infected) > 0 {
		list := lists.Pick(names, infected)
		lines = append(lines, "infected "+strings.Join(list, ", "))
	}
	for i, p := range m.Parameters {
		named.Parameters[i].Name = plain(p.Name)
		lines = append(lines, "param "+named.Parameters[i].Name+rangeText(p.Range))
	}
	write := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		switch e.Op {
		case dsl.OpCompartment:
			return named.Compartment(e.Index)
		case dsl.OpParameter:
			return named.Parameter(e.Index)
		case dsl.OpNamed:
			e = dsl.Named(plain(e.Name), e.Args[0])
			lines = append(lines, "let "+e.Name+" = "+e.Args[0].String())
		}
		return e
	})
	say := func(start string, e *dsl.Expr) {
		text := write(e).String() // which may first add the names that it uses
		lines = append(lines, start+text)
	}
	for _, assumption := range m.Assumptions {
		say("assume ", assumption)
	}
	for i, rate := range markedRates(m, system) {
		say(names[i]+"' = ", rate)
	}
	for i, c := range m.Compartments {
		if !c.Initial.IsInt(0) {
			say("init "+names[i]+" = ", c.Initial)
		}
	}
	var levels []string
	for _, assignment := range m.DiseaseFree {
		levels = append(levels, names[assignment.Target.Index]+" = "+write(assignment.Value).String())
	}
	if levels != nil {
		lines = append(lines, "dfe "+strings.Join(levels, ", "))
	}
	return named, lines
}

// markedRates are the equations, with their new infections marked if flows had the marks.
func markedRates(m *dsl.Model, system *symbolic.System) []*dsl.Expr {
	rates := m.Rates()
	if split, err := system.Split(); err == nil && len(m.Flows) > 0 {
		for k, i := range split.Infected {
			if rates[i] = dsl.Neg(split.Transitions[k]); !split.NewInfections[k].IsInt(0) {
				rates[i] = dsl.Sub(dsl.Node(dsl.OpNew, split.NewInfections[k]), split.Transitions[k])
			}
		}
	}
	return rates
}

func rangeText(r dsl.Range) string {
	if r.Low != nil && r.Low.Sign() == 0 && !r.LowClosed && r.High == nil {
		return ""
	}
	return " in " + r.String()
}
