package paper

import (
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// MaxExpansions bounds how many uses of macros are expanded in one document.
const MaxExpansions = 200_000

var (
	comment    = regexp.MustCompile(`(?m)((?:^|[^\\])(?:\\\\)*)%.*$`)
	input      = regexp.MustCompile(`\\(?:input|include|subfile|usepackage)\s*\{([^{}\n]+)\}`)
	notShown   = regexp.MustCompile(`\\begin\{(verbatim|lstlisting|minted|comment|tikzpicture|thebibliography|Verbatim)\*?\}|\\iffalse\b|\\end\{document\}`)
	bareScript = regexp.MustCompile(`([_^])(#[1-9])`)
	arguments  = regexp.MustCompile(`#([1-9])`)
)

func lineEndsOf(text string) string { return strings.Repeat("\n", strings.Count(text, "\n")) }

// shown is a LaTeX source without its comments, listings and drawings. Its lines keep their numbers.
func shown(text string) string {
	text = comment.ReplaceAllString(text, "$1")
	var out strings.Builder
	for {
		at := notShown.FindStringSubmatchIndex(text)
		if at == nil {
			return out.String() + text
		}
		out.WriteString(text[:at[0]])
		closing := `\fi`
		if at[2] >= 0 {
			closing = `\end{` + text[at[2]:at[3]]
		}
		end := strings.Index(text[at[1]:], closing)
		if end < 0 || strings.HasPrefix(text[at[0]:], `\end`) {
			return out.String()
		}
		out.WriteString(lineEndsOf(text[at[0] : at[1]+end]))
		text = text[at[1]+end:]
	}
}

// withInputs puts in the files that a LaTeX source reads from its own folder.
func withInputs(source draft.Text, folder fs.FS) draft.Text {
	whole := draft.Text{File: source.File}
	var body strings.Builder
	seen := map[string]bool{}
	var add func(draft.Text)
	add = func(part draft.Text) {
		for i, line := range strings.Split(shown(part.Body), "\n") {
			body.WriteString(line + "\n")
			whole.Places = append(whole.Places, part.At(i+1))
			for _, use := range input.FindAllStringSubmatch(line, -1) {
				for _, ending := range []string{".tex", ".sty", ""} {
					file := path.Clean(strings.TrimSpace(use[1]) + ending)
					if seen[file] || len(seen) >= draft.MaxFiles || body.Len() > draft.MaxTextBytes {
						continue
					}
					if text, ok := draft.Neighbour(folder, source.File, file); ok && text.File != source.File {
						seen[file] = true
						add(text)
					}
				}
			}
		}
	}
	add(source)
	whole.Body = body.String()
	return whole
}

type macro struct {
	body      string
	arguments int
	optional  bool // the first argument is, and is then this by default:
	fallback  string
}

type expander struct {
	macros map[string]macro
	uses   int
	out    strings.Builder
}

// expanded writes out the document's own macros. Its lines keep their numbers.
func expanded(source draft.Text) (draft.Text, *draft.Remark) {
	x := &expander{macros: map[string]macro{}}
	if line, ok := x.expand(source.Body, 0); !ok {
		return source, source.At(line).Remarkf("the macros here go past the limit of %d levels, %d uses or %d MB", maxNesting, MaxExpansions, draft.MaxTextBytes>>20)
	}
	source.Body = x.out.String()
	return source, nil
}

// expand gives the line at which it met a limit, if it did.
func (x *expander) expand(text string, depth int) (line int, ok bool) {
	l := &lexer{rest: text, line: 1}
	for {
		plain := strings.IndexByte(l.rest, '\\')
		if plain < 0 {
			x.out.WriteString(l.rest)
			return 0, true
		}
		x.out.WriteString(l.rest[:plain])
		l.advance(plain)
		before, typed := l.rest, l.commandAhead()
		if len(typed) != 2 {
			typed = strings.TrimSuffix(typed, "*")
		}
		l.advance(max(1, len(typed)))
		m, isMacro := x.macros[typed]
		switch {
		case x.define(l, typed):
		case !isMacro:
			x.out.WriteString(before[:len(before)-len(l.rest)])
			continue
		default:
			if x.uses++; x.uses > MaxExpansions || depth > maxNesting || x.out.Len() > 2*draft.MaxTextBytes {
				return l.line, false
			}
			body := m.applied(l)
			if written := x.out.String(); strings.HasSuffix(written, "_") || strings.HasSuffix(written, "^") || strings.HasSuffix(written, `\dot`) {
				body = "{" + body + "}"
			}
			if _, ok := x.expand(body, depth+1); !ok || len(body) > draft.MaxTextBytes {
				return l.line, false
			}
			x.out.WriteString(" ") // keeps a last command apart from the letters after it
		}
		x.out.WriteString(lineEndsOf(before[:len(before)-len(l.rest)]))
	}
}

func (m macro) applied(l *lexer) string {
	given, size := make([]string, m.arguments), len(m.body)
	for i := range given {
		if i > 0 || !m.optional {
			given[i], _ = l.argument()
		} else if given[i] = m.fallback; strings.HasPrefix(l.rest, "[") {
			given[i] = l.option()
		}
	}
	return " " + strings.ReplaceAll(arguments.ReplaceAllStringFunc(bareScript.ReplaceAllString(m.body, "$1{$2}"), func(use string) string {
		if i := int(use[1] - '1'); i < len(given) && size <= draft.MaxTextBytes {
			size += len(given[i])
			return " " + given[i] + " "
		}
		return use
	}), "\n", " ")
}

// define reads a definition, if the command starts one.
func (x *expander) define(l *lexer, typed string) bool {
	var m macro
	var name string
	switch typed {
	case `\newcommand`, `\renewcommand`, `\providecommand`, `\DeclareRobustCommand`, `\DeclareMathOperator`:
		l.accept("*")
		name, _ = l.argument()
		l.accept(" ")
		m.arguments, _ = strconv.Atoi(l.option()) // none, if it is no number
		m.optional, m.fallback = strings.HasPrefix(l.rest, "["), l.option()
		if m.body, _ = l.argument(); typed == `\DeclareMathOperator` {
			m.body = `\operatorname{` + m.body + `}`
		}
	case `\def`:
		name, _ = l.argument()
		for l.accept("#" + strconv.Itoa(m.arguments+1)) {
			m.arguments++
		}
		m.body, _ = l.argument()
	case `\let`:
		name, _ = l.argument()
		l.accept("=")
		other, _ := l.argument()
		if known, ok := x.macros[other]; ok {
			m = known
		} else if m.body = other; !greekNames[strings.TrimPrefix(other, `\`)] {
			return true
		}
	default:
		return false
	}
	if name = strings.TrimSpace(name); m.arguments >= 0 && m.arguments <= 9 && !strings.Contains(m.body, "@") && (typed != `\renewcommand` || !structural[name]) {
		x.macros[name] = m
	}
	return true
}

// structural commands keep their meaning, however a style redraws them.
var structural = set(`\left \right \frac \dot \section \subsection \label \cite \ref \eqref \item \emph \text \maketitle \sqrt \bar \hat \tilde`)
