package control

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestRankingRemovesOneAtATime(t *testing.T) {
	r := rank([]Outcome{{10, 100}, {20, 150}, {15, 400}, {30, 600}, {-1, 5}, {30, 600}})
	got := fmt.Sprint(r.Removals, r.Frontier)
	want := "[{{4 NaN} {-1 NaN} false} {{2 60} {1 -50} false} {{0 10} {1 5} true} {{5 NaN} {3 45} false}] [{1 7.5} {3 45}]"
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Whatever one averted case is worth, the best of all outcomes is on the frontier.
func TestTheFrontierHoldsEveryBestChoice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		outcomes := make([]Outcome, 1+random.IntN(12))
		for i := range outcomes {
			outcomes[i] = Outcome{Averted: random.Float64(), Cost: random.Float64()}
		}
		frontier, worth := rank(outcomes).Frontier, math.Exp(2*random.NormFloat64())
		best, gain := -1, 0.0
		for i, o := range outcomes {
			if net := worth*o.Averted - o.Cost; net > gain {
				best, gain = i, net
			}
		}
		chosen := -1
		for _, rung := range frontier {
			if rung.ICER < worth {
				chosen = rung.Strategy
			}
		}
		if chosen != best {
			t.Fatalf("at %g, the frontier of %v gives %d and not %d", worth, outcomes, chosen, best)
		}
	}
}
