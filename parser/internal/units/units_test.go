package units

import (
	"strings"
	"testing"

	"github.com/epi-lang/epi/dsl/table"
)

func TestMixed(t *testing.T) {
	for rows, want := range map[string]string{
		"a,Births,0.1,per day\nb,Deaths,0.2,1/year":                 "(a in days, b in years)",
		"a,Births,0.1 per hari,\nb,Deaths (per year),0.2,":          "(a in days, b in years)",
		"a,Weekly contacts,3,\nb,Length of immunity in months,6,":   "(a in weeks, b in months)",
		"a,Births,0.1,per day\nb,Deaths of the first year,0.2,":     "",
		"a,Births,0.1,per day\nb,Deaths,fitted,per year\nc,Loss,1,": "",
	} {
		values, _, err := table.ReadParameters("t.csv", strings.NewReader("Symbol,Description,Value,Unit\n"+rows))
		if got := Mixed(values); err != nil || !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%q gives %q, %v; want %q", rows, got, err, want)
		}
	}
}
