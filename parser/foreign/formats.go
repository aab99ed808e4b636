package foreign

import (
	"bytes"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/code"
	"github.com/epi-lang/epi/parser/foreign/internal/draft"
	"github.com/epi-lang/epi/parser/foreign/internal/follow"
	"github.com/epi-lang/epi/parser/foreign/internal/paper"
	"github.com/epi-lang/epi/parser/foreign/internal/unpack"
)

// An input is a file to be read.
type input struct {
	name    string
	content []byte
	folder  fs.FS
}

// A format is a kind of file. One with no known ending is of the first format whose sign it shows.
type format struct {
	endings []string
	sign    *regexp.Regexp
	read    func(input) ([]*draft.System, error)
}

var formats = []format{
	{[]string{".docx"}, regexp.MustCompile(`^PK\x03\x04`), readWord},
	{[]string{".mw"}, regexp.MustCompile(`<Worksheet\b`), readWorksheet},
	{[]string{".ipynb"}, regexp.MustCompile(`^\s*\{\s*"(cells|metadata|nbformat)"`), readNotebook},
	{[]string{".tex", ".latex"}, regexp.MustCompile(`\\documentclass|\\begin\{document\}`), document(paper.LaTeX)},
	{[]string{".md", ".markdown", ".rmd", ".qmd"}, regexp.MustCompile("(?m)^```"), readMarkdown},
	{[]string{".r"}, regexp.MustCompile(`(<-|=)\s*function\s*\(|library\(\s*.?deSolve|deriv\(\w+\)\s*<-`), script(code.R)},
	{[]string{".py"}, regexp.MustCompile(`(?m)^\s*(def \w+\(|import (numpy|scipy)|from [\w.]+ import )|\bin range\(`), script(code.Python)},
	{[]string{".mpl", ".maple"}, regexp.MustCompile(`\bdiff\(\s*[\w\[\]]+\(t\)\s*,\s*t\s*\)|\bD\(\w+\)\(t\)|(?m)^\W*restart\s*[;:]`), script(code.Maple)},
	{[]string{".m"}, regexp.MustCompile(`(?m)\bode(45|23|113|15s)\s*\(|^\s*function\b.*=.*\(|@\(\w+,\s*\w+|^\s*for \w+\s*=.*:`), script(code.MATLAB)},
	{[]string{".txt"}, regexp.MustCompile(``), readText},
}

// Endings lists those of the files that Import knows, in small letters.
func Endings() (all []string) {
	for _, f := range formats {
		all = append(all, f.endings...)
	}
	return all
}

func read(file string, content []byte, folder fs.FS) ([]*draft.System, error) {
	ending := strings.ToLower(filepath.Ext(file))
	i := slices.IndexFunc(formats, func(f format) bool { return ending != ".txt" && slices.Contains(f.endings, ending) })
	if i < 0 {
		head := draft.Decode(file, content[:min(len(content), 1<<16)]).Body
		i = slices.IndexFunc(formats, func(f format) bool { return f.sign.MatchString(head) })
	}
	systems, err := formats[i].read(input{file, content, folder})
	if len(systems) == 0 && err == nil && !slices.Contains(formats[i].endings, ending) && i < len(formats)-1 {
		return readText(input{file, content, folder})
	}
	return systems, err
}

func bounded(text draft.Text) (draft.Text, error) {
	if len(text.Body) > draft.MaxTextBytes {
		return text, text.At(1).Remarkf("the text is longer than the limit of %d MB", draft.MaxTextBytes>>20)
	}
	return text, nil
}

func (in input) text() (draft.Text, error) {
	text := draft.Decode(in.name, in.content)
	switch {
	case bytes.HasPrefix(in.content, []byte("%PDF-")):
		return text, text.At(1).Remarkf("a PDF file is not read directly; copy its equations into a text file, and import that")
	case strings.Contains(text.Body, "\x00"):
		return text, text.At(1).Remarkf("this is not text, nor a Word file of the .docx kind")
	}
	return bounded(text)
}

