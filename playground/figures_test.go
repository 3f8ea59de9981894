//go:build playground

package playground_test

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/popbound/popbound/internal/spectest"
)

var screenshot = flag.String("screenshot", "", "write the README's picture of the page to this file")

func TestScreenshot(t *testing.T) {
	if *screenshot == "" {
		t.Skip("make figures asks for it")
	}
	b := newTab(t, serveSite())
	b.look(1360, 1320, "light")
	b.open("")
	b.settle()
	picture := spectest.Must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))(t)
	if err := os.WriteFile(*screenshot, picture, 0o644); err != nil {
		t.Fatal(err)
	}
}

// BenchmarkFirstAnswer times a first visit from the request for the page, in a new browser with nothing cached.
func BenchmarkFirstAnswer(b *testing.B) {
	stages := []struct{ unit, selector string }{{"ms-to-diagram", diagram}, {"ms-to-answer", answer}, {"ms-to-end", `[data-phase="done"]`}}
	sums := make([]float64, len(stages))
	for b.Loop() {
		page := newTab(b, serveSite())
		page.open("")
		for i, stage := range stages {
			page.await(stage.selector)
			sums[i] += evaluate[float64](page, "performance.now()")
		}
	}
	for i, stage := range stages {
		b.ReportMetric(sums[i]/float64(b.N), stage.unit)
	}
}

// BenchmarkAgainstTheCommandLine times a whole visit by a link, and the same report from analyze on one core.
func BenchmarkAgainstTheCommandLine(b *testing.B) {
	for _, path := range []string{
		"specs/catalog/three-state.yaml", "specs/catalog/backoff.yaml", "specs/catalog/fhpr-sync.yaml",
		"testdata/faults/usd-clock.yaml", "testdata/faults/averaging.yaml",
	} {
		b.Run(filepath.Base(path), func(b *testing.B) {
			spec := string(spectest.Must(os.ReadFile("../" + path))(b))
			var inPage, inShell time.Duration
			for b.Loop() {
				page := newTab(b, serveSite())
				start := time.Now()
				page.open(link(spec, nil, nil))
				page.await("#save-report:enabled")
				inPage += time.Since(start)
				start = time.Now()
				shell(b, "..", "GOMAXPROCS=1 analyze report --format html "+path)
				inShell += time.Since(start)
			}
			b.ReportMetric(inPage.Seconds()/float64(b.N), "s-page")
			b.ReportMetric(inShell.Seconds()/float64(b.N), "s-command")
		})
	}
}
