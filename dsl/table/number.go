package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const maxNumberLength = 100

// ErrMissing is the cause when a cell that should hold a number is empty or says NA.
var ErrMissing = errors.New("the value is missing")

var errNotNumber = errors.New("is not a number")

// Number is the value of a cell.
func (r *Reader) Number(row Row, column int) (float64, error) {
	_, x, err := r.number(row, column)
	return x, err
}

// number also gives the cell in the plain form that big.Rat reads.
func (r *Reader) number(row Row, column int) (string, float64, error) {
	cell := row.Cells[column]
	if isBlank(cell) {
		return "", 0, fmt.Errorf("%s: %w", r.Place(row, column), ErrMissing)
	}
	plain, err := r.numbers.read(cell)
	if err != nil {
		return "", 0, fmt.Errorf("%s: %.40q %w", r.Place(row, column), cell, err)
	}
	top, bottom, isFraction := strings.Cut(plain, "/")
	x, _ := strconv.ParseFloat(top, 64) // well formed, and the range is checked below
	if isFraction {
		y, _ := strconv.ParseFloat(bottom, 64)
		x /= y
	}
	digits, _, _ := strings.Cut(strings.ToLower(top), "e")
	if math.IsInf(x, 0) || math.IsNaN(x) || x == 0 && strings.ContainsAny(digits, "123456789") {
		return "", 0, fmt.Errorf("%s: %.40q is too large or too small to compute with", r.Place(row, column), cell)
	}
	if x == 0 {
		return "0", 0, nil
	}
	return plain, x, nil
}

// numberStyle decides whether 1,234 and 1.234 are about one or about a thousand,
// from the numbers in the same table that can be read in one way only.
type numberStyle struct {
	workbook     bool
	semicolons   bool            // the delimiter, which hints at decimal commas
	point, comma bool            // seen as a decimal mark
	texts        map[string]bool // the doubtful numbers in a workbook's text cells
	surveyed     bool
	assumed      byte // the decimal mark by which a doubtful number was read
}

func (s *numberStyle) survey(rows []Row) {
	s.surveyed = true
	for _, row := range rows {
		for _, cell := range row.Cells {
			if n, ok := spell(cell); ok {
				s.note(n)
			}
		}
	}
}

var threeDecimals = regexp.MustCompile(`-?\b[1-9]\d{0,2}\.\d{3}\b`)

func (s *numberStyle) noteText(cell string) {
	if s.texts == nil {
		s.texts = map[string]bool{}
	}
	if cell = strings.TrimSpace(cell); len(cell) <= maxCellLength && threeDecimals.MatchString(cell) {
		if IsNumber(cell) {
			s.texts[cell] = true
		}
		for _, number := range threeDecimals.FindAllString(cell, -1) {
			s.texts[strings.TrimPrefix(number, "-")] = true
		}
	}
}

func (s *numberStyle) note(n spelling) {
	if !n.doubtful {
		s.point = s.point || n.mark == '.'
		s.comma = s.comma || n.mark == ','
	}
}

func (s *numberStyle) read(cell string) (string, error) {
	n, ok := spell(cell)
	if !ok && s.workbook && strings.HasPrefix(cell, "=") {
		return "", errors.New("is a formula with no saved result; recalculate the workbook in a spreadsheet program, and save it")
	} else if !ok {
		return "", errNotNumber
	}
	s.note(n)
	if !n.doubtful {
		if s.assumed != 0 && n.mark != 0 && n.mark != s.assumed {
			return "", errors.New("has another decimal mark than the numbers above it; use one mark throughout")
		}
		return n.plain, nil
	}
	// A workbook's own numbers have a point, but its text can be in any style.
	stored := s.workbook && (!s.texts[cell] || s.point && !strings.HasSuffix(n.plain, "0"))
	switch {
	case n.mark == '.' && (stored || !s.comma && !s.semicolons):
		return n.plain, nil
	case s.point == s.comma || s.workbook && (n.mark == '.' || !s.comma):
		return "", fmt.Errorf("could mean %s or %s; write it with four decimals, or without the separator",
			n.plain, strings.Replace(n.plain, ".", "", 1))
	case s.point:
		s.assumed = '.'
	default:
		s.assumed = ','
	}
	if n.mark == s.assumed {
		return n.plain, nil
	}
	return strings.Replace(n.plain, ".", "", 1), nil
}

