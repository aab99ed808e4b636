package proof

import (
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic/internal/algebra"
	"github.com/epi-lang/epi/symbolic/internal/poly"
	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// account sums up the proofs of some signs.
type account struct {
	charts  [][]*check.Change
	used    map[*check.Change]bool
	methods map[check.Method]bool
	hidden  []poly.Frac // the goals whose sign is not plain as they stand
}

// follow goes through a proof that the checker has accepted.
func (a *account) follow(r *check.Region, p poly.Poly, proof *check.Proof, chart []*check.Change) {
	for ; proof != nil && proof.Method == check.Substitute && !r.Empty(); proof = proof.Then {
		change, _ := r.Apply(proof.Step)
		next, _ := change.Goal(p)
		a.used[change] = a.used[change] || !next.Equal(p)
		r, p, chart = change.To, next, append(slices.Clip(chart), change)
	}
	a.enter(chart)
	if proof == nil || r.Empty() {
		return
	}
	for rest := proof; rest != nil; rest = rest.Then {
		a.methods[rest.Method] = true
	}
	for i, part := range proof.Parts {
		switch proof.Method {
		case check.Cases:
			a.follow(r.With(check.Fact{P: part.P, Is: check.CaseSigns[i]}), p, part.Proof, chart)
		case check.Product:
			a.follow(r, part.P, part.Proof, chart)
		}
	}
}

// enter records a chart, unless it is the start of a known one.
func (a *account) enter(chart []*check.Change) {
	for k, known := range a.charts {
		if n := min(len(known), len(chart)); slices.Equal(known[:n], chart[:n]) {
			if len(chart) > n {
				a.charts[k] = chart
			}
			return
		}
	}
	a.charts = append(a.charts, chart)
}

// follow sums up the proofs of a lemma's obligations on some topics.
func (n *narrator) follow(log []check.Obligation, topics ...check.Topic) *account {
	a := &account{used: map[*check.Change]bool{}, methods: map[check.Method]bool{}}
	for _, o := range log {
		if slices.Contains(topics, o.Topic) && o.Wanted[0] != check.Zero {
			if a.follow(o.Region, o.Goal.Num(), o.Proof, nil); o.Proof != nil && !slices.ContainsFunc(a.hidden, o.Goal.Equal) {
				a.hidden = append(a.hidden, o.Goal)
			}
		}
	}
	return a
}

// signs says how some signs were found. It says nothing if they are plain.
func (n *narrator) signs(log []check.Obligation, topics ...check.Topic) (notes []prose.Note) {
	const maxCharts, inline = 3, 200
	a := n.follow(log, topics...)
	var shown []string
	for _, chart := range a.charts {
		chart = a.needed(chart)
		lines := n.substitutions(chart)
		all := dsl.Node(dsl.OpTuple, lines...)
		if len(lines) == 0 || slices.Contains(shown, all.String()) || len(shown) == maxCharts {
			continue
		}
		if slices.ContainsFunc(lines, func(e *dsl.Expr) bool { return algebra.Length(e) > 3*shortLength }) {
			solved := lists.Map(lines, func(line *dsl.Expr) *dsl.Expr { return line.Args[0] })
			return append([]prose.Note{prose.New("signs.long", prose.Math(solved...))}, a.devices()...)
		}
		key := "signs.solve"
		switch shown = append(shown, all.String()); {
		case len(shown) > 1:
			key = "signs.orSubstitute"
		case !slices.ContainsFunc(chart, introduces):
		case len(a.charts) == 1 && algebra.Length(all) <= inline:
			return append([]prose.Note{prose.New("signs.inline", prose.Math(lines...), prose.Math(n.chartSymbol()))}, a.devices()...)
		default:
			key = "signs.substitute"
		}
		if len(notes) == 0 {
			notes = n.notPlain(a.hidden)
		}
		notes = append(notes, prose.New(key, prose.Math(n.chartSymbol())).Showing(lines...))
	}
	if len(notes) > 0 {
		notes = append(notes, prose.New("signs.oneSign"))
	}
	return append(notes, a.devices()...)
}

// notPlain names the quantities that a list of substitutions is for, if they are few and short.
func (n *narrator) notPlain(goals []poly.Frac) []prose.Note {
	const most = 4
	var cores []*dsl.Expr
	for _, goal := range goals {
		core, sign := n.core(goal)
		if _, plain := core.Constant(); plain {
			continue
		}
		if sign == check.Negative {
			core = core.Neg()
		}
		if e := n.write(core); !isShort(e) || len(cores) == most || slices.ContainsFunc(n.Spare, core.Has) {
			return nil
		} else if !slices.ContainsFunc(cores, func(other *dsl.Expr) bool { return other.String() == e.String() }) {
			cores = append(cores, e)
		}
	}
	if cores == nil {
		return nil
	}
	return []prose.Note{prose.New("signs.notPlain", prose.Math(cores...))}
}

// devices names what the proofs needed besides substitution and factoring.
func (a *account) devices() (notes []prose.Note) {
	for method, key := range []string{check.Mean: "signs.means", check.Multiple: "signs.squares", check.Cases: "signs.cases"} {
		if key != "" && a.methods[check.Method(method)] {
			notes = append(notes, prose.New(key))
		}
	}
	return notes
}

// needed keeps the changes that touch a goal, or that introduce a variable of one that is kept.
func (a *account) needed(chart []*check.Change) (kept []*check.Change) {
	var later []int
	for _, change := range slices.Backward(chart) {
		vars := variables(change)
		if a.used[change] || slices.ContainsFunc(change.New[:], func(v int) bool { return slices.Contains(vars, v) && slices.Contains(later, v) }) {
			kept, later = append(kept, change), append(later, vars...)
		}
	}
	slices.Reverse(kept)
	return kept
}

func (n *narrator) chartSymbol() *dsl.Expr { return dsl.Symbol(n.Letter + "_i") }

// substitutions writes changes of variables as equations. What has been scaled gets an accent.
func (n *narrator) substitutions(chart []*check.Change) (lines []*dsl.Expr) {
	var primed []int
	for _, change := range chart {
		var vars []int
		for v := range change.Values {
			vars = append(vars, v)
		}
		slices.Sort(vars)
		for _, v := range vars {
			old := n.primed(n.Space.Var(v), primed)
			if change.Values[v].Has(v) {
				primed = append(primed, v)
			}
			lines = append(lines, equal(old, n.primed(change.Values[v], primed)))
		}
	}
	return lines
}

// scaled lists the variables that a chart scales, as often as it does.
func scaled(chart []*check.Change) (primed []int) {
	for _, change := range chart {
		for v, value := range change.Values {
			if value.Has(v) {
				primed = append(primed, v)
			}
		}
	}
	return primed
}

// primed writes a formula in a chart's variables, without the model's names, whose meaning the chart may have changed.
func (n *narrator) primed(f poly.Frac, primed []int) *dsl.Expr {
	return dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		accents, count := []string{"tilde", "hat", "bar", "dot"}, 0
		for _, v := range primed {
			if own := n.Space.Variables[v].Expr; len(e.Args) == 0 && own.Op == e.Op && own.Name == e.Name {
				count++
			}
		}
		if count == 0 {
			return e
		}
		stem, index, indexed := strings.Cut(e.Name, "[")
		if indexed {
			index = "[" + index
		}
		return dsl.Symbol(`\` + accents[(count-1)%len(accents)] + "{" + stem + "}" + index)
	})(n.writeWith(n.plain, f))
}

// changes replays the steps of a chart that the checker has accepted.
func changes(r *check.Region, steps []check.Step) (chart []*check.Change) {
	for _, step := range steps {
		change, _ := r.Apply(step)
		r, chart = change.To, append(chart, change)
	}
	return chart
}

// variables lists those in the values of a change.
func variables(change *check.Change) (vars []int) {
	for _, value := range change.Values {
		vars = append(vars, value.Vars()...)
	}
	return vars
}

func introduces(change *check.Change) bool {
	return slices.ContainsFunc(variables(change), func(v int) bool { return slices.Contains(change.New[:], v) })
}