func script(language *code.Language) func(input) ([]*draft.System, error) {
	return func(in input) ([]*draft.System, error) {
		text, err := in.text()
		if err != nil {
			return nil, err
		}
		if !ownScript.MatchString(text.Body) {
			return follow.Script(language, text, in.folder, false), nil
		} else if at, found := placeOf(ownControlScript, text); found {
			return nil, at.Remarkf("this script solves a control problem, which is not read back; import the model's report, or its script for Maple")
		}
		return noting(scriptOmissions, text, follow.Script(language, text, in.folder, false)), nil
	}
}

func document(format paper.Format) func(input) ([]*draft.System, error) {
	return func(in input) ([]*draft.System, error) {
		text, err := in.text()
		if err != nil {
			return nil, err
		}
		return readPaper(text, format, in.folder), nil
	}
}

func readPaper(text draft.Text, format paper.Format, folder fs.FS) []*draft.System {
	return noting(reportOmissions(), text, paper.Read(text, format, folder))
}

var latexSign = regexp.MustCompile(`\\begin\{|\\\[`)

func readText(in input) ([]*draft.System, error) {
	if latexSign.Match(in.content) && !bytes.Contains(in.content, []byte("$$")) {
		return document(paper.LaTeX)(in)
	}
	return document(paper.Text)(in)
}

func readWord(in input) ([]*draft.System, error) {
	text, pictures, err := unpack.Word(in.name, in.content)
	if err == nil {
		text, err = bounded(text)
	}
	if err != nil {
		return nil, err
	}
	systems := readPaper(text, paper.Text, nil)
	if len(systems) == 0 && pictures > 0 {
		return nil, draft.Place{File: in.name, Line: pictures}.Remarkf("the formulas are objects of MathType or the old equation editor; convert them to Word's own equations")
	}
	return systems, nil
}

func readWorksheet(in input) ([]*draft.System, error) {
	text, err := unpack.Worksheet(in.name, in.content)
	if err == nil {
		text, err = bounded(text)
	}
	if err != nil {
		return nil, err
	}
	return follow.Script(code.Maple, text, in.folder, false), nil
}

func readMarkdown(in input) ([]*draft.System, error) {
	text, err := in.text()
	if err != nil {
		return nil, err
	}
	return readMixed(unpack.Markdown(text), in.folder)
}

func readNotebook(in input) ([]*draft.System, error) {
	mixed, err := unpack.Notebook(in.name, in.content)
	if err != nil {
		return nil, err
	}
	return readMixed(mixed, in.folder)
}

var languages = map[string]*code.Language{
	"r": code.R, "webr": code.R, "pyodide": code.Python, "python": code.Python, "py": code.Python, "ipython": code.Python, "matlab": code.MATLAB, "octave": code.MATLAB, "maple": code.Maple,
}

// readMixed prefers code, which has the values, to equations of the same size in the text round it.
func readMixed(mixed unpack.Mixed, folder fs.FS) ([]*draft.System, error) {
	var coded []*draft.System
	for _, name := range slices.Sorted(maps.Keys(mixed.Code)) {
		text, err := bounded(mixed.Code[name])
		if err != nil {
			return nil, err
		} else if languages[name] != nil {
			coded = append(coded, follow.Script(languages[name], text, folder, true)...)
		}
	}
	prose, err := bounded(mixed.Prose)
	if err != nil {
		return nil, err
	}
	written := readPaper(prose, paper.Markdown, nil)
	isRead := func(s *draft.System) bool { return s.Refusal == nil }
	if !slices.ContainsFunc(coded, isRead) && slices.ContainsFunc(written, isRead) {
		for _, s := range written {
			for _, failed := range coded {
				s.Notef(failed.Refusal.Place, "left out the code: %s", failed.Refusal.Message)
			}
		}
		return written, nil
	}
	all := draft.Distinct(coded)
	for _, s := range written {
		i := slices.IndexFunc(all, func(c *draft.System) bool { return isRead(c) && (!isRead(s) || len(c.States) >= len(s.States)) })
		if i < 0 {
			all = append(all, s)
		} else {
			all[i].Notef(s.Place, "the model is that of the code, not of the equations written here")
		}
	}
	return all, nil
}
