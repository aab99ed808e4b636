package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/epi-lang/epi/dsl"
)

// The headings of time, the likeliest first.
var (
	dateHeadings  = strings.Fields("date dates tanggal tgl datum datetime timestamp")
	weekHeadings  = strings.Fields("week weeks minggu mingguke pekan isoweek epiweek")
	monthHeadings = strings.Fields("month months bulan")
	yearHeadings  = strings.Fields("year years tahun")
	timeHeadings  = slices.Concat([]string{"t"}, dateHeadings, strings.Fields("time times waktu day days hari harike hour hours jam"),
		weekHeadings, monthHeadings, yearHeadings)

	numberedTime = regexp.MustCompile(`(?i)^(?:day|week|month|hari|minggu|bulan)(?: ke)?[ -]?(\d{1,3})$`)
)

func spellsTime(cell string) bool {
	return IsNumber(cell) || spellsDate(cell) || numberedTime.MatchString(cell)
}

func plainHeading(heading string) string { return fold(bracketedUnit.ReplaceAllString(heading, "")) }

// timeRank is lower the likelier that a heading is that of time, and -1 if it is not.
func (w *wanted) timeRank(heading string) int {
	if named := w.Headings["t"]; named != "" {
		return rank(fold(heading) == fold(named)) - 1
	}
	if _, exact := w.names["="+heading]; exact {
		return -1
	}
	return slices.Index(timeHeadings, plainHeading(heading))
}

func (g *grid) headed(column int, headings []string) bool {
	return slices.Contains(headings, plainHeading(g.header[column].text()))
}

// timeColumns is the column of times; or that of weeks or months, and that of their years.
func (g *grid) timeColumns(w *wanted) ([]int, error) {
	best, bestRank, year := -1, 0, -1
	for column, heading := range g.header {
		place := 2 * w.timeRank(heading.text())
		if place < 0 && w.Headings["t"] == "" && g.share(column, spellsDate) > 0.5 {
			place = 2*len(dateHeadings) + 1
		}
		if place >= 0 && (best < 0 || place < bestRank) {
			best, bestRank = column, place
		}
		if g.headed(column, yearHeadings) {
			year = column
		}
	}
	switch {
	case best < 0:
		return nil, g.missing(w, "t")
	case year >= 0 && (g.headed(best, weekHeadings) || g.headed(best, monthHeadings)) && g.share(best, spellsDate) == 0:
		return []int{best, year}, nil
	}
	return []int{best}, nil
}

// times are those of the rows. If they come from dates, s is told how.
func (g *grid) times(when []int, options SeriesOptions, s *Series) ([]float64, error) {
	column := when[0]
	texts, year := make([]string, len(g.rows)), ""
	for i, row := range g.rows {
		if texts[i] = row[column].text(); texts[i] == "" {
			return nil, fmt.Errorf("%s: this row has values but no time", row[column].place())
		}
		if len(when) > 1 {
			year = cmp.Or(row[when[1]].text(), year) // a merged cell fills its first row only
			texts[i] = year + map[bool]string{true: " week ", false: " "}[g.headed(column, weekHeadings)] + texts[i]
		}
	}
	numbers := g.share(column, func(text string) bool { return IsNumber(text) || numberedTime.MatchString(text) }) > 0.5
	_, coded := readDate(texts[0], YearFirst)
	if len(when) == 1 && numbers && (!coded || !g.headed(column, dateHeadings) && options.Headings["t"] == "") {
		return g.numberedTimes(column, options)
	}
	dates, order, err := g.dates(column, texts, options.Order)
	if err != nil {
		return nil, err
	}
	if s.Start, s.Unit = slices.MinFunc(dates, time.Time.Compare), options.Unit.usual(); s.Unit == "" {
		return nil, fmt.Errorf("%s: dates can be counted in days, weeks, months or years, but not in %q; give a column t instead", g.header[column].place(), options.Unit)
	}
	if options.Start != "" {
		var ok bool
		if s.Start, ok = readDate(options.Start, order); !ok {
			return nil, dsl.OptionErrorf("{start} must be a date such as 2020-03-01, not %q", options.Start)
		}
	}
	times := make([]float64, len(dates))
	for i, date := range dates {
		if times[i] = s.Unit.between(s.Start, date); times[i] < 0 {
			return nil, dsl.OptionErrorf("%s: %q is before {start}, where the model begins", g.rows[i][column].place(), texts[i])
		}
	}
	return times, nil
}

func (g *grid) numberedTimes(column int, options SeriesOptions) ([]float64, error) {
	if options.Start != "" {
		return nil, dsl.OptionErrorf("%s: the times are numbers, and {start} is for dates", g.header[column].place())
	}
	times := make([]float64, len(g.rows))
	for i, row := range g.rows {
		var err error
		if parts := numberedTime.FindStringSubmatch(row[column].text()); parts != nil {
			times[i] = float64(whole(parts[1]))
		} else if times[i], err = g.reader.Number(row[column].row, row[column].column); err != nil {
			return nil, err
		} else if times[i] < 0 {
			return nil, fmt.Errorf("%s: the time is negative, and a model starts at 0", row[column].place())
		}
	}
	if first := slices.Min(times); g.headed(column, yearHeadings) && first > 1000 {
		g.reader.warn("%s: time is counted in years, from t = 0 in %g", g.header[column].place(), first)
		for i := range times {
			times[i] -= first
		}
	}
	return times, nil
}

// dates reads a column in the one order that suits all of it.
func (g *grid) dates(column int, texts []string, given DateOrder) ([]time.Time, DateOrder, error) {
	orders := []DateOrder{DayFirst, MonthFirst, YearFirst}
	if given != "" {
		orders = []DateOrder{given}
	}
	span := func(dates []time.Time) float64 {
		return Day.between(slices.MinFunc(dates, time.Time.Compare), slices.MaxFunc(dates, time.Time.Compare))
	}
	var chosen []time.Time
	var chosenOrder DateOrder
	furthest := 0
	for _, order := range orders {
		var dates []time.Time
		for _, text := range texts {
			date, ok := readDate(text, order)
			if !ok {
				break
			}
			dates = append(dates, date)
		}
		if furthest = max(furthest, len(dates)); len(dates) < len(texts) {
			continue
		}
		if chosen == nil {
			chosen, chosenOrder = dates, order
		}
		// Few write the year first in two digits, so that is a rival only if it brings the dates closer.
		for i, date := range dates {
			if !date.Equal(chosen[i]) && (order != YearFirst || span(dates) < span(chosen)) {
				const layout = "2 January 2006"
				return nil, "", dsl.OptionErrorf("%s: %q could be %s or %s; say which with {dates} %s or {dates} %s",
					g.rows[i][column].place(), texts[i], chosen[i].Format(layout), date.Format(layout), chosenOrder, order)
			}
		}
	}
	if chosen != nil {
		return chosen, chosenOrder, nil
	}
	cause := "is not a date with its year, such as 2020-03-17, 17 March 2020 or 2020-W12"
	if spellsDate(texts[furthest]) {
		cause = "has its day and month in another order than the rest; write all dates as in 2020-03-17"
	}
	return nil, "", fmt.Errorf("%s: %.40q %s", g.rows[furthest][column].place(), texts[furthest], cause)
}
