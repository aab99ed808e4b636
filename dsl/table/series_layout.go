package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
)

// wanted finds the names of observations in a file's own spelling.
type wanted struct {
	SeriesOptions
	names    map[string]int    // by folded heading
	families map[string]string // likewise
}

var bracketedUnit = regexp.MustCompile(`\s*\([^()]*\)$`)

// fold keeps what tells headings apart, so that "In bed (boys)" is in_bed.
func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// lookUp tries a heading whole, and then without a unit in brackets.
func lookUp[T any](table map[string]T, heading string) (T, bool) {
	for _, key := range []string{"=" + heading, fold(heading)} {
		if found, ok := table[key]; ok {
			return found, true
		}
	}
	found, ok := table[fold(bracketedUnit.ReplaceAllString(heading, ""))]
	return found, ok
}

func newWanted(options SeriesOptions) *wanted {
	w := &wanted{options, map[string]int{}, map[string]string{}}
	for i, name := range w.Names {
		family, labels := dsl.SplitElement(name)
		heading := cmp.Or(w.Headings[name], dsl.ElementName(cmp.Or(w.Headings[family], family), labels...))
		if w.names["="+heading], w.names[fold(heading)] = i, i; labels != nil {
			w.families[fold(cmp.Or(w.Headings[family], family))] = family
		}
	}
	for i, name := range w.Names {
		if _, labels := dsl.SplitElement(name); len(w.families) == 1 && labels != nil {
			if key := fold(strings.Join(labels, "")); !slices.Contains(timeHeadings, key) {
				w.names[key] = i
			}
		}
	}
	delete(w.names, "")
	return w
}

func (w *wanted) isName(heading string) bool {
	_, name := lookUp(w.names, heading)
	return name
}

func (w *wanted) known(heading string) bool {
	_, family := lookUp(w.families, heading)
	return family || w.isName(heading) || w.timeRank(heading) >= 0
}

// grid is a whole table, turned if need be so that time runs down.
type grid struct {
	reader *Reader
	header []spot
	rows   [][]spot
}

func (r *Reader) grid(w *wanted) (*grid, error) {
	g := &grid{reader: r}
	spots := func(row Row) []spot {
		list := make([]spot, len(row.Cells))
		for i := range list {
			list[i] = spot{r, row, i}
		}
		return list
	}
	if g.turn(w) {
		return g, nil
	}
	r.takeHeader(w.known)
	g.header = spots(r.Header)
	warnings := r.Warnings
	defer func() { r.Warnings = warnings }() // those of Next are about totals, which are left out here
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return g, nil
		} else if err != nil {
			return nil, err
		}
		if g.rows = append(g.rows, spots(row)); len(g.rows) > MaxSeriesRows {
			return nil, fmt.Errorf("%s:%d: the data have more than the limit of %d rows", r.name, row.Line, MaxSeriesRows)
		}
	}
}

// turn reads a table whose times run along a row, above a row for each name.
func (g *grid) turn(w *wanted) bool {
	const fewestTimes = 3
	r := g.reader
	top := slices.IndexFunc(r.pending, func(row Row) bool { return count(row.Cells, spellsTime) >= fewestTimes })
	if top < 0 || len(r.pending) >= lookahead || slices.ContainsFunc(r.pending[:top+1], func(row Row) bool { return count(row.Cells, w.isName) > 0 }) {
		return false
	}
	times := r.pending[top]
	first := slices.IndexFunc(times.Cells, spellsTime)
	if first == 0 || w.timeRank(times.Cells[first-1]) < 0 && count(times.Cells, spellsDate) < fewestTimes {
		return false
	}
	r.numbers.survey(r.pending[top+1:])
	g.header, g.rows = []spot{{r, times, first - 1}}, make([][]spot, len(times.Cells)-first)
	for i, row := range r.pending[top:] {
		if name := slices.IndexFunc(row.Cells[:min(first, len(row.Cells))], w.isName); i > 0 {
			g.header = append(g.header, spot{r, row, max(name, 0)})
		}
		for k := range g.rows {
			g.rows[k] = append(g.rows[k], spot{r, row, first + k})
		}
	}
	return true
}

