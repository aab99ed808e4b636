package follow

import (
	"regexp"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
)

// stepsToTry bounds the work on a function that the script never calls.
const stepsToTry = MaxSteps / 15

var isTime = regexp.MustCompile(`(?i)^(t|tt|_t|t_|_|~|times?|timepoints?|tempo|tiempo|temps|waktu|tspan|current_time\w*)$`)

// tryUncalled looks further if the script solves nothing: first in the
// functions that it never calls, then for those that have the form of rates.
func (m *machine) tryUncalled() {
	if len(m.runs) > 0 || len(m.loops) > 0 {
		return
	}
	m.open = true
	candidates := slices.Clone(m.defined)
	for _, c := range slices.Clone(m.classes) {
		at := &code.Node{}
		m.within(stepsToTry, func() {
			initialiser, _ := c.find("__init__").(*function)
			object, _ := m.construct(c, call{at, m.unknownArguments(initialiser, 1)}).(*list)
			object.rest = outsider{path: "self", name: "self", imported: true}
			for _, member := range c.members.items {
				if f, ok := member.(*function); ok && f.Node != nil && f.Label != "property" && f != initialiser {
					candidates = append(candidates, m.boundTo(f.Node, f, object).(*function))
				}
			}
		})
	}
	slices.SortStableFunc(candidates, func(a, b *function) int { return required(a) - required(b) })
	for _, f := range candidates {
		if !m.called[f.Node] && (len(m.runs) == 0 || required(f) == 0) {
			m.within(stepsToTry, func() { m.invoke(f, call{f.Node, m.unknownArguments(f, len(f.bound))}) })
		}
	}
	if slices.ContainsFunc(m.runs, func(r *run) bool { return !r.lost }) {
		return
	}
	for _, f := range slices.Concat(candidates, m.defined) {
		m.within(stepsToTry, func() { m.tryAsRates(f) })
	}
}

func required(f *function) (n int) {
	for _, p := range f.Kids[0].Kids {
		if p.Kids[0] == nil && p.Label == "" {
			n++
		}
	}
	return n - len(f.bound)
}

// unknownArguments stand for the parameters that have no default, after the first few.
func (m *machine) unknownArguments(f *function, skip int) (args []argument) {
	if f == nil || f.Node == nil {
		return nil
	}
	for _, p := range f.Kids[0].Kids[min(skip, len(f.Kids[0].Kids)):] {
		if p.Kids[0] == nil && p.Label == "" {
			v := m.named(m.doubt(doubt{Remark: *p.Remarkf("nothing calls this function with values")}), p.Text, p)
			if p.Text == "input" && m.language == code.R {
				v = m.startingOptions(v)
			}
			args = append(args, argument{label: p.Text, value: v, node: p})
		}
	}
	return args
}

func (m *machine) tryAsRates(f *function) {
	parameters := f.Kids[0].Kids[min(len(f.bound), len(f.Kids[0].Kids)):]
	if len(parameters) < 2 {
		return
	}
	p := problem{at: f.Node, rates: f, stateFirst: isTime.MatchString(parameters[1].Text), extra: m.unknownArguments(f, len(f.bound)+2)}
	if p.timeless = !slices.ContainsFunc(parameters, func(p *code.Node) bool { return isTime.MatchString(p.Text) }); p.timeless {
		p.extra = m.unknownArguments(f, len(f.bound)+1)
	} else if isTime.MatchString(parameters[0].Text) == p.stateFirst {
		return
	}
	p.notes = append(p.notes, *f.Remarkf("no solver is called here, so this function was taken for the rates; for the values too, import the script that solves them"))
	m.solve(p)
	r := m.runs[len(m.runs)-1]
	usesState := slices.ContainsFunc(r.rates, func(e *dsl.Expr) bool { return e.Contains(dsl.OpCompartment) })
	isSparse := 2*len(lists.Filter(r.rates, func(e *dsl.Expr) bool { return e.IsInt(0) })) > len(r.rates)-2 && len(r.rates) > 3 // as a Jacobian is
	unnamedRate := slices.ContainsFunc(r.rates, func(e *dsl.Expr) bool { return derivativeOf(e) == "" || m.ownDoubt(e) != nil })
	if p.timeless && (r.refusal != nil || unnamedRate || len(r.rates) < 2) || len(r.states) < 2 && (len(r.rates) != 1 || derivativeOf(r.rates[0]) == "") || r.refusal == nil && (!usesState || isSparse) {
		m.runs = m.runs[:len(m.runs)-1]
	}
}

