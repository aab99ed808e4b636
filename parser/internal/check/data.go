package check

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/internal/diag"
	"github.com/epi-lang/epi/parser/internal/syntax"
)

// cells gives the entries of a list or data file in the order of the indices.
// It is nil for a formula.
func (c *checker) cells(s *symbol, n *syntax.Node, dims []*index) (cell func(int) *syntax.Node, ok bool) {
	switch {
	case n == nil || n.Form != syntax.List && n.Form != syntax.DataFile:
		return nil, true
	case len(dims) == 0 && n.Form == syntax.DataFile:
		c.log.Add(diag.BadShape, n.Span, "%s is one number, so it is not read from a file", s.Name).
			Note(`a number has no quotes, and a description follows the value: param beta = 0.3 "contact rate"`)
	case len(dims) == 0:
		c.log.Add(diag.BadShape, n.Span, "%s is one number, so it takes no list", s.Name).
			Note("a list needs an index, as in %s[age]; a range follows the word in; other values go in scenarios", s.Name)
	case n.Form == syntax.List:
		var entries []*syntax.Node
		ok = c.flatten(n, dims, &entries)
		return func(i int) *syntax.Node { return entries[i] }, ok
	default:
		numbers, err := c.readData(s.Name, n, dims)
		if err != nil {
			c.log.Add(diag.BadData, n.Span, "%v", err)
			return nil, false
		}
		zero := &syntax.Node{Form: syntax.Literal, Text: "0", Span: n.Span}
		return func(i int) *syntax.Node {
			if numbers[i] == "0" {
				return zero
			}
			return numberNode(numbers[i], n)
		}, true
	}
	return nil, false
}

// numberNode is a cell's number as if it had been typed where its file is named.
func numberNode(text string, at *syntax.Node) *syntax.Node {
	if digits, negative := strings.CutPrefix(text, "-"); negative {
		return &syntax.Node{Form: syntax.Unary, Text: "-", Args: []*syntax.Node{numberNode(digits, at)}, Span: at.Span}
	}
	if top, bottom, fraction := strings.Cut(text, "/"); fraction {
		return &syntax.Node{Form: syntax.Binary, Text: "/", Args: []*syntax.Node{numberNode(top, at), numberNode(bottom, at)}, Span: at.Span}
	}
	return &syntax.Node{Form: syntax.Literal, Text: text, Span: at.Span}
}

func (c *checker) flatten(n *syntax.Node, dims []*index, entries *[]*syntax.Node) bool {
	switch {
	case len(dims) == 0:
		*entries = append(*entries, n)
		return true
	case n.Form != syntax.List:
		c.log.Add(diag.BadShape, n.Span, "a list in square brackets is expected here, with one entry for each label of %s", dims[0].Name).
			Note("a matrix is written row by row: [[1, 2], [3, 4]]")
		return false
	case len(n.Args) != len(dims[0].Labels):
		entry := c.log.Add(diag.BadShape, n.Span, "this list has %s, but %s has %s", count(len(n.Args), "value"), dims[0].Name, count(len(dims[0].Labels), "label"))
		if len(n.Args) > len(dims[0].Labels) && len(decimalCommas(n.Args)) > 0 {
			entry.Note("decimals are written with a point")
		}
		return false
	}
	return lists.All(n.Args, func(arg *syntax.Node) bool { return c.flatten(arg, dims[1:], entries) })
}

func (c *checker) readData(family string, n *syntax.Node, dims []*index) (numbers []string, err error) {
	err = readFile(c.Open, n.Text, func(input io.Reader) error {
		block, err := table.ReadBlock(n.Text, input)
		if err != nil {
			return err
		}
		read := layout{Block: block, path: n.Text, family: family, dims: dims}.read()
		if read.err == nil && read.doubts != nil {
			c.log.Add(diag.Misleading, n.Span, "%s: %s", n.Text, strings.Join(slices.Compact(read.doubts), "; "))
		}
		numbers = read.numbers
		return read.err
	})
	return numbers, err
}

// readFile holds a data file to the limit.
func readFile(open func(string) (io.ReadCloser, error), path string, read func(io.Reader) error) error {
	name, _ := table.SplitSheet(path)
	file, err := open(name)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot read %s: %w", failure.Path, failure.Err)
	} else if err != nil {
		return fmt.Errorf("cannot read %s: %w", name, err)
	}
	defer func() { _ = file.Close() }()
	limited := &io.LimitedReader{R: file, N: diag.MaxDataBytes + 1}
	if err = read(limited); limited.N == 0 {
		return fmt.Errorf("%s is larger than the limit of %d MB", name, diag.MaxDataBytes>>20)
	}
	return err
}
