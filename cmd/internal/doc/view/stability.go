package view

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// Stability is each equilibrium's characteristic polynomial and Routh-Hurwitz
// test, in general and at the model's numbers. In full it has the Jacobians too.
func Stability(a *numeric.Analysis, detail Detail) []doc.Block {
	var blocks []doc.Block
	groups := equilibriumGroups(a)
	for _, group := range groups {
		var part []doc.Block
		switch elder := group.elder(groups); {
		case group.form == nil || group.form.Linearization == nil:
		case elder != nil && unstarred(elder.Linearization) == unstarred(group.form.Linearization):
			part = append(part, doc.Say(prose.New("view.stability.alike")))
		default:
			if detail != Brief {
				part = linearizedMatrix(a, group, detail)
			}
			part = append(part, characteristicBlocks(a.Model, group.form.Linearization)...)
		}
		part = append(part, invasionFormulas(a, group.form)...)
		for _, i := range group.members {
			part = slices.Concat(part, invasionValues(a, i), spectrumBlocks(a, i))
		}
		if len(part) > 0 {
			blocks = append(append(blocks, group.heading(a, groups)), part...)
		}
	}
	return blocks
}

// unstarred is a Jacobian as text, with the starred coordinates of its equilibrium unmarked.
func unstarred(linear *symbolic.Linearization) string {
	if linear == nil {
		return ""
	}
	unmark := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if stem, starred := strings.CutSuffix(e.Name, "*"); starred {
			return dsl.Symbol(strings.TrimRight(stem, "*"))
		} else if e.Op == dsl.OpNamed {
			return e.Args[0]
		}
		return e
	})
	return doc.Math(lists.Map(slices.Concat(linear.Jacobian...), unmark)...).Error()
}

func characteristicBlocks(m *dsl.Model, linear *symbolic.Linearization) []doc.Block {
	x := EigenvalueSymbol(m)
	var factors, conditions []*dsl.Expr
	var unknown []prose.Note
	counts := map[string]int64{}
	for _, block := range linear.Blocks {
		factor := dsl.Call(doc.FreeName(m, "p", "q", "g", "chi")+strconv.Itoa(len(unknown)+1), x)
		switch {
		case block.Eigenvalue != nil:
			factor = MinusRoot(x, block.Eigenvalue)
		case block.Coefficients != nil:
			factor = dsl.Polynomial(x, append([]*dsl.Expr{dsl.Int(1)}, block.Coefficients...))
		default:
			unknown = append(unknown, prose.New("view.stability.long", prose.Math(factor),
				prose.Count(len(block.Compartments)), abridged(compartmentsAt(m, block.Compartments))))
		}
		if counts[factor.String()]++; counts[factor.String()] > 1 {
			continue
		}
		factors = append(factors, factor)
		if block.Eigenvalue == nil {
			conditions = append(conditions, block.Conditions...)
		} else if !(block.Eigenvalue.Eval(dsl.Point{}) < 0) { // a negative constant needs no condition
			conditions = append(conditions, negativeRoot(block.Eigenvalue))
		}
	}
	if len(factors) == len(unknown) {
		if len(factors) == 0 {
			return nil
		}
		return []doc.Block{doc.Say(prose.New("view.stability.unwritten"))}
	}
	for i, factor := range factors {
		factors[i] = dsl.Pow(factor, dsl.Int(counts[factor.String()]))
	}
	blocks := []doc.Block{doc.Say(prose.New("view.stability.polynomial").Showing(doc.Equal(dsl.Mul(factors...), dsl.Int(0))))}
	switch {
	case len(unknown) > 0:
		return append(blocks, doc.Say(unknown...))
	case len(conditions) == 0:
		return append(blocks, doc.Say(prose.New("view.stability.negative")))
	case counts[x.String()] > 0:
		return append(blocks, doc.Say(prose.New("view.stability.zero")))
	}
	return append(blocks, doc.Say(sayConditions("view.stability.conditions", conditions)))
}

