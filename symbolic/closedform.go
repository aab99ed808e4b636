package symbolic

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/roots"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

const (
	maxFaces           = 24 // the kinds of equilibrium that get formulas
	maxPolynomialTerms = 900
	stagedCompartments = 6 // from this size on, constants are named during elimination
)

// solution is one branch of the equilibrium equations, with at most one
// unknown left.
type solution struct {
	face *system.Face // abbreviated, if that was solved
	// versions are the same branch, written out and abbreviated; either may be missing.
	versions []roots.Branch
}

func (a solution) equals(b solution) bool {
	if !slices.Equal(a.face.Zero, b.face.Zero) || len(a.versions[0].Free)+len(b.versions[0].Free) > 0 {
		return false
	}
	for c, value := range b.versions[0].Values {
		if own, ok := a.versions[0].Values[c]; ok && !own.Equal(value) {
			return false
		}
	}
	return true
}

// ClosedForms gives the equilibria for all parameters, the one where R0 is taken
// first. They are complete if no others exist for generic parameters, a family
// of disease-free states being represented by one of them.
func (s *System) ClosedForms() (forms []ClosedForm, complete bool) { return s.closedForms() }

func (s *System) deriveClosedForms() ([]ClosedForm, bool) {
	g, err := s.general()
	if err != nil {
		return nil, false
	}
	if explicit := s.explicit(); explicit != nil {
		inner, _ := explicit.general()
		forms, complete := explicit.ClosedForms()
		forms = slices.Clone(forms)
		for i, form := range forms {
			forms[i] = inner.authorsForm(form)
		}
		return forms, complete
	}
	_, _ = s.NextGeneration() // forms are written through R0 if there is one
	diseaseFree := s.diseaseFreeStates(g)
	var forms []ClosedForm
	if diseaseFree.main != nil {
		forms = append(forms, *diseaseFree.main)
	}
	var endemic []solution
	complete := false
	g.space.Ring.Try(largeWork, func() { endemic, complete = g.solveFaces(g.exact.Totals, true) })
	slices.SortStableFunc(endemic, func(a, b solution) int { return len(b.face.Zero) - len(a.face.Zero) })
	complete = g.space.Ring.Try(largeWork, func() {
		for _, found := range slices.Concat(endemic, diseaseFree.others) {
			forms = append(forms, g.present(found, g.nextStars)...)
		}
	}) && complete
	return forms, complete && diseaseFree.complete
}

// solveFaces eliminates on every face, and reports whether each came down to
// one polynomial at most.
func (g *general) solveFaces(totals []system.Total, endemic bool) (all []solution, complete bool) {
	faces := g.exact.Faces(totals, endemic)
	complete = len(faces) <= maxFaces
	// The emptier faces are the cheaper, so they go first.
	for _, zero := range slices.Backward(faces[max(len(faces)-maxFaces, 0):]) {
		found, solved := g.solveFace(zero, totals)
		if !solved {
			if counted, ok := g.solveByHeadCount(zero, totals); ok {
				found, solved = counted, true
			}
		}
		all, complete = append(all, found...), complete && solved
	}
	slices.Reverse(all)
	return all, complete
}

// attempt solves a face within a budget, and gives nil past it or if the face is not rational.
func attempt(in *system.System, zero []int, totals []system.Total, work int64) (face *system.Face) {
	in.Space.Ring.Try(work, func() {
		if found, rational := in.Solve(zero, totals); rational {
			face = found
		}
	})
	return face
}

func (g *general) solveFace(zero []int, totals []system.Total) (all []solution, solved bool) {
	if len(g.model.Compartments)-len(zero) >= stagedCompartments && slices.ContainsFunc(g.exact.All(zero...), g.exact.IsInfected) {
		if all, solved, decided := g.solveLargeFace(zero, totals); decided {
			return all, solved
		}
	}
	short := attempt(g.abbreviated, zero, totals, mediumWork)
	if short == nil {
		return nil, false
	}
	if short.Singular {
		return nil, true
	}
	// Opening the names may cancel a factor, which is worth more work where it
	// could bring a closed form within reach.
	work := int64(smallWork / 4)
	beyondQuadratic := func(b roots.Branch) bool { return degreeOf(b) > 2 || len(b.Free) > 1 }
	if slices.ContainsFunc(short.Branches, beyondQuadratic) {
		if sample, ok := g.sampled(zero); ok && !slices.ContainsFunc(sample, beyondQuadratic) {
			work = largeWork / 2
		}
	}
	branches := short.Branches
	if exact := attempt(g.exact, zero, totals, work); exact != nil {
		branches = exact.Branches
	}
	solved = true
	for _, branch := range branches {
		if branch.IsFamily() || len(branch.Free) > 1 || isTooLong(branch) {
			solved = false
			continue
		}
		found := solution{short, []roots.Branch{branch}}
		if len(branches) == 1 && len(short.Branches) == 1 && &branches[0] != &short.Branches[0] &&
			slices.Equal(branch.Free, short.Branches[0].Free) && degreeOf(branch) == degreeOf(short.Branches[0]) {
			found.versions = append(found.versions, short.Branches[0])
		}
		all = append(all, found)
	}
	return all, solved
}

