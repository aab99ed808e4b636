package draft

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// A tidier decides which of a source's names the model keeps. Its formulas are
// the rates, followed by the initial values, which may be nil.
type tidier struct {
	formulas []*dsl.Expr
	states   int
	about    map[*dsl.Expr]About
}

func (t *tidier) rates() []*dsl.Expr    { return t.formulas[:t.states] }
func (t *tidier) initials() []*dsl.Expr { return t.formulas[t.states:] }

func isName(e *dsl.Expr) bool { return e.Op == dsl.OpNamed || e.Op == dsl.OpSymbol }

// rewrite rebuilds the formulas from the leaves up. Change gets each node as it was and as it is now.
func (t *tidier) rewrite(change func(was, now *dsl.Expr) *dsl.Expr) {
	var visit func(*dsl.Expr) *dsl.Expr
	visit = Substitution(func(was *dsl.Expr) *dsl.Expr {
		now := change(was, Rebuilt(was, visit))
		if about, ok := t.about[was]; ok && isName(now) && now != was {
			inner := t.about[now]
			about.Description, about.Missing = cmp.Or(inner.Description, about.Description), cmp.Or(inner.Missing, about.Missing)
			about.Place = cmp.Or(inner.Place, about.Place)
			t.about[now] = about
		}
		return now
	})
	for i, e := range t.formulas {
		t.formulas[i] = visit(e)
	}
}

// share makes equal formulas one node.
func (t *tidier) share() {
	nodes := map[string]*dsl.Expr{}
	t.rewrite(func(_, e *dsl.Expr) *dsl.Expr {
		key := fmt.Sprint(e.Op, e.Name, "|", e.Index, e.Value)
		for _, arg := range e.Args {
			key += fmt.Sprintf("%p", arg)
		}
		if nodes[key] == nil {
			nodes[key] = e
		}
		return nodes[key]
	})
}

func (t *tidier) dissolve(unwanted func(*dsl.Expr) bool) {
	t.rewrite(func(was, now *dsl.Expr) *dsl.Expr {
		if was.Op == dsl.OpNamed && unwanted(was) {
			return now.Args[0]
		}
		return now
	})
	t.share()
}

// users lists, for each node under the roots, the nodes that have it as an argument.
func users(roots []*dsl.Expr) map[*dsl.Expr][]*dsl.Expr {
	by := map[*dsl.Expr][]*dsl.Expr{}
	dsl.Walk(func(e *dsl.Expr) {
		for _, arg := range e.Args {
			by[arg] = append(by[arg], e)
		}
	}, roots...)
	return by
}

var derivativeName = regexp.MustCompile(`^[dD]_?[A-Z]|^[dD].*dt$|(?i)(dot|prime)$`)

func (t *tidier) tidy() {
	t.share()
	t.dropScaffolding()
	t.joinAliases()
	t.dropNamesakes()
}

// dropScaffolding writes out the names of right sides and of initial values.
func (t *tidier) dropScaffolding() {
	varies, by := Varying(), users(t.rates())
	scaffold := map[*dsl.Expr]bool{}
	for _, e := range t.rates() {
		for ; e.Op == dsl.OpNamed && varies(e) && (len(by[e]) == 0 || len(by[e]) == 1 && scaffold[by[e][0]] || derivativeName.MatchString(e.Name)); e = e.Args[0] {
			scaffold[e] = true
		}
	}
	for _, e := range t.initials() {
		for ; e != nil && e.Op == dsl.OpNamed && !slices.ContainsFunc(by[e], varies) && strings.ContainsAny(e.Name, "0oO_"); e = e.Args[0] {
			scaffold[e] = true
		}
	}
	t.dissolve(func(e *dsl.Expr) bool {
		return scaffold[e] || len(by[e]) == 0 && !slices.Contains(t.rates(), e) ||
			e.Args[0].Op == dsl.OpCompartment || e.Args[0].Op == dsl.OpTime
	})
}

// joinAliases makes one name of "beta = beta0", unless the equations use both.
func (t *tidier) joinAliases() {
	varies, by := Varying(), users(t.formulas)
	alias := func(e *dsl.Expr) *dsl.Expr {
		var only *dsl.Expr
		for _, user := range by[e] {
			if user.Op == dsl.OpNamed && only != nil || user.Op != dsl.OpNamed && varies(user) {
				return nil
			} else if user.Op == dsl.OpNamed {
				only = user
			}
		}
		return only
	}
	t.rewrite(func(was, now *dsl.Expr) *dsl.Expr {
		switch {
		case !isName(was):
			return now
		case was.Op == dsl.OpNamed && isName(was.Args[0]) && alias(was.Args[0]) == was:
			return now.Args[0]
		}
		renamed := *now
		for outer := alias(was); outer != nil; outer = alias(outer) {
			renamed.Name = outer.Name
		}
		return &renamed
	})
}

// dropNamesakes writes out the earlier values of a name that was assigned again.
func (t *tidier) dropNamesakes() {
	by, last := users(t.formulas), map[string]*dsl.Expr{}
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpNamed {
			last[e.Name] = e
		}
	}, t.formulas...)
	varies := Varying()
	t.dissolve(func(e *dsl.Expr) bool {
		return last[e.Name] != e && len(by[e]) <= 1 && varies(e) == varies(last[e.Name])
	})
}

// A register hands out names that the model language accepts, each once.
type register map[string]bool

func (r register) claim(typed string) string {
	name := strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) && !unicode.Is(unicode.Lm, c) || c >= '0' && c <= '9' {
			return c
		}
		return '_'
	}, syntax.NormalName(typed))
	name = strings.Trim(name, "_")
	if name == "" || name[0] >= '0' && name[0] <= '9' {
		name = "x" + name
	}
	free := name
	for n := 2; r[free]; n++ {
		free = fmt.Sprintf("%s_%d", name, n)
	}
	r[free] = true
	return free
}

// christen gives every state and name its name in the model, and returns those of the states.
func (t *tidier) christen(states []string) []string {
	taken := register{"t": true, "and": true, "or": true, "not": true, "if": true}
	dsl.Walk(func(e *dsl.Expr) {
		if e.Op == dsl.OpCall {
			taken[e.Name] = true
		}
		taken["pi"] = taken["pi"] || e.Op == dsl.OpPi
	}, t.formulas...)
	names := lists.Map(states, taken.claim)
	var all []*dsl.Expr
	dsl.Walk(func(e *dsl.Expr) {
		if isName(e) {
			all = append(all, e)
		}
	}, t.formulas...)
	given := map[*dsl.Expr]string{}
	by, varies := users(t.formulas), Varying()
	for _, inEquations := range []bool{true, false} {
		for _, e := range slices.Backward(all) {
			if slices.ContainsFunc(by[e], varies) == inEquations {
				given[e] = taken.claim(e.Name)
			}
		}
	}
	t.rewrite(func(was, now *dsl.Expr) *dsl.Expr {
		renamed := *now
		switch {
		case isName(was):
			renamed.Name = given[was]
		case was.Op == dsl.OpCompartment:
			renamed.Name = names[was.Index]
		}
		return &renamed
	})
	return names
}
