package terms

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/graph"
)

// Split says which compartments are infected, and which part of each one's
// rate is new infections.
type Split struct {
	Infected         []int
	New              []*dsl.Expr // one an infected compartment
	InfectedInferred bool
	MarksInferred    bool
	Unlisted         bool // some susceptibles are a constant, or what is left of one, and no compartment
}

// Infer completes what the model leaves out of its split. It asks for the
// model's terms and flows only if something is left out. With an error, the Split still
// has the infected compartments if those are known.
func Infer(m *dsl.Model, decomposed func() []Term, network func() *dsl.Network) (Split, error) {
	marked := markedInflows(m)
	receivers := lists.Where(len(marked), func(i int) bool { return !marked[i].IsInt(0) })
	split := Split{Infected: m.Infected, InfectedInferred: m.Infected == nil, MarksInferred: receivers == nil}
	switch n := len(m.Compartments); {
	case !split.InfectedInferred:
	case split.MarksInferred:
		split.Infected = inferInfected(m, decomposed())
	case n > MaxDecomposed:
		split.Infected = onPathsBetween(flowInfluences(n, network().Flows), receivers)
	default:
		split.Infected = onPathsBetween(influences(n, decomposed(), false), receivers)
	}
	if len(split.Infected) == 0 {
		return split, prose.New("split.none", prose.Text(suggestion(m)))
	}
	isInfected := lists.Mask(len(m.Compartments), split.Infected)
	for _, c := range receivers {
		if !isInfected[c] {
			return split, prose.New("split.markedUninfected", prose.Math(m.Compartment(c)), prose.Text(infectedLine(m, append(receivers, split.Infected...))))
		}
	}
	if split.MarksInferred {
		marked = inferInflows(m, decomposed(), isInfected)
	}
	for _, c := range split.Infected {
		split.New = append(split.New, marked[c])
	}
	if lists.All(split.New, func(e *dsl.Expr) bool { return e.IsInt(0) }) {
		return split, prose.New("split.noInfections", prose.Text(m.Compartments[split.Infected[0]].Name))
	}
	return split, nil
}

// markedInflows is, for each compartment, what "=>" and new() send into it.
func markedInflows(m *dsl.Model) []*dsl.Expr {
	inflows := make([]*dsl.Expr, len(m.Compartments))
	parts := map[*dsl.Expr]*dsl.Expr{}
	for i, c := range m.Compartments {
		inflows[i] = zero
		if c.HasEquation {
			inflows[i] = markedPart(c.Rate, parts)
		}
	}
	for _, flow := range m.Flows {
		if flow.To == dsl.Outside {
			continue
		}
		rate := flow.Rate
		if !flow.New {
			rate = markedPart(rate, parts)
		}
		inflows[flow.To] = dsl.Add(inflows[flow.To], rate)
	}
	// A mark on a term that leaves a compartment, as in dS/dt = -new(beta*S*I), receives nothing.
	eval := genericPoint(m).Evaluator()
	for i, inflow := range inflows {
		if parts := inflow.Summands(); !slices.ContainsFunc(parts, func(e *dsl.Expr) bool { return e.Op != dsl.OpNeg }) && eval(inflow) < 0 {
			inflows[i] = zero
		}
	}
	return inflows
}

var zero = dsl.Int(0)

func markedPart(e *dsl.Expr, names map[*dsl.Expr]*dsl.Expr) *dsl.Expr {
	part := func(i int) *dsl.Expr { return markedPart(e.Args[i], names) }
	switch e.Op {
	case dsl.OpNew:
		return e.Args[0]
	case dsl.OpNamed:
		if names[e] == nil {
			names[e] = part(0)
		}
		return names[e]
	case dsl.OpNeg:
		return dsl.Neg(part(0))
	case dsl.OpAdd:
		return dsl.Add(part(0), part(1))
	case dsl.OpSub:
		return dsl.Sub(part(0), part(1))
	case dsl.OpMul:
		if left := part(0); !left.IsInt(0) {
			return dsl.Mul(left, e.Args[1])
		}
		return dsl.Mul(e.Args[0], part(1))
	case dsl.OpDiv:
		return dsl.Div(part(0), e.Args[1])
	case dsl.OpIf:
		if then, otherwise := part(1), part(2); !then.IsInt(0) || !otherwise.IsInt(0) {
			return dsl.Node(dsl.OpIf, e.Args[0], then, otherwise)
		}
	}
	return zero
}

// inferInflows collects the terms that move the uninfected into an infected
// compartment and vanish without infection.
func inferInflows(m *dsl.Model, all []Term, isInfected []bool) []*dsl.Expr {
	infects := func(t Term) bool {
		s := t.Shape
		return isInfected[t.Compartment] && s.IsContact() && !isInfected[s.Source] &&
			slices.ContainsFunc(s.Drivers, func(d int) bool { return isInfected[d] })
	}
	gains := map[int]bool{}
	for _, t := range all {
		gains[t.summand] = gains[t.summand] || t.Sign > 0 && infects(t)
	}
	isNew := func(t Term) bool { return gains[t.summand] && infects(t) }
	inflows := make([]*dsl.Expr, len(m.Compartments))
	summands, first := make([][]*dsl.Expr, len(inflows)), make([]int, len(inflows)+1)
	for i, c := range m.Compartments {
		inflows[i], summands[i] = zero, c.Rate.Summands()
		first[i+1] = first[i] + len(summands[i])
	}
	for len(all) > 0 {
		end := 1
		for end < len(all) && all[end].summand == all[0].summand {
			end++
		}
		group, c := all[:end], all[0].Compartment
		all = all[end:]
		if lists.All(group, func(t Term) bool { return isNew(t) }) {
			inflows[c] = dsl.Add(inflows[c], summands[c][group[0].summand-1-first[c]]) // as the author wrote it
			continue
		}
		for _, t := range group {
			if isNew(t) {
				inflows[c] = dsl.Add(inflows[c], dsl.Mul(t.Coefficient, t.State))
			}
		}
	}
	return inflows
}

func infectedLine(m *dsl.Model, infected []int) string {
	var names []string
	for _, c := range graph.Marked(lists.Mask(len(m.Compartments), infected)) {
		names = append(names, m.Compartments[c].Name)
	}
	return "infected " + strings.Join(names, ", ")
}

// suggestion guesses the infected line from the customary names.
func suggestion(m *dsl.Model) string {
	var guess []int
	for i, c := range m.Compartments {
		if strings.ContainsRune("EeIi", rune(c.Name[0])) {
			guess = append(guess, i)
		}
	}
	if guess == nil {
		guess = []int{len(m.Compartments) - 1}
	}
	return infectedLine(m, guess)
}
