package check_test

import "github.com/epi-lang/epi/symbolic/proof/internal/check"

// larvae has a population in two stages, which infection divides, and hosts that are left out.
func (b *bench) larvae() {
	b.state(`compartments A, X, Y
infected Y
param r, K, eta, m, beta
assume r > m
A' = r*(1 - A/K)*(X + Y) - eta*A
X' = eta*A - beta*X*Y - m*X
Y' = beta*X*Y - m*Y`, "K*(1 - m/r), eta*K*(1 - m/r)/m, 0", "beta*eta*K*(1 - m/r)/m")
}

func (b *bench) larvalBounds() check.Bounds {
	return check.Bounds{Groups: []check.Group{
		{Weights: b.list("1, 0, 0"), Inflow: b.f("0"), Decay: b.list("eta, 0, 0"), Beyond: b.list("(K)")},
		{Weights: b.list("0, 1, 1"), Inflow: b.f("eta*A*1"), Decay: b.list("0, m, m")},
	}}
}

func (b *bench) larvaeSettle() (steps []check.Limit) {
	sums, levels := b.list("A, X + Y"), b.list("(K*(1 - m/r)), (eta*K*(1 - m/r)/m)")
	if b.omit("order") {
		sums, levels = b.list("X + Y, A"), b.list("eta*K*(1 - m/r)/m, K*(1 - m/r)")
	}
	for _, step := range []struct {
		name string
		check.Limit
	}{
		{"capacity", check.Limit{Kind: check.Barrier, Y: b.list("A - 1*K")}},
		{"invasion", check.Limit{Kind: check.Invade, Y: b.list("A + 0, X + Y"), A: b.matrix("-eta, r; eta, -m"), Members: b.members("stages A X Y")}},
		{"feeding", check.Limit{Kind: check.Barrier, Y: b.list("-A")}},
		{"feeding", check.Limit{Kind: check.Barrier, Y: b.list("-X - Y")}},
		{"ceiling", check.Limit{Kind: check.Ceiling, Y: sums, Levels: levels}},
		{"floor", check.Limit{Kind: check.Floor, Y: sums, Levels: levels}},
	} {
		if !b.omit(step.name) {
			steps = append(steps, step.Limit)
		}
	}
	return steps
}

func (b *bench) capped(treatment string) {
	b.state("compartments S, I\ninfected I\nparam A, mu, beta, r, K\nS' = A - beta*S*I - mu*S\nI' = beta*S*I - mu*I - "+treatment, "A/mu, 0", "beta*A/mu")
}

func (b *bench) cappedBounds() check.Bounds {
	return check.Bounds{Groups: []check.Group{{Weights: b.list("1, 1"), Inflow: b.f("A"), Decay: b.list("mu, mu")}}}
}

