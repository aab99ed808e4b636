package numeric_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/epi-lang/epi/numeric"
)

// fuse is a context that is cancelled from its nth look onward.
type fuse struct {
	context.Context //nolint:containedctx // it is a context
	left            int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAtEveryLook(t *testing.T) {
	for _, name := range []string{"sirs", "reduced-sirs", "allee", "death-tally"} {
		m := loadModel(t, name, "")
		whole := &fuse{t.Context(), math.MaxInt}
		if _, err := numeric.Analyze(whole, m); err != nil {
			t.Fatal(err)
		}
		for looks := range math.MaxInt - whole.left {
			if a, err := numeric.Analyze(&fuse{t.Context(), looks}, m); a != nil || !errors.Is(err, context.Canceled) {
				t.Fatalf("%s, cancelled at look %d: %v", name, looks, err)
			}
		}
	}
}

func TestRatesThatStrainTheAlgebraStillGetR0(t *testing.T) {
	doubling, level := "a17\nlet a0 = S\n", 1.0
	for k := range 17 {
		doubling, level = doubling+fmt.Sprintf("let a%d = sin(a%d) + cos(a%d)\n", k+1, k, k), math.Sin(level)+math.Cos(level)
	}
	for factor, want := range map[string]float64{
		doubling:                                 3 / level,
		strings.Repeat("S^", 990) + "S":          3,
		"(S" + strings.Repeat("+S", 29999) + ")": 1e-4,
		"0." + strings.Repeat("7", 398):          27.0 / 7,
		"1e-200":                                 3e200,
	} {
		a := analysisOf(t, "compartments S, I\nparam b = 0.3, g = 0.1\ninit S = 1\nS => I : b*S*I\nI -> S : g*I*"+factor+"\n", "")
		if a.R0 == nil || !within(a.R0.Value, want, 1e-12) || warned(a, "r0.otherState") {
			t.Errorf("%.30s: %+v, %v", factor, a.R0, a.Warnings)
		}
	}
}
