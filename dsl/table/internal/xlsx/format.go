package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is as much of a number format as tells a quantity from a date or a code.
type format struct {
	date    bool
	elapsed bool // it shows no day, as [h]:mm does not
	digits  int  // to which a code such as 007 is padded
}

func (b *Book) readFormats(part string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	styles, err := decode[struct {
		Own   []numberFormat `xml:"numFmts>numFmt"`
		Cells []numberFormat `xml:"cellXfs>xf"`
	}](b, part)
	own := map[int]format{}
	for _, f := range styles.Own {
		own[f.ID] = formatOf(f.Code)
	}
	for _, style := range styles.Cells {
		f, ok := own[style.ID]
		if !ok {
			f.date, f.elapsed = isBuiltInDate(style.ID), isBuiltInTime(style.ID)
		}
		b.formats = append(b.formats, f)
	}
	return err
}

// isBuiltInDate covers the East Asian and Thai formats too (ECMA-376, part 1, 18.8.30).
func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58 || 71 <= id && id <= 81
}

func isBuiltInTime(id int) bool {
	return 18 <= id && id <= 21 || 45 <= id && id <= 47 || 75 <= id && id <= 76 || 78 <= id && id <= 80
}

// ornament matches the literal text, padding, colours and currencies of a format; but not [h], the hours elapsed.
var ornament = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[hms]*[^\]hms][^\]]*\]|standard`)

func formatOf(code string) format {
	if strings.Trim(code, "0") == "" {
		return format{digits: len(code)}
	}
	code = ornament.ReplaceAllString(strings.ToLower(code), "")
	clockOnly := !strings.ContainsAny(code, "yd") && strings.ContainsAny(code, "hs")
	return format{date: strings.ContainsAny(code, "ymdhs"), elapsed: strings.Contains(code, "[") || clockOnly}
}

func (b *Book) number(stored string, style int) string {
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	var f format
	if 0 <= style && style < len(b.formats) {
		f = b.formats[style]
	}
	const longestCode, longestDuration = 30, 10_000 // more days than that are a date that shows only its time
	switch shortest := strconv.FormatFloat(x, 'g', -1, 64); {
	case f.date && f.elapsed && math.Abs(x) < longestDuration:
		return duration(x)
	case f.date:
		return b.date(x)
	case strings.Trim(stored, "0123456789") == "":
		return strings.Repeat("0", max(min(f.digits, longestCode)-len(stored), 0)) + stored
	case len(shortest) < len(stored):
		return shortest // 7.0000000000000007E-2 was typed as 0.07
	}
	return stored
}

// duration writes days as hours, minutes and seconds: 36:00:00.
func duration(days float64) string {
	seconds, sign := int64(math.Round(math.Abs(days)*24*60*60)), ""
	if days < 0 {
		sign = "-"
	}
	return fmt.Sprintf("%s%02d:%02d:%02d", sign, seconds/3600, seconds/60%60, seconds%60)
}

// date writes a count of days in ISO form.
func (b *Book) date(days float64) string {
	const lastDay, secondsADay = 2958465, 24 * 60 * 60 // 31 December 9999
	if !(0 <= days && days < lastDay+1) {
		return "(a date out of range)"
	}
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 {
		start = start.AddDate(0, 0, 1) // Excel takes 1900 for a leap year
	}
	seconds := int64(math.Round(days * secondsADay))
	moment := time.Unix(start.Unix()+seconds, 0).UTC()
	switch {
	case seconds < secondsADay:
		return moment.Format(time.TimeOnly)
	case seconds%secondsADay == 0:
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime)
}
