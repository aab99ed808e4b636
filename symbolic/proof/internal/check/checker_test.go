package check_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/prooftest"
)

// bench is a model with its checker. Every text passes through one edit, which is how a trial is made wrong.
type bench struct {
	prooftest.Model
	*check.Checker
	t      *testing.T
	edit   [2]string
	edited bool
}

func (b *bench) text(s string) string {
	if b.edit[0] == "" || !strings.Contains(s, b.edit[0]) {
		return s
	}
	b.edited = true
	return strings.Replace(s, b.edit[0], b.edit[1], 1)
}

// omit reports whether the edit is to leave out the part with that name.
func (b *bench) omit(name string) bool { return b.text("without "+name) != "without "+name }

func (b *bench) state(source, dfe, f string) {
	b.Model = prooftest.State(b.t, b.text(source), b.text(dfe), b.text(f))
	b.Checker = check.New(b.Model.Problem)
}

func (b *bench) f(text string) poly.Frac          { return b.Frac(b.text(text)) }
func (b *bench) list(text string) []poly.Frac     { return b.List(b.text(text)) }
func (b *bench) matrix(text string) [][]poly.Frac { return b.Matrix(b.text(text)) }

// face reads names of compartments after a label, as in "support S I".
func (b *bench) face(text string) check.Face { return check.FaceOf(b.members(text)...) }

func (b *bench) members(text string) (list []int) {
	for _, name := range strings.Fields(b.text(text))[1:] {
		list = append(list, b.Statement.Model.Lookup(name).Index)
	}
	return list
}

func (b *bench) step(kind check.LimitKind, y, a string) check.Limit {
	return check.Limit{Kind: kind, Y: b.list(y), A: b.matrix(a)}
}

func (b *bench) argue(argument check.Argument) error {
	return b.Argue(argument, func(r *check.Region, p poly.Poly, wanted ...check.Sign) *check.Proof {
		proof, _ := b.Prover.Prove(r, p, wanted...)
		return proof
	})
}

// given offers earlier lemmas. One that an edit has made false is not kept, so the lemma on trial must miss it.
func (b *bench) given(arguments ...check.Argument) {
	for _, argument := range arguments {
		if b.omit(reflect.TypeOf(argument).Name()) {
			continue
		}
		if err := b.argue(argument); err != nil && b.edit[0] == "" {
			b.t.Fatalf("%T: %v", argument, err)
		}
	}
}

// trial is a valid lemma, with edits "old => new" or "without X" that each make it wrong in one way.
type trial struct {
	lemma func(b *bench) check.Argument
	gives []check.Finding
	wrong []string
}

var trials = map[string][]trial{}

func tries(method string, lemma func(b *bench) check.Argument, gives []check.Finding, wrong ...string) {
	trials[method] = append(trials[method], trial{lemma, gives, wrong})
}

func gives(findings ...check.Finding) []check.Finding { return findings }

func TestEachKindOfLemmaIsAcceptedOnlyIfValid(t *testing.T) {
	for method, kind := range check.Methods {
		if len(trials[method]) == 0 {
			t.Errorf("%s has no trial", method)
		}
		for _, trial := range trials[method] {
			t.Run(method, func(t *testing.T) {
				b := &bench{t: t}
				argument := trial.lemma(b)
				if err := b.argue(argument); err != nil || reflect.TypeOf(argument) != kind {
					t.Fatalf("the valid %T is rejected: %v", argument, err)
				}
				if got := b.Known.Lemmas[len(b.Known.Lemmas)-1].Gives; !slices.Equal(got, trial.gives) {
					t.Errorf("it gives %q", got)
				}
				trial.refuse(t)
			})
		}
	}
}

func (trial trial) refuse(t *testing.T) {
	for _, wrong := range trial.wrong {
		old, changed, _ := strings.Cut(wrong, " => ")
		b := &bench{t: t, edit: [2]string{old, changed}}
		argument := trial.lemma(b)
		before := len(b.Known.Lemmas)
		if err := b.argue(argument); !b.edited {
			t.Errorf("%q changes nothing", wrong)
		} else if err == nil || len(b.Known.Lemmas) != before {
			t.Errorf("it is accepted with %q", wrong)
		}
	}
}

func TestGroundsAreTheLemmasThatAreUsed(t *testing.T) {
	b := &bench{t: t}
	b.sir()
	b.given(check.NextGeneration{}, check.Inward{}, check.LocalThreshold{}, b.sirBounds())
	grounds := b.Known.Grounds(check.DFEStable)
	if len(grounds) != 2 || grounds[0].Argument != (check.NextGeneration{}) || !slices.Equal(grounds[0].For, gives(check.Threshold)) {
		t.Errorf("the grounds are %v", grounds)
	}
	if b.Known.Grounds(check.DFEStable, check.Exists) != nil || b.Known.Grounds(b.Known.Needs("no such theorem")...) != nil {
		t.Error("there are grounds for what was not shown")
	}
}

func TestAProofOfASignShowsNoMoreThanIsTrue(t *testing.T) {
	b := &bench{t: t}
	b.sir()
	p := func(text string) poly.Poly { return b.Frac(text).Num() }
	mean := func(m, x, y string) *check.Proof {
		return &check.Proof{Method: check.Mean, Parts: []check.Part{{P: p(m)}, {P: p(x), Exp: 1}, {P: p(y), Exp: 1}}}
	}
	product := func(factor string, exp int) *check.Proof {
		return &check.Proof{Method: check.Product, Parts: []check.Part{{P: p(factor), Exp: exp}}}
	}
	for _, c := range []struct {
		goal  string
		proof *check.Proof
		want  check.Sign
	}{
		{"beta^2 + mu^2 - 2*beta*mu", mean("beta*mu", "beta^2", "mu^2"), check.NonNegative},
		{"beta^2 + mu^2 - 3*beta*mu", mean("beta*mu", "beta^2", "mu^2"), check.Any},
		{"beta^2 + mu^2 - 4*beta*mu", mean("2*beta*mu", "beta^2", "mu^2"), check.Any},
		{"-beta^2 - mu^2 - 2*beta*mu", mean("beta*mu", "-beta^2", "-mu^2"), check.Any},
		{"(beta - mu)^2", product("beta - mu", 2), check.NonNegative},
		{"(beta - mu)^3", product("beta - mu", 2), check.Any},
		{"(beta - mu)^2 - 1", product("beta - mu", 2), check.Any},
		{"beta - mu", &check.Proof{Method: check.Multiple, Parts: []check.Part{{P: p("0")}}}, check.Any},
		{"beta - mu", &check.Proof{Method: check.Cases, Parts: []check.Part{{P: p("beta - mu")}}}, check.Any},
		{"beta - mu", &check.Proof{Method: check.Infer, Parts: []check.Part{{P: p("beta - mu")}}}, check.Any},
		{"beta - mu", &check.Proof{Method: check.Substitute, Step: check.Step{Kind: check.Shift, New: [2]int{1, 2}}}, check.Any},
	} {
		if got, _ := b.Parameters().Sign(p(c.goal), c.proof); got != c.want {
			t.Errorf("%s has the signs %b by method %d", c.goal, got, c.proof.Method)
		}
	}
}
