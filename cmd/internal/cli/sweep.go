package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/atomicfile"
	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/cmd/internal/figure/portray"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/spf13/cobra"
)

func init() { register(sweepCommand) }

// sweepRun is the sweep command's flags.
type sweepRun struct {
	*app
	cmd      *cobra.Command
	model    *modelOptions
	rows     *rowOptions
	out      *output
	plot     *plotFile
	table    string
	where    string
	baseline string
	shard    string
	resume   bool
	slurm    arraySize
}

func sweepCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sweep MODEL (--vary NAME=VALUES... | --table FILE | --scenario all)",
		Short:   "Evaluate a model over many parameter sets",
		GroupID: groupNumbers,
		Long: `Evaluate a model over many parameter sets, and write a row for each.

--vary takes a parameter or a compartment (its initial value), and one of:
  0.1:0.5:50         a grid of 50 points; the last --vary changes fastest
  1e-4:1:50:log      a grid on a log scale
  0.1,0.2,0.5        a list
  0.1:0.5[:log]      with --samples N, a range to sample
  normal(0.3,0.05)   with --samples N, a distribution: uniform, loguniform,
                     normal, lognormal, triangular, beta or gamma

With --solve beta:R0=2.5, beta is solved for in each row. With --solve beta, the
rows give the R0: --vary R0=1:3:50, or a column R0 of the table.

--columns takes these, and any formula of them and the parameters:
  R0, dfe.X, dfe.stable, dfe.eigenvalue
  endemic.count, endemic.X, endemic.stable, endemic.eigenvalue
  final.X, peak.X, peaktime.X, cumulative.infections    (with --until)
  final(F), peak(F), peaktime(F), integral(F)           (of any formula F)
  extinction.probability                                (of the branching process)
  random.outbreak, random.died_out, random.infections, random.peak, mean.X, sd.X
                                                        (of random runs, with --until)
  error              why a row failed`,
		Example: `  epi sweep sveit --vary beta=0.01:0.5:50
  epi sweep sveit --vary beta=0.005:0.05:200 --vary p=0.01:0.2:200 --columns endemic.I --plot map.pdf
  epi sweep sveit --scenario all --baseline base --until 100 --columns 'R0,peak(E + I),integral(I)'
  epi sweep sveit --table sets.xlsx --until 100 --columns R0,peak.I,peaktime.I -o out.csv
  epi sweep sveit --vary beta=0.01:0.5 --vary p=0.01:0.2 --samples 10000 --where 'R0 < 1'
  epi sweep sveit --vary beta=0.01:0.5:1e8 -o out.parquet --slurm 50 -- --time=1:00:00`,
	}
	s := &sweepRun{app: a, cmd: cmd, model: a.modelFlags(cmd), rows: rowFlags(cmd), out: a.outputFlags(cmd, "csv", "parquet"), plot: a.plotFlag(cmd, "the results")}
	flags := cmd.Flags()
	flags.StringVar(&s.table, "table", "", "take the parameter sets from this CSV, TSV or xlsx `FILE`")
	s.rows.Sampler = "lhs"
	choiceFlag(cmd, &s.rows.Sampler, "sampler", "the `KIND` of samples: lhs (Latin hypercube), sobol or random", "lhs", "sobol", "random")
	flags.StringVar(&s.where, "where", "", "keep only the rows in which this `CONDITION` is true")
	flags.BoolVar(&s.plot.surface, "surface", false, "let --plot draw a grid in two inputs as a surface")
	flags.StringVar(&s.baseline, "baseline", "", "add each result's change from this `SCENARIO`, and that in percent; the file's own values are base")
	flags.Lookup("scenario").Usage += "; all, or a list, gives a row to each"
	flags.BoolVar(&s.resume, "resume", false, "finish an interrupted sweep to the same -o FILE")
	flags.StringVar(&s.shard, "shard", "", "compute only part `I/N` of the rows, for epi merge")
	flags.Var(&s.slurm, "slurm", "run as a Slurm array of `N` tasks, or N%M for M at a time, and merge them; sbatch's options follow --")
	languageFlag(cmd, &a.language)
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if dash := cmd.ArgsLenAtDash(); dash > 0 && cmd.Flags().Changed("slurm") {
			args = args[:dash]
		}
		return oneModel(cmd, args)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return s.run(cmd.Context(), args[0], args[1:]) }
	return cmd
}