// MinusRoot is x - root, without needless brackets.
func MinusRoot(x, root *dsl.Expr) *dsl.Expr {
	const longest = 16 // nodes; a longer entry may get a name
	if root.Size(longest) > longest {
		return dsl.Sub(x, root)
	}
	switch root.Op {
	case dsl.OpAdd:
		return MinusRoot(MinusRoot(x, root.Args[0]), root.Args[1])
	case dsl.OpSub:
		return dsl.Add(MinusRoot(x, root.Args[0]), root.Args[1])
	}
	return dsl.Sub(x, root)
}

func negativeRoot(root *dsl.Expr) *dsl.Expr {
	if root.Op == dsl.OpNeg {
		return dsl.Node(dsl.OpGreater, root.Args[0], dsl.Int(0))
	}
	return dsl.Node(dsl.OpLess, root, dsl.Int(0))
}

// spectrumBlocks is the verdict on equilibrium i, with the numbers behind it.
func spectrumBlocks(a *numeric.Analysis, i int) []doc.Block {
	e := a.Equilibria[i]
	tones := map[numeric.Stability]doc.Tone{numeric.Stable: doc.Good, numeric.Unstable: doc.Bad, numeric.NonHyperbolic: doc.Caution}
	verdict := doc.Paragraph{
		Lead: prose.New("view.stability."+stabilityKey(e), prose.Math(PointLabel(a, i))), Tone: tones[e.Stability],
	}
	if e.Stability != numeric.Undetermined {
		verdict.Notes = []prose.Note{prose.New("view.stability." + stabilityKey(e) + ".why"), prose.New("view.stability.floating")}
		if e.Certified {
			verdict.Notes[1] = prose.New("view.stability.certified")
		}
	}

	if len(e.Eigenvalues) == 0 {
		return []doc.Block{verdict}
	}
	x, shown := EigenvalueSymbol(a.Model).Name, min(len(e.Eigenvalues), largestShown)
	withTest := len(e.Hurwitz) == shown && len(e.Characteristic) == shown+1
	table := doc.Table{Label: SpectrumLabel(i), Caption: prose.New("view.caption.spectrum", prose.Math(PointLabel(a, i))), Header: []prose.Note{doc.Math(dsl.Symbol("j")), prose.New("view.column.eigenvalue", prose.Math(dsl.Symbol(x+"_j")))}}
	if withTest {
		table.Header = append(table.Header,
			prose.New("view.column.coefficient"), prose.New("view.column.hurwitz", prose.Math(dsl.Symbol("Delta_j"))))
		power := dsl.Pow(dsl.Symbol(x), dsl.Sub(dsl.Int(int64(shown)), dsl.Symbol("j")))
		verdict.Notes = append(verdict.Notes, prose.New("view.stability.table", prose.Math(power), prose.Math(dsl.Symbol("Delta_j"))))
	} else if shown < len(e.Eigenvalues) {
		verdict.Notes = append(verdict.Notes, prose.New("view.stability.rightmost", prose.Count(shown), prose.Count(len(e.Eigenvalues))))
	}
	for j, z := range e.Eigenvalues[:shown] {
		row := []prose.Note{doc.Words(strconv.Itoa(j + 1)), doc.Math(complexNumber(z))}
		if withTest {
			row = append(row, doc.Math(doc.Number(e.Characteristic[j+1])), doc.Math(doc.Number(e.Hurwitz[j])))
		}
		table.Rows = append(table.Rows, row)
	}
	return []doc.Block{verdict, table}
}

// SpectrumLabel is that of the table of equilibrium i's eigenvalues.
func SpectrumLabel(i int) string { return "spectrum-" + strconv.Itoa(i) }

func complexNumber(z complex128) *dsl.Expr {
	imaginary := dsl.Mul(doc.Number(math.Abs(imag(z))), dsl.Symbol("i"))
	if imag(z) < 0 {
		return dsl.Sub(doc.Number(real(z)), imaginary)
	}
	return dsl.Add(doc.Number(real(z)), imaginary)
}
