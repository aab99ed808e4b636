package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/view"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic"
)

func init() {
	register(analyzeCommand)
	register(jacobianCommand)
	register(r0Command)
	register(equilibriaCommand)
	register(stabilityCommand)
}

type analyzer func(context.Context, *dsl.Model) (*numeric.Analysis, error)

// analysisCommand completes a command that shows some part of an analysis.
func (a *app) analysisCommand(cmd *cobra.Command, analyze analyzer, show func(*numeric.Analysis, *output) error) *cobra.Command {
	cmd.GroupID = groupAnalysis
	model, out := a.modelFlags(cmd), a.documentFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := model.load(args[0])
		if err != nil {
			return err
		}
		analysis, err := analyze(cmd.Context(), m)
		if err != nil {
			return err
		}
		a.warnOf(analysis.Warnings...)
		return show(analysis, out)
	}
	return cmd
}

// result writes data as JSON, or else the blocks. LaTeX has no title, since it goes into a paper.
func (o *output) result(m *dsl.Model, data func() any, blocks func() []doc.Block) error {
	if o.format == "json" {
		return o.json(data())
	}
	document := doc.Document{Model: m, Blocks: blocks()}
	if o.format != "latex" {
		document.Title = view.Title(m)
	}
	return o.document(document)
}

func analyzeCommand(a *app) *cobra.Command {
	return a.analysisCommand(&cobra.Command{
		Use:     "analyze MODEL",
		Aliases: []string{"analyse"},
		Short:   "Give the equations, Jacobian, R0, equilibria and their stability",
		Long: `Give the whole local analysis of a model: formulas for all parameter values,
and numbers at the model's own. Where one part has no answer the rest is still
given, with a warning that says why.`,
		Example: `  epi analyze sveit
  epi analyze mine.epi --scenario lockdown --set beta=0.3
  epi analyze mine.epi -o analysis.json`,
	}, numeric.Analyze, func(r *numeric.Analysis, out *output) error {
		return out.result(r.Model, func() any {
			return struct {
				view.ModelJSON
				view.SystemJSON
				view.ReproductionJSON
				view.EquilibriaJSON
			}{view.ModelData(r.Model), view.SystemData(r), view.ReproductionData(r), view.EquilibriaData(r)}
		}, func() []doc.Block { return view.Analysis(r) })
	})
}

func r0Command(a *app) *cobra.Command {
	return a.analysisCommand(&cobra.Command{
		Use:     "r0 MODEL",
		Aliases: []string{"R0"},
		Short:   "Derive the basic reproduction number",
		Long: `Derive R0 by the next-generation matrix: the split into new infections and
transitions, F, V, the inverse of V, their product, the formula and the value.`,
		Example: `  epi r0 sveit
  epi r0 mine.epi --set p=0.8
  epi r0 mine.epi --format latex`,
	}, numeric.AnalyzeR0, func(r *numeric.Analysis, out *output) error {
		if r.R0 == nil && !lacksOnlyValues(r) {
			return exitStatus(statusNoAnswer) // the warnings have said why
		}
		return out.result(r.Model, func() any {
			return struct {
				view.ModelJSON
				view.ReproductionJSON
			}{view.ModelData(r.Model), view.ReproductionData(r)}
		}, func() []doc.Block { return slices.Concat(view.ThresholdVerdict(r), view.Reproduction(r, view.Full)) })
	})
}

func lacksOnlyValues(r *numeric.Analysis) bool {
	derived := r.NextGeneration != nil && (r.NextGeneration.R0 != nil || r.NextGeneration.Polynomial != nil)
	return derived && slices.ContainsFunc(r.Model.Parameters, func(p dsl.Parameter) bool { return p.Value == nil })
}

func equilibriaCommand(a *app) *cobra.Command {
	return a.analysisCommand(&cobra.Command{
		Use:   "equilibria MODEL",
		Short: "Find the equilibria, as formulas and numbers",
		Long: `Give each equilibrium's closed form and when it exists, and every non-negative
equilibrium at the model's numbers, saying whether that list is complete.`,
		Example: `  epi equilibria sveit
  epi equilibria sis-imperfect-vaccine --format json`,
	}, numeric.Analyze, showEquilibria(view.Equilibria))
}

func stabilityCommand(a *app) *cobra.Command {
	return a.analysisCommand(&cobra.Command{
		Use:   "stability MODEL",
		Short: "Test each equilibrium by eigenvalues and Routh-Hurwitz",
		Long: `Give the Jacobian at each equilibrium, its characteristic polynomial and the
Routh-Hurwitz conditions, and the verdict at the model's numbers. For theorems
about all parameter values, see "epi prove".`,
		Example: `  epi stability sveit
  epi stability sveit --scenario table32 -o stability.tex`,
	}, numeric.Analyze, showEquilibria(func(r *numeric.Analysis) []doc.Block { return view.Stability(r, view.Full) }))
}

func showEquilibria(blocks func(*numeric.Analysis) []doc.Block) func(*numeric.Analysis, *output) error {
	return func(r *numeric.Analysis, out *output) error {
		if len(r.Equilibria) == 0 && len(r.Forms) == 0 && !r.Complete {
			return noAnswer(errors.New("no equilibrium could be given"))
		}
		return out.result(r.Model, func() any {
			return struct {
				view.ModelJSON
				view.EquilibriaJSON
			}{view.ModelData(r.Model), view.EquilibriaData(r)}
		}, func() []doc.Block { return slices.Concat(view.EquilibriumVerdicts(r), blocks(r)) })
	}
}

var equilibriumKinds = map[string]symbolic.Kind{"dfe": symbolic.DiseaseFree, "endemic": symbolic.Endemic}

func jacobianCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "jacobian MODEL",
		Short: "Give the Jacobian, in general or at an equilibrium",
		Example: `  epi jacobian sveit
  epi jacobian sveit --at endemic
  epi jacobian mine.epi --format latex`,
	}
	at := new("")
	choiceFlag(cmd, at, "at", "take it at this `EQUILIBRIUM`: dfe or endemic", "dfe", "endemic")
	return a.analysisCommand(cmd, numeric.Analyze, func(r *numeric.Analysis, out *output) error {
		if r.Jacobian == nil {
			return noAnswer(fmt.Errorf("the Jacobian of %d compartments is too large to write out", len(r.Model.Compartments)))
		}
		kind := equilibriumKinds[*at]
		blocks := view.Jacobian(r, view.Full)
		if kind != "" {
			blocks = view.JacobianAt(r, kind)
		} else if out.format == "latex" {
			blocks = []doc.Block{view.JacobianMatrix(r)}
		}
		if len(blocks) == 0 {
			return noAnswer(fmt.Errorf("no %s equilibrium was found", kind))
		}
		return out.result(r.Model, func() any {
			return struct {
				view.ModelJSON
				view.SystemJSON
				At []view.JacobianAtJSON `json:"at"`
			}{view.ModelData(r.Model), view.SystemData(r), view.JacobianAtData(r, kind)}
		}, func() []doc.Block { return blocks })
	})
}