// spelling is a cell read as a number.
type spelling struct {
	plain    string
	mark     byte // the decimal mark that it shows or implies, or 0
	doubtful bool // the mark could be a separator of thousands
}

// IsNumber reports whether a cell is written as a number, in any style.
func IsNumber(cell string) bool {
	_, ok := spell(cell)
	return ok
}

var (
	typed = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "×", "x", "·", "x",
		"⁻", "-", "¹⁰", "10", "10⁻", "10^-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	shape    = regexp.MustCompile(`^([-+]?)([\d.,' ]*\d[.,]?)(?:(?:[eEdD]| ?[x*] ?10\^)([-+]?\d{1,9}))?( ?%)?$`)
	fraction = regexp.MustCompile(`^(-?[1-9]\d*) ?/ ?([1-9]\d*)$`)
	grouped  = regexp.MustCompile(`^[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?: \d{3})+|(?:'\d{3})+)$|^[1-9]\d?(?:,\d\d)+,\d{3}$`)
)

func spell(cell string) (spelling, bool) {
	if cell == "" || len(cell) > maxNumberLength {
		return spelling{}, false
	}
	if n, ok := spellPlain(cell); ok {
		return n, true
	}
	if strings.ContainsAny(cell, "⁰¹²³⁴⁵⁶⁷⁸⁹") && !strings.Contains(cell, "10⁻") {
		return spelling{}, false // a footnote mark, or a power that would be read as more digits
	}
	cell = typed.Replace(strings.TrimPrefix(cell, "'"))
	if parts := fraction.FindStringSubmatch(cell); parts != nil {
		return spelling{plain: parts[1] + "/" + parts[2]}, true
	}
	parts := shape.FindStringSubmatch(cell)
	if parts == nil {
		return spelling{}, false
	}
	n, ok := spellDigits(parts[2])
	exponent, _ := strconv.Atoi(parts[3]) // zero when there is none
	n.doubtful = n.doubtful && parts[3] == ""
	if parts[4] != "" {
		exponent -= 2
	}
	if n.plain = strings.TrimPrefix(parts[1], "+") + n.plain; exponent != 0 {
		n.plain += "e" + strconv.Itoa(exponent)
	}
	return n, ok
}

// spellPlain is the quick way for digits with at most one point.
func spellPlain(cell string) (spelling, bool) {
	whole, decimals, hasPoint := strings.Cut(cell, ".")
	if whole == "" || !allDigits(whole) || !allDigits(decimals) {
		return spelling{}, false
	}
	if !hasPoint {
		return spelling{plain: cell}, true
	}
	return spelling{cell, '.', len(decimals) == 3 && len(whole) <= 3 && whole[0] != '0'}, true
}

// spellDigits reads digits with a decimal mark and separators of thousands.
func spellDigits(text string) (spelling, bool) {
	bare := func(s string) string {
		return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r < '0' }), "")
	}
	at := strings.LastIndexAny(text, ".,")
	if at < 0 {
		return spelling{plain: bare(text)}, allDigits(text) || grouped.MatchString(text)
	}
	mark, whole, decimals := text[at], text[:at], text[at+1:]
	if strings.IndexByte(whole, mark) >= 0 {
		return spelling{plain: bare(text), mark: '.' + ',' - mark}, grouped.MatchString(text)
	}
	ok := allDigits(decimals) && (allDigits(whole) || grouped.MatchString(whole))
	return spelling{bare(whole) + "." + decimals, mark, grouped.MatchString(text)}, ok
}

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return true
}
