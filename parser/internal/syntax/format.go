package syntax

import (
	"slices"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/parser/internal/diag"
)

// widestCell is the longest piece of a line to which its neighbours are aligned.
const widestCell = 40

// row is one line of output. The rows of a block have their cells aligned.
type row struct {
	kind    *Kind // of the statement that starts here
	cells   []string
	comment string
	first   *row // for a continued line, the statement's first
	hang    int  // of a first row: the cell under whose content continued lines start
	indent  int  // of a continued line: beyond that, or if negative, from the margin
	starts  []int
}

func (r *row) isBlank() bool { return len(r.cells) == 0 && r.comment == "" }

// Format lays out a file that has parsed without errors. It keeps the words as
// they were typed, the comments and the line breaks, and changes only spaces.
func Format(file *File) string {
	rows := lists.Map(file.Lines, func(line Line) *row { return &row{kind: Unknown, comment: line.Comment} })
	for _, s := range file.Statements {
		layOut(s, rows)
	}
	var out strings.Builder
	gap := false
	for start := 0; start < len(rows); {
		if rows[start].isBlank() {
			gap, start = out.Len() > 0, start+1
			continue
		}
		if gap {
			out.WriteByte('\n')
		}
		end := endOfBlock(rows, start)
		writeBlock(&out, rows[start:end])
		gap, start = false, end
	}
	return out.String()
}

func endOfBlock(rows []*row, start int) int {
	kind, end := Unknown, start
	for ; end < len(rows) && !rows[end].isBlank(); end++ {
		if next := rows[end].kind; next != Unknown && kind != Unknown && next != kind {
			break
		} else if next != Unknown {
			kind = next
		}
	}
	return end
}

func layOut(s *Statement, rows []*row) {
	tokens := slices.Clone(s.Tokens)
	slices.SortStableFunc(tokens, func(a, b Token) int { return diag.Compare(a.Span, b.Span) })
	gaps, depths := spacing(s.Kind, tokens)
	first := rows[tokens[0].Span.Line-1]
	first.kind = s.Kind
	block := false // the first line ends in a bracket, so the rest is indented from the margin
	for start, end := 0, 0; start < len(tokens); start = end {
		for end < len(tokens) && tokens[end].Span.Line == tokens[start].Span.Line {
			end++
		}
		line, spaces := tokens[start:end], safeSpacing(tokens[start:end], gaps[start:end])
		r := rows[line[0].Span.Line-1]
		if start == 0 {
			r.cells, r.hang = cut(s, line, spaces)
			block = opens(line[len(line)-1])
			continue
		}
		r.cells, r.first, r.indent = []string{join(line, spaces)}, first, depths[start]
		if block {
			r.indent = -1 - 2*depths[start]
		}
	}
}

// spacing says whether a space comes before each token, and how many brackets are open there.
func spacing(kind *Kind, tokens []Token) (gaps []bool, depths []int) {
	gaps, depths = make([]bool, len(tokens)), make([]int, len(tokens))
	var calls []bool // of each open bracket, whether it holds a function's arguments
	sign := false    // the token before is a leading + or -
	for i, t := range tokens {
		before := tokenAt(tokens, i-1)
		keyword := i == 1 && kind.Word != ""
		if closes(t) && len(calls) > 0 {
			calls = calls[:len(calls)-1]
		}
		switch depths[i] = len(calls); {
		case keyword:
			gaps[i] = !t.Is(":")
		case t.Is(":"):
			gaps[i] = kind == Flow
		case before.Is(","): // a decimal comma is left as it is, to be reported
			gaps[i] = t.Spaced || t.Kind != Number || tokenAt(tokens, i-2).Kind != Number || len(calls) == 0 || !calls[len(calls)-1]
		case isRaisedPoint(tokens, i), isRaisedPoint(tokens, i-1): // 2 · 5 is not 2·5
			gaps[i] = t.Spaced
		case sign, t.Raised, opens(before), closes(t), t.Is(",", "'", "*", "/", "^", ".."), before.Is("*", "/", "^", ".."):
		case opens(t):
			gaps[i] = before.Kind != Word && !before.Is("]", "'")
		default:
			gaps[i] = true
		}
		if opens(t) {
			calls = append(calls, t.Is("(") && before.Kind == Word && !keyword)
		}
		sign = t.Is("+", "-") && (keyword || !before.EndsOperand())
	}
	return gaps, depths
}

