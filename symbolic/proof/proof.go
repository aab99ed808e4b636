// Package proof proves theorems about a model for all its admissible parameters. A search finds each argument, and
// a separate checker verifies it in exact arithmetic before it is reported. Package numeric adds counterexamples.
//
// Budgets are counted in work, not in seconds, so results are the same on every machine.
package proof

import (
	"context"
	"slices"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// ID names a theorem.
type ID string

// The theorems.
const (
	NonNegative      ID = "non-negative"
	Bounded          ID = "bounded"
	DFELocal         ID = "dfe-local"
	DFEGlobal        ID = "dfe-global"
	EndemicThreshold ID = "endemic-threshold"
	EndemicLocal     ID = "endemic-local"
	EndemicGlobal    ID = "endemic-global"
	Cooperative      ID = "cooperative"
	EndemicExists    ID = "endemic-exists"
	Persistence      ID = "persistence"
)

// IDs lists the theorems in the order of a paper.
func IDs() []ID {
	return []ID{NonNegative, Bounded, DFELocal, DFEGlobal, EndemicThreshold, EndemicLocal, EndemicGlobal, Cooperative, EndemicExists, Persistence}
}

// Statement is what the theorem says.
func (id ID) Statement() prose.Note { return prose.New("theorem." + string(id)) }

func (id ID) aboutR0() bool {
	return !slices.Contains([]ID{NonNegative, Bounded, EndemicLocal, Cooperative}, id)
}

// Result is a proof, or an account of why there is none.
type Result struct {
	Proved   bool
	Argument []Step       // if proved
	Obstacle []prose.Note // if not: what was tried, and what remains to be shown
	Evidence *Evidence    // if a theorem is proved
	Assumed  []*dsl.Expr  // if proved by WhereR0Exists: the conditions under which it does
	Proviso  []*dsl.Expr  // if not: conditions that R0 itself needs, under which a claim was proved
}

// Step is a paragraph of an argument. Several theorems may share one.
type Step struct {
	Title prose.Note
	Notes []prose.Note
}

// Prover proves statements about one model, and remembers its lemmas. It is not safe for concurrent use.
type Prover struct {
	ctx    context.Context
	effort int64
	root   *branch
	// variants are the models with a further condition, and spare is the work that may still go to them.
	variants map[string]*branch
	spare    int64
}

// Budgets at effort 1, in units of very roughly 10 ns.
const (
	theoremWork = 150e6
	variantWork = 30e6
	spareWork   = 90e6
	checkWork   = 1000e6
	maxBranches = 40
)

// New prepares proofs about m. Effort, from 1, multiplies every budget. Once ctx is cancelled nothing more is proved.
func New(ctx context.Context, m *dsl.Model, effort int) *Prover {
	const maxEffort = 1_000_000
	p := &Prover{ctx: ctx, effort: int64(min(max(effort, 1), maxEffort)), variants: map[string]*branch{}}
	p.root, p.spare = p.newBranch(m), spareWork*p.effort
	return p
}

// Prove tries to prove a theorem.
func (p *Prover) Prove(id ID) Result {
	if err := p.contradictory(); err != nil {
		return Result{Obstacle: notesOf(err)}
	}
	return p.root.prove(theoremWork*p.effort, func(b *branch) attempt { return b.theory(false).attempt(id) })
}

// WhereR0Exists is Prove under the conditions that R0 itself needs, such as that mosquitoes breed fast enough to
// survive. It proves nothing if the theorem does not speak of R0, or if the ranges see to those conditions.
func (p *Prover) WhereR0Exists(id ID) Result {
	whole := p.root.interior().theory(false)
	if whole.err != nil || !id.aboutR0() || p.contradictory() != nil {
		return Result{}
	}
	needed := whole.existence(id)
	if needed == nil {
		return Result{}
	}
	b := p.variant(p.root, condition{inequalities: needed})
	if t := b.theory(false); t.err != nil || t.vacuous() {
		return Result{}
	}
	result := b.prove(theoremWork*p.effort, func(b *branch) attempt { return b.theory(false).attempt(id) })
	if result.Proved {
		result.Assumed, result.Evidence.under.inequalities = needed, needed
	}
	return result
}

func (t *theory) vacuous() bool {
	return t.search.Shows(t.search.Parameters(), t.Int(1), check.Impossible)
}

// BurnsOut reports whether it is proved that infection always runs out in the end, as in a closed SIR model.
func (p *Prover) BurnsOut() (out bool) {
	t := p.root.theory(false)
	if t.err != nil {
		return false
	}
	t.Ring.Try(variantWork*p.effort, func() {
		if t.search.Seek(check.Faces, check.Regular) {
			_, out = t.search.Known.By(check.Faces).Argument.(check.Burnout)
		}
	})
	return out && t.verify()
}

// contradictory says so if no parameters are admissible, which would make every statement true.
func (p *Prover) contradictory() error {
	if t := p.root.theory(false); t.err == nil && t.vacuous() {
		return prose.New("open.contradictory")
	}
	return nil
}

// attempt is one way to a result within a theory.
type attempt struct {
	*theory
	id       ID
	search   func() bool
	argument func(n *narrator) []Step
	tried    []prose.Note
	missing  error // why there is nothing to try
}

// run searches, has the checker go through what is new, and words the outcome.
func (a attempt) run(work int64) Result {
	if a.err != nil || a.missing != nil {
		return Result{Obstacle: notesOf(a.err, a.missing)}
	}
	s, found := a.theory.search, false
	s.Unmet, s.Exhausted = nil, false
	exhausted := !s.Ring.Try(work, func() { found = a.search() }) || s.Exhausted
	if found && (!a.verify() || a.id != "" && a.grounds(a.id) == nil) {
		return Result{Obstacle: []prose.Note{prose.New("open.rejected")}}
	}
	n := a.narrator()
	if found {
		return Result{Proved: true, Evidence: &Evidence{id: a.id, cover: &cover{theory: a.theory}}, Argument: slices.DeleteFunc(a.argument(n), func(s Step) bool { return len(s.Notes) == 0 })}
	}
	if s.Unmet != nil || a.id == "" {
		a.obstacles[a.id] = s.Unmet
	}
	obstacle := slices.Concat(a.tried, n.remaining(a.obstacles[a.id]))
	if exhausted {
		obstacle = append(obstacle, prose.New("open.budget"))
	}
	return Result{Obstacle: obstacle}
}

// grounds lists the lemmas of a theorem, and is nil unless the checker has accepted them.
func (t *theory) grounds(id ID) []check.Ground {
	return t.checker.Known.Grounds(t.checker.Known.Needs(string(id))...)
}

func notesOf(errs ...error) (notes []prose.Note) {
	for _, err := range errs {
		if note, ok := err.(prose.Note); ok { //nolint:errorlint // a wrapped note has more to say than the note
			notes = append(notes, note)
		} else if err != nil {
			notes = append(notes, prose.Note{Key: "{0}", Args: []prose.Part{prose.Text(err.Error())}})
		}
	}
	return notes
}

func (t *theory) attempt(id ID) attempt {
	if t.err != nil {
		return attempt{theory: t}
	}
	a := attempt{theory: t, id: id, tried: []prose.Note{prose.New("tried." + string(id))}}
	a.search, a.argument = func() bool { return t.search.Theorem(string(id)) }, func(n *narrator) []Step { return n.theorem(id) }
	switch {
	case !slices.Contains(IDs(), id):
		a.missing = prose.New("open.unknown", prose.Text(string(id)))
	case id.aboutR0() || id == EndemicLocal && len(t.Infected) == 0:
		a.missing = t.noThreshold
	}
	if a.missing == nil && id != NonNegative && id != Cooperative {
		a.tried = append(a.tried, t.prerequisite(id)...)
	}
	return a
}

// prerequisite names an earlier theorem that this one needs and that was not proved.
func (t *theory) prerequisite(id ID) []prose.Note {
	if id != Bounded && id != DFEGlobal && id != EndemicGlobal && id != Persistence {
		return nil
	}
	nonNegative, bounded := true, true
	t.search.Ring.Try(theoremWork*t.search.Effort, func() {
		nonNegative = t.search.Seek(check.Invariant)
		bounded = id == Bounded || t.search.Seek(check.Bounded)
	})
	switch {
	case !nonNegative:
		return []prose.Note{prose.New("open.needsNonNegative")}
	case !bounded:
		return []prose.Note{prose.New("open.needsBounded")}
	}
	return nil
}