// guessedState stands for initial values that are not known. There are as many as the rates that come back.
func (m *machine) guessedState(p problem) *list {
	state := listOf(vector)
	m.attempt(func() {
		unknown := m.named(m.doubt(doubt{Remark: *p.at.Remarkf("the initial values could not be followed")}), "y", p.at)
		rates := m.ratesAt(p, unknown, scalar{clock})
		if rates == nil {
			return
		}
		for i, rate := range rates.items {
			name := derivativeOf(m.formula(rate, p.at))
			state = state.plus(name, m.part(p.at, m.formula(unknown, p.at), "state"+string(rune('a'+i))))
		}
	})
	return state
}

// odin reads the model of R's package of that name, whose lines come in any order.
func (m *machine) odin(tree *code.Node) {
	var lines []*code.Node
	isLine := func(n *code.Node, kind string) bool {
		return n.Kind == code.Assign && n.Kids[0].Kind == code.Call && n.Kids[0].Kids[0].Text == kind && len(n.Kids[0].Kids) == 2
	}
	tree.Visit(func(n *code.Node) {
		if m.language == code.R && n.Kind == code.Block && slices.ContainsFunc(n.Kids, func(n *code.Node) bool { return isLine(n, "deriv") }) {
			lines = append(lines, n)
		}
	})
	for _, block := range lines {
		r := &run{Place: block.Kids[0].Place}
		m.scope, m.study = newScope(nil), &study{}
		m.scope.cell("t").value, m.scope.cell("time").value = scalar{clock}, scalar{clock}
		definitions, states := map[string]*code.Node{}, map[string]*slot{}
		for _, n := range block.Kids {
			if isLine(n, "deriv") {
				s := m.newSlot(nil)
				s.suggest(n.Kids[0].Kids[1].Root(), byLabel, "")
				m.scope.cell(s.name).value, states[s.name], r.states = scalar{s.node}, s, append(r.states, s)
			}
			if n.Kind == code.Assign && n.Kids[0].Kind == code.Name {
				definitions[n.Kids[0].Text] = n
			} else if n.Kind == code.Unread || isLine(n, "dim") {
				m.spoil(n.Remarkf("cannot read this line of an odin model"))
			}
		}
		for _, n := range block.Kids {
			if isLine(n, "deriv") {
				r.rates = append(r.rates, m.odinFormula(n, definitions))
			} else if isLine(n, "initial") && states[n.Kids[0].Kids[1].Root()] != nil {
				states[n.Kids[0].Kids[1].Root()].initial = m.odinFormula(n, definitions)
			}
		}
		r.refusal, m.study, m.runs = m.study.spoiled, nil, append(m.runs, r)
	}
}

// odinFormula is the right side of a line, after the lines that it needs.
func (m *machine) odinFormula(line *code.Node, definitions map[string]*code.Node) *dsl.Expr {
	m.spend(20)
	if line.Kids[1].Kind == code.Call && line.Kids[1].Kids[0].Text == "user" && len(line.Kids[1].Kids) == 1 {
		return m.doubt(doubt{Remark: *line.Remarkf("it is left to the user")}).Expr
	}
	line.Kids[1].Visit(func(n *code.Node) {
		if needed := definitions[n.Text]; needed != nil && n.Kind == code.Name {
			delete(definitions, n.Text)
			m.scope.cell(n.Text).value = m.named(scalar{m.odinFormula(needed, definitions)}, n.Text, needed)
		}
	})
	return m.formula(m.eval(line.Kids[1]), line)
}
