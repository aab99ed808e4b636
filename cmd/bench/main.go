// Bench times epi beside the same work done with other tools, and prints a
// Markdown table. Run it from the project's root:
//
//	go run ./cmd/bench [-runs N] [GROUP ...]
//
// A peer that is not installed is skipped by name.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
)

type group struct {
	name, about string
	run         func(*bench) error
}

var groups = []group{
	{"analyze", "the whole analysis of SVEIT, against SymPy", (*bench).analyze},
	{"hurwitz", "SVEIT's fourth Hurwitz determinant, against Singular", (*bench).hurwitz},
	{"models", "the analysis of models with 8 compartments", (*bench).models},
	{"trajectories", "90,000 simulations, against Boost odeint and heyoka (set HEYOKA to its conda environment)", (*bench).trajectories},
	{"kinds", "simulations of five more kinds of model, against Boost odeint", (*bench).kinds},
	{"stiff", "a stiff sweep and a large stiff model, against SUNDIALS CVODE", (*bench).stiff},
	{"equilibria", "a million rows of R0 and the endemic state, against NumPy", (*bench).equilibria},
	{"scale", "ten million rows beside one million", (*bench).scale},
	{"seasons", "a periodic R0, 10,000 of them, and a diagram in two parameters", (*bench).seasons},
	{"fits", "five outbreaks, one against SciPy; a bootstrap, a posterior and identifiability", (*bench).fits},
	{"chance", "exact random runs, against C++, and with 3 to 1,000 compartments", (*bench).chance},
	{"stratified", "16 ages in 20 and in 200 patches", (*bench).stratified},
	{"control", "optimal plans, and the 15 strategies of four controls", (*bench).control},
}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) int {
	b := &bench{table: stdout}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.IntVar(&b.runs, "runs", 3, "keep the fastest of this many runs, or of as many as fit in ten seconds")
	flags.StringVar(&b.epi, "epi", "", "the binary to measure (default: build ./cmd/epi)")
	flags.StringVar(&b.outbreaks, "outbreaks", "", "a folder with the data of the fits, such as school-flu.csv (default: simulated data)")
	flags.Usage = func() {
		fmt.Fprintln(stderr, "usage: go run ./cmd/bench [flags] [GROUP ...]\n\ngroups (default all):")
		for _, g := range groups {
			fmt.Fprintf(stderr, "  %-13s %s\n", g.name, g.about)
		}
		fmt.Fprintln(stderr, "\nflags:")
		flags.PrintDefaults()
	}
	if flags.Parse(args) != nil {
		return 2
	}
	for _, name := range flags.Args() {
		if !slices.ContainsFunc(groups, func(g group) bool { return g.name == name }) {
			fmt.Fprintf(stderr, "bench: there is no group %q\n", name)
			flags.Usage()
			return 2
		}
	}
	if err := b.measure(flags.Args()); err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 1
	}
	return 0
}

// measure runs the chosen groups, or all.
func (b *bench) measure(chosen []string) (err error) {
	if b.folder, err = os.MkdirTemp("", "epi-bench"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.folder) }() // only scratch files are at stake
	if err := b.prepare(); err != nil {
		return err
	}
	fmt.Fprintf(b.table, "%s, %d cores, %s/%s, %s\n\n", processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	fmt.Fprintln(b.table, "| Work | Done by | Time | CPU time | Peak memory | Result |\n|---|---|--:|--:|--:|---|")
	for _, g := range groups {
		if len(chosen) == 0 || slices.Contains(chosen, g.name) {
			if err := g.run(b); err != nil {
				return fmt.Errorf("%s: %w", g.name, err)
			}
		}
	}
	return nil
}

func processor() string {
	text, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for line := range strings.Lines(string(text)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "An unnamed processor"
}
