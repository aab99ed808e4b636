package native_test

import (
	"math"
	"testing"

	"github.com/epi-lang/epi/numeric/internal/native"
)

// Package lanes holds generated code against its interpreter on random programs.

func TestCodeSwapsInPlaceAndKeepsToItsLanes(t *testing.T) {
	const width, used = 16, 8
	var b native.Builder
	x, y := b.Input(0), b.Input(8*width)
	b.Store(0, b.Apply(native.MulAdd, y, b.Const(0.1), x))
	b.Store(8*width, x)
	ran := false
	for _, target := range native.Targets() {
		if code := b.Compile(target); code != nil {
			ran = true
			checkSwap(t, code, width, used)
		}
	}
	if !ran {
		t.Skip("no machine code can be generated here")
	}
}

func checkSwap(t *testing.T, code *native.Code, width, used int) {
	t.Helper()
	memory := make([]float64, 2*width)
	for i := range memory {
		memory[i] = float64(i)
	}
	code.Run(memory, used, make([]float64, code.Scratch))
	for lane := range width {
		first, second := float64(lane), float64(width+lane)
		if lane < used {
			first, second = math.FMA(second, 0.1, first), first
		}
		if memory[lane] != first || memory[width+lane] != second {
			t.Errorf("lane %d holds %g and %g, want %g and %g", lane, memory[lane], memory[width+lane], first, second)
		}
	}
}

func TestAnOffsetOutOfReachIsRefused(t *testing.T) {
	var b native.Builder
	b.Store(0, b.Input(1<<30))
	for _, target := range native.Targets() {
		if b.Write(target) != nil {
			t.Errorf("it was written in %s", target.Name)
		}
	}
}
