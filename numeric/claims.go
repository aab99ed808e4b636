package numeric

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/numeric/internal/refute"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

// Ruling is the verdict on a claim.
type Ruling string

// The rulings. A claim about all parameters holds only if it was proved.
const (
	Holds         Ruling = "holds"
	Fails         Ruling = "fails"
	SameThreshold Ruling = "same-threshold" // a formula that is not R0, but crosses 1 where R0 does
	Undecided     Ruling = "undecided"
)

// Judgement is a claim with its ruling and the grounds for it.
type Judgement struct {
	Claim          dsl.Claim
	Ruling         Ruling
	Grounds        []prose.Note
	Counterexample *Counterexample // where a claim about all parameters is false
	Correction     []prose.Note    // what is true instead, if there is a formula for it
}

// CheckOptions adjusts Check. The zero value is the usual effort.
type CheckOptions struct {
	Effort   int                // multiplies every budget; 0 is 1
	Progress func(stage string) // told, in a few English words, what is being worked on
}

// Check judges the model's claims, in order. The error is for a wrong dfe line
// or a cancelled context.
func Check(ctx context.Context, m *dsl.Model, options CheckOptions) ([]Judgement, error) {
	whole, core := newJudge(ctx, m, options), newJudge(ctx, symbolic.CoreOf(m).Model, options)
	if m.DiseaseFree != nil {
		if _, err := R0(ctx, m); err != nil && !isAnyNote(err) {
			return nil, err
		}
	}
	var judgements []Judgement
	for i, claim := range m.Claims {
		if options.Progress != nil {
			options.Progress("judging " + claim.Text)
		}
		j, stated := core, core.model.Claims[i]
		if dsl.Node(dsl.OpTuple, stated.Comparison, stated.When).Contains(dsl.OpSymbol) { // it names a tally
			j, stated = whole, claim
		}
		judgement := j.judge(located(stated))
		judgement.Claim = claim
		judgements = append(judgements, judgement)
	}
	return judgements, ctx.Err()
}

type judge struct {
	ctx                    context.Context
	model                  *dsl.Model
	effort                 int
	system                 *symbolic.System
	prover, explicitProver func() *proof.Prover
	sites                  map[string]*site // by scenario
}

func newJudge(ctx context.Context, m *dsl.Model, options CheckOptions) *judge {
	j := &judge{ctx: ctx, model: m, effort: max(options.Effort, 1), system: symbolic.Derive(ctx, m), sites: map[string]*site{}}
	j.prover = sync.OnceValue(func() *proof.Prover { return proof.New(ctx, m, j.effort) })
	j.explicitProver = sync.OnceValue(func() *proof.Prover {
		explicit, _ := j.system.Explicit()
		return proof.New(ctx, explicit, j.effort)
	})
	return j
}

// prove tries the author's variables, and then those in which implicit susceptibles are compartments.
// Of a claim's results only R0 is sure to mean the same in both.
func (j *judge) prove(claim dsl.Claim) proof.Result {
	result := j.prover().Claim(claim)
	_, classes := j.system.Explicit()
	isOwn := func(e *dsl.Expr) bool { return e.Op == dsl.OpResult && e.Name != reproductionNumber.Name }
	if result.Proved || classes == nil || dsl.Occurs(isOwn, claim.Comparison, claim.When) {
		return result
	}
	asked := j.model.With()
	asked.Claims = []dsl.Claim{claim}
	explicit, _ := symbolic.Derive(j.ctx, asked).Explicit()
	return j.explicitProver().Claim(explicit.Claims[0])
}

// proved is a proof's grounds, with the region that it is about.
func (j *judge) proved(how prose.Note) Judgement {
	grounds := []prose.Note{how}
	if _, classes := j.system.Explicit(); classes != nil {
		grounds = append(grounds, prose.New("claim.explicit", prose.Math(lists.Map(classes, defining)...)))
	}
	return Judgement{Ruling: Holds, Grounds: grounds}
}

// located puts a claim that names endemic.X at the endemic equilibria.
func located(claim dsl.Claim) dsl.Claim {
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpResult && strings.HasPrefix(e.Name, "endemic.") {
			claim.At = cmp.Or(claim.At, "endemic")
		}
	}, claim.Comparison, claim.When)
	return claim
}

func undecided(grounds ...prose.Note) Judgement {
	return Judgement{Ruling: Undecided, Grounds: grounds}
}

