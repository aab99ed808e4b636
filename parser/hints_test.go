package parser_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

// rightModels have the names and shapes that tempt a hint into another model.
var rightModels = []string{sir, `compartments S, E, I, R
param beta = 0.0025, beta1 = 0.3, gamma = 1/14, sigma = 0.2, mu = 1/(70*365), Lambda = 1500, lambda = 0.1
param alpha = 0.5, eta = 0.25, omega = 2.5e-3, r = 0.125, k = 2
let N = S + E + I + R
dS/dt = Lambda - beta*S*I/(1 + alpha*I) - mu*S - lambda*S
dE/dt = beta*S*I/(1 + alpha*I) - (sigma + mu)*E + beta1*S*E/(k*N)
dI/dt = sigma*E - (gamma + mu)*I*exp(-omega*t) - r*I^2/(k*N^2)
dR/dt = gamma*I*(1 + eta*cos(2*pi*omega*t)) - mu*R*sqrt(k*I)
init S = 990, E = 3, I = 10`, `compartments Sh, Ih, Sv, Iv, S, I
param muh = 0.01, muv = 0.1, mu = 0.02, h = 2, v = 3, b = 0.5, betah = 0.4, betav = 0.3, recovery = 0.14, K = 1000, k = 4
let force = b*betah*Iv/(Sh + Ih)
Sh => Ih : force*Sh
Sv => Iv : b*betav*Sv*Ih/(h*K)
Ih -> Sh : (recovery + muh)*Ih
Iv -> Sv : muv*Iv*2^(-k*t)
S -> I : v*S*(1 - I/K)*I
I -> S : mu*I/(k*(1 + h))
init Sh = 1250, Ih = 2, Sv = 3000, S = 5`}

var greekLetters = strings.NewReplacer("beta", "β", "gamma", "γ", "sigma", "σ", "mu", "μ", "alpha", "α", "omega", "ω", "lambda", "λ", "Lambda", "Λ", "pi", "π")

// A slip rewrites what its pattern matches, as someone who copies from a paper or a script would.
var slips = []struct{ pattern, typed string }{
	{`([\pL)])\*([\pL(])`, "$1$2"}, {`(\d)\*(\pL)`, "$1$2"}, {`([\pL\d)])\*([\pL(])`, "$1 $2"}, {`(\pL)\*(\pL)`, "$1.$2"}, {`\*`, `\cdot `},
	{`/\((\pL+)\*(\pL+(?:\^2)?)\)`, "/$1$2"}, {`/\((\pL+)\*(\pL+)\)`, "/$1 $2"}, {`/\((\pL+)\*(\([^()]*\))\)`, "/$1$2"}, {`\^\((-\pL+)\*t\)`, "^${1}t"}, {`\^\((-\pL+)\*t\)`, "^$1 t"},
	{`([*( ](?:[SEIRN]|[SI][hv]))([*/) ])`, "$1(t)$2"}, {`([*(][SEIR])\*([SEIR])`, "$1(t)$2(t)"}, {`(\pL)\*([SEIR])\*([SEIR])`, "$1$2(t)$3(t)"}, {`\*I\b`, "*It"},
	{`(\d)\.(\d)`, "$1,$2"}, {`(\d)\.(\d)`, "$1·$2"}, {`= (\d)(\d{3})\b`, "= $1,$2"}, {`= (\d)(\d{3})\b`, "= $1 $2"},
	{`e-3`, " × 10−3"}, {`e-3`, "x10-3"}, {`e-3`, "*10-3"}, {`e-3`, " e-3"}, {`= 0\.25`, "= 25 %"}, {`= 0\.5\b`, "= 50%"}, {`= 0\.5\b`, "= 50 % per day"},
	{`(= 0\.\d+)`, "$1 (0.001–0.9)"}, {`(= 0\.\d+)`, "$1 [12]"}, {`(= 0\.\d+)`, "$1 (0.02)"}, {`(= 0\.\d+)`, "$1 per day"},
	{`exp\((-\pL+\*t)\)`, "e^($1)"}, {`exp\((-\pL+\*t)\)`, "e^$1"}, {`exp\((-\pL+\*t)\)`, "e^{$1}"}, {`(cos|sqrt)\(([^()]*)\)`, "$1 $2"}, {`exp\(`, "np.exp("},
	{`\^2`, "2"}, {`\^2`, " 2"}, {`([^ ])\)`, "$1"}, {`\(([^()]* [-+] [^()]*)\)`, "[$1]"},
	{`(?m)^d(\w+)/dt`, "d$1(t)/dt"}, {`(?m)^(?:param|let|init) `, ""}, {`(?m)$`, " % the usual term"}, {`(?m)$`, ";"}, {` -> `, " --> "}, {` : `, " "}, {`, `, " "},
	{`(?m) ([-+]) (\pL+\*\pL+)$`, "\n $1 $2"}, {`\*(gam|sig)ma`, "*${1}a"}, {`\(recovery`, "(recovey"}, {`\*([SI])\b`, "*${1}0"},
	{`\b[a-zKL]\pL*\d? = [\d./]+, `, ""}, {`(?m), [a-zK]\pL*\d? = [\d./]+$`, ""}, {`(?m)^let .*\n`, ""},
}

