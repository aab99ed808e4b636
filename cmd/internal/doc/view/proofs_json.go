package view

import (
	"strings"

	"github.com/epi-lang/epi/dsl"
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
	out := ProofsJSON{Theorems: each(p.Theorems, func(t numeric.Theorem) theoremJSON { return theoremAsJSON(p.Model, t) })}
	if d := p.Direction; d != nil {
		out.Bifurcation = &directionJSON{
			Parameter: p.Model.Parameters[d.Parameter].Name, Critical: quantityJSON{Formula(d.Critical), Number(d.CriticalValue)},
			Right: ByCompartment(p.Model, each(d.Right, Formula)), Left: ByCompartment(p.Model, each(d.Left, Formula)),
			A: quantityJSON{Formula(d.A), Number(d.AValue)}, B: quantityJSON{Formula(d.B), Number(d.BValue)},
			Assumed: each(d.Assumed, Formula), AlwaysForward: d.Forward, BackwardIf: each(d.Backward, Formula),
		}
		if here := directionAtValues(d); here == "forward" || here == "backward" {
			out.Bifurcation.Direction = &here
		}
	}
	return out
}

func theoremAsJSON(m *dsl.Model, t numeric.Theorem) theoremJSON {
	out := theoremJSON{ID: t.ID, Statement: t.ID.Statement().Error(), Verdict: t.Verdict, Assumed: each(t.Assumed, Formula), Argument: each(t.Argument, stepAsText), Agreed: t.Agreed}
	out.Argument = append(out.Argument, each(t.Obstacle, prose.Note.Error)...)
	if c := t.Counterexample; c != nil {
		values := ByParameter(m, Numbers(c.Parameters))
		out.Counterexample, out.Argument = &values, each(c.Evidence, prose.Note.Error)
	}
	out.Conditional = each(t.Conditionals, func(c proof.Conditional) conditionalJSON {
		return conditionalJSON{each(c.Conditions, Formula), each(c.Argument, stepAsText)}
	})
	return out
}

func stepAsText(step proof.Step) string {
	return step.Title.Error() + " " + strings.Join(each(step.Notes, prose.Note.Error), " ")
}
