//go:build playground

package playground_test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

const (
	answer  = `[data-section="answer"] .sentence`
	verdict = `[data-section="verdict"] .sentence`
	diagram = `[data-section="sets"] img`
	command = `#results > .command`
)

// quick flags keep a test that is about something else short.
var quick = settings{"n": "20", "trials": "2", "majority": "1"}

func bundled(t testing.TB, name string) string { return string(spectest.Must(specs.Bundled(name))(t)) }

// flat undoes a terminal's line breaks and columns.
func flat(text string) string { return strings.Join(strings.Fields(text), " ") }

func holds(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}

func TestDownloadIsAtMostFiveMegabytes(t *testing.T) {
	total := int64(0)
	for _, entry := range spectest.Must(os.ReadDir(site))(t) {
		total += spectest.Must(entry.Info())(t).Size()
	}
	if total > 5e6 {
		t.Errorf("the site has %d bytes", total)
	}
}

func TestOpensOnAResult(t *testing.T) {
	// This host declares the compression, which the others leave to the page.
	b := newTab(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, ".gz") {
			w.Header().Set("Content-Encoding", "gzip")
		}
		serveSite().ServeHTTP(w, r)
	}))
	b.open("")
	b.settle()
	holds(t, "the answer", b.text(answer), "three-state", "(proved)", "(measured)")
	holds(t, "the picture's caption", b.text("figcaption"), "The envelope for majority 0")
	if drawn := evaluate[int](b, `[...document.images].filter(image => image.naturalWidth > 0).length`); drawn != 2 {
		t.Errorf("%d pictures are drawn", drawn)
	}
	for _, address := range evaluate[[]string](b, `performance.getEntriesByType("resource").map(entry => entry.name)`) {
		if !strings.HasPrefix(address, b.address) {
			t.Errorf("the page loaded %s", address)
		}
	}
	holds(t, "the policy", evaluate[string](b, `document.querySelector("[http-equiv=Content-Security-Policy]").content`), "default-src 'none'")
}

// The page's command, pasted into a shell, must give the page's words and the same files.
func TestResultsAreThoseOfTheCommandLine(t *testing.T) {
	for name, c := range map[string]struct {
		spec          string
		flags, params settings
	}{
		"envelope": {bundled(t, "three-state"), settings{"n": "1e6", "p": "60%", "trials": "3"}, nil},
		"census":   {bundled(t, "four-state") + "# edited\n", settings{"n": "31", "lead": "sqrt(n)"}, nil},
		"roles":    {bundled(t, "backoff"), settings{"n": "2^14", "majority": "1", "trials": "2", "effort": "0.1"}, settings{"L": "2 * 3"}},
		"sync":     {bundled(t, "sync-three-state"), settings{"n": "1e9", "trials": "2"}, nil},
		"goal":     {bundled(t, "noisy-calls"), settings{"n": "1e9", "engine": "fluid", "trials": "1"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			b := newTab(t, serveSite())
			b.open(link(c.spec, c.flags, c.params))
			b.settle()
			if saved := b.download("#save-spec", "protocol.yaml"); saved != c.spec {
				t.Errorf("the saved spec is\n%s", saved)
			}
			line := b.text(command)
			printed := flat(shell(t, b.downloads, line) + shell(t, b.downloads, line+" --verbose"))
			said := b.texts(`[data-section]:not([data-section="sets"]) dd`)
			if len(said) < 5 {
				t.Errorf("the page says only %q", said)
			}
			rows := evaluate[[]string](b, `[...document.querySelectorAll('[data-section="table"] tr')].map(row => row.innerText)`)
			if len(rows) < 4 {
				t.Errorf("the table has only %q", rows)
			}
			for _, sentence := range slices.Concat(said, rows) {
				holds(t, line, printed, flat(sentence))
			}
			// The terminal prints the answer in parts, and JSON has it whole.
			if whole := flat(shell(t, b.downloads, line+" --format json | jq -r .answer")); whole != flat(b.text(answer)) {
				t.Errorf("the page answers %q, and the command %q", b.text(answer), whole)
			}
			shell(t, b.downloads, strings.Replace(line, " check ", " report ", 1)+" -o own.html --certificate own.json")
			for _, f := range [][3]string{{"#save-report", "report.html", "own.html"}, {"#save-certificate", "certificate.json", "own.json"}} {
				if b.download(f[0], f[1]) != string(spectest.Must(os.ReadFile(filepath.Join(b.downloads, f[2])))(t)) {
					t.Errorf("%s differs from the command line's", f[1])
				}
			}
		})
	}
}

