package view

import (
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

// Theorems words verdicts as a paper does: only what is proved is called a
// theorem. It numbers them, and gives each step of their proofs once.
type Theorems struct {
	proofs   *numeric.Proofs
	language prose.Language
	given    givenSteps
	numbers  int
	refuted  []float64 // the parameters of the last counterexample
}

// NewTheorems starts at Theorem 1.
func NewTheorems(p *numeric.Proofs, language prose.Language) *Theorems {
	return &Theorems{proofs: p, language: language, given: givenSteps{}}
}

// Scope says which parameters the statements are about.
func (t *Theorems) Scope() doc.Block { return ProofSummary(t.proofs)[0] }

// Direction is the direction of the bifurcation at R0 = 1.
func (t *Theorems) Direction() []doc.Block { return direction(t.proofs) }

// Critical is the parameter of that bifurcation, and its value there. The value is 0 if there is none.
func (t *Theorems) Critical() (parameter int, value float64) {
	if d := t.proofs.Direction; d != nil && d.Reachable && d.CriticalValue > 0 {
		return d.Parameter, d.CriticalValue
	}
	return 0, 0
}

// Verdicts is one line for each statement.
func (t *Theorems) Verdicts() doc.Block {
	table := doc.Table{Caption: prose.New("view.caption.verdicts"), Header: []prose.Note{prose.New("prove.theorem"), prose.New("prove.verdict")}}
	for _, theorem := range listed(t.proofs) {
		verdict := prose.New("prove." + string(theorem.Verdict))
		if len(theorem.Assumed) > 0 {
			verdict = prose.New("prove.provedWhere", prose.Math(theorem.Assumed...))
		} else if len(theorem.Conditionals) > 0 {
			verdict = prose.New("view.theorem.partly."+string(theorem.Verdict), prose.Math(theorem.Conditionals[0].Conditions...))
		}
		table.Rows = append(table.Rows, []prose.Note{theorem.ID.Statement(), verdict})
	}
	return table
}

// State gives those statements, each with its proof, its counterexample or what remains to be shown.
func (t *Theorems) State(ids ...proof.ID) []doc.Block {
	var blocks []doc.Block
	for _, id := range ids {
		at := slices.IndexFunc(listed(t.proofs), func(theorem numeric.Theorem) bool { return theorem.ID == id })
		if at < 0 || id == proof.EndemicExists && t.outright(proof.EndemicThreshold) { // which says more
			continue
		}
		theorem := listed(t.proofs)[at]
		quoted := doc.Paragraph{Tone: verdictTones[theorem.Verdict], Notes: []prose.Note{id.Statement()}}
		switch theorem.Verdict {
		case numeric.Proved:
			blocks = append(blocks, t.proved(id, theorem.Assumed, theorem.Argument)...)
		case numeric.Refuted:
			quoted.Lead = prose.New("view.theorem.false")
			blocks = append(blocks, quoted, counterexampleInWords(t.proofs.Model, theorem.Counterexample, t.refuted))
			t.refuted = theorem.Counterexample.Parameters
		case numeric.Open:
			quoted.Lead = prose.New("view.theorem.open")
			remains := doc.Say(slices.Clone(theorem.Obstacle)...)
			if theorem.Agreed > 0 {
				remains.Notes = append(remains.Notes, prose.New("prove.agreed", prose.Count(theorem.Agreed)))
			}
			blocks = append(blocks, quoted, remains)
		}
		for _, special := range theorem.Conditionals {
			blocks = append(blocks, t.proved(id, special.Conditions, special.Argument)...)
		}
	}
	return blocks
}

func (t *Theorems) outright(id proof.ID) bool {
	return slices.ContainsFunc(t.proofs.Theorems, func(theorem numeric.Theorem) bool { return theorem.ID == id && theorem.Verdict == numeric.Proved })
}

func (t *Theorems) proved(id proof.ID, conditions []*dsl.Expr, steps []proof.Step) []doc.Block {
	statement := []prose.Note{id.Statement()}
	if len(conditions) > 0 {
		statement = slices.Insert(statement, 0, prose.New("view.theorem.suppose", prose.Math(conditions...)))
	}
	t.numbers++
	number := strconv.Itoa(t.numbers)
	blocks := []doc.Block{doc.Paragraph{Lead: prose.New("view.theorem", prose.Text(number)), Tone: doc.Good, Notes: statement}}
	for i, block := range t.given.argument(steps, conditions, doc.Sentence(nil, t.language, prose.New("view.theorem.cited", prose.Text(number)))) {
		paragraph, ok := block.(doc.Paragraph)
		if !ok {
			blocks = append(blocks, block)
			continue
		}
		if paragraph.Minor = true; i == 0 {
			paragraph.Lead = prose.New("view.theorem.proof")
		}
		blocks = append(blocks, paragraph)
	}
	return append(blocks, doc.EndOfProof{})
}
