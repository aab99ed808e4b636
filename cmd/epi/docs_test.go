package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	fileHeading = regexp.MustCompile(`^# ([\w-]+\.(?:epi|csv))\n`)
	shellWord   = regexp.MustCompile(`(?:[^\s'"]|'[^']*'|"[^"]*")+`)
	quoted      = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	pageLink    = regexp.MustCompile(`\]\(([^):#]+)(?:#[^)]*)?\)`)
)

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/*.md")
	texts := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

// TestDocs runs each page's examples in an empty folder. A block marked epi is a
// whole model. One marked epi or csv whose first line is "# NAME" is saved under
// that name. In a block marked console, each "$ epi ..." is run, and the lines
// after it must appear in its output in that order; "..." skips lines.
func TestDocs(t *testing.T) {
	for path, text := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			for _, block := range fencedBlock.FindAllStringSubmatch(text, -1) {
				kind, body := block[1], block[2]
				if heading := fileHeading.FindStringSubmatch(body); heading != nil && (kind == "epi" || kind == "csv") {
					if kind == "csv" {
						body = body[len(heading[0]):]
					}
					if err := os.WriteFile(filepath.Join(folder, heading[1]), []byte(body), 0o644); err != nil {
						t.Fatal(err)
					}
				}
				switch kind {
				case "epi":
					if _, mistakes := parser.Parse(filepath.Join(folder, "example.epi"), []byte(body)); mistakes.HasErrors() {
						t.Error(mistakes)
					}
				case "console":
					for _, example := range strings.Split("\n"+strings.ReplaceAll(body, "\\\n", ""), "\n$ ")[1:] {
						runExample(t, folder, example)
					}
				}
			}
		})
	}
}

func runExample(t *testing.T, folder, example string) {
	t.Helper()
	line, wanted, _ := strings.Cut(example, "\n")
	words := shellWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = quoted.ReplaceAllStringFunc(word, func(part string) string { return part[1 : len(part)-1] })
	}
	if words[0] != "epi" {
		t.Fatalf("only epi can be run: %s", line)
	}
	command := exec.CommandContext(t.Context(), "epi", words[1:]...)
	command.Dir = folder
	output, err := command.CombinedOutput()
	// An example that fails on purpose shows why.
	if status := command.ProcessState.ExitCode(); err != nil && (status < 1 || status > 2 || strings.TrimSpace(wanted) == "") {
		t.Fatalf("%s: %v\n%s", line, err, output)
	}
	rest := tidyLines(string(output))
	for _, run := range strings.Split(tidyLines(wanted), "\n...\n") {
		run = "\n" + strings.Trim(run, "\n") + "\n"
		if run == "\n\n" {
			continue
		}
		_, after, found := strings.Cut(rest, run)
		if !found {
			t.Errorf("%s does not print%s\nbut\n%s", line, run, output)
			return
		}
		rest = "\n" + after
	}
}

func tidyLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " \r")
	}
	return "\n" + strings.Join(lines, "\n") + "\n"
}

func TestDocsLinkToFilesThatExist(t *testing.T) {
	all := pages(t)
	for path, text := range all {
		for _, link := range pageLink.FindAllStringSubmatch(fencedBlock.ReplaceAllString(text, ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(all["../../README.md"], "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

func TestEveryPackageSaysWhatItIsFor(t *testing.T) {
	silent, err := exec.CommandContext(t.Context(), "go", "list", "-f", "{{if not .Doc}}{{.ImportPath}}{{end}}", module+"/...").Output()
	if err != nil || len(silent) > 0 {
		t.Errorf("no package comment in %s (%v)", silent, err)
	}
}
