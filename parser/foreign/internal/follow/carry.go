package follow

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// counter is the number of rounds that the loop under study has made.
var counter = &dsl.Expr{Op: dsl.OpTime, Name: "round"}

func isCounter(e *dsl.Expr) bool { return e == counter }

func atStep(round float64) func(*dsl.Expr) float64 {
	return draft.Evaluator(func(e *dsl.Expr) (float64, bool) { return round, e == counter })
}

// A carry marks a list that the loop changes.
type carry struct {
	depth int
	grows bool
}

// A location is where a loop keeps a slot.
type location struct {
	carrier int
	path    []int
	axis    int   // of the path, along which a series moves on at each round
	series  *slot // the same place, read as S(j) and not as S(1)
	moves   bool
	readAt  draft.Place
}

// An update gives a slot its value for the next round.
type update struct {
	*slot
	next *dsl.Expr
}

// stepping reads a loop as steps of time, and reports whether it is of that kind.
func (m *machine) stepping(n *code.Node, source *list) bool {
	var carriers, after []change
	counters := map[*cell]bool{}
	first, reading := 0, &study{}
	defer func() { m.study = nil }()
	// Each pass may reach assignments that the numbers of the one before had ruled out.
	for pass := range 4 {
		first, reading = len(m.slots), &study{loose: pass == 0}
		m.study = reading
		m.attempt(func() {
			for i, c := range carriers {
				if counters[c.cell] {
					m.apply(c, scalar{dsl.Add(m.formula(c.was, n).Unnamed(), counter)})
				} else {
					m.apply(c, m.placeholder(c.was, c.now, label{name: m.nameOf(c), rank: byLabel}, location{carrier: i}))
				}
			}
			after = m.attempt(func() { m.round(n, source, counter) })
		})
		m.flow = onward
		for _, c := range after {
			if i := slices.IndexFunc(carriers, c.sameTarget); i < 0 && c.was != nil && pass < 3 {
				carriers = append(carriers, c)
			} else if i >= 0 && c.cell != nil && m.countsUp(c, carriers[i].was) {
				counters[c.cell] = true
			}
		}
		if m.spend(len(after) * len(carriers) / 16); len(carriers) == 0 {
			return false
		}
	}
	r := &run{Place: n.Place, notes: reading.notes, open: m.open, steps: n}
	rounds := math.Inf(1)
	if source != nil && source.size != unknownSize {
		rounds = float64(source.size)
	}
	if !m.limit(r, m.updates(carriers, after, first), rounds) {
		return false
	}
	if reading.spoiled != nil {
		r.refusal = reading.spoiled
	}
	if r.refusal == nil && m.finish(r).Refusal == nil {
		m.runs = append(m.runs, r)
	} else {
		m.loops = append(m.loops, m.finish(r))
	}
	return true
}

// countsUp reports whether the change adds 1 to a whole number.
func (m *machine) countsUp(c change, initial value) bool {
	was, _ := c.was.(scalar)
	now, _ := c.now.(scalar)
	if _, ok := m.integer(initial); !ok || was.Expr == nil || now.Expr == nil || was.Op != dsl.OpCompartment {
		return false
	}
	e := now.Unnamed()
	return e.Op == dsl.OpAdd && slices.Contains(e.Args, was.Expr) && slices.ContainsFunc(e.Args, func(e *dsl.Expr) bool { return e.IsInt(1) })
}

var seriesSuffixes = []string{"_list", "_values", "_vals", "_array", "_arr", "_history", "_hist", "_vec", "_t", "List"}

// nameOf is the variable or the field that holds what was changed.
func (m *machine) nameOf(c change) (name string) {
	if c.cell != nil {
		name = c.cell.name
	}
	better := func(candidate string, v value) {
		if c.cell == nil && v == value(c.list) && (name == "" || candidate < name) {
			name = candidate
		}
	}
	for s := m.scope; s != nil && name == ""; s = s.parent {
		for _, held := range s.cells {
			better(held.name, held.value)
			if object, ok := held.value.(*list); ok {
				for i, field := range object.names {
					better(field, object.items[i])
				}
			}
		}
	}
	for _, suffix := range seriesSuffixes {
		name = strings.TrimSuffix(name, suffix)
	}
	return name
}

// A label is what the slots of a loop's variable are called.
type label struct {
	name     string
	rank     int
	inSeries bool // time runs along an outer axis, so this one does not
}