func TestATypoShowsItsDiagnosticAndSurvivesAReload(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link("initial: {0: 😀, 1: B}\nstates: {😀: {belief: 0}, B: {belief: 1}}\ninteractions: [😀 + B -> B + B, B + 😀 -> 😀 + 😀]\n", quick, nil))
	b.settle()
	b.edit(kb.End + kb.ArrowLeft + "x")
	expect := func() {
		b.awaitText("#diagnostics", "Bx")
		b.settle()
		holds(t, "the list", b.text("#diagnostics"), "1:20 error", "did you mean B")
		if marked := evaluate[string](b, `%s.querySelector(".cm-lintRange-error").textContent`, editor); marked != "Bx" {
			t.Errorf("the mark is under %q", marked)
		}
		if b.has(answer) || b.has("#save-report:enabled") {
			t.Error("the result of the text before is still there")
		}
	}
	expect()
	b.do(chromedp.Reload())
	expect()
	b.edit(kb.End + kb.ArrowLeft + kb.Backspace)
	b.await(answer)
	if list := b.text("#diagnostics"); strings.Contains(list, "Bx") {
		t.Errorf("the mended typo is still listed: %s", list)
	}
}

func TestStop(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link(bundled(t, "three-state"), settings{"n": "1e6", "trials": "1e6"}, nil))
	b.awaitText("#detail", "of 2,000,000 trials")
	// The page answers while the trials run.
	b.click(`[aria-label="Explain U"]`)
	b.awaitText("#why", "U (belief none) is first in A(1)")
	holds(t, "the reason", b.text("#missing"), "no report yet")
	b.click("#stop")
	b.click("#stop")
	holds(t, "the status after two taps", b.text("#status"), "Stopped")
	holds(t, "the reason", b.text("#missing"), "no report, as the work was stopped")
	b.until("the worker's end", func() bool {
		workers := 0
		for _, target := range spectest.Must(chromedp.Targets(b.ctx))(t) {
			if target.Type == "worker" {
				workers++
			}
		}
		return workers == 1 // the idle one that explained U
	})
	// To run again and stop at once loses nothing either.
	b.click("#run")
	b.click("#stop")
	if text := b.text(answer); !strings.Contains(text, "(proved)") || strings.Contains(text, "measured") {
		t.Errorf("after Stop the answer is %q", text)
	}
	if b.has("#save-report:enabled") || !b.has("#save-certificate:enabled") {
		t.Error("the certificate is complete, and the report is not")
	}
	b.typeInto(`[name="trials"]`, kb.End+kb.Backspace+kb.Backspace)
	b.awaitText(answer, "2 of 2 trials")
}

func TestALinkRestoresTheState(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link(bundled(t, "three-state"), quick, nil))
	b.settle()
	b.typeInto("#menu", "backoff")
	b.await(`[data-param="L"]`)
	b.typeInto(`[data-param="L"]`, "3")
	b.typeInto("#input-kind", "lead")
	b.edit("# é ")
	b.settle()
	b.click("#share")
	b.awaitText("#notice", "link")
	holds(t, "the command", b.text(command), "protocol.yaml --n 20 --lead 'sqrt(n * ln(n))' --majority 1 --trials 2 --set L=3")

	other := newTab(t, serveSite())
	other.open(evaluate[string](b, "location.hash"))
	other.settle()
	for _, selector := range []string{answer, command} {
		if got, want := other.text(selector), b.text(selector); got != want {
			t.Errorf("the link gives %q, not %q", got, want)
		}
	}
	if param, kind := other.value(`[data-param="L"]`), other.value("#input-kind"); param != "3" || kind != "lead" {
		t.Errorf("L is %q, and the input is given by %q", param, kind)
	}
	if spec := other.spec(); !strings.HasPrefix(spec, "# é version") {
		t.Errorf("the editor has %q", spec)
	}
}

