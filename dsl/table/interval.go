package table

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// readEnds reads a match of rangeForms.
func (c cellReader) readEnds(p *Parameter, ends []string) error {
	low, high := ends[1]+ends[3], ends[2]+ends[4]
	if at := sharedFactor.FindStringIndex(high); at != nil && !sharedFactor.MatchString(low) && size(low) > size(high) {
		low += high[at[0]:] // 1-5 × 10^-3, and 10-20%
	}
	var first, second error
	p.Low, first = c.formula(low)
	p.High, second = c.formula(high)
	switch {
	case !(size(p.Low) > size(p.High)):
	case p.Value == "" && !strings.Contains(low, "/"):
		first = errors.New("could be a difference or a range; write one number, or the lower end first")
	default:
		p.Low, p.High = p.High, p.Low
	}
	return cmp.Or(first, second)
}

var sharedFactor = regexp.MustCompile(` ?\* ?10\^.*| ?%`)

// encloses tells the range [1, 14] from the references [1, 14] by the value.
func (c cellReader) encloses(ends []string, value string) bool {
	return ends != nil && size(ends[1]+ends[3]) <= size(value) && size(value) <= size(ends[2]+ends[4])
}

var sizeSigns = strings.NewReplacer(",", ".", "·", ".", " ", "", "(", "", ")", "")

// size is roughly the value of a quantity, to put it in order with others.
func size(text string) float64 {
	text = strings.NewReplacer("*10^", "e", "10^", "1e", "%", "e-2").Replace(sizeSigns.Replace(text))
	top, bottom, _ := strings.Cut(text, "/")
	x, _ := strconv.ParseFloat(top, 64) // zero for a formula
	if y, err := strconv.ParseFloat(bottom, 64); err == nil {
		x /= y
	}
	return x
}
