package algebra

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/internal/terms"
)

const sampleCount = 12

// likelySign is the sign that p has at every one of a few admissible points, or
// 0. It proves nothing: it spares hopeless proofs, and guides the layout.
func (s *Space) likelySign(p poly.Poly) int {
	if sign := s.plainSign(p, false); sign != 0 {
		return sign
	}
	s.extendSamples()
	positive, negative := false, false
	for _, point := range s.samples {
		value := p.Float(point)
		if positive, negative = positive || value > 0, negative || value < 0; positive && negative {
			return 0
		}
	}
	if negative {
		return -1
	}
	return 1
}

// extendSamples gives values to the variables that have none yet.
func (s *Space) extendSamples() {
	if s.samples == nil {
		s.samples = make([][]float64, sampleCount)
	}
	for k, point := range s.samples {
		var parameters []float64
		for v := len(point); v < s.Ring.Vars(); v++ {
			// A spread of sizes, from a sequence that does not repeat.
			value := math.Pow(10, 4*math.Mod(float64((v+1)*(k+1)*(k+v+3))*math.Phi, 1)-2)
			switch variable := s.variableAt(v); variable.Kind {
			case Parameter:
				if parameters == nil {
					parameters = terms.Scattered(s.Model, uint64(k))
				}
				value = parameters[variable.Expr.Index]
			case Unsigned:
				value *= float64(1 - k%2*2)
			case Alias:
				value = variable.Args[0].Float(point)
			case Kernel:
				value = kernelValue(variable, point)
			}
			point = append(point, value)
		}
		s.samples[k] = point
	}
}

func (s *Space) variableAt(v int) Variable {
	if v < len(s.Variables) {
		return s.Variables[v]
	}
	return Variable{Kind: Unsigned}
}

func kernelValue(kernel Variable, point []float64) float64 {
	node := dsl.Expr{Op: kernel.Expr.Op, Name: kernel.Expr.Name}
	at := dsl.Point{}
	for i, arg := range kernel.Args {
		node.Args = append(node.Args, &dsl.Expr{Op: dsl.OpParameter, Index: i})
		at.Parameters = append(at.Parameters, arg.Float(point))
	}
	return node.Eval(at)
}

// VanishesAtSamples reports whether p is zero, but for rounding, at a few
// points. It proves nothing either.
func (s *Space) VanishesAtSamples(p poly.Poly) bool {
	const rounding = 1e-9
	s.extendSamples()
	var magnitudes []poly.Poly
	for _, term := range p.Terms() {
		magnitudes = append(magnitudes, s.Ring.Term(new(big.Rat).Abs(term.Coef), term.Powers))
	}
	size := s.Ring.Sum(magnitudes)
	return !slices.ContainsFunc(s.samples, func(point []float64) bool { return math.Abs(p.Float(point)) > rounding*math.Abs(size.Float(point)) })
}

// TypicalSign is the sign of p at the model's typical parameters, and 0 if it
// holds anything but those. It proves nothing: it says which way round to write p.
func (s *Space) TypicalSign(p poly.Poly) int {
	for v := len(s.typical); v < len(s.Variables); v++ {
		value := math.NaN()
		switch variable := s.Variables[v]; variable.Kind {
		case Parameter:
			value = s.Reference()[variable.Expr.Index]
		case Alias:
			value = variable.Args[0].Float(s.typical)
		}
		s.typical = append(s.typical, value)
	}
	if slices.ContainsFunc(p.Vars(), func(v int) bool { return v >= len(s.typical) || math.IsNaN(s.typical[v]) }) {
		return 0
	}
	return cmp.Compare(p.Float(s.typical), 0)
}