func init() {
	tries("bounds", func(b *bench) check.Argument { b.larvae(); b.given(check.Inward{}); return b.larvalBounds() }, gives(check.Bounded, check.Dissipative),
		"(K) => K/2", "(K) => K + X", "eta*A*1 => eta*A + X", "eta, 0, 0 => 2*eta, 0, 0")

	tries("comparison", func(b *bench) check.Argument {
		b.larvae()
		b.given(check.Inward{}, b.larvalBounds(), check.Regularity{}, check.NextGeneration{})
		return check.Comparison{Steps: append(b.larvaeSettle(), check.Limit{Kind: check.Fade, Members: []int{2}})}
	}, gives(check.DFEAttracts), "without invasion", "without feeding", "without ceiling", "without floor", "without order",
		"A - 1*K => A - K/2", "-eta, r; => -eta, 2*r;", "-eta, r; => -eta, m;", "-eta, r; => eta, 0;", "A + 0, X + Y => A, X", "stages A X Y => stages A X",
		"(K*(1 - m/r)), => K,", "assume r > m => assume r >= m")

	tries("persistence", func(b *bench) check.Argument {
		b.larvae()
		b.given(check.Inward{}, b.larvalBounds(), check.Regularity{}, check.NextGeneration{})
		a := check.Persistence{Healthy: b.larvaeSettle(), Deserted: [][]check.Limit{nil}}
		if b.omit("Deserted") {
			a.Deserted = nil
		}
		return a
	}, gives(check.Persistent, check.Exists), "without Regularity", "without NextGeneration", "without invasion", "without floor", "without Deserted")

	tries("persistence", func(b *bench) check.Argument {
		b.state("compartments S, I\ninfected I\nparam r, mu, beta\nS' = r*S*(1 - S) - beta*S*I\nI' = beta*S*I - mu*I", "1, 0", "beta")
		b.given(check.Inward{}, check.Bounds{Groups: []check.Group{{Weights: b.list("1, 1"), Inflow: b.f("r"), Decay: b.list("r, mu")}}}, check.Regularity{}, check.NextGeneration{})
		return check.Persistence{
			Healthy:  []check.Limit{{Kind: check.Repel, Members: []int{0}}, b.step(check.Decay, "1/S - 1", "-r")},
			Deserted: [][]check.Limit{{b.step(check.Compare, "(I)", "-mu")}},
		}
	}, gives(check.Persistent, check.Exists), "(I) => S", "1/S - 1 => 0*S", "without Bounds")

	tries("strain-persistence", func(b *bench) check.Argument {
		b.strains()
		b.given(check.CriticalComparison{Steps: []check.Limit{
			b.step(check.Compare, "S - A/mu", "-mu"), {Kind: check.Wane, Members: []int{1}, Y: b.list("S - A/mu")},
			{Kind: check.Wane, Members: []int{2}, Y: b.list("S - A/mu")}, b.step(check.Decay, "S - A/mu", "-mu"),
		}})
		return check.StrainPersistence{}
	}, gives(check.Persistent, check.Exists), "without CriticalComparison", "without Bounds", "- mu*I\nJ' = => - 2*mu*I\nJ' = mu*I +")

	tries("inward", func(b *bench) check.Argument { b.capped("min(r*I, K)"); return check.Inward{} }, gives(check.Invariant),
		"min( => max(", "min(r*I, K) => if(I >= 0, K, 0)", "min(r*I, K) => K*(S > K)", "min(r*I, K) => abs(I - K)")
	tries("next-generation", func(b *bench) check.Argument { b.capped("min(r*I, K)"); return check.NextGeneration{} }, gives(check.Threshold),
		"r, K => r, K in [0, 1]", "min(r*I, K) => I*min(S, K)", "min(r*I, K) => max(r*I, K)")
	tries("next-generation", func(b *bench) check.Argument { b.capped("r*log(1 + I)"); return check.NextGeneration{} }, gives(check.Threshold),
		"log(1 + I) => log(2 + I)", "r*log(1 + I) => r*log(1 + I + S) - r*log(1 + A/mu)", "r*log(1 + I) => -r*log(1 + I)")
	// Treatment that speeds up leaves one equilibrium, and treatment that is capped may not.
	for method, lemma := range map[string]func(b *bench) check.Argument{
		"supercritical": func(*bench) check.Argument { return check.Supercritical{} },
		"index": func(b *bench) check.Argument {
			return check.Index{Healthy: []check.Limit{b.step(check.Decay, "S - A/mu", "-mu")}, Unique: true}
		},
	} {
		tries(method, func(b *bench) check.Argument {
			b.capped("max(r*I, 2*r*I - K)")
			b.given(check.Inward{}, b.cappedBounds(), check.Regularity{}, check.NextGeneration{}, check.Supports{Feeds: []check.Feed{{To: 0}}})
			return lemma(b)
		}, map[string][]check.Finding{"supercritical": {check.NoneBelow}, "index": {check.Exists, check.AtMostOne}}[method], "max(r*I, 2*r*I - K) => min(r*I, K)")
	}
	tries("regularity", func(b *bench) check.Argument {
		b.capped("if(I < K, r*I, r*K)")
		b.given(check.Inward{}, b.cappedBounds())
		return check.Regularity{}
	}, gives(check.Regular), "r*I, r*K) => r*I, 0)")
	tries("comparison", func(b *bench) check.Argument {
		b.capped("max(r*I, 2*r*I - K)")
		b.given(check.Inward{}, b.cappedBounds(), check.Regularity{}, check.NextGeneration{})
		return check.Comparison{Steps: []check.Limit{b.step(check.Compare, "S - A/mu", "-mu"), {Kind: check.Fade, Members: []int{1}}, b.step(check.Decay, "S - A/mu", "-mu")}}
	}, gives(check.DFEAttracts), "max(r*I, 2*r*I - K) => min(r*I, K)")
}
