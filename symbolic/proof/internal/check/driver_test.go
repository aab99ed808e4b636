package check_test

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// seir has all that comes before the global stability of its endemic equilibrium.
func (b *bench) seir() {
	b.state("compartments S, E, I\ninfected E, I\nparam A, mu, beta, k\nS' = A - beta*S*I - mu*S\nE' = beta*S*I - (k + mu)*E\nI' = k*E - mu*I", "A/mu, 0, 0", "0, beta*A/mu; 0, 0")
	b.given(check.Inward{}, check.Bounds{Groups: []check.Group{{Weights: b.list("1, 1, 1"), Inflow: b.f("A"), Decay: b.list("mu, mu, mu")}}},
		check.Regularity{}, check.NextGeneration{}, check.Supports{Feeds: []check.Feed{{To: 0}, {From: 2, To: 2}, {From: 5, To: 1}}},
		check.Persistence{Healthy: []check.Limit{b.step(check.Decay, "S - A/mu", "-mu")}}, check.RouthHurwitz{Linearized: check.Linearized{Face: 7}}, check.Lone{})
}

// vaccinated has standard incidence and deaths, so that the share of the susceptible may overshoot.
func (b *bench) vaccinated(infected, rates, dfe, f string) check.Comparison {
	b.state("compartments S, V, "+infected+"\ninfected "+infected+"\nparam A, mu, beta, d\nlet N = S + V + "+strings.ReplaceAll(infected, ",", " +")+"\nS' = A - beta*S*I/N - 2*mu*S\nV' = mu*S - mu*V\n"+rates, "A/(2*mu), A/(2*mu), "+dfe, f)
	all := check.Group{Weights: slices.Repeat(b.List("1"), len(b.State)), Inflow: b.f("A"), Decay: slices.Repeat(b.List("mu"), len(b.State))}
	b.given(check.Inward{}, check.Bounds{Groups: []check.Group{all}}, check.Regularity{}, check.NextGeneration{})
	average := check.Limit{Kind: check.Average, Members: b.Infected, Ratios: []check.Ratio{
		{Weight: b.f("(1/2)"), Of: b.f("1"), Factor: b.f("1"), Sum: b.f("0")},
		{Weight: b.f("2/4"), Of: b.f("S/V"), Factor: b.f("(1/mu)"), Sum: b.f("(V)"), Logged: !b.omit("the logarithm")},
	}}
	if b.omit("order") {
		average.Members = []int{3, 2}
	}
	return check.Comparison{Steps: []check.Limit{
		{Kind: check.Barrier, Y: b.list("-S")}, {Kind: check.Barrier, Y: b.list("-V")}, average,
		b.step(check.Decay, "S - A/(2*mu), V - A/(2*mu)", "-2*mu, 0; mu, -mu"),
	}}
}

