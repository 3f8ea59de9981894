//go:build playground

package playground_test

import (
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// overhear keeps all that the workers tell the page, in window.heard.
func (b *tab) overhear() {
	const script = `
		window.heard = [];
		window.Worker = class extends Worker {
			constructor(script) {
				super(script);
				this.addEventListener("message", (event) => heard.push(event.data));
			}
		};`
	spectest.Must(chromedp.Call(b.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: script}))(b.t)
}

// The proofs for this spec make much garbage in long computations, during which no other goroutine gets to run.
func TestALargeSpecShowsItsSetsFirstAndStaysSmall(t *testing.T) {
	const maxBytes = 300e6 // of the module's memory, which never shrinks; the rest of the page fits in another 200 MB
	b := newTab(t, serveSite())
	b.overhear()
	b.open(link(string(spectest.Must(specs.Bundled("doty-majority"))(t)), settings{"majority": "1"}, nil))
	b.settle()
	if bytes := evaluate[float64](b, `heard.find((news) => news.kind === "done").bytes`); bytes > maxBytes {
		t.Errorf("the module has grown to %.0f MB", bytes/1e6)
	}
	// Progress with a total is that of the trials.
	order := evaluate[string](b, `heard.flatMap(({ reply }) =>
		reply?.sections?.map((section) => section.name) ?? reply?.file?.name ?? (reply?.progress?.total ? "trials" : [])).join(" ")`)
	rest := order
	for _, stage := range []string{"sets theory", "answer", "trials", "runs", "report.html"} {
		_, after, found := strings.Cut(rest, stage)
		if rest = after; !found || !strings.HasPrefix(order, "sets theory") {
			t.Fatalf("%q is out of place among the replies: %s", stage, order)
		}
	}
	b.awaitText("#results", "--trials 20")
}
