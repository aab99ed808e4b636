package typeset

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
)

const (
	indent     = 2    // of a continued line
	scriptSize = 0.76 // of a script's letters, relative to the text's
)

// Columns is the number of terminal cells that text takes.
func Columns(text string) int {
	columns := 0
	for _, r := range text {
		switch {
		case r >= 0x300 && unicode.Is(unicode.Mn, r):
		case r >= 0x2e80 && unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana):
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// Ems is a little more than the width of text in Computer Modern.
func Ems(text string) float64 {
	total := 0.0
	for _, r := range text {
		switch {
		case strings.ContainsRune("MWm", r):
			total += 1.08
		case strings.ContainsRune(",. \u00a0", r):
			total += 0.36
		case strings.ContainsRune("Iijlt–", r):
			total += 0.5
		case unicode.IsUpper(r) || strings.ContainsRune("w−×∈¬±", r):
			total += 0.85
		case unicode.IsDigit(r):
			total += 0.51
		case r > unicode.MaxLatin1 && mathCommands()[r] == "":
			total += 4.5 // shown by its code point
		default:
			total += 0.6
		}
	}
	return total
}

func width(row []box, notation Notation) float64 {
	if notation == Unicode {
		return float64(Columns(writeText(row)))
	}
	total := 0.0
	for _, b := range row {
		switch b.kind {
		case symbol:
			total += Ems(b.name.Base) + scriptSize*max(Ems(b.name.Sub), Ems(b.name.Sup)) + 0.02
		case operator:
			total += 1.25
			if b.binds < dsl.BindsSum {
				total += 0.4
			}
		case comma:
			total += 0.75
		case opening, closing:
			total += 0.5
		case raised:
			total += scriptSize * width(b.parts[0], notation)
		case fraction:
			total += 0.6 + max(width(b.parts[0], notation), width(b.parts[1], notation))
		case cases:
			var columns [2]float64
			for i, part := range b.parts {
				columns[i%2] = max(columns[i%2], width(part, notation))
			}
			total += 2 + columns[0] + columns[1]
		case root:
			total += 1.1 + width(b.parts[0], notation)
		case bigSum, integral:
			total += 0.4 + max(1.5, scriptSize*width(b.parts[0], notation))
		default:
			total += Ems(b.text)
		}
	}
	return total
}

// breakCost says how bad it is to start a line at row[i], in lines left empty.
func breakCost(row []box, i int) float64 {
	switch b := row[i]; {
	case row[i-1].kind == comma, b.kind == operator && b.binds < dsl.BindsSum:
		return 0
	case b.kind == operator && b.binds == dsl.BindsSum:
		return 0.15
	case b.kind == sign && b.text == "/" && row[i+1].kind == opening:
		return 0.3
	case b.kind == operator, b.kind == times && (row[i-1].kind != symbol || row[i+1].kind != symbol):
		return 0.5
	case b.kind == times, b.kind == sign && b.text == "/":
		return 1
	}
	return math.Inf(1)
}

// startsVector reports whether the row is like "= (a, b)", which is better kept whole than a line filled.
func startsVector(row []box) bool {
	return len(row) > 2 && row[0].kind == operator && row[0].binds < dsl.BindsSum && row[1].kind == opening &&
		slices.ContainsFunc(row, func(b box) bool { return b.kind == comma })
}

// breakLines fills each line in turn, preferring to break outside brackets and
// at the operators that bind least.
func breakLines(row []box, notation Notation, limit float64) [][]box {
	const costOfDepth = 0.35
	var lines [][]box
	for room := limit; ; room = limit - indent {
		best, bestCost := 0, math.Inf(1)
		used, depth, i := 0.0, 0, 0
		for ; i < len(row) && (used <= room || best == 0); i++ {
			if i > 1 || i == 1 && len(lines) == 0 {
				cost := breakCost(row, i) + costOfDepth*float64(depth) + 1 - used/room
				if depth > 0 && row[i].kind == operator && strings.ContainsAny(row[i].text, "<≤>≥∈") { // a condition of a set stays whole
					cost += 0.5
				}
				if cost < bestCost {
					best, bestCost = i, cost
				}
				if depth == 0 && used <= room && startsVector(row[i:]) && width(row, notation) > room && width(row[i:], notation) <= limit-indent {
					best, bestCost = i, math.Inf(-1)
				}
			}
			used += width(row[i:i+1], notation)
			switch row[i].kind {
			case opening:
				depth++
			case closing:
				depth--
			}
		}
		if best == 0 || i == len(row) && used <= room {
			return append(lines, row)
		}
		lines, row = append(lines, row[:best]), row[best:]
		if row[0].kind == times || row[0].text == "·" {
			row[0] = box{kind: operator, text: "×"}
		}
	}
}
