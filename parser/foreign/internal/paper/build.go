package paper

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
	"github.com/epi-lang/epi/parser/internal/units"
)

// A candidate is a block with the system that was made of it.
type candidate struct {
	*draft.System
	*builder
	constants []string
	schematic bool // it stands for any system, as x' = f(x) does
	analysis  bool // it speaks of an equilibrium, or is an adjoint system
}

// A builder gives the names in a block's equations their meanings.
type builder struct {
	doc       *document
	block     *block
	system    *draft.System
	names     []string // of the states
	parser    *parser
	meaning   map[string]*dsl.Expr
	pending   []string // the names being worked out
	rates     map[string]*dsl.Expr
	mentioned map[string]bool   // in the equations
	taken     []table.Parameter // the numbers that were given to names
	work      int
}

func (d *document) newBuilder(b *block, moreStates []string) *builder {
	first := b.equations[0]
	w := &builder{doc: d, block: b, names: append(b.states(), moreStates...), meaning: map[string]*dsl.Expr{}, rates: map[string]*dsl.Expr{}}
	w.mentioned = map[string]bool{}
	w.system = &draft.System{Place: first.Place, Title: d.title, About: map[*dsl.Expr]draft.About{}}
	w.parser = &parser{vocabulary: newVocabulary(w.names, d.known), time: "t", defined: func(name string) bool {
		return !slices.Contains(w.names, name) && slices.ContainsFunc(d.definitions[name], func(as *definition) bool { return as.arguments != nil && as.arguments[0] != "t" })
	}}
	for _, c := range b.equations {
		if c.time != "" {
			w.parser.time = c.time
		}
		w.parser.written = append(w.parser.written, c.tokens[len(c.sides[0]):]...)
		w.parser.barLost = w.parser.barLost || c.barLost
		w.parser.starred = w.parser.starred || c.has(func(t token) bool { return t.is("*") && t.plain })
	}
	for _, c := range b.equations {
		names, _ := w.parser.resolve(c.sides[1]) // its slips come up again when it is parsed
		for _, t := range append(names, token{text: c.state}) {
			w.mentioned[t.text] = true
		}
	}
	return w
}

func (w *builder) refuse(why *draft.Remark) *dsl.Expr {
	if w.system.Refusal == nil {
		w.system.Refusal = why
	}
	return dsl.Int(0)
}

// rightSide is the first side of the equation that says something, with its names still unbound.
func (w *builder) rightSide(c *clause) (e *dsl.Expr, why *draft.Remark) {
	for i, side := range c.sides[1:] {
		read, problem := w.parser.parse(side)
		if problem != nil && why == nil {
			why = &draft.Remark{Place: w.doc.At(max(problem.line, c.at(0).line)), Message: problem.message}
		}
		if problem == nil && (i == len(c.sides)-2 || read.Op != dsl.OpSymbol && read.Op != dsl.OpTuple && !read.Contains(dsl.OpRate)) {
			if c.negated {
				read = negated(read)
			}
			return read, nil
		}
	}
	return nil, why
}

// negated changes the sign of each term.
func negated(e *dsl.Expr) *dsl.Expr {
	switch e.Op {
	case dsl.OpAdd:
		return dsl.Sub(negated(e.Args[0]), e.Args[1])
	case dsl.OpSub:
		return dsl.Add(negated(e.Args[0]), e.Args[1])
	}
	return dsl.Neg(e)
}

var (
	atEquilibrium = regexp.MustCompile(`^(.+?)(?:_star|_starstar|_0|_bar|_hat)$`)
	isAdjoint     = regexp.MustCompile(`^(?:lambda|psi|xi|rho|p)_?\w+$`)
)

