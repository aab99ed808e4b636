package dsl_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser"
)

func TestFormulasAreTakenApartAndBuilt(t *testing.T) {
	f := func(text string) *dsl.Expr { return formula(t, text) }
	for want, got := range map[string]string{
		"[a -b c -d*(e + f)]": fmt.Sprint(f("a - (b - c) - d*(e + f)").Summands()),
		"[a < b c or d e]":    fmt.Sprint(dsl.Node(dsl.OpAnd, dsl.Node(dsl.OpAnd, f("a < b"), dsl.Node(dsl.OpOr, f("c"), f("d"))), f("e")).Operands(dsl.OpAnd)),
		"[a b + c e]":         fmt.Sprint(f("-a*(b + c)/d*e").Factors()),
		"-a*c*d/(b*e)":        dsl.Times(f("a/b"), f("-c*d/e")).String(),
		"2*a":                 dsl.Times(f("a"), f("2")).String(),
		"a*d/(b*c)":           dsl.Over(f("a/b"), f("c/d")).String(),
		"x^3 - a*x + 2":       dsl.Polynomial(f("x"), []*dsl.Expr{f("1"), f("0"), f("-a"), f("2")}).String(),
		"a - 3":               dsl.Add(f("a"), dsl.Signed(big.NewRat(-3, 1))).String(),
		"a - 0.667":           dsl.Add(f("a"), dsl.Rounded(-2./3, 3)).String(),
		"2.50 NaN":            fmt.Sprint(dsl.Literal("2.50"), dsl.Literal("NaN")),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSizeStopsAtItsLimit(t *testing.T) {
	huge := formula(t, "a + b")
	for range 200 {
		huge = dsl.Node(dsl.OpMul, huge, huge)
	}
	if small, named := formula(t, "a*(b + c)").Size(5), dsl.Named("n", huge).Size(5); small != 5 || named != 1 || huge.Size(1000) <= 1000 {
		t.Errorf("sizes %d, %d and %d", small, named, huge.Size(1000))
	}
}

func TestLeavesAreFoundAndReplaced(t *testing.T) {
	m, diagnostics := parser.Parse("m.epi", []byte("compartments S, I\nparam a = 1, b = 2, c = 3\nlet k = c + a\nlet n = b\nS' = -k*S*I\nI' = k*S*I - n*I\n"))
	if err := diagnostics.Err(); err != nil {
		t.Fatal(err)
	}
	rate, a := m.Compartments[0].Rate, m.Lookup("a")
	opened := dsl.Opening(func(e *dsl.Expr) bool { return e.Uses(a) })(m.Compartments[1].Rate)
	replaced := dsl.Substitution(dsl.OpCompartment, func(e *dsl.Expr) *dsl.Expr { return []*dsl.Expr{dsl.Int(7), nil}[e.Index] })(opened)
	got := fmt.Sprint(dsl.Indices(dsl.OpParameter, rate), rate.Uses(m.Lookup("b")), m.Lookup("k").Unnamed(), replaced)
	if want := "[0 2] false c + a (c + a)*7*I - n*I"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if rate.WithArgs(func(e *dsl.Expr) *dsl.Expr { return e }) != rate {
		t.Error("a node was copied although nothing in it changed")
	}
}
