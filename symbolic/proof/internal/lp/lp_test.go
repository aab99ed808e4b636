package lp

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Random degenerate programs: both solvers agree, and what they return solves the equations.
func TestSolversAgree(t *testing.T) {
	random, feasible := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range 400 {
		rows, columns := 1+random.IntN(5), 1+random.IntN(8)
		exact, rough := make([][]*big.Rat, rows), make([][]float64, rows)
		exactSides, roughSides := make([]*big.Rat, rows), make([]float64, rows)
		for i := range rows {
			for range columns {
				x := random.Int64N(5) - 2
				exact[i], rough[i] = append(exact[i], big.NewRat(x, 3)), append(rough[i], float64(x)/3)
			}
			b := random.Int64N(3) - 1
			exactSides[i], roughSides[i] = big.NewRat(b, 1), float64(b)
		}
		x, ok := Feasible(exact, exactSides, func(int) {})
		y, alsoOK := Approximate(rough, roughSides, func(int) {})
		if ok != alsoOK {
			t.Fatalf("trial %d: feasible is %v exactly, but %v in floating point", trial, ok, alsoOK)
		}
		if !ok {
			continue
		}
		feasible++
		for i, row := range exact {
			sum, roughSum := new(big.Rat), 0.0
			for j, a := range row {
				if x[j].Sign() < 0 || y[j] < -tolerance {
					t.Fatalf("trial %d: a negative entry", trial)
				}
				entry, _ := a.Float64()
				sum, roughSum = sum.Add(sum, new(big.Rat).Mul(a, x[j])), roughSum+entry*y[j]
			}
			if sum.Cmp(exactSides[i]) != 0 || math.Abs(roughSum-roughSides[i]) > 1e-7 {
				t.Fatalf("trial %d: row %d is not solved", trial, i)
			}
		}
	}
	if feasible < 100 || feasible > 300 {
		t.Errorf("%d of 400 programs are feasible, so one outcome is hardly tested", feasible)
	}
}

// Two suppliers of 1 and 2 serve two customers of 2 and 1. One of the four balances follows from the others.
func TestCheapestSolvesATransportProblem(t *testing.T) {
	for _, c := range []struct{ costs, want []float64 }{
		{[]float64{1, 5, 5, 1}, []float64{1, 0, 1, 1}},
		{[]float64{5, 1, 1, 5}, []float64{0, 1, 2, 0}},
	} {
		a := [][]float64{{1, 1, 0, 0}, {0, 0, 1, 1}, {1, 0, 1, 0}, {0, 1, 0, 1}}
		if x, ok := Cheapest(a, []float64{1, 2, 2, 1}, c.costs, func(int) {}); !ok || !floats.EqualApprox(x, c.want, 1e-12) {
			t.Errorf("at the costs %v it gives %v", c.costs, x)
		}
	}
}
