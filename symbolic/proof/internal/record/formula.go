// Package record writes a problem and its lemmas as JSON, and reads them back. What it reads, it states afresh from
// the model, and hands to the checker.
package record

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/symbolic/internal/poly"
)

// codec writes and reads values in a ring. A variable without a name cannot be mentioned.
type codec struct {
	ring  *poly.Ring
	names []string
}

// malformed unwinds the reading of a record.
type malformed struct{ error }

func expect(holds bool, format string, args ...any) {
	if !holds {
		panic(malformed{fmt.Errorf(format, args...)})
	}
}

func (c codec) polyText(p poly.Poly) string {
	var out strings.Builder
	for k, t := range p.Terms() {
		switch negative := t.Coef.Sign() < 0; {
		case negative && k == 0:
			out.WriteString("-")
		case negative:
			out.WriteString(" - ")
		case k > 0:
			out.WriteString(" + ")
		}
		var factors []string
		if size := new(big.Rat).Abs(t.Coef).RatString(); size != "1" || len(t.Powers) == 0 {
			factors = append(factors, size)
		}
		for _, x := range t.Powers {
			if factors = append(factors, c.names[x.Var]); x.Exp > 1 {
				factors[len(factors)-1] += "^" + strconv.Itoa(x.Exp)
			}
		}
		out.WriteString(strings.Join(factors, "*"))
	}
	if p.IsZero() {
		return "0"
	}
	return out.String()
}

func (c codec) fracText(f poly.Frac) string {
	if f.Den().IsConstant() {
		return c.polyText(f.Num())
	}
	return "(" + c.polyText(f.Num()) + ")/(" + c.polyText(f.Den()) + ")"
}

var (
	number = regexp.MustCompile(`^(0|[1-9][0-9]*)(/[1-9][0-9]*)?$`)
	power  = regexp.MustCompile(`^([^^]+)(?:\^([1-9][0-9]{0,2}))?$`)
)

func (c codec) poly(text string) poly.Poly {
	var terms []poly.Poly
	for term := range strings.SplitSeq(strings.ReplaceAll(text, " - ", " + -"), " + ") {
		coef, powers := big.NewRat(1, 1), []poly.Power{}
		term, negative := strings.CutPrefix(term, "-")
		for k, factor := range strings.Split(term, "*") {
			if k == 0 && number.MatchString(factor) {
				coef.SetString(factor)
				continue
			}
			parts := power.FindStringSubmatch(factor)
			expect(parts != nil && slices.Contains(c.names, parts[1]), "%.40q is no variable or power of one", factor)
			exp, _ := strconv.Atoi(parts[2]) // 0 if there is none
			powers = append(powers, poly.Power{Var: slices.Index(c.names, parts[1]), Exp: max(exp, 1)})
		}
		if negative {
			coef.Neg(coef)
		}
		terms = append(terms, c.ring.Term(coef, powers))
	}
	return c.ring.Sum(terms)
}

func (c codec) frac(text string) poly.Frac {
	above, below, quotient := strings.Cut(text, ")/(")
	if !quotient {
		return c.poly(text).Frac()
	}
	above, opened := strings.CutPrefix(above, "(")
	below, closed := strings.CutSuffix(below, ")")
	expect(opened && closed, "a bracket is missing in %.40q", text)
	den := c.poly(below)
	expect(!den.IsZero(), "a denominator is 0")
	return poly.NewFrac(c.poly(above), den)
}
