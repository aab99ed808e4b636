package typeset

import (
	"encoding/xml"
	"math/big"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

var s = dsl.Symbol

func TestNames(t *testing.T) {
	for _, c := range [][3]string{
		{"beta1", "β₁", `\beta_1`}, {"mu_h", "μₕ", `\mu_h`}, {"Sh", "Sₕ", `S_h`}, {"Lambda", "Λ", `\Lambda`},
		{"R0", "R₀", `R_0`}, {"S*", "S*", `S^*`}, {"I1*", "I₁*", `I_1^*`}, {"k12", "k₁₂", `k_{12}`},
		{"S[child,north]", "S[child,north]", `S_{\mathrm{child,north}}`}, {"betaH", "β_H", `\beta_H`},
		{"child", "child", `\mathrm{child}`}, {"number", "number", `\mathrm{number}`}, {"betahv", "βₕᵥ", `\beta_{hv}`},
		{"contact_rate", "contact_rate", `\mathrm{contact\text{\_}rate}`}, {"S*^′", "S*′", `S^{*\prime}`}, {"R^0", "R⁰", `R^0`},
	} {
		if text, tex := For(nil).Display(s(c[0]), Unicode), For(nil).Display(s(c[0]), LaTeX); text != c[1] || tex != c[2] {
			t.Errorf("%s is %s and %s, want %s and %s", c[0], text, tex, c[1], c[2])
		}
	}
}

func declaring(names ...dsl.Declaration) *Typesetter {
	m := &dsl.Model{}
	for _, name := range names {
		m.Parameters = append(m.Parameters, dsl.Parameter{Declaration: name})
	}
	return For(m)
}

func TestSymbolsAreReadAndNeverRun(t *testing.T) {
	for symbol, want := range map[string]string{
		`\beta_{hv}`: `\beta_{hv}`, `$\tilde{\beta}_1^*$`: `\tilde{\beta}_1^*`, `β_h`: `\beta_h`, `\tilde{betaF}`: `\tilde{\beta}_F`,
		`\mathcal{R}_0`: `\mathcal{R}_0`, `k^+_1`: `k_1^+`, `N_{\text{max}}`: `N_{\mathrm{max}}`,
		`\input{x}`: `\mathrm{\text{\textbackslash{}}input\text{\{}x\text{\}}}`, `%`: `\text{\%}`,
	} {
		if got := declaring(dsl.Declaration{Name: "b", Symbol: symbol}).Display(s("b"), LaTeX); got != want {
			t.Errorf("%s is %s, want %s", symbol, got, want)
		}
	}
	if got := declaring(dsl.Declaration{Name: "b", Symbol: "</script>"}).Display(s("b"), MathML); strings.Contains(got, "</script") {
		t.Errorf("markup got through: %s", got)
	}
}

func TestDifferentThingsLookDifferent(t *testing.T) {
	set := declaring(dsl.Declaration{Name: "Sh"}, dsl.Declaration{Name: "S_h"})
	if set.Name("Sh") == set.Name("S_h") {
		t.Error("Sh and S_h are set alike")
	}
	set = declaring(dsl.Declaration{Name: "a"}, dsl.Declaration{Name: "b"}, dsl.Declaration{Name: "ab"})
	if got := set.Display(dsl.Mul(s("a"), s("b")), Unicode); got != "a·b" {
		t.Errorf("a*b is %s beside the name ab", got)
	}
}

func TestFormulas(t *testing.T) {
	a, b, c := s("a"), s("b"), s("c")
	for _, test := range []struct {
		e         *dsl.Expr
		text, tex string
	}{
		{dsl.Div(dsl.Mul(s("beta"), s("S"), s("I")), s("N")), "βSI/N", `\frac{\beta SI}{N}`},
		{dsl.Mul(dsl.Div(a, b), c), "(a/b)c", `\frac{a}{b}c`},
		{dsl.Div(a, dsl.Mul(b, c)), "a/(bc)", `\frac{a}{bc}`},
		{dsl.Sub(a, dsl.Node(dsl.OpNew, dsl.Add(b, c))), "a − (b + c)", `a - (b + c)`},
		{dsl.Mul(a, dsl.Int(2)), "a·2", `a \cdot 2`},
		{dsl.Mul(dsl.Int(2), dsl.Div(a, b)), "2a/b", `2 \cdot \frac{a}{b}`},
		{dsl.Pow(s("I*"), dsl.Int(2)), "(I*)²", `(I^*)^2`},
		{dsl.Neg(dsl.Pow(dsl.Div(a, b), dsl.Add(c, a))), "−(a/b)^(c + a)", `-\left(\frac{a}{b}\right)^{c + a}`},
		{dsl.Mul(dsl.Call("sqrt", a), b), "√a·b", `\sqrt{a}b`},
		{dsl.Div(a, dsl.Number(big.NewRat(25, 1e12))), "a/(2.5×10⁻¹¹)", `\frac{a}{2.5\times10^{-11}}`},
		{dsl.Node(dsl.OpRate, s("Sh")), "dSₕ/dt", `\frac{dS_h}{dt}`},
		{dsl.Mul(s("rate"), a, dsl.Call("exp", b)), "rate·a exp(b)", `\mathrm{rate} \cdot a\exp(b)`},
	} {
		set := For(nil)
		if text, tex := set.Display(test.e, Unicode), set.Display(test.e, LaTeX); text != test.text || tex != test.tex {
			t.Errorf("%s is %s and %s, want %s and %s", test.e, text, tex, test.text, test.tex)
		}
		if err := xml.Unmarshal([]byte(set.Display(test.e, MathML)), new(struct{})); err != nil {
			t.Errorf("%s: %v", test.e, err)
		}
	}
}

func TestLongFormulasAreBrokenAndLoseNothing(t *testing.T) {
	sum := dsl.Int(0)
	for range 30 {
		sum = dsl.Add(sum, dsl.Mul(s("beta"), dsl.Add(s("mu"), s("gamma"))))
	}
	e := dsl.Node(dsl.OpEqual, s("x"), dsl.Div(dsl.Call("sqrt", sum), sum))
	lines := For(nil).Lines(e, Unicode, 40)
	squeeze := strings.NewReplacer(" ", "", "×", "").Replace
	if got, want := squeeze(strings.Join(lines, "")), squeeze(For(nil).Display(e, Unicode)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, line := range lines {
		if Columns(line) > 40 {
			t.Errorf("too long: %s", line)
		}
	}
	for _, line := range For(nil).Lines(e, LaTeX, 30) {
		if strings.Count(line, `\beta`) > 8 || strings.Count(line, `\left`) != strings.Count(line, `\right`) {
			t.Errorf("too long, or unbalanced: %s", line)
		}
	}
}

func TestEscapeLaTeX(t *testing.T) {
	if got, want := EscapeLaTeX("5% of é\nβ 病 \\x"), `5\% of \'{e} \ensuremath{\beta} {[}U+75C5{]} \textbackslash{}x`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBracketsMatchAcrossLines(t *testing.T) {
	for term, big := range map[*dsl.Expr]int{s("mu"): 0, dsl.Div(s("mu"), s("N")): 2} {
		sum := term
		for range 20 {
			sum = dsl.Add(sum, s("beta"))
		}
		got := strings.Join(For(nil).Lines(dsl.Mul(s("a"), sum), MathML, 15), "")
		if strings.Count(got, `stretchy="true"`) != big || strings.Count(got, "minsize") != big {
			t.Errorf("want %d big brackets in %s", big, got)
		}
	}
}

func TestAVectorIsKeptWhole(t *testing.T) {
	e := dsl.Node(dsl.OpEqual, dsl.Node(dsl.OpTuple, s("S"), s("I")), dsl.Node(dsl.OpTuple, dsl.Int(123456789), dsl.Int(987654321), dsl.Int(1)))
	if got := For(nil).Lines(e, Unicode, 32); len(got) != 2 || got[0] != "(S, I)" {
		t.Errorf("got %q", got)
	}
}

func TestIndexLettersAreSlantedAndWordsAreNot(t *testing.T) {
	for name, want := range map[string]string{"C[a,b]": "<mi>a</mi>", "C[child,b]": "<mi>child,b</mi>", "J[1,12]": "<mn>12</mn>"} {
		if got := For(nil).Display(s(name), MathML); !strings.Contains(got, want) {
			t.Errorf("%s is %s", name, got)
		}
	}
}
