package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/dsl/table/internal/xlsx"
)

// maxSheets is how many sheets are searched for the table.
const maxSheets = 64

type sheet struct{ rows *xlsx.Rows }

var sheetSuffix = regexp.MustCompile(`(?i)^(.*?\.xls[xm])#([^/\\]+)$`)

// SplitSheet parts "contacts.xlsx#Indonesia" into a file and the name of a sheet, which is empty for any other path.
func SplitSheet(path string) (file, sheet string) {
	if parts := sheetSuffix.FindStringSubmatch(path); parts != nil {
		return parts[1], parts[2]
	}
	return path, ""
}

func openWorkbook(input io.Reader, sheetName string, known func(string) bool, style *numberStyle) (source, error) {
	book, err := xlsx.Open(input)
	if err != nil {
		return nil, err
	}
	book.OnText = style.noteText
	if sheetName != "" {
		var names []string
		for _, candidate := range book.Sheets {
			if strings.EqualFold(strings.TrimSpace(candidate.Name), strings.TrimSpace(sheetName)) {
				return openSheet(book, candidate)
			}
			names = append(names, candidate.Name)
		}
		return nil, fmt.Errorf("there is no visible sheet %q; the sheets are %.300s", sheetName, strings.Join(names, ", "))
	}
	chosen, err := chooseSheet(book, known)
	if err != nil {
		return nil, err
	}
	return openSheet(book, chosen)
}

// chooseSheet takes the one visible sheet that has known names, or else the first that has numbers.
func chooseSheet(book *xlsx.Book, known func(string) bool) (chosen xlsx.Sheet, err error) {
	var named, others []xlsx.Sheet
	for _, candidate := range book.Sheets[:min(len(book.Sheets), maxSheets)] {
		s, err := openSheet(book, candidate)
		if err != nil {
			return chosen, err
		}
		rows, err := readAhead(s)
		if err != nil {
			return chosen, err
		}
		at, found := findHeader(rows, known)
		if found > 0 && count(rows[at].Cells, IsNumber) == 0 && slices.ContainsFunc(rows, Row.hasNumber) {
			named = append(named, candidate)
		} else if slices.ContainsFunc(rows, Row.hasNumber) {
			others = append(others, candidate)
		}
	}
	switch {
	case len(named) > 1:
		return chosen, fmt.Errorf("the sheets %q and %q could each be the table; name one after the file, as in FILE.xlsx#%s", named[0].Name, named[1].Name, named[0].Name)
	case len(named) == 1:
		return named[0], nil
	case len(others) > 1 && known == nil:
		return chosen, fmt.Errorf("the sheets %q and %q both hold numbers; name one after the file, as in FILE.xlsx#%s", others[0].Name, others[1].Name, others[0].Name)
	case len(others) > 0:
		return others[0], nil
	}
	return chosen, errors.New("no sheet of the workbook holds numbers")
}

func openSheet(book *xlsx.Book, which xlsx.Sheet) (sheet, error) {
	rows, err := book.Rows(which)
	return sheet{rows}, err
}

func (s sheet) next() (Row, error) {
	for {
		line, cells, err := s.rows.Next()
		if cells = tidy(cells); len(cells) > 0 || err != nil {
			return Row{line, cells}, err
		}
	}
}
