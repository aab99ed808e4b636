package follow

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// A run is a system as the script states it, in the machine's own slots and doubts.
type run struct {
	draft.Place
	states  []*slot
	rates   []*dsl.Expr
	notes   []draft.Remark
	refusal *draft.Remark
	lost    bool // its solver's function is not known
	open    bool // its names may be defined somewhere else

	function     *code.Node
	steps        *code.Node // its loop, if no solver is called
	plottedWhole bool       // so that a legend is in the order of its states
}

// A problem is what a solver is given.
type problem struct {
	at         *code.Node
	rates      value
	initial    value
	times      value
	stateFirst bool
	timeless   bool // the rates take no time
	extra      []argument
	notes      []draft.Remark
}

var (
	clock            = &dsl.Expr{Op: dsl.OpTime}
	matlabSolver     = regexp.MustCompile(`^ode(45|23|113|15s|23s|23t|23tb|78|89|[1-5])$`)
	fractionalSolver = regexp.MustCompile(`(?i)^((mt_)?fde[_\d]|flmm2|fo_?de_)`)
	rSolvers         = strings.Fields("ode lsoda lsode lsodes lsodar vode radau rk rk4 euler daspk runsteady")
	otherSolvers     = map[string]string{
		"dde23": "delay", "ddesd": "delay", "dede": "delay", "dde": "delay", "ddeint": "delay", "pdepe": "partial differential",
		"itoint": "stochastic", "ode15i": "implicit",
	}
)

func (m *machine) solver(name string, c call) value {
	p := problem{at: c.Node}
	leftOut := func(what string) {
		p.notes = append(p.notes, *c.Remarkf("left out the solver's %s; an epi model says these with \"at\" and \"when\"", what))
	}
	switch {
	case name == "plot" && len(c.args) > 1 && m.doubtOf(c.args[1].value) != nil:
		if d := m.doubtOf(c.args[1].value); d.run != nil {
			d.run.plottedWhole = d.state == 0
		}
		return nil
	case name == "legend":
		m.legend(c)
		return nil
	case name == "odeset":
		m.hasEvents = slices.ContainsFunc(c.args, func(a argument) bool { t, _ := a.value.(text); return strings.EqualFold(string(t), "events") })
		return nil
	case name == "addpath":
		m.addPath()
		return none{}
	case m.study != nil:
		return nil
	case otherSolvers[name] != "":
		m.refuse(c.Remarkf("%s solves %s equations; a model has ordinary ones only", name, otherSolvers[name]))
		return nil
	case m.language == code.MATLAB && matlabSolver.MatchString(name):
		given, extra := c.matched("f", "times", "initial", "options")
		p.rates, p.times, p.initial, p.extra = given[0], given[1], given[2], extra
		if m.hasEvents {
			leftOut("events")
		}
	case m.language == code.MATLAB && name == "lsode":
		given, _ := c.matched("f", "initial", "times")
		p.rates, p.initial, p.times, p.stateFirst = given[0], given[1], given[2], true
	case m.language == code.Python && name == "odeint":
		given, _ := c.matched("func", "y0", "t", "args", "tfirst")
		p.rates, p.initial, p.times, p.extra = given[0], given[1], given[2], m.spreadOut(c.Node, given[3])
		p.stateFirst = m.number(given[4]) != 1
	case m.language == code.Python && name == "solve_ivp":
		given, _ := c.matched("fun", "t_span", "y0", "method", "t_eval", "dense_output", "events", "vectorized", "args")
		p.rates, p.times, p.initial, p.extra = given[0], given[1], given[2], m.spreadOut(c.Node, given[8])
		if given[6] != nil && given[6] != (none{}) {
			leftOut("events")
		}
	case m.language == code.Python && name == "ode" && len(c.args) > 0:
		return m.integrator(c)
	case m.language == code.R && (name == "rk4sys" || name == "ode45" || name == "ode23"): // of pracma
		given, _ := c.matched("f", "t0", "tfinal", "y0")
		if name == "rk4sys" {
			given, _ = c.matched("f", "a", "b", "y0")
		}
		p.rates, p.times, p.initial = given[0], given[1], given[3]
	case m.language == code.R && name == "odeModel":
		given, _ := c.matched("main", "init", "parms")
		p.rates, p.initial, p.extra = given[0], given[1], callWith(c.Node, cmp.Or[value](given[2], none{})).args
	case m.language == code.R && slices.Contains(rSolvers, name):
		given, extra := c.matched("y", "times", "func", "parms", "method", "events")
		p.initial, p.times, p.rates, p.extra = given[0], given[1], given[2], m.rExtras(c, given, extra)
		if given[4] == text("iteration") {
			m.refuse(c.Remarkf("the method \"iteration\" solves difference equations, not differential ones"))
			return nil
		} else if given[5] != nil {
			leftOut("events")
		}
	default:
		return nil
	}
	return m.solve(p)
}

