package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/epi-lang/epi/numeric"
	"github.com/epi-lang/epi/parser"
)

// The files under testdata/stored are as a release wrote or read them, in a folder for each format. Never change one.
func TestStoredFilesStillOpen(t *testing.T) {
	for _, example := range []string{
		"epi merge part2.parquet part1.csv\nplace,beta,R0,R0 > 2\n\"Östra, north\",0.1,1,false\nsouth,,,\nwest,0.25,2.5,true",
		"epi r0 every-statement.epi\nAt the given values, R₀ = 0.882842712474619.", // (3 + √2)/5
		"epi check every-statement.epi\nLine 21 holds.",
		"epi verify eco-epi.certificate.json\n  6. endemic-local      refuted  a = 0\n  7. endemic-global     proved",
		"epi verify treatment-capacity.certificate.json\n  3. dfe-local          proved\n  4. dfe-global         refuted  r = 0",
		"epi verify aquatic-stage.certificate.json\n  7. endemic-global     proved   μ_b η_A > μₘ(η_A + μ_A)",
		"epi r0 rest-of-a-paper.epi\nAt the given values, R₀ = 1.92307692307692.", // 0.5/(0.25 + 0.01)
		"epi control rest-of-a-paper.epi\nAt the given values and with T = 40, the optimal plan has J ≈ 2524.566. With",
		"epi r0 seasons.epi",
		"epi simulate seasons.epi --stochastic --runs 4 --until 5",
		"epi simulate every-statement.epi --scenario calm --until 30",
	} {
		runExample(t, "testdata/stored/1", example)
	}
}

// The stored certificates have, between them, every method and kind of step that a certificate can hold.
func TestEveryKindOfStoredLemmaStillVerifies(t *testing.T) {
	files, _ := filepath.Glob("testdata/stored/1/*.certificate.json") // the pattern is valid
	var all strings.Builder
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err == nil {
			_, err = numeric.Verify(t.Context(), data, parser.Parse)
		}
		if all.Write(data); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
	for name := range strings.FieldsSeq(`inward cooperation bounds regularity next-generation local-threshold anchor comparison critical-comparison
		supports burnout supercritical subcritical descartes index persistence strain-persistence lone routh-hurwitz feedback lyapunov attraction
		planar compound squeeze dominance exclusion compare decay fade average wane repel invade stationary barrier ceiling floor`) {
		if !strings.Contains(all.String(), `:"`+name+`"`) {
			t.Errorf("no stored certificate has %s", name)
		}
	}
}
