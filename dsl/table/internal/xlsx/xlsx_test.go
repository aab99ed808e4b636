package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// cellsOf reads the first visible sheet, by row number.
func cellsOf(file []byte) (map[int][]string, error) {
	book, err := Open(bytes.NewReader(file))
	if err != nil || len(book.Sheets) == 0 {
		return nil, err
	}
	rows, err := book.Rows(book.Sheets[0])
	all := map[int][]string{}
	for err == nil {
		var line int
		var cells []string
		if line, cells, err = rows.Next(); len(cells) > 0 {
			all[line] = cells
		}
	}
	if errors.Is(err, io.EOF) {
		return all, nil
	}
	return nil, err
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestWhatExcelizeWritesIsReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, from1904 := range []bool{false, true} {
		book, want := excelize.NewFile(), map[string]string{}
		must(book.NewSheet("Runs"))
		book.SetActiveSheet(1)
		err := errors.Join(book.SetSheetVisible("Sheet1", false), book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		rounded := must(book.NewStyle(&excelize.Style{CustomNumFmt: new(`[Red]0.0" days"`)}))
		for range 600 {
			place := must(excelize.CoordinatesToCellName(1+random.IntN(800), 1+random.IntN(40)))
			switch kind := random.IntN(4); {
			case want[place] != "":
			case kind == 0:
				x := must(strconv.ParseFloat(fmt.Sprintf("%.12fe%d", random.NormFloat64(), random.IntN(40)-20), 64)) // excelize keeps 15 digits
				err, want[place] = errors.Join(err, book.SetCellFloat("Runs", place, x, -1, 64), book.SetCellStyle("Runs", place, place, rounded)), fmt.Sprint(x)
			case kind == 1:
				want[place] = []string{"β <&> ", "two\nlines", "bell\a", "007"}[random.IntN(4)] + place
				err = errors.Join(err, book.SetCellStr("Runs", place, strings.ReplaceAll(want[place], "\a", "_x0007_")))
			case kind == 2:
				day := time.Date(1905, 1, 1+random.IntN(50000), 0, 0, 0, 0, time.UTC)
				err, want[place] = errors.Join(err, book.SetCellValue("Runs", place, day)), day.Format(time.DateOnly)
			default:
				runs := []excelize.RichTextRun{{Text: "beta"}, {Text: "1", Font: &excelize.Font{VertAlign: "subscript"}}}
				err, want[place] = errors.Join(err, book.SetCellRichText("Runs", place, runs)), "beta1"
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		got := map[string]string{}
		for line, cells := range must(cellsOf(must(book.WriteToBuffer()).Bytes())) {
			for j, text := range cells {
				if x, err := strconv.ParseFloat(text, 64); err == nil {
					text = fmt.Sprint(x)
				}
				if text != "" {
					got[must(excelize.CoordinatesToCellName(j+1, line))] = text
				}
			}
		}
		for place, text := range want {
			if got[place] != text {
				t.Errorf("%s is %q, want %q", place, got[place], text)
			}
		}
		if len(got) != len(want) {
			t.Errorf("%d cells, want %d", len(got), len(want))
		}
	}
}

// partsWith is a small workbook, laid out otherwise than Excel does it.
func partsWith(rows string) map[string]string {
	const kinds = "http://purl.oclc.org/ooxml/officeDocument/relationships/"
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type=%q Target=%q/>`, id, kinds+kind, target)
	}
	return map[string]string{
		"_rels/.rels": "<Relationships>" + link("a", "officeDocument", "/x/Book.xml") + "</Relationships>",
		`x\_rels\book.xml.rels`: "\ufeff<Relationships>" + link("c", "chartsheet", "chart.xml") + link("d", "worksheet", "../cells.xml") +
			link("e", "sharedStrings", "texts.xml") + link("f", "styles", "/x/styles.xml") + "</Relationships>",
		"x/book.xml": `<workbook xmlns:r="r"><sheets><sheet name="Chart" r:id="c"/><sheet name="Runs" r:id="d"/></sheets>` +
			`<calcPr fullCalcOnLoad="1"/></workbook>`,
		"x/texts.xml": `<?xml version="1.0" encoding="windows-1252"?><sst><si><t>` + "\xb5" + `</t><rPh><t>myuu</t></rPh></si></sst>`,
		"x/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
		"cells.xml": `<x:worksheet xmlns:x="x"><x:sheetData>` + rows + `</x:sheetData><x:row><c><v>9</v></c></x:row></x:worksheet>`,
	}
}

func pack(parts map[string]string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		must(io.WriteString(must(archive.CreateHeader(&zip.FileHeader{Name: name})), parts[name]))
	}
	must(0, archive.Close())
	return out.Bytes()
}

var cellTexts = map[string]string{
	`<c t="inlineStr"><is><r><t>10</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>-5</t></r></is></c>`: "10⁻⁵",
	`<c><v>7.0000000000000007E-2</v></c>`:             "0.07",
	`<c><v>0.30000000000000004</v></c>`:               "0.30000000000000004",
	`<c><v>1200000</v></c>`:                           "1200000",
	`<c s="1"><v>7</v></c>`:                           "007",
	`<c s="1"><v>0.25</v></c>`:                        "0.25",
	`<c s="2"><v>45298.5</v></c>`:                     "2024-01-07 12:00:00",
	`<c s="2"><v>0.75</v></c>`:                        "18:00:00",
	`<c s="2"><v>59</v></c>`:                          "1900-02-28",
	`<c s="2"><v>-1e300</v></c>`:                      "(a date out of range)",
	`<c t="d"><v>2024-01-07</v></c>`:                  "2024-01-07",
	`<c t="s"><v>0</v></c>`:                           "µ",
	`<c t="b"><v>1</v></c>`:                           "TRUE",
	`<c t="b"><v>0</v></c>`:                           "FALSE",
	`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`:           "#DIV/0!",
	`<c t="str"><f>A1</f><v>a_x005F_x0041_</v></c>`:   "a_x0041_",
	`<c t="inlineStr"><is><r><t>a</t></r></is></c>`:   "a",
	`<c><f>1/4</f><v>0.25</v></c>`:                    "0.25",
	`<c><f>1/4</f><v/></c>`:                           "=1/4",
	`<c><f>1/4</f><v>0</v></c>`:                       "=1/4",
	`<c s="2"/><ext><c/></ext><c r="c1"><v>1</v></c>`: "||1",
}

func TestCellsOfEveryKind(t *testing.T) {
	for cells, want := range cellTexts {
		got, err := cellsOf(pack(partsWith("<row>" + cells + "</row>")))
		if err != nil || len(got) != 1 || strings.Join(got[1], "|") != want {
			t.Errorf("%s is %v, %v; want %s", cells, got, err, want)
		}
	}
}

func TestDatesAreToldFromQuantities(t *testing.T) {
	for want, codes := range map[bool][]string{
		true:  {"d-mmm", "YYYY", "[h]", "[$-409]mmm\\-yy;@", "mm:ss.0"},
		false: {"General", "Standard", "0.00E+00", `0" days"`, `0\d`, "[Red]0;[Magenta]-0", "[$Kds-414] 0", "0_m", "# ?/?", "0%", "@"},
	} {
		for _, code := range codes {
			if formatOf(code).date != want {
				t.Errorf("%s: date is not %v", code, want)
			}
		}
	}
}

var damagedRows = map[string]string{
	`<row><c><v>1</v></c></row><row><c t="str"><v>R&D</v></c></row>`: `sheet "Runs", near row 2: XML syntax error`,
	`<row><c><v>1</v></c>`:                    "XML syntax error",
	`<row r="2"/><row r="2"/>`:                "a row is out of place",
	`<row r="2000000"/>`:                      "a row is out of place",
	`<row><c r="B1"/><c r="A1"/></row>`:       `the cell "A1" is out of place`,
	`<row><c r="XFE1"/></row>`:                "out of place",
	`<row><c r="A1" t="s"><v>1</v></c></row>`: `the text of the cell "A1" is missing`,
}

func TestDamageIsAnError(t *testing.T) {
	for rows, want := range damagedRows {
		if _, err := cellsOf(pack(partsWith(rows))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", rows, err, want)
		}
	}
	sound := partsWith(`<row><c><v>0.25</v></c></row>`)
	for name, content := range sound {
		parts := maps.Clone(sound)
		for size := range len(content) {
			parts[name] = content[:size]
			if _, err := cellsOf(pack(parts)); err == nil {
				t.Fatalf("%s was read though it ends with %q", name, parts[name])
			}
		}
		delete(parts, name)
		if _, err := cellsOf(pack(parts)); err == nil {
			t.Errorf("%s was not missed", name)
		}
	}
	for _, stored := range []string{"0.25", "myuu"} {
		if _, err := cellsOf(bytes.Replace(pack(sound), []byte(stored), []byte("0.35"), 1)); !errors.Is(err, zip.ErrChecksum) {
			t.Errorf("a change to %s gave %v", stored, err)
		}
	}
}

func FuzzSheet(f *testing.F) {
	for cells := range cellTexts {
		f.Add("<row>" + cells + "</row>")
	}
	for rows := range damagedRows {
		f.Add(rows)
	}
	f.Fuzz(func(t *testing.T, rows string) {
		all, _ := cellsOf(pack(partsWith(rows)))
		for line, cells := range all {
			if line < 1 || line > maxRows || len(cells) > maxColumns || cells[len(cells)-1] == "" {
				t.Errorf("row %d is %q", line, cells)
			}
		}
	})
}

func TestADurationIsNoDate(t *testing.T) {
	book := &Book{formats: []format{formatOf("[h]:mm:ss"), formatOf("h:mm"), formatOf("d-mmm-yy h:mm")}}
	for style, want := range []string{"36:00:00", "36:00:00", "1900-01-01 12:00:00"} {
		if got := book.number("1.5", style); got != want {
			t.Errorf("style %d: got %s, want %s", style, got, want)
		}
	}
}
