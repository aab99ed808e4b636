package syntax

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/parser/internal/diag"
)

// Kind is a kind of statement: all that reading, mending, formatting and editors know of it.
type Kind struct {
	Word      string // opens the statement; empty where the shape alone tells it
	Noun      string // what it declares, if anything
	shape     *shape
	usage     string // shows how it is written
	synonyms  string // what people write for Word
	qualifier string // a word that may stand between Word and a formula

	// interrupts says that a line which opens with Word starts a statement even
	// where the line before is unfinished. No new kind may have it, since a line
	// of an older file may go on with a name that is its Word.
	interrupts bool
}

// The kinds, in any order. A word opens a statement only where a name could not
// stand, so none is reserved. After adding one, run: go test ./parser -update
var (
	Model = define(Kind{Word: "model", shape: quoted, interrupts: true, synonyms: "title name",
		usage: `a title is written: model "SIR with births"`})
	Time = define(Kind{Word: "time", shape: quoted,
		usage: `the unit of time is written: time "days"`})
	Index = define(Kind{Word: "index", Noun: "index", shape: labels, interrupts: true,
		usage: "an index is written: index age = child, adult, elder (or 1..16)"})
	Compartments = define(Kind{Word: "compartments", Noun: "compartment", shape: names, interrupts: true,
		synonyms: "state states variables var vars species comp kompartemen",
		usage:    "compartments are written: compartments S, I, R"})
	Infected = define(Kind{Word: "infected", shape: names, interrupts: true, synonyms: "infectious",
		usage: "the infected compartments are written: infected E, I"})
	Param = define(Kind{Word: "param", Noun: "parameter", shape: assignments, interrupts: true, synonyms: "parameter parameters par const constant",
		usage: `a parameter is written: param p = 0.6 in (0, 1) "description"`})
	Values = define(Kind{Word: "values", shape: quoted,
		usage: `a table of parameters is named so: values "table.csv"`})
	Let = define(Kind{Word: "let", Noun: "let", shape: assignments, interrupts: true, synonyms: "define def where",
		usage: "a formula is named so: let N = S + I + R"})
	Assume = define(Kind{Word: "assume", shape: formulas, interrupts: true, synonyms: "assumption",
		usage: "an assumption is written: assume beta > gamma"})
	Init = define(Kind{Word: "init", shape: assignments, interrupts: true, synonyms: "initial initials start",
		usage: "initial values are written: init S = 990, I = 10"})
	DFE = define(Kind{Word: "dfe", shape: assignments, interrupts: true,
		usage: "the disease-free state is written: dfe S = 400, R = 600"})
	Scenario = define(Kind{Word: "scenario", Noun: "scenario", shape: scenario, interrupts: true,
		usage: "a scenario is written: scenario lockdown: beta = 0.2, I = 50"})
	At = define(Kind{Word: "at", shape: event, interrupts: true,
		usage: "an event is written: at t = 20: beta = 0.08"})
	Every = define(Kind{Word: "every", shape: event, interrupts: true,
		usage: "a repeated event is written: every 15: S = 0.8*S, R = R + 0.2*S"})
	When = define(Kind{Word: "when", shape: event, interrupts: true, synonyms: "if",
		usage: "an event is written: when I > 100: beta = 0.08"})
	Period = define(Kind{Word: "period", shape: formulas,
		usage: "the time after which rates and events repeat is written: period 365"})
	Noise = define(Kind{Word: "noise", shape: assignments,
		usage: "noise is written: noise I = sigma*I, or: noise beta = sigma. The first adds sigma*I dW to the equation of I"})
	Reaction = define(Kind{Word: "reaction", shape: formulas,
		usage: "flows at whole multiples of a let are made one event so: reaction binding"})
	Observe = define(Kind{Word: "observe", Noun: "measured quantity", shape: assignments, synonyms: "observed observation observable measure output",
		usage: "what is measured is written: observe cases = accrued(sigma*E)"})
	Control = define(Kind{Word: "control", Noun: "control", shape: assignments, synonyms: "controls",
		usage: "a control is written: control u in [0, 0.9]"})
	Minimize = define(Kind{Word: "minimize", shape: formulas, qualifier: "final", synonyms: "minimise objective",
		usage: "a cost is written: minimize A*I + B*u^2/2, and one at the end: minimize final C*I"})
	Maximize = define(Kind{Word: "maximize", shape: formulas, qualifier: "final", synonyms: "maximise",
		usage: "a benefit is written: maximize T - B*u^2/2, and one at the end: maximize final S"})
	Limit = define(Kind{Word: "limit", shape: formulas, qualifier: "final", synonyms: "constraint",
		usage: "a limit on a plan is written: limit I <= 100, or: limit integral(u*S) <= 500"})
	Horizon = define(Kind{Word: "horizon", shape: formulas,
		usage: "the end of an optimal plan is written: horizon 100"})
	Claim = define(Kind{Word: "claim", shape: claim, interrupts: true,
		usage: "a claim is written: claim at endemic: stable when R0 > 1"})

	Flow     = &Kind{shape: flow, usage: "a flow is written: S -> I : beta*S*I/N, with one compartment or none at each end"}
	Equation = &Kind{shape: equation, usage: "an equation is written: dS/dt = -beta*S*I"}
	Unknown  = &Kind{usage: "a statement is a flow, an equation, or starts with a word such as compartments, param, let or init"}

	// These are no statements of a file, but the texts of flags.
	BareFormula     = &Kind{shape: oneFormula, usage: "a formula is written like beta*S*I/N"}
	BareAssignments = &Kind{shape: assignments, usage: "values are written like beta=0.3,S=10"}
)

var worded []*Kind

func define(k Kind) *Kind {
	worded = append(worded, &k)
	return &k
}

// Keywords are the words that open statements.
func Keywords() (words []string) {
	for _, k := range worded {
		words = append(words, k.Word)
	}
	return words
}

// Is reports whether k is one of the kinds.
func (k *Kind) Is(kinds ...*Kind) bool { return slices.Contains(kinds, k) }

func (k *Kind) has(shapes ...*shape) bool { return slices.Contains(shapes, k.shape) }

// head is the number of tokens before a statement's content.
func (k *Kind) head() int { return min(len(k.Word), 1) }

func keywordKind(t Token) *Kind {
	if i := slices.IndexFunc(worded, func(k *Kind) bool { return k.Word == t.Text }); i >= 0 && t.Kind == Word {
		return worded[i]
	}
	return Unknown
}

// meantKind is the kind whose word this is a slip or another name for.
func meantKind(word string) *Kind {
	word = strings.ToLower(word)
	for _, k := range worded {
		if k.Word == word || slices.Contains(strings.Fields(k.synonyms), word) {
			return k
		}
	}
	if len(word) < 3 {
		return Unknown
	}
	return keywordKind(Token{Kind: Word, Text: diag.Nearest(word, Keywords())})
}
