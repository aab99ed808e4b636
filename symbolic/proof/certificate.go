package proof

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
	"github.com/epi-lang/epi/symbolic/proof/internal/record"
)

// Evidence is what a certificate keeps of a proof.
type Evidence struct {
	id       ID
	under    condition
	interior bool // the closed ends of the ranges are left out
	cover    *cover
}

// cover is a theory that proves a theorem, or else proofs for the parts of a parameter's range.
type cover struct {
	theory *theory
	parts  []*cover
}

type storedEvidence struct {
	Assume   []string `json:"assume,omitempty"`
	Zero     []string `json:"zero,omitempty"`
	Interior bool     `json:"interior,omitempty"`
	storedCover
}

type storedCover struct {
	Case  *int          `json:"case,omitempty"`
	Parts []storedCover `json:"parts,omitempty"`
}

// Store writes proofs as JSON: each one, and the cases that they share. The model is the prover's, under the names
// that the certificate uses.
func Store(named *dsl.Model, proofs []*Evidence) (each []json.RawMessage, cases json.RawMessage) {
	var theories []*theory
	needs := map[*theory][]check.Finding{}
	var store func(id ID, c *cover) storedCover
	store = func(id ID, c *cover) (stored storedCover) {
		for _, part := range c.parts {
			stored.Parts = append(stored.Parts, store(id, part))
		}
		if t := c.theory; t != nil {
			if needs[t] == nil {
				theories = append(theories, t)
			}
			needs[t] = append(needs[t], t.checker.Known.Needs(string(id))...)
			if id == DFEGlobal && t.checker.Known.Has(check.DFECritical) { // its argument goes on to R0 = 1
				needs[t] = append(needs[t], check.DFECritical)
			}
			stored.Case = new(slices.Index(theories, t))
		}
		return stored
	}
	rename := dsl.Substitution(dsl.OpParameter, func(e *dsl.Expr) *dsl.Expr { return named.Parameter(e.Index) })
	for _, e := range proofs {
		stored := storedEvidence{Interior: e.interior, storedCover: store(e.id, e.cover)}
		for _, inequality := range e.under.inequalities {
			stored.Assume = append(stored.Assume, rename(inequality.WrittenOut()).String())
		}
		for _, i := range e.under.zero {
			stored.Zero = append(stored.Zero, named.Parameters[i].Name)
		}
		each = append(each, asJSON(stored))
	}
	records := []record.Case{}
	for _, t := range theories {
		lemmas := lists.Map(t.checker.Known.Grounds(needs[t]...), func(g check.Ground) check.Lemma { return g.Lemma })
		records = append(records, record.Write(t.Statement, named, lemmas))
	}
	return each, asJSON(records)
}

func asJSON[T storedEvidence | []record.Case](value T) json.RawMessage {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // only lists, objects, texts and whole numbers
	return json.RawMessage(out.String())
}

func fromJSON[T storedEvidence | []record.Case](data json.RawMessage) (value T, err error) {
	decoder := json.NewDecoder(strings.NewReader(string(data)))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&value)
	return value, err
}

// Verifier checks what Store wrote, against a model alone. It searches for no argument.
type Verifier struct {
	ctx    context.Context
	root   *branch
	cases  []record.Case
	known  map[int]check.Knowledge
	assume func(text string) (*dsl.Expr, error)
}

// NewVerifier reads the cases. The model must name its infected compartments, and assume reads a condition about it.
func NewVerifier(ctx context.Context, m *dsl.Model, cases json.RawMessage, assume func(text string) (*dsl.Expr, error)) (*Verifier, error) {
	records, err := fromJSON[[]record.Case](cases)
	return &Verifier{ctx, New(ctx, m, 1).root, records, map[int]check.Knowledge{}, assume}, err
}

// Verify checks a stored proof of a theorem, and returns the conditions under which it holds.
func (v *Verifier) Verify(id ID, proof json.RawMessage) (conditions []*dsl.Expr, err error) {
	stored, err := fromJSON[storedEvidence](proof)
	if err != nil {
		return nil, err
	}
	var under condition
	for _, text := range stored.Assume {
		inequality, err := v.assume(text)
		if err != nil {
			return nil, err
		}
		under.inequalities = append(under.inequalities, inequality)
	}
	for _, name := range stored.Zero {
		parameter := v.root.model.Lookup(name)
		if parameter == nil || parameter.Op != dsl.OpParameter {
			return nil, fmt.Errorf("%q is no parameter", name)
		}
		under.zero = append(under.zero, parameter.Index)
	}
	b, conditions := v.root, under.formulas(v.root.model)
	if stored.Interior {
		b, conditions = b.interior(), append(conditions, withoutParameters(b.openRanges(), under.zero)...)
	}
	return conditions, v.cover(id, b.assuming(under.inequalities...).setting(new(big.Rat), under.zero...), stored.storedCover)
}

func (v *Verifier) cover(id ID, b *branch, stored storedCover) error {
	if stored.Case != nil && stored.Parts == nil {
		if err := v.leaf(id, b, *stored.Case); err != nil {
			return fmt.Errorf("case %d: %w", *stored.Case, err)
		}
		return nil
	}
	if stored.Case != nil || len(b.closed()) == 0 || len(stored.Parts) != len(b.split()) {
		return errors.New("the parts do not cover the ranges")
	}
	for k, part := range b.split() {
		if err := v.cover(id, part, stored.Parts[k]); err != nil {
			return err
		}
	}
	return nil
}

func (v *Verifier) leaf(id ID, b *branch, at int) error {
	switch {
	case at < 0 || at >= len(v.cases):
		return errors.New("there is none")
	case len(b.closed()) > 0 && jumps(b.model.Rates()...):
		return errors.New("a rate may jump at the end of a range, which must be taken apart")
	case len(b.model.Compartments) > check.MaxCompartments || b.system.DependsOnTime():
		return errors.New("the model is too large, or depends on time")
	}
	reading, err := v.cases[at].State(v.ctx, b.model)
	if _, checked := v.known[at]; err == nil && !checked {
		v.known[at], err = reading.Check()
	}
	if known := v.known[at]; err == nil && known.Grounds(known.Needs(string(id))...) == nil {
		return errors.New("its lemmas do not amount to the statement")
	}
	return err
}
