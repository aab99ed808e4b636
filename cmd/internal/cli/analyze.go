package cli

import (
	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/topic"
	"github.com/epi-lang/epi/symbolic"
)

func init() {
	register(analyzeCommand)
	register(jacobianCommand)
	register(r0Command)
	register(equilibriaCommand)
	register(stabilityCommand)
}

func analyzeCommand(a *app) *cobra.Command {
	return a.topicCommand(&cobra.Command{
		Use:     "analyze MODEL",
		Aliases: []string{"analyse"},
		GroupID: groupAnalysis,
		Short:   "Give the equations, Jacobian, R0, equilibria and their stability",
		Long: `Give the whole local analysis of a model: formulas for all parameter values,
and numbers at the model's own. Where one part has no answer the rest is still
given, with a warning that says why.`,
		Example: `  epi analyze sveit
  epi analyze mine.epi --scenario lockdown --set beta=0.3
  epi analyze mine.epi -o analysis.json`,
	}).answers(topic.Analysis)
}

func r0Command(a *app) *cobra.Command {
	return a.topicCommand(&cobra.Command{
		Use:     "r0 MODEL",
		Aliases: []string{"R0"},
		GroupID: groupAnalysis,
		Short:   "Derive the basic reproduction number",
		Long: `Derive R0 by the next-generation matrix: the split into new infections and
transitions, F, V, the inverse of V, their product, the formula and the value.`,
		Example: `  epi r0 sveit
  epi r0 mine.epi --set p=0.8
  epi r0 mine.epi --format latex`,
	}).worked().answers(topic.Reproduction)
}

func equilibriaCommand(a *app) *cobra.Command {
	return a.topicCommand(&cobra.Command{
		Use:     "equilibria MODEL",
		GroupID: groupAnalysis,
		Short:   "Find the equilibria, as formulas and numbers",
		Long: `Give each equilibrium's closed form and when it exists, and every non-negative
equilibrium at the model's numbers, saying whether that list is complete.`,
		Example: `  epi equilibria sveit
  epi equilibria sis-imperfect-vaccine --format json`,
	}).worked().answers(topic.Equilibria)
}

func stabilityCommand(a *app) *cobra.Command {
	return a.topicCommand(&cobra.Command{
		Use:     "stability MODEL",
		GroupID: groupAnalysis,
		Short:   "Test each equilibrium by eigenvalues and Routh-Hurwitz",
		Long: `Give the Jacobian at each equilibrium, its characteristic polynomial and the
Routh-Hurwitz conditions, and the verdict at the model's numbers. For theorems
about all parameter values, see "epi prove".`,
		Example: `  epi stability sveit
  epi stability sveit --scenario table32 -o stability.tex`,
	}).worked().answers(topic.Stability)
}

var equilibriumKinds = map[string]symbolic.Kind{"dfe": symbolic.DiseaseFree, "endemic": symbolic.Endemic}

func jacobianCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "jacobian MODEL",
		GroupID: groupAnalysis,
		Short:   "Give the Jacobian, in general or at an equilibrium",
		Example: `  epi jacobian sveit
  epi jacobian sveit --at endemic
  epi jacobian mine.epi --format latex`,
	}
	at := new("")
	choiceFlag(cmd, at, "at", "take it at this `EQUILIBRIUM`: dfe or endemic", "dfe", "endemic")
	return a.topicCommand(cmd).worked().answers(func(s *topic.Study) (topic.Answer, error) { return topic.Jacobian(s, equilibriumKinds[*at]) })
}
