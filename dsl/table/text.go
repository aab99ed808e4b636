package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/epi-lang/epi/dsl/charset"
)

const (
	maxRowBytes = 1 << 20
	sampleBytes = 256 << 10
)

var tooWide = fmt.Sprintf("a row may have at most %d cells", maxColumns)

// delimited splits text into rows. Unlike encoding/csv it bounds a row, takes any
// line ending, and allows a stray quote without letting an open one swallow the file.
type delimited struct {
	input     *bufio.Reader
	delimiter byte // a space stands for any run of spaces
	line      int  // lines finished
	text      []byte
	ends      []int
}

func openText(input io.Reader, known func(string) bool) (*delimited, error) {
	text := &delimited{input: bufio.NewReaderSize(charset.NewReader(input), sampleBytes)}
	sample, err := text.input.Peek(sampleBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.IndexByte(sample, 0) >= 0 {
		return nil, errors.New("this is not a CSV, TSV or xlsx file")
	}
	// Excel's "sep=;" line names the delimiter.
	if len(sample) > 5 && bytes.EqualFold(sample[:4], []byte("sep=")) && sample[4] < 0x80 && (sample[5] == '\r' || sample[5] == '\n') {
		text.delimiter = sample[4]
		_, err = text.input.Discard(5)
		return text, err
	}
	text.delimiter = guessDelimiter(sample, known)
	return text, nil
}

// isLegacy is true of text in a code page. The sample may end in the middle of a character.
func isLegacy(sample []byte) bool {
	if len(sample) == sampleBytes {
		sample = sample[:bytes.LastIndexByte(sample, '\n')+1]
	}
	return !utf8.Valid(sample) && bytes.IndexByte(sample, 0) < 0
}

// guessDelimiter takes the delimiter that reveals the most known names, then
// the one that splits the most rows alike. Commas come late, since they may be decimal.
func guessDelimiter(sample []byte, known func(string) bool) byte {
	var choice byte
	var best []int
	for _, delimiter := range []byte("\t;|, ") {
		rows, err := readAhead(&delimited{input: bufio.NewReader(bytes.NewReader(sample)), delimiter: delimiter}) // the sample may end in mid-row
		if fault, ok := errors.AsType[lineError](err); ok && fault.cause == tooWide && (delimiter != ' ' || best[1] == 0) {
			return delimiter // so that reading names the limit
		}
		at, names := findHeader(rows, known)
		if names > 0 {
			rows = rows[at:]
		}
		rows = slices.DeleteFunc(rows, func(row Row) bool { return names == 0 && !row.hasNumber() })
		width, alike := usualWidth(rows)
		split := width > 1 && (names == 0 || len(rows[0].Cells) > 1)
		if delimiter == ' ' && (best[1] == 1 || !split) {
			break
		}
		if score := []int{names, rank(split), alike * rank(split)}; slices.Compare(score, best) > 0 {
			choice, best = delimiter, score
		}
	}
	return choice
}

func (d *delimited) next() (Row, error) {
	for {
		line := d.line + 1
		err := d.scanRow()
		if err != nil && !errors.Is(err, io.EOF) {
			return Row{}, err
		}
		text, cells, from := string(d.text), make([]string, len(d.ends)), 0
		for i, end := range d.ends {
			cells[i], from = text[from:end], end
		}
		if d.delimiter == ' ' && len(cells) > 1 && cells[0] == "#" {
			cells = append([]string{"#" + cells[1]}, cells[2:]...) // the mark of a comment is no cell
		}
		if cells = tidy(cells); len(cells) > 0 {
			return Row{line, cells}, nil
		}
		if err != nil {
			return Row{}, err
		}
	}
}

// scanRow reads one row into text and ends. At the end of the file it also returns io.EOF.
func (d *delimited) scanRow() error {
	d.text, d.ends = d.text[:0], d.ends[:0]
	line, from, quoted, fresh := d.line+1, 0, false, true
	for size := 0; ; size++ {
		b, err := d.readByte()
		switch {
		case quoted && (errors.Is(err, io.EOF) || size > maxRowBytes):
			return lineError{line, "a quote is opened here and never closed"}
		case len(d.ends) >= maxColumns:
			return lineError{line, tooWide}
		case size > maxRowBytes:
			return lineError{line, fmt.Sprintf("a row may have at most %d bytes", maxRowBytes)}
		case err != nil || b == '\n' && !quoted:
			d.ends = append(d.ends, len(d.text))
			return err
		case quoted && b == '"':
			if quoted = d.skip('"'); quoted {
				d.text = append(d.text, '"')
			} else if d.line >= line && !d.atCellEnd() {
				return lineError{line, "a quote is opened here and not closed at the end of its cell"}
			}
		case quoted:
			d.text = append(d.text, b)
		case fresh && b == ' ':
		case b == d.delimiter:
			d.ends = append(d.ends, len(d.text))
			from, fresh = len(d.text), true
		case fresh && b == '"':
			d.text, quoted, fresh = d.text[:from], true, false
		default:
			d.text, fresh = append(d.text, b), false
		}
	}
}

// readByte returns every kind of line ending as \n.
func (d *delimited) readByte() (byte, error) {
	b, err := d.input.ReadByte()
	if b == '\r' {
		d.skip('\n')
		b = '\n'
	}
	if b == '\n' {
		d.line++
	}
	return b, err
}

func (d *delimited) skip(want byte) bool {
	next, _ := d.input.Peek(1) // an error comes back at the next read
	if len(next) == 0 || next[0] != want {
		return false
	}
	_, _ = d.input.Discard(1)
	return true
}

func (d *delimited) atCellEnd() bool {
	next, _ := d.input.Peek(1)
	return len(next) == 0 || next[0] == d.delimiter || strings.IndexByte("\r\n ", next[0]) >= 0
}
