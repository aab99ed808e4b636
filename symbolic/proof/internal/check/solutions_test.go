package check_test

import "github.com/epi-lang/epi/symbolic/proof/internal/check"

func (b *bench) sir() {
	b.state(`compartments S, I, R
infected I
param A, mu, beta, gamma
S' = A - beta*S*I - mu*S
I' = beta*S*I - (gamma + mu)*I
R' = gamma*I - mu*R`, "A/mu, 0, 0", "beta*A/mu")
}

func (b *bench) sirBounds() check.Bounds {
	return check.Bounds{Groups: []check.Group{{Weights: b.list("1, 1, 1"), Inflow: b.f("(A)"), Decay: b.list("mu, mu, mu")}}}
}

func (b *bench) sirRecovers() []check.Limit {
	return []check.Limit{b.step(check.Decay, "S - A/mu, R", "-mu, 0; 0, -mu")}
}

func init() {
	tries("inward", func(b *bench) check.Argument { b.sir(); return check.Inward{} }, gives(check.Invariant),
		"A - beta*S*I => A - beta*I", "R' = gamma*I => R' = -gamma*I", "param A, => param A in (-1, 1),")

	tries("cooperation", func(b *bench) check.Argument {
		b.state("compartments x, y\ninfected x\nparam a, c\nx' = a*y - c*x\ny' = x/(1 + x) - y^2", "0, 0", "0")
		return check.Cooperation{}
	}, gives(check.Cooperative), "a*y - => a*y*(1 - x) -", "(1 + x) => (1 + x^2)", "param a, => param a in (-1, 1),")

	tries("bounds", func(b *bench) check.Argument { b.sir(); b.given(check.Inward{}); return b.sirBounds() }, gives(check.Bounded, check.Dissipative),
		"without Inward", "1, 1, 1 => 1, 1, 0", "1, 1, 1 => 1, 2, 1", "1, 1, 1 => 1, 1, -1", "(A) => A/2", "(A) => A + S",
		"mu, mu, mu => mu, mu, 2*mu", "mu, mu, mu => mu, mu, 0", "- mu*R => + mu*R")

	tries("regularity", func(b *bench) check.Argument {
		b.state("compartments S, I\ninfected I\nparam A, mu, beta\nS' = A - beta*S*I/(S + I) - mu*S\nI' = beta*S*I/(S + I) - mu*I", "A/mu, 0", "beta")
		b.given(check.Inward{}, check.Bounds{Groups: []check.Group{{Weights: b.list("1, 1"), Inflow: b.f("A"), Decay: b.list("mu, mu")}}})
		return check.Regularity{}
	}, gives(check.Regular), "without Bounds", "S' = A - => S' = -", "param A, => param A in [0, 1],")

	tries("next-generation", func(b *bench) check.Argument { b.sir(); return check.NextGeneration{} }, gives(check.Threshold),
		"A/mu, 0, 0 => 2*A/mu, 0, 0", "A/mu, 0, 0 => A/mu, 0, 1", "beta*A/mu => -beta*A/mu", "beta*A/mu => beta*A/mu/2",
		"I' = beta*S*I => I' = R + beta*S*I", "(gamma + mu)*I => (gamma - mu)*I")

	tries("local-threshold", func(b *bench) check.Argument { b.sir(); b.given(check.NextGeneration{}); return check.LocalThreshold{} },
		gives(check.DFEStable), "without NextGeneration", "- mu*R => + mu*R", "- mu*R => - mu*R^2")

	tries("anchor", func(b *bench) check.Argument {
		b.state("compartments S, I\ninfected I\nparam r, mu, beta\nS' = r*S*(1 - S) - beta*S*I\nI' = beta*S*I - mu*I", "1, 0", "beta")
		b.given(check.NextGeneration{}, check.LocalThreshold{})
		return check.Anchor{}
	}, gives(check.Anchored), "without LocalThreshold", "1, 0 => 0, 0", "r*S*(1 - S) => r*S*(S - 1)")

	comparison := func(b *bench, infection check.Limit) []check.Limit {
		b.given(check.Inward{}, b.sirBounds(), check.Regularity{}, check.NextGeneration{})
		steps := []check.Limit{b.step(check.Compare, "-A/mu + S", "(-mu)"), infection}
		if b.omit("cap") {
			steps = steps[1:]
		}
		if b.omit("recovery") {
			return steps
		}
		return append(steps, b.sirRecovers()...)
	}
	tries("comparison", func(b *bench) check.Argument {
		b.sir()
		return check.Comparison{Steps: comparison(b, check.Limit{Kind: check.Fade, Members: b.members("fades I")})}
	}, gives(check.DFEAttracts), "without Regularity", "without NextGeneration", "without cap", "without recovery",
		"fades I => fades I R", "-A/mu + S => -A/mu/2 + S", "(-mu) => mu", "R' = gamma*I - mu*R => R' = gamma*I")

	tries("critical-comparison", func(b *bench) check.Argument {
		b.sir()
		infection := check.Limit{Kind: check.Wane, Members: b.members("wanes I"), Y: b.list("(S - A/mu)")}
		if b.omit("strictness") {
			infection.Y = nil
		} else if b.omit("waning") {
			infection.Kind = check.Fade
		}
		return check.CriticalComparison{Steps: comparison(b, infection)}
	}, gives(check.DFECritical), "without strictness", "without waning", "without cap", "(S - A/mu) => S - A/mu/2", "A - beta*S*I => A")

	tries("centre-manifold", func(b *bench) check.Argument {
		b.sir()
		b.given(check.NextGeneration{}, check.LocalThreshold{})
		return check.CentreManifold{Parameter: b.f("(beta)").Vars()[0], Left: b.list("0, 1, 0"), Right: b.list("-(gamma + mu)/mu, 1, gamma/mu")}
	}, gives(check.Forward), "without LocalThreshold", "(beta) => gamma", "0, 1, 0 => 0, -1, 0", "0, 1, 0 => 1, 1, 0", "1, gamma/mu => 1, 0",
		"I' = beta*S*I => I' = I^2 + beta*S*I")
}
