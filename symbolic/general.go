package symbolic

import (
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// general is a model with its parameters as variables.
type general struct {
	*scribe
	model          *dsl.Model
	exact          *system.System
	populations    [][]int
	abbreviated    *system.System
	taken          map[string]bool // the names given out so far
	diseaseFree    *diseaseFree
	crossings      []*threshold                  // good for their side of 1 only
	atSample       func(seed int) *system.System // the model at numbers that are not special; nil if that fails
	constants      map[string]poly.Frac
	constantPrefix string
	presumed       premises // on which R0 exists
	stars          int
	prefix         string // of the abbreviations
	abbreviations  int
	author         *author // nil unless this is an explicit model that stands for another
}

func (s *System) newGeneral() (*general, error) {
	if s.DependsOnTime() {
		return nil, prose.New("time.dependent")
	}
	if len(s.model.Compartments) <= maxFormulaCompartments && s.hasLongRates() {
		return nil, prose.New("budget.rates").Because(ErrTooLarge)
	} else if !s.fitsFormulas() {
		return nil, prose.New("size.formulas", prose.Count(len(s.model.Compartments)), prose.Count(len(s.model.Parameters))).Because(ErrTooLarge)
	}
	space := algebra.NewSpace(s.ctx, s.model)
	exact, err := s.exactly(space)
	if err != nil {
		return nil, err
	}
	g := &general{scribe: newScribe(space), model: s.model, exact: exact, populations: s.Network().Populations, taken: map[string]bool{}}
	g.atSample = func(seed int) *system.System {
		numbers, _ := s.exactly(algebra.NewNumberSpace(s.ctx, withValues(s.model, terms.Unspecial(s.model, seed))))
		return numbers
	}
	for _, total := range exact.Totals {
		g.taken[total.Name.Name] = true
	}
	if !space.Ring.Try(mediumWork, g.abbreviate) {
		return nil, prose.New("budget.rates").Because(ErrBudget)
	}
	return g, nil
}

// tidySum simplifies a sum of rates without abbreviating it.
func (g *general) tidySum(sum *dsl.Expr) *dsl.Expr {
	plain := newScribe(g.space)
	g.space.Ring.Try(smallWork, func() {
		if value, defined := g.space.Frac(sum); defined && !sum.Contains(dsl.OpNamed) && value.Den().IsConstant() {
			plain.learnSums([]*dsl.Expr{sum})
			sum = algebra.Shortest(plain.write(value), sum)
		}
	})
	return sum
}

// abbreviate names the rates at which compartments are left, k1, k2 and so on,
// where the model is large enough for that to help.
func (g *general) abbreviate() {
	const (
		largeModel = 6
		longSum    = 4
	)
	g.learnSums(g.model.Rates())
	n := len(g.model.Compartments)
	outflows, names := terms.Outflows(n, g.exact.Terms), make([]*dsl.Expr, n)
	g.prefix = g.freePrefix(2*n, "k", "m", "q", "h", "kappa")
	byValue := map[string]*dsl.Expr{}
	for _, let := range g.model.Lets {
		if value, defined := g.space.Frac(let.Expr); defined {
			byValue[value.Key()] = let.Expr
		}
	}
	for c, outflow := range outflows {
		value, defined := g.space.Frac(outflow)
		if !defined || value.Num().Len() < 2 {
			continue
		}
		shown := g.tidySum(algebra.Join(outflow.Summands()...))
		wanted := n >= largeModel || len(shown.Summands()) >= longSum || g.exact.IsInfected(c) && len(g.exact.Split.Infected) > 1
		if byValue[value.Key()] == nil && wanted && shown.Precedence() == dsl.BindsSum {
			byValue[value.Key()] = g.abbreviation(shown, value)
		}
		if names[c] = byValue[value.Key()]; names[c] != nil {
			shown = names[c]
		}
		g.writer.Know(shown, value)
	}
	g.abbreviated = g.exact.Abbreviated(names)
}

// abbreviation names a sum, and has later formulas use the name.
func (g *general) abbreviation(shown *dsl.Expr, value poly.Frac) *dsl.Expr {
	g.abbreviations++
	name := g.name(g.prefix+strconv.Itoa(g.abbreviations), shown)
	g.writer.Know(name, value)
	g.writer.Know(name, g.cancelled(value))
	if opened, ok := g.opened(value); ok {
		g.writer.Know(name, opened)
	}
	clear(g.written)
	return name
}

// constant gives a quotient or a long sum of parameters a name, m1, m2 and so
// on, which is positive at the typical numbers.
func (g *general) constant(value poly.Frac) poly.Frac {
	const mostTerms, shortest = 3, 40
	if value.Den().IsConstant() && value.Num().Len() <= mostTerms && (value.Num().Len() == 1 || algebra.Length(g.write(value)) < shortest) {
		return value
	}
	sign := g.space.Int(1)
	if g.write(value).Eval(dsl.Point{Parameters: g.space.Reference()}) < 0 {
		sign = sign.Neg()
	}
	value = value.Mul(sign)
	if g.constants == nil {
		g.constants, g.constantPrefix = map[string]poly.Frac{}, g.freePrefix(4*len(g.model.Compartments), "m", "n", "h", "q", "z")
	}
	if _, ok := g.constants[value.Key()]; !ok {
		name := g.name(g.constantPrefix+strconv.Itoa(len(g.constants)+1), g.write(value))
		g.constants[value.Key()] = g.space.Var(g.space.AliasVar(name, value))
	}
	return g.constants[value.Key()].Mul(sign)
}

func (g *general) isFree(name string) bool { return !g.taken[name] && g.model.Lookup(name) == nil }

// name gives a formula a name that is not in use.
func (g *general) name(wanted string, formula *dsl.Expr) *dsl.Expr {
	name := wanted
	for i := 2; !g.isFree(name); i++ {
		name = wanted + "^" + "(" + strconv.Itoa(i) + ")"
	}
	g.taken[name] = true
	return dsl.Named(name, formula)
}

// freePrefix is the first letter that can be numbered from 0 to n.
func (g *general) freePrefix(n int, letters ...string) string {
	for _, letter := range letters {
		if !slices.ContainsFunc(lists.UpTo(n+1), func(i int) bool {
			return !g.isFree(letter+strconv.Itoa(i)) || !g.isFree(letter+"_"+strconv.Itoa(i))
		}) {
			return letter
		}
	}
	return letters[0]
}

// nextStars is the mark of one more equilibrium: *, **, and so on.
func (g *general) nextStars() string {
	const mostStars = 3
	if g.stars++; g.stars > mostStars {
		return "^(" + strconv.Itoa(g.stars) + ")"
	}
	return strings.Repeat("*", g.stars)
}

// placing rewrites formulas at a state. Names that hold compartments, such as N,
// get the state's mark too.
func (g *general) placing(state []*dsl.Expr, mark string) func(*dsl.Expr) *dsl.Expr {
	return system.Placing(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpCompartment {
			return state[e.Index]
		}
		if own := g.model.Lookup(e.Name); e.Op == dsl.OpNamed && own != nil && own.Op == dsl.OpNamed && own.Contains(dsl.OpCompartment) &&
			!slices.ContainsFunc(g.exact.Totals, func(t system.Total) bool { return t.Name.Name == e.Name }) {
			if len(e.Args[0].Args) == 0 || e.Args[0].Op == dsl.OpNamed {
				return e.Args[0]
			}
			return dsl.Named(e.Name+mark, e.Args[0])
		}
		return e
	})
}
