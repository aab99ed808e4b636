package typeset

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

func TestAnIfIsSetAsCases(t *testing.T) {
	time, zero := dsl.Node(dsl.OpTime), dsl.Int(0)
	window := dsl.Node(dsl.OpAnd, dsl.Node(dsl.OpGreater, time, dsl.Int(14)), dsl.Node(dsl.OpLessEqual, time, dsl.Int(74)))
	either := dsl.Node(dsl.OpOr, window, dsl.Node(dsl.OpLess, s("a"), zero))
	before := func(day int64) *dsl.Expr { return dsl.Node(dsl.OpLess, time, dsl.Int(day)) }
	if got := For(nil).Display(dsl.Node(dsl.OpIf, before(3), s("a"), dsl.Node(dsl.OpIf, before(9), s("b"), zero)), LaTeX); !strings.Contains(got, `3 \le t < 9`) {
		t.Errorf("the cases overlap: %s", got)
	}
	for e, want := range map[*dsl.Expr]string{
		dsl.Node(dsl.OpIf, window, s("a"), zero): `a & \text{if~}14 < t \le 74 \\ 0 & \text{otherwise}`,
		dsl.Node(dsl.OpIf, either, s("a"), zero): `a & \text{if~}(14 < t \le 74)\text{~or~}a < 0 \\ 0 & \text{otherwise}`,
		dsl.Node(dsl.OpIf, window, dsl.Node(dsl.OpIf, dsl.Node(dsl.OpLessEqual, s("a"), s("b")), zero, s("c")), zero): `c & \text{if~}14 < t \le 74\text{~and~}a > b \\ 0 & \text{otherwise}`,
	} {
		if got := For(nil).Display(e, LaTeX); got != `\begin{cases} `+want+` \end{cases}` {
			t.Errorf("%s is %s", e, got)
		}
		ml := For(nil).In(prose.Indonesian).Display(e, MathML)
		if err := xml.Unmarshal([]byte(ml), new(struct{})); err != nil || strings.Count(ml, "<mtr>") != 2 || !strings.Contains(ml, "lainnya") {
			t.Errorf("%s is %s: %v", e, ml, err)
		}
		if inline := For(nil).Inline(e, LaTeX); strings.Contains(inline, "cases") || !strings.Contains(inline, "otherwise") {
			t.Errorf("along a line, %s is %s", e, inline)
		}
	}
}

func TestARegionLiesInTheOrthant(t *testing.T) {
	region := dsl.Call("set", dsl.Node(dsl.OpGreaterEqual, dsl.Node(dsl.OpTuple, s("S"), s("I")), dsl.Int(0)), dsl.Node(dsl.OpLessEqual, s("N"), s("K")))
	if text, tex := For(nil).Display(region, Unicode), For(nil).Display(region, LaTeX); text != "{(S, I) ∈ ℝ₊² : N ≤ K}" || !strings.Contains(tex, `\in \mathbb{R}_+^2`) {
		t.Errorf("got %s and %s", text, tex)
	}
}

func TestNoFractionIsStackedInAnother(t *testing.T) {
	a, b, c := s("a"), s("b"), s("c")
	sum := dsl.Add(dsl.Div(a, b), c)
	for e, want := range map[*dsl.Expr]string{
		dsl.Div(sum, b):             `\frac{1}{b}\left(\frac{a}{b} + c\right)`,
		dsl.Div(dsl.Mul(c, sum), b): `\frac{c}{b}\left(\frac{a}{b} + c\right)`,
		dsl.Div(b, sum):             `\frac{b}{a/b + c}`,
	} {
		if got := For(nil).Display(e, LaTeX); got != want {
			t.Errorf("%s is %s, want %s", e, got, want)
		}
	}
	deep := a
	for range 200 { // it must not be laid out twice at each level
		deep = dsl.Div(dsl.Mul(b, dsl.Add(c, deep)), b)
	}
	if got := For(nil).Display(deep, LaTeX); strings.Count(got, `\frac`) != 200 {
		t.Errorf("got %.200s", got)
	}
}

func TestEveryFunctionIsSetAsTeXKnowsIt(t *testing.T) {
	known := strings.Fields(`\exp( \ln( \sin( \cos( \tan( \sinh( \cosh( \tanh( \arcsin( \arccos( \arctan( \sqrt{ \lfloor \lceil | \operatorname{`)
	for _, name := range dsl.FunctionNames() {
		got, found := For(nil).Display(dsl.Call(name, s("x")), LaTeX), false
		for _, start := range known {
			found = found || strings.HasPrefix(got, start)
		}
		if !found {
			t.Errorf("%s is %s", name, got)
		}
	}
}

func TestALongSetIsBrokenBetweenItsConditions(t *testing.T) {
	bound := func(name string) *dsl.Expr {
		return dsl.Node(dsl.OpLessEqual, s(name), dsl.Add(s("a"), s("b"), s("c")))
	}
	if got := For(nil).Lines(dsl.Call("set", s("x"), bound("N"), bound("W")), Unicode, 24); len(got) != 2 || got[1] != "W ≤ a + b + c}" {
		t.Errorf("got %q", got)
	}
}
