package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/fit"
	"github.com/epi-lang/epi/parser"
)

// outbreak is a model to fit. Its scenario "truth" makes data with as many rows as the real ones have.
type outbreak struct {
	name, estimate, noise string
	rows                  int
	step, scatter         float64
	source                string
}

const (
	sirCompartments = "compartments S, I, R\nI -> R : gamma*I\n"
	seirChain       = "compartments S, E, I, R\nE -> I : sigma*E\nI -> R : gamma*I\n"
)

var outbreaks = []outbreak{
	{"school-flu", "beta,gamma", "normal", 14, 1, 0.1, sirCompartments + `param beta = 1, gamma = 0.3, N = 763
S => I : beta*S*I/N
init S = N - 1, I = 1
observe in_bed = I
scenario truth: beta = 1.67, gamma = 0.443`},
	{"bombay-plague", "beta,S0,I0", "negbin", 30, 1, 0.15, sirCompartments + `param beta = 1.1e-4, S0 = 42000, I0 = 2, gamma = 4.11
S => I : beta*S*I
dfe S = S0, R = 0
init S = S0, I = I0
observe deaths = accrued(gamma*I)
scenario truth: beta = 9.2e-5, S0 = 49200, I0 = 0.94`},
	{"guinea-ebola", "beta0,decay,f", "poisson", 58, 4.5, 0.08, `compartments S, E, I, R, D
param beta0 = 0.22, decay = 0.001, f = 0.5 in (0, 1), sigma = 1/5.3, gamma = 1/5.61
S => E : beta0*exp(-decay*t)*S*I/(S + E + I + R)
E -> I : sigma*E
I -> R : (1 - f)*gamma*I
I -> D : f*gamma*I
init S = 999999, I = 1
observe cases = I + R + D, deaths = D
scenario truth: beta0 = 0.2685, decay = 0.00234, f = 0.737`},
	{"influenza-titre", "p,delta", "normal", 6, 1, 0.3, `compartments T, I, V
index volunteer = 1..6
param p = 0.012, delta = 4, beta = 2.7e-5, c = 3
dT/dt = -beta*T*V
dI/dt = new(beta*T*V) - delta*I
dV/dt = p*I - c*V
init T = 4e8, V = 0.093
observe titre[volunteer] = log(V)/log(10)
scenario truth: p = 0.0105, delta = 2.48`},
	{"swiss-covid", "beta,q,I0", "negbin", 75, 1, 0.28, seirChain + `param beta = 0.6, I0 = 20, q = 0.5 in (0, 1), sigma = 1/2.6, gamma = 1/2.6, N = 8600000
S => E : beta*S*I/N
at t = 21: beta = q*beta
init S = N - 2*I0, E = I0, I = I0
observe confirmed = accrued(gamma*I)/10
scenario truth: beta = 1.18, q = 0.232, I0 = 93`},
}

const tenCompartments = `compartments S, V, E, P, A, I, Q, H, R, D
param Lambda, mu, beta, etaA, etaP, etaH, nu, omega, eps, sigma, kappa, p, gammaA, gammaI, gammaQ, gammaH, q, h, delta, rho
let force = beta*(I + etaA*A + etaP*P + etaH*H)/(S + V + E + P + A + I + Q + H + R)
S' = Lambda - force*S - (nu + mu)*S + omega*V
V' = nu*S - eps*force*V - (omega + mu)*V
E' = new(force*(S + eps*V)) - (sigma + mu)*E
P' = sigma*E - (kappa + mu)*P
A' = (1 - p)*kappa*P - (gammaA + mu)*A
I' = p*kappa*P - (gammaI + q + h + mu)*I
Q' = q*I - (gammaQ + mu)*Q
H' = h*I - (gammaH + delta + mu)*H
R' = gammaA*A + gammaI*I + gammaQ*Q + gammaH*H - mu*R
D' = delta*H
observe cases = rho*accrued(p*kappa*P), deaths = accrued(delta*H)
`

// write saves the model, and gives the path of its data.
func (o outbreak) write(b *bench) (string, error) {
	model, path := b.path(o.name+".epi"), b.path(o.name+".csv")
	if err := os.WriteFile(model, []byte(o.source+"\n"), 0o600); err != nil || b.outbreaks != "" {
		given, failure := filepath.Abs(filepath.Join(b.outbreaks, o.name+".csv"))
		return given, cmp.Or(err, failure)
	}
	m, err := parser.ReadFile(model)
	if err != nil {
		return "", err
	}
	m, _ = m.InScenario("truth")
	data := &table.Series{}
	for k := range o.rows {
		data.Times = append(data.Times, o.step*float64(k+1))
	}
	for _, observation := range m.Observations {
		data.Names, data.Values = append(data.Names, observation.Name), append(data.Values, make([]float64, o.rows))
	}
	curves, err := fit.Follow(context.Background(), m, data, 0)
	text, random := []byte("t,"+strings.Join(data.Names, ",")), rand.New(rand.NewPCG(1, 1))
	for k, t := range data.Times {
		text = fmt.Append(text, "\n", t)
		for _, c := range curves {
			text = fmt.Append(text, ",", math.Round(c.Points[k].Fitted*math.Exp(o.scatter*random.NormFloat64())))
		}
	}
	return path, cmp.Or(err, os.WriteFile(path, text, 0o600))
}

func (b *bench) fits() error {
	var args []string
	for i, o := range outbreaks {
		data, err := o.write(b)
		if err != nil {
			return err
		}
		work := fmt.Sprintf("`%s`, with its intervals", o.name)
		var scipy cost
		if i == 0 {
			if scipy, err = b.peer(work, "SciPy", b.python("scipy"), "peers/scipy_fit.py", data); err != nil {
				return err
			}
		}
		var result struct{ Objective float64 }
		args = []string{"fit", o.name + ".epi", "--data", data, "--estimate", o.estimate, "--noise", o.noise, "--format", "json"}
		c, err := b.fastest(b.epi, args...)
		if err = cmp.Or(err, json.Unmarshal([]byte(c.output), &result)); err != nil {
			return err
		}
		b.report(work, "`epi fit`", c, c.against(scipy), fmt.Sprintf("objective %.7g", result.Objective))
	}
	for _, more := range [][]string{{"--bootstrap", "1000"}, {"--bayes"}} {
		c, err := b.fastest(b.epi, append(args, more...)...)
		if err != nil {
			return err
		}
		b.report("`swiss-covid`", "`epi fit "+strings.Join(more, " ")+"`", c)
	}
	return b.identify()
}

func (b *bench) identify() error {
	if err := os.WriteFile(b.path("ten.epi"), []byte(tenCompartments), 0o600); err != nil {
		return err
	}
	var result struct{ Identifiable, Combinations []string }
	c, err := b.fastest(b.epi, "identify", "ten.epi", "--format", "json")
	if err = cmp.Or(err, json.Unmarshal([]byte(c.output), &result)); err == nil {
		b.report("10 compartments, 20 parameters", "`epi identify`", c, fmt.Sprintf("%d identifiable, %d combinations", len(result.Identifiable), len(result.Combinations)))
	}
	return err
}
