package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// The size of a sheet.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Rows reads a sheet from top to bottom.
type Rows struct {
	book    *Book
	sheet   string
	decoder *xml.Decoder
	line    int
}

// Rows starts reading a sheet.
func (b *Book) Rows(sheet Sheet) (*Rows, error) {
	decoder, err := b.decoder(sheet.part, maxUnpackedBytes)
	if err != nil {
		return nil, err
	}
	r := &Rows{book: b, sheet: sheet.Name, decoder: decoder}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			err = errors.New("it has no list of rows")
		}
		if err != nil {
			return nil, r.damaged(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "sheetData" {
			return r, nil
		}
	}
}

func (r *Rows) damaged(cause error) error {
	return damaged(fmt.Errorf("sheet %.40q, near row %d: %w", r.sheet, max(r.line, 1), cause))
}

// Next gives the next stored row and its number, or io.EOF once the whole sheet has proved sound.
func (r *Rows) Next() (line int, cells []string, err error) {
	start, err := r.child("row")
	if start != nil {
		if cells, err = r.row(start); err == nil {
			return r.line, cells, nil
		}
	}
	for err == nil {
		_, err = r.decoder.Token() // the checksum is compared at the very end
	}
	if errors.Is(err, io.EOF) {
		return 0, nil, io.EOF
	}
	return 0, nil, r.damaged(err)
}

// child finds the open element's next child of that name, and is nil at its end.
func (r *Rows) child(name string) (*xml.StartElement, error) {
	for {
		token, err := r.decoder.Token()
		switch element := token.(type) {
		case xml.StartElement:
			if element.Name.Local == name {
				return &element, nil
			}
			err = r.decoder.Skip()
		case xml.EndElement:
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r *Rows) row(start *xml.StartElement) (cells []string, err error) {
	line := r.line + 1
	for _, attribute := range start.Attr {
		if attribute.Name.Local == "r" {
			line, _ = strconv.Atoi(attribute.Value) // out of place if it is no number
		}
	}
	if line <= r.line || line > maxRows {
		return nil, errors.New("a row is out of place")
	}
	r.line = line
	for column := 0; ; {
		if start, err = r.child("c"); start == nil {
			return cells, err
		}
		var c cell
		if err := r.decoder.DecodeElement(&c, start); err != nil {
			return nil, err
		}
		before := column
		if column++; c.Place != "" {
			column = columnOf(c.Place)
		}
		if column > maxColumns && before == maxColumns {
			return nil, fmt.Errorf("a row may have at most %d cells", maxColumns)
		}
		if column <= before || column > maxColumns {
			return nil, fmt.Errorf("the cell %.12q is out of place", c.Place)
		}
		text, err := r.book.text(c)
		if err != nil {
			return nil, err
		}
		if r.book.OnText != nil && c.Kind != "" && c.Kind != "n" {
			r.book.OnText(text)
		}
		if text != "" {
			cells = append(append(cells, make([]string, column-1-len(cells))...), text)
		}
	}
}

// columnOf counts the column of a place such as AB12 from 1. It is 0 if there is none.
func columnOf(place string) (column int) {
	for _, letter := range strings.ToUpper(strings.TrimRight(place, "0123456789")) {
		if letter < 'A' || letter > 'Z' || column > maxColumns {
			return 0
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column
}
