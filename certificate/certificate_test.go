package certificate_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/specs"
)

func written(t *testing.T, spec *specs.Spec, change func(*check.Options)) ([]byte, int) {
	o := check.Defaults()
	o.Trials, o.Effort, o.Majorities = 0, 0.03, []int{1}
	change(&o)
	r := spectest.Must(check.Run(t.Context(), spec, o))(t)
	var b bytes.Buffer
	if err := r.Certificate.Write(&b); err != nil {
		t.Fatal(err)
	}
	return b.Bytes(), r.Certificate.Claims()
}

func TestWhatIsProvedVerifies(t *testing.T) {
	t.Parallel()
	kinds := map[string]int{}
	for seed := range spectest.Size(80, 800) {
		d := spectest.Seeded(seed)
		data, claims := written(t, spectest.Parse(t, d.Spec()), func(o *check.Options) {
			o.N, o.Effort = new(big.Int).Lsh(big.NewInt(1), []uint{1, 8, 12, 20, 50, 128}[d(6)]), 0.01
			o.Model, o.P, o.Delta = []automaton.Model{"async", "sync"}[d(2)], []float64{0.5, 0.7, 0.9, 1}[d(4)], []float64{0.5, 0.01, 1e-12}[d(3)]
			o.Majorities = []int{d(2)}
		})
		if claims == 0 {
			continue
		}
		for _, c := range spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(data)))(t).Claims {
			if kinds[c.Kind]++; !c.Follows {
				t.Errorf("seed %d, %s: %s", seed, c.Kind, c.Reason)
			}
		}
	}
	if len(kinds) < 3 {
		t.Errorf("the claims were %v", kinds)
	}
}

func TestAlteredCertificates(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const lower, upper = 0, 1
	middle := func(f *certfile.File) *envelope.Step { return &f.Envelopes[0].Steps[len(f.Envelopes[0].Steps)/4] }
	// Covers prove all steps of these two. Each is for majority 1 alone.
	async := released("three-state")
	async.Claims, async.Envelopes = async.Claims[2:], async.Envelopes[1:]
	sync, _ := written(t, spectest.Load(t, "sync-three-state"), func(*check.Options) {})
	for name, data := range map[string][]byte{"three-state": []byte(textOf(t, async)), "sync-three-state": sync} {
		for what, c := range map[string]struct {
			broken int
			alter  func(*certfile.File)
		}{
			"nothing":         {-1, func(*certfile.File) {}},
			"a weaker claim":  {-1, func(f *certfile.File) { *f.Claims[lower].Communications *= 0.9 }},
			"a higher floor":  {lower, func(f *certfile.File) { *f.Claims[lower].Communications *= 1.002 }},
			"a lower ceiling": {upper, func(f *certfile.File) { *f.Claims[upper].Communications *= 0.998 }},
			"a smaller δ":     {lower, func(f *certfile.File) { f.Claims[lower].Delta /= 4 }},
			"δ = 0":           {upper, func(f *certfile.File) { f.Claims[upper].Delta = 0 }},
			"a later end":     {lower, func(f *certfile.File) { f.Claims[lower].Ending.Steps = len(f.Envelopes[0].Steps) }},
			"an end past all": {lower, func(f *certfile.File) { f.Claims[lower].Ending.Steps = 1e6 }},
			"an earlier end":  {upper, func(f *certfile.File) { e := f.Claims[upper].Ending; e.Steps, e.From = f.Claims[lower].Ending.Steps, 0 }},
			"no ending":       {upper, func(f *certfile.File) { f.Claims[upper].Ending = nil }},
			"a failure":       {lower, func(f *certfile.File) { f.Claims[lower].Kind, f.Claims[lower].Communications = proved.Failure, nil }},
			"wrong states": {upper, func(f *certfile.File) {
				e := f.Claims[upper].Ending
				for _, r := range f.Envelopes[0].Steps[e.Steps-2].Ranges {
					if !slices.Contains(e.States, r.State) {
						e.States = append(e.States, r.State)
					}
				}
			}},
			"a narrower range": {lower, func(f *certfile.File) { r := &middle(f).Ranges[0]; r.High.Count = (r.Low.Count + r.High.Count) / 2 }},
			"less assumed": {lower, func(f *certfile.File) {
				r := &middle(f).Ranges[0]
				r.High.Assumed, r.Low.Count = r.Low.Count, r.High.Count
			}},
			"a dropped range": {lower, func(f *certfile.File) { middle(f).Ranges = middle(f).Ranges[1:] }},
			"a negative θ":    {lower, func(f *certfile.File) { middle(f).Ranges[0].High.Theta = -1 }},
			"a longer step":   {lower, func(f *certfile.File) { middle(f).Time += 2 }},
			"a dropped step":  {upper, func(f *certfile.File) { f.Envelopes[0].Steps = f.Envelopes[0].Steps[1:] }},
			"the other bit":   {lower, func(f *certfile.File) { *f.Claims[lower].Majority, f.Envelopes[0].Majority = 0, 0 }},
			"another input":   {upper, func(f *certfile.File) { f.Flags.P, f.Flags.Nodes = 0.6, "60000" }},
			"another n":       {lower, func(f *certfile.File) { f.Flags.N, f.Flags.Nodes = "90000", "63000" }},
			"another spec": {upper, func(f *certfile.File) {
				f.Spec.Text = strings.NewReplacer("-> B + B", "-> B + A", "opinion: peer.belief", "opinion: 0").Replace(f.Spec.Text)
			}},
			"another model": {lower, func(f *certfile.File) {
				f.Flags.Model = map[automaton.Model]automaton.Model{"sync": "async", "async": "sync"}[f.Flags.Model]
			}},
			"a made-up order": {lower, func(f *certfile.File) { f.Envelopes[0].Order = []string{middle(f).Ranges[0].State} }},
		} {
			var f certfile.File
			if err := json.Unmarshal(data, &f); err != nil {
				t.Fatal(err)
			}
			c.alter(&f)
			r := spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(spectest.Must(json.Marshal(f))(t))))(t)
			if c.broken < 0 && !r.Holds() || c.broken >= 0 && (r.Claims[c.broken].Follows || r.Claims[c.broken].Reason == "") {
				t.Errorf("%s with %s: %+v", name, what, r.Claims)
			}
		}
	}
}

