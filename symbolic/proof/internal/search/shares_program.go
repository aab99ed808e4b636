package search

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/lp"
)

// program is a linear program in unknowns that are not negative, with whole coefficients. Its rows have names.
type program struct {
	unknowns []unknown
	columns  map[string]int
	rows     map[string]int
	sides    map[int]int // the right sides that are not zero
}

// unknown is part of a weight, a term -factor * g(ratio) of dL/dt, or neither.
type unknown struct {
	corner        []int
	balance       *balance
	factor, ratio powers
	entries       map[int]int
	cost          float64
}

func (p *program) row(name string) int {
	if _, known := p.rows[name]; !known {
		p.rows[name] = len(p.rows)
	}
	return p.rows[name]
}

// column has the entries of the unknown with that name, which u describes if it is new.
func (p *program) column(name string, u unknown) map[int]int {
	if _, known := p.columns[name]; !known {
		u.entries = map[int]int{}
		p.columns[name], p.unknowns = len(p.unknowns), append(p.unknowns, u)
	}
	return p.unknowns[p.columns[name]].entries
}

func without(corner []int, mixtures ...int) []int {
	corner = slices.Clone(corner)
	for _, m := range mixtures {
		if m >= 0 {
			corner[m] = -1
		}
	}
	return corner
}

// derivative lists the monomials of (1 - 1/u)(gain - loss) at a corner. Their signs are +, -, - and +.
func (h *shares) derivative(b balance, corner []int) []powers {
	gain, loss, own := b.sides[0].at(corner), b.sides[1].at(corner), h.monomial(h.x(b.compartment))
	return []powers{gain, loss, gain.times(own, -1), loss.times(own, -1)}
}

// program says that at each corner dL/dt, plus a multiple of the population's deviation that is the same whichever
// compartment has the whole share, is a sum of terms -factor * g(ratio) whose logarithms cancel. The weight of the lead
// is 1 throughout, or if the search is ample, at least 1.
func (h *shares) program(lead int, ample bool) *program {
	const mostCorners = 24
	p, corners := &program{columns: map[string]int{}, rows: map[string]int{}, sides: map[int]int{}}, h.corners()
	for _, corner := range corners {
		if lead < 0 || len(corners) > mostCorners {
			break
		}
		var seen []powers
		row := func(m powers) int {
			if !slices.ContainsFunc(seen, func(n powers) bool { return slices.Equal(m, n) }) {
				seen = append(seen, m)
			}
			return p.row(fmt.Sprint(corner, m))
		}
		row(nil)
		for k, b := range h.balances {
			own := without(corner, b.sides[0].mixture, b.sides[1].mixture)
			weight := p.column(fmt.Sprint("weight", k, own), unknown{corner: own, balance: &h.balances[k], cost: 1})
			for j, m := range h.derivative(b, corner) {
				weight[row(m)] += []int{1, -1, -1, 1}[j]
			}
			if least := fmt.Sprint("least", own); k == lead {
				if weight[p.row(least)], p.sides[p.row(least)] = 1, 1; ample {
					p.column(least, unknown{})[p.row(least)] = -1
				}
			}
		}
		member := h.monomial(h.x(h.population[corner[0]]))
		for _, m := range h.multipliers(corner) {
			for _, sign := range []int{1, -1} {
				multiple := p.column(fmt.Sprint("multiple", sign, without(corner, 0), m), unknown{})
				multiple[row(m.times(member, 1))] += sign
				multiple[row(m)] -= sign
			}
		}
		for _, factor := range seen {
			if len(factor) == 0 || slices.Equal(factor, member) || ample && degree(factor) == 1 && slices.Min(factor) >= 0 {
				p.gaps(corner, factor, seen)
			}
		}
	}
	return p
}

// multipliers lists the monomials of dL/dt at the corners that differ from one in the population's share alone.
func (h *shares) multipliers(corner []int) (list []powers) {
	for k := range h.population {
		for _, b := range h.balances {
			list = append(list, h.derivative(b, append([]int{k}, corner[1:]...))...)
		}
	}
	slices.SortFunc(list, slices.Compare)
	return slices.CompactFunc(list, slices.Equal)
}

func (p *program) gaps(corner []int, factor powers, monomials []powers) {
	for _, m := range monomials {
		ratio := m.times(factor, -1)
		if len(ratio) == 0 {
			continue
		}
		gap := p.column(fmt.Sprint("gap", corner, factor, m), unknown{corner: corner, factor: factor, ratio: ratio, cost: float64(2 + degree(ratio) + degree(factor))})
		gap[p.row(fmt.Sprint(corner, m))], gap[p.row(fmt.Sprint(corner, factor))] = 1, -1
		for j, e := range ratio {
			if e != 0 {
				gap[p.row(fmt.Sprint("logarithm", corner, factor, j))] = e
			}
		}
	}
}

// solve finds the cheapest solution in floating point, and then exactly among the unknowns that it uses.
func (p *program) solve(ring *poly.Ring) ([]*big.Rat, bool) {
	const noise = 1e-7
	a, b := make([][]float64, len(p.rows)), make([]float64, len(p.rows))
	for i := range a {
		a[i], b[i] = make([]float64, len(p.unknowns), len(p.unknowns)+1), float64(p.sides[i])
	}
	for j, u := range p.unknowns {
		for i, entry := range u.entries {
			a[i][j] = float64(entry)
		}
	}
	x, ok := lp.Cheapest(a, b, lists.Map(p.unknowns, func(u unknown) float64 { return u.cost }), func(entries int) { ring.Spend(int64(10 + entries/8)) })
	used := lists.Where(len(x), func(j int) bool { return x[j] > noise })
	if !ok || used == nil {
		return nil, false
	}
	var rows [][]*big.Rat
	var sides []*big.Rat
	for i := range a {
		if slices.ContainsFunc(used, func(j int) bool { return p.unknowns[j].entries[i] != 0 }) {
			rows = append(rows, lists.Map(used, func(j int) *big.Rat { return big.NewRat(int64(p.unknowns[j].entries[i]), 1) }))
			sides = append(sides, big.NewRat(int64(p.sides[i]), 1))
		}
	}
	p.unknowns = lists.Pick(p.unknowns, used)
	return lp.Feasible(rows, sides, func(entries int) { ring.Spend(int64(20 * entries)) })
}
