package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

const maxCellLength = 400

// cellReader reads the values of one table of parameters.
type cellReader struct {
	numbers *numberStyle
	symbols map[string]bool // that the table defines
}

const (
	numeral  = `(?:[1-9]\d{0,2}(?: \d{3})+\b(?:[.,]\d+)?|\d+(?:[.,·]\d+)*|\.\d+)(?:[eE][-+]?\d+)?`
	quantity = `-?` + numeral + `(?: ?/ ?` + numeral + `)?(?: ?\* ?10\^\(?[-+]?\d+\)?|\^\(?-?\d+\)?)? ?%?`
	dash     = `(?: ?- ?| to | s/?\.?d\.? | sampai | hingga | ?; ?| ?\.\. ?|, )`
)

var (
	numerals     = regexp.MustCompile(`\pL[\pL\pN_]*|` + numeral)
	timesLetter  = regexp.MustCompile(`([\d)]) ?[xX] ?([\d(])`)
	flatNegative = regexp.MustCompile(`(\d ?\* ?10) ?- ?(\d{1,3})($|[^\d.,])`)
	pointTimes   = regexp.MustCompile(`(\d)·(10 ?[-^]|36[05]\b)`)
	flatPositive = regexp.MustCompile(`\d ?\* ?10([1-9]|[12]\d)(?:$|[^\d.,^])|^10-(\d\d?)(?:$| )|\d\.10\^`)
	rangeForms   = regexp.MustCompile(`^[(\[]?(?:[^\d()\[\]]*|\d\d ?% ?\pL+[:,]? )(` + quantity + `)` + dash + `(` + quantity + `)[)\]]?|^[(\[](-?[\d.]+),([\d.]+)[)\]]`)
	plusMinus    = regexp.MustCompile(`^\(?(?:±|\+/-) ?(` + quantity + `)\)?`)
	remark       = regexp.MustCompile(`^[(\[]([^()\[\]]*)[)\]]`)
	leading      = regexp.MustCompile(`^-?\(* ?` + numeral + `(?: ?%| ?\)| ?[-+*/^] ?-?\(* ?-?` + numeral + `)*`)
	perUnit      = regexp.MustCompile(`^(?:1 ?/ ?\((` + numeral + `) (\pL+)\)|\((` + numeral + `) (\pL+)\)\^-1)$`)
	unitWords    = strings.Fields(`per day daily week month year yr hour hr min minute sec second hari minggu pekan bulan tahun jam person people individual human host vector mosquito mosquitoe nyamuk
		capita orang jiwa individu ekor cell sel ml l kg dimensionless unitless time waktu d h y wk`)
)

func isUnitWord(word string) bool {
	return slices.Contains(unitWords, word) || slices.Contains(unitWords, strings.TrimSuffix(word, "s"))
}

func isUnit(text string) bool {
	return slices.ContainsFunc(wordsOf(text), func(word string) bool { return len(word) > 1 && isUnitWord(word) })
}

