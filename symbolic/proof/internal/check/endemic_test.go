package check_test

import "github.com/epi-lang/epi/symbolic/proof/internal/check"

func (b *bench) sirSupports() check.Supports {
	return check.Supports{Feeds: []check.Feed{{To: b.members("born S")[0]}, {From: b.face("from I"), To: 2}}}
}

// sirKnown has all that comes before the endemic equilibrium.
func (b *bench) sirKnown() {
	b.sir()
	b.given(check.Inward{}, b.sirBounds(), check.Regularity{}, check.NextGeneration{}, b.sirSupports())
}

func (b *bench) sirDescartes() check.Descartes {
	return check.Descartes{
		Unknown: b.f("z").Vars()[0], Meaning: b.f("(I)"), State: b.list("(gamma + mu)/beta, z, gamma*z/mu"), Turn: 1, Rootless: true,
		Polynomial: b.f("beta*(gamma + mu)*z + mu*(gamma + mu) - beta*A").Num(),
	}
}

// sirVolterra has dL/dt = -A (g(S*/S) + g(S/S*)).
func (b *bench) volterra(face string) check.Lyapunov {
	l := check.Lyapunov{Face: b.face(face), Volterra: b.list("1, 1, 0"), Gaps: []check.Gap{{Weight: b.f("1*A"), Powers: []int{1}}, {Weight: b.f("A*1"), Powers: []int{-1}}}}
	l.Bases = append(l.Bases, b.f("(S)").Num())
	if !b.omit("LaSalle") {
		l.LaSalle = []check.Limit{{Kind: check.Stationary, Y: b.list("S - S_")}}
	}
	return l
}

func (b *bench) sirVolterra() check.Lyapunov {
	l := b.volterra("on S I R")
	if !b.omit("Rest") {
		l.Rest = []check.Limit{b.step(check.Decay, "R - R_", "-mu")}
	}
	return l
}

