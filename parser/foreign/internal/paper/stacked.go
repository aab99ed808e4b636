package paper

import (
	"slices"
	"strconv"
	"strings"
)

// withoutPageNumbers takes out the last line of a page where it is the page's number.
// Unless it is 1, the page before must have had its own, or it might be the bottom of a fraction.
func withoutPageNumbers(text string) string {
	pages := strings.Split(text, "\f")
	numbered := true
	for i, page := range pages[:len(pages)-1] {
		written := strings.TrimRight(page, " \r\n")
		start := strings.LastIndexByte(written, '\n') + 1
		own := strings.TrimSpace(written[start:]) == strconv.Itoa(i+1) && !strings.HasSuffix(strings.TrimSpace(written[:start]), "=")
		if own && numbered {
			pages[i] = page[:start] + page[len(written):]
		}
		numbered = own
	}
	return strings.Join(pages, "\f")
}

// unstacked pairs the sides of a system that a PDF gives as a column of derivatives and then a column of right sides.
func unstacked(all tokens) tokens {
	var lines []tokens // each with its end
	start := 0
	for i, t := range all {
		if t.kind == row && i > start && all[start].kind != row || i == len(all)-1 {
			lines, start = append(lines, all[start:i+1]), i+1
		} else if t.kind == row && len(lines) > 0 {
			lines[len(lines)-1], start = all[start-len(lines[len(lines)-1]):i+1], i+1
		}
	}
	content := func(i int) tokens {
		if i >= len(lines) {
			return nil
		}
		return slices.DeleteFunc(slices.Clone(lines[i]), func(t token) bool { return t.kind == row })
	}
	var out tokens
	for i := 0; i < len(lines); {
		n := 0
		for len(content(i+2*n+1)) == 2 && equationOf(slices.Concat(content(i+2*n), content(i+2*n+1))) != nil {
			n++
		}
		rights := 0
		for n > 0 && content(i+2*n+rights).at(0).is("=") {
			rights++
		}
		if n < 2 || rights != n {
			end := i + max(1, 2*n)
			out, i = append(out, slices.Concat(lines[i:end]...)...), end
			continue
		}
		for k := range n {
			out = append(out, slices.Concat(content(i+2*k), content(i+2*k+1), lines[i+2*n+k])...)
		}
		i += 3 * n
	}
	return out
}
