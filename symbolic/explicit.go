package symbolic

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/implicit"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// author is the model whose implicit susceptibles a system has as compartments. Signs
// are plain only there, so formulas are derived there, and given in the author's variables.
type author struct {
	*implicit.Model
	model  *dsl.Model
	totals []system.Total
}

// deriveExplicit is nil if the model has no implicit susceptibles, or gets no formulas with them.
func (s *System) deriveExplicit() *System {
	g, err := s.general()
	if err != nil || s.reading().implicit == nil {
		return nil
	}
	explicit := Derive(s.ctx, s.reading().implicit.Explicit)
	inner, err := explicit.general()
	if err != nil {
		return nil
	}
	inner.author = &author{s.reading().implicit, s.model, g.exact.Totals}
	return explicit
}

// authorsState writes a state in the author's variables. A total is the sum of its parts, unless its own value is shorter.
func (g *general) authorsState(state []*dsl.Expr, at *place) []*dsl.Expr {
	if g.author == nil || state == nil {
		return state
	}
	own := slices.Clone(state[:len(g.author.model.Compartments)])
	for _, class := range g.author.Parts() {
		if class.Slot >= len(own) {
			continue
		}
		sum, value, mark := dsl.Int(0), g.space.Int(0), ""
		for _, c := range slices.Concat([]int{class.Slot}, class.Members) {
			if sum = dsl.Add(sum, state[c]); mark == "" && state[c].Name != "" {
				mark = strings.TrimPrefix(state[c].Name, g.model.Compartments[c].Name)
			}
			value = value.Add(g.space.Var(c))
		}
		if own[class.Slot] = sum; sum.IsInt(0) {
			continue
		}
		if at != nil && at.values != nil {
			g.space.Ring.Try(smallWork, func() {
				const short = 60
				if value, defined := value.Subs(at.values); defined && value.Len() <= maxTermsOpened && algebra.Length(g.writeWithR0(value)) < short {
					sum = g.writeWithR0(value)
				}
			})
		}
		own[class.Slot] = dsl.Named(g.author.model.Compartments[class.Slot].Name+mark, sum)
	}
	return own
}

func (g *general) authorsForm(form ClosedForm) ClosedForm {
	levels := form.State
	if form.State = g.authorsState(form.State, form.place); form.Reduction != nil {
		reduction := *form.Reduction
		levels, reduction.Meaning = reduction.State, g.author.Back(reduction.Meaning)
		reduction.State, form.Reduction = g.authorsState(reduction.State, nil), &reduction
	}
	levels = g.authorsState(levels, nil)
	form.Zero = slices.DeleteFunc(lists.UpTo(len(levels)), func(c int) bool { return !levels[c].IsInt(0) })
	return form
}

func (g *general) authorsGeneration(found *NextGeneration) *NextGeneration {
	own := *found
	if found.State != nil {
		own.State = g.authorsState(found.State, g.diseaseFree.main.place)
		return &own
	}
	for _, matrix := range []*[][]*dsl.Expr{&own.F, &own.V, &own.VInverse, &own.K} {
		if *matrix != nil {
			*matrix = system.Map(*matrix, g.author.Back)
		}
	}
	own.R0, own.Polynomial, own.Routes = g.author.Back(own.R0), g.author.Back(own.Polynomial), slices.Clone(own.Routes)
	for i, route := range own.Routes {
		own.Routes[i].Formula = g.author.Back(route.Formula)
	}
	return &own
}

// authorsJacobian changes the variables of a Jacobian to the author's.
func (g *general) authorsJacobian(jacobian [][]poly.Frac) [][]poly.Frac {
	n := len(g.author.model.Compartments)
	for _, class := range g.author.Parts() {
		for _, row := range jacobian {
			for _, c := range class.Members {
				row[c] = row[c].Sub(row[class.Slot])
			}
		}
		for j := range jacobian {
			if total := &jacobian[class.Slot][j]; class.Slot < n {
				for _, c := range class.Members {
					*total = total.Add(jacobian[c][j])
				}
				if opened, defined := g.space.Expand(*total); defined && opened.Len() <= total.Len() {
					*total = opened
				}
			}
		}
	}
	return lists.Principal(jacobian, lists.UpTo(n))
}
