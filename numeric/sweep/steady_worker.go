package sweep

import (
	"context"
	"math"

	"github.com/epi-lang/epi/numeric/internal/kernel"
	"github.com/epi-lang/epi/numeric/internal/lanes"
)

// steadyWorker runs a plan on the rows that it has gathered, one a lane.
type steadyWorker struct {
	*steadyPlan
	bank     *kernel.Bank
	spectra  spectra
	rows     []int
	doubtful [lanes.Width]bool // the row needs the careful path
	found    [lanes.Width]tally
	missing  []lanes.Vector // for each search: the indices still to be found on its face
	present  []int          // the lanes in which the point just located exists
	r0       lanes.Vector
	verdicts lanes.Vector // of the last test: 1 for stable, and else 0
}

// tally counts the endemic states of a row, and remembers the one to report.
type tally struct {
	count  int
	stable bool
	burden float64
}

// add reports whether the state is the new one to report: a stable state comes
// before any other, and then the one with the most infected.
func (t *tally) add(stable bool, burden float64) bool {
	t.count++
	if t.count > 1 && (t.stable && !stable || t.stable == stable && burden <= t.burden) {
		return false
	}
	t.stable, t.burden = stable, burden
	return true
}

func newSteadyWorker(plan *steadyPlan) *steadyWorker {
	w := &steadyWorker{steadyPlan: plan}
	if plan.assembly != nil {
		w.bank = plan.assembly.Bank(plan.set)
	}
	return w
}

func (w *steadyWorker) flush(ctx context.Context, b *batch) error {
	for lane := range w.rows {
		w.doubtful[lane], w.found[lane] = w.bank == nil, tally{}
	}
	if w.bank != nil && len(w.rows) > 0 {
		w.evaluate(b)
	}
	rows := w.rows
	w.rows = rows[:0]
	for lane, row := range rows {
		if w.doubtful[lane] {
			if err := w.solveCarefully(ctx, b, row); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func (w *steadyWorker) evaluate(b *batch) {
	for i, input := range w.free {
		vector := w.bank.Lanes(w.parameters[i])
		for lane, row := range w.rows {
			vector[lane] = b.Inputs[input][row]
		}
	}
	w.bank.Prepare()
	if w.diseaseFree != nil {
		w.evaluateDiseaseFree(b)
	}
	if w.searches != nil {
		w.runSearches(b)
	}
	for _, branch := range w.endemic {
		w.visit(branch, func() { w.recordEndemic(b, branch.point) })
	}
	for i, q := range w.quantities {
		for lane := 0; q.measure == count && lane < len(w.rows); lane++ {
			b.quantities[i][w.rows[lane]] = float64(w.found[lane].count)
		}
	}
}

func (w *steadyWorker) evaluateDiseaseFree(b *batch) {
	at := w.diseaseFree
	w.locate(at, nil)
	w.doubtUnless(w.bank.Lanes(at.present))
	if at.attraction != nil {
		w.require(at.attraction, 1)
	}
	if at.test != nil {
		w.judge(at.test)
	}
	w.record(b, at, atDiseaseFree)
	if w.threshold != nil {
		w.evaluateThreshold()
		for i, q := range w.quantities {
			for lane := 0; q.measure == reproduction && lane < len(w.rows); lane++ {
				b.quantities[i][w.rows[lane]] = w.r0[lane]
			}
		}
	}
	for _, rival := range w.rivals {
		w.visit(rival, func() { w.require(rival.attraction, 0) })
	}
}

func (w *steadyWorker) doubtUnless(sure *lanes.Vector) {
	for lane := range w.rows {
		w.doubtful[lane] = w.doubtful[lane] || sure[lane] != 1
	}
}

// visit calls found for each state of a branch that exists in some lane.
func (w *steadyWorker) visit(b *branch, found func()) {
	if b.choices == nil {
		if w.locate(b.point, nil) {
			found()
		}
		return
	}
	w.bank.Run(&b.solve)
	w.doubtUnless(w.bank.Lanes(b.sure))
	for i := range b.choices {
		if exists := w.bank.Lanes(b.choices[i].exists); *exists != (lanes.Vector{}) {
			if w.bank.Run(&b.choices[i].take); w.locate(b.point, exists) {
				found()
			}
		}
	}
}

// locate evaluates a point among some lanes, or all, and reports whether it exists in any.
func (w *steadyWorker) locate(at *point, among *lanes.Vector) bool {
	w.bank.Run(&at.locate)
	present, absent := w.bank.Lanes(at.present), w.bank.Lanes(at.absent)
	w.present = w.present[:0]
	for lane := range w.rows {
		switch {
		case among != nil && among[lane] == 0:
		case present[lane] == 1:
			w.present = append(w.present, lane)
		case absent[lane] != 1:
			w.doubtful[lane] = true
		}
	}
	return len(w.present) > 0
}

// judge sets the verdicts of the lanes where the point is present.
func (w *steadyWorker) judge(t *test) {
	w.bank.Run(&t.routine)
	stable, not := w.bank.Lanes(t.stable), w.bank.Lanes(t.not)
	for _, lane := range w.present {
		growth := -1.0
		if len(t.large) > 0 && not[lane] != 1 {
			growth = w.spectra.rightmost(w.bank, t.large, lane)
		}
		switch {
		case not[lane] == 1 || growth > 0:
			w.verdicts[lane] = 0
		case stable[lane] == 1 && growth < 0:
			w.verdicts[lane] = 1
		default:
			w.doubtful[lane] = true
		}
	}
}

func (w *steadyWorker) require(t *test, verdict float64) {
	w.judge(t)
	for _, lane := range w.present {
		w.doubtful[lane] = w.doubtful[lane] || w.verdicts[lane] != verdict
	}
}

func (w *steadyWorker) recordEndemic(b *batch, at *point) {
	w.judge(at.test)
	burden, leading := w.bank.Lanes(at.burden), w.present[:0]
	for _, lane := range w.present {
		if w.found[lane].add(w.verdicts[lane] == 1, burden[lane]) {
			leading = append(leading, lane)
		}
	}
	w.present = leading
	w.record(b, at, atEndemic)
}

// record sets the quantities that are measured at a point, where it is present.
func (w *steadyWorker) record(b *batch, at *point, from source) {
	for i, q := range w.quantities {
		if q.source != from || q.measure == count {
			continue
		}
		values := &w.verdicts
		switch q.measure {
		case level:
			values = w.bank.Lanes(at.levels[i])
		case eigenvalue:
			values = new(lanes.Vector)
			for _, lane := range w.present {
				values[lane] = w.spectra.rightmost(w.bank, at.test.all, lane)
				w.doubtful[lane] = w.doubtful[lane] || math.IsNaN(values[lane])
			}
		}
		for _, lane := range w.present {
			b.quantities[i][w.rows[lane]] = values[lane]
		}
	}
}
