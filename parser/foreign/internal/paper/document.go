// Package paper finds the systems of differential equations in mathematical
// writing: LaTeX, Markdown, and text as it is typed or copied from a PDF.
package paper

import (
	"html"
	"io/fs"
	"net/url"
	"regexp"
	"strings"

	"github.com/epi-lang/epi/dsl/table"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// Format says what is round the formulas.
type Format uint8

// The formats. Markdown and Text may hold LaTeX between dollars.
const (
	Text Format = iota
	Markdown
	LaTeX
)

type document struct {
	draft.Text
	format            Format
	title             string
	clauses           []*clause
	definitions       map[string][]*definition // by name; an initial value's ends in "(0)"
	descriptions      map[string]string
	known             map[string]bool // names that stand alone somewhere
	states            map[string]bool // names that have a derivative somewhere
	controls          map[string]bool
	decimals          []table.Row // numbers from its tables, which show what the points and commas of those in the text mean
	matrices, vectors []mention
}

// Read lists the systems of a document, and those that could not be read.
func Read(source draft.Text, format Format, folder fs.FS) []*draft.System {
	if format == LaTeX {
		source = withInputs(source, folder)
	}
	source, refusal := expanded(source)
	if refusal != nil {
		return []*draft.System{{Place: refusal.Place, Refusal: refusal}}
	}
	d := &document{Text: source, format: format, definitions: map[string][]*definition{}, descriptions: map[string]string{}, known: map[string]bool{}, controls: map[string]bool{}}
	if format != LaTeX {
		d.Body = withoutMarkup(withoutPageNumbers(d.Body), format)
	}
	d.Body = leader.ReplaceAllString(d.Body, " $1")
	all := unstacked(d.lex(d.Body, 1))
	d.clauses = d.split(all)
	d.describe(all)
	d.readMentions(all)
	d.readTables()
	d.readDefinitions()
	return d.systems()
}

var (
	scripts  = strings.NewReplacer("<sub>", "_{", "</sub>", "}", "<sup>", "^{", "</sup>", "}", "<br>", " @ ", "<br/>", " @ ", "<br />", " @ ")
	tag      = regexp.MustCompile(`</?(?:[ibp]|em|strong|span|div|center|font|img|code|li|ul|h\d)(?: [^<>\n]*)?/?>|!\[[^\]\n]*\]\([^)\n]*\)|\(\\#eq:[\w-]+\)`)
	hidden   = regexp.MustCompile(`(?s)<!--.*?-->`)
	bullet   = regexp.MustCompile(`(?m)^[ \t]*(?:>[ \t]*)*(?:[-*+]|\d{1,2}[.)]|\(\d{1,2}\))[ \t]+([^=\n$]{1,40}=|[^\n]*\$)`)
	emphasis = regexp.MustCompile(`(?m)(^|[ \t(])(?:\*\*([^*\s][^\n]*?[^*\s]|[^*\s])\*\*|\*(\pL[\pL\d_]*)\*)($|[ \t.,:;)])`)
	rule     = regexp.MustCompile(`(?m)^[ \t]*(-{3,}|={3,}|\*{3,}|_{3,})[ \t]*$`)
	leader   = regexp.MustCompile(`(?:\.\.|[…⋯]|\\[lc]?dots\b)(?:[ .…⋯]|\\[lc]?dots\b)*((?:[ \t$]|\\quad)*\(\d+(?:\.\d+)*[a-z]?\))`) // dots that lead to an equation's number
	quote    = regexp.MustCompile(`(?m)^[ \t]*> ?`)
)

// A picture of a formula may have its LaTeX in its address.
const drawer = `https?://(?:render\.githubusercontent\.com/render/math\?math=|latex\.codecogs\.com/\w+\.\w+\?)`

var (
	drawn   = regexp.MustCompile(`<img [^<>]*?src="` + drawer + `([^"]*)"(?:"[^"]*"|[^<>"])*>|!\[[^\n]*?\]\(` + drawer + `((?:[^()\s]|\((?:[^()\s]|\([^()\s]*\))*\))*)(?: "[^"\n]*")?\)`)
	drawing = strings.NewReplacer("&space;", " ", "&mode=inline", "")
	style   = regexp.MustCompile(`\\(?:inline|bg_\w+|bg\{\w+\}|dpi\{\d+\}|fn_\w+|huge|Huge|LARGE)`)
	oneLine = strings.NewReplacer("\n", " ", "\r", " ")
)

// withoutMarkup takes out what could be mistaken for an operator.
func withoutMarkup(text string, format Format) string {
	text = drawn.ReplaceAllStringFunc(text, func(image string) string {
		parts := drawn.FindStringSubmatch(image)
		formula := drawing.Replace(html.UnescapeString(parts[1] + parts[2]))
		if plain, err := url.PathUnescape(formula); err == nil {
			formula = plain
		}
		return "$" + oneLine.Replace(style.ReplaceAllString(formula, "")) + " $" + lineEndsOf(image)
	})
	text = outsideDisplays(text, func(text string) string { return bullet.ReplaceAllString(text, "$1") })
	text = tag.ReplaceAllString(scripts.Replace(rule.ReplaceAllString(text, "")), "")
	if format == Markdown {
		text = quote.ReplaceAllString(hidden.ReplaceAllStringFunc(text, lineEndsOf), "")
		text = emphasis.ReplaceAllString(html.UnescapeString(text), "$1$2$3$4")
	}
	return text
}

func outsideDisplays(text string, change func(string) string) string {
	parts := strings.Split(text, "$$")
	for i := 0; i < len(parts); i += 2 {
		parts[i] = change(parts[i])
	}
	return strings.Join(parts, "$$")
}

var (
	mathEnvironment = regexp.MustCompile(`^\\begin\s*\{((?:equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|math|dmath|empheq|IEEEeqnarray|numcases|subnumcases|cases|aligned|array|split)\*?)\}`)
	section         = regexp.MustCompile(`^(?:\\(?:chapter|section|subsection)\b|#{1,4} )`)
	bareFormula     = regexp.MustCompile(`^[^$\n]*\\(?:d?frac|dot|beta|mu|gamma)\b[^$\n]*$`)
)

// lex reads text with formulas in it.
func (d *document) lex(text string, line int) tokens {
	l := &lexer{rest: text, line: line, plain: true}
	unclosed := map[string]bool{}
	formula := func(opening int, closing string, ends kind) bool {
		end := -1
		if !unclosed[closing] {
			end = strings.Index(l.rest[opening:], closing)
		}
		if unclosed[closing] = end < 0; end < 0 || ends == boundary && strings.Contains(l.rest[opening:opening+end], "\n\n") {
			return false
		}
		l.advance(opening)
		l.emit(ends, "")
		l.math(l.rest[:end], l.line)
		l.advance(end + len(closing))
		l.emit(ends, "")
		return true
	}
	bare := !strings.Contains(text, "$") && !strings.Contains(text, `\[`) && !strings.Contains(text, `\(`) && !strings.Contains(text, `\begin`)
	for l.rest != "" {
		near := l.rest[:min(len(l.rest), 40)]
		startsLine := len(l.out) == 0 || l.out[len(l.out)-1].kind == row
		switch c := l.rest[0]; {
		case (c == '\\' || c == '#' && startsLine) && section.MatchString(near):
			l.emit(heading, "")
			l.advance(len(section.FindString(near)))
		case bare && startsLine && bareFormula.MatchString(lineOf(l.rest)): // LaTeX pasted without its dollars
			l.math(lineOf(l.rest), l.line)
			l.advance(len(lineOf(l.rest)))
			l.spaced = true
		case c == '\\' && mathEnvironment.MatchString(near):
			kind := mathEnvironment.FindStringSubmatch(near)[1]
			if opening := beginning(l.rest, kind); !formula(opening, `\end{`+kind+`}`, display) {
				l.advance(opening)
			}
		case strings.HasPrefix(near, "$$") && formula(2, "$$", display), strings.HasPrefix(near, `\[`) && formula(2, `\]`, display),
			strings.HasPrefix(near, `\(`) && formula(2, `\)`, boundary), c == '$' && formula(1, "$", boundary):
		case c == '\\' && len(l.rest) > 1:
			d.textCommand(l)
		case d.format == LaTeX && strings.ContainsRune("{}~\n", rune(c)):
			l.advance(1)
			l.spaced = true
		default:
			l.plainCharacter()
		}
	}
	return l.out
}

func lineOf(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// beginning is the length of an environment's \begin, with its arguments.
func beginning(text, kind string) int {
	l := &lexer{rest: text[strings.IndexByte(text, '}')+1:]}
	if strings.HasPrefix(kind, "empheq") {
		l.option()
	}
	if set("alignat array empheq IEEEeqnarray numcases subnumcases")[strings.TrimSuffix(kind, "*")] {
		l.argument()
	}
	return len(text) - len(l.rest)
}

// textCommand reads a command outside formulas.
func (d *document) textCommand(l *lexer) {
	typed := l.commandAhead()
	switch text := typed[1:]; {
	case greekNames[text] || latexSigns[text] != "" || latexDropped[text] || text == "ensuremath":
		l.command()
	case text == "title":
		l.advance(len(typed))
		l.option()
		title, _ := l.argument()
		d.title = plainText(title)
	case text == "begin" || text == "end" || text == "usepackage" || text == "documentclass" || text == "includegraphics":
		l.advance(len(typed))
		l.option()
		l.argument()
	default:
		l.advance(len(typed))
		if l.spaced = true; text == `\` || text == "item" || text == "par" {
			l.emit(boundary, "")
		}
	}
}

var (
	markup   = regexp.MustCompile(`\\(?:cite[pt]?|ref|eqref|label|footnote|multicolumn\{\d+\}|multirow\{\d+\}|rowcolor|cellcolor|cline|cmidrule(?:\(\w+\))?|vspace|hspace|rule\{[^{}]*\})(?:\[[^\]]*\])?\{[^{}]*(?:\{[^{}]*\}[^{}]*)?\}`)
	anyWord  = regexp.MustCompile(`\\[a-zA-Z]+`)
	notWords = strings.NewReplacer("{", "", "}", "", "$", "", "~", " ", `\\`, " ", `\(`, "", `\)`, "", `\,`, " ", `\ `, " ", `\`, "")
)

// plainText is words without their LaTeX.
func plainText(text string) string {
	text = anyWord.ReplaceAllStringFunc(markup.ReplaceAllString(text, ""), func(typed string) string {
		if greekNames[typed[1:]] {
			return typed[1:]
		}
		return latexSigns[typed[1:]]
	})
	return strings.Join(strings.Fields(notWords.Replace(text)), " ")
}

var describing = set("is denotes represents adalah menyatakan merupakan")

// describe finds sentences such as "$\beta$ is the contact rate".
func (d *document) describe(all tokens) {
	start := -1
	for i, t := range all {
		if t.kind != boundary {
			continue
		}
		if verb := all.at(i + 1); start >= 0 && i-start < 12 && verb.kind == prose && describing[verb.text] {
			words := ""
			end := i + 2
			for ; all.at(end).kind == prose || all.at(end).kind == letter || all.at(end).is("-"); end++ {
				if all[end].spaced {
					words += " "
				}
				words += all[end].text
			}
			words = strings.TrimSpace(words)
			isWhole := all.at(end).is(",", ".", ";") || strings.HasSuffix(words, " and") || strings.HasSuffix(words, " dan")
			words, the := strings.CutPrefix(strings.TrimSuffix(strings.TrimSuffix(words, " and"), " dan"), "the ")
			if symbol := wholeName(withoutTime(all[start+1 : i])); symbol != "" && isWhole && (the || verb.text[0] != 'i') && d.descriptions[symbol] == "" {
				d.descriptions[symbol] = words
			}
		}
		start = i
	}
}
