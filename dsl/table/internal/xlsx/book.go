// Package xlsx streams the stored values of a workbook's sheets (ECMA-376, part 1, section 18). Any damage is an
// error: the spreadsheet libraries end a sheet in silence at the first fault in its XML.
package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/epi-lang/epi/dsl/charset"
)

// A workbook is a zip archive, which can unpack to far more than it seems.
const (
	maxWorkbookBytes = 64 << 20
	maxUnpackedBytes = 512 << 20
	maxPartBytes     = 32 << 20 // for what is held in memory: all but sheets
	maxInflation     = 100      // of a large part; real sheets shrink about tenfold
)

func tooLarge(format string, limit int) error {
	return fmt.Errorf("the workbook is past a limit: "+format+"; save the table as CSV", limit)
}

func damaged(cause error) error {
	return fmt.Errorf("this is not a readable xlsx workbook (%w)", cause)
}

// Book is an opened workbook.
type Book struct {
	Sheets []Sheet // those that are visible and have cells

	// OnText, if not nil, is told the content of each cell that is stored as a text.
	OnText func(string)

	parts        map[string]*zip.File // by partKey
	strings      []string
	formats      []format // by a cell's style
	from1904     bool     // the year from which dates are counted
	uncalculated bool     // a program wrote it, and left its formulas to the next reader
}

// Sheet is one table of a Book.
type Sheet struct {
	Name string
	part string
}

// Open reads all of a workbook but its sheets.
func Open(input io.Reader) (*Book, error) {
	b := &Book{parts: map[string]*zip.File{}}
	if err := b.unpack(input); err != nil {
		return nil, err
	}
	links, err := b.linksFrom("")
	if err != nil {
		return nil, err
	}
	main := links.to("officeDocument")
	switch {
	case main == "":
		return nil, damaged(errors.New("it has no list of sheets"))
	case path.Ext(main) == ".bin":
		return nil, errors.New("this is a binary workbook; save it as xlsx or CSV")
	}
	if links, err = b.linksFrom(main); err != nil {
		return nil, err
	}
	if err := cmp.Or(b.readSheetList(main, links), b.readStrings(links.to("sharedStrings")), b.readFormats(links.to("styles"))); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Book) unpack(input io.Reader) error {
	data, err := io.ReadAll(io.LimitReader(input, maxWorkbookBytes+1))
	if err != nil {
		return err
	}
	if len(data) > maxWorkbookBytes {
		return tooLarge("it may be %d MB", maxWorkbookBytes>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(err)
	}
	var total uint64 // archive/zip fails a part that outgrows its stated size
	for _, part := range archive.File {
		if part.Name == "content.xml" {
			return errors.New("this is an OpenDocument file; save it as xlsx or CSV")
		}
		total += min(part.UncompressedSize64, maxUnpackedBytes+1)
		if total > maxUnpackedBytes {
			return tooLarge("it may unpack to %d MB", maxUnpackedBytes>>20)
		}
		if total > 4<<20 && total/maxInflation > uint64(len(data)) {
			return tooLarge("beyond 4 MB, it may unpack to %d times its own size", maxInflation)
		}
		b.parts[partKey(part.Name)] = part
	}
	return nil
}

func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
}

// decoder starts on a part. The archive is in memory, so there is nothing to close.
func (b *Book) decoder(name string, limit uint64) (*xml.Decoder, error) {
	part := b.parts[partKey(name)]
	if part == nil {
		return nil, damaged(fmt.Errorf("its part %.80q is missing", name))
	}
	if part.UncompressedSize64 > limit {
		return nil, tooLarge("its texts, its styles and its list of sheets may each unpack to %d MB", maxPartBytes>>20)
	}
	content, err := part.Open()
	if err != nil {
		return nil, damaged(err)
	}
	decoder := xml.NewDecoder(charset.NewReader(content))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return decoder, nil
}

// decode reads a whole part. No name means no part, and gives the zero value.
func decode[Part any](b *Book, name string) (content Part, err error) {
	if name == "" {
		return content, nil
	}
	decoder, err := b.decoder(name, maxPartBytes)
	if err != nil {
		return content, err
	}
	if err = decoder.Decode(&content); errors.Is(err, io.EOF) {
		err = errors.New("it is empty")
	}
	for err == nil {
		if _, err = decoder.Token(); errors.Is(err, io.EOF) { // where the checksum is compared
			return content, nil
		}
	}
	return content, damaged(fmt.Errorf("%.80q: %w", name, err))
}

// link leads from one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

type links []link

// linksFrom reads the links of a part, or of the archive itself.
func (b *Book) linksFrom(part string) (links, error) {
	folder, file := path.Split(part)
	list, err := decode[struct{ Relationship links }](b, folder+"_rels/"+file+".rels")
	for i, l := range list.Relationship {
		if !path.IsAbs(l.Target) {
			list.Relationship[i].Target = folder + l.Target
		}
	}
	return list.Relationship, err
}

func (all links) to(kind string) (part string) {
	for _, l := range all {
		if path.Base(l.Type) == kind {
			return l.Target
		}
	}
	return ""
}

func (b *Book) readSheetList(part string, all links) error {
	book, err := decode[struct {
		XMLName  xml.Name `xml:"workbook"`
		Settings struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}](b, part)
	if err != nil {
		return err
	}
	b.from1904, b.uncalculated = book.Settings.From1904, book.Calculation.OnLoad
	byID := map[string]link{}
	for _, l := range all {
		byID[l.ID] = l
	}
	for _, sheet := range book.Sheets {
		switch l, ok := byID[sheet.Link]; {
		case sheet.State == "hidden" || sheet.State == "veryHidden":
		case !ok:
			return damaged(fmt.Errorf("its sheet %.40q is missing", sheet.Name))
		case path.Base(l.Type) == "worksheet":
			b.Sheets = append(b.Sheets, Sheet{sheet.Name, l.Target})
		}
	}
	return nil
}
