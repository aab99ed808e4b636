package draft

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

// maxFormula bounds the nodes of one formula as it is written.
const maxFormula = 5000

type writer struct {
	tidier
	system *System
	names  []string
	value  func(*dsl.Expr) float64
	plain  map[string]bool // parameters that can be set
	out    strings.Builder
}

// Write is the system in the model language. It may add notes to the system.
func (s *System) Write() (string, *Remark) {
	w := &writer{system: s, value: Constants(), plain: map[string]bool{}}
	w.tidier = tidier{formulas: s.Rates(), states: len(s.States), about: map[*dsl.Expr]About{}}
	maps.Copy(w.about, s.About)
	for _, state := range s.States {
		w.formulas = append(w.formulas, state.Initial)
	}
	w.tidy()
	if w.tooLong() {
		return "", s.Remarkf("a formula of this system has more than the limit of %d terms and factors", maxFormula)
	}
	w.names = w.christen(s.Names())
	if s.Title != "" {
		w.printf("model %s\n", dsl.Quote(s.Title))
	}
	w.compartments()
	w.declarations()
	for i, rate := range w.rates() {
		w.printf("d%s/dt = %s\n", w.names[i], rate)
	}
	w.printf("\n")
	w.initialValues()
	w.scenarios()
	return strings.TrimSpace(w.out.String()) + "\n", nil
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(&w.out, format, args...) }

func (w *writer) tooLong() (found bool) {
	size := map[*dsl.Expr]int{}
	dsl.Walk(func(e *dsl.Expr) {
		size[e] = 1
		for _, arg := range e.Args {
			if e.Op != dsl.OpNamed {
				size[e] = min(size[e]+size[arg], maxFormula+1)
			}
		}
		found = found || size[e] > maxFormula
	}, w.formulas...)
	return found
}

func described(text string) string {
	const longest = 120
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) == 0 {
		return ""
	} else if len(letters) > longest {
		letters = append(letters[:longest], '…')
	}
	return " " + dsl.Quote(string(letters))
}

func (w *writer) compartments() {
	if !slices.ContainsFunc(w.system.States, func(s State) bool { return s.Description != "" }) {
		w.printf("compartments %s\n\n", strings.Join(w.names, ", "))
		return
	}
	for i, state := range w.system.States {
		w.printf("compartments %s%s\n", w.names[i], described(state.Description))
	}
	w.printf("\n")
}

func (w *writer) declarations() {
	var parameters, lets []*dsl.Expr
	varies := Varying()
	dsl.Walk(func(e *dsl.Expr) {
		if isName(e) && varies(e) {
			lets = append(lets, e)
		} else if isName(e) {
			parameters = append(parameters, e)
		}
	}, w.formulas...)
	slices.SortStableFunc(parameters, func(a, b *dsl.Expr) int {
		return cmp.Or(cmp.Compare(w.about[a].File, w.about[b].File), cmp.Compare(w.about[a].Line, w.about[b].Line))
	})
	w.noteMissing(parameters)
	hasName := dsl.Holder(isName)
	for _, e := range parameters {
		about := w.about[e]
		w.printf("param %s", e.Name)
		if e.Op == dsl.OpNamed {
			w.printf(" = %s", e.Args[0])
		}
		if w.plain[e.Name] = e.Op == dsl.OpSymbol || !hasName(e.Args[0]); w.plain[e.Name] && w.value(e) < 0 {
			about.Range = "(-inf, inf)"
		}
		if about.Range != "" {
			w.printf(" in %s", about.Range)
		}
		w.printf("%s\n", described(about.Description))
	}
	for _, e := range lets {
		w.printf("let %s = %s%s\n", e.Name, e.Args[0], described(w.about[e].Description))
	}
	w.printf("\n")
}

// noteMissing names the parameters that have no value, together where the reason is the same.
func (w *writer) noteMissing(parameters []*dsl.Expr) {
	var reasons []Remark
	names := map[string][]string{}
	for _, e := range parameters {
		if why := w.about[e].Missing; e.Op == dsl.OpSymbol {
			if names[why.Message] == nil {
				reasons = append(reasons, why)
			}
			names[why.Message] = append(names[why.Message], e.Name)
		}
	}
	for _, why := range reasons {
		w.system.Notef(cmp.Or(why.Place, w.system.Place), "%s", strings.TrimSuffix("found no value for "+strings.Join(names[why.Message], ", ")+": "+why.Message, ": "))
	}
}

func (w *writer) initialValues() {
	var given, missing []string
	for i, e := range w.initials() {
		if e == nil {
			missing = append(missing, w.names[i])
		} else {
			given = append(given, w.names[i]+" = "+e.String())
		}
	}
	for line := range slices.Chunk(given, 8) {
		w.printf("init %s\n", strings.Join(line, ", "))
	}
	if len(missing) > 0 {
		w.system.Notef(w.system.Place, "found no initial value for %s; without an init line a compartment starts at 0", strings.Join(missing, ", "))
	}
}

// scenarios writes each rerun whose numbers a scenario can give.
func (w *writer) scenarios() {
	const most = 12
	var written []string
	leftOut := false
	for _, rerun := range w.system.Reruns {
		changes, ok := w.changes(rerun)
		switch line := strings.Join(changes, ", "); {
		case ok && (line == "" || slices.Contains(written, line)):
		case ok && len(written) < most:
			written = append(written, line)
			w.printf("scenario run%d: %s\n", len(written)+1, line)
			if len(written) == 1 {
				w.system.Notef(rerun.Place, "the equations are solved again with other numbers; the model has the first run's, and the others are scenarios")
			}
		case !leftOut:
			leftOut = true
			w.system.Notef(rerun.Place, "left out further runs of the same equations, with other numbers or from where an earlier run ended")
		}
	}
}

func (w *writer) changes(rerun *System) (changes []string, ok bool) {
	first, other := w.system.constants(), rerun.constants()
	if len(first) != len(other) {
		return nil, false
	}
	set := map[string]float64{}
	for i, e := range first {
		if x := w.value(other[i]); !Close(x, w.value(e)) && (e.Op != dsl.OpSymbol || other[i].Op != dsl.OpSymbol) {
			if !w.plain[e.Name] || Float(x) == nil || x < 0 || w.feedsAnother(e.Name) {
				return nil, false
			}
			if _, done := set[e.Name]; !done {
				changes = append(changes, e.Name+" = "+Float(x).String())
			}
			set[e.Name] = x
		}
	}
	after := Evaluator(func(e *dsl.Expr) (float64, bool) {
		x, changed := set[e.Name]
		return x, changed && isName(e)
	})
	for i, state := range rerun.States {
		was := w.initials()[i]
		if state.Initial == nil && was == nil {
			continue
		} else if state.Initial == nil || math.IsNaN(w.value(state.Initial)) || Float(w.value(state.Initial)) == nil {
			return nil, false
		}
		if x := w.value(state.Initial); was == nil || !Close(x, after(was)) {
			changes = append(changes, w.names[i]+" = "+Float(x).String())
		}
	}
	return changes, true
}

// feedsAnother reports whether some parameter is given in terms of this one, and so would follow it.
func (w *writer) feedsAnother(name string) bool {
	varies := Varying()
	uses := dsl.Holder(func(e *dsl.Expr) bool { return isName(e) && e.Name == name })
	return slices.ContainsFunc(dsl.Definitions(w.rates()...), func(e *dsl.Expr) bool { return !varies(e) && uses(e.Args[0]) })
}
