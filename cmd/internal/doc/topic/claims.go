package topic

import (
	"slices"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
)

var claimsTopic = Topic{
	Name: "claims", Title: "report.claims", Section: claims, Route: "claims", Button: "Judge",
	Applies: func(m *dsl.Model) bool { return len(m.Claims) > 0 },
}

func (s *Study) judge() ([]numeric.Judgement, error) {
	return numeric.Check(s.ctx, s.Model, numeric.CheckOptions{Effort: s.Effort, Progress: s.Progress})
}

// Claims judges the model's claims. The answer is negative if one fails or, when strict, is undecided.
func Claims(s *Study, strict bool) (Answer, error) {
	judgements, err := s.judge()
	return Answer{
		JSON:   func() any { return view.ClaimsData(s.Model, judgements) },
		Blocks: func() []doc.Block { return view.Claims(s.Model, judgements) },
		Negative: slices.ContainsFunc(judgements, func(j numeric.Judgement) bool {
			return j.Ruling == numeric.Fails || strict && j.Ruling == numeric.Undecided
		}),
	}, err
}

func claims(s *Study) []doc.Block {
	judgements, err := s.judge()
	if err != nil {
		return s.unanswered(err)
	}
	return view.ClaimsInPaper(s.Model, judgements)
}
