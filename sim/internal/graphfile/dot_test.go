package graphfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
)

// dotWriter writes random DOT that uses every part of the grammar.
type dotWriter struct {
	*rand.Rand
	edgeSign string
}

func (d dotWriter) pick(options ...string) string { return options[d.IntN(len(options))] }

func (d dotWriter) space() string {
	return d.pick(" ", " ", " ", "\n", "\t", " /* a -- z */ ", " // a -- z\n", "\n# a -- z\n")
}

func (d dotWriter) some(most int, separator string, item func() string) string {
	var items []string
	for range 1 + d.IntN(most) {
		items = append(items, item())
	}
	return strings.Join(items, d.space()+separator+d.space())
}

func (d dotWriter) node() string {
	name := d.pick("a", `"a"`, "<a>", "b", "ab", `"a" + "b"`, `<a> + "b"`, "\"a\\\nb\"", "c", "d", "e_1", "7", "07", "-7", "7.", ".5",
		`"x\"y"`, `"x\\"`, `"x\ny"`, `"node"`, "nodes", "<<i>f</i>>", `"{--}"`, "Zürich")
	return name + d.pick("", "", "", ":n", `:"p":sw`)
}

func (d dotWriter) attributes() string {
	return d.pick("", "", "", "[]", ` [color=red; label="a -- z",]`, " [x=1 y=<<b>2</b>>][z=3]")
}

func (d dotWriter) end(depth int) string {
	if depth > 2 || d.IntN(3) > 0 {
		return d.some(2, ",", d.node)
	}
	return d.pick("", "subgraph ", "subgraph s ", "SubGraph s", `subgraph "s"`, "subgraph t ") + d.body(depth+1)
}

func (d dotWriter) body(depth int) string {
	statement := func() string {
		if d.IntN(6) == 0 {
			return d.pick("NODE [shape=box]", "edge [color=blue]", "Graph [x=y]", "rank = same")
		}
		return d.some(3, d.edgeSign, func() string { return d.end(depth) }) + d.attributes()
	}
	if depth > 0 && d.IntN(4) == 0 {
		return "{ }"
	}
	return "{" + d.space() + d.some(3, d.pick(";", ""), statement) + d.space() + "}"
}

func randomDOT(seed uint64) string {
	d := dotWriter{rand.New(rand.NewPCG(seed, 0)), "--"}
	keyword := d.pick("graph", "GRAPH", "gRaph")
	if d.IntN(2) == 0 {
		d.edgeSign = "->"
		keyword = d.pick("digraph", "DiGraph")
	}
	return d.space() + d.pick("", "STRICT ") + keyword + d.space() + d.pick("", "G", `"my" + " net"`) + d.space() + d.body(0) + "\n"
}

// contentOf lists the nodes and the edges of a DOT file, connected or not.
func contentOf(t *testing.T, source string) []string {
	path := save(t, source)
	text := spectest.Must(open(path))(t)
	defer text.close()
	b := newBuilder(path, Options{})
	if err := b.read(text); err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	content := slices.Clone(b.names)
	for _, e := range b.edges {
		content = append(content, min(b.names[e.A], b.names[e.B])+"~"+max(b.names[e.A], b.names[e.B]))
	}
	return slices.Compact(slices.Sorted(slices.Values(content)))
}

func TestDOTIsReadAsGraphvizReadsIt(t *testing.T) {
	if _, err := exec.LookPath("gvpr"); err != nil && os.Getenv("POPBOUND_NO_SKIP") == "" {
		t.Skip("it needs Graphviz")
	}
	var sources []string
	for seed := range uint64(spectest.Size(200, 2000)) {
		sources = append(sources, randomDOT(seed))
	}
	const program = `N { print($.name) } E [$.tail != $.head] { print($.tail.name, "~", $.head.name) } END_G { print("=====") }`
	gvpr := exec.CommandContext(t.Context(), "gvpr", program, save(t, strings.Join(sources, "")))
	listings := strings.Split(string(spectest.Must(gvpr.Output())(t)), "=====\n")
	if len(listings) != len(sources)+1 {
		t.Fatalf("Graphviz read %d of %d graphs; the next is\n%s", len(listings)-1, len(sources), sources[len(listings)-1])
	}
	for seed, source := range sources {
		want := strings.Fields(listings[seed])
		for i, item := range want {
			if v, w, isEdge := strings.Cut(item, "~"); isEdge {
				want[i] = min(v, w) + "~" + max(v, w)
			}
		}
		want = slices.Compact(slices.Sorted(slices.Values(want)))
		if got := contentOf(t, source); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %s, and Graphviz has %s\n%s", seed, got, want, source)
		}
	}
}

func TestLatin1Names(t *testing.T) {
	if got := fmt.Sprint(contentOf(t, "graph { charset=latin1; Z\xfcrich -- \"Gen\xe8ve\" }")); got != "[Genève Genève~Zürich Zürich]" {
		t.Errorf("got %s", got)
	}
}
