package check

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// start is a compartment's initial value, which may use those of others.
type start struct {
	source source
	value  value
	state  progress
}

// inline writes e in parameters alone, as it is at time 0. It is nil if e is,
// or if an initial value depends on itself.
func (c *checker) inline(e *dsl.Expr) *dsl.Expr {
	switch {
	case e == nil || e.Op == dsl.OpNumber || e.Op == dsl.OpParameter:
		return e
	case e.Op == dsl.OpTime:
		return dsl.Int(0)
	case e.Op == dsl.OpCompartment:
		return c.initialValue(e.Index)
	}
	done, known := c.inlined[e]
	if known {
		return done
	}
	if e.Op == dsl.OpNamed {
		done = c.inline(e.Args[0])
	} else {
		done = withArgs(e, c.inline)
	}
	c.inlined[e] = done
	return done
}

// withArgs is e with its arguments changed, or nil if one becomes nil.
func withArgs(e *dsl.Expr, change func(*dsl.Expr) *dsl.Expr) *dsl.Expr {
	changed := *e
	changed.Args = make([]*dsl.Expr, len(e.Args))
	for i, arg := range e.Args {
		if changed.Args[i] = change(arg); changed.Args[i] == nil {
			return nil
		}
	}
	if slices.Equal(changed.Args, e.Args) {
		return e
	}
	return &changed
}

func (c *checker) initialValue(i int) *dsl.Expr {
	compartment := &c.model.Compartments[i]
	if c.initial == nil || c.initial[i].source.item == nil {
		return compartment.Initial
	}
	switch s := &c.initial[i]; {
	case s.state == running:
		names := lists.Map(c.starting[slices.Index(c.starting, i):], func(j int) string { return c.model.Compartments[j].Name })
		c.log.Add(diag.Circular, s.source.formula.Span, "the initial value of %s depends on itself: %s -> %s", compartment.Name, strings.Join(names, " -> "), compartment.Name).
			Note("a total such as N = S + I + R follows from the initial values; give its size a parameter of its own, such as N0")
		return nil
	case s.state == waiting && len(c.starting) >= diag.MaxDefinitions:
		c.refuse(s.source.formula.Span, "initial values are defined through more than the limit of %d others", diag.MaxDefinitions)
		return nil
	case s.state == waiting:
		s.state, c.starting = running, append(c.starting, i)
		compartment.Initial = c.inline(s.value.expr)
		s.state, c.starting = finished, c.starting[:len(c.starting)-1]
	}
	return compartment.Initial
}

// amount reads a value that is fixed before the model runs.
func (c *checker) amount(from source, where string) value {
	v := c.read(from)
	if v.failed() || c.forbid(from.formula, v, usesResult|usesMark, where) {
		return value{}
	}
	if v.condition && !from.formula.Bracketed && from.formula.Form != syntax.Name {
		c.log.Add(diag.BadCondition, from.formula.Span, "a value is expected here, but this is a condition").Note("separate assignments with commas")
		return value{}
	}
	return v
}

func (c *checker) initialValues() {
	c.initial = make([]start, len(c.model.Compartments))
	settings := c.settings(c.starts, aCompartment, syntax.Compartments)
	for _, s := range settings {
		c.initial[s.target.Index] = start{source: s.source, value: c.amount(s.source, "an initial value")}
	}
	var assignments []dsl.Assignment
	for _, s := range settings {
		if e := c.initialValue(s.target.Index); e != nil {
			assignments = append(assignments, s.assignment(e))
		}
	}
	c.checkAmounts(assignments, c.model.Values())
}

func (s setting) assignment(e *dsl.Expr) dsl.Assignment {
	return dsl.Assignment{Target: s.target, Value: e, Span: diag.Join(s.source.item.Target.Span, s.source.item.Value.Span)}
}

// checkAmounts reports values that are undefined, too long or out of range.
func (c *checker) checkAmounts(assignments []dsl.Assignment, parameters []float64) {
	eval, sizes := dsl.Point{Parameters: parameters}.Evaluator(), map[*dsl.Expr]float64{}
	complete := !slices.ContainsFunc(parameters, math.IsNaN)
	for _, a := range assignments {
		if writtenSize(a.Value, sizes) > diag.MaxWrittenOut {
			c.refuse(a.Span, "with its names written out, this value has more than the limit of %d operations", diag.MaxWrittenOut)
			return
		}
		switch x := eval(a.Value); {
		case math.IsInf(x, 0), math.IsNaN(x) && complete:
			c.log.Add(diag.Undefined, a.Span, "%s gets no finite value", a.Target.Name)
		case a.Target.Op == dsl.OpParameter:
			c.checkValue(a.Target.Name, x, c.model.Parameters[a.Target.Index].Range, a.Span)
		case x < 0 && !isRoundingError(a.Value, parameters):
			// An equation may describe something that is no population.
			code := pick(c.model.Compartments[a.Target.Index].HasEquation, diag.NegativeAmount, diag.OutOfRange)
			c.log.Add(code, a.Span, "%s = %s is negative", a.Target.Name, short(x))
		}
	}
}

