package view

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
)

// mostDiffused is the number of compartments up to which the diffusion matrix is written out.
const mostDiffused = 12

// longestRate is the length, as typed, beyond which a rate is shown by a name.
const longestRate = 36

// Transitions is the table of a Markov chain's events, with its drift and diffusion matrix.
func Transitions(m *dsl.Model, reactions []dsl.Reaction, detail Detail) []doc.Block {
	table := doc.Table{
		Header:  []prose.Note{prose.New("chance.column.event"), prose.New("chance.column.change"), prose.New("chance.column.rate")},
		Caption: prose.New("chance.caption.transitions"), Label: "transitions",
	}
	letter := doc.FreeName(m, "z", "rho", "zeta", "r")
	list := func(r dsl.Reaction, changed func(int) *dsl.Expr, indices []string) *dsl.Expr {
		if len(r.Rate.String()) > longestRate && (r.Rate.Op != dsl.OpIf || detail != Paper) {
			r.Rate = dsl.Named(dsl.ElementName(letter+"_"+strconv.Itoa(len(table.Rows)+1), indices...), r.Rate)
		}
		changes := lists.Map(r.Changes, func(c dsl.Change) *dsl.Expr { return signedCount(changed(c.Compartment), c.By) })
		table.Rows = append(table.Rows, []prose.Note{eventKind(r), doc.Math(changes...), doc.Math(r.Rate)})
		return r.Rate
	}
	if detail == Paper && KeepsIndices(m) && len(reactions) == len(m.Flows) {
		for _, flow := range m.Written.Flows {
			ends, r := []*dsl.Expr{flow.From, flow.To}, dsl.Reaction{Rate: flow.Rate, New: flow.New}
			var indices []string
			for k, end := range ends {
				if end != nil {
					r.Changes = append(r.Changes, dsl.Change{Compartment: k, By: 2*k - 1})
					_, indices = dsl.SplitElement(end.Name)
				}
			}
			list(r, func(k int) *dsl.Expr { return ends[k] }, indices)
		}
		return []doc.Block{doc.Say(prose.New("chance.chain")), table}
	}
	if reactions = slices.Clone(reactions); detail == Paper {
		reactions = merged(m, reactions)
	}
	for k, r := range reactions {
		reactions[k].Rate = list(r, m.Compartment, nil)
	}
	blocks := []doc.Block{doc.Say(prose.New("chance.chain")), table}
	if len(m.Compartments) > mostDiffused {
		return blocks
	}
	drift, diffusion := moments(m, reactions)
	a, b := dsl.Symbol(`\mathbf{a}`), doc.Matrix{Name: dsl.Symbol(`\mathbf{B}`), Entry: "B", Rows: diffusion}
	if detail == Paper {
		return append(blocks, doc.Say(prose.New("chance.diffusion.paper", doc.Ref("system"), prose.Math(allCompartments(m)...))), b)
	}
	return append(blocks,
		doc.Say(prose.New("chance.diffusion", prose.Math(a), prose.Math(b.Name), prose.Math(allCompartments(m)...))),
		doc.Matrix{Name: a, Entry: "a", Rows: slices.Collect(slices.Chunk(drift, 1))}, b,
	)
}

// merged adds up the events that make the same change, and writes their rate as the model's own term if it is that.
func merged(m *dsl.Model, reactions []dsl.Reaction) (all []dsl.Reaction) {
	eval := everyName(m, nil).Evaluator()
	for _, r := range reactions {
		at := slices.IndexFunc(all, func(other dsl.Reaction) bool { return other.New == r.New && slices.Equal(other.Changes, r.Changes) })
		if at < 0 {
			all = append(all, r)
			continue
		}
		sum := dsl.Add(all[at].Rate, r.Rate)
		for _, term := range m.Compartments[r.Changes[0].Compartment].Rate.Summands() {
			if term.Op == dsl.OpNeg {
				term = term.Args[0]
			}
			if math.Abs(eval(term)-eval(sum)) < 1e-12*math.Abs(eval(sum)) {
				sum = term
			}
		}
		all[at].Rate = sum
	}
	return all
}

func signedCount(e *dsl.Expr, by int) *dsl.Expr { return addTimes(e, by, dsl.Int(1)) }

func addTimes(sum *dsl.Expr, times int, term *dsl.Expr) *dsl.Expr {
	if times < 0 {
		return dsl.Sub(sum, dsl.Mul(dsl.Int(int64(-times)), term))
	}
	return dsl.Add(sum, dsl.Mul(dsl.Int(int64(times)), term))
}

func eventKind(r dsl.Reaction) prose.Note {
	switch first := r.Changes[0].By; {
	case r.New:
		return prose.New("chance.event.infection")
	case len(r.Changes) == 1 && first > 0:
		return prose.New("chance.event.in")
	case len(r.Changes) == 1:
		return prose.New("chance.event.out")
	case first == -1 && r.Changes[1].By == 1:
		return prose.New("chance.event.transfer")
	}
	return prose.New("chance.event.other")
}

// moments are the mean and the covariance of the change in unit time.
func moments(m *dsl.Model, reactions []dsl.Reaction) (drift []*dsl.Expr, diffusion [][]*dsl.Expr) {
	drift = slices.Repeat([]*dsl.Expr{dsl.Int(0)}, len(m.Compartments))
	for range drift {
		diffusion = append(diffusion, slices.Clone(drift))
	}
	for _, r := range reactions {
		for _, c := range r.Changes {
			drift[c.Compartment] = addTimes(drift[c.Compartment], c.By, r.Rate)
			for _, d := range r.Changes {
				entry := &diffusion[c.Compartment][d.Compartment]
				*entry = addTimes(*entry, c.By*d.By, r.Rate)
			}
		}
	}
	return drift, diffusion
}
