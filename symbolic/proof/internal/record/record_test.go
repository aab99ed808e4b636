package record

import (
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// Stored names come from the types, so renaming a field would change the format. The manual pins them.
func TestTheManualHasEveryStoredName(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/certificates.md")
	if err != nil {
		t.Fatal(err)
	}
	seen := map[reflect.Type]bool{reflect.TypeFor[poly.Frac](): true, reflect.TypeFor[poly.Poly](): true}
	var visit func(name string, kind reflect.Type)
	visit = func(name string, kind reflect.Type) {
		for _, word := range words[kind] {
			if word != "none" && word != "any" && !strings.Contains(string(page), "`"+word+"`") {
				t.Errorf("the page lacks %s", word)
			}
		}
		if k := kind.Kind(); k == reflect.Slice || k == reflect.Array || k == reflect.Pointer {
			visit(kind.Elem().Name(), kind.Elem())
		} else if k == reflect.Struct && !seen[kind] {
			seen[kind] = true
			row := "| `" + name + "` | `" + strings.Join(slices.Sorted(maps.Keys(Fields(kind))), "`, `") + "` |"
			if row = strings.Replace(row, " `` |", " |", 1); !strings.Contains(string(page), row) {
				t.Errorf("the page lacks %s", row)
			}
			for _, index := range Fields(kind) {
				visit(kind.FieldByIndex(index).Type.Name(), kind.FieldByIndex(index).Type)
			}
		}
	}
	for name, kind := range check.Methods {
		visit(name, kind)
	}
	visit("Total", reflect.TypeFor[check.Total]())
	visit("Proof", reflect.TypeFor[check.Proof]())
}

func TestFormulasAreReadAsTheyAreWritten(t *testing.T) {
	c := codec{poly.NewRing(), []string{"S", "β_1", ""}}
	for range c.names {
		c.ring.NewVar()
	}
	for text, valid := range map[string]bool{
		"0": true, "-1/2": true, "-3/2*S^2*β_1 + S - 10": true, "(-S + 1)/(S*β_1 - 2)": true,
		"": false, "S + ": false, "I": false, "S^0": false, "S^-1": false, "S^1000": false, "1/0": false, "(1)/(0)": false, "(1)/(S": false, "010": false, "1e9": false, "S*2": false,
	} {
		var again string
		if err := guarded(c.ring, func() { again = c.fracText(c.frac(text)) }); (err == nil) != valid || valid && again != text {
			t.Errorf("%q is read as %q, %v", text, again, err)
		}
	}
}
