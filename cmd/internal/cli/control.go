package cli

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/numeric/control"
	"github.com/spf13/cobra"
)

func init() {
	register(controlCommand)
	register(strategiesCommand)
}

func horizonFlag(cmd *cobra.Command, until *float64) {
	cmd.Flags().Var(numberValue{until, 1e-100, 1e100}, "until", "plan from 0 to this `TIME` (default: the file's horizon line)")
}

func controlCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "control MODEL --until TIME",
		Short:   "Derive the optimality system, and find the optimal control",
		GroupID: groupNumbers,
		Long: `For a model with control and minimize lines, check that an optimal control exists,
derive the Hamiltonian, the adjoint equations and each control's characterisation,
and solve them. --set holds a control at a constant. To compare sets of controls by
their cost-effectiveness, see "epi strategies".`,
		Example: `  epi control seir-control
  epi control seir-control --until 60 --use u1 --plot plan.pdf --csv plan.csv
  epi control seir-control --derive --format latex`,
	}
	t, flags := a.topicCommand(cmd).drawing("the controls, and the states with and without them,"), cmd.Flags()
	var request topic.PlanRequest
	horizonFlag(cmd, &request.Until)
	flags.BoolVar(&request.DeriveOnly, "derive", false, "give the derivation alone, which needs no numbers")
	use := flags.String("use", "", "plan only these `CONTROLS`, and leave the others at 0")
	show := flags.StringArray("show", nil, "draw these `FORMULAS`, as in u,I,E+I")
	table := flags.String("csv", "", "also write the controls, states and adjoints to this CSV `FILE`")
	t.prepare = func() error {
		if request.DeriveOnly && (t.plot.wanted() || *table != "" || *use != "") {
			return usageError(cmd, errors.New("--derive solves nothing, so it goes without --plot, --csv and --use"))
		}
		if len(*show) > 0 && !t.plot.wanted() {
			return usageError(cmd, errors.New("--show is about the figure, so it needs --plot FILE"))
		}
		return nil
	}
	return t.answers(func(s *topic.Study) (answer topic.Answer, err error) {
		if flags.Changed("use") {
			if request.Use, err = namedControls(s.Model, "--use", *use); err != nil {
				return answer, err
			}
		}
		if request.Shown, err = shownQuantities(s.Model, "--show", *show...); err != nil {
			return answer, err
		}
		if *table != "" {
			request.Keep = func(plan *control.Plan) error { return atomicfile.WriteFile(*table, planTable(s.Model, plan)) }
		}
		if !request.DeriveOnly {
			a.warnOfEmptyStart(s.Model)
		}
		return topic.Control(s, request)
	})
}

func strategiesCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "strategies MODEL --until TIME",
		Short:   "Compare sets of optimal controls by infections averted, cost, ACER and ICER",
		GroupID: groupNumbers,
		Long: `Find the optimal plan for every subset of the controls, or for those named. Rank them
by what they avert, and remove the dominated ones step by step.`,
		Example: `  epi strategies seir-control --plot plane.pdf
  epi strategies seir-control --strategy u1 --strategy u1,u2
  epi strategies seir-control --averted I --cost '5*u1*S + 20*u2*I'`,
	}
	t, flags := a.topicCommand(cmd).drawing("the cost-effectiveness plane"), cmd.Flags()
	var options control.CompareOptions
	horizonFlag(cmd, &options.Until)
	named := flags.StringArray("strategy", nil, "try these `CONTROLS` together; repeat it for each strategy (default: every subset)")
	harm := flags.String("averted", "", "count what is averted of the integral of this `FORMULA` (default: new infections)")
	spending := flags.String("cost", "", "count as the cost the integral of this `FORMULA` (default: the controls' part of the objective)")
	return t.answers(func(s *topic.Study) (answer topic.Answer, err error) {
		for _, list := range *named {
			set, err := namedControls(s.Model, "--strategy", list)
			if err != nil {
				return answer, err
			}
			options.Strategies = append(options.Strategies, set)
		}
		if options.Harm, err = oneRate(s.Model, "--averted", *harm); err != nil {
			return answer, err
		}
		if options.Spending, err = oneRate(s.Model, "--cost", *spending); err != nil {
			return answer, err
		}
		a.warnOfEmptyStart(s.Model)
		return topic.Strategies(s, options)
	})
}

func oneRate(m *dsl.Model, flag, text string) (*dsl.Expr, error) {
	rates, err := shownQuantities(m, flag, text)
	if len(rates) > 1 {
		return nil, fmt.Errorf("%s takes one formula; add its parts with +", flag)
	} else if len(rates) == 0 {
		return nil, err
	}
	return rates[0], nil
}

// namedControls reads a list of controls. The name of a stratified one means all its strata.
func namedControls(m *dsl.Model, flag, list string) (places []int, err error) {
	var names []string
	for _, c := range m.Control.Controls {
		names = append(names, c.Target.Name)
	}
	for _, text := range design.Split(list) {
		found := false
		for k, name := range names {
			if family, _ := dsl.SplitElement(name); text == name || text == family {
				places, found = append(places, k), true
			}
		}
		if !found && names != nil {
			return nil, fmt.Errorf("%s must name %s, not %q", flag, oneOf(names), text)
		}
	}
	if places == nil && names != nil {
		return nil, fmt.Errorf("%s names no control", flag)
	}
	slices.Sort(places)
	return slices.Compact(places), nil
}

func planTable(m *dsl.Model, plan *control.Plan) []byte {
	header := []string{"t"}
	for _, c := range m.Control.Controls {
		header = append(header, c.Target.Name)
	}
	for _, prefix := range []string{"", "adjoint.", "without."} {
		for _, c := range m.Compartments {
			header = append(header, prefix+c.Name)
		}
	}
	columns := slices.Concat([][]float64{plan.Times}, plan.Controls, plan.States, plan.Adjoints, plan.Without)
	rows := [][]string{header[:len(columns)]}
	for k := range plan.Times {
		row := lists.Map(columns, func(column []float64) string { return strconv.FormatFloat(column[k], 'g', 12, 64) })
		rows = append(rows, row)
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(rows) // a Buffer cannot fail
	return out.Bytes()
}
