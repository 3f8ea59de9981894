//go:build playground

// These tests drive the built site in headless Chromium. make test-playground builds it, and runs them.
package playground_test

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/popbound/popbound/internal/spectest"
)

const site = "../dist/playground"

// analyzeProgram is the command line, built once for all tests.
var analyzeProgram string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "playground")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	analyzeProgram = filepath.Join(folder, "analyze")
	if out, err := exec.Command("go", "build", "-o", analyzeProgram, "../cmd/analyze").CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

// shell runs a command in a folder, as a user would who pastes it. It returns standard output.
func shell(t testing.TB, folder, line string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "sh", "-c", line)
	command.Dir = folder
	command.Env = append(os.Environ(), "PATH="+filepath.Dir(analyzeProgram)+":"+os.Getenv("PATH"))
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return string(out)
}

// tab is a browser of its own with one page.
type tab struct {
	t       testing.TB
	ctx     context.Context
	address string
	// downloads is where files are saved.
	downloads string
}

// serveSite puts the site below a path, as GitHub Pages does.
func serveSite() http.Handler { return http.StripPrefix("/popbound", http.FileServer(http.Dir(site))) }

// newTab fails the test if the page ever throws, or breaks its content security policy.
func newTab(t testing.TB, handler http.Handler) *tab { return newTabExpecting(t, "", handler) }

// newTabExpecting lets the console have errors that mention some text.
func newTabExpecting(t testing.TB, expected string, handler http.Handler) *tab {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium will not start as root without it
	}
	b := &tab{t: t, address: server.URL + "/popbound/", downloads: t.TempDir()}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(allocator)
	b.ctx = ctx
	b.do(chromedp.EmulateViewport(1360, 900))
	console, watched := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(watched)
		for message, err := range console {
			if err != nil || expected != "" && strings.Contains(message.Text, expected) {
				continue
			}
			if message.Type == chromedp.ConsoleException || message.Type == "error" {
				t.Errorf("the console has: %s", message.Text)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-watched
	})
	saving := browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: b.downloads}
	spectest.Must(chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, saving))(t)
	return b
}

// patience only ends a test that hangs.
const patience = 2 * time.Minute

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// open loads the page afresh.
func (b *tab) open(fragment string) {
	b.t.Helper()
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(b.address+fragment))
}

func evaluate[T any](b *tab, format string, args ...any) T {
	b.t.Helper()
	return spectest.Must(chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...))))(b.t)
}

// until waits for a condition.
func (b *tab) until(what string, holds func() bool) {
	b.t.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > patience {
			b.t.Fatalf("waited in vain for %s; the page has:\n%s", what, b.text("#notice")+b.text("#diagnostics")+b.text("#results"))
		}
	}
}

func (b *tab) has(selector string) bool {
	return evaluate[bool](b, "document.querySelector(%q) !== null", selector)
}

func (b *tab) await(selector string) {
	b.t.Helper()
	b.until(selector, func() bool { return b.has(selector) })
}

// settle waits until the work has ended.
func (b *tab) settle() {
	b.t.Helper()
	b.await(`[data-phase="done"]`)
}

func (b *tab) awaitText(selector, part string) {
	b.t.Helper()
	b.until(part+" in "+selector, func() bool { return strings.Contains(b.text(selector), part) })
}

// isUncovered is a function that tells whether a user can see the first line of an element.
const isUncovered = `(e) => { const r = e.getBoundingClientRect(); return e.contains(document.elementFromPoint(r.left + 6, r.top + 6)) }`

// awaitInView waits until an element starts within the window, and under nothing else.
func (b *tab) awaitInView(selector string) {
	b.t.Helper()
	b.await(selector)
	b.until(selector+" in view", func() bool { return evaluate[bool](b, "(%s)(document.querySelector(%q))", isUncovered, selector) })
}

func (b *tab) text(selector string) string {
	return evaluate[string](b, `document.querySelector(%q)?.innerText ?? ""`, selector)
}

