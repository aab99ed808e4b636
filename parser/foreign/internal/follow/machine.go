// Package follow finds the differential equations of a script by following its
// assignments with formulas in place of numbers. Nothing is run: the only
// functions it knows are arithmetic, and the only files it reads are the
// script's own neighbours.
package follow

import (
	"io/fs"
	"math"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// MaxSteps bounds the work of following one script.
const MaxSteps = 2_000_000

type flow uint8

const (
	onward flow = iota
	returned
	broke
	continued
	raised
)

type machine struct {
	language *code.Language
	files    neighbours
	globals  *scope
	scope    *scope
	frame    *frame
	flow     flow
	depth    int
	steps    int
	stopAt   int
	ends     []value // what MATLAB's "end" means, innermost last

	trail        []change
	attemptStart int // the step at which the innermost began
	attempts     int // how many are under way

	abouts   []draft.About // by the Index of an OpNamed
	doubts   []doubt       // by the Index of an OpResult
	slots    []*slot       // by the Index of an OpCompartment
	children map[child]value
	numbered map[value]bool // named only by its place in a vector

	study     *study // the rates or the loop being read, if any
	options   *list  // the defaults of the script's command line
	hasEvents bool   // the last odeset names some
	open      bool   // something that was not read may have defined variables

	constant, atFirstStep, atSecondStep func(*dsl.Expr) float64
	varies, counts, doubtful            func(*dsl.Expr) bool

	defined    []*function
	classes    []*class
	called     map[*code.Node]bool
	equations  []equation   // Maple's, that no solver has taken
	linearised []statedRate // what a Jacobian was taken of
	runs       []*run
	loops      []*draft.System // that step something, but could not be read
}

// A study is the reading of right sides, in a function or in the body of a loop.
type study struct {
	spoiled *draft.Remark
	notes   []draft.Remark
	loose   bool // a first look, in which a loop's variables still have their numbers
}

// exhausted unwinds the machine when its steps are used up.
type exhausted struct{}

// Script lists the systems that a script solves, or else those that it defines.
// A fragment, such as a notebook, may use names that it never defines.
func Script(language *code.Language, script draft.Text, folder fs.FS, fragment bool) []*draft.System {
	m := &machine{
		language: language, files: neighbours{folder: folder, main: script.File}, open: fragment, stopAt: MaxSteps,
		globals: newScope(nil), scope: newScope(nil), frame: &frame{},
		abouts: make([]draft.About, 1), children: map[child]value{}, numbered: map[value]bool{}, options: listOf(record), called: map[*code.Node]bool{},
		constant: draft.Constants(), atFirstStep: atStep(0), atSecondStep: atStep(1),
		varies: draft.Varying(), counts: dsl.Holder(isCounter), doubtful: dsl.Holder(isDoubt),
	}
	tree := code.Read(language, script)
	m.set(m.scope.cell("__name__"), text("__main__"))
	finished := m.within(MaxSteps, func() {
		m.runFile(tree)
		m.takeEquations()
		m.odin(tree)
		m.symbolic()
		m.tryUncalled()
	})
	if !finished && len(m.runs) == 0 {
		return []*draft.System{refused(script.At(1).Remarkf("following this script takes more than the limit of %d steps", MaxSteps))}
	}
	m.stopAt = math.MaxInt
	found := m.systems(tree)
	for _, s := range found {
		if !finished {
			s.Notef(m.runs[len(m.runs)-1].Place, "the script was followed little further than here, for the limit of %d steps; later runs are left out", MaxSteps)
		}
	}
	return found
}

func refused(why *draft.Remark) *draft.System { return &draft.System{Place: why.Place, Refusal: why} }

func (m *machine) systems(tree *code.Node) []*draft.System {
	var found []*draft.System
	read := map[*code.Node]*draft.System{}
	for _, r := range m.runs {
		if found = append(found, m.finish(r)); r.function != nil && read[r.function] == nil && found[len(found)-1].Refusal == nil {
			read[r.function] = found[len(found)-1]
		}
	}
	for i, r := range slices.Backward(m.runs) {
		s := read[r.function]
		if j := slices.IndexFunc(found, func(s *draft.System) bool { return s.Refusal == nil }); r.lost && j >= 0 {
			s = found[j]
		}
		if s != nil && found[i].Refusal != nil {
			s.Notef(r.Place, "left out this run, which could not be followed")
			found = slices.Delete(found, i, i+1)
		}
	}
	found = draft.Distinct(found)
	for _, loop := range m.loops {
		for _, s := range found {
			s.Notef(loop.Place, "left out this loop, which could not be read as differential equations")
		}
	}
	if len(found) == 0 && len(m.loops) > 0 {
		return m.loops[:1]
	}
	tree.Visit(func(n *code.Node) {
		if n.Kind == code.Unread && len(found) == 0 {
			found = append(found, refused(n.Remarkf("found no differential equations; this line could not be read as %s", m.language.Name)))
		}
	})
	return found
}

func (m *machine) spend(steps int) {
	if m.steps += steps; m.steps > m.stopAt {
		panic(exhausted{})
	}
}

// within reports whether work ends in that many steps. If not, its changes stay.
func (m *machine) within(steps int, work func()) (finished bool) {
	before := *m
	m.stopAt = min(m.stopAt, m.steps+steps)
	defer func() {
		m.stopAt = before.stopAt
		if failure := recover(); failure == (exhausted{}) {
			m.scope, m.frame, m.flow, m.depth, m.ends = before.scope, before.frame, onward, before.depth, before.ends
			m.study, m.attempts = before.study, before.attempts
		} else if failure != nil {
			panic(failure)
		}
	}()
	work()
	return true
}

// spoil refuses the right sides that are being read, if any are.
func (m *machine) spoil(why *draft.Remark) {
	if m.study != nil && m.study.spoiled == nil {
		m.study.spoiled = why
	}
}

func (m *machine) note(remark *draft.Remark) {
	if m.study != nil && !slices.Contains(m.study.notes, *remark) {
		m.study.notes = append(m.study.notes, *remark)
	}
}

// number is the value of a constant, or NaN.
func (m *machine) number(v value) float64 {
	switch v := v.(type) {
	case scalar:
		return m.constant(v.Expr)
	case outsider:
		return m.constant(m.outside(v))
	case *list:
		if v.size == 1 && v.complete() {
			return m.number(v.items[0])
		}
	}
	return math.NaN()
}

func toInteger(x float64) (int, bool) {
	return int(math.Round(x)), math.Abs(x) < 1e12 && math.Abs(x-math.Round(x)) < 1e-6
}

func (m *machine) integer(v value) (int, bool) { return toInteger(m.number(v)) }
