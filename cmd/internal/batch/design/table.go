package design

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/table"
)

const maxMistakes = 10

// Table is a file of parameter sets. A design reads it through once, to check and count its rows before any work is done.
type Table struct {
	name      string
	file      *os.File
	temporary bool
	model     *dsl.Model
	headings  map[string]bool // whether each text seen near the top is a name

	fields   []Field
	columns  []int // of each field
	rows     int64
	digest   string
	warnings []string
}

// OpenTable opens a file, or stdin for "-". The table must be closed.
func OpenTable(path string, stdin io.Reader) (*Table, error) {
	t := &Table{name: path, headings: map[string]bool{}}
	if err := t.open(stdin); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Elements are the headings that look like C[a,b], which the parser must know of before it drops a matrix's zeros.
func (t *Table) Elements() []string {
	plain := func(text string) bool { return !strings.Contains(text, "[") }
	reader, err := table.Read(t.name, t.content(), func(text string) bool { return !plain(text) })
	if err != nil {
		return nil // the survey reports it
	}
	return slices.DeleteFunc(reader.Header.Cells, plain)
}

// open copies a pipe to a temporary file, since the table is read more than once.
func (t *Table) open(input io.Reader) error {
	if t.name == "-" {
		t.name = "<stdin>"
	} else {
		path, _ := table.SplitSheet(t.name)
		file, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("cannot read the table %s: %w", t.name, errors.Unwrap(err))
		}
		info, err := file.Stat()
		if err == nil && info.Mode().IsRegular() {
			t.file = file
			return nil
		}
		defer func() { _ = file.Close() }()
		if err == nil && (info.IsDir() || info.Mode()&os.ModeDevice != 0) {
			return fmt.Errorf("cannot read the table %s: it is not a file", t.name)
		}
		input = file
	}
	var err error
	if t.file, err = os.CreateTemp("", "epi-table-"); err != nil {
		return err
	}
	t.temporary = os.Remove(t.file.Name()) != nil // Windows cannot remove it until it is closed
	_, err = io.Copy(t.file, input)
	return err
}

// Close releases the file.
func (t *Table) Close() {
	if t.file != nil {
		_ = t.file.Close() // only read
	}
	if t.temporary {
		_ = os.Remove(t.file.Name())
	}
}

func (t *Table) content() io.Reader { return io.NewSectionReader(t.file, 0, math.MaxInt64) }

func (t *Table) isName(text string) bool {
	known, seen := t.headings[text]
	if !seen {
		field, _ := heading(t.model, text)
		known = field.Targets != nil
		t.headings[text] = known
	}
	return known
}

func (t *Table) survey(ctx context.Context, m *dsl.Model) error {
	t.model = m
	hash := sha256.New()
	if _, err := io.Copy(hash, t.content()); err != nil {
		return fmt.Errorf("cannot read the table %s: %w", t.name, err)
	}
	t.digest = fmt.Sprintf("%x", hash.Sum(nil)[:8])
	reader, err := table.Read(t.name, t.content(), t.isName)
	if err != nil {
		return err
	}
	if err := t.readHeader(reader); err != nil {
		return err
	}
	var mistakes []error
	filled, numeric := make([]bool, len(t.fields)), make([]bool, len(t.fields))
	for ; len(mistakes) < maxMistakes && ctx.Err() == nil; t.rows++ {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return errors.Join(append(mistakes, err)...)
		}
		for j, field := range t.fields {
			filled[j] = filled[j] || row.Cells[j] != ""
			if field.Targets == nil {
				numeric[j] = numeric[j] || table.IsNumber(row.Cells[j])
			} else if _, err := reader.Number(row, j); err != nil && !errors.Is(err, table.ErrMissing) {
				mistakes = append(mistakes, err)
			}
		}
	}
	if t.rows == 0 {
		mistakes = append(mistakes, fmt.Errorf("%s:%d: the table has a header but no rows", t.name, reader.Header.Line))
	}
	t.warnings = append(t.warnings, reader.Warnings...)
	t.keepColumns(filled, numeric)
	return errors.Join(append(mistakes, ctx.Err())...)
}

func (t *Table) readHeader(reader *table.Reader) error {
	for j, text := range reader.Header.Cells {
		field, exact := heading(t.model, text)
		if field.Targets != nil && slices.ContainsFunc(t.fields, func(f Field) bool { return f.Name == field.Name }) {
			return fmt.Errorf("%s: %s has a column already", reader.Place(reader.Header, j), field.Name)
		}
		if field.Targets != nil && !exact {
			t.warnings = append(t.warnings, fmt.Sprintf("%s: the column %q is read as %s, in the model's units", t.name, text, field.Name))
		}
		t.fields = append(t.fields, field)
	}
	if !slices.ContainsFunc(t.fields, func(f Field) bool { return f.Targets != nil }) {
		return fmt.Errorf("%s:%d: no heading is a parameter or a compartment of the model; the table needs a header row, and this one reads %.80q",
			t.name, reader.Header.Line, strings.Join(reader.Header.Cells, ", "))
	}
	return nil
}

// keepColumns drops those with no heading and no content, and warns of labels that may be misspelled names.
func (t *Table) keepColumns(filled, numeric []bool) {
	var kept []Field
	for j, field := range t.fields {
		switch {
		case field.Name == "" && !filled[j]:
			continue
		case field.Name == "":
			field.Name = "label"
		case numeric[j]:
			t.warnings = append(t.warnings, fmt.Sprintf(
				"%s: the column %q is not a parameter or a compartment, so it is copied as a label and changes nothing", t.name, field.Name))
		}
		kept, t.columns = append(kept, field), append(t.columns, j)
	}
	t.fields = kept
}

// tableCursor holds one row of the table.
type tableCursor struct {
	*Table
	reader  *table.Reader
	index   int64
	row     table.Row
	numbers []float64
	missing error
}

func (t *Table) cursor() (*tableCursor, error) {
	reader, err := table.Read(t.name, t.content(), t.isName)
	if err != nil {
		return nil, err
	}
	return &tableCursor{Table: t, reader: reader, index: -1, numbers: make([]float64, len(t.fields))}, nil
}

// seek reads the numbers of the rows that it passes too, as they settle the decimal mark.
func (c *tableCursor) seek(ctx context.Context, index int64) (err error) {
	for ; c.index < index && ctx.Err() == nil; c.index++ {
		if c.row, err = c.reader.Next(); err != nil || len(c.row.Cells) <= slices.Max(c.columns) {
			return fmt.Errorf("%s changed while it was being read", c.name)
		}
		c.missing = nil
		for j, field := range c.fields {
			if field.Targets == nil {
				continue
			}
			if c.numbers[j], err = c.reader.Number(c.row, c.columns[j]); err != nil {
				c.numbers[j], c.missing = math.NaN(), err
			}
		}
	}
	return ctx.Err()
}

func (c *tableCursor) copyTo(chunk *Chunk, row int) {
	chunk.Missing[row] = c.missing
	for j, field := range c.fields {
		if field.Targets == nil {
			chunk.Labels[j][row] = c.row.Cells[c.columns[j]]
		} else {
			chunk.Numbers[j][row] = c.numbers[j]
		}
	}
}
