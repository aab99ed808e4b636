package parser_test

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser"
)

func TestPeriodLine(t *testing.T) {
	const model = "compartments x\nparam period = 7\nx' = 1 + sin(2*pi*t/period) - x\n"
	if m, diagnostics := parser.Parse("m.epi", []byte(model+"period 2*period\n")); diagnostics != nil || m.Period.String() != "2*period" {
		t.Fatalf("got %v", diagnostics)
	}
	for lines, want := range map[string]string{
		"period 7\nperiod 14": "one period", "period 7, 14": "one period", "period 0": "above zero", "period x": "compartment", "period t": "the time",
	} {
		if _, diagnostics := parser.Parse("m.epi", []byte(model+lines)); !diagnostics.HasErrors() || !strings.Contains(diagnostics.Error(), want) {
			t.Errorf("%q: got %v, want %q", lines, diagnostics, want)
		}
	}
}
