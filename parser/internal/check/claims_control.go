package check

import (
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// adjointNames are the ways to write each adjoint variable: lambda1, lambda_1 and lambda_S.
func (c *checker) adjointNames() map[string]*dsl.Expr {
	names := map[string]*dsl.Expr{}
	for i, adjoint := range c.model.Adjoints() {
		number := strconv.Itoa(i + 1)
		letter := strings.TrimSuffix(adjoint.Name, number)
		for _, name := range []string{adjoint.Name, letter + "_" + number, letter + "_" + c.model.Compartments[i].Name} {
			if c.symbols[name] == nil {
				names[name] = adjoint
			}
		}
	}
	return names
}

// optimalityClaim reads a claim about the optimality system, as dsl.ClaimOptimality describes it.
// It reports false for any other claim.
func (c *checker) optimalityClaim(s *syntax.ClaimStatement, claim *dsl.Claim) bool {
	n := s.Claimed
	if !c.model.Control.Posed() || !n.IsBinary("=") {
		return false
	}
	adjoints := c.adjointNames()
	subject := c.optimalitySubject(n, adjoints)
	if subject == nil {
		return false
	}
	if s.Place.Text != "" || s.Scenario.Text != "" || s.When != nil {
		c.log.Add(diag.BadClaim, s.Span, `a claim about the optimality system is an identity, and has no "at", "with" or "when"`)
	}
	for name, adjoint := range adjoints {
		known := &symbol{Declaration: dsl.Declaration{Name: name}, kind: syntax.Let, shaped: finished, filled: finished}
		known.elements = map[int]*element{0: {symbol: known, name: name, state: finished, value: leaf(adjoint, usesState)}}
		c.symbols[name] = known
		defer delete(c.symbols, name)
	}
	if v := c.formula(n.Args[1]); !v.failed() && !c.forbid(n.Args[1], v, usesResult|usesMark, "this claim") {
		claim.Kind, claim.Comparison = dsl.ClaimOptimality, dsl.Node(dsl.OpEqual, subject, v.expr)
	}
	return true
}

func (c *checker) optimalitySubject(claimed *syntax.Node, adjoints map[string]*dsl.Expr) *dsl.Expr {
	control := func(n *syntax.Node) *dsl.Expr {
		if s := c.symbols[n.Text]; n.Form == syntax.Name && s != nil && s.kind == syntax.Param {
			if v := c.formula(n); !v.failed() && c.model.Control.Position(v.expr) >= 0 {
				return v.expr
			}
		}
		return nil
	}
	switch left := claimed.Args[0]; {
	case left.IsBinary("/") && left.Args[1].Text == "dt":
		if name, found := strings.CutPrefix(left.Args[0].Text, "d"); found && adjoints[name] != nil {
			return dsl.Node(dsl.OpRate, adjoints[name])
		}
	case left.Form == syntax.Call && len(left.Args) == 2 && adjoints[left.Text] != nil:
		return dsl.Call(adjoints[left.Text].Name, dsl.Symbol("T"))
	case left.IsCall("switching") && len(left.Args) == 2:
		if u := control(left.Args[1]); u != nil {
			return dsl.Call("switching", u)
		}
	default:
		mentioned := false
		claimed.Args[1].Walk(func(part *syntax.Node) bool {
			mentioned = mentioned || adjoints[part.Text] != nil
			return !mentioned
		})
		if mentioned {
			return control(left)
		}
	}
	return nil
}
