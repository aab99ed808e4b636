package check

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// warn looks at a model that is valid for the mistakes that modellers make.
func (c *checker) warn() {
	c.warnUnused()
	c.warnRepeatedFlows()
	c.warnEmptySources()
	c.warnUnbalanced()
	c.warnAssumptions()
	c.warnNumbers()
}

func (c *checker) warnUnused() {
	m := c.model
	moved := make([]bool, len(m.Compartments))
	for _, flow := range m.Flows {
		for _, end := range []int{flow.From, flow.To} {
			if end != dsl.Outside {
				moved[end] = true
			}
		}
	}
	for _, event := range m.Events {
		for _, a := range event.Assignments {
			if a.Target.Op == dsl.OpCompartment {
				moved[a.Target.Index] = true
			}
		}
	}
	for i, compartment := range m.Compartments {
		if !moved[i] && !compartment.HasEquation {
			c.log.Add(diag.Isolated, compartment.Span, "%s has no flow and no equation, so it never changes", compartment.Name)
		}
	}
	for _, s := range c.declared {
		if s.kind == syntax.Param && !s.used {
			entry := c.log.Add(diag.Unused, s.Span, "the parameter %s is never used", s.Name)
			if s.Name == "R0" {
				entry.Note("R0 is computed from the rates; to set it, write one of them in terms of R0")
			} else if of := c.symbols[strings.TrimRight(s.Name, "_0")]; of != nil && of.kind == syntax.Compartments {
				entry.Note("to start from it, add: init %s = %s", of.Name, s.Name)
			}
		}
	}
}

func (c *checker) warnRepeatedFlows() {
	lines := map[string]int{}
	for _, s := range c.all(syntax.Flow) {
		var key strings.Builder
		for _, t := range s.Tokens {
			key.WriteString(pick(t.Is("=>"), "->", t.Text) + " ")
		}
		if line, seen := lines[key.String()]; seen {
			c.log.Add(diag.RepeatedFlow, s.Span, "this flow repeats line %d, so it counts twice", line)
		} else {
			lines[key.String()] = s.Span.Line
		}
	}
}

func (c *checker) warnAssumptions() {
	m := c.model
	if len(m.Assumptions) == 0 {
		return
	}
	const consequence = "results that rest on the assumption do not apply at these values"
	unmet := m.Unmet()
	for _, e := range unmet {
		c.log.Add(diag.AgainstAssume, e.Span, "the parameters' values go against the assumption %s", e).Note(consequence)
	}
	for _, scenario := range m.Scenarios {
		for _, e := range m.With(scenario.Assignments...).Unmet() {
			if !slices.Contains(unmet, e) {
				c.log.Add(diag.AgainstAssume, scenario.Span, "the scenario %s goes against the assumption %s", scenario.Name, e).Note(consequence)
			}
		}
	}
}

// warnNumbers finds numbers that are valid, but were likely meant as others.
func (c *checker) warnNumbers() {
	for _, s := range c.statements {
		for _, item := range s.Items {
			if n := item.Value; n != nil && n.Form == syntax.Literal && n.Text[0] != '0' && len(n.Text) > 4 && len(n.Text) <= 7 && strings.HasSuffix(n.Text, ".000") {
				whole := strings.TrimSuffix(n.Text, ".000")
				c.log.Add(diag.Misleading, n.Span, "%s is read as %s: the point is a decimal point", n.Text, whole).
					Note("write %s, or %s000", whole, whole)
			}
		}
		for _, root := range s.Nodes {
			root.Walk(func(n *syntax.Node) bool {
				if n.IsBinary("^") && n.Args[0].Form == syntax.Literal && !n.Args[0].Bracketed {
					if factor, found := strings.CutSuffix(n.Args[0].Text, ".10"); found {
						c.log.Add(diag.Misleading, n.Args[0].Span, "this is a power of the decimal %s, not %s times a power of ten", n.Args[0].Text, factor).
							Replace(n.Args[0].Span, factor+"*10")
					}
				}
				if n.IsCall("min", "max") && len(n.Args) > 3 {
					if commas := decimalCommas(n.Args[1:]); len(commas) > 0 && len(commas) < len(n.Args)-2 {
						c.log.Add(diag.Misleading, commas[0], "this comma separates two arguments of %s", n.Text).Note("a decimal is written with a point")
					}
				}
				return true
			})
		}
	}
}
