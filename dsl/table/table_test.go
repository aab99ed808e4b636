package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func isName(heading string) bool {
	return slices.Contains([]string{"beta", "gamma", "β", "C[a,b]"}, heading)
}

// numbersOf reads the known columns of a table, row by row.
func numbersOf(text string) ([]float64, error) {
	r, err := Read("t.csv", strings.NewReader(text), isName)
	if err != nil {
		return nil, err
	}
	var all []float64
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		for j, heading := range r.Header.Cells {
			if isName(heading) {
				x, err := r.Number(row, j)
				if err != nil {
					return nil, err
				}
				all = append(all, x)
			}
		}
	}
}

var sameTables = map[string]string{
	"clean":          "beta,gamma\n0.5,1200\n0.25,3\n",
	"semicolons":     "beta;gamma\r\n0,5;1.200\r\n0,25;3\r\n",
	"tabs":           "β\tgamma\r0,5\t1 200\r0,25\t3",
	"spaces":         "# beta gamma\n5.0e-01   1.2e+03\n 0.25 3\n",
	"quoted commas":  "beta,gamma\n\"0,5\",\"1.200,0\"\n\"0,25\",3\n",
	"thousands":      "beta,gamma\n0.5,\"1,200\"\n0.25,3\n",
	"title":          "Runs, for 2024, final\nbeta,0.7\n,,\nbeta,gamma,\n\n0.5,1200,\n,,\n0.25,3,\n# the end, really\n",
	"sep line":       "\ufeffsep=;\nbeta;gamma\n0.5;1200\n0.25;3\n",
	"labels":         "name,beta,gamma\n\"a;\n\"\"b\"\"\",50%,1200\n#2 5\" pipe, 1/4 ,3\n",
	"row names":      "\"beta\" \"gamma\"\n\"1\" 0.5 1200\n\"2\" 0.25 3\n",
	"header again":   "beta,gamma\n0.5,1200\nbeta,gamma\n2.5×10⁻¹,+3.\n",
	"units":          "beta,gamma\n1/day,-\n0.5,1200\n0.25,3\n",
	"one column":     "beta\n0,5\n1200\n0,25\n3\n",
	"indexed":        "C[a,b],gamma\n0.5,1200\n0.25,3\n",
	"UTF-16":         "\xff\xfe\xb2\x03\n\x00.\x005\x00\n\x001\x002\x000\x000\x00\n\x00.\x002\x005\x00\n\x003\x00",
	"spaced columns": "beta , gamma\n0.5 , 1200\n0.25 , 3\n",
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, text := range sameTables {
		if got, err := numbersOf(text); err != nil || !slices.Equal(got, []float64{0.5, 1200, 0.25, 3}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

var badTables = map[string]string{
	"":                              "t.csv: the table is empty",
	"beta;gamma\n1,234;2\n":         `t.csv:2: cell A2 (beta): "1,234" could mean 1.234 or 1234`,
	"beta;gamma\n1;2.500\n":         `cell B2 (gamma): "2.500" could mean`,
	"beta,gamma\n0,5,0,2\n":         "t.csv:2: this row has 4 cells",
	"beta,gamma\n1,2\n3,fast\n":     `t.csv:3: cell B3 (gamma): "fast" is not a number`,
	"beta,gamma\n1,2\n3\n":          "cell B3 (gamma): the value is missing",
	"beta\n1\n#DIV/0!\n":            "is not a number",
	"beta\n1\n0.5²\n":               "is not a number",
	"beta\n1\n1.2.3\n":              "is not a number",
	"beta\n1e999999999\n":           "too large or too small",
	"beta,x\n1,\"a\n2,b\n":          "t.csv:2: a quote is opened here and never closed",
	"beta,x\n1,\"a\n2,\"b\"\n3,c\n": "t.csv:2: a quote is opened here and not closed",
	"\xd0\xcf\x11\xe0":              "old or password-protected",
	"PK\x03\x04":                    "not a readable xlsx",
}

func TestBadTablesNameTheCause(t *testing.T) {
	check := func(text, want string) {
		if _, err := numbersOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
	for text, want := range badTables {
		check(text, want)
	}
	check("beta\n"+strings.Repeat("1", 2*maxRowBytes), "t.csv:2: a row may have at most")
	check("beta\n0,5\n"+strings.Repeat("1.200\n", 2*lookahead)+"0.5\n", "another decimal mark")
}

func TestGuessesAreSaid(t *testing.T) {
	r, err := Read("t.csv", strings.NewReader("town,beta\n,per day\nCaf\xe9,1\nTotal,1\n"), isName)
	for err == nil {
		_, err = r.Next()
	}
	for _, want := range []string{"Windows-1252", "t.csv:2: this row has no number", `t.csv:4: the row "Total"`} {
		if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("no %q in %q", want, r.Warnings)
		}
	}
}

func workbook(t testing.TB, rows ...[]any) string {
	book := excelize.NewFile()
	_, err := book.NewSheet("Runs")
	err = errors.Join(err, book.SetCellValue("Sheet1", "A1", "Notes on the runs"))
	for i, row := range rows {
		err = errors.Join(err, book.SetSheetRow("Runs", fmt.Sprint("B", i+2), &row))
	}
	rounded, styleErr := book.NewStyle(&excelize.Style{NumFmt: 1})
	err = errors.Join(err, styleErr, book.SetCellStyle("Runs", "B4", "B4", rounded))
	var out bytes.Buffer
	if err = errors.Join(err, book.Write(&out)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWorkbooks(t *testing.T) {
	got, err := numbersOf(workbook(t, []any{"Title"}, []any{"β", "gamma"}, []any{0.125, 1.234}, nil, []any{"0,25", 3}))
	if err != nil || !slices.Equal(got, []float64{0.125, 1.234, 0.25, 3}) {
		t.Errorf("got %v, %v", got, err)
	}
	_, err = numbersOf(workbook(t, []any{"beta", "gamma"}, []any{"0,5", "1.200"}))
	if err == nil || !strings.Contains(err.Error(), "could mean") {
		t.Errorf("text with a separator of thousands: %v", err)
	}
	_, err = numbersOf(workbook(t, []any{"beta", "gamma"}, []any{1, time.Date(2024, 1, 7, 0, 0, 0, 0, time.UTC)}))
	if err == nil || !strings.Contains(err.Error(), "cell C3 (gamma)") {
		t.Errorf("a date was read as a number: %v", err)
	}
	_, err = numbersOf(workbook(t, []any{"beta", "gamma"}, []any{1, 2}, []any{3, "=B4*2"}))
	if err == nil || !strings.Contains(err.Error(), `cell C4 (gamma): "=B4*2" is a formula with no saved result`) {
		t.Errorf("a formula that was never calculated: %v", err)
	}
}

func TestStoredNumbersAreNeverDoubtful(t *testing.T) {
	got, err := numbersOf(workbook(t, []any{"beta", "gamma"}, []any{1.125, "2,5"}))
	if err != nil || !slices.Equal(got, []float64{1.125, 2.5}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err = numbersOf(workbook(t, []any{"beta", "gamma"}, []any{"1.125", "2,5"})); err == nil {
		t.Error("a text with three decimals was not doubted")
	}
}

func TestANamedSheet(t *testing.T) {
	book := workbook(t, []any{1, 2})
	if m, err := ReadMatrix("b.xlsx#runs", strings.NewReader(book)); err != nil || fmt.Sprint(m.Cells) != "[[1 2]]" {
		t.Errorf("got %v, %v", m, err)
	}
	if _, err := ReadMatrix("b.xlsx#Other", strings.NewReader(book)); err == nil || !strings.Contains(err.Error(), "the sheets are Sheet1, Runs") {
		t.Errorf("got %v", err)
	}
}

func TestATableTooWideNamesTheLimit(t *testing.T) {
	for _, delimiter := range []string{",", ";", "\t", " "} {
		_, err := numbersOf("beta" + strings.Repeat(delimiter+"x", maxColumns) + "\n1" + strings.Repeat(delimiter+"1", maxColumns))
		if err == nil || !strings.Contains(err.Error(), "t.csv:1: a row may have at most 16384 cells") {
			t.Errorf("%q: %.200v", delimiter, err)
		}
	}
}

func TestZipBombIsRefused(t *testing.T) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	part, err := archive.Create("xl/worksheets/sheet1.xml")
	if err != nil {
		t.Fatal(err)
	}
	_, err = part.Write(make([]byte, 8<<20))
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := numbersOf(out.String()); err == nil || !strings.Contains(err.Error(), "100 times its own size") {
		t.Errorf("got %v", err)
	}
}

var matrices = map[string]string{
	"7,3\n2,0.5\n":                           "[] [] [[7 3] [2 0.5]]",
	"7;3,5\n2,5;1\n":                         "[] [] [[7 3.5] [2.5 1]]",
	"Contacts\n7 3\n2 1\nSource: a survey\n": "[] [] [[7 3] [2 1]]",
	"a,b\n7,3\n2,1\n":                        "[] [a b] [[7 3] [2 1]]",
	"a,7,3\nb,2,1\n":                         "[a b] [] [[7 3] [2 1]]",
	"Contacts\n\n,a,b\na,7,3\nb,2,1\n":       "[a b] [a b] [[7 3] [2 1]]",
	"age,0-4,5+\n0-4,7,3\n5+,2,1\n":          "[0-4 5+] [0-4 5+] [[7 3] [2 1]]",
	"a,b\na,7,3\nb,2,1\n":                    "[a b] [a b] [[7 3] [2 1]]",
	",1,2\n1,7,3\n2,2,1\n":                   "[1 2] [1 2] [[7 3] [2 1]]",
	"age,1,2\n1,7,3\n2,2,1\n":                "[1 2] [1 2] [[7 3] [2 1]]",
	",,a,b\n,a,7,3\n,b,2,1\n":                "[a b] [a b] [[7 3] [2 1]]",
	"group,size\na,300\nb,550\n":             "[a b] [size] [[300] [550]]",
	"300\n550\n":                             "[] [] [[300] [550]]",
	"7,3\n2,x\n":                             `m.csv:2: cell B2: "x" is not a number`,
	"7,3,1\n2,1\n1,1,1\n":                    "m.csv:2: this row has 2 cells but the others have 3",
}

func TestMatrices(t *testing.T) {
	for text, want := range matrices {
		m, err := ReadMatrix("m.csv", strings.NewReader(text))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(m.Rows, m.Columns, m.Cells)
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range sameTables {
		f.Add(text)
	}
	for _, texts := range []map[string]string{badTables, matrices} {
		for text := range texts {
			f.Add(text)
		}
	}
	f.Add(workbook(f, []any{"beta"}, []any{0.5}))
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := numbersOf(text); err != nil && !strings.HasPrefix(err.Error(), "t.csv:") {
			t.Errorf("the error does not name the file: %v", err)
		}
		m, err := ReadMatrix("m.csv", strings.NewReader(text))
		if err != nil {
			return
		}
		if len(m.Cells) == 0 || len(m.Cells[0]) == 0 ||
			m.Rows != nil && len(m.Rows) != len(m.Cells) || m.Columns != nil && len(m.Columns) != len(m.Cells[0]) {
			t.Fatalf("misshapen: %+v", m)
		}
		for _, cell := range slices.Concat(m.Cells...) {
			if _, ok := new(big.Rat).SetString(cell); !ok {
				t.Errorf("%q is not an exact number", cell)
			}
		}
	})
}

func TestParametersInAWorkbook(t *testing.T) {
	book := workbook(t, []any{"Tabel 4.1"}, []any{"Parameter", "Nilai"}, []any{"β", 1.125}, []any{"γ", "1/14"}, []any{"μ", "2,5 × 10⁻³"})
	list, _, err := ReadParameters("p.xlsx", strings.NewReader(book))
	if err != nil || len(list) != 3 || list[0].Value+" "+list[1].Value+" "+list[2].Value != "1.125 1/14 2.5 * 10^-3" {
		t.Errorf("got %v, %v", list, err)
	}
}
