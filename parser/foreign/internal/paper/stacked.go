package paper

import "slices"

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
