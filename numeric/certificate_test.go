package numeric_test

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
	"github.com/epi-lang/epi/symbolic/proof"
)

func certify(t *testing.T, source string, ids ...proof.ID) []byte {
	proofs, err := numeric.Prove(t.Context(), loadModel(t, source, ""), numeric.ProveOptions{Theorems: ids})
	if err != nil {
		t.Fatal(err)
	}
	return expectCertificate(t, proofs)
}

// expectCertificate demands that the certificate verify, with the same verdicts.
func expectCertificate(t *testing.T, proofs *numeric.Proofs) []byte {
	data, err := proofs.Certificate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	verified, err := numeric.Verify(t.Context(), data, parser.Parse)
	if err != nil || !slices.EqualFunc(verified.Theorems, proofs.Theorems, func(a, b numeric.Theorem) bool {
		return a.ID == b.ID && a.Verdict == b.Verdict && len(a.Assumed) == len(b.Assumed) && len(a.Conditionals) == len(b.Conditionals)
	}) {
		t.Fatalf("the certificate gives %v, %v", verified, err)
	}
	return data
}

func TestCertificatesHoldModelsOfEveryForm(t *testing.T) {
	for name, source := range map[string]string{
		"indices and flows": "index g = a, b\ncompartments S[g], I[g]\nparam beta[g] = 0.3, gamma = 0.1\nS[g] => I[g] : beta[g]*S[g]*sum(h in g, I[h])\nI[g] -> S[g] : gamma*I[g]\ninit S[g] = 9, I[g] = 1",
		"a dfe line":        "compartments S, I, R\nparam b, g\nlet N = S + I + R\nS => I : b*S*I/N\nI -> R : g*I\ndfe S = 100\ninit S = 99, I = 1",
		"functions":         "compartments S, I\nparam A, m, b, tau, k in (-inf, 2]\nS' = A - b*S*I*exp(-I) - m*S\nI' = exp(-m*tau)*b*S*I*exp(-I) - m*I - (2 - k)*I",
		"no infection":      "compartments x, y\nx' = 1 - x\ny' = x - y - 1",
	} {
		t.Run(name, func(t *testing.T) {
			certify(t, source, proof.NonNegative, proof.Bounded, proof.DFELocal, proof.DFEGlobal, proof.Persistence, proof.Cooperative)
		})
	}
}

func TestACertificateNeedsNoTableBesideIt(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"rates.csv": "name,value\nA,10\nmu,0.1\nbeta,0.05\np,0.3\n",
		"model.epi": "compartments S, I\nvalues \"rates.csv\"\nparam p in (0, 1)\nS' = (1 - p)*A - beta*S*I - mu*S\nI' = beta*S*I - mu*I - I/(1 + I)\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	m, err := parser.ReadFile(filepath.Join(folder, "model.epi"))
	if err != nil {
		t.Fatal(err)
	}
	proofs, err := numeric.Prove(t.Context(), m, numeric.ProveOptions{Theorems: []proof.ID{proof.NonNegative, proof.DFEGlobal}})
	if err = errors.Join(err, os.RemoveAll(folder)); err != nil {
		t.Fatal(err)
	}
	// One is proved and one refuted, so both kinds of evidence are stored.
	if data := expectCertificate(t, proofs); proofs.Theorems[0].Verdict != numeric.Proved || proofs.Theorems[1].Verdict != numeric.Refuted || strings.Contains(string(data), "rates.csv") {
		t.Errorf("the verdicts are %s and %s, in\n%s", proofs.Theorems[0].Verdict, proofs.Theorems[1].Verdict, data)
	}
}

// mutants calls try with the document changed in one leaf, or short of one item, in turn.
func mutants(node any, path string, put func(any), try func(path string)) {
	change := func(how string, value any) {
		put(value)
		try(path + " " + how)
		put(node)
	}
	switch node := node.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(node)) {
			mutants(node[key], path+"."+key, func(value any) { node[key] = value }, try)
		}
	case []any:
		for i := range node {
			mutants(node[i], path, func(value any) { node[i] = value }, try)
			change("shortened", slices.Delete(slices.Clone(node), i, i+1))
		}
	case float64:
		change("changed", node+1)
	case bool:
		change("changed", !node)
	case string:
		for _, other := range otherTexts(node) {
			change("changed", other)
		}
	}
}

