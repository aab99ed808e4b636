package topic

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

var (
	positivityTopic = Topic{Name: "positivity", Title: "report.positivity", Section: positivity}
	theoremsTopic   = Topic{Name: "theorems", Title: "report.theorems", Section: theorems, Route: "proofs", Button: "Prove", Panels: proofPanel}
)

func (s *Study) prove(ids []proof.ID) (*numeric.Proofs, error) {
	return numeric.Prove(s.ctx, s.Model, numeric.ProveOptions{Effort: s.Effort, Theorems: ids, Progress: s.Progress})
}

func (s *Study) proveAll() (*view.Theorems, error) {
	proofs, err := s.prove(nil)
	if err != nil {
		s.unanswered(err)
		return nil, err
	}
	return view.NewTheorems(proofs, s.Language), nil
}

// Proofs answers those theorems, or all if there are none; if brief, without the arguments. If there is a
// keep, it is given their certificate.
func Proofs(s *Study, ids []proof.ID, brief bool, keep func(certificate []byte) error) (Answer, error) {
	proofs, err := s.prove(ids)
	if err == nil && keep != nil {
		var data []byte
		if data, err = certificate(s.ctx, proofs); err == nil {
			err = keep(data)
		}
	}
	if err != nil {
		return Answer{}, err
	}
	s.warn(proofs.Warnings...)
	show := view.Proofs
	if brief {
		show = view.ProofSummary
	}
	return Answer{JSON: func() any { return view.ProofsData(proofs) }, Blocks: func() []doc.Block { return show(proofs) }}, nil
}

func positivity(s *Study) []doc.Block {
	theorems, err := s.theorems()
	if err != nil {
		return nil // the section of theorems says why
	}
	return append([]doc.Block{theorems.Scope()}, theorems.State(proof.NonNegative, proof.Bounded)...)
}

func theorems(s *Study) []doc.Block {
	theorems, err := s.theorems()
	if err != nil {
		return s.unanswered(err)
	}
	return slices.Concat(
		[]doc.Block{theorems.Scope(), doc.Subsection(prose.New("report.local"))},
		theorems.State(proof.DFELocal, proof.EndemicThreshold, proof.EndemicExists, proof.EndemicLocal),
		[]doc.Block{doc.Subsection(prose.New("report.global"))},
		theorems.State(proof.DFEGlobal, proof.Persistence, proof.EndemicGlobal, proof.Cooperative),
	)
}

func proofPanel(s *Study) (Panels, error) {
	theorems, err := s.theorems()
	if err != nil {
		return nil, err
	}
	return Panels{"proofs": slices.Concat(
		[]doc.Block{theorems.Scope(), theorems.Verdicts()}, theorems.State(proof.IDs()...), theorems.Direction(),
	)}, nil
}
