package numeric

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/proof"
)

// randomEpidemic mixes the mechanisms that make the standard theorems true with those that break them.
func randomEpidemic(random *rand.Rand) string {
	var lines []string
	count, outside := 0, 0
	parameter := func(within string) string {
		count++
		lines = append(lines, fmt.Sprintf("param p%d %s", count, within))
		return fmt.Sprint("p", count)
	}
	rate := func() string { return parameter("") }
	flow := func(odds int, format string, rates ...func() string) bool {
		chosen := random.IntN(odds) == 0
		if chosen {
			for _, next := range rates {
				format = strings.Replace(format, "#", next(), 1)
			}
			lines = append(lines, format)
		}
		return chosen
	}
	share := func() string { return parameter([]string{"in (0, 1)", "in [0, 1]"}[random.IntN(2)]) }
	names, first := []string{"S", "I", "R"}, "I"
	if flow(2, "E -> I : #*E", rate) {
		names, first = append(names, "E"), "E"
		flow(6, "E -> I : #*E*I", rate)
	}
	force := []string{"I", "I", "I/N", "I/(1 + I)", "I/(1 + S)", "I*(1 + I)", "I/(1 + I^2)", "I*exp(-I)", "min(I, 1)"}[random.IntN(9)]
	switch random.IntN(8) {
	case 0: // a vector, which may be logistic or have larvae
		names, outside = append(names, "X", "Y"), 2
		flow(1, "X => Y : #*X*"+strings.Replace(force, "S", "X", 1)+"\nX -> : m*X\nY -> : m*Y\nparam m", rate)
		force = "Y"
		switch random.IntN(3) {
		case 0:
			flow(1, "-> X : #", rate)
		case 1:
			flow(1, "-> X : #*(X + Y)\nX -> : X*(X + Y)\nY -> : Y*(X + Y)\ninit X = 1", rate)
		default:
			names, outside = append(names, "L"), 3
			flow(1, "-> L : #*(X + Y)*(1 - L)\nL -> X : #*L\ninit X = 1", rate, rate)
		}
	case 1: // a second strain, which may take over the first's hosts
		names = append(names, "J")
		flow(1, "S => J : #*S*J\nJ -> R : #*J", rate, rate)
		flow(2, "I -> J : #*I*J", rate)
	case 2: // an immune response
		names, outside = append(names, "Z"), 1
		flow(1, "I -> : #*I*Z\n-> Z : #*I*Z\nZ -> : #*Z\ninfected "+strings.Join(slices.Compact([]string{first, "I"}), ", "), rate, rate, rate)
	}
	others := names[len(names)-outside:]
	names = slices.Clone(names[:len(names)-outside])
	flow(1, "S => "+first+" : beta*S*"+force)
	flow(1, "I -> R : #*I", rate)
	if flow(4, "S -> V : #*S", rate) {
		names = append(names, "V")
		flow(2, "V -> S : #*V", rate)
		flow(2, "V => "+first+" : #*beta*V*"+force, share)
	}
	flow(3, "R -> S : #*R", rate)
	flow(5, "I -> S : #*I", rate)
	flow(8, "S -> R : #*S", rate)
	flow(8, "R => "+first+" : #*beta*R*"+force, rate)
	flow(10, "I -> R : #*I/(1 + I)", rate)
	flow(12, "I -> R : #*min(I, 1)", rate)
	switch random.IntN(6) {
	case 0:
		flow(1, "-> S : mu*N\ninit S = 99, I = 1")
	case 1:
		flow(1, "-> S : (mu + #)*S*(1 - S)", rate)
	default:
		flow(1, "-> S : #", rate)
		flow(2, "I -> : #*I", rate)
	}
	for _, name := range names {
		flow(1, name+" -> : mu*"+name)
	}
	if strings.Contains(strings.Join(lines, ""), "N") {
		lines = append(lines, "let N = "+strings.Join(names, " + "))
	}
	return "compartments " + strings.Join(append(names, others...), ", ") + "\nparam mu, beta\n" + strings.Join(lines, "\n") + "\n"
}

// families has, for the methods that randomEpidemic seldom reaches, a model and a theorem that needs one.
var families = []struct {
	model string
	id    proof.ID
}{
	{"measles-doses", proof.DFEGlobal}, {"virus-cure", proof.DFEGlobal}, {"virus-antibodies", proof.DFEGlobal}, {"virus-cure", proof.EndemicGlobal}, {"seir-deaths", proof.EndemicGlobal},
	{"mseir", proof.EndemicGlobal}, {"sirs-deaths", proof.EndemicGlobal}, {"sis-standard", proof.EndemicGlobal}, {"sis-snails", proof.EndemicGlobal},
	{"eco-epi", proof.EndemicGlobal}, {"seir-media", proof.EndemicLocal}, {"seir-media", proof.EndemicThreshold}, {"sis-crowded", proof.EndemicThreshold},
	{"contact-capped", proof.EndemicThreshold}, {"contact-capped", proof.EndemicLocal}, {"contact-capped", proof.EndemicGlobal},
	{"sis-harmless", proof.EndemicExists}, {"aquatic-stage", proof.DFEGlobal}, {"two-strains", proof.Persistence}, {"sir-closed", proof.EndemicLocal},
	{"reservoir", proof.Cooperative},
}

// varied is a model of the test data in which, unless random is nil, one use of a parameter is no longer that
// parameter. That takes it to the edge of its method, on one side or the other.
func varied(t *testing.T, name string, random *rand.Rand) string {
	data, err := os.ReadFile(filepath.Join("..", "symbolic", "proof", "testdata", name+".epi"))
	if err != nil {
		t.Fatal(err)
	}
	source := string(data)
	if random == nil {
		return source
	}
	m, start := parsed(t, source), regexp.MustCompile(`(?m)^.*('|/dt|->|=>)`).FindStringIndex(source)[0]
	uses := slices.DeleteFunc(regexp.MustCompile(`\w+`).FindAllStringIndex(source, -1), func(at []int) bool {
		named := m.Lookup(source[at[0]:at[1]])
		return at[0] < start || named == nil || named.Op != dsl.OpParameter
	})
	at, other := uses[random.IntN(len(uses))], m.Compartments[random.IntN(len(m.Compartments))].Name
	change := []string{"(# + extra)", "(# + extra)", "(#/(1 + extra))", "(# + extra*" + other + ")", "(#/(1 + extra*" + other + "))"}[random.IntN(5)]
	return source[:at[0]] + strings.Replace(change, "#", source[at[0]:at[1]], 1) + source[at[1]:] + "\nparam extra = 1\n"
}