// meaning is the values, the start, and the rates at an arbitrary point.
func meaning(m *dsl.Model) string {
	at, numbers := dsl.Point{Parameters: m.Values(), Time: 1.7}, map[string]float64{}
	for i, x := range m.InitialState() {
		at.State, numbers[m.Compartments[i].Name] = append(at.State, math.Sqrt(float64(i+2))), x
	}
	for i, p := range m.Parameters {
		numbers[p.Name] = at.Parameters[i]
	}
	for _, c := range m.Compartments {
		numbers[c.Name+"'"] = c.Rate.Eval(at)
	}
	var text []string
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		text = append(text, fmt.Sprintf("%s=%.10g", name, numbers[name]))
	}
	return strings.Join(text, " ")
}

// followHints takes the first fix, as an editor's user would, until there is none.
func followHints(source string) (m *dsl.Model, mended string, hints int) {
	for ; hints < 40; hints++ {
		var diagnostics dsl.Diagnostics
		m, diagnostics = parser.Parse("m.epi", []byte(source))
		first := slices.IndexFunc(diagnostics, func(d dsl.Diagnostic) bool { return d.Fix != nil })
		if first < 0 {
			break
		}
		source = applyFixes(source, diagnostics[first:first+1])
	}
	return m, source, hints
}

var trials = flag.Int("trials", 150, "broken texts to make of each model")

func TestFollowingHintsGivesTheSameModel(t *testing.T) {
	random, mendedCount := rand.New(rand.NewPCG(12, 1)), 0
	patterns := make([]*regexp.Regexp, len(slips))
	for i, slip := range slips {
		patterns[i] = regexp.MustCompile(slip.pattern)
	}
	for _, right := range rightModels {
		want := meaning(parse(t, right))
		for trial := range *trials {
			broken := right
			for range 1 + trial%3 {
				i := random.IntN(len(slips))
				if found := patterns[i].FindAllStringSubmatchIndex(broken, -1); found != nil {
					at := found[random.IntN(len(found))]
					slipped := broken[:at[0]] + string(patterns[i].ExpandString(nil, slips[i].typed, broken, at)) + broken[at[1]:]
					// A slip that is itself a valid model, as dropping an initial value is, is beyond any hint.
					if !isAnotherModel(slipped, want) {
						broken = slipped
					}
				}
			}
			if trial%2 == 0 {
				broken = greekLetters.Replace(broken)
			}
			if m, mended, hints := followHints(broken); m != nil && hints > 0 {
				if mendedCount++; meaning(m) != want {
					t.Errorf("hints lead to another model:\n%s", differences(right, broken, mended))
				}
			}
		}
	}
	if mendedCount < *trials/2 {
		t.Errorf("hints mended only %d models", mendedCount)
	}
}

func isAnotherModel(source, want string) bool {
	m, _ := parser.Parse("m.epi", []byte(source))
	return m != nil && meaning(m) != want
}

func differences(right string, others ...string) (text string) {
	for i, other := range others {
		for line := range strings.Lines(other + "\n") {
			if !strings.Contains(right+"\n", line) && !strings.Contains(greekLetters.Replace(right)+"\n", line) {
				text += []string{"  typed  ", "  mended "}[i] + line
			}
		}
	}
	return text
}

func TestADerivativeStandsForItsRightSide(t *testing.T) {
	const start = "index g = 1..2\ncompartments S, I[g], N, C\nparam b = 2\nlet falling = -S'\nS => I[i] : b*S*I[i]\ninit S = 3, I = 1\n"
	want := meaning(parse(t, start+"N' = 2*b*S*I[1] - b*S*(I[1] + I[2])\nC' = b*S*I[1]"))
	for _, lines := range []string{"N' = 2*I[1]' + S'\nC' = (N' + falling)/2", "C' = I'[1]\nN' = 2*dC/dt + dS/dt", "N' = -falling +\n  C' + dI[1]/dt\nC' = I′[1]"} {
		expect(t, lines, meaning(parse(t, start+lines)), want)
		formatted, err := parser.Format("m.epi", []byte(start+lines))
		if err != nil {
			t.Fatal(err)
		}
		expect(t, string(formatted), meaning(parse(t, string(formatted))), want)
	}
	marked := parse(t, "compartments I, C\nI' = new(I) - 2*I\nC' = I'")
	if marked.Compartments[1].Rate.Contains(dsl.OpNew) {
		t.Error("the mark of new infections was copied")
	}
	parse(t, "compartments I\nparam dI = 1, dt = 2\nI' = dI/dt")
}
