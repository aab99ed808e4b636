package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

const maxParameterCells = 200_000

// Parameter is one entry of a paper's table of parameters.
type Parameter struct {
	Line    int
	Symbol  string // without the marks of LaTeX: "β_h" or "beta_h"
	Initial bool   // it was written S(0)
	// Value is a formula as a model file writes it, or empty if the table gives none.
	// Low and High are those of the range of likely values, if it gives one.
	Value, Low, High          string
	Description, Unit, Source string
	Err                       error // why the value cannot be read; it names the cell
}

// ReadParameters reads a file with Parameters.
func ReadParameters(name string, input io.Reader) (list []Parameter, warnings []string, err error) {
	r, err := start(name, input, func(heading string) bool { return roleOf(heading) != unknown })
	if err != nil {
		return nil, nil, err
	}
	rows, err := r.all(maxParameterCells)
	if err != nil {
		return nil, nil, err
	}
	list, err = r.parameters(rows)
	return list, r.Warnings, err
}

// Parameters reads rows of text as papers print them: under English or Indonesian
// headings or none, in one block of columns or several, with fractions, powers of
// ten, units, ranges and LaTeX in the cells. It is an error if the rows are no
// such table. Name is for messages.
func Parameters(name string, rows []Row) (list []Parameter, warnings []string, err error) {
	r := &Reader{name: name}
	list, err = r.parameters(rows)
	return list, r.Warnings, err
}

func (r *Reader) parameters(typed []Row) (list []Parameter, err error) {
	var rows []Row
	for _, row := range typed {
		if cells := tidy(slices.Clone(row.Cells)); len(cells) > 0 {
			rows = append(rows, Row{row.Line, cells})
		}
	}
	blocks, body := r.layOut(rows)
	cells := cellReader{numbers: &r.numbers, symbols: map[string]bool{}}
	for _, b := range blocks {
		for _, row := range body {
			for _, s := range symbolsOf(b.cell(row, symbol)) {
				cells.symbols[s.name] = true
			}
			cells.survey(b.cell(row, value), b.cell(row, interval), b.cell(row, lowEnd), b.cell(row, highEnd))
		}
	}
	for _, b := range blocks {
		for _, row := range body {
			if count(row.Cells, isFilled) > 1 && !slices.Equal(row.Cells, r.Header.Cells) { // else a heading
				list = append(list, r.entries(b, row, cells)...)
			}
		}
	}
	if len(list) == 0 {
		return nil, fmt.Errorf("%s: this is no table of parameters, which has a column of symbols and one of values, headed for example Symbol and Value", r.name)
	}
	return list, nil
}

var severalValues = regexp.MustCompile(`\s*;\s*|,\s+|\s+(?:and|dan)\s+`)

// entries reads one row of a block, whose first cell may name several parameters.
func (r *Reader) entries(b block, row Row, cells cellReader) (list []Parameter) {
	symbols, text := symbolsOf(b.cell(row, symbol)), b.cell(row, value)
	if symbols == nil && strings.ContainsAny(text, digits) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s:%d: %.40q is no symbol, so this row is left out", r.name, row.Line, b.cell(row, symbol)))
	}
	texts := severalValues.Split(text, -1)
	if len(texts) != len(symbols) {
		texts = slices.Repeat([]string{text}, len(symbols))
	}
	for i, s := range symbols {
		p, err := r.entry(b, row, texts[i], cells)
		p.Line, p.Symbol, p.Initial, p.Description = row.Line, s.name, s.initial, b.cell(row, description)
		if s.inverted {
			p.Value, p.Low, p.High = inverse(p.Value), inverse(p.High), inverse(p.Low)
			if p.Unit != "" {
				p.Unit = "1/" + p.Unit
			}
		}
		if err != nil {
			p.Value, p.Err = "", fmt.Errorf("%s: %.60q %w", r.Place(row, max(b[value], 0)), texts[i], err)
		}
		list = append(list, p)
	}
	return list
}

func (r *Reader) entry(b block, row Row, text string, cells cellReader) (Parameter, error) {
	p, err := cells.read(text)
	p.Source = cmp.Or(b.cell(row, reference), p.Source)
	if unit := plain(b.cell(row, unit)); !isBlank(unit) {
		p.Unit = unit
	} else if b[value] >= 0 && r.Header.Cells != nil {
		p.Unit = cmp.Or(p.Unit, unitOfHeading(r.Header.Cells[b[value]]))
	}
	span := b.cell(row, interval)
	if low, high := b.cell(row, lowEnd), b.cell(row, highEnd); !isBlank(low) && !isBlank(high) {
		span = low + " to " + high
	}
	if ends, failure := cells.read(span); failure == nil && ends.Low != "" {
		p.Low, p.High = ends.Low, ends.High
	} else if strings.ContainsAny(span, digits) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s:%d: %.40q is not read as a range, and is left out", r.name, row.Line, span))
	}
	switch {
	case r.isCutAtComma(b, row):
		err = errors.New("is in a row that seems to be cut at a comma inside a cell; put quotes round that cell")
	case err == nil && p.Value != "" && scaled.MatchString(p.Unit) && !strings.Contains(text, "%"):
		err = fmt.Errorf("has the unit %q, and could be meant with or without that factor; write the number that the model needs", p.Unit)
	}
	return p, err
}

// scaled matches a unit that holds a factor: %, per 1000, ×10^-3, million.
var scaled = regexp.MustCompile(`(?i)%|‰|\d\d|percent|persen|thousand|million|billion|\bribu|\bjuta|\bmiliar|\bmilyar`)

// isCutAtComma finds 0,25 without its quotes in a file of commas.
func (r *Reader) isCutAtComma(b block, row Row) bool {
	if text, ok := r.source.(*delimited); !ok || text.delimiter != ',' || b[value] < 0 {
		return false
	}
	if r.Header.Cells != nil && len(row.Cells) > len(r.Header.Cells) {
		return true
	}
	next := b[value] + 1
	whole, decimals := b.cell(row, value), cellAt(row, next)
	couldBeOwn := next == b[lowEnd] || next == b[highEnd] || next == b[interval] || next == b[reference] && whole != "0" ||
		next < len(r.Header.Cells) && !slices.Contains(b[:], next)
	return whole != "" && decimals != "" && allDigits(whole) && allDigits(decimals[:1]) && IsNumber(decimals) && !couldBeOwn
}

func inverse(formula string) string {
	switch {
	case formula == "":
		return ""
	case strings.ContainsAny(formula, "+-*/^"):
		return "1/(" + formula + ")"
	}
	return "1/" + formula
}
