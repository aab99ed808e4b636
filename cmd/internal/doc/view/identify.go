package view

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/identify"
)

// startsShown typesets the parameter that stands for an initial value as S(0).
func startsShown(formulas ...*dsl.Expr) []*dsl.Expr {
	return lists.Map(formulas, dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if name, initial := strings.CutSuffix(e.Name, "(0)"); initial && len(e.Args) == 0 {
			return dsl.Call(name, dsl.Int(0))
		}
		return e
	}))
}

// observedSymbol is an observation's name, which a document is not to define.
func observedSymbol(formula *dsl.Expr) *dsl.Expr { return dsl.Symbol(formula.Name) }

// Identifiability says what the observations determine. Partly says that some quantities were taken as known.
func Identifiability(r *identify.Result, partly bool) []doc.Block {
	listed := func(formulas []*dsl.Expr) prose.Part { return prose.Math(startsShown(formulas...)...) }
	observed := abridged(lists.Map(r.Model.Observations, func(o dsl.Observation) *dsl.Expr { return observedSymbol(o.Expr) }))
	method := doc.Say(prose.New("identify.method", observed))
	if partly {
		unknown := slices.Concat(r.Identifiable, r.Unidentifiable, r.IdentifiableInitial, r.UnidentifiableInitial)
		method = doc.Say(prose.New("identify.method.known", observed, abridged(startsShown(unknown...))))
	}
	if r.Switches {
		method.Notes = append(method.Notes, prose.New("identify.switches"))
	}
	blocks := []doc.Block{method}
	verdict := func(lead prose.Note, tone doc.Tone, parameters, initial []*dsl.Expr) {
		if all := slices.Concat(parameters, initial); all != nil {
			blocks = append(blocks, doc.Paragraph{Lead: lead, Tone: tone, Notes: []prose.Note{prose.New("identify.list", listed(all))}})
		}
	}
	verdict(prose.New("identify.yes"), doc.Good, r.Identifiable, r.IdentifiableInitial)
	verdict(prose.New("identify.no"), doc.Bad, r.Unidentifiable, r.UnidentifiableInitial)
	var notes []prose.Note
	if r.Unseen != nil {
		notes = append(notes, prose.New("identify.unseen", listed(r.Unseen)))
	}
	if r.Combinations != nil {
		notes = append(notes, prose.New("identify.combinations").Showing(startsShown(r.Combinations...)...))
	}
	if r.Missing > 0 {
		notes = append(notes, prose.New("identify.missing", prose.Count(r.Missing)))
	}
	if r.Fix != nil {
		blocks = append(blocks, doc.Say(append(notes, prose.New("identify.fix", listed(r.Fix)))...))
	}
	notes = []prose.Note{prose.New("identify.r0." + string(r.R0))}
	if r.R0Formula != nil && (r.Unidentifiable != nil || r.R0 != identify.Determined) {
		notes = append(notes, prose.New("identify.r0.formula").Showing(doc.Equal(reproductionSymbol(r.Model), startsShown(r.R0Formula.WrittenOut())[0])))
	}
	return append(blocks, doc.Say(notes...))
}

// IdentifiabilityData is the JSON of what the observations determine.
type IdentifiabilityData struct {
	Identifiable          []string `json:"identifiable"`
	Unidentifiable        []string `json:"unidentifiable"`
	Combinations          []string `json:"combinations"`
	Missing               int      `json:"combinations_missing"`
	Fix                   []string `json:"fix"`
	IdentifiableInitial   []string `json:"identifiable_initial"`
	UnidentifiableInitial []string `json:"unidentifiable_initial"`
	R0                    struct {
		Verdict identify.Verdict `json:"verdict"`
		Formula *string          `json:"formula"`
	} `json:"r0"`
}

// IdentifiabilityJSON is nil if r is.
func IdentifiabilityJSON(r *identify.Result) *IdentifiabilityData {
	if r == nil {
		return nil
	}
	texts := func(formulas []*dsl.Expr) []string {
		return lists.Map(formulas, func(e *dsl.Expr) string { return e.WrittenOut().String() })
	}
	data := &IdentifiabilityData{
		Identifiable: texts(r.Identifiable), Unidentifiable: texts(r.Unidentifiable), Combinations: texts(r.Combinations), Missing: r.Missing,
		Fix: texts(r.Fix), IdentifiableInitial: texts(r.IdentifiableInitial), UnidentifiableInitial: texts(r.UnidentifiableInitial),
	}
	data.R0.Verdict, data.R0.Formula = r.R0, Formula(r.R0Formula)
	return data
}
