//go:build playground

package playground_test

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/popbound/popbound/internal/spectest"
)

func TestNoEditIsLost(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link("# linked\n"+bundled(t, "backoff"), quick, settings{"L": "2"}))
	b.awaitSpec("# linked")
	b.edit("# mine ")
	b.do(chromedp.Reload())
	b.awaitSpec("# mine # linked")
	b.edit("")
	b.control("z")
	b.awaitSpec("# mine # linked")

	// An edit of another spec is another draft.
	b.typeInto("#menu", "zealots")
	b.awaitSpec("version")
	b.edit("# other ")
	b.do(chromedp.Reload())
	b.awaitSpec("# other")
	b.typeInto("#menu", "backoff,")
	b.awaitSpec("# mine # linked")
	b.awaitText(command, "--set L=2")

	evaluate[bool](b, "history.back(), true")
	b.awaitSpec("# linked")
}

// saved is a state as a link or the browser's storage holds it.
type saved struct {
	Spec          string
	Flags, Params settings
}

const draftEntries = `document.querySelectorAll('#menu [label="Your drafts"] option')`

// chooseDraft is a function that opens the draft at an index of the menu.
const chooseDraft = `(i) => { const o = ` + draftEntries + `[i]; o.selected = true; return o.dispatchEvent(new Event("change", {bubbles: true})) }`

// shownState is an expression for the state that the page shows. It takes the whole spec from the editor, which draws only a part.
const shownState = `({
	spec: ` + editor + `.querySelector(".cm-content").cmTile.view.state.doc.toString(),
	flags: Object.fromEntries([...document.querySelectorAll("#controls [name]")].filter(f => f.value).map(f => [f.name, f.value])),
	params: Object.fromEntries([...document.querySelectorAll("[data-param]")].filter(f => f.value).map(f => [f.dataset.param, f.value])),
})`

// shows reports whether the page's state is a saved one, but for blanks around a setting.
func (s saved) shows(want saved) bool {
	same := func(got, want string) bool { return got == strings.TrimSpace(want) }
	return s.Spec == want.Spec && maps.EqualFunc(s.Flags, want.Flags, same) && maps.EqualFunc(s.Params, want.Params, same)
}

// drafts opens each draft of the menu in turn.
func (b *tab) drafts() (all []saved) {
	b.await("#menu option")
	for i := range evaluate[int](b, draftEntries+".length") {
		evaluate[bool](b, "(%s)(%d)", chooseDraft, i)
		all = append(all, evaluate[saved](b, shownState))
	}
	return all
}

func (b *tab) expectDrafts(want ...string) {
	b.t.Helper()
	var got []string
	for _, draft := range b.drafts() {
		got = append(got, draft.Spec)
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		b.t.Fatalf("the drafts are %q, not %q", got, want)
	}
}

func TestEachSpecGetsItsOwnDraft(t *testing.T) {
	// Chromium itself tries to style text that replaces a coloured selection, which the page's policy forbids.
	b := newTabExpecting(t, "Applying inline style", serveSite())
	b.open(link(bundled(t, "voter"), quick, nil))
	b.awaitSpec("version")
	b.edit("x")
	b.control("z")
	b.expectDrafts()

	// The editor is cleared in each way: at once, by a paste over it, and key by key.
	b.control("a")
	b.paste("name: first")
	b.control("a")
	b.do(chromedp.KeyEvent(kb.Backspace + "name: second"))
	b.control("a")
	b.paste("name: the third")
	b.do(chromedp.KeyEvent(strings.Repeat(kb.Backspace, len("name: the third")) + "name: fourth"))
	b.click("#new")
	if spec, starter := evaluate[saved](b, shownState).Spec, shell(t, b.downloads, "analyze init -"); spec != starter {
		t.Errorf("New opens %q", spec)
	}
	want := []string{"name: first", "name: second", "name: the third", "name: fourth", "name: linked"}

	// Files and links are kept without an edit, however many there are.
	for i := range 10 {
		want = append(want, fmt.Sprintf("name: file %d", i))
		b.drop("mine.yaml", want[len(want)-1])
		b.awaitSpec(want[len(want)-1])
	}
	b.open(link("name: linked", quick, nil))
	b.awaitSpec("name: linked")
	b.typeInto("#menu", "voter")
	b.do(chromedp.Reload())
	b.expectDrafts(want...)

	b.click("#delete") // the oldest is open
	b.click("#notice button")
	b.awaitSpec("name: first")
	b.click("#delete")
	b.expectDrafts(want[1:]...)
}

func TestTwoTabsKeepBothVersions(t *testing.T) {
	older := newTab(t, serveSite())
	older.open(link("name: shared", quick, nil))
	older.awaitSpec("name: shared")
	older.edit("#")
	ctx, closeTab := chromedp.NewContext(older.ctx)
	defer closeTab()
	newer := &tab{t: t, ctx: ctx, address: older.address}
	newer.open("")
	newer.awaitSpec("#name: shared")
	newer.edit("# newer ")
	older.until("the other tab's edit", func() bool { return evaluate[bool](older, `JSON.stringify(localStorage).includes("# newer ")`) })
	closeTab()
	older.fill(`[name="n"]`, "30")
	older.awaitText("#notice", "Another tab")
	older.expectDrafts("#name: shared", "# newer #name: shared")
}

