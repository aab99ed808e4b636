package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// DateOrder says which number comes first in a date such as 03/04/20.
type DateOrder string

// The orders. Without one, a column's dates must leave no doubt.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

var (
	monthNames = [12]string{
		"january januari", "february februari pebruari", "march maret mrt", "april", "may mei", "june juni", "july juli",
		"august agustus agt ags agst", "september", "october oktober", "november nopember", "december desember",
	}
	weekWords = strings.Fields("w wk week minggu pekan mg")
	// Words that say nothing more: weekdays, and what joins the parts. Minggu is a Sunday too.
	idleWords = strings.Fields(`monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
		senin selasa rabu kamis jumat jum at sabtu ahad sen sel rab kam sab min st nd rd th of the ke tahun`)

	clock     = regexp.MustCompile(`(?:t|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(am|pm)?\s*(?:z|utc|gmt|wib|wita|wit|[-+]\d\d:?\d\d)?$`)
	datePiece = regexp.MustCompile(`\d+|\pL+`)
	serial    = regexp.MustCompile(`^[1-6]\d{4}(\.\d+)?$`) // 1927 to 2091
)

// writtenDate is a date taken apart, but not yet put in order.
type writtenDate struct {
	numbers []string
	month   int // if it is named
	week    bool
	clock   time.Duration
}

func splitDate(cell string) (d writtenDate, ok bool) {
	cell = strings.ToLower(cell)
	if parts := clock.FindStringSubmatch(cell); parts != nil {
		hour := whole(parts[1])
		if parts[4] != "" {
			hour = hour%12 + 12*rank(parts[4] == "pm")
		}
		d.clock = time.Duration((hour*60+whole(parts[2]))*60+whole(parts[3])) * time.Second
		cell = strings.TrimSuffix(cell, parts[0])
	}
	for _, piece := range datePiece.FindAllString(cell, -1) {
		switch month := monthNamed(piece); {
		case allDigits(piece) && len(piece) <= 8:
			d.numbers = append(d.numbers, piece)
		case month > 0 && d.month == 0:
			d.month = month
		case slices.Contains(weekWords, piece):
			d.week = true
		case !slices.Contains(idleWords, piece):
			return d, false
		}
	}
	if strings.HasPrefix(cell, "minggu") && (d.month > 0 || len(d.numbers) == 3) && !strings.Contains(cell, "ke") {
		d.week = false
	}
	if n := d.numbers; len(n) == 1 && len(n[0]) == 8 {
		d.numbers = []string{n[0][:4], n[0][4:6], n[0][6:]}
	}
	return d, !d.week || d.month == 0
}

func monthNamed(word string) int {
	return 1 + slices.IndexFunc(monthNames[:], func(names string) bool {
		return len(word) >= 3 && strings.Contains(" "+names, " "+word)
	})
}

func whole(digits string) int {
	n, _ := strconv.Atoi(digits) // 0 where there are none
	return n
}

// readDate reads a day, an ISO week as its Monday, or a month as its first day.
// The order matters only where the spelling leaves it open.
func readDate(cell string, order DateOrder) (time.Time, bool) {
	if serial.MatchString(cell) {
		days, _ := strconv.ParseFloat(cell, 64) // the pattern has checked it
		return time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(days*24*60*60+0.5) * time.Second), true
	}
	d, ok := splitDate(cell)
	n := d.numbers
	if !ok || len(n) == 0 || len(n) > 3 {
		return time.Time{}, false
	}
	if len(n[0]) == 4 {
		order = YearFirst
	}
	if order == YearFirst && len(n[len(n)-1]) == 4 {
		order = DayFirst
	}
	year, rest := n[len(n)-1], n[:len(n)-1]
	if order == YearFirst {
		year, rest = n[0], n[1:]
	}
	month, day := d.month, 1
	switch {
	case d.week:
		return isoWeek(year, rest)
	case month > 0 && len(rest) == 1:
		day = whole(rest[0])
	case len(rest) < 2 && len(year) != 4, month > 0 && len(rest) == 2: // Mar-20 may be a day or a month
		return time.Time{}, false
	case len(rest) == 1:
		month = whole(rest[0])
	case len(rest) == 2 && order == DayFirst:
		day, month = whole(rest[0]), whole(rest[1])
	case len(rest) == 2:
		month, day = whole(rest[0]), whole(rest[1])
	}
	date := time.Date(fullYear(year), time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date.Add(d.clock), (len(year) == 2 || len(year) == 4) && int(date.Month()) == month && date.Day() == day
}

func fullYear(digits string) int {
	year := whole(digits)
	if len(digits) == 2 {
		year += 1900 + 100*rank(year < 69) // as POSIX has it
	}
	return year
}

func isoWeek(year string, rest []string) (time.Time, bool) {
	if len(year) != 4 || len(rest) == 0 {
		return time.Time{}, false
	}
	week, weekday := whole(rest[0]), 1
	if len(rest) == 2 {
		weekday = whole(rest[1])
	}
	fourth := time.Date(whole(year), time.January, 4, 0, 0, 0, 0, time.UTC) // always in week 1
	date := fourth.AddDate(0, 0, 7*(week-1)+weekday-1-(int(fourth.Weekday())+6)%7)
	_, found := date.ISOWeek()
	return date, found == week
}

// spellsDate holds for a date in any order, but not for a bare number.
func spellsDate(cell string) bool {
	return !IsNumber(cell) && slices.ContainsFunc([]DateOrder{DayFirst, MonthFirst, YearFirst}, func(order DateOrder) bool {
		_, ok := readDate(cell, order)
		return ok
	})
}

// TimeUnit is what one unit of a model's time is in the calendar.
type TimeUnit string

// The units. Months and years are those of the calendar. Plurals and Indonesian names are read too.
const (
	Day   TimeUnit = "day"
	Week  TimeUnit = "week"
	Month TimeUnit = "month"
	Year  TimeUnit = "year"
)

// usual is the constant that u names, or empty.
func (u TimeUnit) usual() TimeUnit {
	return map[string]TimeUnit{
		"": Day, "d": Day, "day": Day, "hari": Day, "week": Week, "minggu": Week, "pekan": Week,
		"month": Month, "bulan": Month, "year": Year, "yr": Year, "tahun": Year,
	}[strings.Replace(fold(string(u)), "s", "", rank(len(u) > 1))]
}

func (u TimeUnit) between(from, to time.Time) float64 {
	days := float64(to.Unix()-from.Unix()) / (24 * 60 * 60)
	months := func(t time.Time) float64 {
		first := time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
		return float64(12*(t.Year()-from.Year())+int(t.Month())) + t.Sub(first).Hours()/first.AddDate(0, 1, 0).Sub(first).Hours()
	}
	switch u {
	case Week:
		return days / 7
	case Month:
		return months(to) - months(from)
	case Year:
		return (months(to) - months(from)) / 12
	}
	return days
}
