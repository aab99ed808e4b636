package foreign_test

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser/foreign"
)

func wordFile(body string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	part, _ := archive.Create("word/document.xml")
	fmt.Fprintf(part, `<w:document xmlns:w="w" xmlns:m="m"><w:body>%s</w:body></w:document>`, body)
	_ = archive.Close() // memory does not fail
	return file.Bytes()
}

func in(name string, content ...string) string {
	return "<" + name + ">" + strings.Join(content, "") + "</" + name + ">"
}

func mathRun(text string) string { return in("m:r", in("m:t", text)) }
func textRun(text string) string { return in("w:r", in("w:t", text)) }
func fraction(top, bottom string) string {
	return in("m:f", in("m:num", top), in("m:den", bottom))
}

func lowered(base, subscript string) string {
	return in("m:sSub", in("m:e", mathRun(base)), in("m:sub", mathRun(subscript)))
}

func tableRow(cells ...string) string {
	return in("w:tr", "<w:tc><w:p>"+strings.Join(cells, "</w:p></w:tc><w:tc><w:p>")+"</w:p></w:tc>")
}

var (
	infection  = fraction(lowered("β", "h")+mathRun("SI"), mathRun("N"))
	wordThesis = in("w:p", textRun("Model tersebut adalah")) +
		in("w:tbl",
			tableRow(in("m:oMathPara", in("m:oMath", fraction(mathRun("dS"), mathRun("dt")), mathRun("=Λ-"), infection, mathRun("-μS"))), textRun("(1)")),
			tableRow(in("m:oMath", `<m:acc><m:accPr><m:chr m:val="&#x307;"/></m:accPr>`, in("m:e", mathRun("I")), "</m:acc>", mathRun("="), infection,
				mathRun("-"), in("m:d", in("m:e", mathRun("μ+γ"), in("w:del", mathRun("+δ")))), mathRun("I")), textRun("(2)"))) +
		in("w:p", textRun("dengan "), in("m:oMath", mathRun("N=S+I")), textRun(".")) +
		in("w:tbl", tableRow(textRun("Parameter"), textRun("Keterangan"), textRun("Nilai")),
			tableRow(textRun("β")+`<w:r><w:rPr><w:vertAlign w:val="subscript"/></w:rPr><w:t>h</w:t></w:r>`, textRun("Laju kontak"), textRun("0,4")),
			tableRow(`<w:r><w:sym w:font="Symbol" w:char="F06D"/></w:r>`, textRun("Kematian"), textRun("2,5 × 10")+
				`<w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>-</w:t></w:r><w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>3</w:t></w:r>`),
			tableRow(in("m:oMath", mathRun("γ")), textRun("Sembuh"), in("m:oMath", fraction(mathRun("1"), mathRun("7")))))
)

func TestWord(t *testing.T) {
	expect(t, "thesis.docx", wordFile(wordThesis), foreign.Options{}, `compartments S, I
		param Lambda, beta_h = 0.4 "Laju kontak", mu = 0.0025, gamma = 1/7
		S' = Lambda - beta_h*S*I/(S + I) - mu*S
		I' = beta_h*S*I/(S + I) - (mu + gamma)*I`)
	braced := `<m:d><m:dPr><m:begChr m:val="{"/><m:endChr m:val=""/></m:dPr>` +
		in("m:e", in("m:eqArr", in("m:e", mathRun("x'=-axy#(1)")), in("m:e", mathRun("y'=axy-by#(2)")))) + "</m:d>"
	expect(t, "braced.docx", wordFile(in("w:p", in("m:oMath", braced))), foreign.Options{}, "compartments x, y\nparam a, b\nx -> y: a*x*y\ny -> : b*y")
	expect(t, "old.docx", wordFile(in("w:p")+in("w:p", in("w:r", "<w:object/>"))), foreign.Options{}, "! old.docx:2: the formulas are objects")
	expect(t, "broken.docx", []byte("PK\x03\x04"), foreign.Options{}, "! not a Word file")
}

// packed writes a node of Maple's typesetting as a worksheet stores it.
func packed(kind string, parts ...string) string {
	return fmt.Sprintf("-%%%c%sG6%c%s", '!'+len(kind), kind, '"'+len(parts), strings.Join(parts, ""))
}

// typed packs a row from its words: names, numbers and signs, with ~ for a space.
func typed(words string, more ...string) string {
	var parts []string
	for word := range strings.FieldsSeq(words) {
		parts = append(parts, packed("mi", fmt.Sprintf(`Q%c%s6"`, '!'+len(word), word)))
	}
	return packed("mrow", append(parts, more...)...)
}

var typesetInput = packed("mrow", typed("sys &coloneq;"), packed("mfrac", typed("&DifferentialD;"), typed("&DifferentialD; t")),
	typed("~ S ( t ) = &uminus0; &beta; ~ S ( t ) &sdot; J ( t ) , diff ( J ( t ) , t ) = &beta; ~ S ( t ) ~ J ( t ) &minus;",
		packed("mfrac", typed("2 J ( t )"), typed("7"))))

func worksheet(input string) []byte {
	return []byte(`<Worksheet><Group><Input><Text-field style="Text">beta := 9;</Text-field>
		<Text-field style="Maple Input">beta := 0.3:</Text-field></Input><Output><Text-field style="Maple Input">beta := 8;</Text-field></Output></Group>
		<Group><Input><Text-field style="Maple Input"><Equation executable="true" input-equation="" display="` +
		base64.StdEncoding.EncodeToString([]byte(input)) + `"/></Text-field></Input></Group></Worksheet>`)
}

func TestWorksheet(t *testing.T) {
	expect(t, "sir.mw", worksheet(typesetInput), foreign.Options{}, "compartments S, J\nparam beta = 0.3\nS -> J: beta*S*J\nJ -> : 2*J/7")
}
