package check

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

func (c *checker) claims() {
	for _, s := range bodies[*syntax.ClaimStatement](c, syntax.Claim) {
		claim := dsl.Claim{Scenario: s.Scenario.Text, At: s.Place.Text, Text: s.Text(), Span: s.Span}
		c.checkSubject(s)
		if kind, ok := stability(s.Claimed); ok {
			claim.Kind = kind
			c.needPlace(s, s.Claimed.Span, "stability")
		} else if !c.optimalityClaim(s, &claim) {
			claim.Comparison = c.claimed(s.Claimed)
		}
		if s.When != nil {
			if v := c.formula(s.When); c.isCondition(s.When, v) && !c.forbid(s.When, v, usesTime|usesMark, "a claim") {
				claim.When = v.expr
			}
		}
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpResult && e.Name == "hurwitz" {
				c.needPlace(s, e.Span, "a Hurwitz determinant")
			}
		}, claim.Comparison, claim.When)
		c.model.Claims = append(c.model.Claims, claim)
	}
}

func (c *checker) checkSubject(s *syntax.ClaimStatement) {
	var names []string
	for _, scenario := range c.model.Scenarios {
		names = append(names, scenario.Name)
	}
	if name := s.Scenario.Text; name != "" && !slices.Contains(names, name) && !c.doubtful[name] {
		entry := c.log.Add(diag.UnknownName, s.Scenario.Span, "there is no scenario %s", name)
		if !offer(entry, s.Scenario.Span, name, names) && names != nil {
			entry.Note("the scenarios are %s", strings.Join(names, ", "))
		}
	}
	if place := s.Place.Text; place != "" && place != "dfe" && place != "endemic" {
		entry := c.log.Add(diag.BadClaim, s.Place.Span, "a claim is at dfe or at endemic")
		if near := diag.Nearest(place, []string{"dfe", "endemic"}); near != "" {
			entry.Replace(s.Place.Span, near)
		}
	}
}

func (c *checker) needPlace(s *syntax.ClaimStatement, span dsl.Span, what string) {
	if s.Place.Text == "" {
		c.log.Add(diag.BadClaim, span, "%s belongs to an equilibrium, and this claim names none", what).
			Note(`start with "claim at dfe:" or "claim at endemic:"`)
	}
}

// words is the text of a formula that is nothing but words side by side.
func words(n *syntax.Node) string {
	if n.IsBinary("") && len(n.Args) == 2 && n.Args[1].IsWord() {
		if before := words(n.Args[0]); before != "" && len(before) < 100 {
			return before + " " + n.Args[1].Text
		}
	}
	if n.IsWord() {
		return n.Text
	}
	return ""
}

func stability(n *syntax.Node) (dsl.ClaimKind, bool) {
	switch strings.ReplaceAll(words(n), "asymptotically ", "") {
	case "stable", "locally stable":
		return dsl.ClaimStable, true
	case "unstable":
		return dsl.ClaimUnstable, true
	case "globally stable":
		return dsl.ClaimGloballyStable, true
	}
	return 0, false
}

func (c *checker) claimed(n *syntax.Node) *dsl.Expr {
	if !n.IsComparison() || n.Args[0].IsComparison() && !n.Args[0].Bracketed {
		entry := c.log.Add(diag.BadClaim, n.Span, "a claim is one comparison, or stable, unstable or globally stable")
		if near := diag.Nearest(words(n), []string{"stable", "unstable", "globally stable"}); near != "" {
			entry.Replace(n.Span, near)
		} else {
			entry.Note(`write several claims for several statements; a condition follows "when"`)
		}
		return nil
	}
	v := c.compare(n)
	if c.forbid(n, v, usesTime|usesMark, "a claim") {
		return nil
	}
	return v.expr
}
