package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

const closedEpidemic = `compartments S, I, R
param beta = 0.3, gamma = 0.1, N = 10000
S => I : beta*S*I/N
I -> R : gamma*I
init S = 9990, I = 10
`

// linkedTowns is a ring of SIRS towns of 10,000 people, with travel between neighbours.
func linkedTowns(towns int) string {
	var text strings.Builder
	for i := range towns {
		fmt.Fprintf(&text, `compartments S%[1]d, I%[1]d, R%[1]d
S%[1]d => I%[1]d : 0.3*S%[1]d*I%[1]d/10000
I%[1]d -> R%[1]d : 0.1*I%[1]d
R%[1]d -> S%[1]d : 0.02*R%[1]d
init S%[1]d = 9990, I%[1]d = 10
`, i)
		if towns > 1 {
			fmt.Fprintf(&text, "I%[1]d -> I%[2]d : 0.001*I%[1]d\n", i, (i+1)%towns)
		}
	}
	return text.String()
}

func (b *bench) chance() error {
	const work, runs = "10,000 exact runs of SIR among 10,000 people", "10000"
	program := b.path("gillespie")
	if exec.Command("g++", "-O3", "-march=native", "-fopenmp", "-o", program, b.path("peers/gillespie_sir.cpp")).Run() != nil { //nolint:gosec // our own file
		program = ""
	}
	peer, err := b.peer(work, "C++, by hand", program, runs)
	if err == nil {
		err = b.randomRuns(work, closedEpidemic, runs, peer)
	}
	for _, towns := range []int{1, 10, 334} {
		if err == nil {
			err = b.randomRuns(fmt.Sprintf("Exact runs with %d compartments", 3*towns), linkedTowns(towns), fmt.Sprint(3340/towns), cost{})
		}
	}
	return err
}

func (b *bench) randomRuns(work, source, runs string, peer cost) error {
	if err := os.WriteFile(b.path("chain.epi"), []byte(source), 0o600); err != nil {
		return err
	}
	var result struct {
		Events     int64                  `json:"events"`
		Infections struct{ Mean float64 } `json:"infections"`
	}
	c, err := b.fastest(b.epi, "simulate", "chain.epi", "--stochastic", "--runs", runs, "--until", "200", "--step", "200", "--format", "json")
	if err = cmp.Or(err, json.Unmarshal([]byte(c.output), &result)); err != nil {
		return err
	}
	b.report(work, "`epi simulate --stochastic`", c, fmt.Sprintf("%.1f ns of CPU an event; %.1f infections a run", float64(c.cpu)/float64(result.Events), result.Infections.Mean), c.against(peer))
	return nil
}