func otherTexts(text string) []string {
	for _, words := range [][]string{{"proved", "refuted", "open"}, {">0", ">=0", "<0"}, {"decay", "compare"}} {
		if slices.Contains(words, text) {
			return slices.DeleteFunc(words, func(word string) bool { return word == text })
		}
	}
	if strings.HasPrefix(text, "param ") {
		return []string{"param " + strings.Fields(text)[1] + " in [-1, 2]"}
	} else if above, below, quotient := strings.Cut(text, ")/("); quotient {
		return []string{above + " + 1)/(" + below}
	}
	return []string{text + " + 1"}
}

// Every mutant is rejected as it is. Without the digest, it is the checking that must notice.
func TestEveryFieldOfACertificateMatters(t *testing.T) {
	// These changes can leave all that is claimed true, and proved: by claiming less, or by another valid proof.
	harmless := regexp.MustCompile(`^\.(model|theorems|theorems\.conditional|cases\.(variables|lemmas)) shortened|^\.sha256|^\.cases\.f changed|` +
		`\.counterexample\.|\.step\.(new|var|fact) changed|\.(members|bases|inflow|turn|rootless) |\.feeds`)
	for _, c := range []struct {
		source string
		ids    []proof.ID
	}{
		{"compartments S, I\nparam A, mu, beta, p in (0, 1]\nS' = p*A - beta*S*I - mu*S\nI' = beta*S*I - mu*I", []proof.ID{proof.EndemicGlobal}},
		{"compartments S, I\nparam A, mu, beta, r\nS' = A - beta*S*I - mu*S\nI' = beta*S*I - mu*I - r*I/(1 + I)", []proof.ID{proof.DFEGlobal}},
	} {
		var document map[string]any
		if err := json.Unmarshal(certify(t, c.source, c.ids...), &document); err != nil {
			t.Fatal(err)
		}
		if data, _ := json.Marshal(document); !strings.Contains(string(data), "sha256") {
			t.Fatal("there is no digest")
		} else if _, err := numeric.Verify(t.Context(), data, parser.Parse); err != nil {
			t.Fatal("it is rejected in another layout:", err)
		}
		tried := 0
		mutants(document, "", nil, func(path string) {
			accepted := func(document map[string]any) bool {
				data, _ := json.Marshal(document) // it was read from JSON
				_, err := numeric.Verify(t.Context(), data, parser.Parse)
				return err == nil
			}
			unsealed := maps.Clone(document)
			delete(unsealed, "sha256")
			if tried++; accepted(unsealed) && (accepted(document) || !harmless.MatchString(path)) {
				t.Errorf("it is accepted with %s", path)
			}
		})
		if tried < 100 {
			t.Errorf("only %d mutants were tried", tried)
		}
	}
}

func TestAProofIsNotTakenForAnotherStatement(t *testing.T) {
	data := string(certify(t, "compartments S, I\nparam A = 1, mu = 0.1, beta = 0.05, r = 1\nS' = A - beta*S*I - mu*S\nI' = beta*S*I - mu*I - r*I/(1 + I)", proof.DFELocal, proof.EndemicLocal))
	for _, edit := range [][2]string{
		{`"dfe-local"`, `"dfe-global"`}, {`"endemic-local"`, `"persistence"`}, {`"endemic-local"`, `"non-negative"`}, {`"mu": `, `"mu": -`}, {`"mu": `, `"mu": 1e6, "nu": `},
		{`"zero": [`, `"assume": ["mu > 0\ninit S = 1"], "zero": [`}, {`"f": [`, `"g": 1, "f": [`},
	} {
		changed := regexp.MustCompile(`"sha256": "\w+",`).ReplaceAllString(strings.Replace(data, edit[0], edit[1], 1), "")
		if _, err := numeric.Verify(t.Context(), []byte(changed), parser.Parse); !strings.Contains(data, edit[0]) || !errors.Is(err, numeric.ErrInvalidCertificate) {
			t.Errorf("with %s: %v", edit[1], err)
		}
	}
	for _, other := range []string{"", "[]", data[:len(data)/2], strings.Replace(data, `"version": 1`, `"version": 2`, 1)} {
		if _, err := numeric.Verify(t.Context(), []byte(other), parser.Parse); err == nil || errors.Is(err, numeric.ErrInvalidCertificate) {
			t.Errorf("for %.20q: %v", other, err)
		}
	}
}
