package paper

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

var (
	// A power of ten or an inverse is what it seems; other raised marks after a number are mostly footnotes.
	footnoted = regexp.MustCompile(`^(?:\d*\.\d+|[02-9]|1[1-9]?|[2-9]\d|\d{3,})\^\(?(?:[1-9]\d?(?:[.,]\d\d?)*|[a-z])\)?$`)
	scaledBy  = regexp.MustCompile(`(?i)[(\[] ?(?:in |dalam )?(?:%|percent|persen|thousands?|[mb]illions?|ribu(?:an)?|juta(?:an)?|per 1[0, .]*00\b[^)\]]*|[x×*] ?10[^)\]]*) ?[)\]]`)
	frequency = regexp.MustCompile(`^\w+ (?:per|an?|each|every|daily|se(?:hari|minggu|bulan|tahun))\b`)
	ratio     = regexp.MustCompile(`^(?:in|out of|dari) \d`) // as in "1 in 500"
	duration  = regexp.MustCompile(`(?i)^(?:hours?|days?|weeks?|months?|years?|jam|hari|minggu|bulan|tahun)$`)
)

// following is what the text has after a value.
func (as *definition) following() tokens {
	if as.from == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(as.from.after), func(t token) bool { return t.kind == boundary || t.kind == gap })
}

// flaw says why a definition's number may not be the value at all, or is "".
func (as *definition) flaw() string {
	if as.cell == nil || as.cell.Value == "" {
		return ""
	}
	after, last := as.following(), as.formula.at(len(as.formula)-1)
	if after.at(0).is("%") {
		last, after = after[0], after[1:]
	}
	next := ""
	if after.at(0).kind == prose {
		next, _, _ = strings.Cut(after[0].text, " ")
	}
	switch {
	case footnoted.MatchString(as.cell.Value):
		return "may be a power, or a number with the mark of a footnote"
	case last.is("×", "/"), (next == "times" || next == "kali") && !frequency.MatchString(wording(after)), as.cell.Value == "1" && ratio.MatchString(wording(after)) || after.at(0).text == "000",
		after.at(0).is("×", "/", "^") && !as.from.closed,
		(last.is("%") || as.formula.at(0).text == "frac") && (next == "of" || next == "dari"):
		return "is only a part of what the text gives"
	}
	return ""
}

// noteCautions warns of a number that was taken as it stands, though the words beside it say more.
func (w *builder) noteCautions(name string, value *dsl.Expr, given *definition) {
	at, after := w.doc.At(given.line), given.following()
	unit := given.cell.Unit
	if unit == "" && after.at(0).kind == prose && !after.at(1).is("^", "-") {
		unit = after[0].text
	}
	upper := slices.IndexFunc(after, func(t token) bool { return !t.is("-", "~") && (t.kind != prose || !set("to sampai hingga")[t.text]) })
	switch scale := scaledBy.FindString(given.cell.Description); {
	case scale != "":
		w.system.Notef(at, "took %s = %s as it stands, though its description says %s", name, value, scale)
	case upper > 0 && after[upper].kind == number:
		w.system.Notef(at, "took %s = %s, which seems to be one end of a range", name, value)
	case duration.MatchString(unit) && value.Op == dsl.OpNumber && value.Value.IsInt() && !value.IsInt(0) && !value.IsInt(1) && !given.inverted && w.isRate(name):
		w.system.Notef(at, "%s = %s %s is a length of time, but the equations use it as a rate; 1/%[2]s may be meant", name, value, unit)
	}
}

// isRate reports whether the equations have the name, and only in sums and products.
func (w *builder) isRate(name string) bool {
	otherwise := dsl.Holder(func(e *dsl.Expr) bool {
		switch e.Op {
		case dsl.OpSymbol, dsl.OpAdd, dsl.OpSub, dsl.OpMul, dsl.OpNeg:
			return false
		case dsl.OpDiv:
			e = e.Args[1]
		}
		return slices.Contains(namesIn(e), name)
	})
	return w.mentioned[name] && lists.All(w.names, func(state string) bool { return w.rates[state] == nil || !otherwise(w.rates[state]) })
}

// noteIndexed warns of a formula for all groups, as for lambda_i, where the equations have lambda_1 and lambda_2.
func (c *candidate) noteIndexed() {
	groups := map[string][]string{}
	var stems []string
	for _, name := range c.constants {
		stem, _, _ := strings.Cut(name, "_")
		stem = strings.TrimRight(stem, "0123456789")
		if e := c.meaning[name]; stem == name || e == nil || draft.Varying()(e) || slices.Contains(groups[stem], name) {
			continue
		}
		if groups[stem] = append(groups[stem], name); len(groups[stem]) == 2 {
			stems = append(stems, stem)
		}
	}
	for _, stem := range stems {
		for _, index := range []string{"i", "j", "k"} {
			general := subscripted(stem, index)
			formulas := lists.Filter(c.byDistance(general), func(as *definition) bool {
				return as.formula.has(func(t token) bool { return t.kind == letter })
			})
			if len(formulas) > 0 && !slices.Contains(c.constants, general) {
				c.Notef(c.doc.At(formulas[0].line), "left out this formula for %s, so %s are constants; write it out for each of them", general, strings.Join(groups[stem], ", "))
				break
			}
		}
	}
}
