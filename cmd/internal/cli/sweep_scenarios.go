package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/dsl"
)

// nameOfBase is what the file's own values are called among its scenarios.
func nameOfBase(m *dsl.Model) string {
	name := "base"
	for slices.Contains(scenarioNames(m), name) {
		name += "_"
	}
	return name
}

// comparedScenarios are those that --scenario gives a row each, or nil if it picks one.
func (s *sweepRun) comparedScenarios(written *dsl.Model) []string {
	switch list := s.model.scenario; {
	case slices.Contains(scenarioNames(written), list):
	case list == "all":
		return append([]string{nameOfBase(written)}, scenarioNames(written)...)
	case strings.Contains(list, ","):
		return strings.Split(strings.ReplaceAll(list, " ", ""), ",")
	}
	return nil
}

// loadScenarios gives a request its model, and any scenarios and baseline. With
// those, --solve is done once and not in each row, which would undo what is compared.
func (s *sweepRun) loadScenarios(name string) (request batch.Request, err error) {
	written, err := s.model.read(name)
	if err != nil {
		return request, err
	}
	if s.rows.Scenarios = s.comparedScenarios(written); s.rows.Scenarios != nil {
		s.model.scenario = ""
	}
	s.model.eachRow = s.rows.Scenarios == nil && s.baseline == ""
	if !s.model.eachRow && s.plot.wanted() {
		return request, errors.New(`--plot cannot draw several scenarios or a baseline; "epi plot --compare all" draws their courses`)
	}
	if request.Model, err = s.model.apply(written); err != nil {
		return request, err
	}
	under := func(flag, scenario string) (*dsl.Model, error) {
		other := *s.model
		other.scenario, other.solve = scenario, ""
		if known := append([]string{nameOfBase(written)}, scenarioNames(written)...); scenario == known[0] {
			other.scenario = ""
		} else if !slices.Contains(known, scenario) {
			return nil, fmt.Errorf("%s must be %s, not %q", flag, oneOf(known), scenario)
		}
		return other.apply(written.With(s.model.calibration...))
	}
	for _, scenario := range s.rows.Scenarios {
		m, err := under("--scenario", scenario)
		if err != nil {
			return request, err
		}
		request.Scenarios = append(request.Scenarios, m)
	}
	if s.baseline != "" {
		request.Baseline, err = under("--baseline", s.baseline)
	} else if s.model.eachRow {
		request.Model, request.Solve, err = s.model.rowSolve(request.Model)
	}
	return request, err
}

// describeScenarios adds to a sweep's identity the numbers of what it compares.
func (s *sweepRun) describeScenarios(id batch.Identity, job *batch.Job) {
	digest := func(models ...*dsl.Model) string {
		var text strings.Builder
		for _, m := range models {
			_, numbers := m.Identity()
			fmt.Fprintln(&text, m.Scenario, numbers)
		}
		return batch.Digest(text.String())
	}
	if job.Scenarios != nil {
		id["--scenario"] = digest(job.Scenarios...)
	}
	if job.Baseline != nil {
		id["--baseline"] = digest(job.Baseline)
	}
}
