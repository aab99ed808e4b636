package foreign

import (
	"regexp"
	"strings"
	"sync"

	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// An omission is a part of a model that epi's own scripts and reports show, but that is not in their equations.
type omission struct {
	sign *regexp.Regexp
	note string
}

const (
	eventsLeftOut = `left out the events; write them again with "at", "every" and "when"`
	marksLeftOut  = "left out which terms and compartments are marked as infected; epi infers that from the equations, so R0 may differ"
)

var (
	ownScript        = regexp.MustCompile(`^[#%] Written by epi for `)
	ownControlScript = regexp.MustCompile(`(?m)^[#%] .*he optimality system, and a forward-backward sweep`)

	scriptOmissions = []omission{
		{regexp.MustCompile(`(?m)^(def )?(event1|due1)\b`), eventsLeftOut},
		{regexp.MustCompile(`(?m)^(def )?r0\b`), marksLeftOut},
	}
	reportOmissions = sync.OnceValue(func() []omission {
		return []omission{
			{sentence("report.events", "periodic.events"), eventsLeftOut},
			{sentence("view.split.marked", "view.split.declared"), marksLeftOut},
			{sentence("control.problem.min", "control.problem.max"), "left out the control problem; its controls are parameters"},
		}
	})
)

// sentence matches the longest run of words in each of these sentences of a report, in both languages.
func sentence(keys ...string) *regexp.Regexp {
	var wordings []string
	for _, key := range keys {
		for _, language := range []prose.Language{prose.English, prose.Indonesian} {
			longest := ""
			for _, part := range prose.New(key).Parts(language) {
				if len(strings.TrimSpace(part.Text)) > len(strings.TrimSpace(longest)) {
					longest = part.Text
				}
			}
			wordings = append(wordings, strings.Join(strings.Fields(regexp.QuoteMeta(strings.TrimSuffix(longest, "."))), `\s+`))
		}
	}
	return regexp.MustCompile(strings.Join(wordings, "|"))
}

func placeOf(sign *regexp.Regexp, text draft.Text) (draft.Place, bool) {
	at := sign.FindStringIndex(text.Body)
	if at == nil {
		return draft.Place{}, false
	}
	return text.At(1 + strings.Count(text.Body[:at[0]], "\n")), true
}

func noting(omissions []omission, text draft.Text, systems []*draft.System) []*draft.System {
	for _, o := range omissions {
		if at, found := placeOf(o.sign, text); found {
			for _, s := range systems {
				s.Notef(at, "%s", o.note)
			}
		}
	}
	return systems
}