func init() {
	tries("planar", func(b *bench) check.Argument {
		b.sirKnown()
		b.given(b.sirDescartes(), check.Persistence{Healthy: b.sirRecovers()})
		return check.Planar{Multiplier: b.f("1/I"), Driver: check.Driver{
			Members: b.members("pair S I"), Terms: b.matrix("A, -beta*S*I, -mu*S; beta*S*I, -(gamma + mu)*I"), Rest: b.sirVolterra().Rest,
		}}
	}, gives(check.Attracts), "without Descartes", "without Persistence", "without Rest", "pair S I => pair S R", "pair S I => pair I I", "1/I => -1/I", "1/I => 1",
		"1/I => 1/(I*R)", "A, -beta*S*I => 2*A, -beta*S*I")

	tries("planar", func(b *bench) check.Argument {
		const treatment = "max(r*I, 2*r*I - K)"
		b.capped(treatment)
		healthy := []check.Limit{b.step(check.Decay, "S - A/mu", "-mu")}
		b.given(check.Inward{}, b.cappedBounds(), check.Regularity{}, check.NextGeneration{}, check.Supports{Feeds: []check.Feed{{To: 0}}},
			check.Persistence{Healthy: healthy}, check.Index{Healthy: healthy, Unique: true}, check.Supercritical{})
		terms := [][]poly.Frac{b.list("A, -beta*S*I, -mu*S"), {b.f("beta*S*I - mu*I"), b.f("-" + treatment)}}
		return check.Planar{Multiplier: b.f("1/I"), Driver: check.Driver{Members: []int{0, 1}, Terms: terms}, Stable: true}
	}, gives(check.Attracts, check.Stable(3)), "without Index", "without Supercritical", "1/I => 1", "1/I => 1/max(r*I, 2*r*I - K)", "-max(r*I, 2*r*I - K) => -r*I")

	tries("compound", func(b *bench) check.Argument {
		b.seir()
		const up, down = check.NonNegative, check.NonPositive
		a := check.Compound{
			Driver:      check.Driver{Members: b.members("triple S E I"), Terms: b.matrix("A, -beta*S*I, -mu*S; beta*S*I, -(k + mu)*E; k*E, -mu*I")},
			Coordinates: [3]poly.Frac(b.list("S + 0, E, I")), Clock: b.f("2/2"), Weights: [3]poly.Frac(b.list("1*E, I, I")),
			Groups: [3]int{0, 1, 1}, Signs: [3][3]check.Sign{{0, up, up}, {up, 0, up}, {up, check.Any, 0}},
		}
		if b.omit("pooling") {
			a.Groups = [3]int{0, 1, 2}
		}
		if b.omit("the right sign") {
			a.Signs[0][1] = down
		}
		return a
	}, gives(check.Attracts), "without Lone", "without Persistence", "without pooling", "without the right sign", "triple S E I => triple S E", "S + 0, E, I => I, E, I",
		"2/2 => -1", "2/2 => 0", "1*E, I, I => 2*E, I, I", "1*E, I, I => -E, I, I", "1*E, I, I => E, I, 2*I", "1*E, I, I => E*I_, I*I_, I*I_", "; k*E, -mu*I => ; k*E, -2*mu*I")

	const incidence = "beta*S*I/N"
	tries("comparison", func(b *bench) check.Argument {
		return b.vaccinated("I", "I' = "+incidence+" - (mu + d)*I", "0", "beta/2")
	}, gives(check.DFEAttracts),
		"without the logarithm", "(1/2) => 1/4", "2/4 => 1/4", "S/V => 2*S/V", "S/V => S/(2*V)", "(1/mu) => 2/mu", "(1/mu) => V/mu", "(V) => S")
	tries("comparison", func(b *bench) check.Argument {
		return b.vaccinated("E, I", "E' = "+incidence+" - 2*mu*E\nI' = mu*E - (mu + d)*I", "0, 0", "0, beta/2; 0, 0")
	}, gives(check.DFEAttracts), "without order", "0, beta/2; 0, 0 => 0, beta/2; mu, 0", "0, beta/2; 0, 0 => 0, beta/4; 0, 0")

	tries("feedback", func(b *bench) check.Argument {
		b.seir()
		return check.Feedback{Loops: []check.Loop{{Moves: b.list("-1, 1, 0"), Direct: b.list("0, 0, beta*S_"), Back: b.list("beta*I_, 0, 0")}}, Lags: b.list("1*k + mu")}
	}, gives(check.Stable(7)), "1*k + mu => k", "1*k + mu => k + mu + S", "1*k + mu => -k - mu")

	// Waning makes the weights of the gaps depend on the state.
	tries("lyapunov", func(b *bench) check.Argument {
		b.state("compartments S, I, R\ninfected I\nparam N, w, beta, gamma\nS' = w*R - beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I - w*R\ninit S = N - 1, I = 1", "N, 0, 0", "beta*N")
		b.given(check.Supports{Feeds: []check.Feed{{From: 4, To: 0}, {From: 2, To: 2}}})
		l := check.Lyapunov{Face: 7, Volterra: b.list("S_ + I_ + R_, S_ + I_ + R_, 1*I_"), Bases: []poly.Poly{b.f("S").Num(), b.f("R").Num()}}
		for _, gap := range []struct {
			factor string
			powers []int
		}{{"(I + R)*1", []int{-1, 1}}, {"(I + R)*2/2", []int{0, -1}}, {"S + I + R + 0", []int{1, 0}}, {"(S)", []int{-1, 0}}} {
			l.Gaps = append(l.Gaps, check.Gap{Weight: b.f("w*R_").Mul(b.f(gap.factor)), Powers: gap.powers})
		}
		return l
	}, gives(check.Stable(7), check.Descends(7), check.AtMostOne), "1*I_ => R_", "(I + R)*1 => I_ + R_", "(S) => S_", "S + I + R + 0 => I + R")
}
