package sbml

import (
	"testing"

	"github.com/epi-lang/epi/parser"
)

func TestARangeAllowsEveryValueAssigned(t *testing.T) {
	for assigned, signed := range map[string]bool{
		"-2": true, "(minus c)": true, "(minus k 3)": true, "(sin x)": true, "other": true, "(piecewise: (piece: -1 (gt x 2)) (otherwise: 1))": true,
		"2": false, "(divide k 2)": false, "(times k (minus 1 c))": false, "(exp (minus x))": false,
	} {
		text, _, err := Import("m.xml", []byte(document(`<listOfParameters><parameter id="x" value="0"/><parameter id="k" value="1"/>
<parameter id="c" value="0.5"/><parameter id="other" value="1"/></listOfParameters><listOfRules><rateRule variable="x">{(times k c other)}</rateRule></listOfRules>
<listOfEvents><event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true">{(gt x 1)}</trigger><listOfEventAssignments>
<eventAssignment variable="k">{`+assigned+`}</eventAssignment><eventAssignment variable="other">{-1}</eventAssignment></listOfEventAssignments></event></listOfEvents>`)))
		if err != nil {
			t.Fatal(err)
		}
		m, diagnostics := parser.Parse("m.epi", text)
		if m == nil {
			t.Fatalf("%s:\n%v", assigned, diagnostics)
		}
		if got := m.Parameters[m.Lookup("k").Index].Range.Admits(-1); got != signed {
			t.Errorf("%s: k may be negative: %v\n%s", assigned, got, text)
		}
	}
}