func (j *judge) judge(claim dsl.Claim) Judgement {
	stated := dsl.Node(dsl.OpTuple, slices.DeleteFunc([]*dsl.Expr{claim.Comparison, claim.When}, func(e *dsl.Expr) bool { return e == nil })...)
	switch {
	case claim.Kind == dsl.ClaimOptimality:
		return j.ofOptimality(claim)
	case claim.At == "" && (claim.Kind != dsl.ClaimComparison || stated.Contains(dsl.OpCompartment)):
		return undecided(prose.New("claim.nowhere"))
	case j.system.DependsOnTime() && (claim.At != "" || stated.Contains(dsl.OpResult)):
		return undecided(prose.New("time.dependent"))
	case claim.Scenario != "" || stated.Contains(dsl.OpAbout):
		return j.atNumbers(claim)
	}
	return j.inGeneral(claim)
}

// atNumbers judges a claim about the file's own values.
func (j *judge) atNumbers(claim dsl.Claim) Judgement {
	if j.sites[claim.Scenario] == nil {
		m := j.model
		if claim.Scenario != "" {
			m, _ = m.InScenario(claim.Scenario) // the parser has checked the name
		}
		j.sites[claim.Scenario] = newSite(j.ctx, m)
	}
	at := j.sites[claim.Scenario]
	found := at.test(claim)
	switch {
	case found.truth == isFalse || found.truth == noSubject:
		return Judgement{Ruling: Fails, Grounds: found.grounds}
	case found.truth == isTrue || found.truth == conditionUnmet:
		return Judgement{Ruling: Holds, Grounds: found.grounds}
	case claim.Kind == dsl.ClaimGloballyStable && j.provesGlobally(claim, at):
		return j.proved(prose.New("claim.provedHere"))
	}
	return undecided(found.grounds...)
}

// provesGlobally applies the general theorem for R0's side of 1, or else proves
// one for the model with its numbers put in.
func (j *judge) provesGlobally(claim dsl.Claim, at *site) bool {
	r0 := at.numbers.R0
	if r0 == nil || r0.Side == 0 && (claim.At != "dfe" || !at.numbers.Complete) { // only exact arithmetic finds R0 = 1
		return false
	}
	own := claim
	claim.When = dsl.Node(map[int]dsl.Op{1: dsl.OpGreater, 0: dsl.OpLessEqual, -1: dsl.OpLess}[r0.Side], reproductionNumber, dsl.Int(1))
	if values := at.model.Values(); refute.NewSpace(j.model).Admits(values) &&
		(j.prove(claim).Proved || own.When != nil && j.prove(own).Proved) {
		return true
	}
	return newJudge(j.ctx, withNumbersPutIn(at.model), CheckOptions{Effort: j.effort}).prove(claim).Proved
}

func withNumbersPutIn(m *dsl.Model) *dsl.Model {
	fixed := m.Rewritten(dsl.Substitution(dsl.OpParameter, func(e *dsl.Expr) *dsl.Expr { return cmp.Or(m.Parameters[e.Index].Value, dsl.Symbol(e.Name)) }))
	fixed.Parameters, fixed.Lets, fixed.Assumptions, fixed.Events = nil, nil, nil, nil
	return fixed
}

var reproductionNumber = &dsl.Expr{Op: dsl.OpResult, Name: "R0"}

// inGeneral judges a claim about all admissible parameters.
func (j *judge) inGeneral(claim dsl.Claim) Judgement {
	hunt := newHunt(j, claim)
	counterexample := hunt.atHome()
	var result proof.Result
	if counterexample == nil {
		if result = j.prove(claim); result.Proved {
			return j.proved(prose.New("claim.proved"))
		}
		counterexample = hunt.elsewhere()
	}
	if result.Proviso != nil {
		mended := []prose.Note{prose.New("claim.proviso").Showing(result.Proviso...)}
		if counterexample != nil {
			return Judgement{Ruling: Fails, Counterexample: counterexample, Correction: mended}
		}
		return undecided(mended...)
	}
	if counterexample == nil {
		return undecided(append(result.Obstacle, prose.New("claim.agreed", prose.Count(hunt.agreed)))...)
	}
	judgement := Judgement{Ruling: Fails, Counterexample: counterexample, Correction: j.correction(claim)}
	if formula := rivalOfR0(claim); formula != nil {
		j.compareThresholds(claim, formula, &judgement)
	}
	return judgement
}

