package diagram

import (
	"bytes"
	"fmt"
	"html"
	"strings"
	"unicode"

	"github.com/epi-lang/epi/cmd/internal/figure/canvas"
	"github.com/epi-lang/epi/dsl"
)

// markup writes a label in the small part of HTML that Graphviz and Mermaid both read.
func markup(l canvas.Label, escape func(string) string) string {
	var out strings.Builder
	for _, run := range l.Runs() {
		text := escape(run.Text)
		if run.Italic {
			text = "<i>" + text + "</i>"
		}
		if tag := either(run.Level < 0, "sub", "sup"); run.Level != 0 {
			text = "<" + tag + ">" + text + "</" + tag + ">"
		}
		out.WriteString(text)
	}
	return strings.ReplaceAll(out.String(), "</i><i>", "")
}

// ends are the ids of an arrow's nodes. The outside is a node of its own for each arrow.
func (a arrow) ends() (from, to string) {
	from, to = fmt.Sprint("c", a.from+1), fmt.Sprint("c", a.to+1)
	switch dsl.Outside {
	case a.from:
		from = "into_" + to
	case a.to:
		to = "from_" + from
	}
	return from, to
}

func (g graph) dot() []byte {
	// Graphviz reads \N and the like even in HTML labels.
	escape := func(text string) string { return strings.ReplaceAll(html.EscapeString(text), `\`, `\\`) }
	var out bytes.Buffer
	out.WriteString("digraph flows {\n  rankdir=LR\n  node [shape=box]\n")
	var caption []string
	for _, line := range append([]canvas.Label{canvas.Words(g.title)}, g.notes...) {
		if text := markup(line, escape); strings.TrimSpace(text) != "" {
			caption = append(caption, text)
		}
	}
	if caption != nil {
		fmt.Fprintf(&out, "  label=<%s>\n", strings.Join(caption, "<br/>"))
	}
	for i, b := range g.boxes {
		fmt.Fprintf(&out, "  c%d [label=<%s>%s]\n", i+1, markup(b.label, escape),
			either(b.infected, fmt.Sprintf(", style=filled, fillcolor=%q", canvas.Hex(infectedFill)), ""))
	}
	for _, a := range g.arrows {
		from, to := a.ends()
		if a.isExternal() {
			fmt.Fprintf(&out, "  %s [shape=point, style=invis]\n", either(a.from == dsl.Outside, from, to))
		}
		fmt.Fprintf(&out, "  %s -> %s [label=%s%s]\n", from, to, either(a.label.IsEmpty(), `""`, "<"+markup(a.label, escape)+">"),
			either(a.infection, fmt.Sprintf(", penwidth=2, color=%q", canvas.Hex(infectionColor)), either(a.dashed, ", style=dashed", "")))
	}
	out.WriteString("}\n")
	return out.Bytes()
}

// mermaidText writes as a number each character that Mermaid or its Markdown might act on.
func mermaidText(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r > unicode.MaxASCII || unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" (),./+=", r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "#%d;", r)
		}
	}
	return out.String()
}

func (g graph) mermaid() []byte {
	var out bytes.Buffer
	out.WriteString("flowchart LR\n")
	for i, b := range g.boxes {
		fmt.Fprintf(&out, "  c%d[\"%s\"]%s\n", i+1, markup(b.label, mermaidText), either(b.infected, ":::infected", ""))
	}
	for _, a := range g.arrows {
		from, to := a.ends()
		if a.isExternal() {
			fmt.Fprintf(&out, "  %s[\" \"]:::bare\n", either(a.from == dsl.Outside, from, to))
		}
		fmt.Fprintf(&out, "  %s %s%s %s\n", from, either(a.infection, "==>", either(a.dashed, "-.->", "-->")), either(a.label.IsEmpty(), "", `|"`+markup(a.label, mermaidText)+`"|`), to)
	}
	for i, note := range g.notes {
		fmt.Fprintf(&out, "  note%d[\"%s\"]:::bare\n", i+1, markup(note, mermaidText))
	}
	fmt.Fprintf(&out, "  classDef infected fill:%s\n  classDef bare fill:none,stroke:none\n", canvas.Hex(infectedFill))
	return out.Bytes()
}
