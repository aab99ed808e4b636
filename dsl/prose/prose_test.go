package prose

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl"
)

func TestCataloguesHaveTheSameSentences(t *testing.T) {
	slots := func(sentence string) []string {
		found := regexp.MustCompile(`\{\d\}`).FindAllString(sentence, -1)
		slices.Sort(found)
		return slices.Compact(found)
	}
	english, indonesian := catalogues[English](), catalogues[Indonesian]()
	for key, sentence := range english {
		if other, ok := indonesian[key]; !ok || !slices.Equal(slots(sentence), slots(other)) {
			t.Errorf("%s is %q in English but %q in Indonesian", key, sentence, other)
		}
	}
	for key := range indonesian {
		if _, ok := english[key]; !ok {
			t.Errorf("%s has no English", key)
		}
	}
}

func TestEveryKeyInTheSourceHasASentence(t *testing.T) {
	use := regexp.MustCompile(`prose\.New\("([^"]+)"[,)]`)
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := os.ReadFile(path)
		for _, match := range use.FindAllSubmatch(source, -1) {
			if _, ok := catalogues[English]()[string(match[1])]; !ok {
				t.Errorf("%s: no sentence for %s", path, match[1])
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestArgumentsAreNotReadAsSlots(t *testing.T) {
	got := New("{1} and $R0$ for {0}", Text("$x$ {1}"), Math(dsl.Symbol("a"), dsl.Int(2))).Error()
	if want := "a, 2 and R0 for $x$ {1}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestIndonesianHasOneTermForEachThing(t *testing.T) {
	rival := regexp.MustCompile(`(?i)\bJacobi(nya)?\b|ekuilibrium|\bputusan|bantah|aritmetika selang|angka reproduksi|nilai karakteristik|\bpolinom\b|diperkenankan|tak nol\b|stabilitas|probabilitas`)
	for key, sentence := range catalogues[Indonesian]() {
		if term := rival.FindString(sentence); term != "" {
			t.Errorf("%s says %q, for which the other sentences have another term", key, term)
		}
	}
}
