package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/fit"
)

const maxRefits = 1_000_000

// fitFlags say what to fit to what, for the commands fit and report.
type fitFlags struct {
	app                               *app
	cmd                               *cobra.Command
	names                             []string // of these flags
	data                              string
	estimate, columns, without, prior []string
	reading                           table.SeriesOptions
	options                           fit.Options
}

func (a *app) fitFlags(cmd *cobra.Command) *fitFlags {
	f, flags := &fitFlags{app: a, cmd: cmd, options: fit.Options{Seed: 1}}, cmd.Flags()
	flags.StringVar(&f.data, "data", "", "fit the model to the observations in this `FILE`, CSV or xlsx")
	flags.StringArrayVar(&f.estimate, "estimate", nil, "the `NAMES` of the parameters and initial values to estimate, as in beta,gamma,I")
	choiceFlag(cmd, &f.options.Noise, "noise", "the `LAW` of the errors: normal, lognormal, poisson or negbin (default: chosen from the data)", "normal", "lognormal", "poisson", "negbin")
	flags.StringArrayVar(&f.columns, "column", nil, "the heading of an observation or of the time, `NAME=HEADING`, as in cases=Positif or t=Hari")
	flags.StringArrayVar(&f.without, "without", nil, "do not fit the observations with these `NAMES`")
	choiceFlag(cmd, &f.reading.Order, "dates", "the `ORDER` in a date such as 03/04/20: dmy, mdy or ymd", "dmy", "mdy", "ymd")
	flags.StringVar(&f.reading.Start, "start", "", "the `DATE` at t = 0 (default the earliest in the data)")
	choiceFlag(cmd, &f.reading.Unit, "time-unit", "the model's `UNIT` of time, for dates: day, week, month or year (default: that of its time line, or else day)", "day", "week", "month", "year")
	wholeFlag(cmd, &f.options.Holdout, "holdout", 0, table.MaxSeriesRows, "do not fit the last `N` rows, but judge how well they are predicted")
	wholeFlag(cmd, &f.options.Bootstrap, "bootstrap", 0, maxRefits, "also refit `N` sets of data drawn from the fitted model")
	flags.BoolVar(&f.options.Bayes, "bayes", false, "also sample the posterior")
	flags.StringArrayVar(&f.prior, "prior", nil, "with --bayes, a prior, `NAME=LAW`, as in \"gamma=lognormal(-1,0.2)\"")
	wholeFlag(cmd, &f.options.Seed, "seed", 0, math.MaxUint64, "the `NUMBER` that picks the starts and samples of a fit")
	f.names = strings.Fields("estimate noise column without dates start time-unit holdout bootstrap bayes prior seed")
	return f
}

// check refuses flags that lack another.
func (f *fitFlags) check() error {
	if i := slices.IndexFunc(f.names, f.cmd.Flags().Changed); i >= 0 && f.data == "" {
		return usageError(f.cmd, fmt.Errorf("--%s needs observations, as in --data cases.csv", f.names[i]))
	}
	if f.prior != nil && !f.options.Bayes {
		return usageError(f.cmd, errors.New("--prior is for the posterior, so it needs --bayes"))
	}
	return nil
}

func requireObservations(m *dsl.Model) error {
	if len(m.Observations) == 0 {
		return fmt.Errorf("%s: %s", m.File, prose.New("identify.nothingObserved").Error())
	}
	return nil
}

// observed are the names of the series to read.
func (f *fitFlags) observed(m *dsl.Model) (names []string, err error) {
	var dropped []*dsl.Expr
	for _, list := range f.without {
		for _, name := range design.Split(list) {
			if dropped = append(dropped, m.Observed(name)...); m.Observed(name) == nil {
				return nil, fmt.Errorf("--without: %s does not observe %s", m.File, name)
			}
		}
	}
	for _, o := range m.Observations {
		if !slices.Contains(dropped, o.Expr) {
			names = append(names, o.Name)
		}
	}
	if names == nil && dropped != nil {
		return nil, errors.New("--without leaves nothing to fit")
	}
	return names, requireObservations(m)
}

// read reads the data of what m observes, and shows their warnings.
func (f *fitFlags) read(m *dsl.Model) (data *table.Series, err error) {
	if f.reading.Names, err = f.observed(m); err != nil {
		return nil, err
	}
	f.reading.Unit = cmp.Or(f.reading.Unit, table.TimeUnit(m.TimeUnit))
	f.reading.Headings = map[string]string{}
	for _, text := range f.columns {
		name, heading, _ := strings.Cut(text, "=")
		if name, heading = strings.TrimSpace(name), strings.TrimSpace(heading); heading == "" || name != "t" && m.Observed(name) == nil {
			return nil, fmt.Errorf("--column %s: write NAME=HEADING, where NAME is %s", text, oneOf(append([]string{"t"}, f.reading.Names...)))
		}
		f.reading.Headings[name] = heading
	}
	path, _ := table.SplitSheet(f.data)
	if _, err := os.Stat(path); path != "-" && errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("--data: there is no file %s", path)
	}
	if err := f.app.spare("the data", path); err != nil {
		return nil, err
	}
	file, content, err := f.app.readInput(path)
	if err != nil {
		return nil, err
	}
	if data, err = table.ReadSeries(file+f.data[len(path):], bytes.NewReader(content), f.reading); err != nil {
		return nil, err
	}
	for _, warning := range data.Warnings {
		f.app.warn(warning)
	}
	return data, nil
}

// request is the options for one model, in which the names are estimated.
func (f *fitFlags) request(m *dsl.Model, names []string) (options fit.Options, err error) {
	options = f.options
	if options.Estimate, err = design.Targets(m, names...); err != nil {
		return options, fmt.Errorf("--estimate: %w", err)
	}
	if names == nil {
		for i, p := range m.Parameters {
			if p.Value == nil {
				options.Estimate = append(options.Estimate, m.Parameter(i))
			}
		}
	}
	if options.Estimate == nil {
		example := append(settableNames(m), "")[:2]
		return options, fmt.Errorf("say what to estimate in %s, as in --estimate %s", m.File, strings.Trim(strings.ReplaceAll(strings.Join(example, ""), "=", ","), ","))
	}
	options.Priors = map[string]fit.Prior{}
	for _, text := range f.prior {
		name, law, _ := strings.Cut(text, "=")
		prior, err := design.ParsePrior(m, law)
		var targets []*dsl.Expr
		if name = strings.TrimSpace(name); err == nil && name == "noise.k" {
			options.Priors[name] = prior
		} else if err == nil {
			targets, err = design.Targets(m, name)
		}
		if err != nil {
			return options, fmt.Errorf("--prior %s: %w", text, err)
		}
		for _, target := range targets {
			if target.Op == dsl.OpCompartment {
				options.Priors[target.Name+"(0)"] = prior
			} else {
				options.Priors[target.Name] = prior
			}
		}
	}
	return options, nil
}

// settled is a fit that others can go on from. It forecasts if until is after the data.
func (f *fitFlags) settled(ctx context.Context, m *dsl.Model, until float64) (*fit.Result, error) {
	data, err := f.read(m)
	if err != nil {
		return nil, err
	}
	if until > data.Times[len(data.Times)-1] {
		f.options.Until = until
	}
	r, err := f.fit(ctx, m, data, f.estimate, "")
	if err == nil && !r.Converged {
		return nil, noAnswer(errors.New("the fit did not converge, so there are no estimates to report"))
	}
	return r, err
}
