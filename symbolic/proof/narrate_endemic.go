package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).supports)
	narrates((*narrator).burnout)
	narrates((*narrator).subcritical)
	narrates((*narrator).index)
	narrates((*narrator).supercritical)
}

func (n *narrator) burnout(check.Burnout, check.Ground) []Step {
	return paragraph("supports", prose.New("proof.noEndemic"))
}

func (n *narrator) subcritical(check.Subcritical, check.Ground) []Step {
	return paragraph("existence", prose.New("proof.subcritical"))
}

func (n *narrator) supports(supports check.Supports, _ check.Ground) []Step {
	known := n.checker.Known
	if len(known.Live) == 0 {
		return paragraph("supports", prose.New("proof.noEndemic"))
	}
	notes := []prose.Note{prose.New("proof.feeds")}
	if len(supports.Barren) > 0 {
		notes = append(notes, prose.New("proof.barren", prose.Count(len(supports.Barren))))
	}
	if slices.Equal(known.Live, []check.Face{n.Whole()}) {
		return paragraph("supports", append(notes, prose.New("proof.interior"))...)
	}
	faces := lists.Map(known.Live, func(f check.Face) *dsl.Expr { return dsl.Node(dsl.OpTuple, n.compartments(f)...) })
	return paragraph("supports", append(notes, prose.New("proof.faces", prose.Math(faces...)))...)
}

func (n *narrator) index(index check.Index, lemma check.Ground) (steps []Step) {
	log := lemma.Obligations
	if slices.Contains(lemma.For, check.Exists) || !index.Unique {
		steps = paragraph("existence", slices.Concat([]prose.Note{prose.New("proof.withoutInfection")}, n.limits(index.Healthy), []prose.Note{prose.New("proof.index")})...)
	}
	if !index.Unique {
		return steps
	}
	notes := []prose.Note{prose.New("proof.sameIndexByPieces")}
	if n.Smooth() {
		chart := changes(n.checker.Equilibria(n.Whole()), index.Chart)
		notes = []prose.Note{
			prose.New("proof.solveForWithNew", prose.Math(n.chartSymbol())).Showing(n.substitutions(chart)...),
			prose.New("proof.sameIndex", prose.Count(log[len(log)-1].Goal.Num().Len())),
		}
		log = log[len(log)-1:]
	}
	return append(steps, step("unique", append(notes, n.signs(log, check.Determinant)...)...))
}

func (n *narrator) supercritical(argument check.Supercritical, lemma check.Ground) []Step {
	if len(n.checker.Known.Live) == 0 {
		return nil
	}
	key := "proof.supercritical"
	if argument.Vectors != nil {
		key = "proof.collatz"
	}
	return paragraph("supercritical", append([]prose.Note{prose.New(key)}, n.signs(lemma.Obligations, check.Main)...)...)
}
