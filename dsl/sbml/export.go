package sbml

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// Export writes m as SBML Level 3 Version 2. Compartments become species, held
// as amounts; flows become reactions, and equations rate rules. Scenarios,
// assumptions and claims have no place in SBML, and are left out.
func Export(m *dsl.Model) []byte {
	x := newExporter(m)
	x.out.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	x.open("sbml", "xmlns", "http://www.sbml.org/sbml/level3/version2/core", "level", "3", "version", "2")
	x.open("model", "name", m.Title)
	x.hint(nil, "written", "true")
	x.list("listOfFunctionDefinitions", x.writeMarkFunction)
	x.list("listOfCompartments", func() {
		x.empty("compartment", "id", x.place, "spatialDimensions", "3", "size", "1", "constant", "true")
	})
	x.list("listOfSpecies", x.writeSpecies)
	x.list("listOfParameters", x.writeParameters)
	x.list("listOfInitialAssignments", func() { x.writeSettings("initialAssignment", "symbol", x.initial) })
	x.list("listOfRules", x.writeRules)
	x.list("listOfReactions", x.writeReactions)
	x.list("listOfEvents", x.writeEvents)
	x.close()
	x.close()
	return x.out.Bytes()
}

type exporter struct {
	xmlWriter
	model       *dsl.Model
	names       namer
	ids         map[string]string // by name
	place, mark string            // the ids of the one SBML compartment, and of the function for new()
	assigned    map[string]bool   // by name, whether an event sets it
	initial     []setting
}

// setting is a formula for the variable with an id.
type setting struct {
	id    string
	value *dsl.Expr
}

func newExporter(m *dsl.Model) *exporter {
	x := &exporter{model: m, names: newNamer(), ids: map[string]string{}, assigned: map[string]bool{}}
	declared := lists.Map(m.Compartments, func(c dsl.Compartment) string { return c.Name })
	for _, p := range m.Parameters {
		declared = append(declared, p.Name)
	}
	for _, l := range m.Lets {
		declared = append(declared, l.Name)
	}
	for _, usable := range []bool{true, false} { // names that are ids already keep them
		for _, name := range declared {
			if identifier.MatchString(name) == usable {
				x.ids[name] = x.names.take(name)
			}
		}
	}
	x.place, x.mark = x.names.take("population"), x.names.take("new_infections")
	for _, event := range m.Events {
		for _, a := range event.Assignments {
			x.assigned[a.Target.Name] = true
		}
	}
	return x
}

func (x *exporter) hint(diseaseFree *dsl.Expr, attributes ...string) {
	if diseaseFree == nil && attributes[1] == "" {
		return
	}
	x.open("annotation")
	x.open("epi:hint", append([]string{"xmlns:epi", hintNamespace}, attributes...)...)
	if diseaseFree != nil {
		x.holding("epi:dfe", diseaseFree)
	}
	x.close()
	x.close()
}

// holding writes an element whose content is a formula.
func (x *exporter) holding(name string, formula *dsl.Expr, attributes ...string) {
	x.open(name, attributes...)
	x.math(func() { x.formula(formula) })
	x.close()
}

func (x *exporter) writeSettings(name, attribute string, settings []setting) {
	for _, s := range settings {
		x.holding(name, s.value, attribute, s.id)
	}
}

// value is the attribute for a formula's value. Unless that says it all, an initial assignment is added.
func (x *exporter) value(id string, formula *dsl.Expr, evaluate func(*dsl.Expr) float64) string {
	if formula == nil {
		return ""
	}
	if formula.Op == dsl.OpNumber && !strings.Contains(formula.String(), "/") {
		return dsl.Number(formula.Value).String()
	}
	x.initial = append(x.initial, setting{id, formula})
	if v := evaluate(formula); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return ""
}

func label(d dsl.Declaration) string {
	if family, labels := dsl.SplitElement(d.Name); labels != nil && d.Description != "" {
		return d.Description + " " + strings.TrimPrefix(d.Name, family)
	}
	return cmp.Or(d.Description, d.Name)
}

func (x *exporter) writeSpecies() {
	m := x.model
	evaluate := dsl.Point{Parameters: m.Values()}.Evaluator()
	diseaseFree := make([]*dsl.Expr, len(m.Compartments))
	for _, a := range m.DiseaseFree {
		diseaseFree[a.Target.Index] = a.Value
	}
	for i, c := range m.Compartments {
		x.open("species", "id", x.ids[c.Name], "name", label(c.Declaration), "compartment", x.place, "initialAmount", x.value(x.ids[c.Name], c.Initial, evaluate),
			"hasOnlySubstanceUnits", "true", "boundaryCondition", "false", "constant", "false")
		_, infected := slices.BinarySearch(m.Infected, i)
		x.hint(diseaseFree[i], "infected", trueOrEmpty(infected))
		x.close()
	}
}

func trueOrEmpty(holds bool) string {
	if holds {
		return "true"
	}
	return ""
}

