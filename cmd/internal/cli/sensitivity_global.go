package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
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
	how := topic.Sampling{Samples: int(s.rows.Samples), Seed: s.rows.Seed, PRCC: s.method != "sobol", Sobol: s.method != "prcc"}
	return topic.Indices(study, job, how, s.progress(true).update)
}

func (s *sensitivityRun) compileStudy(ctx context.Context, m *dsl.Model) (*batch.Job, error) {
	if s.rows.Vary == nil {
		s.rows.Vary = spreadAround(m, s.spread, !s.spreadGiven)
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

// spreadAround is a range for each parameter that is not zero, within what is admissible.
// If tabled, a range from a table of parameters goes before the spread.
func spreadAround(m *dsl.Model, spread float64, tabled bool) (vary []string) {
	for j, value := range m.Values() {
		least, most := m.Parameters[j].Range.Bounds()
		low, high := value-spread*math.Abs(value), value+spread*math.Abs(value)
		if likely := m.Parameters[j].Likely; likely.Declared && tabled {
			low, high = likely.Bounds()
		}
		if low, high = max(low, least), min(high, most); low < high {
			vary = append(vary, fmt.Sprintf("%s=%.12g:%.12g", m.Parameters[j].Name, low, high))
		}
	}
	return vary
}
