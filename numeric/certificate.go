package numeric

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/symbolic"
	"github.com/epi-lang/epi/symbolic/proof"
)

const (
	certificateFormat  = "epi-certificate"
	certificateVersion = 1
)

// ErrInvalidCertificate is the error for a certificate in which some step fails.
var ErrInvalidCertificate = errors.New("the certificate is not valid")

type certificate struct {
	Format   string          `json:"format"`
	Version  int             `json:"version"`
	Model    []string        `json:"model"`
	Digest   string          `json:"sha256,omitempty"`
	Theorems []storedTheorem `json:"theorems"`
	Cases    json.RawMessage `json:"cases"`
}

type storedTheorem struct {
	ID             proof.ID              `json:"id"`
	Verdict        Verdict               `json:"verdict"`
	Proof          json.RawMessage       `json:"proof,omitempty"`
	Counterexample *storedCounterexample `json:"counterexample,omitempty"`
	Conditional    []json.RawMessage     `json:"conditional,omitempty"`
}

type storedCounterexample struct {
	Parameters map[string]float64 `json:"parameters"`
	Exact      []string           `json:"state,omitempty"`
	Equilibria [][]float64        `json:"equilibria,omitempty"`
}

func (c certificate) source() string { return strings.Join(c.Model, "\n") + "\n" }

// digest notices edits that leave every step valid. It does not depend on the layout, or on the order of members.
func (c certificate) digest() string {
	c.Digest = ""
	var tree any
	data, _ := json.Marshal(c)      // it holds only JSON, texts and finite numbers
	_ = json.Unmarshal(data, &tree) // which was just written
	data, _ = json.Marshal(tree)
	return fmt.Sprintf("%x", sha256.Sum256(data))
}

// Certificate is a file that holds the model and every proof and counterexample, for Verify.
func (p *Proofs) Certificate(ctx context.Context) ([]byte, error) {
	named, lines := selfContained(ctx, p.Model)
	c := certificate{Format: certificateFormat, Version: certificateVersion, Model: lines}
	var all []*proof.Evidence
	for _, t := range p.Theorems {
		if t.Verdict == Proved {
			all = append(all, t.evidence)
		}
		for _, special := range t.Conditionals {
			all = append(all, special.Evidence)
		}
	}
	if slices.Contains(all, nil) || slices.ContainsFunc(p.Theorems, func(t Theorem) bool { return t.Verdict == Refuted && t.witness == nil }) {
		return nil, errors.New("only what Prove returns has a certificate")
	}
	each, cases := proof.Store(named, all)
	for _, t := range p.Theorems {
		stored := storedTheorem{ID: t.ID, Verdict: t.Verdict}
		switch t.Verdict {
		case Proved:
			stored.Proof, each = each[0], each[1:]
		case Refuted:
			stored.Counterexample = t.witness.stored(named)
		}
		stored.Conditional, each = each[:len(t.Conditionals)], each[len(t.Conditionals):]
		c.Theorems = append(c.Theorems, stored)
	}
	c.Cases = cases
	c.Digest = c.digest()
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(c)
	return out.Bytes(), err
}

func (c *witness) stored(named *dsl.Model) *storedCounterexample {
	stored := &storedCounterexample{Parameters: map[string]float64{}, Equilibria: c.equilibria}
	for i, x := range c.Parameters {
		stored.Parameters[named.Parameters[i].Name] = x
	}
	for _, x := range c.state {
		stored.Exact = append(stored.Exact, x.RatString())
	}
	return stored
}

// Verify checks a certificate without searching, and returns its verdicts without their arguments. It reads the
// model with parse, which is parser.Parse. The error wraps ErrInvalidCertificate, unless the data is no certificate.
func Verify(ctx context.Context, data []byte, parse func(file string, source []byte) (*dsl.Model, dsl.Diagnostics)) (*Proofs, error) {
	var c certificate
	var head struct {
		Format  string
		Version int
	}
	if err := json.Unmarshal(data, &head); err != nil || head.Format != certificateFormat {
		return nil, errors.New("this is no certificate, or only part of one")
	} else if head.Version != certificateVersion {
		return nil, fmt.Errorf("this certificate is of version %d, and this release reads only version %d", head.Version, certificateVersion)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&c)
	var result *Proofs
	if err == nil {
		result, err = c.verify(ctx, parse)
	}
	if err == nil && c.Digest != "" && c.Digest != c.digest() {
		err = errors.New("each step holds, but it has been changed since it was written")
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("%w: %s", ErrInvalidCertificate, err.Error())
	}
	return result, nil
}

