package report_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

func everyFormat(t *testing.T, spec *specs.Spec) map[string]string {
	r, s := result(t, spec), swept(t, spec)
	return map[string]string{
		"text": render(t, report.Text, r), "json": render(t, report.JSON[check.Result], r),
		"html": render(t, report.HTML, r), "md": render(t, report.Markdown, r), "tex": render(t, report.LaTeX, r),
		"dot": render(t, report.DiagramDOT, r.Details.Diagram), "svg": render(t, report.DiagramSVG, r.Details.Diagram),
		"trace": render(t, report.TraceCSV, r.Details.Trace), "sweep text": render(t, report.SweepText, s), "sweep csv": render(t, report.SweepCSV, s),
		"sweep svg": render(t, report.SweepSVG, s), "sweep pdf": render(t, report.SweepPDF, s), "sweep html": render(t, report.SweepHTML, s),
	}
}

func TestSameInputSameBytes(t *testing.T) {
	spectest.Slow(t)
	for _, spec := range []*specs.Spec{hostile(t), spectest.Load(t, "two-choices")} {
		again := everyFormat(t, spec)
		for format, text := range everyFormat(t, spec) {
			if text != again[format] {
				t.Errorf("%s of %s differs between runs", format, spec.Name)
			}
		}
	}
}

// parseXML returns the text of a well-formed document, and its elements' names.
func parseXML(t *testing.T, document string) (text string, elements []string) {
	t.Helper()
	for d := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return text, elements
		}
		switch token := spectest.Must(token, err)(t).(type) {
		case xml.CharData:
			text += string(token)
		case xml.StartElement:
			elements = append(elements, token.Name.Local)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	out := everyFormat(t, hostile(t))
	for format, text := range out {
		if format != "sweep pdf" && format != "json" && strings.ContainsAny(text, "\x1b\u202e") {
			t.Errorf("%s has a control character", format)
		}
	}
	var page bytes.Buffer
	markdown := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe(), html.WithXHTML()))
	if err := markdown.Convert([]byte(out["md"]), &page); err != nil {
		t.Fatal(err)
	}
	out["md"] = page.String()
	for format, wanted := range map[string][]string{"md": {specName, description, stateA, stateB, stateU}, "svg": {stateA, stateB, stateU}, "sweep svg": {specName}} {
		text, elements := parseXML(t, out[format])
		holds(t, format, text, wanted...)
		if slices.ContainsFunc(elements, func(e string) bool { return slices.Contains([]string{"script", "img", "a", "b", "del"}, e) }) {
			t.Errorf("%s has an element from the spec", format)
		}
	}
	for format, want := range map[string]string{"trace": "'" + stateA, "sweep csv": "'" + specName} {
		if cells := slices.Concat(spectest.Must(csv.NewReader(strings.NewReader(out[format])).ReadAll())(t)...); !slices.Contains(cells, want) {
			t.Errorf("%s lacks the cell %q", format, want)
		}
	}
}

func TestCheckFitsOneScreen(t *testing.T) {
	t.Parallel()
	isWide := func(line string) bool { return len([]rune(line)) > 80 && !strings.Contains(line, "warning: ") }
	for _, name := range []string{"three-state", "eager-commit", "liars", "fhpr-polling"} {
		text := render(t, report.Text, result(t, spectest.Load(t, name)))
		if lines := strings.Split(text, "\n"); len(lines)-1 > 45 || slices.ContainsFunc(lines, isWide) {
			t.Errorf("this is over 80 × 45:\n%s", text)
		}
		holds(t, name, text, "\nMemory ", "\nRegime ", "\nSets ", "\nPassive ", "\nAware ", "\nTheorem ", "\nAnswer ", "\nCheck ")
	}
}

