package proof

import (
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

func init() {
	narrates((*narrator).persistence)
	narrates((*narrator).strainPersistence)
	narrates((*narrator).lone)
	narrates((*narrator).squeeze)
}

func (n *narrator) barrier(l check.Limit) (notes []prose.Note) {
	var fed []*dsl.Expr
	for _, y := range l.Y {
		part, value := n.deviation(y)
		if part.Op == dsl.OpNeg && value.IsInt(0) {
			fed = append(fed, n.write(y.Neg()))
		} else {
			notes = append(notes, prose.New("proof.barrier", prose.Math(part), prose.Math(value)))
		}
	}
	if fed != nil {
		notes = append(notes, prose.New(counted("proof.fed", len(fed)), prose.Math(fed...)))
	}
	return notes
}

func (n *narrator) ratios(l check.Limit) prose.Note {
	var ratios, levels []*dsl.Expr
	for i, y := range l.Y {
		ratios = append(ratios, dsl.Div(n.write(y), n.level(l.Levels[i])))
		levels = append(levels, equal(n.write(y), n.level(l.Levels[i])))
	}
	if l.Kind == check.Ceiling {
		return prose.New("proof.ceiling", prose.Math(ratios...))
	}
	return prose.New("proof.floor", prose.Math(levels...))
}

func (n *narrator) invade(l check.Limit) []prose.Note {
	var sums, lines []*dsl.Expr
	for _, y := range l.Y {
		sums = append(sums, n.write(y))
	}
	for i, row := range l.A {
		lines = append(lines, equal(rateOf(sums[i]), n.combination(row, sums)))
	}
	return []prose.Note{prose.New("proof.invade", prose.Math(sums...)).Showing(lines...), prose.New("proof.invaded")}
}

func (n *narrator) persistence(a check.Persistence, lemma check.Ground) []Step {
	block := prose.Math(n.compartments(check.FaceOf(n.checker.Cycles()[0]...))...)
	notes := slices.Concat([]prose.Note{prose.New("proof.boundary", block)}, n.limits(a.Healthy), []prose.Note{prose.New("proof.boundaryIsDFE")})
	for _, hosts := range a.Hosts() {
		notes = append(notes, prose.New("proof.deserted", prose.Math(n.compartments(check.FaceOf(hosts...))...)))
	}
	return persisting(append(notes, prose.New("proof.weakRepeller", block)), lemma)
}

func (n *narrator) strainPersistence(_ check.StrainPersistence, lemma check.Ground) []Step {
	var strains []*dsl.Expr
	for _, strain := range n.checker.Cycles() {
		strains = append(strains, dsl.Node(dsl.OpTuple, n.compartments(check.FaceOf(strain...))...))
	}
	return persisting([]prose.Note{prose.New("proof.strains", prose.Math(strains...))}, lemma)
}

func persisting(notes []prose.Note, lemma check.Ground) []Step {
	steps := paragraph("persistence", append(notes, prose.New("proof.acyclic"))...)
	if slices.Contains(lemma.For, check.Exists) {
		steps = append(steps, step("existence", prose.New("proof.persistentRest")))
	}
	return steps
}

func (n *narrator) lone(check.Lone, check.Ground) []Step {
	return paragraph("unique", prose.New("proof.lone"))
}

func (n *narrator) squeeze(a check.Squeeze, _ check.Ground) []Step {
	return paragraph("squeeze", slices.Concat([]prose.Note{prose.New("proof.squeeze")}, n.limits(a.Steps), []prose.Note{prose.New("proof.squeezed")})...)
}
