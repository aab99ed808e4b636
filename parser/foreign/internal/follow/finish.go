package follow

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// Where a state's name may come from, from the least sure to the surest.
const (
	byVariable = iota + 1
	byArgument
	byInitial
	bySolution
	byDerivative
	byAlias
	byLabel
)

// A slot is a number that changes with time: a state, or a variable that a loop carries on.
type slot struct {
	node              *dsl.Expr
	name, description string
	rank              int
	initial           *dsl.Expr
	location
}

func (m *machine) newSlot(initial *dsl.Expr) *slot {
	s := &slot{node: draft.Compartment(len(m.slots)), initial: initial}
	m.slots = append(m.slots, s)
	return s
}

func (s *slot) suggest(name string, rank int, description string) {
	if name != "" && rank > s.rank {
		s.name, s.rank = name, rank
	}
	if name == s.name && s.description == "" {
		s.description = description
	}
}

var (
	derivativeName = regexp.MustCompile(`^(?:d[_.]?(\pL\w*?)(?:[_.]?dt)?|(\pL\w*?)[_.]?(?i:dot|prime))$`)
	initialName    = regexp.MustCompile(`(?i)^(?:(\pL\w*?)[_.]?(?:0|init|initial|ini|start)|(?:initial|init)[_.]?(\pL\w*))$`)
)

func stem(pattern *regexp.Regexp, e *dsl.Expr) string {
	if e == nil || e.Op != dsl.OpNamed {
		return ""
	}
	parts := pattern.FindStringSubmatch(e.Name)
	if parts == nil {
		return ""
	}
	return parts[1] + parts[2]
}

// derivativeOf is the state that a name such as dSdt speaks of, or "".
func derivativeOf(e *dsl.Expr) string { return stem(derivativeName, e) }

func (m *machine) finish(r *run) *draft.System {
	s := &draft.System{Place: r.Place, Notes: slices.Compact(slices.Clone(r.notes)), Refusal: r.refusal, About: map[*dsl.Expr]draft.About{}}
	if s.Refusal != nil {
		return s
	}
	settle := m.settler(r, s)
	for _, rate := range r.rates {
		s.States = append(s.States, draft.State{Rate: settle(rate)})
	}
	if s.Refusal != nil {
		return s
	}
	m.nameStates(r, s)
	for i, state := range r.states {
		s.States[i].Name, s.States[i].Description = state.name, state.description
		if state.initial != nil && !m.varies(state.initial) && (!m.doubtful(state.initial) || m.isUsed(state.initial, r)) {
			s.States[i].Initial = settle(state.initial)
		}
	}
	return s
}

// isUsed reports whether all that is unknown in an initial value is a parameter of the rates too.
func (m *machine) isUsed(initial *dsl.Expr, r *run) bool {
	used := map[*dsl.Expr]bool{}
	dsl.Walk(func(e *dsl.Expr) { used[e] = true }, r.rates...)
	return !dsl.Holder(func(e *dsl.Expr) bool { return isDoubt(e) && !used[e] })(initial)
}

// settler returns a function that turns the machine's formulas into the system's.
func (m *machine) settler(r *run, s *draft.System) func(*dsl.Expr) *dsl.Expr {
	refuse := func(why draft.Remark) *dsl.Expr {
		if s.Refusal == nil {
			s.Refusal = &why
		}
		return dsl.Int(0)
	}
	var settle func(*dsl.Expr) *dsl.Expr
	settle = draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case e.Op == dsl.OpCompartment && slices.Contains(r.states, m.slots[e.Index]):
			return draft.Compartment(slices.Index(r.states, m.slots[e.Index]))
		case e.Op == dsl.OpCompartment:
			return refuse(*r.Remarkf("the rates use a value that changes outside these equations"))
		case isDoubt(e):
			return refuse(m.doubts[e.Index].Remark)
		case e.Op != dsl.OpNamed:
			return unclamped(withConditions(draft.Rebuilt(e, settle)), func(x *dsl.Expr) bool { return x.Op == dsl.OpCompartment })
		}
		result, about := &dsl.Expr{Op: dsl.OpSymbol, Name: e.Name, Index: e.Index}, m.abouts[e.Index]
		switch d := m.ownDoubt(e); {
		case d == nil || m.varies(e):
			result = dsl.Named(e.Name, settle(e.Args[0]))
		case d.fatal || d.undefined && !r.open:
			return refuse(d.Remark)
		default:
			if about.Missing = d.Remark; d.undefined {
				about.Missing.Message = "nothing that was read defines it"
			}
		}
		if s.About[result] = about; result.Op == dsl.OpNamed && result.Args[0].Op == dsl.OpCompartment {
			return result.Args[0]
		}
		return result
	})
	return settle
}

// ownDoubt is the worst doubt in a name's own formula, not counting those under other names.
func (m *machine) ownDoubt(name *dsl.Expr) (worst *doubt) {
	draft.Substitution(func(e *dsl.Expr) *dsl.Expr {
		switch {
		case isDoubt(e) && (worst == nil || m.doubts[e.Index].fatal):
			worst = &m.doubts[e.Index]
		case e.Op != dsl.OpNamed && m.doubtful(e):
			return nil
		}
		return e
	})(name.Args[0])
	return worst
}

