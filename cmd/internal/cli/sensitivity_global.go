package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl"
)

const (
	defaultSamples = 4096
	maxSampled     = 200        // inputs
	maxHeld        = 50_000_000 // numbers, as all samples are in memory
)

func (s *sensitivityRun) global(ctx context.Context, study *topic.Study) (topic.Answer, error) {
	job, err := s.compileStudy(ctx, study.Model)
	if err != nil {
		return topic.Answer{}, err
	}
	how := topic.Sampling{Samples: int(s.rows.Samples), Seed: s.rows.Seed, PRCC: s.method != "sobol", Sobol: s.method != "prcc", Times: s.times, Histogram: s.histogram}
	return topic.Indices(study, job, how, s.progress(true).update)
}

func (s *sensitivityRun) compileStudy(ctx context.Context, m *dsl.Model) (*batch.Job, error) {
	if s.rows.Vary == nil {
		s.rows.Vary = design.Around(m, s.spread, !s.spreadGiven)
	}
	if s.rows.columns == nil {
		s.rows.columns = []string{batch.NameOfR0(m)}
	}
	s.rows.Samples, s.rows.Sampler = cmp.Or(s.rows.Samples, defaultSamples), "lhs"
	request, err := s.rows.request(m)
	inputs := len(s.rows.Vary)
	switch {
	case err != nil:
		return nil, err
	case s.spread > 1:
		return nil, errors.New("--spread must be at most 1, as in 0.2 for 20%")
	case inputs == 0 || inputs > maxSampled:
		return nil, fmt.Errorf("choose from 1 to %d things to sample, as in --vary beta=0.1:0.5", maxSampled)
	case slices.ContainsFunc(request.Results, func(r batch.Result) bool { return r.Formula == nil }):
		return nil, errors.New("the column error is text, and has no indices")
	}
	if least, most := int64(inputs+8), int64(maxHeld/(inputs+2)/(len(request.Results)+2)); s.rows.Samples < least || s.rows.Samples > most {
		return nil, fmt.Errorf("with these inputs and columns, --samples must be from %d to %d", least, most)
	}
	for _, text := range s.rows.Vary {
		if axis, err := design.ParseAxis(m, text); err == nil && !axis.Sampled() {
			return nil, fmt.Errorf("--vary %s: indices need a range with no count, such as 0.1:0.5, or a distribution", text)
		}
	}
	if request.Design, err = s.layOut(ctx, m, s.rows.Spec); err != nil {
		return nil, err
	}
	return batch.Compile(ctx, request)
}
