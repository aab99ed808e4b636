package topic

import (
	"errors"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

// Critical is the critical vaccination coverage and the value of every parameter at which R0 = 1, or else those of some parameters.
func Critical(s *Study, parameters []int) (Answer, error) {
	local, err := sensitivity.Analyze(s.ctx, s.Model, sensitivity.Options{Critical: parameters, Levels: []int{}})
	if err != nil {
		return Answer{}, err
	}
	s.warn(local.Warnings...)
	var coverage *sensitivity.Coverage
	if parameters == nil {
		coverage, err = sensitivity.CriticalCoverage(s.ctx, s.Model)
		if reason, ok := errors.AsType[prose.Note](err); ok {
			s.warn(reason)
		} else if err != nil {
			return Answer{}, err
		}
	}
	if coverage == nil && local.Critical == nil {
		return Answer{}, NoAnswer("no critical value was found")
	}
	return Answer{
		Untitled: true,
		JSON:     func() any { return view.CriticalJSON(local, coverage) },
		Blocks: func() []doc.Block {
			if coverage == nil {
				return view.CriticalValues(local)
			}
			return append(view.CriticalCoverage(local, coverage), view.CriticalValues(local)...)
		},
	}, nil
}
