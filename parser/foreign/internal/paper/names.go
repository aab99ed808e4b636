package paper

import (
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl/lists"
)

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// subscripted joins a name and its subscript as the model language does: beta1, S_h.
func subscripted(base, subscript string) string {
	switch {
	case subscript == "":
		return base
	case isDigits(subscript) && !isDigits(base[len(base)-1:]):
		return base + subscript
	}
	return base + "_" + subscript
}

// label spells a subscript or a superscript as part of a name, or is "".
func label(ts tokens) string {
	text := ""
	ts = unbracketed(ts)
	for i, t := range ts {
		switch {
		case t.is("-") && ts.at(i-2).is("_"):
			text += "m"
		case t.kind == letter || t.kind == word || t.kind == prose:
			text += strings.ReplaceAll(t.text, " ", "_")
		case t.kind == number:
			text += strings.NewReplacer(",", "_", ".", "_").Replace(t.text)
		case t.is("*"):
			text += "star"
		case t.is("∞"):
			text += "inf"
		case t.is(",", "→", "_"):
			text += "_"
		case !t.is("{", "}"):
			return ""
		}
	}
	return text
}

// A run is letters and digits with nothing between them, and the marks after the last.
type run struct {
	units      tokens
	sub, super string
	subTokens  tokens
	braced     bool // the subscript is
	superStart int  // where the superscript starts, for when it is a power after all
	superEnd   int
	superWord  bool // it is set as text, or is a star, so it is no power
	end        int
	bad        bool // its subscript is an index, such as i+1
}

// runAt reads the run that starts at i.
func runAt(ts tokens, i int) run {
	r := run{units: ts[i : i+1], superStart: -1}
	alone := func(t token) bool { return t.kind == word || t.accent != "" }
	for end := i + 1; !alone(ts[i]) || ts[i].accent != "" && ts[i].plain; end++ {
		if t := ts.at(end); t.spaced || alone(t) || t.kind != letter && (t.kind != number || !isDigits(t.text)) {
			break
		}
		r.units = ts[i : end+1]
	}
	r.end = i + len(r.units)
	for range 2 {
		mark := ts.at(r.end)
		if !mark.is("_", "^") || mark.is("_") && r.sub != "" || mark.is("^") && r.superStart >= 0 {
			break
		}
		inner, end := scriptAt(ts, r.end+1, mark)
		if mark.is("_") {
			if r.sub = label(inner); inner.at(0).is("-") && label(inner[1:]) != "" {
				r.sub = "m" + label(inner[1:])
			}
			r.subTokens, r.bad, r.braced = inner, r.sub == "", ts.at(r.end+1).opens()
		} else {
			r.super, r.superStart, r.superEnd = label(inner), r.end, end
			r.superWord = r.super == "0" || inner.at(0).is("*", "∞") || len(inner) == 1 && (inner[0].kind == word || inner[0].kind == prose) ||
				len(inner) == 3 && inner[0].is("(") && isDigits(r.super) && !mark.plain
		}
		r.end = end
	}
	return r
}

// scriptAt is the tokens of the subscript or superscript that starts at i, and its end.
func scriptAt(ts tokens, i int, mark token) (tokens, int) {
	if end := ts.closing(i); end > 0 {
		return ts[i+1 : end], end + 1
	}
	end := min(i+1, len(ts))
	for mark.is("_") && end < len(ts) && !ts[end].spaced {
		// Without braces, S_hI_v and beta_1S end where the kind of character changes.
		t, before := ts[end], ts[end-1]
		isUpper := func(t token) bool { return t.kind == letter && unicode.IsUpper(rune(t.text[0])) }
		switch {
		case t.is("_") && ts.at(end+1).kind == letter && !isUpper(before):
		case t.kind == number && isDigits(t.text):
		case t.kind != letter || t.greek || isUpper(t) && (!isUpper(before) || ts.at(end+1).is("_")):
			return ts[i:end], end
		}
		end++
	}
	return ts[min(i, end):end], end
}

func spelled(units tokens) string {
	text := ""
	for _, t := range units {
		text += t.text
	}
	if accent := units[0].accent; accent != "" {
		text += "_" + accent
	}
	return text
}

func (r run) name(units tokens) string {
	text := subscripted(spelled(units), r.sub)
	if r.super != "" {
		text += "_" + r.super
	}
	return text
}

