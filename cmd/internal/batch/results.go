package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic"
)

// maxDefaultLevels is the most compartments that get columns without being asked for.
const maxDefaultLevels = 8

// ParseFormula reads a column or a condition. It may say true and false, as
// the rows do, unless the model has its own meaning for those words.
func ParseFormula(m *dsl.Model, text string) (*dsl.Expr, error) {
	m = m.With()
	for value, word := range []string{"false", "true"} {
		if m.Lookup(word) == nil {
			truth := dsl.Node(dsl.OpEqual, dsl.Int(int64(value)), dsl.Int(1))
			m.Lets = append(slices.Clip(m.Lets), dsl.Let{Declaration: dsl.Declaration{Name: word}, Expr: dsl.Named(word, truth)})
		}
	}
	return parser.Expression(m, text)
}

// ParseResults reads lists of columns, each named as it was written.
func ParseResults(m *dsl.Model, lists []string) ([]Result, error) {
	var results []Result
	for _, list := range lists {
		for _, text := range design.Split(list) {
			result := Result{Name: text}
			if text == "" {
				return nil, errors.New("--columns has an empty entry")
			}
			if text != "error" || m.Lookup(text) != nil {
				var err error
				if result.Formula, err = ParseFormula(m, text); err != nil {
					return nil, fmt.Errorf("--columns: %w", err)
				}
			}
			results = append(results, result)
		}
	}
	return results, nil
}

// CompileDefault chooses the results: R0 and the equilibria where the model has them,
// the course of the infected compartments if there is a simulation, and why a row failed.
func CompileDefault(ctx context.Context, request Request) (*Job, error) {
	m := request.Model
	shown := symbolic.Derive(ctx, m).Infected()
	analysed := len(shown) > 0
	for i := 0; !analysed && i < len(m.Compartments); i++ {
		shown = append(shown, i)
	}
	levels := func(prefixes ...string) (names []string) {
		for _, i := range shown[:min(len(shown), maxDefaultLevels)] {
			for _, prefix := range prefixes {
				names = append(names, prefix+"."+m.Compartments[i].Name)
			}
		}
		return names
	}
	compile := func(names []string) (job *Job, err error) {
		if request.Results, err = ParseResults(m, names); err != nil {
			return nil, err
		}
		request.Results = append(request.Results, Result{Name: "error"})
		return Compile(ctx, request)
	}
	threshold := thresholdColumns(ctx, m)
	var endemic, course []string
	if len(shown) <= maxDefaultLevels {
		endemic = slices.Concat([]string{"endemic.count"}, levels("endemic"), []string{"endemic.stable"})
	}
	if m.IsPeriodic() {
		threshold, endemic = slices.Insert(threshold, 1, "averaged.R0"), nil
	}
	if request.Options.Until > 0 {
		course = levels("peak", "peaktime", "final")
		for _, o := range m.Observations {
			if family, _ := dsl.SplitElement(o.Name); m.Lookup(o.Name) == nil && !slices.Contains(course, "final."+family) {
				course = append(course, "final."+family)
			}
		}
	}
	if !analysed && course != nil {
		return compile(course)
	}
	job, err := compile(slices.Concat(threshold, endemic, course))
	// Rates that change with time leave R0 and no equilibria.
	for _, fewer := range [][]string{slices.Concat(threshold[:1], course), course} {
		if _, unanswerable := errors.AsType[prose.Note](err); unanswerable && fewer != nil {
			job, err = compile(fewer)
		}
	}
	return job, err
}

// thresholdColumns say whether there is an outbreak. A model that nobody recovers from has no R0.
// Where disease-free states form a family none is stable, whatever R0 is, so dfe.stable would mislead.
func thresholdColumns(ctx context.Context, m *dsl.Model) []string {
	const largest = 20 // a larger model is not solved just to choose its columns
	usual := []string{NameOfR0(m), "dfe.stable"}
	if len(m.Compartments) > largest || symbolic.Derive(ctx, m).DependsOnTime() {
		return usual
	}
	typical, err := numeric.Solve(ctx, symbolic.AtTypical(m))
	if err != nil || len(typical.Equilibria) == 0 || typical.Equilibria[0].Kind != symbolic.DiseaseFree {
		return usual
	}
	switch {
	case typical.R0 == nil:
		return usual[1:]
	case typical.Equilibria[0].Family:
		return []string{usual[0], usual[0] + " < 1"}
	}
	return usual
}

// NameOfR0 is the column of the computed number, which a model's own R0 would hide.
func NameOfR0(m *dsl.Model) string {
	if m.Lookup("R0") != nil {
		return "ngm.R0"
	}
	return "R0"
}
