package report

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

// proofs are nil if the theorems do not apply to the model, and noProofs then says why.
func (w *writer) proofs() *view.Theorems {
	if w.proved == nil && w.noProofs == nil {
		proofs, err := numeric.Prove(w.ctx, w.model, numeric.ProveOptions{Effort: w.Effort})
		if err != nil {
			w.noProofs = w.unanswered(err)
			return nil
		}
		w.proved = view.NewTheorems(proofs, w.Language)
	}
	return w.proved
}

func (w *writer) summary() []doc.Block {
	blocks := slices.Concat(view.Verdict(w.analysis), []doc.Block{doc.Say(w.analysis.Warnings...)})
	if !w.has("theorems") {
		return blocks
	}
	if theorems := w.proofs(); theorems != nil {
		blocks = append(blocks, doc.Say(prose.New("report.verdicts")), theorems.Verdicts())
	}
	return blocks
}

func (w *writer) positivity() []doc.Block {
	theorems := w.proofs()
	if theorems == nil {
		return nil
	}
	return append([]doc.Block{theorems.Scope()}, theorems.State(proof.NonNegative, proof.Bounded)...)
}

func (w *writer) theorems() []doc.Block {
	theorems := w.proofs()
	if theorems == nil {
		return w.noProofs
	}
	return slices.Concat(
		[]doc.Block{theorems.Scope(), doc.Subsection(prose.New("report.local"))},
		theorems.State(proof.DFELocal, proof.EndemicThreshold, proof.EndemicLocal),
		[]doc.Block{doc.Subsection(prose.New("report.global"))},
		theorems.State(proof.DFEGlobal, proof.EndemicGlobal, proof.Cooperative),
	)
}

func (w *writer) bifurcation() []doc.Block {
	var blocks []doc.Block
	if theorems := w.proofs(); theorems != nil {
		blocks = theorems.Direction()
	}
	if branches := w.branches(); branches != nil {
		blocks = slices.Concat(blocks, []doc.Block{doc.Subsection(prose.New("report.branches"))}, branches)
	}
	return blocks
}

func (w *writer) claims() []doc.Block {
	if len(w.model.Claims) == 0 {
		return nil
	}
	judgements, err := numeric.Check(w.ctx, w.model, numeric.CheckOptions{Effort: w.Effort})
	if err != nil {
		return w.unanswered(err)
	}
	return view.ClaimsInPaper(w.model, judgements)
}