func TestABadSettingNeverCostsTheSpec(t *testing.T) {
	b := newTab(t, serveSite())
	for _, bad := range []string{`{"n": {}}`, `{"output": "x"}`, `"n"`} {
		b.open(fragment(`{"spec": "name: mine", "flags": ` + bad + `}`))
		b.awaitText("#notice", "cannot use 1 of this link's settings")
		b.awaitSpec("name: mine")
	}
	long := strings.Repeat("1", 5000)
	b.fill(`[name="n"]`, "\u200b1000\t")
	b.fill(`[name="seed"]`, long)
	b.do(chromedp.Reload())
	b.awaitSpec("name: mine")
	b.click("#share")
	b.awaitText("#notice", "link")
	b.open(evaluate[string](b, "location.hash"))
	if drafts := b.drafts(); len(drafts) != 1 || !drafts[0].shows(saved{"name: mine", settings{"n": "1000", "seed": long}, nil}) {
		t.Errorf("the drafts are %q", drafts)
	}
}

func TestFullStorage(t *testing.T) {
	const fillUp = `{ let i = 0; for (let size = 1 << 22; size >= 1; ) try { %s.setItem("filler" + i++, "x".repeat(size)) } catch { size >>= 1 } }; true`
	const longer = "# longer than the room that is left\n"
	b := newTab(t, serveSite())
	b.open(link("name: old", quick, nil))
	b.awaitSpec("name: old")
	evaluate[bool](b, fillUp, "localStorage")
	b.edit("")
	b.paste(longer)
	b.awaitInView("#unsaved")
	b.typeInto("#menu", "voter")
	b.do(chromedp.Reload())
	b.awaitInView("#unsaved")

	evaluate[bool](b, fillUp, "sessionStorage")
	b.drop("new.yaml", "name: new")
	b.awaitSpec("name: new")
	b.typeInto("#menu", "zealots")
	b.expectDrafts("name: old", longer+"name: old", "name: new")

	// The advice helps: once there is room, a draft that is opened again is saved.
	evaluate[bool](b, `Object.keys(localStorage).filter(key => key.startsWith("filler")).map(key => localStorage.removeItem(key)), true`)
	for range 3 {
		evaluate[bool](b, "(%s)(2)", chooseDraft)
		evaluate[bool](b, "(%s)(1)", chooseDraft)
	}
	b.await("#unsaved[hidden]")
	evaluate[bool](b, "sessionStorage.clear(), true")
	b.do(chromedp.Reload())
	b.expectDrafts("name: old", longer+"name: old", "name: new")
}

func parseSaved(t *testing.T, text []byte) (s saved) {
	if err := json.Unmarshal(text, &s); err != nil {
		t.Fatal(err)
	}
	return s
}

// releasedLinks has each link that the page of commit 1873f82 made, with the state in it.
func releasedLinks(t *testing.T) map[string]saved {
	links := map[string]saved{}
	for link := range strings.FieldsSeq(string(spectest.Must(os.ReadFile(spectest.Data("released/1873f82/links.txt")))(t))) {
		packed := spectest.Must(base64.RawURLEncoding.DecodeString(strings.TrimPrefix(link, "#v1=")))(t)
		var text bytes.Buffer
		spectest.Must(text.ReadFrom(spectest.Must(zlib.NewReader(bytes.NewReader(packed)))(t)))(t)
		links[link] = parseSaved(t, text.Bytes())
	}
	if len(links) < 4 {
		t.Fatalf("there are only %d links", len(links))
	}
	return links
}

func TestReleasedLinksAndDraftsOpenWhole(t *testing.T) {
	// This is the whole of localStorage, as the page of commit 1873f82 left it.
	storage := spectest.Must(os.ReadFile("testdata/storage-1873f82.json"))(t)
	var entries map[string]string
	if err := json.Unmarshal(storage, &entries); err != nil {
		t.Fatal(err)
	}
	b := newTab(t, serveSite())
	b.open("")
	evaluate[bool](b, "Object.assign(localStorage, %s), true", storage)
	b.open("")
	b.await("#menu option")
	if got := evaluate[saved](b, shownState); !got.shows(parseSaved(t, []byte(entries["popbound.state"]))) {
		t.Errorf("the last state opens as %q", got)
	}
	delete(entries, "popbound.state")
	drafts := b.drafts()
	for key, text := range entries {
		want := parseSaved(t, []byte(text))
		if len(drafts) != len(entries) || !slices.ContainsFunc(drafts, func(s saved) bool { return s.shows(want) }) {
			t.Errorf("%s is not one of %d drafts among %q", key, len(entries), drafts)
		}
	}

	for link, want := range releasedLinks(t) {
		b.open(link)
		b.await("#menu option")
		if got := evaluate[saved](b, shownState); !got.shows(want) || b.text("#notice") != "" {
			t.Errorf("the link to %q opens as %q, with the notice %q", want, got, b.text("#notice"))
		}
	}
}
