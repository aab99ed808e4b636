package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
)

const seasonalModel = `compartments S, E, I, R
param beta = 18, sigma = 8, gamma = 12, mu = 0.02
param eps = 0.8 in [0, 1]
period 1
-> S : mu
S => E : beta*(1 + eps*cos(2*pi*t))*S*I
E -> I : sigma*E
I -> R : gamma*I
S -> : mu*S
E -> : mu*E
I -> : mu*I
R -> : mu*R
init S = 0.999, I = 0.001
`

const limitedCareModel = `compartments S, I
param Lambda = 16, mu = 0.1, beta = 0.01, xi = 0.001, v = 0.42, eta = 6, omega = 7
dS/dt = Lambda - mu*S - beta*S*I/(1 + xi*I)
dI/dt = new(beta*S*I/(1 + xi*I)) - v*I - eta*I/(omega + I)
init S = 100, I = 5
`

func (b *bench) seasons() error {
	for name, source := range map[string]string{"seasonal.epi": seasonalModel, "care.epi": limitedCareModel} {
		if err := os.WriteFile(b.path(name), []byte(source), 0o600); err != nil {
			return err
		}
	}
	var one analysis
	c, err := b.fastest(b.epi, "r0", "seasonal.epi", "--format", "json")
	if err = cmp.Or(err, json.Unmarshal([]byte(c.output), &one)); err != nil {
		return err
	}
	b.report("A seasonal SEIR: the periodic R0", "`epi r0`", c, fmt.Sprintf("R0 = %.6f", one.R0.Value))

	c, err = b.fastest(b.epi, "sweep", "seasonal.epi", "--vary", "beta=6:30:100", "--vary", "eps=0:1:100", "--columns", "R0", "-o", "seasons.csv")
	if err != nil {
		return err
	}
	mean, err := meanOf(b.path("seasons.csv"), "R0")
	if err != nil {
		return err
	}
	b.report("10,000 periodic R0s", "`epi sweep`", c, fmt.Sprintf("mean R0 = %.6f", mean))

	var plane struct{ Curves, Points []struct{ Type string } }
	c, err = b.fastest(b.epi, "bifurcate", "care.epi", "--vary", "eta=0.5:12", "--vary", "omega=0.05:12", "--format", "json")
	if err = cmp.Or(err, json.Unmarshal([]byte(c.output), &plane)); err != nil {
		return err
	}
	b.report("Saturating treatment: two parameters", "`epi bifurcate`", c, fmt.Sprintf("%d curves, %d special points", len(plane.Curves), len(plane.Points)))
	return nil
}