// texts has the content of each element, even of one that is folded away.
func (b *tab) texts(selector string) []string {
	return evaluate[[]string](b, `[...document.querySelectorAll(%q)].map(e => e.textContent)`, selector)
}

func (b *tab) value(selector string) string {
	return evaluate[string](b, `document.querySelector(%q).value`, selector)
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.await(selector)
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b *tab) typeInto(selector, keys string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS(selector), keys))
}

const editor = `document.querySelector("#editor").shadowRoot`

func (b *tab) spec() string {
	return evaluate[string](b, `[...%s?.querySelectorAll(".cm-line") ?? []].map(line => line.textContent).join("\n")`, editor)
}

// awaitSpec waits until the editor's text starts with a prefix.
func (b *tab) awaitSpec(prefix string) {
	b.t.Helper()
	b.until(prefix, func() bool { return strings.HasPrefix(b.spec(), prefix) })
}

// control presses a key with Ctrl.
func (b *tab) control(key string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(key, chromedp.KeyModifiers(chromedp.ModifierCtrl)))
}

// newLine presses Enter in the editor. chromedp's own Enter sends the character apart from the key, and so makes two lines.
func (b *tab) newLine() {
	b.t.Helper()
	for _, step := range []input.DispatchKeyEventType{"keyDown", "keyUp"} {
		key := input.DispatchKeyEventParams{Type: step, Key: "Enter", Code: "Enter", WindowsVirtualKeyCode: '\r'}
		spectest.Must(chromedp.Call(b.ctx, input.DispatchKeyEvent, key))(b.t)
	}
}

// paste replaces the selection, as one edit.
func (b *tab) paste(text string) {
	b.t.Helper()
	spectest.Must(chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: text}))(b.t)
}

// fill replaces the text of a field.
func (b *tab) fill(selector, text string) {
	b.t.Helper()
	b.await(selector)
	evaluate[bool](b, `((field) => (field.closest("details")?.setAttribute("open", ""), field.focus(), field.select(), true))(document.querySelector(%q))`, selector)
	b.do(chromedp.KeyEvent(kb.Backspace))
	b.paste(text)
}

// edit presses keys at the top of the editor.
func (b *tab) edit(keys string) {
	b.t.Helper()
	evaluate[bool](b, `%s.querySelector(".cm-content").focus(), true`, editor)
	b.control(kb.Home)
	b.do(chromedp.KeyEvent(keys))
}

// download presses a button, and returns the file that it saves.
func (b *tab) download(button, name string) string {
	b.t.Helper()
	b.click(button + ":enabled")
	var text []byte
	b.until(name, func() bool {
		text, _ = os.ReadFile(filepath.Join(b.downloads, name)) // it gets its name once it is whole
		return len(text) > 0
	})
	return string(text)
}

// drop lets a file fall on the editor.
func (b *tab) drop(name, text string) {
	b.t.Helper()
	b.dropAll([]string{name}, text)
}

// dropAll drops several files, each with the same text.
func (b *tab) dropAll(names []string, text string) {
	b.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, DragOperationsMask: 1}
	for _, name := range names {
		path := filepath.Join(b.t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			b.t.Fatal(err)
		}
		data.Files = append(data.Files, path)
	}
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		spectest.Must(chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 200, Y: 200, Data: data}))(b.t)
	}
}

type settings = map[string]string

// link makes a fragment as docs/reports.md describes it, without the page's own code.
func link(spec string, flags, params settings) string {
	state, err := json.Marshal(struct {
		Spec   string   `json:"spec"`
		Flags  settings `json:"flags,omitempty"`
		Params settings `json:"params,omitempty"`
	}{spec, flags, params})
	if err != nil {
		panic(err)
	}
	return fragment(string(state))
}

func fragment(state string) string {
	var packed bytes.Buffer
	packer := zlib.NewWriter(&packed)
	_, _ = packer.Write([]byte(state)) // a Buffer cannot fail
	_ = packer.Close()
	return "#v1=" + base64.RawURLEncoding.EncodeToString(packed.Bytes())
}
