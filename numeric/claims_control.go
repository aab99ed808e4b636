package numeric

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/pontryagin"
)

// ofOptimality judges a claim about an adjoint or a control.
func (j *judge) ofOptimality(claim dsl.Claim) Judgement {
	system, err := pontryagin.Derive(j.ctx, j.model)
	if err != nil {
		return undecided(prose.New("control.claim.noFormula"))
	}
	status, grounds, right := system.Judge(claim)
	switch status {
	case pontryagin.Holds:
		return Judgement{Ruling: Holds, Grounds: grounds}
	case pontryagin.Fails:
		return Judgement{Ruling: Fails, Grounds: grounds, Correction: []prose.Note{prose.New("claim.formula").Showing(right)}}
	}
	return undecided(grounds...)
}
