package report_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/report"
)

// These tests hand the reports to the programs that people open them with.

func samples(t *testing.T) []*check.Result {
	all := []*check.Result{result(t, hostile(t))}
	for _, name := range []string{"eager-commit", "turn-taking", "fhpr-polling"} {
		all = append(all, result(t, spectest.Load(t, name)))
	}
	return all
}

func save(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// run runs a program on a file, in that file's folder.
func run(t *testing.T, path, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program(t, name), args...)
	command.Dir = filepath.Dir(path)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, out)
	}
	return string(out)
}

func browser(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium will not start as root without it
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	return ctx
}

func TestHTMLInChromium(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const phone = 390
	ctx, pages := browser(t), []string{render(t, report.SweepHTML, swept(t, hostile(t)))}
	for _, r := range samples(t) {
		pages = append(pages, render(t, report.HTML, r))
	}
	for i, html := range pages {
		address := url.URL{Scheme: "file", Path: filepath.ToSlash(save(t, "report.html", html))}
		if err := chromedp.Do(ctx, chromedp.EmulateViewport(phone, 800), chromedp.Navigate(address.String())); err != nil {
			t.Fatal(err)
		}
		page := spectest.Must(chromedp.Run(ctx, chromedp.Evaluate[struct {
			Text                     string
			Width, Foreign, Pictures int
		}](`({Text: document.body.innerText, Width: document.documentElement.scrollWidth,
			Foreign: document.querySelectorAll("script, img, link, iframe, [src], [href]:not([href^='#']), [onerror]").length,
			Pictures: [...document.querySelectorAll("svg")].filter(s => s.getBoundingClientRect().height > 50).length})`)))(t)
		if page.Width > phone || page.Foreign > 0 || page.Pictures == 0 {
			t.Errorf("page %d is %d px wide, with %d scripts or links and %d pictures", i, page.Width, page.Foreign, page.Pictures)
		}
		if i == 1 {
			holds(t, "the page", page.Text, specName, description, stateA, stateB, stateU)
		}
	}
}

func needLaTeX(t *testing.T) {
	program(t, "pdflatex")
	if exec.CommandContext(t.Context(), program(t, "kpsewhich"), "geometry.sty").Run() != nil {
		program(t, "a LaTeX with its base packages")
	}
}

func TestLaTeXCompiles(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	needLaTeX(t)
	for i, r := range samples(t) {
		path := save(t, "report.tex", render(t, report.LaTeX, r))
		if log := pdflatex(t, path); strings.Contains(log, "Overfull") {
			t.Errorf("%s runs into the margin:\n%s", r.Spec.Name, log)
		}
		if i == 0 {
			holds(t, "the PDF", run(t, path, "pdftotext", "report.pdf", "-"), "<script>", `\input{/x}`, "5%", "**x**", "$x$", "[U+7A7A]")
		}
	}
}

func TestSweepPDFOpens(t *testing.T) {
	path := save(t, "sweep.pdf", render(t, report.SweepPDF, swept(t, hostile(t))))
	holds(t, "the PDF", run(t, path, "pdftotext", "sweep.pdf", "-"), specName, "calls per node")
}

func TestDOTInGraphviz(t *testing.T) {
	t.Parallel()
	program(t, "dot")
	for _, r := range samples(t) {
		path := save(t, "graph.dot", render(t, report.DiagramDOT, r.Details.Diagram))
		run(t, path, "dot", "-Tsvg", "-O", "graph.dot")
		text, _ := parseXML(t, string(spectest.Must(os.ReadFile(path+".svg"))(t)))
		for _, node := range r.Details.Diagram.Nodes {
			holds(t, "the drawing", text, node.Name)
		}
	}
}
