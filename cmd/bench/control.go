package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
)

func controlProblem(name string) (string, error) {
	return filepath.Abs("numeric/control/testdata/" + name + ".epi")
}

func (b *bench) control() error {
	for _, name := range []string{"seir-vaccination", "tb-two-strain", "sir-distancing-final", "sir-isolation-bang-bang", "fishery", "seihr-beds"} {
		path, err := controlProblem(name)
		if err != nil {
			return err
		}
		c, err := b.fastest(b.epi, "control", path, "--format", "json")
		if err != nil {
			return err
		}
		var plan struct{ Cost float64 }
		if err := json.Unmarshal([]byte(c.output), &plan); err != nil {
			return err
		}
		b.report("`"+name+"`", "`epi control`", c, fmt.Sprintf("objective %.7g", plan.Cost))
	}
	return b.strategies()
}

func (b *bench) strategies() error {
	path, err := controlProblem("malaria")
	if err != nil {
		return err
	}
	c, err := b.fastest(b.epi, "strategies", path, "--format", "json")
	if err != nil {
		return err
	}
	var comparison struct{ Ranking []struct{ Strategy string } }
	if err := json.Unmarshal([]byte(c.output), &comparison); err != nil {
		return err
	}
	b.report("`malaria`: 4 controls, 8 compartments", "`epi strategies`", c, fmt.Sprintf("%d strategies ranked", len(comparison.Ranking)))
	return nil
}
