package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/numeric/fit"
)

func init() { register(fitCommand) }

// fitRequest is one run of the command.
type fitRequest struct {
	*topicCommand
	flags               *fitFlags
	save                string
	log                 bool
	residuals, profiles *plotFile
}

func fitCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "fit MODEL... --data FILE --estimate NAMES",
		Short:   "Estimate parameters from data, with their uncertainty",
		GroupID: groupNumbers,
		Long: `Fit what the model observes to data, by maximum likelihood, from many starts. Give each
estimate and R0 a 95% profile-likelihood interval, and judge the fit. The data have a
column t or a column of dates, and a column for each observation. The model's values
are the first guess. Several models are fitted to the same data, and compared.`,
		Example: `  epi fit flu.epi --data flu.csv --estimate beta,gamma --plot fit.pdf
  epi fit flu.epi --data cases.xlsx --column in_bed=Sakit --estimate beta,I --save fitted
  epi fit flu.epi --data flu.csv --estimate beta,gamma --bootstrap 1000 --until 30
  epi fit sir.epi seir.epi --data flu.csv --estimate beta,gamma,sigma --holdout 3`,
	}
	r := &fitRequest{topicCommand: a.topicCommand(cmd).drawing("the data, the fit and its bands"), flags: a.fitFlags(cmd)}
	r.residuals, r.profiles = &plotFile{app: a}, &plotFile{app: a}
	flags := cmd.Flags()
	flags.Var(r.residuals, "plot-residuals", "also draw the residuals in this `FILE`")
	flags.Var(r.profiles, "plot-profiles", "also draw the profiles in this `FILE`")
	flags.BoolVar(&r.log, "log", false, "draw the fit on a logarithmic axis")
	flags.StringVar(&r.save, "save", "", "write the estimates into the model's file, as the scenario with this `NAME`")
	positiveFlag(cmd, &r.flags.options.Until, "until", "forecast up to this `TIME`")
	effortFlag(cmd, &r.flags.options.Effort, "the search for a better optimum ends")
	wholeFlag(cmd, &r.flags.options.Threads, "threads", 0, maxThreads, "use `N` threads (default one a core)")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 && !strings.Contains(args[1], "=") {
			return nil
		}
		return oneModel(cmd, args)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		defer a.clearProgress()
		switch r.model.varied = r.flags.estimate; {
		case r.flags.data == "":
			return usageError(cmd, errors.New("name the observations, as in --data cases.csv"))
		case len(args) > 1 && (r.save != "" || r.residuals.wanted() || r.profiles.wanted()):
			return usageError(cmd, errors.New("--save, --plot-residuals and --plot-profiles are for one model at a time"))
		}
		if err := r.flags.check(); err != nil {
			return err
		}
		if err := r.prepareFigures(args); err != nil {
			return err
		}
		if len(args) > 1 {
			return r.compare(cmd.Context(), args)
		}
		return r.one(cmd.Context(), args[0])
	}
	return cmd
}

// prepareFigures gives the further figures the lettering of the first, and checks their files as that of --plot is.
func (r *fitRequest) prepareFigures(inputs []string) error {
	look := *r.plot.look
	look.XLabel, look.YLabel, look.data = "", "", ""
	for _, p := range []*plotFile{r.residuals, r.profiles} {
		if p.look = &look; !p.wanted() {
			continue
		}
		if slices.ContainsFunc(r.app.destinations, func(d destination) bool { return filepath.Clean(d.path) == filepath.Clean(p.path) }) {
			return fmt.Errorf("%s is named for two results", p.path)
		}
		if err := atomicfile.Check(p.path); err != nil {
			return err
		}
		r.app.destinations = append(r.app.destinations, destination{"the figure", p.path})
	}
	return r.app.spare("the input", inputs...)
}