func init() {
	const whole = check.Face(7)
	tries("supports", func(b *bench) check.Argument {
		b.sir()
		s := b.sirSupports()
		if b.omit("the endemic face") {
			s.Barren = []check.Face{whole}
		}
		return s
	}, gives(check.Faces), "born S => born I", "from I => from S", "without the endemic face", "beta, gamma => beta, gamma in [0, 1]")

	tries("burnout", func(b *bench) check.Argument {
		b.state("compartments S, I, R\ninfected I\nparam beta, gamma\nS' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I + 0*R", "1, 0, 0", "beta")
		return check.Burnout{Feeds: []check.Feed{{From: b.face("from I"), To: b.members("to R")[0]}}}
	}, gives(check.Faces), "from I => from S", "from I => from S I", "to R => to I", "+ 0*R => - R")

	tries("supercritical", func(b *bench) check.Argument { b.sirKnown(); return check.Supercritical{} }, gives(check.NoneBelow),
		"without Supports", "without NextGeneration", "I' = beta*S*I => I' = I^2 + beta*S*I")
	tries("supercritical", func(b *bench) check.Argument { b.sirKnown(); return check.Supercritical{Vectors: b.matrix("(I_)")} }, gives(check.NoneBelow),
		"(I_) => 0", "(I_) => -I_", "I' = beta*S*I => I' = I^2 + beta*S*I")

	tries("descartes", func(b *bench) check.Argument { b.sirKnown(); return b.sirDescartes() }, gives(check.Exists, check.AtMostOne, check.NoneBelow),
		"without Supports", "(I) => R", "gamma*z/mu => z", "- beta*A => - 2*beta*A", "beta*(gamma + mu)*z => -beta*(gamma + mu)*z")

	tries("index", func(b *bench) check.Argument {
		b.sirKnown()
		return check.Index{Healthy: b.sirRecovers(), Unique: true}
	}, gives(check.Exists, check.AtMostOne),
		"without Regularity", "without NextGeneration", "without Supports", "S - A/mu, R => S - A/mu, 0", "- mu*R => - mu*R + R/(1 + R^2)*R")

	tries("subcritical", func(b *bench) check.Argument {
		b.state("compartments S, I\ninfected I\nparam mu, p in (0, 1)\nS' = mu - p*mu*S*I - mu*S\nI' = p*mu*S*I - mu*I", "1, 0", "p*mu*1")
		b.given(check.NextGeneration{})
		return check.Subcritical{}
	}, gives(check.Exists, check.AtMostOne, check.Attracts, check.Persistent), "without NextGeneration", "(0, 1) => (0, 2)", "- mu*I => - mu*I/2")

	tries("routh-hurwitz", func(b *bench) check.Argument {
		b.sir()
		return check.RouthHurwitz{Linearized: check.Linearized{Face: b.face("on S I R")}}
	}, gives(check.Stable(whole)), "I' = beta*S*I => I' = I^2 + beta*S*I", "A - beta*S*I => A*S - beta*S*I", "R' = gamma*I - mu*R => R' = mu*R - gamma*I", "on S I R => on")

	tries("unstable", func(b *bench) check.Argument {
		b.state("compartments S, I\ninfected I\nparam a\nS' = a - S\nI' = I^2 - a*I", "a, 0", "0")
		return check.Unstable{Linearized: check.Linearized{Face: b.face("on S I")}, Factor: b.members("factor I")[0], Index: 1}
	}, nil, "factor I => factor S", "I^2 - a*I => a*I - I^2", "on S I => on S")

	holds := func(b *bench) check.Holds {
		b.sir()
		return check.Holds{Face: whole, Given: []check.Fact{check.That(b.f("gamma - mu"), check.Positive)}, Goal: b.f("R_ - I_"), Is: check.Positive}
	}
	tries("holds", func(b *bench) check.Argument { return holds(b) }, nil, "gamma - mu => 2*gamma - mu", "R_ - I_ => R_ - S_", "R_ - I_ => 1/(R_ - 2*I_)^2")
	tries("contraposition", func(b *bench) check.Argument { return check.Contraposition{Holds: holds(b)} }, nil,
		"gamma - mu => 2*gamma - mu", "R_ - I_ => R_ - S_", "R_ - I_ => 1/(R_ - 2*I_)^2")

	tries("lyapunov", func(b *bench) check.Argument { b.sirKnown(); return b.sirVolterra() }, gives(check.Stable(whole), check.Descends(whole), check.AtMostOne),
		"without Supports", "without LaSalle", "without Rest", "1, 1, 0 => 1, 2, 0", "1, 1, 0 => 1, 1, 1", "1*A => 2*A", "1*A => -A", "(S) => I",
		"on S I R => on S I", "S - S_ => I - I_", "I' = beta*S*I => I' = I^2 + beta*S*I")

	tries("attraction", func(b *bench) check.Argument { b.sirKnown(); b.given(b.sirVolterra()); return check.Attraction{} }, gives(check.Attracts),
		"without Lyapunov", "without Regularity", "without Supports")

	tries("dominance", func(b *bench) check.Argument { b.strains(); return b.dominant() }, gives(check.Dominant(3)),
		"without Regularity", "beta > c => beta >= 0", "0, 0, 1 => 0, 0, 2", "0, 0, 1 => 0, 1, 1", "mu - S_*c => mu")

	tries("exclusion", func(b *bench) check.Argument {
		b.strains()
		b.given(b.dominant())
		return check.Exclusion{Healthy: []check.Limit{b.step(check.Decay, "-A/mu + S", "-mu")}, Invaded: []check.Face{b.face("invaded S J")}}
	}, gives(check.Attracts, check.Exists), "without Dominance", "without NextGeneration", "invaded S J => invaded S I", "beta > c => beta < c", "-A/mu + S => 0*S",
		"(mu - c*S_) => 2*mu - c*S_")

	tries("lone", func(b *bench) check.Argument {
		b.sirKnown()
		b.given(check.Persistence{Healthy: b.sirRecovers()}, check.RouthHurwitz{Linearized: check.Linearized{Face: whole}})
		return check.Lone{}
	}, gives(check.AtMostOne), "without Persistence", "without RouthHurwitz", "without Supports")

	tries("feedback", func(b *bench) check.Argument {
		b.sir()
		return check.Feedback{Loops: []check.Loop{{Moves: b.list("-1, 1, 0"), Direct: b.list("0, beta*S_, 0"), Back: b.list("beta*I_, 0, 0")}}}
	}, gives(check.Stable(whole)), "-1, 1, 0 => -1, 2, 0", "beta*I_, 0, 0 => 0, 0, 0", "0, beta*S_, 0 => 0, -beta*S_, 0", "0, beta*S_, 0 => 1, beta*S_, 0",
		"0, beta*S_, 0 => 0, beta*S, 0", "I' = beta*S*I => I' = I^2 + beta*S*I", "A - beta*S*I => A*S - beta*S*I", "A - beta*S*I => A + beta*S*I",
		"A - beta*S*I => A - R^2 - beta*S*I", "R' = gamma*I - mu*R => R' = mu*R - gamma*I")

	tries("squeeze", func(b *bench) check.Argument {
		b.state("compartments S, I\ninfected I\nparam A, mu, beta, gamma\nS' = A - beta*S*I + gamma*I - mu*S\nI' = beta*S*I - gamma*I - mu*I", "A/mu, 0", "beta*A/mu")
		total := b.step(check.Decay, "S + I - A/mu", "-mu")
		b.given(check.Inward{}, b.cappedBounds(), check.Regularity{}, check.NextGeneration{}, check.Supports{Feeds: []check.Feed{{To: 0}}},
			check.Supercritical{}, check.Persistence{Healthy: []check.Limit{total}})
		steps := []check.Limit{total, {Kind: check.Ceiling, Y: b.list("I"), Levels: b.list("(I_)")}, {Kind: check.Floor, Y: b.list("I"), Levels: b.list("1*I_")}}
		if b.omit("the total") {
			steps = steps[1:]
		}
		return check.Squeeze{Steps: steps}
	}, gives(check.Attracts, check.AtMostOne, check.Stable(3)), "without Persistence", "without Supercritical", "without the total",
		"(I_) => I_/2", "(I_) => 2*I_", "1*I_ => 2*I_", "1*I_ => I")
}

// strains has two that compete, of which the first always wins.
func (b *bench) strains() {
	b.state("compartments S, I, J\ninfected I, J\nparam A, mu, beta, c\nassume beta > c\nS' = A - beta*S*I - c*S*J - mu*S\nI' = beta*S*I - mu*I\nJ' = c*S*J - mu*J",
		"A/mu, 0, 0", "beta*A/mu, 0; 0, c*A/mu")
	b.given(check.Inward{}, b.sirBounds(), check.Regularity{}, check.NextGeneration{}, check.Supports{Feeds: []check.Feed{{To: 0}}, Barren: []check.Face{7}})
}

func (b *bench) dominant() check.Dominance {
	l := b.volterra("on S I")
	l.Given, l.Linear = []check.Fact{check.That(b.f("(mu - c*S_)"), check.NonNegative)}, b.list("0, 0, 1")
	l.LaSalle = append(l.LaSalle, check.Limit{Kind: check.Stationary, Y: b.list("beta*(I - I_) + c*J")})
	l.Drains = []check.Weighted{{Weight: b.f("mu - S_*c"), Of: b.f("J")}}
	return check.Dominance{Lyapunov: l}
}
