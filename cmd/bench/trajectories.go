package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const tolerances = "--rtol 1e-8 --atol 1e-10"

// compile builds a peer, and is empty if that cannot be done.
func (b *bench) compile(compiler, name string, flags ...string) string {
	program := b.path(name + ".exe")
	if _, err := b.once(compiler, append([]string{"-O3", "-fopenmp", "peers/" + name + ".cpp", "-o", program}, flags...)...); err != nil {
		return ""
	}
	return program
}

// heyoka is built in the conda environment that HEYOKA names: the peer's source lists its packages.
func (b *bench) heyoka() string {
	prefix := os.Getenv("HEYOKA")
	if prefix == "" {
		return ""
	}
	lib := filepath.Join(prefix, "lib")
	return b.compile(filepath.Join(prefix, "bin", "x86_64-conda-linux-gnu-g++"), "heyoka_sveit",
		"-std=c++23", "-I"+filepath.Join(prefix, "include"), "-L"+lib, "-Wl,-rpath,"+lib, "-lheyoka", "-lfmt")
}

func (b *bench) trajectories() error {
	const work = "90,000 trajectories of "
	if _, err := b.peer(work+"`sveit`", "heyoka", b.heyoka(), "300", "1e-8"); err != nil {
		return err
	}
	odeint, err := b.peer(work+"`sveit`", "Boost odeint with g++", b.compile("g++", "odeint_sveit", "-march=native"), "300")
	if err != nil {
		return err
	}
	return b.sweep(work, sveit, 300, "--until 600 --columns final.I "+tolerances, "final.I", odeint, 0)
}

// kinds times a model of each kind, with the best instructions.
func (b *bench) kinds() error {
	program := b.compile("g++", "odeint_models", "-march=native")
	for _, model := range []struct {
		name string
		side int
	}{{"standard", 300}, {"seasonal", 200}, {"stages", 150}, {"apart", 100}, {"events", 200}} {
		if err := b.race(model.name, model.side, "Boost odeint with g++", program, model.name, strconv.Itoa(model.side)); err != nil {
			return err
		}
	}
	return nil
}

// race sweeps one of peers/models beside a peer that prints the mean of S at the end.
func (b *bench) race(model string, side int, name, program string, args ...string) error {
	work := fmt.Sprintf("%d trajectories of `%s`", side*side, model)
	peer, err := b.peer(work, name, program, args...)
	if err != nil {
		return err
	}
	g := grid{"peers/models/" + model + ".epi", "beta=0.3:1", "gamma=0.05:0.2"}
	c, err := b.fastest(b.epi, g.args(side, side, "--until 600 --columns final.S "+tolerances)...)
	if err != nil {
		return err
	}
	mean, err := meanOf(b.path("rows.csv"), "final.S")
	if err != nil {
		return err
	}
	return b.reportAgreeing(work, "`epi sweep`", c, peer, mean)
}

func (b *bench) reportAgreeing(work, by string, c, peer cost, answer float64) error {
	const near = 1e-6 // the methods differ, so their errors do
	if want, _ := strconv.ParseFloat(peer.output, 64); peer.wall > 0 && !(math.Abs(answer/want-1) < near) {
		return fmt.Errorf("%s gives %.9f, but the peer %s", work, answer, peer.output)
	}
	b.report(work, by, c, c.against(peer))
	return nil
}

func (b *bench) stiff() error {
	const name, work = "SUNDIALS CVODE", "A stiff model of 1,000 compartments"
	program := b.compile("g++", "cvode_stiff", "-march=native", "-lsundials_cvode", "-lsundials_nvecserial")
	if err := b.race("stiff", 50, name, program, "50"); err != nil {
		return err
	}
	peer, err := b.peer(work, name, program)
	if err != nil {
		return err
	}
	c, err := b.fastest(b.epi, strings.Fields("simulate peers/models/row.epi --until 60 --step 60 "+tolerances)...)
	if err != nil {
		return err
	}
	first, err := strconv.ParseFloat(strings.Split(c.output[strings.LastIndex(c.output, "\n")+1:], ",")[1], 64)
	if err != nil {
		return err
	}
	if err := b.reportAgreeing(work, "`epi simulate`", c, peer, first); err != nil {
		return err
	}
	// The peer's model is compiled beforehand, and epi's in each run.
	ready, err := b.fastest(b.epi, strings.Fields("simulate peers/models/row.epi --until 1e-9 --step 1e-9 --method stiff "+tolerances)...)
	if err == nil {
		b.report(work, "Of that, starting, reading and compiling", ready, fmt.Sprintf("the steps take %.3f s", (c.wall-ready.wall).Seconds()))
	}
	return err
}