// fit fits one model. The prefix starts each of its warnings.
func (f *fitFlags) fit(ctx context.Context, m *dsl.Model, data *table.Series, names []string, prefix string) (*fit.Result, error) {
	options, err := f.request(m, names)
	if err != nil {
		return nil, err
	}
	defer f.app.clearProgress()
	warn := func(note prose.Note) { f.app.warn(prefix + note.Error()) }
	return topic.Estimate(topic.NewStudy(ctx, m, topic.Options{Warn: warn, Progress: f.app.showStage}), data, options)
}

func (r *fitRequest) one(ctx context.Context, path string) error {
	written, err := r.model.read(path)
	if err != nil {
		return err
	}
	m, err := r.model.apply(written)
	if err != nil {
		return err
	}
	name := "fitted"
	if r.save != "" {
		name = r.save
		if err := r.saveScenario(path, name, "scenario "+name+": "+m.Compartments[0].Name+" = 0", false); err != nil {
			return err
		}
	}
	data, err := r.flags.read(m)
	if err != nil {
		return err
	}
	result, err := r.flags.fit(ctx, m, data, r.flags.estimate, "")
	if err != nil {
		return err
	}
	line := view.ScenarioLine(name, written, result)
	goingOn := []doc.Block{doc.Say(prose.New("fit.scenario")), doc.Code{Text: line}}
	if !result.Converged || r.out.format == "latex" {
		goingOn = nil
	}
	if r.save != "" && !result.Converged {
		r.app.warn("--save: nothing is saved, since the search did not converge")
	} else if r.save != "" {
		if err := r.saveScenario(path, name, line, true); err != nil {
			return err
		}
		goingOn = []doc.Block{doc.Say(prose.New("fit.saved", prose.Text(path), prose.Text(name)))}
	}
	figures := view.FitFigures{Result: result, Language: r.app.language, Log: r.log}
	if drawing := r.plot.wanted() || r.residuals.wanted(); drawing && len(result.Curves) > figure.MostQuantities {
		r.app.warn(fmt.Sprintf("the figures show only the first %d series", figure.MostQuantities))
	}
	err = r.show(m, topic.Fitted(figures, line, goingOn...))
	if r.residuals.wanted() && err == nil {
		err = r.residuals.save(figures.Residuals(), m.Title)
	}
	if r.profiles.wanted() && err == nil {
		err = r.profiles.save(figures.Profiles(), m.Title)
	}
	return err
}

// compare estimates in each model those of the names that it has. The first model's fit chooses the noise for all.
func (r *fitRequest) compare(ctx context.Context, paths []string) error {
	var models []*dsl.Model
	names, unused := make([][]string, len(paths)), map[string]error{}
	for i, path := range paths {
		m, err := r.model.load(path)
		if err != nil {
			return err
		}
		models = append(models, m)
		for _, list := range r.flags.estimate {
			for _, name := range design.Split(list) {
				if _, err := design.Resolve(m, name); err == nil {
					names[i] = append(names[i], name)
					delete(unused, name)
				} else if i == 0 {
					unused[name] = err
				}
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(unused)) {
		return fmt.Errorf("--estimate: %w", unused[name])
	}
	data, err := r.flags.read(models[0])
	if err != nil {
		return err
	}
	var results []*fit.Result
	priors := r.flags.prior
	for i, m := range models {
		r.flags.prior = slices.DeleteFunc(slices.Clone(priors), func(prior string) bool {
			name, _, _ := strings.Cut(prior, "=")
			resolves := func(m *dsl.Model) bool { _, err := design.Resolve(m, name); return err == nil }
			return !resolves(m) && slices.ContainsFunc(models, resolves)
		})
		result, err := r.flags.fit(ctx, m, data, names[i], m.File+": ")
		if err != nil {
			return fmt.Errorf("%s: %w", m.File, err)
		}
		if results = append(results, result); result.Errors.Count != results[0].Errors.Count {
			return fmt.Errorf("%s and %s do not fit the same observations, so they cannot be compared", models[0].File, m.File)
		}
		r.flags.options.Noise = result.Noise
	}
	return r.show(models[0], topic.Compared(results, r.app.language, r.log))
}
