package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// layout reads one data file for a family.
type layout struct {
	*table.Block
	path, family string
	dims         []*index
}

// reading is a file's numbers in the order of the indices.
type reading struct {
	numbers []string
	doubts  []string
	err     error
}

func (r *reading) doubt(format string, args ...any) {
	r.doubts = append(r.doubts, fmt.Sprintf(format, args...))
}

// read takes the file as a block of numbers if it is one, and otherwise as a list with a row for each element.
func (l layout) read() reading {
	long := l.longForm()
	if long != nil && (long.headed || len(l.dims) > 2) {
		return long.read()
	}
	if len(l.dims) > 2 {
		return reading{err: fmt.Errorf("%s: for more than two indices, a table has a column of labels for each, and one of values", l.path)}
	}
	wide := l.wide()
	if wide.err == nil {
		return wide
	}
	if columns := l.withoutRemarks(); columns != nil && (long == nil || len(l.dims) > 1) {
		if tidied := l.wide(columns...); tidied.err == nil || long == nil && len(columns) > len(l.dims) {
			return tidied
		}
	}
	if long != nil {
		return long.read()
	}
	return wide
}

// withoutRemarks lists the column of labels, wherever it is, and then those of numbers. It is nil if that changes nothing.
func (l layout) withoutRemarks() (columns []int) {
	body := slices.DeleteFunc(slices.Clone(l.Rows), func(row table.Row) bool { return !slices.ContainsFunc(row.Cells, table.IsNumber) })
	labels, best, width := -1, 0, widthOf(body)
	for j := range width {
		cells := columnOf(body, j)
		if slices.ContainsFunc(cells, table.IsNumber) {
			columns = append(columns, j)
			continue
		}
		known := max(l.dims[0].countOf(cells), l.dims[len(l.dims)-1].countOf(cells))
		if known > best || labels < 0 && columns == nil && slices.Max(cells) != "" {
			labels, best = j, known
		} else if len(l.dims) == 1 && (looksNumeric(cells) || slices.Contains(columnOf(l.Rows, j), l.family)) {
			return nil
		}
	}
	if labels >= 0 {
		columns = slices.Insert(columns, 0, labels)
	}
	if len(columns) == width && slices.IsSorted(columns) {
		return nil
	}
	return columns
}

func (l layout) wide(columns ...int) (r reading) {
	m, err := l.Matrix(columns...)
	if r.err = err; err == nil {
		if r.numbers, err = r.arrange(m, l.family, l.dims); err != nil {
			r.err = fmt.Errorf("%s: %w", l.path, err)
		}
	}
	return r
}

// arrange puts a block's numbers in the order of the indices.
func (r *reading) arrange(m *table.Matrix, family string, dims []*index) ([]string, error) {
	if len(m.Cells) == 0 || len(m.Cells[0]) == 0 {
		return nil, errors.New("the table holds no numbers")
	}
	last := dims[len(dims)-1]
	m = orient(m, family, dims)
	rowLabels, columnLabels := m.Rows, m.Columns
	if len(dims) == 2 && dims[0] == last && len(m.Cells) == len(m.Cells[0]) {
		// A square matrix that is labelled on one side has that order on both.
		borrow := func(own, other []string) []string {
			return pick(own == nil || last.isCountedBy(own) && other != nil && !table.IsNumber(other[0]) && !last.isCountedBy(other), other, own)
		}
		rowLabels, columnLabels = borrow(rowLabels, columnLabels), borrow(columnLabels, rowLabels)
		if last.isForeign(columnLabels) && ascends(columnLabels) && last.foreign == nil && last.isForeign(rowLabels) && !ascends(rowLabels) {
			last.foreign = columnLabels
		}
	}
	rows, err := dims[0].order(rowLabels, len(m.Cells), "row", r)
	if err != nil {
		return nil, err
	}
	var columns []int
	if len(dims) == 2 {
		columns, err = last.order(columnLabels, len(m.Cells[0]), "column", r)
	} else {
		columns, err = vectorColumn(m, family)
	}
	if err != nil {
		return nil, err
	}
	numbers := make([]string, 0, len(rows)*len(columns))
	for _, i := range rows {
		for _, j := range columns {
			numbers = append(numbers, m.Cells[i][j])
		}
	}
	return numbers, nil
}

// orient turns a table whose labels, or whose one row, run the other way.
func orient(m *table.Matrix, family string, dims []*index) *table.Matrix {
	fit := func(m *table.Matrix) int {
		return pick(dims[0].isLabelledBy(m.Rows), 1, 0) + pick(len(dims) == 2 && dims[1].isLabelledBy(m.Columns), 1, 0)
	}
	upright := liftRowLabels(liftColumnLabels(m, dims), family, dims)
	if len(dims) == 2 && dims[0] == dims[1] {
		return upright
	}
	turned := liftRowLabels(liftColumnLabels(transpose(m), dims), family, dims)
	if fit(turned) > fit(upright) || len(dims) == 1 && len(m.Cells) == 1 && len(dims[0].Labels) > 1 {
		return turned
	}
	return upright
}

// liftColumnLabels takes a first row of numbers as labels, where it is one row
// too many and holds just the labels of the index.
func liftColumnLabels(m *table.Matrix, dims []*index) *table.Matrix {
	if len(dims) < 2 || m.Columns != nil || len(m.Cells) != len(dims[0].Labels)+1 || !dims[1].isLabelledBy(m.Cells[0]) && !dims[1].isCountedBy(m.Cells[0]) {
		return m
	}
	lifted := &table.Matrix{Columns: m.Cells[0], Cells: m.Cells[1:]}
	if m.Rows != nil {
		lifted.Rows = m.Rows[1:]
	}
	return lifted
}

func transpose(m *table.Matrix) *table.Matrix {
	cells := make([][]string, len(m.Cells[0]))
	for _, row := range m.Cells {
		for j, cell := range row {
			cells[j] = append(cells[j], cell)
		}
	}
	return &table.Matrix{Rows: m.Columns, Columns: m.Rows, Cells: cells}
}

// liftRowLabels takes a first column of numbers as labels, where it is one
// column too many and holds just the labels of the index.
func liftRowLabels(m *table.Matrix, family string, dims []*index) *table.Matrix {
	width := len(m.Cells[0])
	if m.Rows != nil || width < 2 || len(dims) == 2 && width != len(dims[1].Labels)+1 || m.Columns != nil && m.Columns[0] == family {
		return m
	}
	lifted := &table.Matrix{}
	for _, row := range m.Cells {
		lifted.Rows, lifted.Cells = append(lifted.Rows, row[0]), append(lifted.Cells, row[1:])
	}
	if m.Columns != nil {
		lifted.Columns = m.Columns[1:]
	}
	return pick(dims[0].isLabelledBy(lifted.Rows) || dims[0].isCountedBy(lifted.Rows), lifted, m)
}

func vectorColumn(m *table.Matrix, family string) ([]int, error) {
	if len(m.Cells[0]) == 1 {
		return []int{0}, nil
	}
	if j := slices.IndexFunc(m.Columns, func(heading string) bool { return syntax.NormalName(heading) == family }); j >= 0 {
		return []int{j}, nil
	}
	return nil, fmt.Errorf("%s has one index, but the table has %d columns and none is headed %s", family, len(m.Cells[0]), family)
}