// wholeName reads the tokens as one name, or is "".
func wholeName(ts tokens) string {
	if first := ts.at(0); first.kind != letter && first.kind != word || len(ts) > 30 {
		return ""
	}
	r := runAt(ts, 0)
	if r.end != len(ts) || r.bad || r.superStart >= 0 && (r.super == "" || r.super == "2" && r.sub == "") || r.units[1:].has(func(t token) bool { return t.greek }) {
		return ""
	}
	return r.name(r.units)
}

// A vocabulary sorts letters into the names of one system.
type vocabulary struct {
	states  []string
	known   map[string]bool
	flat    map[string]string // the known names by their spelling without subscripts
	starred bool              // its products are written with *
	barLost bool              // it comes from a PDF, which lowers subscripts and drops the bars of fractions
	written tokens            // its right sides
	guesses []string
	depth   int
}

func newVocabulary(states []string, known map[string]bool) *vocabulary {
	v := &vocabulary{states: states, known: map[string]bool{}, flat: map[string]string{}}
	for name := range known {
		v.known[name] = true
	}
	for _, name := range states {
		v.known[name] = true
	}
	for name := range v.known {
		if flat := strings.ReplaceAll(name, "_", ""); v.flat[flat] == "" || name < v.flat[flat] {
			v.flat[flat] = name
		}
	}
	return v
}

func (v *vocabulary) isState(name string) bool { return slices.Contains(v.states, name) }

// isLabel reports whether some state's name ends in this subscript or superscript.
func (v *vocabulary) isLabel(text string) bool {
	return slices.ContainsFunc(v.states, func(state string) bool { return len(state) > len(text) && strings.HasSuffix(state, text) })
}

type piece struct {
	name  string
	known bool
}

type reading struct {
	pieces []piece
	cost   int
}

func (r reading) String() string {
	names := lists.Map(r.pieces, func(p piece) string { return p.name })
	return strings.Join(names, "*")
}

func (r reading) unknown() []piece {
	return slices.DeleteFunc(slices.Clone(r.pieces), func(p piece) bool { return p.known })
}

// pieceOf judges some units of a run as one name. The cost is 0 if they cannot be one.
func (v *vocabulary) pieceOf(r run, from, to int) (piece, int) {
	const familiar, likely, unfamiliar = 2, 4, 5
	units, last := r.units[from:to], to == len(r.units)
	if units[0].kind == number || units[1:].has(func(t token) bool { return t.greek }) || !last && r.units[to].kind == number {
		return piece{}, 0
	}
	text := spelled(units)
	if last {
		text = r.name(units)
	}
	plain, bare := units[0].plain, spelled(units)
	letters := slices.DeleteFunc(slices.Clone(units), func(t token) bool { return t.kind == number })
	stem := spelled(letters)
	isGreekWord := (greekNames[stem] || greekAsTyped[stem]) && len(letters) > 1 && (plain || len(letters) > 3) && strings.HasPrefix(bare, stem)
	switch {
	case v.known[text]:
		return piece{text, true}, familiar
	case plain && v.flat[text] != "":
		return piece{v.flat[text], true}, familiar
	case isGreekWord || last && functionNames[text]:
		return piece{text, true}, familiar + 1
	case len(letters) == 1:
		return piece{name: text}, unfamiliar
	case plain && (!last || r.sub == "") && !units[1].greek && v.isLabel(spelled(units[1:])) && len(units) <= 3:
		return piece{name: text}, likely + unfamiliar - 1
	}
	return piece{}, 0
}

// readings lists the best ways to cut a run into names, the cheapest first.
func (v *vocabulary) readings(r run) []reading {
	const kept = 3
	best := make([][]reading, len(r.units)+1)
	best[0] = []reading{{}}
	for to := 1; to <= len(r.units); to++ {
		for from := max(0, to-20); from < to; from++ {
			if p, cost := v.pieceOf(r, from, to); cost > 0 {
				for _, before := range best[from] {
					best[to] = append(best[to], reading{append(slices.Clip(before.pieces), p), before.cost + cost})
				}
			}
		}
		slices.SortStableFunc(best[to], func(a, b reading) int { return a.cost - b.cost })
		best[to] = best[to][:min(kept, len(best[to]))]
	}
	return best[len(r.units)]
}
