package paper

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// How far apart things may stand, in words of the text.
const (
	sameBlock = 4
	nearby    = 150
	maxBlocks = 500
)

// A block is differential equations that stand together, each for another state.
type block struct {
	equations []*clause
	stray     *draft.Remark // a line among them that has a derivative, but is no equation
	second    *clause       // another equation for its last state, just after it
	pieces    int           // how many blocks were joined to make it
}

func (b *block) states() []string {
	return lists.Map(b.equations, func(c *clause) string { return c.state })
}

func (b *block) has(state string) bool { return slices.Contains(b.states(), state) }

func (b *block) last() *clause { return b.equations[len(b.equations)-1] }

func isZero(ts tokens) bool { return len(ts) == 1 && ts[0].text == "0" }

func (d *document) blocks() (all []*block) {
	var open *block
	var stray *clause
	for _, c := range d.clauses {
		adjacent := open != nil && c.words-open.last().words <= sameBlock && c.section == open.last().section
		if c.equation == nil {
			if left := c.sides[0]; c.equal && c.shown && (mentionsDerivative(left) || left.at(0).plain && left.at(0).isLetter("d") && len(left) > 1 && len(left) < 5 && left[1].text < "a") {
				if stray = c; open != nil && c.words == open.last().words && !strings.Contains(left.String(), "+") {
					open.stray = strayRemark(c)
				}
			}
			continue
		}
		if !c.equal || c.has(func(t token) bool { return t.is("~") }) || len(c.sides) > 2 && isZero(c.sides[len(c.sides)-1]) {
			continue
		}
		if !adjacent || slices.Contains(open.states(), c.state) || c.time != open.last().time && c.time != "" && open.last().time != "" ||
			!c.shown && open.last().shown && c.words > open.last().words || len(open.equations) > draft.MaxStates {
			if adjacent && c.words == open.last().words && len(open.equations) > 1 && open.last().state == c.state && open.last().tokens.String() != c.tokens.String() {
				open.second = c
			}
			open = &block{pieces: 1}
			if all = append(all, open); stray != nil && stray.words == c.words && stray.section == c.section {
				open.stray = strayRemark(stray)
			}
		}
		open.equations = append(open.equations, c)
	}
	if len(all) == 0 && stray != nil {
		return []*block{{stray: strayRemark(stray)}}
	}
	all = slices.DeleteFunc(all, func(b *block) bool {
		return lists.All(b.equations, func(c *clause) bool { return isZero(c.sides[1]) })
	})
	return all[:min(len(all), maxBlocks)]
}

func strayRemark(c *clause) *draft.Remark {
	return c.Remarkf("%q is not a first derivative of one variable, as in dS/dt; fractional, partial and higher derivatives cannot be imported", c.sides[0].String())
}

// mentions reports whether the block's right sides, or the definitions that they use, have one of the names.
func (d *document) mentions(b *block, names []string) (found bool) {
	trial := d.newBuilder(b, names)
	for _, c := range b.equations {
		if e, _ := trial.rightSide(c); e != nil {
			dsl.Walk(func(e *dsl.Expr) {
				found = found || e.Op == dsl.OpCompartment && e.Index >= len(b.equations)
			}, trial.bind(e))
		}
	}
	return found
}

// apart splits a block where words stand between two systems that have nothing to do with each other.
func (d *document) apart(b *block) []*block {
	for i := 2; i+1 < len(b.equations) && b.stray == nil; i++ {
		first, rest := &block{equations: b.equations[:i:i], pieces: 1}, &block{equations: b.equations[i:], pieces: 1, second: b.second}
		if b.equations[i].words > first.last().words && !d.mentions(first, rest.states()) && !d.mentions(rest, first.states()) {
			return append([]*block{first}, d.apart(rest)...)
		}
	}
	return []*block{b}
}

// joined puts together the blocks of a system that the text gives in parts.
func (d *document) joined(blocks []*block) (all []*block) {
	for _, b := range slices.Concat(lists.Map(blocks, d.apart)...) {
		// A Lyapunov function's derivative uses the states of a system before it, and starts no new one with them.
		revisits := func(earlier *block) bool {
			return len(earlier.equations) > 1 && earlier.has(b.equations[0].state) && !earlier.has(all[len(all)-1].equations[0].state)
		}
		if len(all) > 0 && !slices.ContainsFunc(all, revisits) && d.belongs(all[len(all)-1], b) {
			last := all[len(all)-1]
			last.equations, last.pieces = append(last.equations, b.equations...), last.pieces+1
			if last.stray == nil {
				last.stray = b.stray
			}
		} else {
			all = append(all, b)
		}
	}
	return all
}

var accent = regexp.MustCompile(`_(tilde|bar|hat)$`)

func (d *document) belongs(before, b *block) bool {
	first, last := b.equations[0], before.last()
	isNew := func(state string) bool { return !before.has(accent.ReplaceAllString(state, "")) }
	if slices.ContainsFunc(b.states(), before.has) || len(b.equations) > 1 && !slices.ContainsFunc(b.states(), isNew) ||
		first.words-last.words > 4*nearby || first.time != last.time && first.time != "" && last.time != "" ||
		len(before.equations)+len(b.equations) > draft.MaxStates || len(b.equations) == 1 && d.isTotal(first.state, before) {
		return false
	}
	if d.mentions(before, b.states()) {
		// A lone equation in front of a whole system is a remark, unless the system needs it.
		return len(before.equations) > 1 || len(b.equations) == 1 || d.mentions(b, before.states())
	}
	oneByOne := len(b.equations) == 1 && (before.pieces > 1 && before.pieces == len(before.equations) || len(before.equations) == 1 || first.words-last.words < 30)
	return oneByOne && first.shown && first.section-last.section <= 1 && first.words-last.words < nearby && first.state[0] != 'N' && len(first.sides) == 2 &&
		d.mentions(b, before.states())
}

