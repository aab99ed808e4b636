package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/symbolic"
)

func (w *writer) localSensitivity() (*sensitivity.Local, error) {
	if w.local == nil && w.noLocal == nil {
		w.local, w.noLocal = sensitivity.Analyze(w.ctx, w.model, sensitivity.Options{})
	}
	return w.local, w.noLocal
}

func (w *writer) sensitivity() []doc.Block {
	local, err := w.localSensitivity()
	if err != nil {
		return w.unanswered(err)
	}
	// One of its warnings is about a flag that only "epi sensitivity" has.
	w.warn(slices.DeleteFunc(slices.Clone(local.Warnings), func(n prose.Note) bool { return n.Key == "sensitivity.no-critical" })...)
	blocks := view.Sensitivity(local)
	if chart := view.SensitivityFigure(local, w.Language); len(chart.Names) > 0 {
		afterTable := 1 + slices.IndexFunc(blocks, func(b doc.Block) bool { _, ok := b.(doc.Table); return ok })
		blocks = slices.Insert(blocks, afterTable, w.figure("sensitivity", prose.New("report.caption.sensitivity"), chart)...)
	}
	return blocks
}

// threshold picks the parameter to vary, and its value at R0 = 1. Of those that
// raise R0 past 1, it prefers one that occurs in new infections alone, as a
// transmission rate does, and then the one to which R0 is most sensitive.
func (w *writer) threshold(local *sensitivity.Local) (parameter int, value float64, found bool) {
	inTransitions := map[int]bool{}
	inInfections := map[int]bool{}
	mark := func(set map[int]bool, roots []*dsl.Expr) {
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpParameter {
				set[e.Index] = true
			}
		}, roots...)
	}
	if split := w.analysis.Split; split != nil {
		mark(inInfections, split.NewInfections)
		mark(inTransitions, split.Transitions)
	}
	best := math.Inf(-1)
	for _, c := range local.Critical {
		if len(c.Crossings) == 0 {
			continue
		}
		score := 0.0
		if local.Elasticities != nil {
			score = math.Tanh(local.Elasticities[c.Parameter])
		}
		if c.Crossings[0].Rising && inInfections[c.Parameter] && !inTransitions[c.Parameter] {
			score += 2
		}
		if score > best+1e-9 {
			best, parameter, value, found = score, c.Parameter, c.Crossings[0].Value, true
		}
	}
	return parameter, value, found
}

// roundUp is x, raised to two significant digits.
func roundUp(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(math.Ceil(x/unit)*unit, 'g', 3, 64), 64) // strconv wrote it
	return rounded
}

// branches follows the equilibria across the threshold, and across the given value unless that is far off.
func (w *writer) branches() []doc.Block {
	local, err := w.localSensitivity()
	if err != nil {
		return nil // the section on sensitivity says why
	}
	j, critical, found := w.threshold(local)
	if !found || critical <= 0 {
		return nil
	}
	const farthest = 10 // times the critical value
	low, high := 0.0, roundUp(min(max(2*critical, 1.2*w.model.Values()[j]), farthest*critical))
	if bounds := w.model.Parameters[j].Range; bounds.Declared {
		if bounds.Low != nil {
			low, _ = bounds.Low.Float64()
		}
		if bounds.High != nil {
			top, _ := bounds.High.Float64()
			high = min(high, top)
		}
	}
	varied := w.model.Parameter(j)
	diagram, err := branch.Follow(w.ctx, w.model, varied, low, high)
	if err != nil {
		return w.unanswered(err)
	}
	drawn, err := view.BranchesFigure(w.ctx, diagram, view.BranchAxes{Language: w.Language})
	if err != nil {
		return w.unanswered(err)
	}
	w.warn(diagram.Warnings...)
	blocks := append(view.Branches(diagram), doc.Say(diagram.Warnings...))
	if !slices.ContainsFunc(diagram.Branches, func(b branch.Branch) bool { return b.Kind == symbolic.Endemic }) {
		return blocks // the picture would be a line along the axis
	}
	return append(blocks, w.figure("bifurcation", prose.New("report.caption.bifurcation", prose.Math(varied)), drawn)...)
}
