package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is as much of a number format as tells a quantity from a date or a code.
type format struct {
	date   bool
	digits int // to which a code such as 007 is padded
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
			f.date = isBuiltInDate(style.ID)
		}
		b.formats = append(b.formats, f)
	}
	return err
}

// isBuiltInDate covers the East Asian and Thai formats too (ECMA-376, part 1, 18.8.30).
func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58 || 71 <= id && id <= 81
}

// ornament matches the literal text, padding, colours and currencies of a format; but not [h], the hours elapsed.
var ornament = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[hms]*[^\]hms][^\]]*\]|standard`)

func formatOf(code string) format {
	if strings.Trim(code, "0") == "" {
		return format{digits: len(code)}
	}
	return format{date: strings.ContainsAny(ornament.ReplaceAllString(strings.ToLower(code), ""), "ymdhs")}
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
	const longestCode = 30
	switch shortest := strconv.FormatFloat(x, 'g', -1, 64); {
	case f.date:
		return b.date(x)
	case strings.Trim(stored, "0123456789") == "":
		return strings.Repeat("0", max(min(f.digits, longestCode)-len(stored), 0)) + stored
	case len(shortest) < len(stored):
		return shortest // 7.0000000000000007E-2 was typed as 0.07
	}
	return stored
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
