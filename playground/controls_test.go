//go:build playground

package playground_test

import (
	"net/http"
	"path"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestWorksOffline(t *testing.T) {
	var isOffline atomic.Bool
	b := newTab(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isOffline.Load() {
			t.Errorf("the loaded page asked for %s", r.URL)
		}
		w.Header().Set("Cache-Control", "no-store")
		serveSite().ServeHTTP(w, r)
	}))
	b.open(link(bundled(t, "three-state"), quick, nil))
	b.settle()
	isOffline.Store(true)

	// Both presses come in one task, so the explanation cannot finish between them.
	evaluate[bool](b, `document.querySelector(".state").click(), document.querySelector("#stop").click(), true`)
	holds(t, "the explanation", b.text("#why"), "Stopped")
	holds(t, "the finished answer", b.text(answer), "measured")

	b.click(`[aria-label="Explain A"]`)
	b.await(`.state[aria-pressed="true"][value="A"]`)
	for _, c := range [][3]string{{"U", "U (belief none)", "U"}, {"Z", "Z", ""}} {
		b.fill("#ask-state", c[0])
		b.do(chromedp.KeyEvent(kb.Enter))
		b.awaitText("#why", c[1])
		if marked := evaluate[string](b, `[...document.querySelectorAll('[aria-pressed="true"]')].map(box => box.value).join()`); marked != c[2] {
			t.Errorf("%q is marked while %s is explained", marked, c[0])
		}
	}

	b.fill(`[name="trials"]`, "3")
	b.click("#stop")
	b.click("#run")
	b.awaitText(answer, "of 3 trials")
}

func TestAFailedDownloadSaysToReload(t *testing.T) {
	var lost atomic.Value
	b := newTabExpecting(t, "503", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if path.Base(r.URL.Path) == lost.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		serveSite().ServeHTTP(w, r)
	}))
	for _, name := range []string{"catalog.json", "popbound.wasm.gz", "wasm_exec.js", "worker.js"} {
		lost.Store(name)
		b.open("")
		b.awaitText("#problem", name+" failed. Check your connection, and reload")
	}
	// The editor still works, and typing does not remove the advice.
	b.awaitSpec("version")
	b.edit("#")
	b.awaitInView("#problem")
}

func TestTheEditorsKeys(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link("", quick, nil))
	b.awaitText("#diagnostics", "press New")
	b.edit("states:")
	b.newLine()
	b.do(chromedp.KeyEvent(kb.Tab + "A: {belief: 0}"))
	if spec := b.spec(); spec != "states:\n  A: {belief: 0}" {
		t.Errorf("the editor has %q", spec)
	}
	backTab := chromedp.KeyEvent(kb.Tab, chromedp.KeyModifiers(chromedp.ModifierShift))
	hasFocus := func() bool { return b.has("#editor:focus-within") }
	before := b.spec()
	b.do(chromedp.KeyEvent(kb.Escape), backTab)
	left := !hasFocus()
	b.do(chromedp.KeyEvent(kb.Tab))
	entered := hasFocus()
	b.do(chromedp.KeyEvent(kb.Tab))
	if !left || !entered || hasFocus() || b.spec() != before {
		t.Errorf("Tab does not lead out of the editor and through it: it has %q", b.spec())
	}

	// One space too many before a rule is named as that, on its own line.
	b.edit("")
	b.control("a")
	b.do(chromedp.KeyEvent(kb.Backspace))
	b.paste("states: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ninteractions:\n  - A + B -> A + A\n   - B + A -> B + B\n")
	b.awaitText("#diagnostics", "give both the same indentation")
	holds(t, "the list", b.text("#diagnostics"), "5:4 error")

	// An error on the last line leaves the caret in view.
	b.open(link(strings.Repeat("#\n", 60)+bundled(t, "three-state"), quick, nil))
	b.settle()
	b.edit("")
	b.control(kb.End)
	b.paste("first: 1\nsecond: 2\nthird: 3")
	b.awaitText("#diagnostics", "third")
	b.until("the caret in view", func() bool {
		return evaluate[bool](b, `[...%s.querySelectorAll(".cm-line")].at(-1).getBoundingClientRect().bottom <= document.querySelector("#editor").getBoundingClientRect().bottom + 2`, editor)
	})
}

func TestABadFieldIsMarked(t *testing.T) {
	b := newTab(t, serveSite())
	b.look(390, 740, "light")
	b.open(link(bundled(t, "backoff"), settings{"n": "2,000", "lead": "1,000", "trials": "0", "effort": "0.01"}, nil))
	for _, c := range [][4]string{{`[data-param="L"]`, "1,5", "L: this is neither a number", "2"}, {`[name="delta"]`, "2", "delta is a probability", "0,1"}} {
		b.fill(c[0], c[1])
		b.awaitText(`label:has(`+c[0]+`[aria-invalid="true"]) + #fault`, c[2])
		b.awaitInView("#fault")
		b.awaitText("#missing", "until the problem above is resolved")
		b.fill(c[0], c[3])
	}
	b.awaitText(answer, "backoff")
	holds(t, "the command", b.text(command), "--lead 1000 ")
	if b.has("#fault, [aria-invalid]") {
		t.Error("a mended field is still marked")
	}
}

func TestTheFullSearchGivesWhatProveGives(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link(bundled(t, "backoff"), settings{"n": "1000", "trials": "0", "majority": "1", "effort": "0.03"}, settings{"L": "4"}))
	b.awaitText(`[data-section="every-n"]`, "unknown")
	b.click("#prove")
	b.awaitText("#proof", "is incorrect")
	holds(t, "prove's answer", flat(shell(t, b.downloads, "analyze prove backoff --effort 0.03 --set L=4")), b.texts("#proof .sentence, #proof .stepper > p")...)
	if text := b.text("#sections"); strings.Contains(text, "It is unknown") || !strings.Contains(text, "--n 5") {
		t.Errorf("the page says:\n%s", text)
	}
	if !b.has("#proof:focus") {
		t.Error("the focus went away with the button")
	}
}

func TestOnAPhoneNothingIsOutOfView(t *testing.T) {
	b := newTab(t, serveSite())
	b.look(390, 740, "light")
	b.open(link(bundled(t, "three-state"), settings{"n": "1e6", "trials": "1e6", "effort": "0.01"}, nil))
	b.awaitText("#detail", "trials")
	if evaluate[bool](b, `((e) => e.scrollWidth > e.clientWidth)(document.querySelector("#detail"))`) {
		t.Error("the progress is cut")
	}
	b.click(`[aria-label="Explain A"]`)
	b.awaitText("#why", "It is not aware")
	b.awaitInView("#why")
	b.click("#stop")

	evaluate[bool](b, `document.querySelector("footer a").focus(), true`)
	for !b.has("#stop:focus") {
		b.do(chromedp.KeyEvent(kb.Tab, chromedp.KeyModifiers(chromedp.ModifierShift)))
		if !evaluate[bool](b, "(%s)(document.activeElement)", isUncovered) {
			t.Fatalf("the focus is hidden on %s", evaluate[string](b, "document.activeElement.outerHTML.slice(0, 200)"))
		}
	}
}