// safeSpacing falls back on the author's spaces where ours would join two tokens into one.
func safeSpacing(line []Token, gaps []bool) []bool {
	again, _ := scan(&diag.Log{Lines: []string{join(line, gaps)}})
	if slices.EqualFunc(again[0].Tokens, line, func(a, b Token) bool { return a.Raw == b.Raw }) {
		return gaps
	}
	return typedGaps(line)
}

func typedGaps(line []Token) []bool {
	return lists.Map(line, func(t Token) bool { return t.Spaced })
}

func join(tokens []Token, gaps []bool) string {
	var out strings.Builder
	for i, t := range tokens {
		if i > 0 && gaps[i] {
			out.WriteByte(' ')
		}
		out.WriteString(t.Raw)
	}
	return out.String()
}

// cut divides a statement's first line into the cells that are aligned.
func cut(s *Statement, line []Token, gaps []bool) (cells []string, hang int) {
	find := func(from int, is func(Token) bool) int {
		if i := slices.IndexFunc(line[from:], is); i >= 0 {
			return from + i
		}
		return len(line)
	}
	equals := func(t Token) bool { return t.Is("=") }
	var cuts []int
	switch {
	case s.Kind == Flow:
		arrow := find(0, isArrow)
		cuts = []int{arrow, find(arrow, func(t Token) bool { return t.Is(":") })}
		hang = 2
	case s.Kind == Equation:
		cuts, hang = []int{find(0, equals)}, 1
	case s.declares() && len(s.Items) == 1:
		item := s.Items[0]
		text := find(0, func(t Token) bool { return t.Span == item.Description.Span })
		cuts, hang = []int{min(text, find(0, func(t Token) bool { return diag.Compare(t.Span, diag.After(item.Target.Span)) >= 0 })), text}, 1
	}
	start := 0
	for _, end := range append(cuts, len(line)) {
		if end > 0 && end < len(line) && !gaps[end] {
			return []string{join(line, gaps)}, 0
		}
		cells, start = append(cells, join(line[start:end], gaps[start:end])), end
	}
	return cells, hang
}

func columns(text string) int {
	n := 0
	for _, r := range text {
		if !unicode.In(r, unicode.Mn, unicode.Cf) {
			n++
		}
	}
	return n
}

func pad(text string, width int) string {
	return text + strings.Repeat(" ", max(0, width-columns(text)))
}

func writeBlock(out *strings.Builder, rows []*row) {
	var widths [3]int
	for _, r := range rows {
		for i, cell := range r.cells {
			if followed := strings.Join(r.cells[i+1:], "") != ""; followed && columns(cell) <= widestCell {
				widths[i] = max(widths[i], columns(cell))
			}
		}
	}
	texts, margin := make([]string, len(rows)), 0
	for i, r := range rows {
		if texts[i] = r.text(widths); r.comment != "" && columns(texts[i]) <= 2*widestCell {
			margin = max(margin, columns(texts[i]))
		}
	}
	for i, r := range rows {
		if r.comment != "" && texts[i] != "" {
			texts[i] = pad(texts[i], margin) + "  "
		}
		out.WriteString(texts[i] + r.comment + "\n")
	}
}

func (r *row) text(widths [3]int) string {
	if r.first != nil {
		return strings.Repeat(" ", r.continuedAt()) + r.cells[0]
	}
	text := ""
	for i, cell := range r.cells {
		if i == 2 && r.kind != Flow {
			text += " " // before a description
		}
		if r.starts = append(r.starts, columns(text)); cell != "" || widths[i] > 0 {
			text += pad(cell, widths[i]) + " "
		}
	}
	return strings.TrimRight(text, " ")
}

// continuedAt is the column under the first line's value, or under what follows its keyword.
func (r *row) continuedAt() int {
	if r.indent < 0 {
		return -1 - r.indent
	}
	opening, _, _ := strings.Cut(r.first.cells[r.first.hang], " ")
	if at := r.first.starts[r.first.hang] + columns(opening) + 1; at <= widestCell {
		return at + r.indent
	}
	return 4 + r.indent
}
