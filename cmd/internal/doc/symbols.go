package doc

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// meaning is a named formula, with its values at a few arbitrary points.
type meaning struct {
	named  *dsl.Expr
	values [3]float64
}

// register sees that no symbol of a paper has two meanings. Its parts choose their symbols without knowing of
// one another. A name that comes again for the same value takes its first definition, which is then not
// repeated. One that comes for another value gets an accent.
type register struct {
	page
	meanings map[string][]meaning // by the printed name that was asked for
	latest   map[string]meaning   // likewise
	printed  map[string]bool      // the names that are in use
	scope    map[string]string    // the name that each bare symbol has, until the proof or the section ends
	chosen   map[*dsl.Expr]*dsl.Expr
}

func (p page) withDistinctSymbols(blocks []Block) (out []Block) {
	if !p.Numbered {
		return blocks
	}
	r := register{p, map[string][]meaning{}, map[string]meaning{}, map[string]bool{}, map[string]string{}, map[*dsl.Expr]*dsl.Expr{}}
	if p.model != nil {
		for _, c := range p.model.Compartments {
			r.printed[r.print(c.Name)] = true
		}
		for _, parameter := range p.model.Parameters {
			r.printed[r.print(parameter.Name)] = true
		}
	}
	for _, block := range blocks { // a part may have accents of its own
		for _, symbol := range dsl.Find(func(e *dsl.Expr) bool { return e.Op == dsl.OpSymbol }, formulasOf(block)...) {
			if slices.Contains(accents, r.set.Name(symbol.Name).Accent) {
				r.printed[r.print(symbol.Name)] = true
			}
		}
	}
	for start, end := 0, 1; start < len(blocks); start, end = end, end+1 {
		for end < len(blocks) && continues(blocks[end-1], blocks[end]) {
			end++
		}
		switch blocks[start].(type) {
		case Heading, EndOfProof:
			clear(r.scope)
		}
		out = append(out, r.passage(blocks[start:end])...)
	}
	return out
}

func (p page) print(name string) string { return p.set.Name(name).String() }

// isLevel reports whether a name is that of a quantity at an equilibrium, which many equations hold of.
func (r register) isLevel(name string) bool {
	stem := strings.TrimRight(name, "*")
	if r.model == nil || stem == name {
		return false
	}
	own := r.model.Lookup(stem)
	return own == nil || own.Op != dsl.OpParameter
}

// isFixed reports whether a name is the author's or the field's, and so never changes.
func (r register) isFixed(name string) bool {
	stem := strings.TrimSuffix(name, "0")
	return r.isLevel(name) || name == "R0" || name == `\mathcal{R}_0` || r.model != nil && (r.model.Lookup(name) != nil || r.model.Lookup(stem) != nil && r.model.Lookup(stem).Op == dsl.OpCompartment)
}

// definitions are the names in a passage, and the symbols that its displays first set equal to a formula.
func (r register) definitions(passage []Block) (names []*dsl.Expr, bare map[*dsl.Expr]*dsl.Expr) {
	bare = map[*dsl.Expr]*dsl.Expr{}
	var roots []*dsl.Expr
	restated := map[string]bool{}
	for _, block := range passage {
		roots = append(roots, formulasOf(block)...)
		equations, _ := block.(Equations)
		for _, formula := range equations.Formulas {
			left, right := sides(formula)
			if left == nil {
				continue
			}
			if left.Op == dsl.OpNamed && right.Op == dsl.OpEqual && defines(right, left) {
				roots = append(roots, dsl.Named(left.Name, right.Args[0]))
			}
			if _, inScope := r.scope[r.print(left.Name)]; left.Op == dsl.OpSymbol && !right.Op.IsComparison() && !inScope && !restated[left.Name] && !r.isFixed(left.Name) {
				bare[formula], restated[left.Name] = dsl.Named(left.Name, right), true
				roots = append(roots, bare[formula])
			}
		}
	}
	return dsl.Find(func(e *dsl.Expr) bool { return e.Op == dsl.OpNamed && !r.isLevel(e.Name) }, roots...), bare
}