func isBlank(cell string) bool {
	return slices.Contains([]string{"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "—", "–", ".", "?"}, strings.ToLower(cell))
}

// survey notes the decimal marks of some cells. The comma of (0,1) is none.
func (c cellReader) survey(cells ...string) {
	for _, cell := range cells {
		text := plain(cell[:min(len(cell), maxCellLength)])
		for _, at := range numerals.FindAllStringIndex(text, -1) {
			enclosed := at[0] > 0 && at[1] < len(text) && strings.Contains("([", text[at[0]-1:at[0]]) && strings.Contains(")]", text[at[1]:at[1]+1])
			if n, ok := spell(text[at[0]:at[1]]); ok && !enclosed {
				c.numbers.note(n)
			}
		}
	}
}

// read takes a cell apart into a value, a range, a unit and a source.
func (c cellReader) read(cell string) (p Parameter, err error) {
	if len(cell) > maxCellLength {
		return p, fmt.Errorf("is longer than the limit of %d characters for a value", maxCellLength)
	}
	if c.numbers.workbook && strings.HasPrefix(cell, "=") {
		_, err = c.numbers.read(cell)
		return p, err
	}
	text := strings.TrimLeft(strings.TrimRight(plain(cell), "*†‡ "), "≈~=' ")
	text = pointTimes.ReplaceAllString(timesLetter.ReplaceAllString(text, "$1*$2"), "$1*$2")
	text = flatNegative.ReplaceAllString(text, "$1^-$2$3")
	if parts := perUnit.FindStringSubmatch(text); parts != nil && isUnit(parts[2]+parts[4]) {
		text = "1/" + parts[1] + parts[3] + " 1/" + parts[2] + parts[4]
	}
	number := leading.FindString(text)
	switch ends := rangeForms.FindStringSubmatch(text); {
	case isBlank(text):
		return p, nil
	case flatPositive.MatchString(text) && !strings.Contains(text, "1010"):
		return p, errors.New("could be a power of ten whose exponent has dropped, or plain arithmetic; write a power as 10^3, or the number in full")
	case footnote.MatchString(strings.ReplaceAll(" "+cell, "$", "")) && !powerOfTen.MatchString(text):
		return p, errors.New("could be a power, or a number with the mark of a footnote; write a power with ^, or leave the mark out")
	case isDate.MatchString(text):
		return p, errors.New("is a date; a spreadsheet makes one of a fraction such as 1/14, so type =1/14 there")
	case ends != nil && len(ends[0]) >= len(number) && strings.IndexAny(text, digits) <= 2 && !c.isFormula(text[len(ends[0]):]):
		return p, cmp.Or(c.readEnds(&p, ends), c.readRest(&p, text[len(ends[0]):]))
	case (number == "" || c.isFormula(text[len(number):])) && c.unitAt(text) > 0 && !c.isProse(text[:c.unitAt(text)]):
		number = text[:c.unitAt(text)]
	case number == "" && c.isProse(text):
		return p, nil // "fitted", or "see Table 2"
	case number == "" || c.isFormula(text[len(number):]):
		p.Value, err = c.formula(text)
		return p, err
	}
	if p.Value, err = c.formula(number); err != nil {
		return p, err
	}
	return p, c.readRest(&p, text[len(number):])
}

var (
	footnote   = regexp.MustCompile(`\d[⁰¹²³⁴⁵⁶⁷⁸⁹]+(?:[, ]|$)|\d\.\d+\^\{\d+\}|\d\\textsuperscript`)
	powerOfTen = regexp.MustCompile(`(?:^|[^\d.,])10\^`)
	again      = regexp.MustCompile(`^(?:[=≈] ?(` + quantity + `)|\([=≈]? ?(` + quantity + `)\))`)
)

// unitAt is where the unit starts after a formula, as in "0.3/N per day", or -1.
func (c cellReader) unitAt(text string) int {
	for _, at := range numerals.FindAllStringIndex(text, -1) {
		if word := text[at[0]:at[1]]; at[0] > 0 && len(word) > 1 && isUnitWord(word) && !c.symbols[word] && strings.Contains(" /", text[at[0]-1:at[0]]) {
			return at[0] - 1
		}
	}
	return -1
}

var isDate = regexp.MustCompile(`^(?:\d{4}-\d\d-\d\d|\d\d?/\d\d?/(?:19|20)\d\d$|\d\d?-(?:Jan|Feb|Mar|Apr|May|Mei|Jun|Jul|Aug|Agu|Sep|Oct|Okt|Nov|Dec|Des)\b|(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)-\d\d$)`)

// readRest reads what follows a value, in any order.
func (c cellReader) readRest(p *Parameter, rest string) (err error) {
	for rest = strings.TrimSpace(rest); rest != "" && err == nil; rest = strings.TrimSpace(rest) {
		ends, spread, aside := rangeForms.FindStringSubmatch(rest), plusMinus.FindStringSubmatch(rest), remark.FindStringSubmatch(rest)
		switch same := again.FindStringSubmatch(rest); {
		case same != nil && math.Abs(size(same[1]+same[2])/size(p.Value)-1) < 0.05: // 1/14 ≈ 0.07
			rest = rest[len(same[0]):]
		case aside != nil && citation.MatchString(aside[0]) && !c.encloses(ends, p.Value):
			p.Source, rest = aside[0], rest[len(aside[0]):]
		case spread != nil:
			var width string
			if width, err = c.formula(spread[1]); strings.Contains(spread[1], "%") && !strings.Contains(p.Value, "e-2") {
				width += "*" + p.Value
			}
			p.Low, p.High, rest = p.Value+" - "+width, p.Value+" + "+width, rest[len(spread[0]):]
		case aside != nil && ends != nil:
			err, rest = c.readEnds(p, ends), rest[len(aside[0]):]
			if !c.encloses(ends, p.Value) && strings.ContainsAny(aside[1], "aeiou") && !strings.Contains(aside[1], " to ") {
				p.Low, p.High, p.Source, err = "", "", aside[1], nil // (Smith, 2019-2020)
			}
		case aside != nil && isUnit(aside[1]):
			p.Unit, rest = aside[1], rest[len(aside[0]):]
		case aside != nil && len(wordsOf(aside[1])) > 0 && c.isProse(aside[1]):
			p.Source, rest = strings.TrimPrefix(aside[1], "source "), rest[len(aside[0]):]
		default:
			end := len(rest)
			if at := unitEnd.FindStringIndex(rest); at != nil {
				end = at[0]
			}
			named := slices.ContainsFunc(numerals.FindAllString(rest[:end], -1), func(word string) bool { return c.symbols[word] && !isUnitWord(word) })
			if p.Unit != "" || named || !c.isProse(rest[:end]) || strings.ContainsAny(unitPowers.ReplaceAllString(rest[:end], ""), digits) && !scaled.MatchString(rest) {
				return fmt.Errorf("holds more than one value, its range and its unit: %q is left over", rest)
			}
			p.Unit, rest = rest[:end], rest[end:]
		}
	}
	if strings.HasPrefix(p.Unit, "/") {
		p.Unit = "1" + p.Unit
	}
	return err
}

var (
	citation   = regexp.MustCompile(`^\[[1-9]\d*(?: ?[-,] ?[1-9]\d*)*\]$`)
	unitEnd    = regexp.MustCompile(` [(\[±]`)
	unitPowers = regexp.MustCompile(`^1/|\^?\(?-\d\)?|\^\d`)
)

// isProse holds for units and remarks, as against formulas in the table's symbols.
func (c cellReader) isProse(text string) bool {
	return slices.ContainsFunc(numerals.FindAllString(text, -1), func(word string) bool {
		long := len(word) >= 4 && strings.Trim(word[1:], "abcdefghijklmnopqrstuvwxyz") == "" && !greekOrFunction.MatchString(strings.ToLower(word))
		return !c.symbols[word] && (long || isUnitWord(word) && (len(word) > 1 || strings.Contains(text, word+"^-1")))
	})
}

var greekOrFunction = regexp.MustCompile(`^(?:alpha|beta|gamma|delta|epsilon|zeta|theta|iota|kappa|lambda|sigma|upsilon|omega|sqrt)`)

// isFormula holds for what follows the number in "1 - p" or "0.3/N".
func (c cellReader) isFormula(rest string) bool {
	rest = strings.TrimSpace(rest)
	return rest != "" && strings.Contains("+-*/^", rest[:1]) && !strings.HasPrefix(rest, "+/-") && (rest[0] != '/' || !isUnitWord(strings.ToLower(numerals.FindString(rest))) || !c.isProse(rest))
}

var percentage = regexp.MustCompile(`(\d) ?%`)

// formula writes each number in a text the one way that a model reads it.
func (c cellReader) formula(text string) (formula string, err error) {
	formula = numerals.ReplaceAllStringFunc(text, func(typed string) string {
		if !strings.ContainsAny(typed[:1], digits+".") {
			return cmp.Or(map[string]string{"ln": "log"}[typed], typed)
		}
		if whole, decimals, raised := strings.Cut(typed, "·"); raised {
			if typed = whole + "." + decimals; whole != "0" && decimals[0] != '0' {
				err = fmt.Errorf("could mean %s or %s*%s; write one of these", typed, whole, decimals)
			}
			return typed
		}
		if whole, found := strings.CutSuffix(typed, ".000"); found && whole != "0" && len(whole) <= 3 && !c.numbers.point && !c.numbers.comma {
			err = fmt.Errorf("could mean %s or %s000; write one of these", whole, whole)
		}
		number, failure := c.numbers.read(typed)
		err = cmp.Or(err, failure)
		return number
	})
	formula = percentage.ReplaceAllString(strings.TrimSpace(formula), "${1}e-2")
	if parts := bracketedFraction.FindStringSubmatch(formula); parts != nil {
		formula = parts[1] + "/" + parts[2]
	}
	return formula, err
}

var bracketedFraction = regexp.MustCompile(`^\(\(([\d.]+)\)/\(([\d.]+)\)\)$`)