// share is the part of a column's cells, empty ones aside, for which something holds.
func (g *grid) share(column int, holds func(string) bool) float64 {
	filled, found := 0, 0
	for _, row := range g.rows {
		if text := row[column].text(); text != "" {
			filled, found = filled+1, found+rank(holds(text))
		}
	}
	return float64(found) / float64(max(filled, 1))
}

// field is a column of values. It says to which name its cell in a row belongs, or -1.
type field struct {
	column int
	name   func(row []spot) int
}

func (g *grid) fields(w *wanted, when []int) (fields []field, err error) {
	var free []int
	taken := map[int]spot{}
	for column, heading := range g.header {
		if slices.Contains(when, column) {
			continue
		}
		name, found := lookUp(w.names, heading.text())
		if !found {
			free = append(free, column)
			continue
		}
		if earlier, twice := taken[name]; twice {
			return nil, fmt.Errorf("%s: %q and %q could each be %s; rename one", heading.place(), earlier.text(), heading.text(), w.Names[name])
		}
		taken[name], fields = heading, append(fields, field{column, func([]spot) int { return name }})
	}
	for _, column := range free {
		if family, found := lookUp(w.families, g.header[column].text()); found {
			fields = append(fields, g.byLabels(w, family, column, free))
		}
	}
	if fields == nil {
		fields = g.byName(w, free)
	}
	if fields == nil {
		return nil, g.missing(w, w.Names[0])
	}
	return fields, nil
}

// byLabels reads the long form in which a column holds a family, and other columns its labels.
func (g *grid) byLabels(w *wanted, family string, column int, free []int) field {
	var labels []map[string]bool
	elements := map[string]int{}
	for i, name := range w.Names {
		if of, subscripts := dsl.SplitElement(name); of == family {
			key := ""
			for d, label := range subscripts {
				if d == len(labels) {
					labels = append(labels, map[string]bool{})
				}
				labels[d][fold(label)], key = true, key+","+fold(label)
			}
			elements[key] = i + 1
		}
	}
	keys := make([]int, len(labels))
	for d := range keys {
		best := 0.0
		for _, other := range free {
			share := g.share(other, func(text string) bool { return labels[d][fold(text)] })
			if share > best && other != column && !slices.Contains(keys[:d], other) {
				keys[d], best = other, share
			}
		}
	}
	return field{column, func(row []spot) int {
		key := ""
		for _, at := range keys {
			key += "," + fold(row[at].text())
		}
		return elements[key] - 1
	}}
}

// byName reads the long form with a column of names and a column of values.
func (g *grid) byName(w *wanted, free []int) []field {
	key := slices.IndexFunc(free, func(column int) bool { return g.share(column, w.isName) > 0 })
	if key < 0 {
		return nil
	}
	key = free[key]
	values := slices.DeleteFunc(slices.Clone(free), func(column int) bool {
		return column == key || g.header[column].text() == "" || g.share(column, IsNumber) < 0.5
	})
	if len(values) > 1 {
		values = slices.DeleteFunc(values, func(column int) bool {
			return !slices.Contains(strings.Fields("value values count n nilai jumlah"), fold(g.header[column].text()))
		})
	}
	if len(values) != 1 {
		return nil
	}
	return []field{{values[0], func(row []spot) int {
		if name, found := lookUp(w.names, row[key].text()); found {
			return name
		}
		return -1
	}}}
}

func (g *grid) missing(w *wanted, name string) error {
	const mostListed = 12
	var headings []string
	for _, heading := range g.header[:min(len(g.header), mostListed)] {
		headings = append(headings, fmt.Sprintf("%.40q", heading.text()))
	}
	what, advice := name, "name its column with {column} "+name+"=HEADING"
	if name == "t" {
		what = "the time: t, or dates"
	} else if len(w.Names) > 1 {
		advice += ", or fit the others with {without} " + name
	}
	if heading := w.Headings[name]; heading != "" {
		what = fmt.Sprintf("%s, which should be headed %q", name, heading)
	}
	return dsl.OptionErrorf("%s: no column holds %s; the headings are %s; %s", g.header[0].place(), what, strings.Join(headings, ", "), advice)
}
