package doc

import (
	"archive/zip"
	_ "embed" // the styles
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/epi-lang/epi/dsl/prose"
)

//go:embed wordstyles.xml
var wordStyles string

const (
	schemas       = "http://schemas.openxmlformats.org/"
	relationships = schemas + "officeDocument/2006/relationships"
	wordSpace     = ` xmlns:w="` + schemas + `wordprocessingml/2006/main"`
	mathSpace     = ` xmlns:m="` + schemas + `officeDocument/2006/math"`
	pictureSpaces = ` xmlns:r="` + relationships + `" xmlns:wp="` + schemas + `drawingml/2006/wordprocessingDrawing"` +
		` xmlns:a="` + schemas + `drawingml/2006/main" xmlns:pic="` + schemas + `drawingml/2006/picture"`

	wordSection = `<w:sectPr><w:footerReference w:type="default" r:id="footer"/><w:pgSz w:w="11906" w:h="16838"/>` +
		`<w:pgMar w:top="1418" w:right="1418" w:bottom="1418" w:left="1418" w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>`
	wordSettings = `<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>` +
		`<m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/></m:mathPr>`
)

func wordLevel(level int, format, style, text string, left int) string {
	return fmt.Sprintf(`<w:lvl w:ilvl="%d"><w:start w:val="1"/><w:numFmt w:val="%s"/><w:pStyle w:val="%s"/><w:lvlText w:val="%s"/>`+
		`<w:pPr><w:ind w:left="%d" w:hanging="567"/></w:pPr></w:lvl>`, level, format, style, text, left)
}

func relationship(id, kind, target string) string {
	return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, relationships, kind, target)
}

// wordPackage is the bytes of a .docx file (ECMA-376, part 2), the same for the same body.
func wordPackage(body string, language prose.Language, pictures [][]byte) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	add := func(name, content string) { // a Builder cannot fail
		file, _ := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)})
		_, _ = io.WriteString(file, content)
	}
	override := func(part, kind string) string {
		return `<Override PartName="/word/` + part + `.xml" ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.` + kind + `+xml"/>`
	}
	links := func(content string) string {
		return xml.Header + wrap(`Relationships xmlns="`+schemas+`package/2006/relationships"`, content)
	}
	locale := map[prose.Language]string{prose.English: "en-GB", prose.Indonesian: "id-ID"}[language]
	numbering := wrap(`w:abstractNum w:abstractNumId="1"`, wordLevel(0, "decimal", "Heading1", "%1", 567), wordLevel(1, "decimal", "Heading2", "%1.%2", 567)) +
		wrap(`w:abstractNum w:abstractNumId="2"`, wordLevel(0, "bullet", "ListBullet", "•", 850)) +
		`<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num><w:num w:numId="2"><w:abstractNumId w:val="2"/></w:num>`
	parts := [][3]string{
		{"styles", "w:styles", strings.Replace(wordStyles, "LOCALE", locale, 1)},
		{"numbering", "w:numbering", numbering},
		{"settings", "w:settings", wordSettings},
		{"footer", "w:ftr", wordParagraph("Footer", field("PAGE", 1))},
	}
	types := `<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/><Default Extension="png" ContentType="image/png"/>` + override("document", "document.main")
	var related string
	for _, part := range parts {
		types, related = types+override(part[0], part[0]), related+relationship(part[0], part[0], part[0]+".xml")
	}
	add("[Content_Types].xml", xml.Header+wrap(`Types xmlns="`+schemas+`package/2006/content-types"`, types))
	add("_rels/.rels", links(relationship("document", "officeDocument", "word/document.xml")))
	add("word/document.xml", xml.Header+wrap("w:document"+wordSpace+mathSpace+pictureSpaces, wrap("w:body", body, wordSection)))
	for _, part := range parts {
		add("word/"+part[0]+".xml", xml.Header+wrap(part[1]+wordSpace+mathSpace, part[2]))
	}
	for i, picture := range pictures {
		id := fmt.Sprint("picture", i+1)
		related += relationship(id, "image", "media/"+id+".png")
		add("word/media/"+id+".png", string(picture))
	}
	add("word/_rels/document.xml.rels", links(related))
	_ = archive.Close()
	return out.String()
}
