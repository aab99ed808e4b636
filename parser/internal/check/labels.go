package check

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// looseLabel lets "North East" in a table match the label north_east, and R's X0.4 the label "0-4".
func looseLabel(label string) string {
	label = dsl.LabelText(label)
	if len(label) > 1 && label[0] == 'X' && strings.Contains(label, ".") && !unicode.IsLetter(rune(label[1])) {
		label = label[1:]
	}
	return strings.Join(strings.FieldsFunc(strings.ToLower(syntax.NormalName(label)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	}), "_")
}

// find gives the place of each of a table's labels among known ones, with -1 where it has none.
func find(labels, known []string) []int {
	exact, loose := make(map[string]int, len(known)), make(map[string]int, len(known))
	for i, label := range known {
		_, taken := loose[looseLabel(label)] // as by "<5" and "5+"
		exact[dsl.LabelText(label)], loose[looseLabel(label)] = i, pick(taken, -1, i)
	}
	positions := make([]int, len(labels))
	for i, label := range labels {
		at, found := exact[label]
		if !found {
			at, found = exact[syntax.NormalName(label)]
		}
		if !found {
			at, found = loose[looseLabel(label)]
		}
		if number, isR := strings.CutPrefix(label, "X"); !found && isR && number != "" && unicode.IsDigit(rune(number[0])) {
			at, found = exact[number]
		}
		positions[i] = pick(found && label != "", at, -1)
	}
	return positions
}

// countOf is how many of the cells are labels.
func (x *index) countOf(cells []string) int {
	return len(slices.DeleteFunc(find(cells, x.Labels), func(at int) bool { return at < 0 }))
}

func (x *index) isLabelledBy(labels []string) bool {
	positions := slices.Compact(slices.Sorted(slices.Values(find(labels, x.Labels))))
	return len(labels) == len(x.Labels) && len(positions) == len(labels) && positions[0] == 0
}

var counter = regexp.MustCompile(`^(?:[VX]|\[,?|Var|Column ?|Unnamed: )?(\d+)(?:,?\])?$`)

// isCountedBy holds for what pandas and R write where there are no labels: 0, 1, 2 or V1, V2, V3.
func (x *index) isCountedBy(labels []string) bool {
	return len(labels) == len(x.Labels) && counts(labels) && !x.isLabelledBy(labels)
}

func counts(cells []string) bool {
	first := 0
	for i, cell := range cells {
		parts := counter.FindStringSubmatch(cell)
		if i == 0 && parts != nil && parts[1] == "1" {
			first = 1
		}
		if parts == nil || parts[1] != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// isForeign holds for labels such as 0-4, which a numbered index takes by their order.
func (x *index) isForeign(labels []string) bool {
	return x.Numbered && len(labels) == len(x.Labels) && x.countOf(labels) == 0 && !counts(labels)
}

var firstNumber = regexp.MustCompile(`\d+(?:\.\d+)?`)

// ascends holds for bands that start at ever higher numbers.
func ascends(labels []string) bool {
	starts := make([]float64, len(labels))
	for i, label := range labels {
		var err error
		if starts[i], err = strconv.ParseFloat(firstNumber.FindString(label), 64); err != nil {
			return false
		}
	}
	return slices.IsSorted(starts)
}

// place gives each of a table's labels its position in the index. Labels that
// are not the index's own mean the same on both sides of a matrix, and in every file.
func (x *index) place(labels []string, what string, r *reading) ([]int, error) {
	known := x.Labels
	switch {
	case x.isCountedBy(labels):
		known = labels
	case x.isForeign(labels):
		if known = x.foreign; known == nil || slices.Max(find(labels, known)) < 0 {
			known = labels
		}
		if x.foreign == nil {
			x.foreign = known
		}
		r.doubt("its labels are not those of %s, so they are taken in this order: %s", x.Name, summary(known))
	}
	positions, seen := find(labels, known), map[int]bool{}
	for i, at := range positions {
		if slices.Equal(known, labels) { // they may repeat, or be empty
			positions[i], at = i, i
		}
		if at < 0 {
			return nil, fmt.Errorf("the %s %q is no label of %s, which has %s", what, labels[i], x.Name, summary(known))
		}
		if seen[at] {
			return nil, fmt.Errorf("two %ss are labelled %s", what, known[at])
		}
		seen[at] = true
	}
	return positions, nil
}

// order is the row or column of the table for each label of the index.
func (x *index) order(labels []string, n int, what string, r *reading) ([]int, error) {
	if n != len(x.Labels) && (labels == nil || x.Numbered && x.countOf(labels) == 0) {
		return nil, fmt.Errorf("the table has %s, but the index %s has %s", count(n, what), x.Name, count(len(x.Labels), "label"))
	}
	order := slices.Repeat([]int{-1}, len(x.Labels))
	positions, err := x.place(labels, what, r)
	for i := range pick(labels == nil, n, 0) {
		order[i] = i
	}
	for i, at := range positions {
		order[at] = i
	}
	if at := slices.Index(order, -1); at >= 0 && err == nil {
		err = fmt.Errorf("no %s is labelled %s", what, x.Labels[at])
	}
	return order, err
}

func summary(labels []string) string {
	const shown = 8
	if len(labels) > shown {
		return strings.Join(labels[:3], ", ") + ", ..., " + labels[len(labels)-1]
	}
	return strings.Join(labels, ", ")
}
