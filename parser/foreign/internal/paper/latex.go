package paper

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

const maxNesting = draft.MaxNesting

var (
	commandStart = regexp.MustCompile(`^\\([a-zA-Z]+\*?|(?s:.))`)
	latexSigns   = map[string]string{
		"cdot": "×", "times": "×", "ast": "*", "star": "*", "div": "/", "prime": "'", "le": "<=", "leq": "<=", "leqslant": "<=", "ge": ">=",
		"geq": ">=", "geqslant": ">=", "ne": "!=", "neq": "!=", "lt": "<", "gt": ">", "approx": "~", "simeq": "~", "sim": "~", "equiv": "=",
		"coloneqq": "=", "triangleq": "=", "{": "(", "}": ")", "lbrace": "(", "rbrace": ")", "lbrack": "[", "rbrack": "]", "%": "%", "_": "_",
		"vert": "|", "lvert": "|", "rvert": "|", "cdotp": "×", "bullet": "×", "to": "→", "rightarrow": "→", "*": "*",
		"textless": "<", "textgreater": ">", "infty": "∞", "lfloor": "⌊", "rfloor": "⌋", "lceil": "⌈", "rceil": "⌉",
	}
	latexAccents = map[string]string{
		"dot": "dot", "ddot": "ddot", "hat": "hat", "widehat": "hat", "bar": "bar", "overline": "bar", "tilde": "tilde", "widetilde": "tilde", "vec": "vec",
	}
	latexSpaces = set(`, ; : ! > displaystyle textstyle scriptstyle nonumber notag limits nolimits big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr
		Biggl Biggr rm bf it cal sf small footnotesize scriptsize large Large normalsize hfill allowbreak displaybreak noindent centering
		thinspace medspace enspace mathstrut strut relax protect boldmath hline smallskip medskip bigskip numberthis middle`)
	latexGaps    = set("quad qquad implies Rightarrow Longrightarrow iff Leftrightarrow forall therefore")
	latexDropped = set("label tag tag* vspace vspace* phantom vphantom hphantom color cite citep citet ref eqref footnote noalign intertext")
	latexFonts   = set(`mathbf boldsymbol bm mathcal mathscr mathbb mathfrak pmb ensuremath boxed smash mathclap underline mathop mathnormal
		lefteqn shoveleft shoveright mathord mathbin mathrel`)
	latexWords = set("mathrm text textrm textit textbf textnormal mathit mathsf mathtt texttt textsf operatorname mbox hbox emph textup")
)

// argument takes a group in braces, or else one command or character.
func (l *lexer) argument() (text string, line int) {
	l.advance(len(l.rest) - len(strings.TrimLeft(l.rest, " \t\n")))
	line = l.line
	if end := matching(l.rest, '{', '}'); end > 0 {
		text = l.rest[1:end]
		l.advance(end + 1)
		return text, line
	}
	_, size := utf8.DecodeRuneInString(l.rest)
	size = max(size, len(strings.TrimSuffix(l.commandAhead(), "*")))
	text = l.rest[:size]
	l.advance(size)
	return text, line
}

func (l *lexer) commandAhead() string { return commandStart.FindString(l.rest[:min(len(l.rest), 60)]) }

func (l *lexer) option() (text string) {
	if end := matching(l.rest, '[', ']'); end > 0 {
		text = l.rest[1:end]
		l.advance(end + 1)
	}
	return text
}

// math adds the tokens of a formula in LaTeX. Braces that only group are not shown, and so group nothing.
func (l *lexer) math(text string, line int) {
	inner := &lexer{rest: text, line: line, depth: l.depth + 1, spaced: l.spaced, out: l.out}
	if inner.depth > maxNesting {
		l.emit(command, "brackets nested too deeply")
		return
	}
	start := len(l.out)
	for inner.rest != "" {
		inner.mathCharacter()
	}
	l.out, l.spaced = inner.out, false
	if i := slices.IndexFunc(l.out[min(start, len(l.out)):], func(t token) bool { return t.kind == command && t.text == "over" }); i >= 0 {
		brace := func(text string) tokens { return tokens{{text: text, line: line}} }
		l.out = slices.Concat(l.out[:start], tokens{{kind: command, text: "frac", line: line}}, brace("{"), l.out[start:start+i],
			brace("}"), brace("{"), l.out[start+i+1:], brace("}"))
	}
}

