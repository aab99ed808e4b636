package identify_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/identify"
)

const (
	sir  = "compartments S, I, R\nparam beta = 0.5, gamma = 0.2\nI -> R : gamma*I\ninit S = 990, I = 10\n"
	mass = sir + "S => I : beta*S*I\n"
)

// The first three have published answers: Tuncer and Le (2018), and Wu, Zhu, Miao and Perelson (2008).
// The others follow by hand, from a scaling or from the closed form.
func TestVerdicts(t *testing.T) {
	for _, c := range []struct{ name, model, unknown, want string }{
		{"prevalence", sir + "S => I : beta*S*I/(S + I + R)\nobserve I, N = S + I + R", "", "[beta gamma] [] [] identifiable"},
		{"treatment", `compartments S, I, T, R
param beta = 0.6, delta = 0.3, alpha = 0.1, gamma = 0.2, nu = 0.15
let N = S + I + T + R
S => I : beta*S*(I + delta*T)/N
I -> T : gamma*I
I -> R : alpha*I
T -> R : nu*T
observe T, N`, "", "[nu] [beta delta alpha gamma] [beta*delta beta/gamma alpha + gamma] unidentifiable"},
		{"viral load", `compartments T, I, V
param lambda, rho, beta, delta, N, c
dT/dt = lambda - rho*T - beta*T*V
dI/dt = new(beta*T*V) - delta*I
dV/dt = N*delta*I - c*V
observe V`, "", "[rho beta delta c] [lambda N] [lambda*N] identifiable"},
		{"reporting", mass + "param rho = 0.1\nobserve cases = rho*accrued(beta*S*I)", "", "[gamma] [beta rho] [beta/rho] identifiable"},
		{"reporting from a known start", mass + "param rho = 0.1\nobserve y = rho*I", "beta,gamma,rho", "[beta gamma rho] [] [] identifiable"},
		{"event", mass + "param q = 0.5, T = 9, idle = 1\nat t = T: beta = q*beta\nobserve I", "", "[beta gamma q T] [idle] [] identifiable"},
		{"switch", sir + "param late = 0.1, T = 9\nS => I : if(t < T, beta, late)*S*I\nobserve I", "", "[beta gamma late T] [] [] identifiable"},
		{"threshold", mass + "param k = 2, top = 50\nwhen I > top: beta = beta/2\nobserve y = k*I", "", "[gamma] [beta k top] [beta/k beta*top] identifiable"},
		{"season", sir + "param a = 0.1, phi = 1\nS => I : beta*(1 + a*cos(2*pi*t + phi))*S*I\nobserve I", "", "[beta gamma a phi] [] [] identifiable"},
		{"power", sir + "param p = 0.9, k = 2\nS => I : beta*S*I^p\nobserve y = log(k*I)", "", "[gamma p] [beta k] [] unknown"},
		{"three groups", `index g = 1..3
compartments S[g], I[g]
param C[g, g] = [[3, 1, 2], [1, 4, 1], [2, 1, 5]], beta = 0.1, gamma = 0.2, k = 1, rho = 0.5
S[a] => I[a] : beta*S[a]*sum(b in g, C[a, b]*I[b])
I[a] -> : gamma*I[a]
init S[a] = 1, I[a] = 0.01
observe y[a] = k*rho*I[a]`, "beta,gamma,k,rho", "[beta gamma] [k rho] [k*rho] identifiable"},
		{"polynomial", "compartments x\nparam a, b, c\nx' = -(a + b*c)*x\nobserve x", "", "[] [a b c] [a + b*c] unknown"},
		{"log of a zero", "compartments x, y\nparam a = 1, b = 2\nx' = -a*x\ny' = a*b*x\ninit x = 1\nobserve z = log(y)", "a,b,x", "[a] [b x(0)] [b*x(0)] unknown"},
	} {
		m, diagnostics := parser.Parse("m.epi", []byte(c.model))
		if diagnostics.HasErrors() {
			t.Fatal(c.name, diagnostics)
		}
		var unknown []*dsl.Expr
		for name := range strings.FieldsFuncSeq(c.unknown, func(r rune) bool { return r == ',' }) {
			unknown = append(unknown, m.Lookup(name))
		}
		r, err := identify.Analyze(t.Context(), m, identify.Options{Unknown: unknown})
		if err != nil {
			t.Fatal(c.name, err)
		}
		if got := fmt.Sprint(r.Identifiable, r.Unidentifiable, r.Combinations, " ", r.R0); strings.ReplaceAll(got, "  ", " ") != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
		if unknown != nil {
			continue
		}
		if fixed, err := identify.Analyze(t.Context(), m, identify.Options{Known: r.Fix}); err != nil || fixed.Unidentifiable != nil {
			t.Errorf("%s: with %v fixed, %v is still not determined (%v)", c.name, r.Fix, fixed, err)
		}
	}
}