func (s *sweepRun) toFile() bool { return s.out.path != "" && !atomicfile.IsStream(s.out.path) }

func (s *sweepRun) checkFlags(model string) error {
	cluster := s.cmd.Flags().Changed("slurm")
	switch {
	case model == "-" && s.table == "-":
		return errors.New("the model and the table cannot both come from standard input")
	case (s.resume || cluster) && !s.toFile():
		return errors.New("--resume and --slurm need -o with the name of a file")
	case s.shard != "" && (cluster || s.plot.wanted()):
		return errors.New("--shard computes a part, so it cannot go with --slurm or --plot")
	case cluster && (model == "-" || s.table == "-" || atomicfile.IsStream(model) || atomicfile.IsStream(s.table)):
		return errors.New("with --slurm, the model and the table must be files that the nodes can read")
	case s.out.format == "parquet" && s.out.path == "" && isTerminal(s.stdout):
		return errors.New("a Parquet file cannot be shown in a terminal; add -o FILE")
	}
	return nil
}

func (s *sweepRun) run(ctx context.Context, model string, sbatchOptions []string) (err error) {
	if err := s.checkFlags(model); err != nil {
		return err
	}
	output := batch.Output{Parquet: s.out.format == "parquet"}
	if s.cmd.Flags().Changed("shard") {
		if output.Shard, err = batch.ParseShard(s.shard); err != nil {
			return err
		}
	}
	if s.model.varied = s.rows.Vary; s.table != "" {
		workbook, _ := table.SplitSheet(s.table)
		if err := s.spare("the table", workbook); err != nil {
			return err
		}
		if s.rows.Table, err = design.OpenTable(s.table, s.stdin); err != nil {
			return err
		}
		defer s.rows.Table.Close()
		s.model.varied = append(s.rows.Table.Elements(), s.rows.Vary...)
	}
	request, err := s.request(ctx, model)
	if err != nil {
		return err
	}
	job, err := s.compile(ctx, request)
	if err != nil {
		return err
	}
	if s.plot.wanted() {
		if err := portray.CheckSweep(job); err != nil {
			return err
		}
	}
	s.warnOf(job.Warnings()...)
	output.Identity = s.identity(job)
	bar := s.progress(s.toFile() || !isTerminal(s.stdout) || s.plot.wanted())
	output.Progress = bar.update
	var tally batch.Tally
	var streamed bytes.Buffer
	switch {
	case s.slurm.tasks > 0:
		tally, err = s.onCluster(ctx, job, output, model, sbatchOptions)
	case s.toFile():
		tally, err = s.toJournal(ctx, job, output, bar)
	default:
		tally, err = s.toStream(ctx, job, output, &streamed)
	}
	if bar.clear(); err != nil {
		return err
	}
	if err := s.reportRows(tally, output.Shard.Count == 0); err != nil || !s.plot.wanted() {
		return err
	}
	return s.draw(ctx, job, streamed.Bytes())
}

