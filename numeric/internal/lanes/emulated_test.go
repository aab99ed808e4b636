//go:build linux && amd64 && !purego

package lanes

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/epi-lang/epi/numeric/internal/native"
)

const (
	loadedAt = 1 << 20
	jobsAt   = 1 << 15
	jobBytes = 48
	settings = `megs: 256
cpu: model=corei7_skylake_x, reset_on_triple_fault=0
romimage: file=boot.rom
optramimage1: file=jobs, address=0x100000
display_library: term
port_e9_hack: enabled=1
speaker: enabled=0
sound: driver=dummy
boot: disk
log: log
`
)

// jobs lays out the examples as testdata/boot.s reads them.
func jobs(target native.Target, examples []example) []byte {
	memory := make([]byte, jobsAt+(len(examples)+1)*jobBytes)
	place := func(data []byte) uint64 {
		memory = append(memory, make([]byte, -len(memory)&(lineBytes-1))...)
		memory = append(memory, data...)
		return uint64(loadedAt + len(memory) - len(data))
	}
	numbers := func(values []float64) uint64 {
		var data []byte
		for _, x := range values {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
		return place(data)
	}
	for i, e := range examples {
		image := e.code.translated().Write(target)
		start := place(image.Bytes)
		job := []uint64{start + uint64(image.Entry), numbers(e.before), start, numbers(make([]float64, image.Scratch)), numbers(e.want), uint64(len(e.want))}
		for k, x := range job {
			binary.LittleEndian.PutUint64(memory[jobsAt+i*jobBytes+8*k:], x)
		}
	}
	return memory
}

// Few machines have AVX-512, and qemu does not emulate it, so Bochs runs that code with no system under it.
func TestAVX512CodeInAnEmulator(t *testing.T) {
	for _, program := range []string{"bochs", "as", "objcopy"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "true" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
	examples := slices.Concat(everyForm(), randomPrograms())
	wrong := examples[len(examples)-1]
	wrong.want = append(slices.Clone(wrong.want[:len(wrong.want)-1]), 42)
	source, err := os.ReadFile("testdata/boot.s")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for name, data := range map[string][]byte{
		"boot.s": source, "settings": []byte(settings), "commands": []byte("continue\nquit\n"), "jobs": jobs(native.Targets()[0], append(examples, wrong)),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	var said bytes.Buffer
	for _, line := range []string{"as boot.s -o boot.o", "objcopy -O binary -j .text boot.o boot.rom", "bochs -q -f settings -rc commands"} {
		words := strings.Fields(line)
		cmd := exec.CommandContext(ctx, words[0], words[1:]...)
		cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.Env = folder, &said, &said, append(os.Environ(), "TERM=dumb")
		_ = cmd.Run() // Bochs ends with a failure even when it is asked to; the verdicts tell
	}
	verdicts := regexp.MustCompile(`<([.x]*)>`).FindStringSubmatch(said.String())
	if verdicts == nil {
		log, _ := os.ReadFile(filepath.Join(folder, "log"))
		t.Fatalf("the code did not run to its end:\n%s\n%s", &said, log[max(0, len(log)-3000):])
	}
	if first := strings.Index(verdicts[1], "x"); first != len(examples) {
		t.Errorf("the first wrong example is number %d, and should be the last, %d", first, len(examples))
	}
}
