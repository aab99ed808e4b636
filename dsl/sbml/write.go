package sbml

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// writer writes a translated model in the language.
type writer struct {
	*resolver
	out      bytes.Buffer
	declared [asLet + 1][]declaration
	dfe      []assignment
	sizes    map[*dsl.Expr]int
	negative map[*quantity]bool
}

type declaration struct {
	*quantity
	value *dsl.Expr
}

// write gives nil if it records a fault.
func (t *translator) write() []byte {
	if !slices.ContainsFunc(t.quantities, (*quantity).isState) {
		clock := t.newQuantity("clock", t.model)
		clock.initial, clock.rate = dsl.Int(0), dsl.Int(1)
		t.note("nothing in the model has a rate of change, so the compartment clock was added")
	}
	dfe := t.diseaseFreeHints()
	w := &writer{resolver: newResolver(t), dfe: dfe, sizes: map[*dsl.Expr]int{}}
	if len(t.faults) > 0 {
		return nil
	}
	t.budget = mostNodes
	w.declareAll()
	w.findNegative()
	for _, line := range t.credit() {
		w.line(strings.TrimSpace("# "+line), "")
	}
	if title := oneLine(cmp.Or(t.model.attribute("name"), t.model.attribute("id"))); title != "" {
		w.line("\nmodel "+dsl.Quote(title), "")
	}
	for _, section := range []func(){w.writeCompartments, w.writeParameters, w.writeLets, w.writeFlows, w.writeInitial, w.writeEvents} {
		if !bytes.HasSuffix(w.out.Bytes(), []byte("\n\n")) {
			w.out.WriteString("\n")
		}
		section()
	}
	return append(bytes.TrimRight(w.out.Bytes(), "\n"), '\n')
}

// declareAll finds the quantities that are written, and names them.
func (w *writer) declareAll() {
	var pending []*dsl.Expr
	for _, q := range w.quantities {
		if !q.helper && !w.isCopy(q) {
			pending = append(pending, q.node)
		}
	}
	for _, f := range w.flows {
		pending = append(pending, w.tidy(f.rate))
	}
	for _, e := range w.events {
		pending = append(pending, w.tidy(e.trigger))
		for _, a := range e.assignments {
			pending = append(pending, w.tidy(a.value))
		}
	}
	for _, a := range w.dfe {
		pending = append(pending, w.tidy(a.value))
	}
	used := map[*dsl.Expr]bool{}
	var builtIn []string
	for len(pending) > 0 {
		e := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; e == nil || used[e] {
			continue
		}
		used[e], pending, builtIn = true, append(pending, e.Args...), append(builtIn, builtInName(e))
		if e.Op == dsl.OpSymbol {
			_, value := w.definition(w.quantities[e.Index])
			pending = append(pending, value, w.tidy(w.quantities[e.Index].rate))
		}
	}
	written := slices.DeleteFunc(slices.Clone(w.quantities), func(q *quantity) bool { return !used[q.node] })
	w.nameAll(written, builtIn)
	for _, q := range written {
		role, value := w.definition(q)
		w.declared[role] = append(w.declared[role], declaration{q, value})
	}
}

// text writes a formula, unless that would be past the limit: what the formula shares, its text repeats.
func (w *writer) text(e *dsl.Expr) string {
	if e = w.tidy(e); !w.spend(w.model, w.size(e)) {
		return "0"
	}
	return e.String()
}

func (w *writer) size(e *dsl.Expr) int {
	size, known := w.sizes[e]
	if !known {
		size = 1 + len(e.Name)/16
		for _, arg := range e.Args {
			size = min(size+w.size(arg), mostNodes+1)
		}
		w.sizes[e] = size
	}
	return size
}

// startValue is the value of e at time 0, or NaN.
func (w *writer) startValue(e *dsl.Expr) float64 {
	if e = w.atStart(e, never); w.size(e) > mostNodes/100 {
		return math.NaN()
	}
	return e.Eval(dsl.Point{})
}

var breakPoint = regexp.MustCompile(`(?: [-+]|,| and| or) `)

// statement writes code, broken after operators where it is long, and then a description or comment.
func (w *writer) statement(code, tail string) {
	start, last := 0, 0
	for _, at := range append(breakPoint.FindAllStringIndex(code, -1), []int{len(code), len(code)}) {
		if at[1]-start > lineWidth && last > start {
			w.out.WriteString(code[start:last-1] + "\n    ")
			start = last
		}
		last = at[1]
	}
	w.line(code[start:], tail)
}

