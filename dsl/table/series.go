package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/epi-lang/epi/dsl/lists"
)

// MaxSeriesRows is the most rows that a file of observations may have.
const MaxSeriesRows = 100_000

// Series are observations through time.
type Series struct {
	File   string
	Times  []float64 // ascending, and none below 0
	Names  []string
	Values [][]float64 // by name, then as Times; NaN where nothing was observed
	// Start is the date at time 0, and Unit the length of one unit of time, if the file has dates.
	Start    time.Time
	Unit     TimeUnit
	Warnings []string

	cells [][]spot
}

// SeriesOptions say what to look for in a file of observations. Only Names is needed.
type SeriesOptions struct {
	Names    []string          // an element of a family reads "cases[young]"
	Partial  bool              // the file need not have every name
	Headings map[string]string // what the file calls a name, a family, or the time "t"
	Order    DateOrder
	Start    string   // the date at time 0; by default the earliest
	Unit     TimeUnit // by default Day
}

// Place names the cell of a value, for a message.
func (s *Series) Place(name, row int) string {
	if s.cells == nil {
		return fmt.Sprintf("%s at t = %g", s.Names[name], s.Times[row])
	}
	return s.cells[name][row].place()
}

// spot is a cell, with where it stands.
type spot struct {
	reader *Reader
	row    Row
	column int
}

func (s spot) text() string {
	if s.column >= len(s.row.Cells) {
		return ""
	}
	return s.row.Cells[s.column]
}

func (s spot) place() string { return s.reader.Place(s.row, s.column) }

// ReadSeries reads observations: a column of times or dates, and a column for each
// name; or a row for each time and name; or a row for each name under a row of times.
func ReadSeries(file string, input io.Reader, options SeriesOptions) (*Series, error) {
	w := newWanted(options)
	r, err := start(file, input, w.known)
	if err != nil {
		return nil, err
	}
	g, err := r.grid(w)
	if err != nil {
		return nil, err
	}
	when, err := g.timeColumns(w)
	if err != nil {
		return nil, err
	}
	fields, err := g.fields(w, when)
	if err != nil {
		return nil, err
	}
	g.dropTotalsAndNotes(when[0], fields)
	if len(g.rows) == 0 {
		return nil, fmt.Errorf("%s: there is no row of data under the headings", file)
	}
	s := &Series{File: file}
	times, err := g.times(when, options, s)
	if err == nil {
		err = s.gather(g, w, when[0], times, fields)
	}
	if err != nil {
		return nil, err
	}
	s.Warnings = r.Warnings
	return s, nil
}

func (s *Series) gather(g *grid, w *wanted, when int, times []float64, fields []field) error {
	s.Times = slices.Compact(slices.Sorted(slices.Values(times)))
	cells := make([][]spot, len(w.Names))
	for i, row := range g.rows {
		k, _ := slices.BinarySearch(s.Times, times[i])
		for _, f := range fields {
			name := f.name(row)
			if name < 0 {
				continue
			}
			if cells[name] == nil {
				cells[name] = make([]spot, len(s.Times))
			}
			if earlier := cells[name][k]; earlier.reader != nil {
				return fmt.Errorf("%s: the time %.40q is repeated: %s has a value for it already, on line %d; keep one row, or add them up",
					row[when].place(), row[when].text(), w.Names[name], earlier.row.Line)
			}
			cells[name][k] = row[f.column]
		}
	}
	for name, column := range cells {
		if column == nil && !w.Partial {
			return g.missing(w, w.Names[name])
		} else if column == nil {
			continue
		}
		values, err := g.reader.counts(column)
		if err != nil {
			return err
		}
		if lists.All(values, func(x float64) bool { return math.IsNaN(x) }) {
			g.reader.warn("%s: there is no value of %s in any row", s.File, w.Names[name])
		}
		s.Names, s.Values, s.cells = append(s.Names, w.Names[name]), append(s.Values, values), append(s.cells, column)
	}
	if s.Names == nil {
		return g.missing(w, w.Names[0])
	}
	return nil
}