func (c certificate) verify(ctx context.Context, parse func(string, []byte) (*dsl.Model, dsl.Diagnostics)) (*Proofs, error) {
	m, diagnostics := parse("model", []byte(c.source()))
	if diagnostics.HasErrors() {
		return nil, diagnostics
	}
	verifier, err := proof.NewVerifier(ctx, m, c.Cases, func(text string) (*dsl.Expr, error) {
		narrower, diagnostics := parse("condition", []byte(c.source()+"assume "+text+"\n"))
		if diagnostics.HasErrors() || strings.ContainsAny(text, "\r\n") || len(narrower.Assumptions) != len(m.Assumptions)+1 {
			return nil, fmt.Errorf("%q is no condition", text)
		}
		return narrower.Assumptions[len(m.Assumptions)], nil
	})
	if err != nil {
		return nil, err
	}
	system := symbolic.Derive(ctx, m)
	result, r := &Proofs{Model: m, Conserved: system.Conserved()}, newRefuter(ctx, m, system, proof.New(ctx, m, 1), 1)
	for _, stored := range c.Theorems {
		if !slices.Contains(proof.IDs(), stored.ID) || slices.ContainsFunc(result.Theorems, func(t Theorem) bool { return t.ID == stored.ID }) {
			return nil, fmt.Errorf("%q is no statement, or is there twice", stored.ID)
		}
		t, err := stored.verify(verifier, r)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", stored.ID, err)
		}
		result.Theorems = append(result.Theorems, t)
	}
	return result, nil
}

func (stored storedTheorem) verify(verifier *proof.Verifier, r *refuter) (t Theorem, err error) {
	t = Theorem{ID: stored.ID, Verdict: stored.Verdict}
	switch {
	case !slices.Contains([]Verdict{Proved, Refuted, Open}, t.Verdict),
		(t.Verdict == Proved) != (stored.Proof != nil), (t.Verdict == Refuted) != (stored.Counterexample != nil):
		err = fmt.Errorf("the verdict %q does not fit what comes with it", t.Verdict)
	case t.Verdict == Proved:
		t.Assumed, err = verifier.Verify(t.ID, stored.Proof)
	case t.Verdict == Refuted:
		t.Counterexample, err = stored.Counterexample.verify(t.ID, r)
	}
	for k := 0; k < len(stored.Conditional) && err == nil; k++ {
		var special proof.Conditional
		special.Conditions, err = verifier.Verify(t.ID, stored.Conditional[k])
		t.Conditionals = append(t.Conditionals, special)
	}
	return t, err
}

func (stored storedCounterexample) verify(id proof.ID, r *refuter) (*Counterexample, error) {
	c := &witness{equilibria: stored.Equilibria}
	for _, p := range r.model.Parameters {
		if x, given := stored.Parameters[p.Name]; given {
			c.Parameters = append(c.Parameters, x)
		}
	}
	for _, text := range stored.Exact {
		x, ok := new(big.Rat), !strings.ContainsAny(text, "eEpP")
		if ok {
			_, ok = x.SetString(text)
		}
		if !ok || x.Sign() < 0 {
			return nil, fmt.Errorf("%.40q is no level of a compartment", text)
		}
		c.state = append(c.state, x)
	}
	if len(c.Parameters) != len(r.model.Parameters) || len(c.Parameters) != len(stored.Parameters) || !r.space.Admits(c.Parameters) {
		return nil, errors.New("the values of the counterexample are not admissible")
	}
	if c.Evidence = r.confirm(id, c); c.Evidence == nil {
		return nil, errors.New("the statement was not shown to fail at the counterexample")
	}
	return &c.Counterexample, nil
}
