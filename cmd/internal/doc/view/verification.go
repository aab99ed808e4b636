package view

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// trusted lists what a valid certificate does not show.
func trusted(p *numeric.Proofs) []prose.Note {
	notes := []prose.Note{prose.New("verify.trust.model"), prose.New("verify.trust.checker"), prose.New("verify.trust.theorems")}
	if slices.ContainsFunc(p.Theorems, func(t numeric.Theorem) bool { return t.Verdict == numeric.Refuted }) {
		notes = append(notes, prose.New("verify.trust.counterexamples"))
	}
	return notes
}

// Verification gives a certificate's model and verdicts, and what had to be trusted.
func Verification(p *numeric.Proofs) []doc.Block {
	var equations, infected []*dsl.Expr
	for i, rate := range p.Model.Rates() {
		equations = append(equations, doc.Equal(dsl.Node(dsl.OpRate, p.Model.Compartment(i)), rate))
	}
	for _, i := range p.Model.Infected {
		infected = append(infected, p.Model.Compartment(i))
	}
	model := []prose.Note{prose.New("verify.model").Showing(equations...)}
	if infected != nil {
		model = append(model, prose.New("verify.infected", prose.Math(infected...)))
	}
	return slices.Concat(
		[]doc.Block{doc.Paragraph{Lead: prose.New("verify.valid"), Tone: doc.Good, Notes: model}},
		ProofSummary(p),
		[]doc.Block{doc.Paragraph{Lead: prose.New("verify.trust"), Notes: trusted(p)}},
	)
}

// VerificationJSON is the result of verify.
type VerificationJSON struct {
	Theorems []theoremJSON `json:"theorems"`
	Trusted  []string      `json:"trusted"`
}

// VerificationData arranges the result of verify.
func VerificationData(p *numeric.Proofs) VerificationJSON {
	return VerificationJSON{ProofsData(p).Theorems, lists.Map(trusted(p), prose.Note.Error)}
}
