package report

import (
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/cmd/internal/doc/topic"
)

// reads holds a Markdown report against what it must say, and patterns that it must not match.
func reads(t *testing.T, model string, options topic.Options, wanted []string, unwanted ...string) string {
	t.Helper()
	options.Format, options.SaveFigure = doc.Markdown, func(name string, _ []byte) (string, error) { return name, nil }
	text := written(t, testModel(t, model), options)
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	for _, pattern := range unwanted {
		if found := regexp.MustCompile(".{0,60}" + pattern + ".{0,60}").FindString(text); found != "" {
			t.Errorf("the report has %q", found)
		}
	}
	return text
}

func TestTheWorkingOfAForceOfInfectionCouldBeHandedIn(t *testing.T) {
	t.Parallel()
	text := reads(t, "reservoir", topic.Options{Steps: true},
		[]string{`\in \mathbb{R}_+^5`, `J^0 = `, `\frac{\partial R_0}{\partial\mu}`, `\mathbf{k}_1`},
		`\\lambda\^\{\\prime\}`, `R_0 = \d\.\d{8}`, `R_0\}\{[^{}]*R_0\}`, `\\frac\{[^{}]*\\frac`, `epi simulate`)
	// The numbers that are put into R0 define nothing, nor does the expansion of a determinant, nor R0 in a special case.
	defined, commands := map[string]bool{}, regexp.MustCompile(`\\(frac|cdot|approx|times|left|right|Big)`)
	for _, found := range regexp.MustCompile(`(?m)(?:^ *|where \$|, \$)([A-CE-Za-z\\]+(?:\{\w\})?(?:_\d|_\{[\w,]+\})|\\beta\^\*) &?= ([^$\n]*)`).FindAllStringSubmatch(text, -1) {
		if strings.ContainsFunc(commands.ReplaceAllString(found[2], ""), unicode.IsLetter) && found[2] != "R_{0,W}" {
			if defined[found[1]] {
				t.Errorf("%s is defined again, as %s", found[1], found[2])
			}
			defined[found[1]] = true
		}
	}
	if len(defined) < 20 {
		t.Errorf("only %d definitions were found", len(defined))
	}
}

func TestACampaignByAgeCouldBeHandedIn(t *testing.T) {
	t.Parallel()
	reads(t, "campaign", topic.Options{}, []string{
		`\begin{cases}`, `4 < t < 24`, "| 5-17 |", `I_{5\text{--}17}`, `\mathrm{VE}`, "in each group", "$R$ at $t = ", "| $S_a - 1$, $V_a + 1$ |",
	}, `\\operatorname\{if\}`, `where\s+where`)
}
