package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/sensitivity"
)

func init() { register(sensitivityCommand) }

// sensitivityRun is the sensitivity command's flags.
type sensitivityRun struct {
	*app
	rows             *rowOptions
	critical, levels []string
	method           string
	spread           float64
	spreadGiven      bool
	times            int
	histogram        bool
}

func sensitivityCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sensitivity MODEL",
		Short:   "Find which parameters matter: elasticities, critical values, PRCC and Sobol indices",
		GroupID: groupNumbers,
		Long: `At the model's own numbers, give the elasticities of R0 and of the endemic levels,
and the value of each parameter at which R0 = 1.

With --vary, --method, --samples or --columns, sample the parameters instead and give
PRCC and Sobol indices of any column of a sweep (see "epi sweep --help"). Without
--vary, every parameter is sampled over the range that its table of values gives, or
else within --spread of its value.`,
		Example: `  epi sensitivity sveit
  epi sensitivity sveit --critical p --plot tornado.pdf
  epi sensitivity sveit --method prcc --histogram --plot r0.pdf
  epi sensitivity sveit --method prcc --until 100 --columns final.I --times 20 --plot prcc.pdf
  epi sensitivity sveit --vary beta=0.03:0.1 --vary 'xi=normal(0.9,0.1)' --until 50 --columns R0,final.I`,
	}
	t, s := a.topicCommand(cmd).drawing("a tornado chart"), &sensitivityRun{app: a, rows: rowFlags(cmd)}
	flags := cmd.Flags()
	flags.StringArrayVar(&s.critical, "critical", nil, "find where R0 = 1 for these `PARAMETERS` (default all)")
	flags.StringArrayVar(&s.levels, "levels", nil, "give the endemic elasticities of these `COMPARTMENTS` (default all)")
	s.method, s.spread = "both", 0.2
	choiceFlag(cmd, &s.method, "method", "the `INDICES` to compute from samples: prcc, sobol or both", "prcc", "sobol", "both")
	positiveFlag(cmd, &s.spread, "spread", "without --vary, sample each parameter within this `SHARE` of its value")
	wholeFlag(cmd, &s.times, "times", 2, 200, "also give the PRCC at `N` times up to --until, and let --plot draw that")
	flags.BoolVar(&s.histogram, "histogram", false, "let --plot draw how the columns are spread, with the chance that R0 > 1")
	cmd.MarkFlagsMutuallyExclusive("times", "histogram")
	flags.Lookup("samples").Usage += fmt.Sprintf(" (default %d)", defaultSamples)
	var sampled bool
	t.prepare = func() error {
		s.spreadGiven = flags.Changed("spread")
		sampled = slices.ContainsFunc([]string{"vary", "method", "samples", "columns", "spread", "until", "seed", "rtol", "atol", "times", "histogram"}, flags.Changed)
		if s.times > 0 && s.rows.Until == 0 {
			return errors.New("--times needs --until, and columns that follow a simulation, as in --columns final.I")
		} else if (s.times > 0 || s.histogram) && s.method == "sobol" {
			return errors.New("--times and --histogram use the samples of the PRCC, so they cannot go with --method sobol")
		}
		if t.model.varied = slices.Concat(s.rows.Vary, s.critical); sampled && (s.critical != nil || s.levels != nil) {
			return errors.New("--critical and --levels are about the model's own numbers, so they cannot go with sampling")
		}
		return nil
	}
	return t.answers(func(study *topic.Study) (topic.Answer, error) {
		if sampled {
			return s.global(cmd.Context(), study)
		}
		return s.local(study)
	})
}

func (s *sensitivityRun) local(study *topic.Study) (answer topic.Answer, err error) {
	var options sensitivity.Options
	if options.Critical, err = namedPlaces(study.Model, s.critical, dsl.OpParameter); err != nil {
		return answer, fmt.Errorf("--critical takes parameters: %w", err)
	}
	if options.Levels, err = namedPlaces(study.Model, s.levels, dsl.OpCompartment); err != nil {
		return answer, fmt.Errorf("--levels takes compartments: %w", err)
	}
	return topic.Sensitivity(study, options)
}

// namedPlaces gives the indices of the parameters or compartments in some lists.
func namedPlaces(m *dsl.Model, texts []string, kind dsl.Op) (places []int, err error) {
	for _, list := range texts {
		for _, name := range design.Split(list) {
			field, err := design.Resolve(m, name)
			if err != nil {
				return nil, err
			}
			for _, target := range field.Targets {
				if target.Op != kind {
					return nil, fmt.Errorf("%s is not one", name)
				}
				if !slices.Contains(places, target.Index) {
					places = append(places, target.Index)
				}
			}
		}
	}
	return places, nil
}
