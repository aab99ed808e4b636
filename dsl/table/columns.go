package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// role is what a column of a table of parameters holds.
type role int

const (
	symbol role = iota
	value
	description
	unit
	interval
	lowEnd
	highEnd
	reference
	roles // their number

	naming  // symbols or descriptions, as the cells tell
	result  // of an analysis, such as an index of sensitivity
	unknown // anything else
)

// headingWords are tried in order, so "Range of values" is a range and "Parameter value" a value.
var headingWords = []struct {
	role  role
	words string
}{
	{result, "sensitivity sensitivitas elasticity elasticities elastisitas prcc sobol sensibilidad sensibilidade"},
	{reference, "source sources reference references ref refs citation sumber referensi rujukan pustaka acuan"},
	{lowEnd, "min minimum lower low lb bawah minimal"},
	{highEnd, "max maximum upper high ub atas maks maksimum maksimal"},
	{interval, "range ranges interval ci cri bounds rentang kisaran selang jangkauan"},
	{value, "value values val baseline estimate estimates estimated estimation mean median default fitted nilai estimasi besaran taksiran"},
	{unit, "unit units dimension dimensions satuan dimensi"},
	{description, "description descriptions meaning definition interpretation explanation keterangan deskripsi definisi arti makna penjelasan uraian interpretasi"},
	{symbol, "symbol symbols notation simbol notasi lambang"},
	{naming, "parameter parameters param params par variable variables name names constant compartment nama variabel peubah konstanta kompartemen"}, //nolint:misspell // Indonesian
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

var headingRemark = regexp.MustCompile(`\s*[(\[](.*)[)\]]\s*$`)

func roleOf(heading string) role {
	const mostWords = 5
	words := wordsOf(headingRemark.ReplaceAllString(plain(heading), ""))
	if len(words) > mostWords {
		return unknown
	}
	for _, h := range headingWords {
		if slices.ContainsFunc(strings.Fields(h.words), func(word string) bool { return slices.Contains(words, word) }) {
			// "Value and range" and "Value/unit" hold values.
			if h.role != value && (words[0] == "value" || words[0] == "nilai") && slices.ContainsFunc(words, isAnd) {
				return value
			}
			return h.role
		}
	}
	return unknown
}

func isAnd(word string) bool { return word == "and" || word == "dan" || word == "or" || word == "atau" }

// unitOfHeading finds the unit in "Value (per day)", but not in "Value (range)".
func unitOfHeading(heading string) string {
	remark := headingRemark.FindStringSubmatch(plain(heading))
	if remark == nil || roleOf(remark[1]) != unknown || !slices.ContainsFunc(wordsOf(remark[1]), isUnitWord) && !strings.ContainsAny(remark[1], "%*") {
		return ""
	}
	return remark[1]
}

// block has the column for each role, or -1. A paper may print several side by side.
type block [roles]int

func newBlock() block { return block(slices.Repeat([]int{-1}, int(roles))) }

func (b block) cell(row Row, of role) string { return cellAt(row, b[of]) }

func cellAt(row Row, column int) string {
	if column < 0 || column >= len(row.Cells) {
		return ""
	}
	return row.Cells[column]
}

// mostly reports whether more than half of a column's filled cells are of a kind.
func mostly(rows []Row, column int, is func(string) bool) bool {
	balance := 0
	for _, row := range rows {
		if cell := cellAt(row, column); cell != "" && count(row.Cells, isFilled) > 1 {
			balance += 2*rank(is(cell)) - 1
		}
	}
	return balance > 0
}

func isSymbol(cell string) bool { return symbolsOf(cell) != nil }

func startsAsNumber(cell string) bool {
	return strings.IndexAny(strings.TrimLeft(plain(cell), "(-."), digits) == 0
}

// layOut finds the header, if there is one, the blocks, and the rows below.
func (r *Reader) layOut(rows []Row) (blocks []block, body []Row) {
	for i, row := range rows[:min(len(rows), maxTitleRows)] {
		if row.hasNumber() {
			break
		}
		if r.Header = row; count(row.Cells, isFilled) > 1 {
			if blocks = r.headedBlocks(rows[i+1:]); blocks != nil {
				return blocks, rows[i+1:]
			} else if slices.ContainsFunc(row.Cells, func(heading string) bool { return roleOf(heading) == result }) {
				return nil, nil
			}
		}
	}
	r.Header = Row{}
	rows = slices.DeleteFunc(rows, func(row Row) bool { return count(row.Cells, isFilled) < 2 })
	if len(rows) == 2 && !rows[0].hasNumber() && count(rows[1].Cells, startsAsNumber) == count(rows[1].Cells, isFilled) {
		names, values := rows[0], rows[1] // the symbols are the headings of one row
		rows = nil
		for j, name := range names.Cells {
			if name != "" {
				rows = append(rows, Row{values.Line, []string{name, cellAt(values, j)}})
			}
		}
	}
	return unheadedBlock(rows), rows
}

func (r *Reader) headedBlocks(body []Row) (blocks []block) {
	b, header := newBlock(), r.Header.Cells
	closeBlock := func() {
		if b[symbol] >= 0 && max(b[value], b[interval], b[description]) >= 0 {
			blocks = append(blocks, b)
		}
		b = newBlock()
	}
	hasSymbols := slices.ContainsFunc(header, func(heading string) bool { return roleOf(heading) == symbol })
	for j, heading := range header {
		of := roleOf(heading)
		if of == naming || heading == "" && !hasSymbols && b[symbol] < 0 {
			if !hasSymbols && mostly(body, j, isSymbol) && (b[symbol] < 0 || b[value] >= 0) {
				of = symbol
			} else if of == naming {
				of = description
			}
		}
		if of == symbol && b[symbol] >= 0 {
			closeBlock()
		}
		switch {
		case of == unknown && heading != "" && b[symbol] >= 0 && b[value] < 0 && mostly(body, j, startsAsNumber) &&
			!slices.ContainsFunc(header, func(other string) bool { return roleOf(other) == value }):
			b[value] = j // headed with a place or a case
		case (of == value || of == unknown && mostly(body, j, IsNumber)) && b[value] >= 0:
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s:%d: the values are those under %q, not under %q", r.name, r.Header.Line, header[b[value]], heading))
		case of < roles && (b[of] < 0 || roleOf(header[b[of]]) == naming):
			b[of] = j
		}
	}
	closeBlock()
	return blocks
}

// unheadedBlock goes by the cells: symbols, then numbers, and perhaps words.
func unheadedBlock(rows []Row) []block {
	b := newBlock()
	width, _ := usualWidth(rows)
	for j := range width {
		switch numbers := mostly(rows, j, startsAsNumber); {
		case b[symbol] < 0 && mostly(rows, j, isSymbol):
			b[symbol] = j
		case numbers && b[value] >= 0:
			return nil // nothing says which of them are the values
		case numbers && b[symbol] >= 0:
			b[value] = j
		case b[unit] < 0 && b[value] >= 0 && mostly(rows, j, isUnit):
			b[unit] = j
		case b[description] < 0 && !numbers && mostly(rows, j, func(cell string) bool { return len(cell) > 2 }):
			b[description] = j
		}
	}
	if b[value] < 0 {
		return nil
	}
	return []block{b}
}
