// Package draft holds a system of equations as a reader found it, and writes it
// in the model language.
//
// In its formulas a state is an OpCompartment, a name with a value or a formula
// is an OpNamed, and a name with neither is an OpSymbol. Different nodes may
// share a name: Write sorts that out. Symbols of one name are one only if their Index is the same.
package draft

import (
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
)

// The limits of every reader.
const (
	MaxTextBytes = 4 << 20 // of a text, after unpacking and with its macros and inputs expanded
	MaxNesting   = 100     // of brackets, blocks, calls and macros
	MaxStates    = 200
	MaxFiles     = 50 // read beside the one that was given
)

// Place is a line of a file.
type Place struct {
	File string
	Line int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Remark is a refusal or a note about one line.
type Remark struct {
	Place
	Message string
}

func (r *Remark) Error() string { return r.String() + ": " + r.Message }

// Remarkf makes a remark about this place.
func (p Place) Remarkf(format string, args ...any) *Remark {
	return &Remark{p, fmt.Sprintf(format, args...)}
}

// Text is a file, or the part of one that is in one language.
type Text struct {
	File   string
	Body   string
	Places []Place // of each line, if they are not simply the lines of File
}

// At is the place of a line of the body, counted from 1.
func (t Text) At(line int) Place {
	if len(t.Places) == 0 {
		return Place{t.File, line}
	}
	return t.Places[max(0, min(line, len(t.Places))-1)]
}

// State is a variable with a differential equation.
type State struct {
	Name, Description string
	Rate              *dsl.Expr
	Initial           *dsl.Expr // nil if none was found
}

// About is what the source says of a name.
type About struct {
	Place
	Description string
	Range       string // as the model language writes it
	Missing     Remark // why it has no value
}

// System is one system of equations, or the reason why it could not be read.
type System struct {
	Place
	Title   string
	States  []State
	About   map[*dsl.Expr]About
	Notes   []Remark
	Refusal *Remark
	Reruns  []*System // the same equations with other numbers
}

// Notef records a guess or an omission, once.
func (s *System) Notef(at Place, format string, args ...any) {
	if note := *at.Remarkf(format, args...); !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}

// Names lists the states.
func (s *System) Names() []string {
	return lists.Map(s.States, func(state State) string { return state.Name })
}

// Rates lists the right sides.
func (s *System) Rates() []*dsl.Expr {
	return lists.Map(s.States, func(state State) *dsl.Expr { return state.Rate })
}

// Distinct keeps the first of the systems that have the same equations, with
// the others as its reruns, and the first of the refusals that say the same.
func Distinct(systems []*System) []*System {
	var kept []*System
	var shapes [][]float64
	for _, s := range systems {
		shape := s.shape()
		same := -1
		for i, earlier := range kept {
			if s.Refusal != nil && earlier.Refusal != nil && s.Refusal.Place == earlier.Refusal.Place ||
				s.Refusal == nil && earlier.Refusal == nil && slices.EqualFunc(shape, shapes[i], Close) {
				same = i
				break
			}
		}
		switch {
		case same < 0:
			kept, shapes = append(kept, s), append(shapes, shape)
		case s.Refusal != nil:
		case kept[same].unvalued() > 0 && s.unvalued() == 0:
			kept[same] = s
		default:
			kept[same].Reruns = append(kept[same].Reruns, s)
		}
	}
	return kept
}

func (s *System) unvalued() (n int) {
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpSymbol {
			n++
		}
	}, s.Rates()...)
	return n
}
