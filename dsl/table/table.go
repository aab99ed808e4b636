// Package table reads CSV, TSV and xlsx files as people save them: in any common
// encoding and delimiter, with decimal commas, titles, comments and blank rows.
// What could be read in two ways is an error that names the cell.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

const (
	maxColumns  = 16384
	maxWarnings = 10
	lookahead   = 1000 // rows read before the header and the decimal mark are settled
)

// Row is a row that is not blank. Its cells are trimmed.
type Row struct {
	Line  int // in the file or sheet, from 1
	Cells []string
}

func (row Row) hasNumber() bool { return slices.ContainsFunc(row.Cells, IsNumber) }

// source yields a file's rows, without their trailing empty cells.
type source interface {
	next() (Row, error)
}

// Reader streams the rows of a table that has a header.
type Reader struct {
	Header Row
	// Warnings say what was guessed or left out. Next may add to them.
	Warnings []string

	name    string
	source  source
	pending []Row
	numbers numberStyle
	shift   int   // columns of row names that the header leaves out
	columns []int // where the cells of a row are from, if not all in order
}

// Read starts reading a table. Its header is the early row that holds the most
// names for which known is true. Name is for messages, and may name a sheet; see SplitSheet.
func Read(name string, input io.Reader, known func(heading string) bool) (*Reader, error) {
	r, err := start(name, input, known)
	if err != nil {
		return nil, err
	}
	r.takeHeader(known)
	return r, nil
}

func (r *Reader) takeHeader(known func(string) bool) {
	at, _ := findHeader(r.pending, known)
	r.Header = headings(r.pending[at])
	r.pending = r.pending[at+1:]
	r.dropUnits()
	r.numbers.survey(r.pending)
	if r.hasRowNames() {
		r.shift = 1
		r.Header.Cells = slices.Insert(r.Header.Cells, 0, "")
	}
}

// start opens the file by its content, and reads ahead.
func start(name string, input io.Reader, known func(string) bool) (*Reader, error) {
	buffered := bufio.NewReaderSize(input, sampleBytes)
	magic, _ := buffered.Peek(4) // a lasting error comes back at the first read
	r := &Reader{name: name}
	_, sheetName := SplitSheet(name)
	var err error
	switch {
	case bytes.Equal(magic, []byte("PK\x03\x04")):
		r.numbers.workbook = true
		r.source, err = openWorkbook(buffered, sheetName, known, &r.numbers)
	case bytes.Equal(magic, []byte("\xd0\xcf\x11\xe0")):
		err = errors.New("this is an old or password-protected Excel file; save it as plain xlsx or CSV")
	default:
		head, _ := buffered.Peek(sampleBytes)
		if isLegacy(head) {
			r.Warnings = append(r.Warnings, name+": the file is not UTF-8, and is read as Windows-1252; if its letters look wrong, save it as CSV UTF-8")
		}
		var text *delimited
		if text, err = openText(buffered, known); err == nil {
			r.source, r.numbers.semicolons = text, text.delimiter == ';'
		}
	}
	if err != nil {
		return nil, r.locate(err)
	}
	if r.pending, err = readAhead(r.source); err == nil && len(r.pending) == 0 {
		err = errors.New("the table is empty")
	}
	if err != nil {
		return nil, r.locate(err)
	}
	return r, nil
}

func readAhead(s source) ([]Row, error) {
	var rows []Row
	for size := 0; len(rows) < lookahead && size < 4*maxRowBytes; {
		row, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return rows, err
		}
		rows = append(rows, row)
		for _, cell := range row.Cells {
			size += len(cell) + 1
		}
	}
	return rows, nil
}

// dropUnits leaves out a row of words between the header and the numbers.
func (r *Reader) dropUnits() {
	if len(r.pending) < 2 || isComment(r.pending[0]) || !r.pending[1].hasNumber() {
		return
	}
	if first := r.pending[0]; !first.hasNumber() && !slices.ContainsFunc(first.Cells, spellsTime) && first.Line == r.Header.Line+1 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s:%d: this row has no number, and is left out as a row of units", r.name, first.Line))
		r.pending = r.pending[1:]
	}
}

// hasRowNames recognises R's write.table, whose rows begin with a name that has no heading.
// A number there could as well be the first half of a decimal comma, so it must count the rows.
func (r *Reader) hasRowNames() bool {
	for i, row := range r.pending {
		if len(row.Cells) != len(r.Header.Cells)+1 || IsNumber(row.Cells[0]) && row.Cells[0] != fmt.Sprint(i+1) {
			return false
		}
	}
	return len(r.pending) > 1
}

// Next returns the next row of data, with one cell for each heading, or io.EOF.
func (r *Reader) Next() (Row, error) {
	for {
		row, err := r.nextRaw()
		if err != nil {
			return Row{}, err
		}
		width := len(r.Header.Cells)
		if isComment(row) || slices.Equal(row.Cells, r.Header.Cells[r.shift:]) {
			continue
		}
		if len(row.Cells) > width {
			return Row{}, fmt.Errorf("%s:%d: this row has %d cells but the header on line %d has %d; "+
				"give every column a heading, and put quotes round a cell that holds a comma",
				r.name, row.Line, len(row.Cells), r.Header.Line, width)
		}
		if isSummary(row) && len(r.Warnings) < maxWarnings {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s:%d: the row %q is read as data; delete it if it sums up the others", r.name, row.Line, row.Cells[0]))
		}
		row.Cells = append(row.Cells, make([]string, width-len(row.Cells))...)
		return row, nil
	}
}

func (r *Reader) nextRaw() (Row, error) {
	if len(r.pending) > 0 {
		row := r.pending[0]
		r.pending = r.pending[1:]
		return row, nil
	}
	row, err := r.source.next()
	if err != nil && !errors.Is(err, io.EOF) {
		err = r.locate(err)
	}
	return row, err
}

// Place names a cell for a message, as in "sets.csv:4: cell B4 (beta)".
func (r *Reader) Place(row Row, column int) string {
	letters := ""
	if column < len(r.columns) {
		column = r.columns[column]
	}
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	place := fmt.Sprintf("%s:%d: cell %s%d", r.name, row.Line, letters, row.Line)
	if column < len(r.Header.Cells) && r.Header.Cells[column] != "" && row.Line != r.Header.Line {
		place += fmt.Sprintf(" (%.40s)", r.Header.Cells[column])
	}
	return place
}

// lineError is a fault in the layout of a file.
type lineError struct {
	line  int
	cause string
}

func (e lineError) Error() string { return fmt.Sprintf("%d: %s", e.line, e.cause) }

func (r *Reader) locate(err error) error {
	if _, ok := errors.AsType[lineError](err); ok {
		return fmt.Errorf("%s:%w", r.name, err)
	}
	return fmt.Errorf("%s: %w", r.name, err)
}

// tidy trims the cells, and drops the empty ones at the end.
func tidy(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, func(r rune) bool {
			return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a' || r == '\u200e' || r == '\u200f'
		})
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