func (m *machine) refuse(why *draft.Remark) {
	m.runs = append(m.runs, &run{Place: why.Place, refusal: why})
}

func (m *machine) spreadOut(n *code.Node, v value) []argument {
	if l, ok := v.(*list); ok && l.complete() && l.kind != record {
		return callWith(n, l.items...).args
	} else if v == nil || v == (none{}) {
		return nil
	}
	return []argument{{label: "*", value: v, node: n}}
}

// rExtras are the parameters, and those named arguments that the rates ask for.
func (m *machine) rExtras(c call, given []value, extra []argument) []argument {
	if given[3] == nil {
		given[3] = none{}
	}
	f, _ := given[2].(*function)
	return append(callWith(c.Node, given[3]).args, slices.DeleteFunc(extra, func(a argument) bool {
		return f == nil || f.Node == nil || !slices.ContainsFunc(f.Kids[0].Kids, func(p *code.Node) bool { return p.Text == a.label })
	})...)
}

// integrator stands for SciPy's ode object, which solves when it is first asked to.
func (m *machine) integrator(made call) value {
	p := &problem{at: made.Node, rates: made.args[0].value}
	object := listOf(record)
	var solution value
	for _, name := range []string{"set_integrator", "set_initial_value", "set_f_params", "integrate"} {
		*object = *object.with(name, &function{native: func(c call) value {
			switch given, _ := c.matched("y", "t"); name {
			case "set_initial_value":
				p.initial, p.times = given[0], given[1]
			case "set_f_params":
				p.extra = c.args
			case "integrate":
				if m.study == nil {
					solution = m.solve(*p)
				}
				return m.unknownFrom(c.Node, []value{solution}, "it comes from a solver")
			}
			return object
		}})
	}
	object.rest = m.unknown(made.Node, "it comes from a solver")
	return object
}

func (m *machine) solve(p problem) value {
	r := &run{Place: p.at.Place, notes: p.notes, open: m.open}
	m.runs = append(m.runs, r)
	solution := m.doubt(doubt{Remark: *p.at.Remarkf("it comes from a solver"), run: r})
	if name, ok := p.rates.(text); ok {
		p.rates = m.callable(&code.Node{Kind: code.Name, Text: strings.TrimSuffix(string(name), ".m"), Place: r.Place})
	}
	if object, ok := p.rates.(*list); ok && object.class.find("__call__") != nil {
		p.rates = m.field(p.at, object, "__call__")
	}
	switch f := p.rates.(type) {
	case *function:
		r.function, r.refusal = f.Node, r.Remarkf("following these rates takes too many steps") // until they are read
		m.readRates(r, p)
	case outsider:
		r.refusal = p.at.Remarkf("the rates are in %s, which is neither in this file nor in one beside it", f.path)
	default:
		r.lost, r.refusal = true, p.at.Remarkf("cannot tell which function this solver is given")
	}
	if m.language == code.MATLAB {
		return listOf(outputs, m.unknown(p.at, "it comes from a solver"), solution, solution, solution, solution)
	}
	return solution
}
