package view

import (
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

// ProofsJSON is the result of prove.
type ProofsJSON struct {
	Theorems    []theoremJSON  `json:"theorems"`
	Bifurcation *directionJSON `json:"bifurcation"`
}

type theoremJSON struct {
	ID             proof.ID          `json:"id"`
	Statement      string            `json:"statement"`
	Verdict        numeric.Verdict   `json:"verdict"`
	Assumed        []*string         `json:"assumed"`
	Counterexample *Object[Number]   `json:"counterexample"`
	Argument       []string          `json:"argument"`
	Agreed         int               `json:"samples_agreed"`
	Conditional    []conditionalJSON `json:"conditional"`
}

type conditionalJSON struct {
	Conditions []*string `json:"conditions"`
	Argument   []string  `json:"argument"`
}

type quantityJSON struct {
	Formula *string `json:"formula"`
	Value   Number  `json:"value"`
}

type directionJSON struct {
	Parameter     string          `json:"parameter"`
	Critical      quantityJSON    `json:"critical"`
	Right         Object[*string] `json:"right"`
	Left          Object[*string] `json:"left"`
	A             quantityJSON    `json:"a"`
	B             quantityJSON    `json:"b"`
	Assumed       []*string       `json:"assumed"`
	AlwaysForward bool            `json:"always_forward"`
	BackwardIf    []*string       `json:"backward_if"`
	Direction     *string         `json:"direction"`
}

// ProofsData arranges the result of prove.
func ProofsData(p *numeric.Proofs) ProofsJSON {
	out := ProofsJSON{Theorems: lists.Map(p.Theorems, func(t numeric.Theorem) theoremJSON { return theoremAsJSON(p.Model, t) })}
	if d := p.Direction; d != nil {
		out.Bifurcation = &directionJSON{
			Parameter: p.Model.Parameters[d.Parameter].Name, Critical: quantityJSON{Formula(d.Critical), Number(d.CriticalValue)},
			Right: ByCompartment(p.Model, lists.Map(d.Right, Formula)), Left: ByCompartment(p.Model, lists.Map(d.Left, Formula)),
			A: quantityJSON{Formula(d.A), Number(d.AValue)}, B: quantityJSON{Formula(d.B), Number(d.BValue)},
			Assumed: lists.Map(d.Assumed, Formula), AlwaysForward: d.Forward, BackwardIf: lists.Map(d.Backward, Formula),
		}
		if here := directionAtValues(d); here == "forward" || here == "backward" {
			out.Bifurcation.Direction = &here
		}
	}
	return out
}

func theoremAsJSON(m *dsl.Model, t numeric.Theorem) theoremJSON {
	out := theoremJSON{ID: t.ID, Statement: t.ID.Statement().Error(), Verdict: t.Verdict, Assumed: lists.Map(t.Assumed, Formula), Argument: lists.Map(t.Argument, stepAsText), Agreed: t.Agreed}
	out.Argument = append(out.Argument, lists.Map(t.Obstacle, prose.Note.Error)...)
	if c := t.Counterexample; c != nil {
		values := ByParameter(m, Numbers(c.Parameters))
		out.Counterexample, out.Argument = &values, lists.Map(c.Evidence, prose.Note.Error)
	}
	out.Conditional = lists.Map(t.Conditionals, func(c proof.Conditional) conditionalJSON {
		return conditionalJSON{lists.Map(c.Conditions, Formula), lists.Map(c.Argument, stepAsText)}
	})
	return out
}

func stepAsText(step proof.Step) string {
	return step.Title.Error() + " " + strings.Join(lists.Map(step.Notes, prose.Note.Error), " ")
}