func (l *lexer) braced() {
	l.emit(sign, "{")
	l.math(l.argument())
	l.emit(sign, "}")
}

func (l *lexer) mathCharacter() {
	switch {
	case l.rest[0] == '{' && matching(l.rest, '{', '}') > 0:
		l.math(l.argument())
	case l.accept("&"):
		l.emit(tab, "")
	case l.accept("~"), l.accept("$"):
		l.spaced = true
	case l.rest[0] == '_' || l.rest[0] == '^':
		l.emit(sign, l.rest[:1])
		l.advance(1)
		if next := strings.TrimLeft(l.rest, " "); next != "" && next[0] == '\\' && matching(next[len(commandStart.FindString(next)):], '{', '}') > 0 {
			l.advance(len(l.rest) - len(next))
			l.emit(sign, "{")
			l.command()
			l.emit(sign, "}")
		} else if !strings.HasPrefix(next, "-") && !strings.HasPrefix(next, "(") {
			l.braced()
		}
	case l.commandAhead() != "":
		l.command()
	default:
		l.character()
	}
}

func (l *lexer) command() {
	text := l.commandAhead()[1:]
	if bare := strings.TrimSuffix(text, "*"); bare != "" && !slices.Contains([]string{"tag", "vspace", "hspace", "operatorname"}, bare) {
		text = bare
	}
	l.advance(1 + len(text))
	if bare := strings.TrimPrefix(strings.TrimPrefix(text, "up"), "var"); !greekNames[text] && greekNames[bare] {
		text = bare
	}
	switch {
	case greekNames[text], text == "ell", text == "partial":
		l.emit(letter, strings.Replace(text, "partial", "d", 1))
		l.out[len(l.out)-1].greek = text != "partial"
	case functionNames[text] && text != "sqrt":
		l.emit(word, text)
	case latexSigns[text] != "":
		l.emit(sign, latexSigns[text])
	case latexAccents[text] != "":
		l.accented(latexAccents[text])
	case latexSpaces[text] || strings.TrimSpace(text) == "":
		l.spaced = true
	case latexGaps[text]:
		l.emit(gap, "")
	case latexDropped[text]:
		l.option()
		l.argument()
	case latexFonts[text]:
		start := len(l.out)
		if l.math(l.argument()); (text == "mathbf" || text == "bm" || text == "boldsymbol") && start < len(l.out) && wholeName(l.out[start:]) != "" {
			l.out[start].bold = true
		}
	case latexWords[strings.TrimSuffix(text, "*")]:
		l.words(text[0] != 'm' && text[0] != 'o' || text == "mbox")
	default:
		l.structure(text)
	}
}