// counts reads one series, with NaN for what is missing.
func (r *Reader) counts(cells []spot) ([]float64, error) {
	values, thousands := make([]float64, len(cells)), r.showsThousands(cells)
	for i, cell := range cells {
		values[i] = math.NaN()
		if text := strings.ToLower(cell.text()); strings.Trim(text, "-.") == "" || slices.Contains(noValue, text) {
			continue
		}
		if n, _ := spell(cell.text()); n.doubtful && thousands {
			values[i] = 1000*float64(whole(n.plain[:len(n.plain)-4])) + float64(whole(n.plain[len(n.plain)-3:]))
			continue
		}
		if x, err := r.Number(cell.row, cell.column); err == nil {
			values[i] = x
		} else if !errors.Is(err, ErrMissing) {
			return nil, err
		}
	}
	return values, nil
}

var noValue = []string{"n.a.", "n.a", "nd", "n.d.", "nil", "missing", "<na>", "tidak ada", "t/a", "tad", "kosong", `\n`}

// showsThousands settles 1,234 and 1.234 in a series that otherwise has whole numbers only:
// they are thousands if that joins them to their neighbours, as in 987, 1.234.
func (r *Reader) showsThousands(cells []spot) bool {
	var before spelling
	var example spot
	evidence := 0.0
	size := func(n spelling) float64 {
		digits, _, _ := strings.Cut(n.plain, ".")
		return math.Log10(float64(whole(digits)) + 1)
	}
	for _, cell := range cells {
		n, ok := spell(cell.text())
		switch {
		case !ok || n.plain == "0":
			continue
		case !n.doubtful && !allDigits(n.plain), n.plain[0] == '-':
			return false
		case before.plain != "" && n.doubtful != before.doubtful:
			gap := size(n) - size(before)
			if before.doubtful {
				gap = -gap
			}
			evidence += math.Abs(gap) - math.Abs(gap+3)
		}
		if before = n; n.doubtful && example.reader == nil {
			example = cell
		}
	}
	if evidence > 1 && strings.Contains(example.text(), ".") {
		r.warn("%s: %s stands among whole numbers, so its point is read as a separator of thousands", example.place(), example.text())
	}
	return evidence > 1
}

func (r *Reader) warn(format string, args ...any) {
	if len(r.Warnings) < maxWarnings {
		r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
	}
}

// dropTotalsAndNotes leaves out the rows that are no observation at a time.
func (g *grid) dropTotalsAndNotes(when int, fields []field) {
	all, last := g.rows, len(g.rows)-1
	g.rows = nil
	for i, row := range all {
		text := row[when].text()
		switch valued := slices.IndexFunc(fields, func(f field) bool { return IsNumber(row[f.column].text()) }); {
		case spellsTime(text):
			g.rows = append(g.rows, row)
		case valued < 0 && (text == "" || i == 0 || !strings.ContainsAny(text[:1], "0123456789")):
		case slices.ContainsFunc(row, isTotal), i == last && text == "" && addsUp(all, fields[max(valued, 0)].column):
			g.reader.warn("%s: the row %q sums up the others, and is left out", row[when].place(), cmp.Or(text, "Total"))
		default:
			g.rows = append(g.rows, row)
		}
	}
}

func isTotal(s spot) bool {
	first, _, _ := strings.Cut(strings.ToLower(s.text()), " ")
	return slices.Contains(strings.Fields("total totals subtotal grand sum jumlah mean average rata-rata all"), strings.TrimSuffix(first, ":"))
}

// addsUp reports whether a column's last whole number is the sum of the others.
func addsUp(rows [][]spot, column int) bool {
	sum, last := 0, 0
	for _, row := range rows {
		n, _ := spell(row[column].text())
		sum, last = sum+last, whole(strings.Replace(n.plain, ".", "", rank(n.doubtful)))
	}
	return sum == last && sum > 0
}
