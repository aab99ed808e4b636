// Package units notices values that are given in different units of time.
package units

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/table"
)

var times = []struct {
	name     string
	spelling *regexp.Regexp
}{
	{"hours", regexp.MustCompile(`(?i)\b(?:hours?|hourly|hrs?|h|jam)\b`)},
	{"days", regexp.MustCompile(`(?i)\b(?:days?|daily|d|hari|harian|d[ií]as?|jours?)\b`)},
	{"weeks", regexp.MustCompile(`(?i)\b(?:weeks?|weekly|wk|minggu|pekan|semanas?)\b`)},
	{"months", regexp.MustCompile(`(?i)\b(?:months?|monthly|bulan|mes|meses)\b`)},
	{"years", regexp.MustCompile(`(?i)\b(?:years?|yearly|annum|annual|yrs?|y|tahun|tahunan|años?|anos?)\b`)},
}

// described finds the part of a description that may be a unit, as in "Birth rate (per year)".
var described = regexp.MustCompile(`(?i)\([^()]*\)|(?:\bper|\bin|\bdalam) \pL{3,}|^(?:daily|weekly|monthly|yearly|annual)\b`)

// Mixed names a value for each unit of time if there are several, and is otherwise "".
func Mixed(values []table.Parameter) string {
	var examples []string
	for _, unit := range times {
		i := slices.IndexFunc(values, func(p table.Parameter) bool {
			if p.Unit == "" {
				p.Unit = strings.Join(described.FindAllString(p.Description, -1), " ")
			}
			return p.Value != "" && unit.spelling.MatchString(p.Unit)
		})
		if i >= 0 {
			examples = append(examples, values[i].Symbol+" in "+unit.name)
		}
	}
	if len(examples) < 2 {
		return ""
	}
	return "time in several units (" + strings.Join(examples, ", ") + "); the numbers are used as they stand"
}