func (s *sweepRun) draw(ctx context.Context, job *batch.Job, streamed []byte) error {
	var rows io.ReaderAt = bytes.NewReader(streamed)
	size := int64(len(streamed))
	if s.toFile() {
		file, length, err := batch.Open(s.out.path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		rows, size = file, length
	}
	drawn, err := portray.Sweep(ctx, job, rows, size, s.rows.columns == nil, s.language)
	if err != nil {
		return err
	} else if drawn == nil {
		return noAnswer(errors.New("there are no values to draw"))
	}
	return s.plot.save(drawn, job.Model.Title)
}

func (s *sweepRun) request(ctx context.Context, model string) (request batch.Request, err error) {
	if request, err = s.loadScenarios(model); err != nil {
		return request, err
	}
	m := request.Model
	request.Options, request.Threads = s.rows.Options, s.rows.threads
	if request.Results, err = batch.ParseResults(m, s.rows.columns); err != nil {
		return request, err
	}
	if strings.TrimSpace(s.where) != "" {
		if request.Where, err = batch.ParseFormula(m, s.where); err != nil {
			return request, fmt.Errorf("--where: %w", err)
		}
	}
	if request.Design, err = s.layOut(ctx, m, s.rows.Spec); err != nil {
		return request, err
	}
	for _, field := range request.Design.Fields {
		s.model.warnOverridden(field.Targets)
	}
	return request, nil
}

func (s *sweepRun) compile(ctx context.Context, request batch.Request) (*batch.Job, error) {
	if request.Results != nil {
		return batch.Compile(ctx, request)
	}
	return batch.CompileDefault(ctx, request)
}

// identity holds all that decides the rows. Threads and instructions do not.
func (s *sweepRun) identity(job *batch.Job) batch.Identity {
	columns := lists.Map(job.Results, func(result batch.Result) string { return fmt.Sprint(result.Name, " = ", result.Formula) })
	id := batch.Identity{
		"epi's version": version(), "--table": job.Design.TableDigest(), "--columns": batch.Digest(strings.Join(columns, "\n")),
		"--vary": strings.ReplaceAll(strings.Join(s.rows.Vary, ";"), " ", ""),
	}
	for _, flag := range []string{"samples", "sampler", "seed", "where", "until", "rtol", "atol"} {
		id["--"+flag] = s.cmd.Flag(flag).Value.String()
	}
	for _, flag := range []string{"runs", "run-method", "outbreak"} {
		if s.cmd.Flag(flag).Changed {
			id["--"+flag] = s.cmd.Flag(flag).Value.String()
		}
	}
	if job.Solve != nil {
		id["--solve"] = fmt.Sprint(job.Solve.Unknown, job.Solve.Target)
	}
	id.Describe(job.Model)
	s.describeScenarios(id, job)
	return id
}

func (s *sweepRun) toJournal(ctx context.Context, job *batch.Job, output batch.Output, bar *progressBar) (batch.Tally, error) {
	s.checkpoints.Store(true)
	defer s.checkpoints.Store(false)
	journal, err := job.OpenJournal(s.out.path, output, s.resume)
	if err != nil {
		return batch.Tally{}, err
	}
	defer journal.Close()
	if bar.already = journal.Resumed; journal.Resumed > 0 {
		fmt.Fprintf(s.stderr, "resuming after %d rows\n", journal.Resumed)
	}
	tally, err := journal.Finish(ctx)
	if err == nil {
		return tally, nil
	}
	const advice = "run the same command with --resume to finish"
	if ctx.Err() == nil {
		return tally, fmt.Errorf("%w\nThe rows so far are kept: %s", err, advice)
	}
	bar.clear()
	fmt.Fprintf(s.stderr, "epi: stopped after %d rows; %s\n", tally.Done, advice)
	return tally, ctx.Err()
}

// toStream keeps a copy of the rows if they are to be drawn, and then spares a terminal them.
func (s *sweepRun) toStream(ctx context.Context, job *batch.Job, output batch.Output, copied io.Writer) (tally batch.Tally, err error) {
	err = s.out.write(func(w io.Writer) (err error) {
		if s.plot.wanted() {
			if w = io.MultiWriter(w, copied); s.out.path == "" && isTerminal(s.stdout) {
				w = copied
			}
		}
		tally, err = job.Stream(ctx, w, output)
		return err
	})
	return tally, err
}

// reportRows says why rows failed. A whole sweep has no answer if all did.
func (a *app) reportRows(tally batch.Tally, whole bool) error {
	for _, reason := range tally.Reasons {
		a.warn(reason)
	}
	if tally.Failed+tally.Warned > int64(len(tally.Reasons)) {
		if tally.Failed > 0 {
			a.warn(fmt.Sprintf("%d of %d rows failed; a column named error in --columns gives the reason for each", tally.Failed, tally.Done))
		}
		if tally.Warned > 0 {
			a.warn(fmt.Sprintf("%d of %d rows carry a warning; a column named error in --columns gives it for each", tally.Warned, tally.Done))
		}
	}
	if whole && tally.Failed == tally.Done {
		return noAnswer(errors.New("every row failed"))
	}
	return nil
}
