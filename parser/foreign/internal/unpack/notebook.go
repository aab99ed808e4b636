package unpack

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/epi-lang/epi/parser/foreign/internal/draft"
)

// Mixed is a document with its code set apart.
type Mixed struct {
	Prose draft.Text
	Code  map[string]draft.Text // by the name of its language, in small letters
}

var fence = regexp.MustCompile("^\\s*(?:```+|~~~+)\\s*\\{?\\.?(?:code-cell\\}\\s*)?([A-Za-z]*)")

// Markdown sets apart the fenced code of Markdown, R Markdown and Quarto.
func Markdown(source draft.Text) Mixed {
	prose, code := &builder{file: source.File}, map[string]*builder{}
	language, fenced := "", false
	for i, line := range strings.Split(source.Body, "\n") {
		at := source.At(i + 1).Line
		switch mark := fence.FindStringSubmatch(line); {
		case mark != nil:
			if fenced = !fenced; fenced {
				language = strings.ToLower(mark[1])
			}
			if language == "math" || language == "latex" && !strings.Contains(source.Body, `\begin`) {
				prose.add(at, "$$")
			}
		case !fenced || language == "" || language == "math" || language == "text" || language == "txt" || strings.HasSuffix(language, "tex"):
			prose.add(at, line)
		default:
			if code[language] == nil {
				code[language] = &builder{file: source.File}
			}
			code[language].add(at, line)
		}
	}
	mixed := Mixed{Prose: prose.text(), Code: map[string]draft.Text{}}
	for language, b := range code {
		mixed.Code[language] = b.text()
	}
	return mixed
}

// Notebook sets apart the cells of a Jupyter notebook. Lines are those of the file.
func Notebook(file string, content []byte) (Mixed, error) {
	type cell struct {
		Type   string          `json:"cell_type"`
		Source json.RawMessage `json:"source"`
	}
	var notebook struct {
		Cells    []cell `json:"cells"`
		Metadata struct {
			Kernel struct {
				Language string `json:"language"`
			} `json:"kernelspec"`
		} `json:"metadata"`
	}
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	if err := json.Unmarshal(content, &notebook); err != nil {
		return Mixed{}, draft.Place{File: file, Line: 1}.Remarkf("this is not a Jupyter notebook: %v", err)
	}
	prose, code := &builder{file: file}, &builder{file: file}
	line := 1
	for _, c := range notebook.Cells {
		if at := bytes.Index(content, c.Source); at >= 0 {
			line, content = line+bytes.Count(content[:at], []byte("\n")), content[at:]
		}
		into := prose
		if c.Type == "code" {
			into = code
		}
		var lines []string
		if json.Unmarshal(c.Source, &lines) != nil {
			lines = make([]string, 1)
			_ = json.Unmarshal(c.Source, &lines[0]) // a cell that is neither list nor text stays empty
		}
		for i, text := range lines {
			into.add(line+min(i+1, bytes.Count(c.Source, []byte("\n"))), strings.TrimRight(text, "\r\n"))
		}
		into.add(line, "")
	}
	mixed := Markdown(prose.text())
	language := strings.ToLower(notebook.Metadata.Kernel.Language)
	if language == "" && strings.Contains(code.body.String(), "<-") {
		language = "r"
	} else if language == "" {
		language = "python"
	}
	mixed.Code = map[string]draft.Text{language: code.text()}
	return mixed, nil
}
