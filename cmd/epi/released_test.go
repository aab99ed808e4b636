package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/epi-lang/epi"

var release = flag.Bool("release", false, "add all that is offered now to testdata/released")

// TestNothingReleasedIsGone holds the program against listings of what releases have offered.
// The listings only grow.
func TestNothingReleasedIsGone(t *testing.T) {
	for name, list := range map[string]func(*testing.T) []string{"api": exportedAPI, "flags": commandsAndFlags, "json": jsonFields, "routes": routes} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path, offered := "testdata/released/"+name+".txt", list(t)
			for _, line := range linesOf(t, path) {
				if !slices.Contains(offered, line) {
					t.Errorf("gone or changed: %s", line)
				}
			}
			if *release && !t.Failed() {
				slices.Sort(offered)
				if err := os.WriteFile(path, []byte(strings.Join(slices.Compact(offered), "\n")+"\n"), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func linesOf(t *testing.T, path string) []string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}

// printed is the standard output of a command that gives an answer, if only a negative one.
func printed(t *testing.T, args ...string) []byte {
	command := exec.CommandContext(t.Context(), "epi", args...)
	output, err := command.Output()
	if len(output) == 0 {
		t.Fatalf("epi %s: %v", args, err)
	}
	return output
}

var (
	helpFlag    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \w)?`)
	helpAliases = regexp.MustCompile(`Aliases:\n +(.*)`)
	completion  = regexp.MustCompile(`(?m)^([\w-]+)(?:\t|$)`)
)

func commandsAndFlags(t *testing.T) (lines []string) {
	choices := func(words ...string) (found []string) {
		for _, match := range completion.FindAllSubmatch(printed(t, slices.Concat([]string{"__complete"}, words, []string{""})...), -1) {
			found = append(found, string(match[1]))
		}
		return found
	}
	for _, command := range choices() {
		help := string(printed(t, command, "--help"))
		lines = append(lines, command)
		if aliases := helpAliases.FindStringSubmatch(help); aliases != nil {
			lines = append(lines, strings.Split(aliases[1], ", ")...)
		}
		_, flags, _ := strings.Cut(help, "\nFlags:")
		for _, match := range helpFlag.FindAllStringSubmatch(flags, -1) {
			short, long, takesValue := match[1], match[2], match[3] != ""
			if short != "" {
				lines = append(lines, command+" "+short)
			}
			if !takesValue {
				lines = append(lines, command+" "+long)
				continue
			}
			lines = append(lines, command+" "+long+" VALUE")
			if slices.Contains([]string{"--format", "--to", "--method", "--sections", "--theorem", "--sampler", "--labels", "--noise"}, long) {
				for _, choice := range choices(command, long) {
					lines = append(lines, command+" "+long+" "+choice)
				}
			}
		}
	}
	return lines
}

// jsonFields are those that the commands in questions.txt give.
func jsonFields(t *testing.T) (lines []string) {
	for _, question := range linesOf(t, "testdata/released/questions.txt") {
		words := append(strings.Fields(question), "--format", "json")
		lines = append(lines, fields(words[0]+" ", printed(t, words...))...)
	}
	return lines
}

// fields are the paths within a JSON value, each also with its type unless it is null.
func fields(path string, value json.RawMessage) []string {
	var (
		members map[string]json.RawMessage
		items   []json.RawMessage
		paths   = []string{strings.TrimSpace(path)}
	)
	switch {
	case string(value) == "null":
	case json.Unmarshal(value, &members) == nil:
		for name, member := range members {
			paths = append(paths, fields(path+"."+name, member)...)
		}
	case json.Unmarshal(value, &items) == nil:
		for _, item := range items {
			paths = append(paths, fields(path+"[]", item)...)
		}
	case value[0] == '"':
		paths = append(paths, path+" text")
	case value[0] == 't' || value[0] == 'f':
		paths = append(paths, path+" boolean")
	default:
		paths = append(paths, path+" number")
	}
	return paths
}

// routes are the fields of the workbench's answers to requests.txt, whose lines are a method, a route and a body.
func routes(t *testing.T) (lines []string) {
	server := exec.CommandContext(t.Context(), "epi", "serve", t.TempDir()+"/new.epi", "--port", "0")
	stdout, _ := server.StdoutPipe() // it has not started
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // it is killed with the test's context
	greeting, _ := bufio.NewReader(stdout).ReadString('\n')
	address := regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(greeting)
	for _, line := range linesOf(t, "testdata/released/requests.txt") {
		words := strings.SplitN(line+" ", " ", 3)
		request, err := http.NewRequestWithContext(t.Context(), words[0], address+words[1], strings.NewReader(words[2]))
		if err != nil {
			t.Fatal(err)
		}
		request.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		_ = response.Body.Close() // it was only read
		route := fmt.Sprint(words[0], " ", words[1], " ", response.StatusCode)
		if lines = append(lines, route); json.Valid(body) {
			lines = append(lines, fields(route+" ", body)...)
		}
	}
	return lines
}
