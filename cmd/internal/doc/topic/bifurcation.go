package topic

import (
	"math"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/numeric/branch"
	"github.com/epi-lang/epi/numeric/sensitivity"
	"github.com/epi-lang/epi/symbolic"
)

var bifurcationTopic = Topic{Name: "bifurcation", Title: "report.bifurcation", Section: analysed(bifurcation), Route: "bifurcation", Button: "Follow"}

// Branches follows the equilibria, or the periodic solutions, over a range.
func Branches(s *Study, r branch.Range, axes view.BranchAxes) (Answer, error) {
	if s.Model.IsPeriodic() {
		return periodicBranches(s, r, axes)
	}
	diagram, err := branch.Follow(s.ctx, s.Model, r.Varied, r.Low, r.High)
	if err != nil {
		return Answer{}, err
	}
	s.warn(diagram.Warnings...)
	axes.Language = s.Language
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.BranchesJSON(diagram) },
		Blocks:   func() []doc.Block { return view.Branches(diagram) },
		Figure:   func() (figure.Figure, error) { return view.BranchesFigure(s.ctx, diagram, axes) },
	}, nil
}

func bifurcation(s *Study, a *numeric.Analysis) []doc.Block {
	var blocks []doc.Block
	if theorems, err := s.theorems(); err == nil {
		blocks = theorems.Direction()
	}
	if branches := s.branches(a); branches != nil {
		title := prose.New("report.branches")
		if s.Model.IsPeriodic() {
			title = prose.New("periodic.branches")
		}
		blocks = slices.Concat(blocks, []doc.Block{doc.Subsection(title)}, branches)
	}
	return blocks
}

// threshold picks the parameter to vary, and its value at R0 = 1. Of those that
// raise R0 past 1, it prefers one that occurs in new infections alone, as a
// transmission rate does, and then the one to which R0 is most sensitive.
func threshold(split *symbolic.Split, local *sensitivity.Local) (parameter int, value float64, found bool) {
	inTransitions := map[int]bool{}
	inInfections := map[int]bool{}
	mark := func(set map[int]bool, roots []*dsl.Expr) {
		dsl.Walk(func(e *dsl.Expr) {
			if e.Op == dsl.OpParameter {
				set[e.Index] = true
			}
		}, roots...)
	}
	if split != nil {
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
	return dsl.Round(math.Ceil(x/unit)*unit, 3)
}

// branches follows the equilibria across the threshold, and across the given value unless that is far off.
func (s *Study) branches(a *numeric.Analysis) []doc.Block {
	local, err := s.local()
	if err != nil {
		return nil // the section on sensitivity says why
	}
	j, critical, found := threshold(a.Split, local)
	if theorems, err := s.theorems(); err == nil && found { // the text above has taken its own parameter
		if own, value := theorems.Critical(); value > 0 {
			j, critical = own, value
		}
	}
	if !found || critical <= 0 || a.FrozenAt != nil && s.Model.FrozenAt == nil {
		return nil
	}
	const farthest = 10 // times the critical value
	r := s.rangeUpTo(j, min(max(2*critical, 1.2*s.Model.Values()[j]), farthest*critical))
	if s.Model.IsPeriodic() {
		return s.orbitDiagram(r)
	}
	diagram, err := branch.Follow(s.ctx, s.Model, r.Varied, r.Low, r.High)
	if err != nil {
		return s.unanswered(err)
	}
	drawn, err := view.BranchesFigure(s.ctx, diagram, view.BranchAxes{Language: s.Language})
	if err != nil {
		return s.unanswered(err)
	}
	s.warn(diagram.Warnings...)
	blocks := append(view.Branches(diagram), doc.Say(diagram.Warnings...))
	if !slices.ContainsFunc(diagram.Branches, func(b branch.Branch) bool { return b.Kind == symbolic.Endemic }) {
		return blocks // the picture would be a line along the axis
	}
	blocks = append(blocks, doc.Say(prose.New("report.branches.figure", doc.Ref("bifurcation"))))
	blocks = append(blocks, s.figure("bifurcation", prose.New("report.caption.bifurcation", prose.Math(r.Varied)), drawn)...)
	if slices.ContainsFunc(diagram.Points, func(p branch.Point) bool { return p.Type == branch.Fold || p.Type == branch.Hopf }) {
		blocks = append(blocks, s.regions(r, local)...)
	}
	return blocks
}

// rangeUpTo goes from the low end of a parameter's range to a round number near high, unless the range ends sooner.
func (s *Study) rangeUpTo(parameter int, high float64) branch.Range {
	least, most := s.Model.Parameters[parameter].Range.Bounds()
	if math.IsInf(least, 0) {
		least = 0
	}
	return branch.Range{Varied: s.Model.Parameter(parameter), Low: least, High: min(roundUp(high), most)}
}