func TestBrokenLinks(t *testing.T) {
	whole := link(bundled(t, "voter"), quick, nil)
	b := newTab(t, serveSite())
	for _, c := range []struct{ fragment, message string }{
		{whole[:len(whole)-3], "broken"},
		{whole[:40] + "AA" + whole[42:], "broken"},
		{"#v1=%%%", "broken"},
		{"#top", "broken"},
		{fragment("null"), "broken"},
		{fragment(`{"spec": 1}`), "broken"},
		{link(strings.Repeat("#", 20e6), nil, nil), "holds more"},
		{"#v1=" + strings.Repeat("A", 40_000), "holds more"},
	} {
		b.open(c.fragment)
		b.awaitText("#notice", "not from the link")
		holds(t, "the notice", b.text("#notice"), c.message)
		b.until("the first spec", func() bool { return strings.Contains(b.spec(), "name: three-state") })
	}
}

func TestCertificates(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link(bundled(t, "voter"), quick, nil))
	b.settle()
	genuine := shell(t, b.downloads, "analyze check three-state --trials 0 --majority 1 --certificate -")
	b.drop("genuine.json", genuine)
	b.awaitText(verdict, "Every claim about three-state follows")
	if b.has(answer) || !strings.Contains(b.spec(), "name: voter") {
		t.Error("the drop left an answer about another spec, or changed the editor")
	}

	// The first claim is a lower bound. Another digit makes it ten times as strong.
	claim := regexp.MustCompile(`"communications": ?"?\d+`).FindString(genuine)
	b.drop("forged.json", strings.Replace(genuine, claim, claim+"0", 1))
	b.awaitText(verdict, "Not every claim")
	holds(t, "the verdict", b.text(`[data-holds="false"] [data-section="verdict"]`), "FAILS")
	b.awaitText("#status", "Refused")

	// On a phone, each verdict comes into view and replaces the one before.
	b.look(390, 740, "light")
	for why, names := range map[string][]string{"cut.json: ": {"cut.json"}, "one file at a time": {"a.json", "b.json"}, "UTF-8": {"latin.yaml"}} {
		evaluate[bool](b, "scrollTo(0, 0), true")
		b.drop("genuine.json", genuine)
		b.awaitText("#status", "Verified")
		b.awaitInView(verdict)
		evaluate[bool](b, "scrollTo(0, 0), true")
		b.dropAll(names, genuine[:len(genuine)/2]+"\xff")
		b.awaitText("#problem", why)
		b.awaitText("#status", "Refused")
		b.awaitInView("#problem")
		if b.has(verdict) {
			t.Errorf("%s: the verdict on the file before is still there", names)
		}
	}
	b.look(1360, 900, "light")

	b.drop("mine.yaml", bundled(t, "four-state"))
	b.awaitText(answer, "four-state")
	b.drop("mine.json", `{"name": "lone", "states": {"A": {"belief": 0}, "B": {"belief": 1}}, "initial": {"0": "A", "1": "B"}, "interactions": ["A + B -> A + A"]}`)
	b.awaitText(answer, "lone")
}

