package web

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/epi-lang/epi/cmd/internal/tooltest"
)

// firefox drives the browser by Marionette, whose messages are a length, a colon and JSON.
type firefox struct {
	*testing.T
	conn   net.Conn
	reader *bufio.Reader
}

const firefoxSettings = `user_pref("marionette.port", 0);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
user_pref("network.dns.disabled", true);
`

func startFirefox(t *testing.T) firefox {
	path, profile := tooltest.Need(t, "firefox-esr"), t.TempDir()
	write(t, filepath.Join(profile, "user.js"), firefoxSettings)
	browser := exec.Command(path, "--headless", "--marionette", "--no-remote", "--profile", profile)
	browser.Env = append(os.Environ(), "HOME="+profile)
	if err := browser.Start(); err != nil {
		t.Fatal(err)
	}
	f := firefox{T: t}
	t.Cleanup(func() {
		killer := time.AfterFunc(20*time.Second, func() { _ = browser.Process.Kill() })
		_ = browser.Wait() // it was asked to quit
		killer.Stop()
	})
	f.eventually("Firefox", func() bool {
		if port, _ := os.ReadFile(filepath.Join(profile, "MarionetteActivePort")); len(port) > 0 {
			f.conn, _ = net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port)))
		}
		return f.conn != nil
	})
	f.reader = bufio.NewReader(f.conn)
	f.receive() // its greeting
	f.call("WebDriver:NewSession", `{}`)
	t.Cleanup(func() { f.call("Marionette:Quit", `{}`) })
	return f
}

func (f firefox) eventually(what string, holds func() bool) {
	f.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("waited in vain for %s", what)
		}
	}
}

func (f firefox) receive() []byte {
	var length int
	if _, err := fmt.Fscanf(f.reader, "%d:", &length); err != nil {
		f.Fatal(err)
	}
	message := make([]byte, length)
	if _, err := io.ReadFull(f.reader, message); err != nil {
		f.Fatal(err)
	}
	return message
}

func (f firefox) call(command, parameters string) string {
	f.Helper()
	message := fmt.Sprintf(`[0,1,%q,%s]`, command, parameters)
	fmt.Fprintf(f.conn, "%d:%s", len(message), message)
	var reply [4]json.RawMessage
	if err := json.Unmarshal(f.receive(), &reply); err != nil || string(reply[2]) != "null" {
		f.Fatalf("%s: %v %s", command, err, reply[2])
	}
	return string(reply[3])
}

func (f firefox) run(script string) string {
	f.Helper()
	return f.call("WebDriver:ExecuteScript", fmt.Sprintf(`{"script": %q, "args": []}`, "const $ = (s) => document.querySelector(s); return "+script))
}

func (f firefox) await(condition string) {
	f.Helper()
	f.eventually(condition, func() bool { return f.run("Boolean("+condition+")") == `{"value":true}` })
}

// keys types into an element, where \uE009 holds Ctrl and \uE010 is End.
func (f firefox) keys(selector, text string) {
	var found struct{ Value map[string]string }
	_ = json.Unmarshal([]byte(f.run(fmt.Sprintf("$(%q)", selector))), &found) // if there is none, the next call fails
	for _, id := range found.Value {
		f.call("WebDriver:ElementSendKeys", fmt.Sprintf(`{"id": %q, "text": %q}`, id, text))
	}
}

func TestTheMainJobsInFirefox(t *testing.T) {
	f, model := startFirefox(t), modelFile(t, sir)
	server := httptest.NewUnstartedServer(nil)
	server.Config.Handler = Handler(model, server.Listener.Addr().(*net.TCPAddr).Port)
	server.Start()
	defer server.Close()
	f.call("WebDriver:Navigate", fmt.Sprintf(`{"url": %q}`, server.URL))
	f.await(`$("#threshold").textContent.includes("R0=2>1") && $("#r0 mfrac") && $("#diagram svg") && $("#trajectory svg") && $("#prove")`)
	f.keys(betaBox, "/2")
	f.await(`$("#threshold").textContent.includes("R0=1.")`)
	f.keys("#text", "\nmistake")
	f.await(`!$("#stale").hidden && $("#problems .error")`)
	f.run(`$("#revert").click()`)
	f.await(`$("#stale").hidden && $("#revert").disabled`)
	f.keys("#text", "\uE009z")
	f.await(`$("#text").value.endsWith("mistake")`)
	f.run(`$("#save").click()`)
	f.eventually("the saved file", func() bool { return strings.HasSuffix(read(t, model.Path), "mistake") })
	f.run(`($("#open").value = "sir-vital", $("#open").dispatchEvent(new Event("change")))`)
	f.await(`$("#text").value.includes("Lambda") || document.title.includes("sir-vital")`)
	f.await(`$("#stale").hidden && !$("[aria-busy=true]")`)
	f.run(`$("#prove").click()`)
	f.await(`$("#proofs").textContent.includes("Theorem 3.")`)
}
