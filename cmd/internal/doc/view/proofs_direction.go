package view

import (
	"math"
	"slices"
	"strconv"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

func direction(p *numeric.Proofs) []doc.Block {
	d, m := p.Direction, p.Model
	heading := doc.Subsection(prose.New("direction.heading"))
	if note, ok := p.NoDirection.(prose.Note); ok { //nolint:errorlint // Prove does not wrap it
		return []doc.Block{heading, doc.Say(note)}
	} else if d == nil {
		return nil
	}
	parameter := m.Parameter(d.Parameter)
	a, b := dsl.Symbol(doc.FreeName(m, "a", `\mathbf{a}`)), dsl.Symbol(doc.FreeName(m, "b", `\mathbf{b}`))
	verdict := doc.Paragraph{Lead: prose.New("direction.forward"), Tone: doc.Good, Notes: []prose.Note{prose.New("direction.always", prose.Math(dsl.Node(dsl.OpLess, a, dsl.Int(0))), prose.Math(dsl.Node(dsl.OpGreater, b, dsl.Int(0))))}}
	if !d.Forward {
		conditions := slices.Clone(d.Backward)
		for i, c := range conditions { // a long coefficient is written once, below
			if name, ok := map[*dsl.Expr]*dsl.Expr{d.A: a, d.B: b}[c.Args[0]]; ok {
				conditions[i] = dsl.Node(c.Op, name, c.Args[1])
			}
		}
		verdict = doc.Paragraph{Lead: prose.New("direction.depends"), Tone: doc.Caution, Notes: []prose.Note{prose.New("direction.backwardIf").Showing(conditions...)}}
	}
	if len(d.Assumed) > 0 {
		verdict.Notes = append(verdict.Notes, prose.New("direction.assumed", prose.Math(d.Assumed...)))
	}
	var vectors []*dsl.Expr
	letters := []string{doc.FreeName(m, "w", `\mathbf{w}`), doc.FreeName(m, "v", `\mathbf{v}`)}
	for k, vector := range [][]*dsl.Expr{d.Right, d.Left} {
		for i, entry := range vector {
			if entry.Op == dsl.OpNamed {
				vectors = append(vectors, doc.Define(entry))
			} else if !entry.IsInt(0) {
				vectors = append(vectors, doc.Equal(dsl.Symbol(letters[k]+"["+strconv.Itoa(i+1)+"]"), entry))
			}
		}
	}
	notes := append([]prose.Note{
		prose.New("direction.critical", prose.Math(parameter)).Showing(doc.Define(d.Critical)),
		prose.New("direction.vectors", abridged(allCompartments(m)), prose.Math(dsl.Symbol(letters[0])), prose.Math(dsl.Symbol(letters[1]))).Showing(vectors...),
		prose.New("direction.coefficients").Showing(doc.Equal(a, d.A), doc.Equal(b, d.B)),
	}, d.Argument...)
	blocks := []doc.Block{heading, doc.Say(notes...), verdict} // the verdict speaks of a and b
	if key := directionAtValues(d); key != "" {
		values := prose.Math(doc.Value(d.Critical, d.CriticalValue), doc.Value(a, d.AValue), doc.Value(b, d.BValue))
		if !d.Reachable {
			values = prose.Math(parameter)
		}
		blocks = append(blocks, doc.Say(prose.New("direction.here."+key, values)))
	}
	return blocks
}

// directionAtValues is empty if the model lacks values.
func directionAtValues(d *numeric.Direction) string {
	switch {
	case !d.Reachable && !math.IsNaN(d.CriticalValue):
		return "unreachable"
	case math.IsNaN(d.AValue + d.BValue):
		return ""
	case d.AValue == 0 || d.BValue <= 0:
		return "degenerate"
	case d.AValue > 0:
		return "backward"
	}
	return "forward"
}
