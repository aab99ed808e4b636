package symbolic

import (
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/implicit"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

// reading is who infects whom, whatever variables the author chose.
type reading struct {
	split    terms.Split
	err      error           // why there is no split
	implicit *implicit.Model // nil if every susceptible class is a compartment
}

func (s *System) read() (r reading) {
	r.split, r.err = terms.Infer(s.model, s.terms, s.network)
	if !r.split.MarksInferred && len(s.model.Compartments) > terms.MaxDecomposed {
		return r
	}
	var tidy func(*dsl.Expr) *dsl.Expr
	if s.fitsFormulas() {
		// The explicit model may have twice the compartments.
		roomy := s.model.With()
		roomy.Compartments = slices.Repeat(roomy.Compartments, 2)
		tidy = newScribe(algebra.NewSpace(s.ctx, roomy)).simplify
	}
	if r.implicit = implicit.Find(s.model, r.split, s.terms, tidy); r.implicit != nil {
		r.split, r.err = r.implicit.Split(), nil
	} else if r.err != nil && r.split.MarksInferred {
		if split, found := terms.InferAlone(s.model, s.Network().Flows); found {
			r.split, r.err = split, nil
		}
	}
	return r
}

// Doubts says where the infected were inferred from equations that another reading fits as well.
func (s *System) Doubts() (notes []prose.Note) {
	r := s.reading()
	if r.err != nil || !r.split.InfectedInferred || !r.split.MarksInferred {
		return nil
	}
	var members []int
	if r.implicit != nil {
		for _, c := range r.implicit.MayBeGrowth() {
			notes = append(notes, prose.New("split.mayBeGrowth", prose.Math(s.model.Compartment(c)), prose.Text(s.model.Compartments[c].Name)))
		}
		for _, part := range r.implicit.Parts() {
			members = append(members, part.Members...)
		}
	}
	// A strain whose infection is multiplied out has the form of a host that breeds. Only a name tells them apart.
	breeds := map[int]bool{}
	for _, flow := range s.Network().Flows {
		breeds[flow.To] = breeds[flow.To] || slices.Contains(terms.Numerators(flow.Rate), flow.To)
	}
	for c, compartment := range s.model.Compartments {
		isHost := strings.ContainsAny(compartment.Name[:1], "SsNTXxHU") && !slices.Contains(members, c)
		if breeds[c] && !isHost && !slices.Contains(r.split.Infected, c) && s.staysEmpty(c) {
			notes = append(notes, prose.New("split.mayBeStrain", prose.Math(s.model.Compartment(c))))
		}
	}
	return notes
}

// staysEmpty reports whether a compartment gains nothing while it is empty, at values that are not special.
func (s *System) staysEmpty(c int) bool {
	at := dsl.Point{Parameters: terms.Unspecial(s.model, 0), State: make([]float64, len(s.model.Compartments))}
	for i := range at.State {
		at.State[i] = 1 / math.Sqrt(float64(7+i))
	}
	at.State[c] = 0
	return s.model.Rates()[c].Eval(at) == 0
}

// Explicit is an equivalent model in which the susceptibles that the author leaves
// implicit, as N - I - V or 1 - x does, are compartments. Classes names those, in the
// author's variables. It is the model itself, with no classes, if there are none.
func (s *System) Explicit() (m *dsl.Model, classes []*dsl.Expr) {
	found := s.reading().implicit
	if found == nil {
		return s.model, nil
	}
	return found.Explicit, slices.Clone(found.Classes)
}

// KindOf is the kind of an equilibrium at which the given compartments are not empty.
func (s *System) KindOf(isPresent func(compartment int) bool) Kind {
	return kindOf(s.reading().split, len(s.model.Compartments), isPresent)
}

func kindOf(split terms.Split, n int, isPresent func(int) bool) Kind {
	switch {
	case slices.ContainsFunc(split.Infected, isPresent):
		return Endemic
	case !split.Unlisted && len(split.Infected) < n && !slices.ContainsFunc(lists.UpTo(n), isPresent):
		return Extinction
	}
	return DiseaseFree
}

// DiseaseFreeStart is the initial state with the infected handed back to the
// compartments that they come from, in parameters.
func (s *System) DiseaseFreeStart() []*dsl.Expr { return s.handedBack(s.model) }

// handedBack serves the model, and its copies with other initial values.
func (s *System) handedBack(m *dsl.Model) []*dsl.Expr {
	if found := s.reading().implicit; found != nil {
		return found.HandedBack(m)
	}
	return terms.HandedBack(m, s.Network().Flows, s.Infected())
}