func (w *writer) line(text, tail string) {
	w.out.WriteString(strings.TrimRight(text+" "+tail, " ") + "\n")
}

// description is a quantity's name in SBML, where that says more than its name here.
func (d declaration) description() string {
	if d.label == "" || identifierFor(d.label) == d.node.Name {
		return ""
	}
	return dsl.Quote(d.label)
}

func (w *writer) writeCompartments() {
	var plain, infected []string
	flush := func() {
		if len(plain) > 0 {
			w.statement("compartments "+strings.Join(plain, ", "), "")
		}
		plain = nil
	}
	for _, d := range w.declared[asCompartment] {
		if d.description() == "" {
			plain = append(plain, d.node.Name)
		} else {
			flush()
			w.line("compartments "+d.node.Name, d.description())
		}
		if hint(d.element).attribute("infected") == "true" {
			infected = append(infected, d.node.Name)
		}
	}
	flush()
	if len(infected) > 0 {
		w.statement("infected "+strings.Join(infected, ", "), "")
	}
}

var interval = regexp.MustCompile(`^[(\[](-inf|[-0-9./e]+), (inf|[-0-9./e]+)[)\]]$`)

func (w *writer) writeParameters() {
	for _, d := range w.declared[asParameter] {
		code, admissible := "param "+d.node.Name, hint(d.element).attribute("range")
		if d.value != nil {
			code += " = " + w.text(d.value)
		}
		if interval.MatchString(admissible) {
			code += " in " + admissible
		} else if w.negative[d.quantity] || d.value != nil && w.startValue(d.value) < 0 {
			code += " in (-inf, inf)"
		}
		w.statement(code, d.description())
	}
}

func (w *writer) writeLets() {
	for _, d := range w.declared[asLet] {
		w.statement("let "+d.node.Name+" = "+w.text(d.value), d.description())
	}
}

func (w *writer) writeFlows() {
	// A compartment with flows is a population, which cannot start, or be set, below zero.
	hasFlows := map[*quantity]bool{}
	for _, d := range w.declared[asCompartment] {
		hasFlows[d.quantity] = d.flux != nil && !(w.startValue(d.value) < 0) && !w.isSetNegative(d.quantity)
	}
	name := func(q *quantity) string {
		if !hasFlows[q] {
			return ""
		}
		return q.node.Name
	}
	for _, f := range w.flows {
		arrow, comment := "->", ""
		if f.infection && hasFlows[f.to] {
			arrow = "=>"
		}
		if f.comment != "" && !generatedID.MatchString(f.comment) && identifierFor(f.comment) != name(f.from)+"_to_"+name(f.to) {
			comment = "# " + f.comment
		}
		if hasFlows[f.from] || hasFlows[f.to] {
			w.statement(fmt.Sprintf("%s %s %s : %s", name(f.from), arrow, name(f.to), w.text(f.rate)), comment)
		}
	}
	for _, d := range w.declared[asCompartment] {
		if !hasFlows[d.quantity] {
			w.statement(d.node.Name+"' = "+w.text(cmp.Or(d.rate, d.flux, dsl.Int(0))), "")
		}
	}
	w.writeReactions()
}

// writeReactions says which flows are one event, which matters to random runs alone.
func (w *writer) writeReactions() {
	isJoint := map[*quantity]bool{}
	for _, f := range w.flows {
		isJoint[f.joint] = true
	}
	for _, d := range slices.Concat(w.declared[asParameter], w.declared[asLet]) {
		if isJoint[d.quantity] {
			w.statement("reaction "+d.node.Name, "")
		}
	}
}

func (w *writer) assignments(list []assignment) string {
	parts := lists.Map(list, func(a assignment) string { return a.target.node.Name + " = " + w.text(a.value) })
	return strings.Join(parts, ", ")
}

func (w *writer) writeInitial() {
	var initial []assignment
	for _, d := range w.declared[asCompartment] {
		if !d.value.IsInt(0) {
			initial = append(initial, assignment{d.quantity, d.value})
		}
	}
	if len(initial) > 0 {
		w.statement("init "+w.assignments(initial), "")
	}
	if len(w.dfe) > 0 {
		w.statement("dfe "+w.assignments(w.dfe), "")
	}
}
