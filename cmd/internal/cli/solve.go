package cli

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

const solveUsage = "write it as in --solve beta:R0=2.5"

// readSolve reads NAME:R0=TARGET. Without a target it leaves Target at 0.
func readSolve(m *dsl.Model, text string) (solve *batch.Solve, err error) {
	solve = &batch.Solve{}
	name, aim, aimed := text, "", false
	if at := strings.LastIndex(text, ":"); at > strings.LastIndex(text, "]") {
		name, aim, aimed = text[:at], text[at+1:], true
	}
	result, target, _ := strings.Cut(aim, "=")
	if strings.Contains(name, "=") || aimed && !slices.Contains([]string{"R0", "R_0", "R₀", "ngm.R0"}, strings.TrimSpace(result)) {
		return nil, fmt.Errorf("--solve names a parameter, and the R0 that it is to give: %s", solveUsage)
	}
	if solve.Unknown, err = namedPlaces(m, []string{name}, dsl.OpParameter); err != nil {
		return nil, fmt.Errorf("--solve takes parameters: %w", err)
	}
	if formula := constant(target); formula != nil {
		solve.Target = formula.Eval(dsl.Point{})
	}
	if aimed && !(solve.Target > 0) {
		return nil, fmt.Errorf("--solve: R0 must be a number above 0, such as 2.5, not %q", target)
	}
	return solve, nil
}

// solved is m with --solve applied. A sweep solves in each row instead.
func (o *modelOptions) solved(m *dsl.Model) (*dsl.Model, error) {
	if o.solve == "" || o.eachRow {
		return m, nil
	}
	solve, err := readSolve(m, o.solve)
	if err != nil {
		return nil, err
	}
	if solve.Target == 0 {
		return nil, errors.New("--solve needs a target: " + solveUsage)
	}
	changes, others, err := sensitivity.SolveR0(o.cmd.Context(), m, solve.Unknown, solve.Target)
	if errors.Is(err, sensitivity.ErrOutOfReach) {
		return nil, noAnswer(fmt.Errorf("--solve: %w", err))
	} else if err != nil {
		return nil, fmt.Errorf("--solve: %w", err)
	}
	const mostShown = 6
	var shown []string
	for _, change := range changes[:min(len(changes), mostShown)] {
		shown = append(shown, fmt.Sprintf("%s = %.10g", change.Target, change.Value.Eval(dsl.Point{})))
	}
	if len(changes) > mostShown {
		shown = append(shown, "...")
	}
	fmt.Fprintf(o.app.stderr, "R0 is %g with %s\n", solve.Target, strings.Join(shown, ", "))
	if len(others) > 0 {
		o.app.warn(fmt.Sprintf("R0 is also %g at %.10g; --solve takes the value that is nearest to the model's own", solve.Target, others[0]))
	}
	o.calibration = changes
	return m.With(changes...), nil
}

// rowSolve reads --solve for a sweep. If it has no target, the model gets a parameter for R0, which the rows can then give.
func (o *modelOptions) rowSolve(m *dsl.Model) (*dsl.Model, *batch.Solve, error) {
	if o.solve == "" {
		return m, nil, nil
	}
	solve, err := readSolve(m, o.solve)
	if err != nil || solve.Target != 0 {
		return m, solve, err
	}
	aimed := m.With()
	aimed.Parameters = append(aimed.Parameters, dsl.Parameter{Declaration: dsl.Declaration{Name: batch.NameOfR0(m)}, Value: dsl.Int(1), Range: dsl.Range{Low: new(big.Rat)}})
	solve.Varied = aimed.Parameter(len(m.Parameters))
	return aimed, solve, nil
}