// passage settles the symbols of a sentence and its displays. The members of a series, such as c1 and c2, change together.
func (r register) passage(passage []Block) []Block {
	names, bare := r.definitions(passage)
	fresh, first := map[*dsl.Expr]meaning{}, map[*dsl.Expr]*dsl.Expr{}
	tried := map[string]int{}
	for _, named := range names {
		if settled := r.chosen[named]; settled != nil {
			r.scope[r.print(named.Name)] = settled.Name
			continue
		}
		asked, own := r.print(named.Name), meaning{named, r.valuesOf(named.Args[0])}
		if at := slices.IndexFunc(r.meanings[asked], own.equals); at >= 0 {
			first[named], r.latest[asked] = r.meanings[asked][at].named, r.meanings[asked][at]
			r.scope[asked] = first[named].Name
			continue
		}
		fresh[named], r.latest[asked] = own, own
		for base := r.set.Name(named.Name).Base; !r.isFixed(named.Name) && r.printed[r.print(r.accented(named.Name, tried[base]))]; {
			tried[base]++
		}
	}
	for _, named := range names {
		if _, is := fresh[named]; is && !r.isFixed(named.Name) {
			r.scope[r.print(named.Name)] = r.accented(named.Name, tried[r.set.Name(named.Name).Base])
		}
	}
	var rename func(*dsl.Expr) *dsl.Expr
	done := map[*dsl.Expr]*dsl.Expr{}
	rename = func(e *dsl.Expr) *dsl.Expr {
		if done[e] == nil {
			done[e] = r.renamed(e, first, rename)
			if own, is := fresh[e]; is {
				r.meanings[r.print(e.Name)] = append(r.meanings[r.print(e.Name)], meaning{done[e], own.values})
				r.chosen[e], r.printed[r.print(done[e].Name)] = done[e], true
			}
		}
		return done[e]
	}
	for _, named := range names {
		rename(named)
	}
	return lists.Map(passage, func(block Block) Block {
		return withFormulas(block, func(e *dsl.Expr) *dsl.Expr {
			if named := bare[e]; named != nil && named.Args[0].Op != dsl.OpNumber {
				return Define(rename(named))
			} else if isDefinition(e) && e.Args[1] == e.Args[0].Args[0] {
				return Define(rename(e.Args[0]))
			}
			return rename(e)
		})
	})
}

func (r register) renamed(e *dsl.Expr, first map[*dsl.Expr]*dsl.Expr, rename func(*dsl.Expr) *dsl.Expr) *dsl.Expr {
	if first[e] != nil {
		r.chosen[e] = first[e]
	}
	if r.chosen[e] != nil {
		return r.chosen[e]
	} else if e.Op != dsl.OpNamed && e.Op != dsl.OpSymbol {
		return e.WithArgs(rename)
	}
	changed := *e.WithArgs(rename)
	if name, ok := r.scope[r.print(e.Name)]; ok && !r.isFixed(e.Name) {
		changed.Name = name
	}
	return &changed
}

var accents = []string{"tilde", "hat", "bar"}

// accented is the kth other name that looks like this one.
func (r register) accented(name string, k int) string {
	n := r.set.Name(name)
	if k == 0 {
		return name
	} else if k > len(accents) || n.Accent != "" || n.IsWord() || strings.ContainsAny(n.Sub+n.Sup, `_^[\ `) {
		return fmt.Sprintf("%s^(%d)", name, k)
	}
	name = `\` + accents[k-1] + "{" + n.Base + "}"
	for i, script := range []string{n.Sub, n.Sup} {
		if script != "" {
			name += "_^"[i:i+1] + "{" + script + "}"
		}
	}
	return name
}

func (m meaning) equals(other meaning) bool {
	for k, x := range m.values {
		if y := other.values[k]; math.IsNaN(x - y) {
			return m.named.Args[0].String() == other.named.Args[0].String()
		} else if math.Abs(x-y) > 1e-9*math.Abs(x) {
			return false
		}
	}
	return true
}

// valuesOf gives an arbitrary value to each leaf, and to whatever has no value of its own.
func (r register) valuesOf(e *dsl.Expr) (values [3]float64) {
	for k := range values {
		at := dsl.Point{Symbols: map[string]float64{}}
		values[k] = dsl.Rewriter(func(node *dsl.Expr) *dsl.Expr {
			name := node.Name
			switch node.Op {
			case dsl.OpParameter, dsl.OpCompartment, dsl.OpSymbol, dsl.OpResult:
			case dsl.OpTime, dsl.OpRate, dsl.OpTuple, dsl.OpSum:
				name = node.String()
			case dsl.OpCall:
				if name = node.String(); dsl.Function(node.Name) != nil || node.Name == "min" || node.Name == "max" {
					return node
				}
			default:
				if node.Op != dsl.OpNamed || !r.isLevel(name) {
					return node
				}
			}
			leaf := dsl.Symbol(name)
			at.Symbols[leaf.String()] = 0.1 + 0.8*math.Mod(math.Sqrt(float64(crc32.ChecksumIEEE(fmt.Append(nil, k, name)))), 1)
			if known, ok := r.latest[r.print(name)]; ok && node.Op == dsl.OpSymbol && !math.IsNaN(known.values[k]) {
				at.Symbols[leaf.String()] = known.values[k]
			}
			return leaf
		})(e).Eval(at)
	}
	return values
}
