package diagram

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
)

// A layout is a row of columns. Boxes stand in the even ones and labels in the
// odd ones, and an arrow has a cell of its own in each column that it passes.
// Arrows run level through a column and bend only between columns, where there
// is nothing else: that is why nothing overlaps.

// cell is the room that a box, a label or a passing arrow takes in its column.
type cell struct {
	id           int
	column       int
	place        int // in its column, from the top
	width        vg.Length
	above, below vg.Length // its reach from y
	y            vg.Length
	left, right  []*cell // its neighbours along arrows
}

// route is the cells of one arrow, from left to right.
type route struct {
	arrow
	cells    []*cell
	backward bool // it points to the left
	labelled *cell
}

type layers struct {
	columns [][]*cell
	cells   []*cell // the boxes' come first
	routes  []*route
}

func newLayers(g graph) *layers {
	l := &layers{routes: orient(g)}
	ranks := l.ranks(len(g.boxes))
	l.columns = make([][]*cell, 2*slices.Max(ranks)+1)
	for _, rank := range ranks {
		l.newCell(2 * rank)
	}
	for _, r := range l.routes {
		left, right := r.ends()
		r.cells = []*cell{l.cells[left]}
		for column := 2*ranks[left] + 1; column < 2*ranks[right]; column++ {
			r.cells = append(r.cells, l.newCell(column))
		}
		r.cells = append(r.cells, l.cells[right])
		for i, c := range r.cells[1:] {
			c.left, r.cells[i].right = append(c.left, r.cells[i]), append(r.cells[i].right, c)
		}
	}
	l.untangle()
	return l
}

func (l *layers) newCell(column int) *cell {
	c := &cell{id: len(l.cells), column: column, place: len(l.columns[column])}
	l.cells, l.columns[column] = append(l.cells, c), append(l.columns[column], c)
	return c
}

func (r *route) ends() (left, right int) {
	if r.backward {
		return r.to, r.from
	}
	return r.from, r.to
}

// orient turns back the arrows that would close a cycle. Infections, and then
// arrows that follow the order of the compartments, are the last to be turned.
func orient(g graph) []*route {
	var routes []*route
	for _, a := range g.arrows {
		if !a.isExternal() {
			routes = append(routes, &route{arrow: a})
		}
	}
	priority := func(r *route) int {
		switch {
		case r.dashed:
			return 4
		case r.infection && r.from < r.to:
			return 0
		case r.from < r.to:
			return 1
		case r.infection:
			return 2
		}
		return 3
	}
	slices.SortStableFunc(routes, func(a, b *route) int { return priority(a) - priority(b) })
	next := make([][]int, len(g.boxes))
	for _, r := range routes {
		r.backward = reaches(next, r.to, r.from, make([]bool, len(next)))
		left, right := r.ends()
		next[left] = append(next[left], right)
	}
	return routes
}

func reaches(next [][]int, from, to int, seen []bool) bool {
	seen[from] = true
	return from == to || slices.ContainsFunc(next[from], func(n int) bool { return !seen[n] && reaches(next, n, to, seen) })
}

// ranks numbers the boxes from the left, so that arrows are short and, within that, boxes are far left.
func (l *layers) ranks(boxes int) []int {
	t, edge := tension{size: boxes + 1}, boxes
	for i := range boxes {
		t.apart(edge, i, 0)
		t.pull(edge, i, 1)
	}
	for _, r := range l.routes {
		left, right := r.ends()
		t.apart(left, right, 1)
		t.pull(left, right, boxes)
	}
	ranks := t.solve()
	for i := range boxes {
		ranks[i] -= ranks[edge]
	}
	return ranks[:boxes]
}

// untangle orders each column so that few arrows cross, by sweeps of the
// barycentre rule with exchanges of neighbours, and keeps the best order seen.
func (l *layers) untangle() {
	const sweeps = 24
	var best [][]*cell
	fewest := -1
	for sweep := 0; sweep < sweeps && fewest != 0; sweep++ {
		for i := range l.columns {
			if sweep%2 == 0 {
				sortByNeighbours(l.columns[i], func(c *cell) []*cell { return c.left })
			} else {
				sortByNeighbours(l.columns[len(l.columns)-1-i], func(c *cell) []*cell { return c.right })
			}
		}
		l.exchange(sweep%4 >= 2)
		if count := l.crossings(); fewest < 0 || count < fewest {
			best, fewest = nil, count
			for _, column := range l.columns {
				best = append(best, slices.Clone(column))
			}
		}
	}
	l.columns = best
	for _, column := range best {
		renumber(column)
	}
}

// sortByNeighbours leaves a cell that has none where it is.
func sortByNeighbours(column []*cell, neighbours func(*cell) []*cell) {
	centre := func(c *cell) float64 {
		sum := 0
		for _, n := range neighbours(c) {
			sum += n.place
		}
		return float64(sum) / float64(len(neighbours(c)))
	}
	free := slices.DeleteFunc(slices.Clone(column), func(c *cell) bool { return len(neighbours(c)) == 0 })
	slices.SortStableFunc(free, func(a, b *cell) int { return cmp.Compare(centre(a), centre(b)) })
	for i, c := range column {
		if len(neighbours(c)) > 0 {
			column[i], free = free[0], free[1:]
		}
	}
	renumber(column)
}

func renumber(column []*cell) {
	for i, c := range column {
		c.place = i
	}
}

// exchange swaps neighbours where that undoes a crossing. If restless it also
// swaps where that only moves one, which lets a crossing slide off an arrow's end.
func (l *layers) exchange(restless bool) {
	const passes = 6
	for pass := range passes {
		for _, column := range l.columns {
			for i := 1; i < len(column); i++ {
				a, b := column[i-1], column[i]
				if now, then := crossingsOf(a, b), crossingsOf(b, a); then < now || restless && pass == 0 && now > 0 && then == now {
					column[i-1], column[i], a.place, b.place = b, a, i, i-1
				}
			}
		}
	}
}

// crossingsOf counts where the arrows of two cells cross if upper is above lower.
func crossingsOf(upper, lower *cell) int {
	return inversions(upper.left, lower.left) + inversions(upper.right, lower.right)
}

func inversions(upper, lower []*cell) (count int) {
	for _, a := range upper {
		for _, b := range lower {
			if a.place > b.place {
				count++
			}
		}
	}
	return count
}

func (l *layers) crossings() (count int) {
	for _, column := range l.columns {
		for i, upper := range column {
			for _, lower := range column[i+1:] {
				count += inversions(upper.right, lower.right)
			}
		}
	}
	return count
}
