// Package topic computes each subject of an analysis, such as R0 or the theorems, and shows it.
// The commands, the report and the workbench know a result only through its topic.
package topic

import (
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/figure"
	"github.com/epi-lang/epi/dsl"
)

// Topic is a section of the report, and what stands for it in the workbench.
type Topic struct {
	Name    string
	Title   string                   // a key of the catalogue
	Applies func(*dsl.Model) bool    // nil if it always does
	Section func(*Study) []doc.Block // empty if there is nothing to say

	// Route is where the workbench asks for the topic. Without one, the topic is not on its page.
	Route string
	// Button, if set, gives the topic a panel that is worked out when the button is pressed.
	Button string
	// Panels fills the page. By default the Section goes into one panel, named as the Route.
	Panels func(*Study) (Panels, error)
}

// Panels are the contents of some of the workbench's elements, by their ids.
type Panels map[string][]doc.Block

// All are the topics, in the order of a paper.
var All = []Topic{
	summaryTopic,
	modelTopic,
	positivityTopic,
	diseaseFreeTopic,
	reproductionTopic,
	periodicTopic,
	equilibriaTopic,
	jacobianTopic,
	stabilityTopic,
	theoremsTopic,
	bifurcationTopic,
	estimationTopic,
	sensitivityTopic,
	simulationTopic,
	chanceTopic,
	controlTopic,
	claimsTopic,
}

// AppliesTo reports whether a model has what the topic is about.
func (t Topic) AppliesTo(m *dsl.Model) bool { return t.Applies == nil || t.Applies(m) }

// Fill gives the topic's panels.
func (t Topic) Fill(s *Study) (Panels, error) {
	if t.Panels != nil {
		return t.Panels(s)
	}
	return Panels{t.Route: t.Section(s)}, s.Err()
}

// Answer is a command's result, in the forms that may be asked for. Only those are made.
type Answer struct {
	JSON     func() any // a struct
	Blocks   func() []doc.Block
	Figure   func() (figure.Figure, error) // for --plot
	Untitled bool                          // the blocks do not stand under the model's title
	Negative bool                          // once it is shown, the exit status is 1
}

// NoAnswer is the error for a fair question that has no answer. It is empty if warnings have said why.
type NoAnswer string

func (n NoAnswer) Error() string { return string(n) }
