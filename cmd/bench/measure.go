package main

import (
	"bytes"
	"embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/epi-lang/epi/dsl/lists"
)

//go:embed peers
var peers embed.FS

// patience is how long one measurement is repeated for.
const patience = 10 * time.Second

type bench struct {
	table     io.Writer
	folder    string // where commands run
	epi       string
	runs      int
	outbreaks string // a folder of real data, or empty
}

// cost is what a whole process took, from its start to its exit.
type cost struct {
	wall, cpu time.Duration
	megabytes float64 // 0 where the system does not say
	output    string
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func (b *bench) prepare() (err error) {
	if err := os.CopyFS(b.folder, peers); err != nil {
		return err
	}
	if b.epi != "" {
		b.epi, err = filepath.Abs(b.epi)
		return err
	}
	b.epi = b.path("epi.exe")
	return goTool("build", "-o", b.epi, "./cmd/epi")
}

func goTool(args ...string) error {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0") // as in a release
	if said, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("go %s, which must run in the project's root: %w\n%s", args[0], err, said)
	}
	return nil
}

func (b *bench) once(program string, args ...string) (cost, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = b.folder, &stdout, &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%s %s: %w\n%s", filepath.Base(program), strings.Join(args, " "), err, &stderr)
	}
	state := cmd.ProcessState
	return cost{time.Since(start), state.UserTime() + state.SystemTime(), peakMegabytes(state), strings.TrimSpace(stdout.String())}, nil
}

// fastest repeats a command, and keeps its fastest run and its largest memory.
func (b *bench) fastest(program string, args ...string) (cost, error) {
	start := time.Now()
	best, err := b.once(program, args...)
	for run := 1; run < b.runs && err == nil && time.Since(start) < patience; run++ {
		var next cost
		next, err = b.once(program, args...)
		megabytes := max(best.megabytes, next.megabytes)
		if next.wall < best.wall {
			best = next
		}
		best.megabytes = megabytes
	}
	return best, err
}

// python is an interpreter that has a module, or empty.
func (b *bench) python(module string) string {
	for _, program := range []string{"/usr/bin/python3", "python3"} {
		if _, err := b.once(program, "-c", "import "+module); err == nil {
			return program
		}
	}
	return ""
}

// peer measures and reports another tool. Its cost is zero if the program is empty.
func (b *bench) peer(work, name, program string, args ...string) (cost, error) {
	if program == "" {
		fmt.Fprintf(b.table, "| %s | %s | | | | skipped: %[2]s is not installed |\n", work, name)
		return cost{}, nil
	}
	c, err := b.fastest(program, args...)
	if err == nil {
		b.report(work, name, c, "")
	}
	return c, err
}

func (b *bench) report(work, by string, c cost, results ...string) {
	memory := ""
	if c.megabytes > 0 {
		memory = fmt.Sprintf("%.0f MB", c.megabytes)
	}
	said := lists.Filter(results, func(result string) bool { return result != "" })
	fmt.Fprintf(b.table, "| %s | %s | %.3f s | %.3f s | %s | %s |\n", work, by, c.wall.Seconds(), c.cpu.Seconds(), memory, strings.Join(said, "; "))
}

// against compares with a peer, and is empty if that was skipped.
func (c cost) against(peer cost) string {
	if peer.wall == 0 {
		return ""
	}
	return fmt.Sprintf("%.1f times as fast", peer.wall.Seconds()/c.wall.Seconds())
}
