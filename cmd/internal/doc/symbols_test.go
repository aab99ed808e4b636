package doc

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestNoSymbolOfAPaperHasTwoMeanings(t *testing.T) {
	c1, c2, l := dsl.Named("c1", dsl.Mul(mu, gamma)), dsl.Named("c2", gamma), dsl.Symbol("L")
	reordered, other := dsl.Named("c_1", dsl.Mul(gamma, mu)), dsl.Named("c1", dsl.Sub(mu, gamma))
	got := strings.Join(strings.Fields(rendered(t, Options{Format: Markdown, Numbered: true},
		Say(Words("Let")), Show(Equal(l, c1)), EndOfProof{},
		Say(Words("Let")), Show(Equal(l, dsl.Add(other, c2))), Say(Math(dsl.Node(dsl.OpRate, l))), EndOfProof{},
		Say(Words("Take")), Show(Define(reordered)), Say(Math(l, other)),
	)), " ")
	want := `Let $$ L = c_1 \qquad (1) $$ where $c_1 = \mu\gamma$. ∎ ` +
		`Let $$ \tilde{L} = \tilde{c}_1 + \tilde{c}_2 \qquad (2) $$ where $\tilde{c}_1 = \mu - \gamma$, $\tilde{c}_2 = \gamma$. $d\tilde{L}/dt$ ∎ ` +
		`Take $c_1$ as above. $L$, $\tilde{c}_1$`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestNoNameOfAPaperLooksLikeAParameter(t *testing.T) {
	m := &dsl.Model{Parameters: []dsl.Parameter{{Declaration: dsl.Declaration{Name: "a_1"}}}}
	var out strings.Builder
	blocks := []Block{Show(Define(dsl.Named("a1", dsl.Add(m.Parameter(0), mu))))}
	if err := (Document{Model: m, Blocks: blocks}).Render(&out, Options{Format: Markdown, Numbered: true}); err != nil || !strings.Contains(out.String(), `\tilde{a}_1 = a_1 + \mu`) {
		t.Errorf("got %s, %v", out.String(), err)
	}
}

func TestAWideEntryIsWrittenOnce(t *testing.T) {
	long := dsl.Symbol("omega")
	for range 14 {
		long = dsl.Add(long, dsl.Mul(mu, gamma))
	}
	entry := dsl.Neg(long)
	got := rendered(t, Options{Format: Markdown, Numbered: true},
		Show(Equal(dsl.Call("f", mu), entry)), Say(Words("So")), Matrix{Name: dsl.Symbol("J"), Entry: "J", Rows: [][]*dsl.Expr{{mu, entry}, {gamma, mu}}},
		Show(Equal(dsl.Call("det", dsl.Symbol("J")), dsl.Add(mu, dsl.Mul(gamma, long)))))
	if strings.Count(got, `\omega`) != 1 || !strings.Contains(got, `\mu - \gamma J_{12}`) {
		t.Errorf("got\n%s", got)
	}
}

func TestCasesEndTheirLine(t *testing.T) {
	choice := dsl.Node(dsl.OpIf, dsl.Node(dsl.OpLess, mu, gamma), mu, gamma)
	blocks := []Block{Show(Equal(dsl.Node(dsl.OpRate, dsl.Symbol("S")), dsl.Sub(choice, mu)))}
	if got := rendered(t, Options{Format: LaTeX}, blocks...); !strings.Contains(got, `= g_1 - \mu`) || !strings.Contains(got, `g_1 &= \begin{cases}`) {
		t.Errorf("got\n%s", got)
	}
}

func TestARepeatEndsItsSentenceOrIsLeftOut(t *testing.T) {
	long := dsl.Mul(dsl.Add(mu, gamma), dsl.Sub(mu, gamma), dsl.Symbol("omega"))
	name, condition := Show(Define(dsl.Named("R1", long))), Show(dsl.Node(dsl.OpLess, long, dsl.Int(1)))
	got := rendered(t, Options{Format: Markdown, Numbered: true}, name, Say(Words("So")), condition,
		Say(Words("It is stable where")), condition, Say(Words("We have")), condition, Say(Words("That is all.")), name)
	if want := "It is stable where (2) holds.\n\nWe have (2).\n\nThat is all.\n"; !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s", got)
	}
}