// withConditions spells out x != 0 where a number is used as true or false.
func withConditions(e *dsl.Expr) *dsl.Expr {
	conditions := map[dsl.Op]int{dsl.OpIf: 1, dsl.OpNot: 1, dsl.OpAnd: 2, dsl.OpOr: 2}[e.Op]
	if conditions == 0 {
		return e
	}
	args := slices.Clone(e.Args)
	for i, arg := range args[:conditions] {
		if !isCondition(scalar{arg}) {
			args[i] = dsl.Node(dsl.OpNotEqual, arg, dsl.Int(0))
		}
	}
	return dsl.Node(e.Op, args...)
}

// unclamped is x for max(x, 0) and if(x < 0, 0, x), where x is of a kind that is never negative.
func unclamped(e *dsl.Expr, positive func(*dsl.Expr) bool) *dsl.Expr {
	isZero := func(e *dsl.Expr) bool { return e.Unnamed().IsInt(0) }
	switch {
	case e.Op == dsl.OpCall && e.Name == "max" && len(e.Args) == 2:
		if i := slices.IndexFunc(e.Args, isZero); i >= 0 && positive(e.Args[1-i]) {
			return e.Args[1-i]
		}
	case e.Op == dsl.OpIf && e.Args[0].Op == dsl.OpAnd && isZero(e.Args[1]): // a falling rate is stopped where its state is empty
		isLow := func(test *dsl.Expr) bool {
			return (test.Op == dsl.OpLess || test.Op == dsl.OpLessEqual) && isZero(test.Args[1])
		}
		for i, test := range e.Args[0].Args {
			if other := e.Args[0].Args[1-i]; isLow(test) && isLow(other) && positive(test.Args[0]) && other.Args[0].Unnamed() == e.Args[2].Unnamed() {
				return e.Args[2]
			}
		}
	case e.Op == dsl.OpIf && e.Args[0].Op.IsComparison() && isZero(e.Args[0].Args[1]):
		test, kept := e.Args[0], 0
		switch test.Op {
		case dsl.OpGreater, dsl.OpGreaterEqual:
			kept = 1
		case dsl.OpLess, dsl.OpLessEqual:
			kept = 2
		}
		if x := e.Args[kept]; kept > 0 && isZero(e.Args[3-kept]) && positive(x) && x.Unnamed() == test.Args[0].Unnamed() {
			return x
		}
	}
	return e
}

// legend takes a plot's labels for names, if they can only be those of the last run's states.
func (m *machine) legend(c call) {
	labels := m.flat(listOf(sequence, values(c.args)...))
	if labels == nil || len(m.runs) == 0 || !m.runs[len(m.runs)-1].plottedWhole {
		return
	}
	states := m.runs[len(m.runs)-1].states
	for i, state := range states[:min(len(states), labels.size)] {
		if label, _ := labels.items[i].(text); shortLabel.MatchString(string(label)) && labels.size >= len(states) {
			state.suggest(strings.TrimSuffix(string(label), "(t)"), byArgument, "")
		}
	}
}

var shortLabel = regexp.MustCompile(`^\pL\w{0,14}(\(t\))?$`)

func listed(names []string) string {
	shown := lists.Map(names, func(name string) string { return cmp.Or(name, "?") })
	return strings.Join(shown, ", ")
}

func (m *machine) nameStates(r *run, s *draft.System) {
	var used, derived, started []string
	for i, state := range r.states {
		used, derived, started = append(used, state.name), append(derived, derivativeOf(r.rates[i])), append(started, stem(initialName, state.initial))
	}
	for i, state := range r.states {
		if e := state.initial; m.numbered[scalar{e}] {
			started[i] = ""
		} else if started[i] == "" && e != nil && e.Op == dsl.OpNamed && len(e.Name) <= 3 && state.rank < byAlias && !slices.ContainsFunc(r.rates, dsl.Holder(func(x *dsl.Expr) bool { return x.Name == e.Name })) {
			started[i] = e.Name // y0 = [S, I, R]
		}
	}
	shuffled := func(names []string) bool {
		for i, name := range names {
			if j := slices.Index(used, name); name != "" && j >= 0 && j != i && names[j] != name && r.states[j].rank >= byAlias {
				return true
			}
		}
		return false
	}
	if shuffled(derived) {
		s.Refusal = r.Remarkf("the states are in the order %s, but their rates come back in the order %s; the solver goes by position and the names say otherwise. Put both in one order",
			listed(used), listed(derived))
	} else if shuffled(started) {
		s.Notef(r.Place, "the states are in the order %s, but the initial values are named in the order %s; they were taken by position, as the solver does",
			listed(used), listed(started))
	}
	for i, state := range r.states {
		for rank, names := range map[int][]string{byDerivative: derived, byInitial: started} {
			if slices.Index(names, names[i]) == i && !slices.Contains(names[i+1:], names[i]) && !slices.Contains(used, names[i]) {
				state.suggest(names[i], rank, "")
			}
		}
		if state.name == "" {
			state.name = fmt.Sprintf("y%d", i+1)
			s.Notef(r.Place, "the script gives some states no names, so they are numbered")
		}
	}
}