// solveByHeadCount is a second way to solve a face, tried first at numbers, where failure is cheap.
func (g *general) solveByHeadCount(zero []int, totals []system.Total) (all []solution, solved bool) {
	const highestDegree = 4
	isUnsolved := func(b roots.Branch) bool {
		return b.IsFamily() || len(b.Free) > 1 || degreeOf(b) > highestDegree || isTooLong(b)
	}
	numbers := g.atSample(0)
	if numbers == nil {
		return nil, false
	}
	if sample := attempt(numbers.ByHeadCounts(g.populations), zero, numbers.Totals, smallWork); sample == nil || slices.ContainsFunc(sample.Branches, isUnsolved) {
		return nil, false
	}
	face := attempt(g.abbreviated.ByHeadCounts(g.populations), zero, totals, mediumWork)
	if face == nil || face.Singular || slices.ContainsFunc(face.Branches, isUnsolved) {
		return nil, false
	}
	for _, branch := range face.Branches {
		all = append(all, solution{face, []roots.Branch{branch}})
	}
	return all, true
}

// sampled is the face's branches at numbers that are not special, which show the
// shape of the general solution at little cost. It looks for numbers at which
// there are some, and is false if elimination fails.
func (g *general) sampled(zero []int) ([]roots.Branch, bool) {
	const seeds = 12
	for seed := range seeds {
		numbers := g.atSample(seed)
		if numbers == nil {
			return nil, false
		}
		face := attempt(numbers, zero, numbers.Totals, mediumWork)
		if face == nil {
			return nil, false
		} else if len(face.Branches) > 0 {
			return face.Branches, true
		}
	}
	return nil, true
}

// solveLargeFace names constants as it goes. Names can hide a common factor or
// a sign, so the result is used only if it has the shape found at numbers.
func (g *general) solveLargeFace(zero []int, totals []system.Total) (all []solution, solved, decided bool) {
	sample, ok := g.sampled(zero)
	if !ok || slices.ContainsFunc(sample, func(b roots.Branch) bool { return len(b.Free) > 1 }) {
		return nil, false, true
	}
	staged := attempt(g.abbreviated.Staged(g.constant), zero, totals, mediumWork)
	if staged == nil || len(staged.Branches) == 0 || len(sample) > 1 {
		return nil, false, false
	}
	// The cases in which a divisor vanishes come first, and the general one last.
	branch := staged.Branches[len(staged.Branches)-1]
	degree := degreeOf(branch)
	if degree == 0 || len(sample) == 1 && degreeOf(sample[0]) != degree || len(sample) == 0 && degree > 2 {
		return nil, false, false
	}
	if staged.Singular || isTooLong(branch) {
		return nil, staged.Singular, true
	}
	return []solution{{staged, []roots.Branch{branch}}}, true, true
}

// isTooLong reports whether a polynomial with no formula for its roots would
// fill pages.
func isTooLong(b roots.Branch) bool {
	return degreeOf(b) > 2 && b.Equations[0].Len() > maxPolynomialTerms
}

// degreeOf is that of the branch's one polynomial, and 0 if it has none or several.
func degreeOf(b roots.Branch) int {
	if len(b.Free) != 1 || len(b.Equations) != 1 {
		return 0
	}
	return b.Equations[0].Degree(b.Free[0])
}

// smallest is the version of one coordinate with the fewest terms.
func (a solution) smallest(v int) poly.Frac {
	return slices.MinFunc(a.valuesOf(v), func(x, y poly.Frac) int { return x.Len() - y.Len() })
}

// bySize orders two coordinates by their smallest versions.
func (a solution) bySize(u, v int) int { return a.smallest(u).Len() - a.smallest(v).Len() }

// valuesOf lists the versions of one coordinate.
func (a solution) valuesOf(v int) []poly.Frac {
	var values []poly.Frac
	for _, version := range a.versions {
		if value, ok := version.Values[v]; ok {
			values = append(values, value)
		}
	}
	return values
}