func TestHostileNamesStayText(t *testing.T) {
	const name, a, u, param = `<img src=x onerror=alert(1)>`, `<script>alert(2)</script>`, `"></svg><b>&amp;`, `'; touch owned #<i>`
	spec := strings.NewReplacer("NAME", name, "AA", a, "UU", u).Replace(`name: "NAME\e[2J"
states: {'AA': {belief: 0}, B: {belief: 1}, 'UU': {belief: none}, '<u>': {belief: 0}}
initial: {0: 'AA', 1: B}
interactions: ['AA + B -> AA + UU', 'B + AA -> B + UU', 'AA + UU -> AA + AA', 'B + UU -> B + B']
`)
	b := newTab(t, serveSite())
	isInert := func() {
		t.Helper()
		if b.has(`body :is(script, svg, b, i, u, [onerror], img:not([src^="data:image/svg+xml,"]))`) {
			t.Errorf("a name became markup:\n%s", b.text("body"))
		}
	}
	b.open(link(spec, settings{"n": "1e4", "trials": "2"}, nil))
	b.settle()
	b.click(`.state:last-of-type`)
	b.awaitText("#why", u)
	holds(t, "the answer", b.text(answer), name+`\u001b[2J`)
	holds(t, "the run", b.text(".stepper"), a)
	holds(t, "the warnings", b.text("#diagnostics"), "<u>")
	if broken := evaluate[int](b, `[...document.images].filter(image => image.naturalWidth === 0).length`); broken > 0 {
		t.Errorf("%d pictures are broken", broken)
	}
	isInert()

	b.drop("<b>.json", b.download("#save-certificate", "certificate.json"))
	b.awaitText(verdict, name)
	isInert()

	b.open(link(spec, settings{"preset": "<b>"}, settings{param: "<u>", "__proto__": "1"}))
	b.settle()
	holds(t, "the controls", b.text("#controls"), param, "__proto__", "<b>")
	isInert()
	shell(t, b.downloads, b.text(command)+" || true")
	if _, err := os.Stat(filepath.Join(b.downloads, "owned")); err == nil {
		t.Error("a param broke out of the command")
	}
}

func TestACounterexampleByKeyboard(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link(bundled(t, "three-state"), quick, nil))
	b.settle()
	tabTo := func(label string) {
		t.Helper()
		for range 60 {
			b.do(chromedp.KeyEvent(kb.Tab))
			if evaluate[string](b, `document.activeElement.ariaLabel ?? document.activeElement.textContent`) == label {
				return
			}
		}
		t.Fatalf("Tab does not reach %q", label)
	}
	tabTo("Explain A")
	b.do(chromedp.KeyEvent(kb.Enter))
	b.awaitText("#why", "It is not aware")

	tabTo("Next step")
	printed := flat(shell(t, b.downloads, "analyze prove three-state"))
	for step := 1; !strings.Contains(b.text(".moment"), "no run reaches"); step++ {
		if step > 10 {
			t.Fatal("the run does not end")
		}
		b.do(chromedp.KeyEvent(kb.Enter))
		_, events, _ := strings.Cut(b.text(".moment p"), ": ")
		piles := evaluate[[]string](b, `[...document.querySelectorAll(".moment tr")].map(row => row.cells[1].textContent + " × " + row.cells[0].textContent)`)
		piles = slices.DeleteFunc(piles, func(pile string) bool { return strings.HasPrefix(pile, "0 ") })
		holds(t, "prove's run", printed, events+" "+strings.Join(piles, ", "))
	}
}

func TestTooLargeWorkShowsItsCommand(t *testing.T) {
	b := newTab(t, serveSite())
	b.open(link(bundled(t, "three-state"), settings{"n": "1e12", "majority": "1"}, nil))
	b.settle()
	holds(t, "the page", b.text("#results"), "too large for a browser", "(proved)")
	holds(t, "the advice", b.text("#elsewhere"), "analyze check three-state --n 1e12 --majority 1")
	// The hint helps.
	b.typeInto(`[name="engine"]`, "fluid")
	b.awaitText(`[data-section="table"]`, "approximate")
	if b.has("#problem:not([hidden])") {
		t.Error(b.text("#problem"))
	}
}

func (b *tab) look(width, height int64, scheme string) {
	b.do(chromedp.EmulateViewport(width, height))
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	spectest.Must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}))(b.t)
}

func TestFitsAPhoneInBothThemes(t *testing.T) {
	const phone = 360
	b := newTab(t, serveSite())
	for scheme, ground := range map[string]string{"light": "rgb(255, 255, 255)", "dark": "rgb(20, 20, 20)"} {
		b.look(phone, 740, scheme)
		b.open(link(bundled(t, map[string]string{"light": "three-state", "dark": "fhpr-polling"}[scheme]), settings{"n": "1000", "trials": "1", "effort": "0.01"}, nil))
		b.settle()
		if width := evaluate[int](b, `document.documentElement.scrollWidth`); width > phone {
			t.Errorf("the %s page is %d px wide", scheme, width)
		}
		if got := evaluate[string](b, `getComputedStyle(document.body).backgroundColor`); got != ground {
			t.Errorf("the %s page's ground is %s", scheme, got)
		}
	}
}
