package cli

import (
	"github.com/spf13/cobra"

	"github.com/epi-lang/epi/cmd/internal/doc/topic"
)

func init() {
	register(transitionsCommand)
	register(extinctionCommand)
}

func transitionsCommand(a *app) *cobra.Command {
	return a.topicCommand(&cobra.Command{
		Use:     "transitions MODEL",
		Short:   "List the events of the model as a Markov chain",
		GroupID: groupAnalysis,
		Long: `List the events of the model as a Markov chain, with the drift and the diffusion matrix
of its Itô approximation. In equations, a term that one loses and another gains is one
event. Where they can be read in two ways, the command stops with the lines to write.`,
		Example: `  epi transitions sir
  epi transitions sveit --format latex`,
	}).answers(topic.Transitions)
}

func extinctionCommand(a *app) *cobra.Command {
	return a.topicCommand(&cobra.Command{
		Use:     "extinction MODEL",
		Short:   "Find the probability that an infection dies out by chance",
		GroupID: groupAnalysis,
		Long: `Find the probability that the initial infected cause only a minor outbreak, from the
branching process at the disease-free state: its generating functions, and a formula
where there is one. Rates may change with time. A model with noise lines also gets its
stochastic threshold.`,
		Example: `  epi extinction sir --set I=2
  epi extinction seasonal.epi --plot arrival.pdf`,
	}).drawing("the probability against the time of arrival").answers(topic.Extinction)
}
