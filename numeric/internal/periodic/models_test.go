package periodic

import (
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

const seasonal = `compartments S, E, I, R
infected E, I
param beta = 18, sigma = 8, gamma = 12, mu = 0.02
param eps = 0.8 in [0, 1]
period 1
let force = beta*(1 + eps*cos(2*pi*t))*I
dS/dt = mu - force*S - mu*S
dE/dt = new(force*S) - (sigma + mu)*E
dI/dt = sigma*E - (gamma + mu)*I
dR/dt = gamma*I - mu*R
init S = 0.999, I = 0.001
`

const terms = `compartments S, E, I, R
infected E, I
param beta = 0.4, sigma = 1/8, gamma = 1/5, mu = 1/(50*365), N = 1000000
param eps = 0.5 in [0, 1]
period 365
let day = t - 365*floor(t/365)
let term = if(day < 6, -1, if(day < 100, 1, if(day < 116, -1, if(day < 200, 1,
           if(day < 252, -1, if(day < 300, 1, if(day < 308, -1, if(day < 355, 1, -1))))))))
  -> S : mu*N
S => E : beta*(1 + eps*term)*S*I/N
E -> I : sigma*E
I -> R : gamma*I
S ->   : mu*S
E ->   : mu*E
I ->   : mu*I
R ->   : mu*R
init S = N - 10, I = 10
`

const pulse = `compartments S, E, I, R
infected E, I
param beta = 12, sigma = 3, gamma = 4, mu = 0.02, omega = 0.5, N = 1000, T = 2
param p = 0.8 in (0, 1)
period T
  -> S : mu*N
S => E : beta*S*I/N
E -> I : sigma*E
I -> R : gamma*I
R -> S : omega*R
S ->   : mu*S
E ->   : mu*E
I ->   : mu*I
R ->   : mu*R
every T: S = (1 - p)*S, R = R + p*S
init S = N - 1, I = 1
`

func parse(t testing.TB, source string) *dsl.Model {
	t.Helper()
	m, diagnostics := parser.Parse("m.epi", []byte(source))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics)
	}
	return m
}

func prepare(t testing.TB, source string, tolerance float64) (*System, []float64) {
	t.Helper()
	m := parse(t, source)
	s, err := New(m, symbolic.Derive(t.Context(), m), tolerance)
	if err != nil {
		t.Fatal(err)
	}
	return s, m.Values()
}