func (x *exporter) writeParameters() {
	evaluate := dsl.Point{Parameters: x.model.Values()}.Evaluator()
	for _, p := range x.model.Parameters {
		x.open("parameter", "id", x.ids[p.Name], "name", label(p.Declaration), "value", x.value(x.ids[p.Name], p.Value, evaluate), "constant", strconv.FormatBool(!x.assigned[p.Name]))
		if p.Range.Declared {
			x.hint(nil, "range", p.Range.String())
		}
		x.close()
	}
	for _, l := range x.model.Lets {
		x.empty("parameter", "id", x.ids[l.Name], "name", label(l.Declaration), "constant", "false")
	}
	for i, event := range x.model.Events {
		if event.Every != nil {
			x.empty("parameter", "id", x.helperID("firings", i).Name, "value", "0", "constant", "false")
		}
		if time := x.eventTime(i); time != cmp.Or(event.At, event.Every) {
			x.empty("parameter", "id", time.Name, "value", x.value(time.Name, cmp.Or(event.At, event.Every), evaluate), "constant", "true")
		}
	}
}

func (x *exporter) writeRules() {
	var lets, equations []setting
	for _, l := range x.model.Lets {
		lets = append(lets, setting{x.ids[l.Name], l.Expr.Args[0]})
	}
	flows := map[int]bool{}
	for _, f := range x.model.Flows {
		flows[f.From], flows[f.To] = true, true
	}
	for i, c := range x.model.Compartments {
		if !flows[i] {
			equations = append(equations, setting{x.ids[c.Name], c.Rate})
		}
	}
	x.writeSettings("assignmentRule", "variable", lets)
	x.writeSettings("rateRule", "variable", equations)
}

func (x *exporter) writeReactions() {
	for _, f := range x.model.Flows {
		id := func(compartment int) string {
			if compartment == dsl.Outside {
				return ""
			}
			return x.ids[x.model.Compartments[compartment].Name]
		}
		x.open("reaction", "id", x.names.take(id(f.From)+"_to_"+cmp.Or(id(f.To), "outside")), "reversible", "false")
		x.hint(nil, "new", trueOrEmpty(f.New))
		for side, compartment := range []int{f.From, f.To} {
			if compartment != dsl.Outside {
				x.open([]string{"listOfReactants", "listOfProducts"}[side])
				x.empty("speciesReference", "species", id(compartment), "stoichiometry", "1", "constant", "true")
				x.close()
			}
		}
		x.list("listOfModifiers", func() {
			for _, compartment := range namedCompartments(f.Rate) {
				if compartment != f.From && compartment != f.To {
					x.empty("modifierSpeciesReference", "species", id(compartment))
				}
			}
		})
		x.holding("kineticLaw", f.Rate)
		x.close()
	}
}

// namedCompartments lists those that stand in a formula itself, and not only in its lets.
func namedCompartments(formula *dsl.Expr) []int {
	var found []int
	for stack := []*dsl.Expr{formula}; len(stack) > 0; {
		e := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; e.Op == dsl.OpCompartment {
			found = append(found, e.Index)
		} else if e.Op != dsl.OpNamed {
			stack = append(stack, e.Args...)
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// helperID is the symbol of a parameter that an event needs.
func (x *exporter) helperID(purpose string, event int) *dsl.Expr {
	key := fmt.Sprint(purpose, " ", event+1)
	if x.ids[key] == "" {
		x.ids[key] = x.names.take(key)
	}
	return dsl.Symbol(x.ids[key])
}

// eventTime is an event's time or period. That is fixed at the start, so one
// that events could change is kept in a constant of its own.
func (x *exporter) eventTime(i int) *dsl.Expr {
	time, moves := cmp.Or(x.model.Events[i].At, x.model.Events[i].Every), false
	dsl.Walk(func(e *dsl.Expr) { moves = moves || e.Op == dsl.OpParameter && x.assigned[e.Name] }, time)
	if moves {
		return x.helperID("event_time", i)
	}
	return time
}

func (x *exporter) writeEvents() {
	for i, event := range x.model.Events {
		settings := lists.Map(event.Assignments, func(a dsl.Assignment) setting { return setting{x.ids[a.Target.Name], a.Value} })
		trigger, due := event.When, x.eventTime(i)
		if event.Every != nil {
			next := dsl.Add(x.helperID("firings", i), dsl.Int(1))
			due, settings = dsl.Mul(next, due), append(settings, setting{next.Args[0].Name, next})
		}
		if trigger == nil {
			trigger = dsl.Node(dsl.OpGreaterEqual, dsl.Node(dsl.OpTime), due)
		}
		x.open("event", "useValuesFromTriggerTime", "false")
		x.holding("trigger", trigger, "initialValue", strconv.FormatBool(event.At == nil), "persistent", "true")
		if len(x.model.Events) > 1 {
			x.holding("priority", dsl.Int(int64(len(x.model.Events)-i)))
		}
		x.list("listOfEventAssignments", func() { x.writeSettings("eventAssignment", "variable", settings) })
		x.close()
	}
}