// rivalOfR0 is f in a claim that R0 = f, and otherwise nil.
func rivalOfR0(claim dsl.Claim) *dsl.Expr {
	if e := claim.Comparison; e != nil && e.Op == dsl.OpEqual {
		for i, side := range e.Args {
			if side.Op == dsl.OpResult && side.Name == reproductionNumber.Name {
				return e.Args[1-i]
			}
		}
	}
	return nil
}

// compareThresholds asks whether a formula that is not R0 is on R0's side of 1 all the same.
func (j *judge) compareThresholds(claim dsl.Claim, formula *dsl.Expr, judgement *Judgement) {
	for _, side := range []dsl.Op{dsl.OpGreater, dsl.OpLess, dsl.OpEqual} {
		agrees := claim
		agrees.Comparison, agrees.When = dsl.Node(side, reproductionNumber, dsl.Int(1)), dsl.Node(side, withoutOuterPowers(formula), dsl.Int(1))
		if claim.When != nil {
			agrees.When = dsl.Node(dsl.OpAnd, claim.When, agrees.When)
		}
		hunt := newHunt(j, agrees)
		parts := hunt.atHome()
		if parts == nil && j.prove(agrees).Proved {
			continue
		}
		if parts = cmp.Or(parts, hunt.elsewhere()); parts == nil {
			judgement.Grounds = []prose.Note{prose.New("claim.thresholdOpen")}
			return
		}
		judgement.Grounds = []prose.Note{prose.New("claim.otherThreshold")}
		at := newSite(j.ctx, refute.NewSpace(j.model).Model(parts.Parameters))
		if found := at.test(claim); found.truth == isFalse {
			judgement.Counterexample = &Counterexample{parts.Parameters, found.grounds}
		}
		return
	}
	judgement.Ruling, judgement.Grounds = SameThreshold, []prose.Note{prose.New("claim.sameThreshold")}
}

// withoutOuterPowers is a simpler formula that lies on the same side of 1.
func withoutOuterPowers(e *dsl.Expr) *dsl.Expr {
	switch {
	case e.Op == dsl.OpNamed || e.Op == dsl.OpCall && e.Name == "sqrt":
		return withoutOuterPowers(e.Args[0])
	case e.Op == dsl.OpCall && e.Name == "exp":
		return dsl.Add(dsl.Int(1), e.Args[0])
	}
	return e
}

// correction gives epi's own formula for what a false equation was about.
func (j *judge) correction(claim dsl.Claim) []prose.Note {
	e := claim.Comparison
	if e == nil || e.Op != dsl.OpEqual {
		return nil
	}
	if rivalOfR0(claim) != nil {
		if a, err := AnalyzeR0(j.ctx, j.model); err == nil && a.NextGeneration != nil && a.NextGeneration.R0 != nil {
			return []prose.Note{prose.New("claim.formula").Showing(defining(a.NextGeneration.R0))}
		}
		return nil
	}
	a, err := Analyze(j.ctx, j.model)
	if err != nil || claim.At == "" {
		return nil
	}
	forms := slices.DeleteFunc(slices.Clone(a.Forms), func(f Form) bool { return (f.Kind == symbolic.Endemic) != (claim.At == "endemic") })
	if len(forms) == 0 || claim.At == "endemic" && slices.ContainsFunc(forms, func(f Form) bool { return !slices.Equal(f.Zero, forms[0].Zero) }) {
		return nil
	}
	form := forms[0]
	for _, side := range e.Args {
		if side.Op == dsl.OpCompartment && form.State != nil && (len(forms) == 1 || claim.At == "dfe") {
			if level := form.State[side.Index]; level.Op == dsl.OpNamed {
				return []prose.Note{prose.New("claim.formula").Showing(defining(level))}
			}
		}
	}
	if r := form.Reduction; r != nil {
		return []prose.Note{prose.New("claim.polynomial", prose.Math(r.Unknown)).Showing(dsl.Node(dsl.OpEqual, dsl.Polynomial(r.Unknown, r.Coefficients), dsl.Int(0)))}
	}
	return nil
}

func defining(name *dsl.Expr) *dsl.Expr { return dsl.Node(dsl.OpEqual, name, name.Args[0]) }
