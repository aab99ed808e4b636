package lsp_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/epi-lang/epi/parser/lsp"
)

const initialize = `{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}`

// exchange sends some messages, and returns those that come back.
func exchange(t *testing.T, messages ...string) []string {
	t.Helper()
	var in, out bytes.Buffer
	for _, message := range messages {
		fmt.Fprintf(&in, "Content-Length: %d\r\n\r\n%s", len(message), message)
	}
	if err := lsp.Serve(t.Context(), &in, &out); err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile(`Content-Length: \d+\r\n\r\n`).Split(out.String(), -1)[1:]
}

func open(text string) string {
	quoted, _ := json.Marshal(text)
	return `{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":"file:///m.epi","text":` + string(quoted) + `}}}`
}

func request(method, params string) string {
	return `{"jsonrpc":"2.0","id":7,"method":"textDocument/` + method + `","params":{"textDocument":{"uri":"file:///m.epi"}` + params + `}}`
}

func holds(t *testing.T, answers []string, wanted ...string) {
	t.Helper()
	if len(answers) != len(wanted) {
		t.Fatalf("want %d answers, got %q", len(wanted), answers)
	}
	for i, want := range wanted {
		if !strings.Contains(answers[i], want) {
			t.Errorf("answer %d lacks %s: %s", i+1, want, answers[i])
		}
	}
}

func TestTheOrderOfASession(t *testing.T) {
	symbols := request("documentSymbol", "")
	holds(t, exchange(t, symbols, open("compartments S"), initialize, initialize, symbols, `{"jsonrpc":"2.0","id":2,"method":"shutdown"}`, symbols),
		`"code":-32002`, `"capabilities"`, `"code":-32600`, `"result":[]`, `"result":null`, `"code":-32600`)
}

func TestABadMessageDoesNotEndTheServer(t *testing.T) {
	holds(t, exchange(t, `{"jsonrpc":"2.0","id":1,"meth`, ``, `[1]`, `null`, `{"id":{},"method":3}`, initialize),
		`"id":null,"error":{"code":-32700`, `-32700`, `-32600`, `-32600`, `-32600`, `"capabilities"`)
	if err := lsp.Serve(t.Context(), strings.NewReader("hello\r\n\r\n"), &bytes.Buffer{}); err == nil {
		t.Error("a message with no length passed in silence")
	}
}

func TestOnlyTheKindsOfActionAskedFor(t *testing.T) {
	actions := func(only string) string {
		return request("codeAction", `,"range":{"start":{"line":0,"character":0},"end":{"line":1,"character":0}},"context":{"diagnostics":[]`+only+`}`)
	}
	holds(t, exchange(t, initialize, open("compartments S I"), actions(""), actions(`,"only":["source","quickfix"]`), actions(`,"only":["refactor"]`)),
		"capabilities", "E108", "Write: compartments S, I", "Write: compartments S, I", `"result":[]`)
}

func TestUnicodeLineEndsEndStatementsButNotTheEditorsLines(t *testing.T) {
	holds(t, exchange(t, initialize, open("compartments S # 𝛽\u2028param k = 1\u2029S' = -k*S*x\nlet y = z"), request("definition", `,"position":{"line":0,"character":38}`)),
		"capabilities", `"start":{"line":0,"character":42},"end":{"line":0,"character":43}`, `"start":{"line":0,"character":26}`)
}

func TestRenamingReachesDerivatives(t *testing.T) {
	answers := exchange(t, initialize, open("compartments S, N\nS' = -S\nN' = dS/dt + S'"), request("rename", `,"position":{"line":0,"character":13},"newName":"X"`))
	if got := strings.Count(answers[2], `"newText":"X"`); got != 5 {
		t.Errorf("%d places are renamed: %s", got, answers[2])
	}
}