// isRoundingError holds for 1 - 0.9 - 0.1, which is below zero only in floating point.
func isRoundingError(e *dsl.Expr, parameters []float64) bool {
	at := dsl.Point{Parameters: parameters}
	return (e.Op == dsl.OpSub || e.Op == dsl.OpAdd) && -e.Eval(at) <= 1e-12*math.Abs(e.Args[1].Eval(at))
}

func writtenSize(e *dsl.Expr, sizes map[*dsl.Expr]float64) float64 {
	if len(e.Args) == 0 {
		return 1
	}
	size, known := sizes[e]
	if !known {
		size = 1
		for _, arg := range e.Args {
			size += writtenSize(arg, sizes)
		}
		sizes[e] = size
	}
	return size
}

// diseaseFree reads the dfe line. A compartment named there means its value on
// that line if it has one; otherwise, and inside a let, its initial value.
func (c *checker) diseaseFree() {
	settings := c.settings(c.items(syntax.DFE), aCompartment, syntax.Compartments)
	given := map[int]*start{}
	for _, s := range settings {
		given[s.target.Index] = &start{source: s.source, value: c.amount(s.source, "the disease-free state")}
	}
	depth := 0
	var resolve func(*dsl.Expr) *dsl.Expr
	resolve = func(e *dsl.Expr) *dsl.Expr {
		if e == nil || e.Op == dsl.OpNamed || len(e.Args) == 0 && (e.Op != dsl.OpCompartment || given[e.Index] == nil) {
			return c.inline(e)
		}
		if e.Op != dsl.OpCompartment {
			return withArgs(e, resolve)
		}
		s := given[e.Index]
		if s.state == running || depth >= diag.MaxDefinitions {
			c.log.Add(diag.Circular, s.source.formula.Span, "the disease-free value of %s depends on itself", e.Name)
			return nil
		}
		if s.state == waiting {
			s.state, depth = running, depth+1
			s.value.expr = resolve(s.value.expr)
			s.state, depth = finished, depth-1
		}
		return s.value.expr
	}
	for _, s := range settings {
		if e := resolve(s.target); e != nil {
			c.model.DiseaseFree = append(c.model.DiseaseFree, s.assignment(e))
		}
	}
	c.checkAmounts(c.model.DiseaseFree, c.model.Values())
}

const aSettable = "a parameter or compartment"

// changes reads the assignments of a scenario, or of --set.
func (c *checker) changes(items []syntax.Item, where string) []dsl.Assignment {
	var assignments []dsl.Assignment
	for _, s := range c.settings(items, aSettable, syntax.Param, syntax.Compartments) {
		v := c.amount(s.source, where)
		if v.failed() || c.forbid(s.source.formula, v, usesTime, where) {
			continue
		}
		if e := c.inline(v.expr); e != nil && (s.target.Op != dsl.OpParameter || c.hasValues(e, s.source.formula.Span)) {
			assignments = append(assignments, s.assignment(e))
		}
	}
	c.checkAmounts(assignments, c.model.Values())
	return assignments
}

func (c *checker) hasValues(e *dsl.Expr, span dsl.Span) bool {
	ok := true
	dsl.Walk(func(node *dsl.Expr) {
		if ok && node.Op == dsl.OpParameter && c.model.Parameters[node.Index].Value == nil {
			c.log.Add(diag.Undefined, span, "this uses %s, which has no value", node.Name)
			ok = false
		}
	}, e)
	return ok
}

func (c *checker) scenarios() {
	lines := map[string]int{}
	for _, s := range bodies[*syntax.ScenarioStatement](c, syntax.Scenario) {
		name := s.Name.Text
		if line, taken := lines[name]; taken {
			c.log.Add(diag.Duplicate, s.Name.Span, "there is already a scenario %s, on line %d", name, line)
			continue
		}
		lines[name] = s.Span.Line
		c.model.Scenarios = append(c.model.Scenarios, dsl.Scenario{Name: name, Assignments: c.changes(s.Items, "a scenario"), Span: s.Span})
	}
}
