package cli

import (
	"context"
	"math"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/batch"
	"github.com/epi-lang/epi/cmd/internal/batch/design"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric/sweep"
)

const maxThreads = 4096

// rowOptions are the flags that sweep and sensitivity share: what is varied, and what is computed.
type rowOptions struct {
	design.Spec
	sweep.Options
	columns []string
	threads int
}

func rowFlags(cmd *cobra.Command) *rowOptions {
	o, flags := &rowOptions{}, cmd.Flags()
	flags.StringArrayVar(&o.Vary, "vary", nil, "vary a parameter or an initial value: `NAME=VALUES`")
	wholeFlag(cmd, &o.Samples, "samples", 1, math.MaxInt64, "draw `N` samples from the ranges and distributions")
	o.Seed = 1
	wholeFlag(cmd, &o.Seed, "seed", 0, math.MaxUint64, "the `NUMBER` that picks the samples and random runs")
	flags.StringArrayVar(&o.columns, "columns", nil, "the `LIST` of results to compute, as in R0,endemic.I")
	untilFlag(cmd, &o.Until, ", for each parameter set")
	toleranceFlags(cmd, &o.RelTol, &o.AbsTol)
	wholeFlag(cmd, &o.Runs, "runs", 1, math.MaxInt32, "make `N` random runs for each row's random, mean and sd columns (default 1000)")
	choiceFlag(cmd, &o.RunMethod, "run-method", "the `METHOD` of those runs: exact, tau, diffusion or noise", "exact", "tau", "diffusion", "noise")
	positiveFlag(cmd, &o.Outbreak, "outbreak", "the `NUMBER` of new infections that makes a major outbreak (default: the population to the power 2/3)")
	wholeFlag(cmd, &o.threads, "threads", 0, maxThreads, "use `N` threads (default one a core)")
	choiceFlag(cmd, &o.Instructions, "instructions", "the processor's instruction `SET`: avx512, avx2, neon or go (default the best there is)", "avx512", "avx2", "neon", "go")
	completeVary(cmd)
	return o
}

func completeVary(cmd *cobra.Command) {
	// It fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("vary", completeFromModel(settableNames, cobra.ShellCompDirectiveNoSpace))
}

// request has all but the design.
func (o *rowOptions) request(m *dsl.Model) (batch.Request, error) {
	request := batch.Request{Model: m, Options: o.Options, Threads: o.threads}
	request.Options.RunSeed = o.Seed
	var err error
	request.Results, err = batch.ParseResults(m, o.columns)
	return request, err
}

// layOut makes a design, and shows its warnings.
func (a *app) layOut(ctx context.Context, m *dsl.Model, spec design.Spec) (*design.Design, error) {
	d, err := design.New(ctx, m, spec)
	if err != nil {
		return nil, err
	}
	for _, warning := range d.Warnings {
		a.warn(warning)
	}
	return d, nil
}
