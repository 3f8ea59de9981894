//go:build playground

package playground_test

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

	"github.com/popbound/popbound/internal/spectest"
)

// firefoxPreferences let Marionette choose a free port, and keep Firefox from reaching any host by name.
const firefoxPreferences = `user_pref("marionette.port", 0);
user_pref("network.dns.disabled", true);
user_pref("network.trr.mode", 5);
user_pref("network.proxy.type", 0);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
`

// firefox drives headless Firefox through Marionette, its own form of WebDriver.
// Each message of that protocol is a length, a colon and that many bytes of JSON.
type firefox struct {
	t      *testing.T
	socket net.Conn
	in     *bufio.Reader
}

func newFirefox(t *testing.T) *firefox {
	program, err := exec.LookPath("firefox-esr")
	if err != nil {
		program = spectest.Must(exec.LookPath("firefox"))(t)
	}
	profile := t.TempDir()
	if err := os.WriteFile(filepath.Join(profile, "user.js"), []byte(firefoxPreferences), 0o600); err != nil {
		t.Fatal(err)
	}
	process := exec.Command(program, "--headless", "--marionette", "--no-remote", "--profile", profile)
	process.Env = append(os.Environ(), "HOME="+t.TempDir())
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	f := &firefox{t: t}
	t.Cleanup(func() {
		defer time.AfterFunc(patience, func() { _ = process.Process.Kill() }).Stop()
		if f.socket != nil {
			f.send("Marionette:Quit", struct{}{})
		}
		_ = process.Wait() // how it ended does not matter
	})
	var port []byte
	f.until("Firefox to start", func() bool {
		port, _ = os.ReadFile(filepath.Join(profile, "MarionetteActivePort")) // it is written once Firefox listens
		return len(port) > 0
	})
	f.socket = spectest.Must(net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port))))(t)
	f.in = bufio.NewReader(f.socket)
	f.receive() // the greeting
	f.call("WebDriver:NewSession", struct{}{})
	return f
}

func (f *firefox) until(what string, holds func() bool) {
	f.t.Helper()
	for start := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			f.t.Fatal("waited in vain for ", what)
		}
	}
}

func (f *firefox) send(command string, params any) {
	message := spectest.Must(json.Marshal([]any{0, 0, command, params}))(f.t)
	spectest.Must(fmt.Fprintf(f.socket, "%d:%s", len(message), message))(f.t)
}

func (f *firefox) receive() []byte {
	var size int
	spectest.Must(fmt.Fscanf(f.in, "%d:", &size))(f.t)
	message := make([]byte, size)
	spectest.Must(io.ReadFull(f.in, message))(f.t)
	return message
}

// call returns the value of a command as JSON.
func (f *firefox) call(command string, params any) []byte {
	f.t.Helper()
	f.send(command, params)
	var failure struct{ Message string }
	var result struct{ Value json.RawMessage }
	if err := json.Unmarshal(f.receive(), &[]any{nil, nil, &failure, &result}); err != nil || failure.Message != "" {
		f.t.Fatal(command, ": ", failure.Message, err)
	}
	return result.Value
}

// open loads the page afresh, and waits until it shows a spec.
func (f *firefox) open(address string) {
	f.t.Helper()
	f.call("WebDriver:Navigate", settings{"url": "about:blank"})
	f.call("WebDriver:Navigate", settings{"url": address})
	f.await(`document.querySelector("#menu option")`)
}

func (f *firefox) evaluate(expression string) []byte {
	f.t.Helper()
	return f.call("WebDriver:ExecuteScript", settings{"script": "return " + expression})
}

func (f *firefox) await(condition string) {
	f.t.Helper()
	f.until(condition, func() bool { return string(f.evaluate("Boolean("+condition+")")) == "true" })
}

// These are WebDriver's codes for some keys. Ctrl stays down for the key that follows it.
const (
	keyTab     = "\ue004"
	keyEnter   = "\ue006"
	keyControl = "\ue009"
	keyEscape  = "\ue00c"
)

func (f *firefox) press(keys string) {
	f.t.Helper()
	var actions []settings
	held := false
	for key := range strings.SplitSeq(keys, "") {
		actions = append(actions, settings{"type": "keyDown", "value": key})
		if key != keyControl {
			actions = append(actions, settings{"type": "keyUp", "value": key})
		}
		if held {
			actions = append(actions, settings{"type": "keyUp", "value": keyControl})
		}
		held = key == keyControl
	}
	f.call("WebDriver:PerformActions", map[string]any{"actions": []any{map[string]any{"type": "key", "id": "keys", "actions": actions}}})
}

func TestEditingStorageAndLinksInFirefox(t *testing.T) {
	server := httptest.NewServer(serveSite())
	t.Cleanup(server.Close)
	address := server.URL + "/popbound/"
	f := newFirefox(t)
	expect := func(what string, want saved) {
		t.Helper()
		if got := parseSaved(t, f.evaluate(shownState)); !got.shows(want) {
			t.Errorf("%s: the page has %q, not %q", what, got, want)
		}
	}

	first := saved{Spec: "# mine\n" + bundled(t, "three-state"), Flags: quick}
	f.open(address + link(bundled(t, "three-state"), quick, nil))
	f.evaluate(editor + `.querySelector(".cm-content").focus()`)
	f.press("# mine" + keyEnter)
	f.await(`document.querySelector('` + answer + `')?.innerText.includes("measured")`)

	second := saved{Spec: "states:\n  A: {belief: 0}", Flags: quick}
	f.press(keyControl + "astates:" + keyEnter + keyTab + "A: {belief: 0}" + keyEscape + keyTab)
	f.await(`document.activeElement.id !== "editor"`)
	f.open(address)
	expect("after a reload", second)
	f.evaluate("(" + chooseDraft + ")(1)")
	expect("the earlier draft", first)

	f.evaluate(`document.querySelector("#share").click()`)
	f.await("location.hash")
	made := strings.Trim(string(f.evaluate("location.hash")), `"`)
	links := releasedLinks(t)
	links[made] = first
	f.evaluate("localStorage.clear(), sessionStorage.clear()")
	for link, want := range links {
		f.open(address + link)
		expect("a link", want)
	}
}
