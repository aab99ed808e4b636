package branch

import (
	"math"
	"slices"
	"sort"
)

type cell [2]int

// lattice is the cells, and which neighbours a curve runs between.
type lattice struct {
	cut    map[[2]cell]bool
	region map[cell]int
}

func (g lattice) sever(from, to [2]float64) {
	for k := range 2 {
		for line := math.Ceil(min(from[k], to[k])); line < max(from[k], to[k]); line++ {
			var a cell
			a[k], a[1-k] = int(line), int(math.Floor(from[1-k]+(to[1-k]-from[1-k])*(line-from[k])/(to[k]-from[k])))
			b := a
			b[1-k]++
			g.cut[[2]cell{a, b}], g.cut[[2]cell{b, a}] = true, true
		}
	}
}

func (g lattice) neighbours(a cell) (open []cell) {
	for _, b := range []cell{{a[0] - 1, a[1]}, {a[0] + 1, a[1]}, {a[0], a[1] - 1}, {a[0], a[1] + 1}} {
		if min(b[0], b[1]) >= 0 && max(b[0], b[1]) < cellsAcross && !g.cut[[2]cell{a, b}] {
			open = append(open, b)
		}
	}
	return open
}

// spread lists the cells that can be reached from some, the nearest first. step, unless nil, sees each move.
func (g lattice) spread(cells []cell, step func(from, to cell)) []cell {
	seen := map[cell]bool{}
	for _, a := range cells {
		seen[a] = true
	}
	for i := 0; i < len(cells); i++ {
		for _, b := range g.neighbours(cells[i]) {
			if !seen[b] {
				if seen[b], cells = true, append(cells, b); step != nil {
					step(cells[i], b)
				}
			}
		}
	}
	return cells
}

// parts are the connected sets of cells, the largest first. Each has its innermost cell last.
func (g lattice) parts() (parts [][]cell) {
	seen := map[cell]bool{}
	for k := range cellsAcross * cellsAcross {
		if a := (cell{k / cellsAcross, k % cellsAcross}); !seen[a] {
			part := g.spread([]cell{a}, nil)
			for _, b := range part {
				seen[b] = true
			}
			parts = append(parts, g.spread(slices.DeleteFunc(part, func(b cell) bool { return len(g.neighbours(b)) == 4 }), nil))
		}
	}
	slices.SortStableFunc(parts, func(a, b []cell) int { return len(b) - len(a) })
	return parts
}

// cellsWhere tests the ends of each unbroken row of cells, and bisects between them where they differ.
func cellsWhere(part []cell, holds func(cell) bool) (found []cell) {
	cells := slices.SortedFunc(slices.Values(part), func(a, b cell) int { return slices.Compare(a[:], b[:]) })
	for len(cells) > 0 {
		n := 1
		for n < len(cells) && cells[n] == (cell{cells[0][0], cells[0][1] + n}) {
			n++
		}
		row, first := cells[:n], holds(cells[0])
		change := n
		if n > 1 && holds(row[n-1]) != first {
			change = 1 + sort.Search(n-2, func(k int) bool { return holds(row[1+k]) != first })
		}
		if cells = cells[n:]; first {
			found = append(found, row[:change]...)
		} else {
			found = append(found, row[change:]...)
		}
	}
	return found
}
