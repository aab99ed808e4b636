package view

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric"
)

// Claims gives the tally of the rulings, then each claim with its grounds.
func Claims(m *dsl.Model, judgements []numeric.Judgement) []doc.Block {
	return rulings(judgements, func(c *numeric.Counterexample) []doc.Block { return claimCounterexample(m, c) })
}

// ClaimsInPaper is Claims, with counterexamples as formulas and not as a flag to type.
func ClaimsInPaper(m *dsl.Model, judgements []numeric.Judgement) []doc.Block {
	return rulings(judgements, func(c *numeric.Counterexample) []doc.Block {
		if slices.Equal(c.Parameters, m.Values()) {
			return claimCounterexample(m, c)
		}
		return []doc.Block{counterexampleInWords(m, c, nil)}
	})
}

func rulings(judgements []numeric.Judgement, counterexample func(*numeric.Counterexample) []doc.Block) []doc.Block {
	if len(judgements) == 0 {
		return []doc.Block{doc.Say(prose.New("claims.none"))}
	}
	count := func(ruling numeric.Ruling) prose.Part {
		return prose.Count(len(slices.DeleteFunc(slices.Clone(judgements), func(j numeric.Judgement) bool { return j.Ruling != ruling })))
	}
	blocks := []doc.Block{doc.Say(prose.New("claims.tally", prose.Count(len(judgements)),
		count(numeric.Holds), count(numeric.Fails), count(numeric.SameThreshold), count(numeric.Undecided)))}
	for _, j := range judgements {
		line := prose.Count(j.Claim.Span.Line)
		lead := map[numeric.Ruling]doc.Paragraph{
			numeric.Holds:         {Lead: prose.New("claims.holds", line), Tone: doc.Good},
			numeric.Fails:         {Lead: prose.New("claims.fails", line), Tone: doc.Bad},
			numeric.SameThreshold: {Lead: prose.New("claims.sameThreshold", line), Tone: doc.Caution},
			numeric.Undecided:     {Lead: prose.New("claims.undecided", line), Tone: doc.Caution},
		}[j.Ruling]
		blocks = append(blocks, lead, doc.Code{Text: j.Claim.Text})
		if len(j.Grounds) > 0 {
			blocks = append(blocks, doc.Say(j.Grounds...))
		}
		if c := j.Counterexample; c != nil {
			blocks = append(blocks, counterexample(c)...)
		}
		if len(j.Correction) > 0 {
			blocks = append(blocks, doc.Say(j.Correction...))
		}
	}
	return blocks
}

func claimCounterexample(m *dsl.Model, c *numeric.Counterexample) []doc.Block {
	if slices.Equal(c.Parameters, m.Values()) {
		return []doc.Block{doc.Say(slices.Insert(slices.Clone(c.Evidence), 0, prose.New("claims.atOwnValues"))...)}
	}
	return []doc.Block{doc.Say(prose.New("claims.atValues")), doc.Code{Text: "--set " + quotedSetting(m, c)}, doc.Say(c.Evidence...)}
}

// ClaimsJSON is the result of check.
type ClaimsJSON struct {
	Claims []claimJSON `json:"claims"`
}

type claimJSON struct {
	Line           int             `json:"line"`
	Text           string          `json:"text"`
	Verdict        numeric.Ruling  `json:"verdict"`
	Reason         string          `json:"reason"`
	Counterexample *Object[Number] `json:"counterexample"`
}

// ClaimsData arranges the result of check.
func ClaimsData(m *dsl.Model, judgements []numeric.Judgement) ClaimsJSON {
	return ClaimsJSON{lists.Map(judgements, func(j numeric.Judgement) claimJSON {
		out, notes := claimJSON{Line: j.Claim.Span.Line, Text: j.Claim.Text, Verdict: j.Ruling}, j.Grounds
		if c := j.Counterexample; c != nil {
			values := ByParameter(m, Numbers(c.Parameters))
			out.Counterexample, notes = &values, slices.Concat(notes, c.Evidence)
		}
		out.Reason = strings.Join(lists.Map(notes, prose.Note.Error), " ")
		return out
	})}
}
