package table

import (
	"slices"
	"strings"
)

// maxTitleRows is how far down the header may be.
const maxTitleRows = 100

// findHeader picks the row with the most known names, and among equals a row of
// words that is as wide as what follows. It also returns how many names that is.
func findHeader(rows []Row, known func(string) bool) (at, names int) {
	best := []int{-1}
	for i, row := range rows[:min(len(rows), maxTitleRows)] {
		cells := headings(row).Cells
		found := count(cells, func(cell string) bool { return known != nil && cell != "" && !IsNumber(cell) && known(cell) })
		fits := i+1 < len(rows) && len(cells) >= len(rows[i+1].Cells) && rows[i+1].hasNumber()
		score := []int{found, rank(!slices.ContainsFunc(cells, IsNumber)), rank(fits)}
		if slices.Compare(score, best) > 0 {
			at, best = i, score
		}
	}
	return at, max(best[0], 0)
}

// headings reads a row as a header: NumPy's leading # goes, and a name such as
// C[a,b] that was split at its comma is put together again.
func headings(row Row) Row {
	var cells []string
	for i := 0; i < len(row.Cells); i++ {
		cell := row.Cells[i]
		if strings.Contains(cell, "[") && !strings.Contains(cell, "]") {
			const maxIndices = 8
			rest := row.Cells[i:min(len(row.Cells), i+maxIndices)]
			if end := slices.IndexFunc(rest, func(s string) bool { return strings.Contains(s, "]") }); end > 0 {
				cell = strings.Join(rest[:end+1], ",")
				i += end
			}
		}
		cells = append(cells, cell)
	}
	if name := strings.TrimSpace(strings.TrimPrefix(cells[0], "#")); name != "" {
		cells[0] = name
	}
	return Row{row.Line, cells}
}

// isComment is true of a row that starts with # or a code fence, and is not data with such a label.
func isComment(row Row) bool {
	first := row.Cells[0]
	spreadsheetError := first == "#N/A" || first == "#NAME?" || strings.HasSuffix(first, "!") && first == strings.ToUpper(first)
	marked := strings.HasPrefix(first, "#") && !spreadsheetError || strings.HasPrefix(first, "```")
	return marked && !row.hasNumber()
}

func isSummary(row Row) bool {
	return slices.ContainsFunc([]string{"total", "totals", "grand total", "sum", "jumlah"}, func(word string) bool {
		return strings.EqualFold(word, row.Cells[0])
	})
}

// usualWidth is the most common number of cells in a row, and how many rows have it.
func usualWidth(rows []Row) (width, times int) {
	seen := map[int]int{}
	for _, row := range rows {
		n := len(row.Cells)
		if seen[n]++; seen[n] > times || seen[n] == times && n > width {
			width, times = n, seen[n]
		}
	}
	return width, times
}

func count(cells []string, holds func(string) bool) int {
	n := 0
	for _, cell := range cells {
		n += rank(holds(cell))
	}
	return n
}

func rank(good bool) int {
	if good {
		return 1
	}
	return 0
}
