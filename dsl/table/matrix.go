package table

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/epi-lang/epi/dsl/lists"
)

const maxMatrixCells = 4_000_000

// Matrix is a block of numbers, with the labels that it had.
type Matrix struct {
	Rows, Columns []string   // nil where there are no labels
	Cells         [][]string // exact, in the form that big.Rat's SetString reads
}

// ReadMatrix reads a block of numbers with or without labels above and to the left.
// Labels that are themselves numbers are told by an empty or worded corner.
func ReadMatrix(name string, input io.Reader) (*Matrix, error) {
	b, err := ReadBlock(name, input)
	if err != nil {
		return nil, err
	}
	return b.Matrix()
}

// Block is a whole table of numbers and labels whose layout is yet to be told.
type Block struct {
	Rows   []Row // without comments
	reader *Reader
}

// ReadBlock reads a table of at most 4,000,000 cells.
func ReadBlock(name string, input io.Reader) (*Block, error) {
	r, err := start(name, input, nil)
	if err != nil {
		return nil, err
	}
	rows, err := r.all(maxMatrixCells)
	return &Block{rows, r}, err
}

// Exact is the number in a cell, in the form of Matrix.Cells.
func (b *Block) Exact(row Row, column int) (string, error) {
	if !b.reader.numbers.surveyed {
		b.reader.numbers.survey(b.Rows)
	}
	row.Cells = append(slices.Clip(row.Cells), make([]string, max(0, column+1-len(row.Cells)))...)
	number, _, err := b.reader.number(row, column)
	return number, err
}

// Matrix reads the block as ReadMatrix does; or only some columns, in the order given.
func (b *Block) Matrix(columns ...int) (matrix *Matrix, err error) {
	r, rows := *b.reader, b.Rows
	name := r.name
	if r.columns = columns; columns != nil {
		rows = nil
		for _, row := range b.Rows {
			cells := lists.Map(columns, func(column int) string { return cellAt(row, column) })
			if cells = tidy(cells); len(cells) > 0 {
				rows = append(rows, Row{row.Line, cells})
			}
		}
	}
	header, body, width := trimMatrix(rows)
	if len(body) == 0 {
		return nil, fmt.Errorf("%s: the table holds no numbers", name)
	}
	margin := emptyColumns(body)
	if len(header) > margin && !slices.ContainsFunc(header[:margin], isFilled) {
		header = header[margin:]
	}
	worded := 0
	for _, row := range body {
		worded += rank(!IsNumber(row.Cells[margin]))
	}
	labelled := 2*worded > len(body)
	if corner := body[0].Cells[margin]; header == nil && len(body) > 1 && width > margin+1 &&
		(corner == "" || !IsNumber(corner) && worded == 1) {
		header, body, labelled = body[0].Cells[margin:], body[1:], true
	}
	labelled = labelled || header != nil && (header[0] == "" || len(header) == width-margin-1)
	first := margin + rank(labelled)
	if first >= width {
		return nil, fmt.Errorf("%s:%d: the rows are not all of one length", name, body[0].Line)
	}
	matrix = &Matrix{}
	if header != nil && len(header) >= width-first && len(header) <= width-margin {
		matrix.Columns = header[len(header)-(width-first):]
	}
	r.numbers.survey(body)
	for _, row := range body {
		if len(row.Cells) != width {
			return nil, fmt.Errorf("%s:%d: this row has %d cells but the others have %d", name, row.Line, len(row.Cells), width)
		}
		if labelled {
			matrix.Rows = append(matrix.Rows, row.Cells[margin])
		}
		cells := make([]string, width-first)
		for j := range cells {
			if cells[j], _, err = r.number(row, first+j); err != nil {
				return nil, err
			}
		}
		matrix.Cells = append(matrix.Cells, cells)
	}
	return matrix, nil
}

func (r *Reader) all(most int) ([]Row, error) {
	var rows []Row
	for cells := 0; cells <= most; {
		row, err := r.nextRaw()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		if cells += len(row.Cells); !isComment(row) {
			rows = append(rows, row)
		}
	}
	return nil, fmt.Errorf("%s: this table may have at most %d cells", r.name, most)
}

// trimMatrix drops titles and footnotes, and returns the row of words just above the numbers, if it fits them.
func trimMatrix(rows []Row) (header []string, body []Row, width int) {
	wordy := func(row Row) bool { return !row.hasNumber() }
	width, _ = usualWidth(slices.DeleteFunc(slices.Clone(rows), wordy))
	for len(rows) > 0 && wordy(rows[0]) {
		header, rows = rows[0].Cells, rows[1:]
	}
	for len(rows) > 0 && wordy(rows[len(rows)-1]) && len(rows[len(rows)-1].Cells) != width {
		rows = rows[:len(rows)-1]
	}
	if len(rows) == 0 {
		return nil, nil, 0
	}
	filled, columns := count(header, isFilled), width-emptyColumns(rows)
	if filled < columns-1 || filled == 1 && columns == 2 && len(header) < width {
		header = nil // a title
	}
	// R leaves the corner out, and its labels may be numbers.
	if header == nil && len(rows) > 1 && len(rows[0].Cells) == width-1 && !IsNumber(rows[1].Cells[0]) {
		header, rows = rows[0].Cells, rows[1:]
	}
	return header, rows, width
}

// emptyColumns counts the columns at the left that hold nothing.
func emptyColumns(rows []Row) int {
	margin := maxColumns
	for _, row := range rows {
		margin = min(margin, slices.IndexFunc(row.Cells, isFilled))
	}
	return margin
}

func isFilled(cell string) bool { return cell != "" }
