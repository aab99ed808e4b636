package doc

import (
	"encoding/xml"
	"fmt"
	"html"
	"strings"
	"unicode/utf8"

	"github.com/epi-lang/epi/dsl/lists"
)

// mathNode is an element of the MathML that package typeset writes.
type mathNode struct {
	XMLName  xml.Name
	Variant  string     `xml:"mathvariant,attr"`
	Form     string     `xml:"form,attr"`
	Space    string     `xml:"lspace,attr"`
	Text     string     `xml:",chardata"`
	Children []mathNode `xml:",any"`
}

// officeMath turns MathML into Word's own equations (ECMA-376, part 1, 22.1), which stay editable.
func officeMath(mathML string) string {
	var root mathNode
	_ = xml.Unmarshal([]byte("<mrow>"+mathML+"</mrow>"), &root) // typeset writes well-formed XML
	return root.omml()
}

func wrap(tag string, content ...string) string {
	name, _, _ := strings.Cut(tag, " ")
	return "<" + tag + ">" + strings.Join(content, "") + "</" + name + ">"
}

func mathRun(text string) string { return wrap("m:r", mathFont, wrap("m:t", html.EscapeString(text))) }

// uprightRun is text within a formula. LibreOffice would parse a word or a lone sign that was not marked so.
func uprightRun(text string) string {
	return wrap("m:r", "<m:rPr><m:nor/></m:rPr>", mathFont, wrap(`m:t xml:space="preserve"`, html.EscapeString(text)))
}

const mathFont = `<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>`

func delimited(open, content, shut string) string {
	return wrap("m:d", `<m:dPr><m:begChr m:val="`+open+`"/><m:endChr m:val="`+shut+`"/></m:dPr>`, wrap("m:e", content))
}

func mathMatrix(justified string, rows [][]string) string {
	columns := fmt.Sprintf(`<m:mPr><m:mcs><m:mc><m:mcPr><m:count m:val="%d"/><m:mcJc m:val="%s"/></m:mcPr></m:mc></m:mcs></m:mPr>`, len(rows[0]), justified)
	return wrap("m:m", columns, strings.Join(lists.Map(rows, func(row []string) string {
		return wrap("m:mr", lists.Map(row, func(entry string) string { return wrap("m:e", entry) })...)
	}), ""))
}

var (
	closers     = map[string]string{"(": ")", "|": "|", "⌊": "⌋", "⌈": "⌉", "{": "}"}
	wordAccents = map[string]string{"^": "\u0302", "¯": "\u0305", "~": "\u0303", "˙": "\u0307"}
)

func (n mathNode) is(tag string) bool { return n.XMLName.Local == tag }

func (n mathNode) omml() string {
	part := func(tag string, i int) string { return wrap(tag, n.Children[i].omml()) }
	switch n.XMLName.Local {
	case "mi":
		if n.Variant != "" || utf8.RuneCountInString(n.Text) > 1 || strings.ContainsAny(n.Text, "∂′⋯∞?%") {
			return uprightRun(n.Text)
		}
		return mathRun(n.Text)
	case "mn":
		if strings.Contains(n.Text, ",") {
			return uprightRun(n.Text) // or a space would follow the decimal comma
		}
		return mathRun(n.Text)
	case "mo":
		switch {
		case n.Text == "\u2062":
			return ""
		case n.Text == "{": // its partner is on another line, and as text LibreOffice would show it with a backslash
			return delimited("{", uprightRun(""), "")
		case n.Text == "}":
			return delimited("", uprightRun(""), "}")
		case strings.ContainsAny(n.Text, "∗()|⌊⌋⌈⌉/"), n.Space == "0" && n.Text == "+": // those that are paired were taken by the row
			return uprightRun(n.Text)
		}
		return mathRun(n.Text)
	case "mtext":
		return uprightRun(n.Text)
	case "mtable":
		return mathMatrix("left", lists.Map(n.Children, func(row mathNode) []string { return lists.Map(row.Children, mathNode.omml) }))
	case "mfrac":
		return wrap("m:f", part("m:num", 0), part("m:den", 1))
	case "msub":
		return wrap("m:sSub", part("m:e", 0), part("m:sub", 1))
	case "msup":
		return wrap("m:sSup", part("m:e", 0), part("m:sup", 1))
	case "msubsup":
		return wrap("m:sSubSup", part("m:e", 0), part("m:sub", 1), part("m:sup", 2))
	case "msqrt":
		return wrap("m:rad", `<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>`, wrap("m:e", row(n.Children)))
	case "mover":
		return wrap("m:acc", `<m:accPr><m:chr m:val="`+wordAccents[n.Children[1].Text]+`"/></m:accPr>`, part("m:e", 0))
	}
	if len(n.Children) == 2 && n.Children[1].is("mtable") {
		return delimited(n.Children[0].Text, n.Children[1].omml(), "")
	}
	if last := len(n.Children) - 1; last > 0 && n.Children[0].is("mo") && n.Children[last].is("mo") && closers[n.Children[0].Text] == n.Children[last].Text {
		return delimited(n.Children[0].Text, row(n.Children[1:last]), n.Children[last].Text)
	}
	return row(n.Children)
}

// row sets nodes side by side. A sum takes in the product that follows it.
func row(nodes []mathNode) string {
	var out strings.Builder
	for i := 0; i < len(nodes); i++ {
		node := nodes[i]
		if i == 0 && node.Form == "infix" {
			out.WriteString(uprightRun("")) // a continued line; the sign needs something on its left
		}
		if !node.is("munder") {
			out.WriteString(node.omml())
			continue
		}
		end := i + 1
		for end < len(nodes) && (!nodes[end].is("mo") || nodes[end].Text == "\u2062" || strings.ContainsAny(nodes[end].Text, "·/")) {
			end++
		}
		out.WriteString(wrap("m:nary", `<m:naryPr><m:chr m:val="∑"/><m:limLoc m:val="undOvr"/><m:supHide m:val="1"/></m:naryPr>`,
			wrap("m:sub", node.Children[1].omml()), "<m:sup/>", wrap("m:e", row(nodes[i+1:end]))))
		i = end - 1
	}
	return out.String()
}
