package typeset

import (
	"regexp"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

var (
	quotedLabel = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	numberRange = regexp.MustCompile(`(\d)-(\d)`)
)

// splitAroundLabels keeps split from reading the signs in a label such as "[0,5)", which is then shown without its quotes.
func splitAroundLabels(name string, split func(string) Name) Name {
	if !strings.Contains(name, `"`) {
		return split(name)
	}
	var pairs []string
	n := split(quotedLabel.ReplaceAllStringFunc(name, func(label string) string {
		held := string('\ue000' + rune(len(pairs))) // a letter for private use
		pairs = append(pairs, held, numberRange.ReplaceAllString(dsl.LabelText(label), "$1–$2"))
		return held
	}))
	restore := strings.NewReplacer(pairs...).Replace
	n.Base, n.Sub, n.Sup = restore(n.Base), restore(n.Sub), restore(n.Sup)
	return n
}
