package diagram

import "math"

// tension is a set of whole numbers, some held apart and some pulled together.
// Both the columns of boxes and their heights are such problems (Gansner and
// others, "A technique for drawing directed graphs", 1993). It is solved exactly
// through its dual, a circulation of least cost.
type tension struct {
	size int
	arcs []arc // each at an even place, with its reverse after it
}

// arc says that value[to] <= value[from] + cost, while it has capacity.
type arc struct{ from, to, cost, capacity int }

// mostCancellations bounds the search. Stopping early leaves arrows bent, but nothing overlaps.
const mostCancellations = 4000

const unlimited = math.MaxInt32

// apart demands that value[high] - value[low] >= gap. The demands must not form a cycle.
func (t *tension) apart(low, high, gap int) { t.add(high, low, -gap, unlimited) }

// pull adds weight*|value[a] - value[b]| to what is minimised.
func (t *tension) pull(a, b, weight int) {
	t.add(a, b, 0, weight)
	t.add(b, a, 0, weight)
}

func (t *tension) add(from, to, cost, capacity int) {
	t.arcs = append(t.arcs, arc{from, to, cost, capacity}, arc{to, from, -cost, 0})
}

func (t *tension) solve() []int {
	values := make([]int, t.size)
	for range mostCancellations {
		cycle := t.relax(values)
		if cycle == nil {
			return values
		}
		amount := unlimited
		for _, i := range cycle {
			amount = min(amount, t.arcs[i].capacity)
		}
		for _, i := range cycle {
			t.arcs[i].capacity -= amount
			t.arcs[i^1].capacity += amount
		}
	}
	for i := range t.arcs {
		if t.arcs[i].capacity < unlimited/2 {
			t.arcs[i].capacity = 0
		}
	}
	t.relax(values)
	return values
}

// relax lowers values until every arc holds, by Bellman and Ford's method, or
// returns the arcs of a cycle of negative cost, which shows that they cannot.
func (t *tension) relax(values []int) []int {
	via := make([]int, t.size)
	for i := range via {
		via[i] = -1
	}
	for changed := true; changed; {
		changed = false
		for i, a := range t.arcs {
			if a.capacity > 0 && values[a.from]+a.cost < values[a.to] {
				values[a.to], via[a.to], changed = values[a.from]+a.cost, i, true
			}
		}
		if cycle := t.cycle(via); cycle != nil {
			return cycle
		}
	}
	return nil
}

func (t *tension) cycle(via []int) []int {
	walk := make([]int, t.size) // which walk, from 1, first came here
	for start := range via {
		node := start
		for walk[node] == 0 && via[node] >= 0 {
			walk[node], node = start+1, t.arcs[via[node]].from
		}
		if walk[node] != start+1 {
			continue
		}
		cycle := []int{via[node]}
		for at := t.arcs[via[node]].from; at != node; at = t.arcs[via[at]].from {
			cycle = append(cycle, via[at])
		}
		return cycle
	}
	return nil
}
