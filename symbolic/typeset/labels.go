package typeset

import (
	"regexp"
	"slices"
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

// titled is the name of an element, with the titles of its numbered groups in place of their numbers.
func titled(m *dsl.Model, name string) string {
	family, labels := dsl.SplitElement(name)
	at := slices.IndexFunc(m.Families, func(f dsl.Family) bool { return f.Name == family })
	if at < 0 || len(labels) != len(m.Families[at].Indices) {
		return name
	}
	for k, label := range labels {
		if index := m.Indices[m.Families[at].Indices[k]]; index.Titles != nil {
			labels[k] = dsl.Quote(index.Title(label))
		}
	}
	return dsl.ElementName(family, labels...)
}