// Each part must be written before the work that it does not need, and the parts must add up to the whole text.
func TestAStreamWritesEachPartEarly(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"three-state", "eager-commit", "liars"} {
		var text strings.Builder
		stream := &report.TextStream{W: &text}
		o := small()
		o.Analysed = func(r *check.Result) {
			stream.Analysed(r)
			if len(r.Bounds) > 0 || !strings.Contains(text.String(), "Theorem") {
				t.Errorf("%s: the theory comes after %d bounds:\n%s", name, len(r.Bounds), &text)
			}
		}
		o.Proved = func(r *check.Result) {
			stream.Proved(r)
			if r.Simulation != nil || !strings.Contains(text.String(), "Answer") {
				t.Errorf("%s: the answer waits for the trials", name)
			}
		}
		r := spectest.Must(check.Run(t.Context(), spectest.Load(t, name), o))(t)
		if err := stream.Finish(r); err != nil || text.String() != render(t, report.Text, r) {
			t.Errorf("%s: the stream gives (%v)\n%s", name, err, &text)
		}
	}
}

func TestValidationFormats(t *testing.T) {
	const file, message = "my specs/a,b.yaml", "100% <b> [x](y) {0}\n::error::"
	v := report.NewValidations(false)
	at := specs.Place{File: file, Line: 3, Column: 7}
	v.Add(file, nil, specs.Diagnostics{at.Diagnose(specs.Error, "type", message), at.Diagnose(specs.Warning, specs.DeadRule, "dead")})
	v.Add("clean.yaml", nil, nil)
	write := func(format func(io.Writer) error) string {
		return render(t, func(w io.Writer, _ struct{}) error { return format(w) }, struct{}{})
	}

	if got, want := write(v.GitHub), `::error file=my specs/a%2Cb.yaml,line=3,col=7,title=type::100%25 <b> [x](y) {0}\u000a::error::
::warning file=my specs/a%2Cb.yaml,line=3,col=7,title=dead-rule::dead
`; got != want {
		t.Errorf("annotations:\n%s", got)
	}
	if _, elements := parseXML(t, write(v.JUnit)); strings.Join(elements, " ") != "testsuites testsuite testcase failure testcase" {
		t.Errorf("JUnit has %v", elements)
	}
	log, schema := write(v.SARIF), sarifSchema(t)
	holds(t, "the SARIF log", log, `"uri": "my%20specs/a,b.yaml"`, `"startLine": 3`, `"endColumn": 8`, "{{0}}", `"fullDescription"`, `"help"`)
	for text, valid := range map[string]bool{log: true, strings.Replace(log, `"warning"`, `"warn"`, 1): false} {
		if err := schema.Validate(spectest.Must(jsonschema.UnmarshalJSON(strings.NewReader(text)))(t)); (err == nil) != valid {
			t.Errorf("the schema says %v of\n%s", err, text)
		}
	}
}

// sarifSchema takes the 2.1.0 schema from the source of go-sarif, whose own
// Validate checks only logs that it built.
func sarifSchema(t *testing.T) *jsonschema.Schema {
	// The go command is asked for the folder, as a build with -trimpath does not know it.
	list := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.Dir}}", reflect.TypeFor[sarif.Report]().PkgPath())
	folder := strings.TrimSpace(string(spectest.Must(list.Output())(t)))
	source := string(spectest.Must(os.ReadFile(filepath.Join(folder, "schema.go")))(t))
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("sarif.json", spectest.Must(jsonschema.UnmarshalJSON(strings.NewReader(strings.Split(source, "`")[1])))(t)); err != nil {
		t.Fatal(err)
	}
	return spectest.Must(compiler.Compile("sarif.json"))(t)
}

// Mermaid draws at most 500 edges and 50,000 characters.
func TestMermaidStaysWithinItsLimits(t *testing.T) {
	text := "initial: {0: s0, 1: s1}\nstates:\n"
	for i := range 24 {
		text += fmt.Sprintf("  s%d: {belief: %d}\n", i, i%2)
	}
	text += "interactions:\n"
	for i := range 24 * 24 {
		text += fmt.Sprintf("  - s%d + s%d -> s%d + s%d\n", i/24, i%24, (i%24+1)%24, i/24)
	}
	_, diagram, _ := strings.Cut(render(t, report.Markdown, result(t, spectest.Parse(t, text))), "```mermaid")
	diagram, _, _ = strings.Cut(diagram, "```")
	if edges := strings.Count(diagram, "-->"); edges < 100 || edges > 500 || len(diagram) > 50_000 || !strings.Contains(diagram, "more, not drawn") {
		t.Errorf("the diagram has %d edges and %d characters", edges, len(diagram))
	}
}
