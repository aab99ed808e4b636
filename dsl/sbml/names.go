package sbml

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/dsl"
)

var (
	identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)
	notInName  = regexp.MustCompile(`[^A-Za-z0-9_]+`)
	// generatedID matches the ids that modelling tools make up.
	generatedID = regexp.MustCompile(`^(?:(?i:species|parameter|param|compartment|reaction|ModelValue|Metabolite|var|id)_?\d+|s\d+|_+\d*|mw[0-9a-f]{8}_[0-9a-f_]+)$`)
)

// namer hands out names, each once.
type namer struct {
	taken map[string]bool
	next  map[string]int
}

func newNamer(reserved ...string) namer {
	n := namer{map[string]bool{}, map[string]int{}}
	for _, name := range reserved {
		n.taken[name] = true
	}
	return n
}

// take is the wish, made an identifier, and numbered if that is taken.
func (n namer) take(wish string) string {
	stem := identifierFor(wish)
	name := stem
	for n.taken[name] {
		n.next[stem]++
		name = stem + "_" + strconv.Itoa(n.next[stem]+1)
	}
	n.taken[name] = true
	return name
}

func identifierFor(text string) string {
	if identifier.MatchString(text) {
		return text
	}
	name := strings.Trim(notInName.ReplaceAllString(text, "_"), "_")
	if !identifier.MatchString(name) {
		return "x" + name
	}
	return name
}

// nameAll names the quantities: by id, or by name where a tool made the id up.
// The built-in names that the text uses are kept free.
func (t *translator) nameAll(quantities []*quantity, builtIn []string) {
	const longestLabel = 30
	names := newNamer(slices.Concat(builtIn, []string{"t", "and", "or", "not", "if", "when"})...)
	var waiting []*quantity
	for _, q := range quantities {
		if q.node.Name = q.id; !t.isOurs() && len(q.label) <= longestLabel &&
			generatedID.MatchString(q.id) && identifier.MatchString(strings.ReplaceAll(q.label, " ", "_")) {
			q.node.Name = identifierFor(q.label)
			if of, isCopy := strings.CutPrefix(q.label, copyLabel); isCopy {
				q.node.Name = identifierFor(of) + "_initial"
			}
		}
		// Those that keep their ids choose first.
		if q.node.Name == q.id && identifier.MatchString(q.id) && !names.taken[q.id] {
			names.take(q.id)
		} else {
			waiting = append(waiting, q)
		}
	}
	for _, q := range waiting {
		q.node.Name = names.take(q.node.Name)
	}
}

// builtInName is the word that a node is written with, if that could be hidden by a declaration.
func builtInName(e *dsl.Expr) string {
	switch e.Op {
	case dsl.OpCall:
		return e.Name
	case dsl.OpPi:
		return "pi"
	case dsl.OpNew:
		return "new"
	}
	return ""
}
