// Package script writes a model as a program in another language, with its
// equations, its Jacobian, R0 and a simulation. Each language has a dialect,
// which writes formulas, and a template, which holds the rest.
package script

import (
	"bytes"
	"embed"
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/template"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

// Options describe the script's simulation.
type Options struct {
	Until float64
	Stiff bool // it needs a stiff solver, where the language's default cannot switch
}

//go:embed templates
var templates embed.FS

// Write gives the script for an analysis, of which only the Model is needed.
func Write(target string, analysis *numeric.Analysis, options Options) ([]byte, error) {
	d, ok := dialects()[target]
	if !ok {
		return nil, fmt.Errorf("there is no target %q", target)
	}
	source, err := templates.ReadFile("templates/" + target + ".tmpl")
	if err != nil {
		return nil, err
	}
	layout, err := template.New(target).Funcs(template.FuncMap{"join": strings.Join}).Parse(string(source))
	if err != nil {
		return nil, err
	}
	w := newWriter(d, analysis.Model, string(source))
	p := program{Title: w.comment(w.model.Title), Until: w.float(options.Until), Stiff: options.Stiff, Runs: true, Size: len(w.model.Compartments)}
	if p.Title == "" {
		p.Title = "An epidemic model"
	}
	if w.model.Scenario != "" {
		p.Title += ", in the scenario " + w.comment(w.model.Scenario)
	}
	p.addModel(w, analysis.Equations)
	p.addJacobian(w, analysis.Jacobian)
	p.addR0(w, analysis)
	if err := p.addEvents(w, target); err != nil {
		return nil, err
	}
	p.Lets, p.needs = w.allLets, w.needs
	var out bytes.Buffer
	err = layout.Execute(&out, p)
	return out.Bytes(), err
}

// program is what a template shows. Its formulas are written already.
type program struct {
	Title      string
	Parameters []item
	Valued     []item   // those that have values
	Names      []string // of the compartments
	Size       int
	Lets       []item // of all the blocks, for a language that defines each once

	Initial, Rates, Jacobian block
	R0                       block // one item, or none if it has no formula
	F, V                     block // in place of that formula
	Infected                 int
	R0Where                  string // the conditions under which either holds
	R0Value                  string // in place of both

	Events []event
	Breaks []string // the times at which a rate jumps
	Timed  bool     // a rate depends on t
	Until  string
	Stiff  bool
	Runs   bool // every parameter has a value
	needs
}

// needs says which helpers the formulas call.
type needs struct {
	Chooses   bool // if()
	Divides   bool // a division that may be 0/0
	Factorial bool
}

// block is formulas with the names that they need.
type block struct {
	Lets  []item
	Items []item
}

type item struct {
	Name, Value, Comment string
	Row, Column          int  // from the language's first index
	Last                 bool // in its list
}

func markLast(items []item) {
	if len(items) > 0 {
		items[len(items)-1].Last = true
	}
}

func (p *program) addModel(w *writer, equations []*dsl.Expr) {
	for _, parameter := range w.model.Parameters {
		entry := item{Name: w.names[parameter.Name], Value: w.missing, Comment: w.comment(parameter.Description)}
		if parameter.Value != nil {
			entry.Value = w.formula(parameter.Value.WrittenOut())
			p.Valued = append(p.Valued, entry)
		} else {
			p.Runs = false
		}
		p.Parameters = append(p.Parameters, entry)
	}
	markLast(p.Parameters)
	markLast(p.Valued)
	var initial []*dsl.Expr
	for _, c := range w.model.Compartments {
		p.Names, initial = append(p.Names, w.names[c.Name]), append(initial, c.Initial)
	}
	if equations == nil {
		equations = w.model.Rates()
	}
	p.Initial, p.Rates = w.block(initial), w.block(equations)
	for i, c := range w.model.Compartments {
		for _, entry := range []*item{&p.Initial.Items[i], &p.Rates.Items[i]} {
			entry.Name, entry.Row, entry.Comment = p.Names[i], i+w.firstIndex, w.comment(c.Description)
		}
	}
}

// addJacobian differentiates for itself when the model was too large to analyse exactly.
func (p *program) addJacobian(w *writer, matrix [][]*dsl.Expr) {
	switch {
	case w.symbolic: // the language differentiates
	case matrix != nil:
		p.Jacobian = w.matrix(sparse(matrix))
	default:
		p.Jacobian = w.matrix(symbolic.Gradients(w.model.Rates(), dsl.OpCompartment))
	}
}

func sparse(matrix [][]*dsl.Expr) [][]symbolic.Partial {
	rows := make([][]symbolic.Partial, len(matrix))
	for i, row := range matrix {
		for j, entry := range row {
			if !entry.IsInt(0) {
				rows[i] = append(rows[i], symbolic.Partial{Index: j, Value: entry})
			}
		}
	}
	return rows
}

// addR0 takes the formula, else F and V, else the number. A general formula may
// break down at the model's own values, as when a rate is 0, and is then not used.
func (p *program) addR0(w *writer, analysis *numeric.Analysis) {
	if analysis.R0 != nil {
		p.R0Value = w.float(analysis.R0.Value)
	}
	next := analysis.NextGeneration
	if next == nil || next.State == nil {
		return
	}
	var conditions []string
	for _, condition := range next.Conditions {
		conditions = append(conditions, w.comment(condition.WrittenOut().String()))
	}
	p.R0Where = strings.Join(conditions, " and ")
	evaluate := dsl.Point{Parameters: w.model.Values()}.Evaluator()
	usable := func(e *dsl.Expr) bool {
		return !e.Contains(dsl.OpSymbol) && !e.Contains(dsl.OpCompartment) && (!p.Runs || !math.IsNaN(evaluate(e)) && !math.IsInf(evaluate(e), 0))
	}
	if r0 := next.R0; r0 != nil {
		if usable(r0) && (analysis.R0 == nil || math.Abs(evaluate(r0)-analysis.R0.Value) <= 1e-7*analysis.R0.Value) {
			p.R0 = w.block([]*dsl.Expr{r0.Args[0]})
		}
		return
	}
	var entries []*dsl.Expr
	for i := range min(len(next.F), len(next.V)) {
		entries = append(append(entries, next.F[i]...), next.V[i]...)
	}
	if all := dsl.Add(entries...); len(entries) > 0 && usable(all) {
		p.R0.Lets, p.Infected = w.block([]*dsl.Expr{all}).Lets, len(next.F)
		p.F, p.V = w.matrix(sparse(next.F)), w.matrix(sparse(next.V))
	}
}

// comment makes text safe on one line of a comment.
func (w *writer) comment(text string) string {
	text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) }), " ")
	return strings.NewReplacer(w.commentEscapes...).Replace(text)
}

func (w *writer) float(v float64) string { return w.number(strconv.FormatFloat(v, 'g', -1, 64)) }