// placeholder is the value with a slot for each of its numbers. Now is what a round makes of it.
func (m *machine) placeholder(was, now value, called label, at location) value {
	m.spend(1)
	before, _ := was.(*list)
	after, _ := now.(*list)
	if s, ok := was.(scalar); ok && after != nil {
		before = listOf(vector, s)
	} else if ok {
		made := m.newSlot(s.Expr)
		made.name, made.rank, made.location = called.name, called.rank, at
		return scalar{made.node}
	}
	if before == nil || len(at.path) > 3 {
		return was
	}
	if after != nil && after.row() != nil && before.row() == nil && before.size > 1 && m.language == code.MATLAB {
		before = asMatrix(before)
	}
	const nearStart = 64
	result := snapshot(before)
	result.born = 0
	result.carry = &carry{depth: len(at.path), grows: after != nil && before.size != unknownSize && after.size > before.size && before.names == nil}
	result.items, result.stored = before.first(nearStart), true
	isSeries := !called.inSeries && (!before.complete() || result.carry.grows || after != nil && isWrittenOnce(before, after))
	for i, item := range result.items {
		var changed value
		if after != nil && len(after.items) > 0 {
			changed = after.items[min(i, len(after.items)-1)]
		}
		own, inner := called, at
		inner.path = append(slices.Clip(at.path), i)
		switch {
		case before.nameAt(i) != "" && item == changed && isList(item) && m.language == code.Python:
			continue // if it changes, it does so in place, and is carried on its own
		case before.nameAt(i) != "":
			own.name, own.rank = before.nameAt(i), byLabel
		case isSeries:
			own.inSeries = true
		default:
			own.name, own.rank = called.name+strconv.Itoa(i+1), byVariable
		}
		result.items[i] = m.placeholder(item, changed, own, inner)
	}
	return result
}

func isList(v value) bool {
	_, ok := v.(*list)
	return ok
}

// isWrittenOnce reports whether a round changes at most one item, as it does in a series.
func isWrittenOnce(before, after *list) bool {
	changed := 0
	for i := range min(len(before.items), len(after.items)) {
		if before.items[i] != after.items[i] {
			changed++
		}
	}
	return changed <= 1
}

// moving is an item of a series, read at a position that moves on with the loop.
func (m *machine) moving(n *code.Node, v value, axis int) value {
	switch v := v.(type) {
	case *list:
		row := snapshot(v)
		row.items = slices.Clone(v.items)
		if len(v.items) > 0 && v.carry != nil {
			m.spend(len(v.items) / 4)
			for i, item := range v.items {
				row.items[i] = m.moving(n, item, axis)
			}
		}
		return row
	case scalar:
		if v.Op != dsl.OpCompartment || m.slots[v.Index].moves || len(m.slots[v.Index].path) <= axis {
			return v
		}
		fixed := m.slots[v.Index]
		if fixed.series == nil {
			twin := m.newSlot(fixed.initial)
			twin.name, twin.rank, twin.location = fixed.name, fixed.rank, fixed.location
			twin.axis, twin.moves, twin.readAt = axis, true, n.Place
			fixed.series = twin
		}
		return scalar{fixed.series.node}
	}
	return v
}

func at(v value, path []int) *dsl.Expr {
	for _, i := range path {
		l, ok := v.(*list)
		if !ok || i >= len(l.items) {
			return nil
		}
		v = l.items[i]
	}
	if l, ok := v.(*list); ok && l.size == 1 && l.complete() {
		v = l.items[0]
	}
	s, _ := v.(scalar)
	return s.Expr
}

// updates lists the slots that the round reads, with their next values. That
// is the slot itself if it stays, and nil for an earlier or later step of a series.
func (m *machine) updates(carriers, after []change, first int) []update {
	final := make([]value, len(carriers))
	var written []*dsl.Expr
	var collect func(v value, levels int)
	collect = func(v value, levels int) {
		m.spend(1)
		if l, ok := v.(*list); ok && levels > 0 {
			for _, item := range l.items {
				collect(item, levels-1)
			}
		} else if s, ok := v.(scalar); ok && s.Op != dsl.OpCompartment {
			written = append(written, s.Expr)
		}
	}
	for i, c := range carriers {
		if j := slices.IndexFunc(after, c.sameTarget); j >= 0 {
			final[i] = after[j].now
			collect(final[i], 4)
		}
	}
	var found []update
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op != dsl.OpCompartment || e.Index < first {
			return
		}
		u := update{slot: m.slots[e.Index]}
		path := slices.Clone(u.path)
		if u.moves {
			path[u.axis]++
		}
		switch u.next = at(final[u.carrier], path); {
		case final[u.carrier] == nil && !u.moves:
			u.next = e
		case u.next != nil && u.moves && u.next.Op == dsl.OpCompartment && slices.Equal(m.slots[u.next.Index].path, path) && m.slots[u.next.Index].carrier == u.carrier:
			u.next = nil
		}
		found = append(found, u)
	}, written...)
	slices.SortStableFunc(found, func(a, b update) int {
		if a.carrier != b.carrier {
			return a.carrier - b.carrier
		}
		return slices.Compare(a.path, b.path)
	})
	return found
}
