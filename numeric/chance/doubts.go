package chance

import (
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// doubts are the ways in which a method's runs of a model may mislead.
func doubts(m *dsl.Model, method Method) (notes []prose.Note) {
	if method == Diffusion {
		notes = append(notes, prose.New("chance.smallCounts"))
	}
	if method == Noise && switchesInTime(m) {
		notes = append(notes, prose.New("chance.shortWindow"))
	}
	return notes
}

func switchesInTime(m *dsl.Model) bool {
	return dsl.Occurs(func(e *dsl.Expr) bool { return e.Op.IsComparison() && e.Contains(dsl.OpTime) }, m.Rates()...)
}