// isTotal reports whether the name is defined in terms of the block's states.
func (d *document) isTotal(name string, b *block) bool {
	others := &block{equations: slices.DeleteFunc(slices.Clone(b.equations), func(c *clause) bool { return c.state == name })}
	return len(others.equations) > 0 && d.newBuilder(others, nil).total(name) != nil
}

func (d *document) systems() []*draft.System {
	blocks := d.blocks()
	if len(blocks) == 1 && blocks[0].equations == nil {
		return []*draft.System{{Place: blocks[0].stray.Place, Refusal: blocks[0].stray}}
	}
	blocks = d.joined(blocks)
	found := lists.Map(blocks, d.build)
	found = principal(found)
	var systems []*draft.System
	for _, c := range found {
		if c.Refusal == nil {
			c.checkTotals(blocks)
		}
		systems = append(systems, c.System)
	}
	return systems
}

// principal drops the equations that only repeat a system, or are steps of its derivation or its analysis.
func principal(all []*candidate) []*candidate {
	var kept []*candidate
	for i, c := range all {
		j := slices.IndexFunc(all, func(other *candidate) bool { return other != c && c.isLesser(other, slices.Index(all, other) < i) })
		if c.schematic && c.Refusal == nil {
			continue
		} else if j < 0 {
			kept = append(kept, c)
		} else if all[j].Refusal == nil && len(c.names) == 1 && !c.analysis && !c.schematic && all[j].leans(c) {
			all[j].Notef(c.Place, "left out this equation, so %s is a constant; if it belongs to the system, put it beside the others", c.names[0])
		} else if all[j].Refusal == nil && len(c.names) > 1 && !c.agreesWith(all[j]) && !c.analysis && !c.schematic {
			all[j].Notef(c.Place, "left out these equations for %s, which are not a whole system of their own or could not be read", strings.Join(c.names, ", "))
		}
	}
	return kept
}

func (c *candidate) isLesser(other *candidate, otherFirst bool) bool {
	size, otherSize := len(c.names), len(other.names)
	inside := lists.All(c.names, func(name string) bool { return slices.Contains(other.names, name) })
	switch {
	case other.schematic || other.analysis:
		return false
	case c.schematic || c.analysis || size == 1 && otherSize > 1:
		return true
	case c.Refusal != nil && other.Refusal != nil:
		return otherSize > size || otherSize == size && otherFirst
	case c.Refusal != nil:
		return size < otherSize || otherFirst && inside
	case other.Refusal != nil:
		return inside && size < otherSize && c.leans(other)
	case inside && size < otherSize:
		return c.leans(other) || c.agreesWith(other) || otherFirst && (!c.isNonlinear() || c.isFaceOf(other))
	case inside && c.agreesWith(other):
		return other.block.pieces < c.block.pieces || other.block.pieces == c.block.pieces && otherFirst
	}
	return size < otherSize && c.leans(other)
}

// leans reports whether it uses a state of the other as if that were a constant.
func (c *candidate) leans(other *candidate) bool {
	return slices.ContainsFunc(c.constants, func(name string) bool { return slices.Contains(other.names, name) })
}

// isFaceOf reports whether it is what is left of the other where that one's further states are 0.
func (c *candidate) isFaceOf(other *candidate) bool {
	emptied := draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		if e.Op == dsl.OpCompartment && !slices.Contains(c.names, other.names[e.Index]) {
			return dsl.Int(0)
		}
		return nil
	})
	own, theirs := c.sampled(), other.sampled()
	return !slices.ContainsFunc(c.States, func(s draft.State) bool {
		return !draft.Close(own(s.Rate), theirs(emptied(other.States[slices.Index(other.names, s.Name)].Rate)))
	})
}

func (c *candidate) isNonlinear() bool {
	varies := draft.Varying()
	return slices.ContainsFunc(c.Rates(), dsl.Holder(func(e *dsl.Expr) bool { return e.Op == dsl.OpMul && varies(e.Args[0]) && varies(e.Args[1]) }))
}

// sampled is a function that evaluates at numbers which depend only on the names.
func (c *candidate) sampled() func(*dsl.Expr) float64 {
	hasName := dsl.Holder(func(e *dsl.Expr) bool {
		return e.Op == dsl.OpNamed || e.Op == dsl.OpSymbol || e.Op == dsl.OpCompartment || e.Op == dsl.OpTime
	})
	return draft.Evaluator(func(e *dsl.Expr) (float64, bool) {
		switch {
		case e.Op == dsl.OpCompartment:
			return draft.Arbitrary(c.names[e.Index]), true
		case e.Op == dsl.OpSymbol || e.Op == dsl.OpTime || e.Op == dsl.OpNamed && !hasName(e.Args[0]):
			return draft.Arbitrary(e.Name), true
		}
		return 0, false
	})
}

// agreesWith reports whether each of its equations is one of the other's.
func (c *candidate) agreesWith(other *candidate) bool {
	if c.Refusal != nil || other.Refusal != nil {
		return false
	}
	own, theirs := c.sampled(), other.sampled()
	return !slices.ContainsFunc(c.States, func(s draft.State) bool {
		i := slices.Index(other.names, s.Name)
		return i < 0 || !draft.Close(own(s.Rate), theirs(other.States[i].Rate))
	})
}
