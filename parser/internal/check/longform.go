package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// long is a table with a row for each element: a column of labels for each index, and one of values.
type long struct {
	layout
	header  []string
	body    []table.Row
	labels  []int // the column for each index
	values  []int // the columns that could hold the values
	headed  bool  // the headings say that it is such a table
	swapped bool  // they put the second index before the first
}

// The headings of the two sides of a matrix.
var sides = [2][]string{
	strings.Fields("from origin source row rows i var1 level_0 participant part asal dari baris"),
	strings.Fields("to destination dest target col column columns j var2 level_1 variable contact cont tujuan ke kolom"),
}

func widthOf(rows []table.Row) (width int) {
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	return width
}

func columnOf(rows []table.Row, j int) []string {
	cells := make([]string, len(rows))
	for i, row := range rows {
		if j < len(row.Cells) {
			cells[i] = row.Cells[j]
		}
	}
	return cells
}

// looksNumeric holds for a column of numbers, also if they cannot be read: it must not pass for remarks.
func looksNumeric(cells []string) bool {
	numbers := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !table.IsNumber(cell) && strings.IndexAny(cell, "0123456789") != 0 })
	return 2*len(numbers) > len(cells)
}

// distinct lists the cells once each, in their order; but in counting order if that is all that they do.
func distinct(cells []string) (list []string) {
	seen := map[string]bool{}
	for _, cell := range cells {
		if !seen[cell] {
			seen[cell], list = true, append(list, cell)
		}
	}
	sorted := slices.SortedFunc(slices.Values(list), func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	return pick(counts(sorted), sorted, list)
}

// longForm is nil if the columns are not those of such a table.
func (l layout) longForm() *long {
	t := &long{layout: l, body: l.Rows}
	wordy := func(row table.Row) bool { return !slices.ContainsFunc(row.Cells, table.IsNumber) }
	// pandas heads an unnamed column of values with 0.
	unnamed := func(row table.Row) bool {
		last := len(row.Cells) - 1
		return t.header == nil && row.Cells[last] == "0" && wordy(table.Row{Cells: row.Cells[:last]}) && l.dims[0].countOf(row.Cells) == 0
	}
	for len(t.body) > 0 && (wordy(t.body[0]) && l.dims[0].countOf(t.body[0].Cells) == 0 || unnamed(t.body[0])) {
		t.header, t.body = t.body[0].Cells, t.body[1:]
	}
	for len(t.body) > 0 && wordy(t.body[len(t.body)-1]) && len(t.body[len(t.body)-1].Cells) == 1 {
		t.body = t.body[:len(t.body)-1]
	}
	const mostColumns = 200
	width := widthOf(t.body)
	if width == 0 || width > mostColumns {
		return nil
	}
	if len(t.header) == width-1 && counts(columnOf(t.body, 0)) { // R leaves out the heading of its row names
		t.header = append([]string{""}, t.header...)
	}
	t.header = append(slices.Clip(t.header), make([]string, max(0, width-len(t.header)))...)
	if !t.findLabels(width) {
		return nil
	}
	for j := range width {
		if !slices.Contains(t.labels, j) && (looksNumeric(columnOf(t.body, j)) || t.header[j] == t.family) && !t.isRowNumber(j) {
			t.values = append(t.values, j)
		}
	}
	for _, heading := range []string{looseLabel(l.family), "value", "freq", "nilai"} {
		if i := slices.IndexFunc(t.values, func(j int) bool { return looseLabel(t.header[j]) == heading }); i >= 0 {
			t.values = t.values[i : i+1]
		}
	}
	return pick(len(t.values) == 1 || t.headed && len(t.values) > 1 && len(l.dims) > 1, t, nil)
}

// labelsIn gives an empty cell the label above it, as merged cells leave it empty.
func (t *long) labelsIn(j int) []string {
	cells := columnOf(t.body, j)
	for i := 1; i < len(cells) && len(t.dims) > 1; i++ {
		cells[i] = cmp.Or(cells[i], cells[i-1])
	}
	return cells
}

func (t *long) isRowNumber(j int) bool {
	return j == 0 && slices.Contains([]string{"", "no", "id", "index", "x", "unnamed_0"}, looseLabel(t.header[0])) && len(t.body) > 1 && counts(columnOf(t.body, 0))
}

// findLabels gives each index the column that suits it best, and among equals the first.
func (t *long) findLabels(width int) bool {
	t.headed = true
	for d, x := range t.dims {
		chosen, best := -1, []int{1}
		for j := range width {
			if slices.Contains(t.labels, j) || t.header[j] == t.family && t.family != x.Name {
				continue
			}
			words := append(strings.Split(looseLabel(t.header[j]), "_"), looseLabel(t.header[j]))
			says := func(side []string) int {
				return pick(slices.ContainsFunc(words, func(word string) bool { return slices.Contains(side, word) }), 1, 0)
			}
			named, sided := says([]string{looseLabel(x.Name)}), 0
			if len(t.dims) == 2 && x.countOf(t.header[j:j+1]) == 0 {
				sided = says(sides[d]) - says(sides[1-d])
			}
			suits := x.suits(distinct(t.labelsIn(j)))
			if score := []int{min(max(suits, sided), 1), min(suits, 2), pick(t.isRowNumber(j), 0, 1), named, sided, suits}; slices.Compare(score, best) > 0 {
				chosen, best = j, score
			}
		}
		if chosen < 0 {
			return false
		}
		t.labels, t.headed = append(t.labels, chosen), t.headed && (best[4] > 0 || best[3] > 0 && best[1] > 1)
	}
	t.swapped = len(t.dims) == 2 && t.dims[0] == t.dims[1] && t.labels[0] > t.labels[1]
	return true
}

// suits ranks how well some cells serve as the labels of an index, with 0 for not at all.
func (x *index) suits(cells []string) int {
	switch known := x.countOf(cells); {
	case known == len(cells):
		return 4
	case x.isCountedBy(cells):
		return 3
	case 2*known > len(cells):
		return 2 // the others are mistakes
	case x.isForeign(cells) && !slices.ContainsFunc(cells, table.IsNumber):
		return 1
	}
	return 0
}

func (t *long) read() (r reading) {
	if r.numbers, r.err = t.numbers(&r); t.swapped {
		r.doubt("the first subscript is taken from the column %q, and the second from %q", t.header[t.labels[0]], t.header[t.labels[1]])
	}
	return r
}

func (t *long) numbers(r *reading) ([]string, error) {
	if len(t.values) > 1 {
		return nil, fmt.Errorf("%s: the columns %q and %q both hold numbers, and none is headed %s", t.path, t.header[t.values[0]], t.header[t.values[1]], t.family)
	}
	size, flats, byLabel := product(t.dims), make([]int, len(t.body)), true
	if size > diag.MaxDataCells {
		return nil, fmt.Errorf("%s: %s has more than the limit of %d elements for a data file", t.path, t.family, diag.MaxDataCells)
	}
	for d, x := range t.dims {
		cells := t.labelsIn(t.labels[d])
		if at := find(cells, x.Labels); slices.Min(at) >= 0 { // however each is spelt
			for i := range cells {
				cells[i] = dsl.LabelText(x.Labels[at[i]])
			}
		}
		labels := distinct(cells)
		positions, err := x.place(labels, "row", r)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.path, err)
		}
		for i, at := range find(cells, labels) {
			flats[i] = flats[i]*len(x.Labels) + positions[max(at, 0)]
		}
		byLabel = byLabel && x.countOf(labels) == len(labels)
	}
	numbers, lines := slices.Repeat([]string{"0"}, size), map[int]int{}
	name := func(flat int) string { return dsl.ElementName(t.family, labelsAt(t.dims, flat)...) }
	for i, row := range t.body {
		if line, given := lines[flats[i]]; given {
			return nil, fmt.Errorf("%s:%d: %s already has a value, on line %d", t.path, row.Line, name(flats[i]), line)
		}
		number, err := t.Exact(row, t.values[0])
		if err != nil {
			return nil, err
		}
		numbers[flats[i]], lines[flats[i]] = number, row.Line
	}
	for flat := range size {
		if lines[flat] == 0 && (len(t.dims) == 1 || !byLabel) {
			return nil, fmt.Errorf("%s: no row gives %s", t.path, name(flat))
		} else if lines[flat] == 0 {
			r.doubt("no row gives %s, so it is 0, as is every element without a row (%d of %d)", name(flat), size-len(lines), size)
			break
		}
	}
	return numbers, nil
}