func (l *lexer) structure(text string) {
	switch text {
	case `\`, "cr", "newline":
		l.accept("*")
		if end := matching(l.rest, '[', ']'); end > 0 && length.MatchString(l.rest[1:end]) {
			l.option()
		}
		l.emit(row, "")
	case "frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac":
		l.emit(command, "frac")
		l.braced()
		l.braced()
	case "dv", "odv", "derivative":
		top, line := l.argument()
		if bottom, _ := l.argument(); top == "t" || bottom == "t" {
			l.math(map[bool]string{true: `\frac{d}{dt}` + bottom, false: `\frac{d` + top + `}{dt}`}[top == "t"], line)
		}
	case "dd", "d", "dif", "diff", "mathd":
		l.emit(letter, "d")
	case "sqrt":
		if l.option() != "" {
			l.emit(command, "a root of higher order")
		}
		l.emit(word, "sqrt")
		l.braced()
	case "left", "right":
		l.advance(len(l.rest) - len(strings.TrimLeft(l.rest, " ")))
		l.accept(".")
	case "hspace", "hspace*":
		l.argument()
		l.emit(gap, "")
	case "textcolor":
		l.argument()
	case "overset", "stackrel":
		if above, _ := l.argument(); slices.Contains([]string{".", `\cdot`, `\bullet`}, strings.TrimSpace(above)) {
			l.accented("dot")
		}
	case "underbrace", "overbrace":
		l.math(l.argument())
		if l.advance(len(l.rest) - len(strings.TrimLeft(l.rest, " \n"))); l.accept("_") || l.accept("^") {
			if label, _ := l.argument(); strings.HasPrefix(label, `\`) && strings.HasPrefix(l.rest, "{") {
				l.argument()
			}
		}
	case "num", "SI", "qty":
		if l.math(l.argument()); text != "num" && strings.HasPrefix(l.rest, "{") {
			unit, _ := l.argument()
			l.emit(prose, plainText(strings.Replace(unit, `\percent`, "percent", 1)))
		}
	case "begin":
		l.environment()
	case "end":
		l.argument()
		l.emit(row, "")
		l.advance(len(closingBrace.FindString(l.rest[:min(len(l.rest), 80)])))
	default:
		l.emit(command, text)
	}
}

var (
	length       = regexp.MustCompile(`^\s*-?[\d.]+\s*(pt|em|ex|mm|cm|in|\\\w+)\s*$`)
	closingBrace = regexp.MustCompile(`^\s*\\right\s*(\\\}|\\rbrace)`)
)

func (l *lexer) accented(accent string) {
	start := len(l.out)
	l.math(l.argument())
	if last := len(l.out) - 1; l.out.at(start).is("[") && l.out.closing(start) == last && wholeName(l.out[start+1:last]) != "" {
		l.out = slices.Delete(l.out[:last], start, start+1)
	}
	end := start
	for end < len(l.out) && (l.out[end].kind == letter || l.out[end].kind == word) {
		end++
	}
	if end == start {
		l.emit(command, accent)
		return
	}
	for _, t := range l.out[start+1 : end] {
		l.out[start].kind, l.out[start].text = word, l.out[start].text+t.text
	}
	l.out[start].accent = accent
	l.out = slices.Delete(l.out, start+1, end)
}

var oneWord = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9]*(\\?_[a-zA-Z0-9]+)*$`)

// words reads upright letters, which are a name, a function or words of the text.
func (l *lexer) words(isText bool) {
	text, line := l.argument()
	trimmed := strings.TrimSpace(text)
	before := l.out.at(len(l.out) - 1)
	isProse := isText && (connectives[trimmed] || trimmed == "otherwise" || before.kind == number)
	switch isName := oneWord.MatchString(trimmed); {
	case trimmed == "":
		l.spaced = true
	case isName && len(trimmed) > 1 && trimmed[0] == 'd' && (trimmed == "dt" || trimmed[1] < 'a'), len(trimmed) == 1:
		l.math(trimmed, line)
	case isName && !isProse:
		l.emit(word, strings.ReplaceAll(trimmed, `\`, ""))
	case !isText || strings.Trim(trimmed, "0123456789.,()+-=/ ") == "":
		l.math(text, line)
	default:
		l.emit(prose, trimmed)
	}
}

// environment passes over one that only lays out rows. One that stands for a value is a command.
func (l *lexer) environment() {
	kind, _ := l.argument()
	for _, position := range []string{"[t]", "[c]", "[b]"} {
		l.accept(position)
	}
	if strings.HasPrefix(kind, "array") || strings.HasPrefix(kind, "alignedat") {
		l.argument()
	}
	if l.out.at(len(l.out)-1).is("(") && strings.Contains(" array aligned align split matrix alignedat gathered ", " "+kind+" ") {
		l.out = l.out[:len(l.out)-1]
	}
	last := len(l.out) - 1
	for l.out.at(last).kind == tab {
		last--
	}
	end := strings.Index(l.rest, `\end{`+kind+`}`)
	before := l.out.at(last)
	isValue := (before.is("=") || before.isOperator()) && kind != "aligned" && kind != "split" && end >= 0
	if !isValue || last > 0 && strings.Contains(l.rest[:end], "=") && strings.Contains(l.rest[:end], "dt") {
		l.emit(row, "")
		return
	}
	if strings.Contains(kind, "matrix") {
		l.emit(command, "a matrix")
	}
	l.emit(command, "cases")
	l.emit(sign, "{")
	l.math(l.rest[:end], l.line)
	l.emit(sign, "}")
	l.advance(end + len(`\end{`+kind+`}`))
	l.advance(len(closingBrace.FindString(l.rest[:min(len(l.rest), 80)])))
}