// A file without an end is refused, and not read to the end of memory.
func TestEndlessFile(t *testing.T) {
	t.Parallel()
	if _, err := certificate.Verify(t.Context(), spaces{}); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("got %v", err)
	}
}

type spaces struct{}

func (spaces) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte(" "), len(p))), nil }

// The manual tells a referee which code verify links, and how much of it there is.
func TestTheManualListsWhatTheCheckerLinks(t *testing.T) {
	manual := string(spectest.Must(os.ReadFile("../docs/proving.md"))(t))
	_, section, _ := strings.Cut(manual, "## The trusted base")
	section, _, _ = strings.Cut(section, "\n## ")
	number := func(text string) int { return spectest.Must(strconv.Atoi(strings.ReplaceAll(text, ",", "")))(t) }
	// A package of ours is listed with its lines, and another module with none.
	listed := map[string]int{}
	for _, row := range regexp.MustCompile("(?m)^\\| \\[?`([^`]+)`[^|]*\\|(?: ([\\d,]+) \\|)?").FindAllStringSubmatch(section, -1) {
		listed[row[1]] = number(cmp.Or(row[2], "0"))
	}

	const format = `{{if not .Standard}}{{.Module.Path}} {{.ImportPath}} {{join .GoFiles " "}}{{end}}`
	linked, total := map[string]int{}, 0
	for line := range strings.Lines(string(spectest.Must(exec.Command("go", "list", "-deps", "-f", format, ".").Output())(t))) {
		fields := strings.Fields(line)
		folder, ours := strings.CutPrefix(fields[1], "github.com/popbound/popbound/")
		if !ours {
			linked[fields[0]] = 0
			continue
		}
		for _, name := range fields[2:] {
			linked[folder] += bytes.Count(spectest.Must(os.ReadFile(filepath.Join("..", folder, name)))(t), []byte("\n"))
		}
		total += linked[folder]
	}

	if got, want := slices.Sorted(maps.Keys(listed)), slices.Sorted(maps.Keys(linked)); !slices.Equal(got, want) {
		t.Fatalf("docs/proving.md lists\n%v, and verify links\n%v", got, want)
	}
	listed["in all"], linked["in all"] = number(regexp.MustCompile(`about ([\d,]+) lines`).FindStringSubmatch(section)[1]), total
	for name, lines := range linked {
		if off := listed[name] - lines; max(off, -off) > max(lines/5, 50) {
			t.Errorf("docs/proving.md gives %d lines for %s, and there are %d", listed[name], name, lines)
		}
	}
}

func TestTheCheckerImportsNoProver(t *testing.T) {
	imports := strings.Fields(string(spectest.Must(exec.Command("go", "list", "-deps", ".").Output())(t)))
	// Whatever is not listed is refused, so a package that is new or has moved cannot slip in.
	allowed := []string{"certificate", "specs", "automaton", "internal/trusted", "internal/text", "internal/work", "internal/ruletext"}
	const module = "github.com/popbound/popbound/"
	for _, path := range imports {
		name, ours := strings.CutPrefix(path, module)
		if ours && !slices.ContainsFunc(allowed, func(folder string) bool { return strings.HasPrefix(name+"/", folder+"/") }) {
			t.Errorf("it imports %s", name)
		}
	}
	if !slices.Contains(imports, module+"internal/trusted/envelope") {
		t.Errorf("the checker's own arithmetic is not among %v", imports)
	}
}
