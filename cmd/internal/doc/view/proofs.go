package view

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/symbolic/proof"
)

var verdictTones = map[numeric.Verdict]doc.Tone{numeric.Proved: doc.Good, numeric.Refuted: doc.Bad, numeric.Open: doc.Caution}

// listed leaves out that a model is not cooperative, as few are, unless that was asked.
func listed(p *numeric.Proofs) []numeric.Theorem {
	return slices.DeleteFunc(slices.Clone(p.Theorems), func(t numeric.Theorem) bool {
		return t.ID == proof.Cooperative && t.Verdict != numeric.Proved && !p.Chosen
	})
}

// ProofSummary is the table of verdicts.
func ProofSummary(p *numeric.Proofs) []doc.Block {
	table := doc.Table{Header: []prose.Note{prose.New("prove.theorem"), prose.New("prove.verdict"), prose.New("prove.provedIf")}}
	conditional := false
	for i, t := range listed(p) {
		row := []prose.Note{doc.Words(fmt.Sprintf("%d. %s", i+1, t.ID)), prose.New("prove." + string(t.Verdict)), doc.Words("")}
		if len(t.Assumed) > 0 {
			row[2], conditional = doc.Math(t.Assumed...), true
		} else if len(t.Conditionals) > 0 {
			row[2], conditional = doc.Math(t.Conditionals[0].Conditions...), true
		}
		table.Rows = append(table.Rows, row)
	}
	if !conditional {
		table.Header = table.Header[:2]
		for i, row := range table.Rows {
			table.Rows[i] = row[:2]
		}
	}
	scope := []prose.Note{prose.New("prove.scope")}
	var limits []*dsl.Expr
	for i, parameter := range p.Model.Parameters {
		if parameter.Range.Declared {
			limits = append(limits, rangeCondition(p.Model.Parameter(i), parameter.Range)...)
		}
	}
	if limits = append(limits, p.Model.Assumptions...); len(limits) > 0 {
		scope[0] = prose.New("prove.scopeWith", abridged(limits))
	}
	var totals []*dsl.Expr
	for _, total := range p.Conserved {
		totals = append(totals, total.Sum)
	}
	if len(totals) == 1 {
		scope = append(scope, prose.New("prove.total", prose.Math(totals...)))
	} else if len(totals) > 1 {
		scope = append(scope, prose.New("view.theorem.totals", abridged(totals)))
	}
	return []doc.Block{doc.Say(scope...), table}
}

func rangeCondition(e *dsl.Expr, r dsl.Range) []*dsl.Expr {
	ops := map[bool]dsl.Op{false: dsl.OpLess, true: dsl.OpLessEqual}
	if r.Low == nil && r.High == nil {
		return []*dsl.Expr{dsl.Node(dsl.OpLess, dsl.Node(dsl.OpLess, dsl.Neg(dsl.Symbol("∞")), e), dsl.Symbol("∞"))}
	}
	if r.Low != nil {
		e = dsl.Node(ops[r.LowClosed], dsl.Number(r.Low), e)
	}
	if r.High != nil {
		e = dsl.Node(ops[r.HighClosed], e, dsl.Number(r.High))
	}
	return []*dsl.Expr{e}
}

// Proofs gives the verdicts, then each theorem with its grounds, then the direction of the bifurcation.
func Proofs(p *numeric.Proofs) []doc.Block {
	blocks, given := ProofSummary(p), givenSteps{}
	for i, t := range listed(p) {
		number := strconv.Itoa(i + 1)
		blocks = append(blocks,
			doc.Subsection(prose.New("prove.heading", prose.Text(number), prose.Text(string(t.ID)))),
			doc.Say(t.ID.Statement()))
		verdict := func(notes ...prose.Note) doc.Block {
			return doc.Paragraph{Lead: prose.New("lead." + string(t.Verdict)), Tone: verdictTones[t.Verdict], Notes: notes}
		}
		switch t.Verdict {
		case numeric.Proved:
			notes := []prose.Note{prose.New("prove.checked")}
			if len(t.Assumed) > 0 {
				notes = slices.Insert(notes, 0, prose.New("prove.whereR0", prose.Math(t.Assumed...)))
			}
			blocks = append(append(blocks, verdict(notes...)), given.argument(t.Argument, t.Assumed, "("+number+")")...)
		case numeric.Refuted:
			if len(p.Model.Parameters) == 0 {
				blocks = append(blocks, verdict(t.Counterexample.Evidence...))
				break
			}
			blocks = append(blocks, verdict(prose.New("prove.counterexample")), doc.Code{Text: "--set " + quotedSetting(p.Model, t.Counterexample)}, doc.Say(t.Counterexample.Evidence...))
		case numeric.Open:
			notes := slices.Clone(t.Obstacle)
			if t.Agreed > 0 {
				notes = append(notes, prose.New("prove.agreed", prose.Count(t.Agreed)))
			}
			blocks = append(blocks, verdict(notes...))
		}
		for k, c := range t.Conditionals {
			label := number + string(rune('a'+k))
			blocks = append(blocks, doc.Paragraph{
				Lead: prose.New("lead.conditional", prose.Text(label)), Tone: doc.Good,
				Notes: []prose.Note{prose.New("prove.conditional", prose.Math(c.Conditions...))},
			})
			blocks = append(blocks, given.argument(c.Argument, c.Conditions, "("+label+")")...)
		}
	}
	return append(blocks, direction(p)...)
}

// givenSteps remembers under which theorem each step was first given, by its text and that theorem's conditions.
type givenSteps map[[2]string]string

// argument gives the steps that are new, and refers to the others: only to theorems with no conditions, or the same.
func (g givenSteps) argument(steps []proof.Step, conditions []*dsl.Expr, theorem string) (blocks []doc.Block) {
	var earlier []prose.Note
	scope := ""
	if len(conditions) > 0 {
		scope = dsl.Node(dsl.OpTuple, conditions...).String()
	}
	for _, step := range steps {
		var text strings.Builder
		for _, note := range step.Notes {
			text.WriteString(note.Error())
		}
		if first := cmp.Or(g[[2]string{text.String(), ""}], g[[2]string{text.String(), scope}]); first == "" {
			g[[2]string{text.String(), scope}] = theorem
			blocks = append(blocks, doc.Paragraph{Lead: step.Title, Notes: step.Notes})
		} else if key := step.Title.Key + ".given"; first != theorem && !slices.ContainsFunc(earlier, func(n prose.Note) bool { return n.Key == key }) {
			earlier = append(earlier, prose.New(key, prose.Text(first)))
		}
	}
	if earlier != nil {
		blocks = slices.Insert(blocks, 0, doc.Block(doc.Say(earlier...)))
	}
	return blocks
}

func setting(m *dsl.Model, c *numeric.Counterexample) string {
	parts := make([]string, len(c.Parameters))
	for i, x := range c.Parameters {
		number := strconv.FormatFloat(x, 'g', -1, 64)
		parts[i] = m.Parameters[i].Name + "=" + strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(number)
	}
	return strings.Join(parts, ",")
}

// quotedSetting keeps a shell from expanding the brackets of indexed names.
func quotedSetting(m *dsl.Model, c *numeric.Counterexample) string {
	if text := setting(m, c); !strings.Contains(text, "[") {
		return text
	}
	return `"` + setting(m, c) + `"`
}
