package symbolic

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/graph"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/system"
)

// Beyond these, a coefficient or a determinant is of no use to a reader.
const (
	maxDirectTerms    = 60 // in all the coefficients
	maxNamedTerms     = 50 // in any one
	maxExpandedDegree = 6
)

// Linearize gives the Jacobian at one of the system's closed forms, and the
// Routh-Hurwitz conditions of each of its irreducible blocks. It is nil where
// the rates are not differentiable there, or past the budget.
func (s *System) Linearize(form ClosedForm) *Linearization {
	g, err := cmp.Or(s.explicit(), s).general()
	if err != nil || form.place == nil {
		return nil
	}
	var result *Linearization
	g.space.Ring.Try(largeWork, func() { result = g.linearize(form) })
	return result
}

func (g *general) linearize(form ClosedForm) *Linearization {
	at, writeEntry := form.place, g.write
	if form.Kind == Endemic {
		writeEntry = g.writeWithR0
	}
	all := g.exact.All()
	full, defined := g.jacobianAt(at)
	if !defined {
		return nil
	}
	totals := g.exact.Totals
	if g.author != nil {
		full, totals = g.authorsJacobian(full), g.author.totals
		all = all[:len(full)]
	}
	g.tidyDiagonal(at, full)
	matrix, kept := system.WithoutTotals(full, all, totals)
	result := &Linearization{Compartments: kept}
	result.Jacobian = system.Map(matrix, func(entry poly.Frac) *dsl.Expr { return g.writeAt(at, entry, writeEntry) })
	for i, row := range result.Jacobian {
		for j, entry := range row {
			if entry.IsInt(0) {
				matrix[i][j] = g.space.Int(0)
			}
		}
	}
	components := graph.Components(system.Pattern(matrix))
	slices.SortStableFunc(components, func(a, b []int) int { return slices.Compare([]int{len(a), a[0]}, []int{len(b), b[0]}) })
	for _, members := range components {
		block := Block{}
		for _, member := range members {
			block.Compartments = append(block.Compartments, kept[member])
		}
		if len(members) == 1 {
			block.Eigenvalue = g.writeAt(at, matrix[members[0]][members[0]], g.writeWithR0)
			block.Conditions = []*dsl.Expr{negative(block.Eigenvalue)}
		} else {
			g.characteristic(&block, g.coefficients(at, lists.Principal(matrix, members), lists.Principal(result.Jacobian, members)))
		}
		result.Blocks = append(result.Blocks, block)
	}
	return result
}

func (g *general) jacobianAt(at *place) ([][]poly.Frac, bool) {
	reader := g.abbreviated.Reader(at.zero)
	reader.StateBrackets = true
	return g.abbreviated.Jacobian(reader, g.exact.All())
}

// tidyDiagonal takes rate/X, which is zero at an equilibrium, off each entry where that may leave it one sign.
func (g *general) tidyDiagonal(at *place, jacobian [][]poly.Frac) {
	reader := g.abbreviated.Reader(at.zero)
	reader.StateBrackets, reader.Strict = true, true
	for c, row := range jacobian {
		if rate, defined := g.abbreviated.Rate(reader, c); defined && !slices.Contains(at.zero, c) && g.space.SignOf(row[c]) == 0 {
			if tidied := row[c].Sub(rate.Div(g.space.Var(c))); tidied.IsZero() || tidied.Len() < row[c].Len() {
				row[c] = tidied
			}
		}
	}
}

// coefficients writes those of a block's characteristic polynomial: in the
// model's own symbols if that is short, and else through named entries.
func (g *general) coefficients(at *place, matrix [][]poly.Frac, shown [][]*dsl.Expr) []*dsl.Expr {
	within := func(matrix [][]poly.Frac, limit int) (coefficients []poly.Frac) {
		terms := 0
		g.space.Ring.Try(smallWork/8, func() { coefficients = poly.CharPoly(matrix)[1:] })
		for _, c := range coefficients {
			if terms += c.Num().Len(); terms > limit {
				return nil
			}
		}
		return coefficients
	}
	var written []*dsl.Expr
	for _, c := range within(matrix, maxDirectTerms) {
		written = append(written, g.writeAt(at, c, g.writeWithR0))
	}
	if written != nil {
		return written
	}
	entries := entryNamer{
		scribe: newScribe(algebra.NewBareSpace()), variables: map[string]poly.Frac{},
		prefix: g.freePrefix(len(matrix)*len(matrix), "j", "m", "h", "z", "y"),
	}
	entries.writer.Greedy = true
	entries.space.Ring.Try(smallWork, func() {
		coefficients := poly.CharPoly(system.Map(shown, entries.read))[1:]
		if !slices.ContainsFunc(coefficients, func(c poly.Frac) bool { return c.Len() > maxNamedTerms }) {
			written = system.Map([][]poly.Frac{coefficients}, entries.write)[0]
		}
	})
	for _, name := range dsl.Definitions(written...) {
		g.taken[name.Name] = true
	}
	return written
}

// entryNamer reads written entries as monomials, giving a name to each sum or
// quotient in them.
type entryNamer struct {
	*scribe
	variables map[string]poly.Frac
	prefix    string
	count     int
}

func (n *entryNamer) read(entry *dsl.Expr) poly.Frac {
	switch entry.Op {
	case dsl.OpNumber:
		return n.space.Ring.Const(entry.Value).Frac()
	case dsl.OpNeg:
		return n.read(entry.Args[0]).Neg()
	case dsl.OpMul:
		return n.read(entry.Args[0]).Mul(n.read(entry.Args[1]))
	}
	key := entry.String()
	if _, ok := n.variables[key]; !ok {
		if algebra.Length(entry) > algebra.Length(dsl.Symbol("x")) {
			n.count++
			entry = dsl.Named(n.prefix+strconv.Itoa(n.count), entry)
		}
		n.variables[key] = n.space.Var(n.space.FreeVar(entry))
	}
	return n.variables[key]
}

func (g *general) characteristic(block *Block, formulas []*dsl.Expr) {
	n := len(block.Compartments)
	prefix := g.freePrefix(n, strings.Split("a b c d e f g h p q s u w", " ")...)
	names := make([]*dsl.Expr, n)
	for i := range names {
		if names[i] = dsl.Symbol(prefix + strconv.Itoa(i+1)); formulas != nil {
			names[i] = g.name(names[i].Name, formulas[i])
			block.Coefficients = names
		}
	}
	block.Conditions = routhHurwitz(names)
}

// routhHurwitz writes the conditions D1, ..., D(n-1) > 0 and an > 0 in the
// coefficients a1, ..., an. For a high degree the determinants stay symbols.
func routhHurwitz(names []*dsl.Expr) []*dsl.Expr {
	n := len(names)
	var conditions []*dsl.Expr
	if n > maxExpandedDegree {
		for k := 1; k < n; k++ {
			conditions = append(conditions, positive(dsl.Symbol("Delta"+strconv.Itoa(k))))
		}
		return append(conditions, positive(names[n-1]))
	}
	space := algebra.NewBareSpace()
	coefficients := []poly.Frac{space.Int(1)}
	for _, name := range names {
		coefficients = append(coefficients, space.Var(space.FreeVar(name)))
	}
	writer := space.NewWriter()
	for _, minor := range poly.FirstHurwitz(coefficients, n-1) {
		conditions = append(conditions, positive(writer.Plain(minor)))
	}
	return append(conditions, positive(names[n-1]))
}