func (d *document) build(b *block) *candidate {
	own := &block{pieces: b.pieces, equations: slices.DeleteFunc(slices.Clone(b.equations), func(c *clause) bool {
		return len(b.equations) > 2 && d.isTotal(c.state, b)
	})}
	if len(own.equations) == 0 {
		own = b
	}
	w := d.newBuilder(own, nil)
	c := &candidate{System: w.system, builder: w}
	if c.Refusal = b.stray; b.second != nil {
		c.Notef(b.second.Place, "left out this second equation for %s", b.second.state)
	}
	for _, q := range own.equations {
		e, why := w.rightSide(q)
		if q.has(func(t token) bool { return t.bold || t.accent == "vec" }) {
			why, c.schematic = q.Remarkf("a letter in bold or under an arrow may be a vector or a matrix; write the equation of each group out"), true
		}
		if why = cmp.Or(q.flattened, q.broken, why); why != nil {
			e = w.refuse(why)
		}
		w.rates[q.state] = e
		c.schematic = c.schematic || e.Op == dsl.OpTuple && !w.parser.defined(e.Name) || strings.HasSuffix(q.state, "_n") ||
			q.has(func(t token) bool { return t.kind == command && strings.HasSuffix(t.text, "dots") })
	}
	for _, q := range own.equations {
		c.States = append(c.States, draft.State{Name: q.state, Description: d.descriptions[q.state], Rate: w.bind(w.rates[q.state])})
	}
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpSymbol || e.Op == dsl.OpNamed {
			c.constants = append(c.constants, e.Name)
			stem := atEquilibrium.FindStringSubmatch(e.Name)
			c.analysis = c.analysis || stem != nil && d.isAnyState(stem[1])
		}
	}, c.Rates()...)
	c.schematic = c.schematic || c.Refusal == nil && !slices.ContainsFunc(c.Rates(), draft.Varying())
	c.analysis = c.analysis || lists.All(w.names, func(name string) bool { return isAdjoint.MatchString(name) })
	if c.checkMatrices(); c.Refusal == nil {
		w.initialValues()
		c.finish()
	}
	return c
}

// finish notes what was guessed, and gives each letter its usual name.
func (c *candidate) finish() {
	if guesses := slices.Compact(slices.Sorted(slices.Values(c.parser.guesses))); len(guesses) > 0 {
		c.Notef(c.Place, "read %s", strings.Join(guesses, ", "))
	}
	if c.parser.barLost {
		c.Notef(c.Place, "this text has lost the bars of its fractions and the height of its powers; check the equations against the page")
	}
	if mixed := units.Mixed(c.taken); mixed != "" {
		c.Notef(c.Place, "the values measure %s", mixed)
	}
	c.noteIndexed()
	var missing []string
	for _, name := range c.constants {
		e := c.meaning[name]
		if e == nil {
			continue
		}
		if usual := strings.TrimPrefix(name, "var"); greekNames[strings.TrimRight(strings.Split(name, "_")[0], "0123456789")] && c.meaning[usual] == nil {
			e.Name = usual
		}
		if e.Op == dsl.OpSymbol && !slices.Contains(missing, e.Name) {
			missing = append(missing, e.Name)
		}
	}
	if i := slices.IndexFunc(missing, func(name string) bool { return strings.HasPrefix(name, "lambda") }); i >= 0 && !c.isNonlinear() {
		c.Notef(c.Place, "%s has no formula, so it is a constant; if it is the force of infection, make it a let", missing[i])
	}
	if i := slices.IndexFunc(missing, func(name string) bool { return name[0] == 'N' }); i >= 0 {
		c.Notef(c.Place, "%s is not defined, so it is a constant; if it is the total, make it a let", missing[i])
	}
}

// checkTotals holds each equation for a sum against the equations of its parts.
func (c *candidate) checkTotals(blocks []*block) {
	for _, b := range blocks {
		own := slices.Contains(b.equations, c.block.equations[0])
		for _, q := range b.equations {
			near := q.words >= c.block.last().words && len(b.equations) == 1 && !c.doc.otherSystemBetween(blocks, c.block.last().words, q.words)
			if slices.Contains(c.names, q.state) || !own && !near || c.total(q.state) == nil {
				continue
			}
			holds, decided := c.follows(q)
			switch {
			case !decided && !own:
			case holds:
				c.Notef(q.Place, "left out the equation for %s, which follows from the others", q.state)
			case own:
				c.Refusal = q.Remarkf("%s is defined as a sum of states, but this equation for it does not follow from theirs. Delete the definition or the equation", q.state)
			default:
				c.Notef(q.Place, "left out the equation for %s; it does not follow from the system, so one of them may have a mistake", q.state)
			}
		}
	}
}

func (d *document) otherSystemBetween(blocks []*block, from, to int) bool {
	return slices.ContainsFunc(blocks, func(b *block) bool {
		return len(b.equations) > 1 && b.equations[0].words > from && b.equations[0].words <= to
	})
}

func (c *candidate) follows(q *clause) (holds, decided bool) {
	trial := c.doc.newBuilder(c.block, nil)
	trial.rates = c.rates
	stated, _ := trial.rightSide(q)
	if stated == nil {
		return false, false
	}
	eval, sum := c.sampled(), 0.0
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpCompartment {
			sum += eval(trial.bind(c.rates[c.names[e.Index]]))
		}
	}, trial.total(q.state))
	return draft.Close(1+sum, 1+eval(trial.bind(stated))), trial.system.Refusal == nil
}
