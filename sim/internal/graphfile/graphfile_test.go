package graphfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/popbound/popbound/internal/spectest"
)

func save(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "net")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func packed(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(content)) // a Buffer cannot fail
	_ = w.Close()
	return b.String()
}

func edgesOf(f *File) string {
	var edges []string
	for v := range uint32(f.Nodes()) {
		for _, w := range f.Neighbours(v) {
			if v < w {
				edges = append(edges, f.Names[v]+"~"+f.Names[w])
			}
		}
	}
	return strings.Join(edges, " ")
}

func TestFormsOfOneNetwork(t *testing.T) {
	const plain = "1 2\n2 10\n"
	wide := spectest.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("1 2\r\n2 10\r\n"))(t)
	forms := []string{
		plain, wide, packed(plain), packed(wide), "\ufeff" + plain, "1 2\r2 10", "10 2\n\n  2   1  \n",
		"1 2 {}\n2 10 {'weight': 1, 'colour': '#f00; a,b'}\n",
		"1,2,{'weight': 1, 'a': 2}\n2,10,{}\n",
		"1 2 0.5\n2 10 1e-3 # far\n",
		"1 2 0,5\n2 10\t1\n",
		"# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n2\t10\n",
		"% sym unweighted\n1 2\n2 10\n",
		"Source,Target,Type\n1,2,Undirected\n\"2\", \"10\",Undirected\n,,\n",
		",source,target\n0,1,2\n1,2,10\n",
		"\"\",\"x\",\"y\"\n\"1\",1,2\n\"2\",2,10\n",
		"weight,to,from\n7,1,2\n7,2,10\nweight,to,from\n",
		"sep=;\nKnoten;Nachbar;Gewicht\n1;2;0,5\n2;10;1,5\n",
		"graph { 1 -- 2 -- 10 }",
		"// by hand\r\nstrict Graph \"my net\" {\r\nnode [shape=box];\r\n\"1\" [label=<<b>a</b>>];\r\n2:n -- {\"1\" 10} [weight=2]\r\n} // end",
		"/* a\nb */ digraph G{subgraph cluster_0 {1 -> 2} 10 -> 2 -> 10}\n",
	}
	for _, content := range forms {
		f, err := Read(save(t, content))
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := edgesOf(f); got != "1~2 2~10" {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func TestNames(t *testing.T) {
	for content, want := range map[string]string{
		"(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n":      "(0, 0)~(0, 1) (0, 1)~(1, 1)",
		"from,to\nNew York,\"Paris, \"\"TX\"\"\"\n": `New York~Paris, "TX"`,
		"\"a b\" \"c,d\"\n":                         "a b~c,d",
		"Zürich\t東京\n":                              "Zürich~東京",
		"u v\nv w\n":                                "u~v v~w",
		"u v\na b\n":                                "a~b",
		"graph a {}\n":                              "a~graph",
		"\u00e9 a\ne\u0301 b\n":                     "a~\u00e9 b~\u00e9",
		"7 07\n":                                    "7~07",
		"C# F#\n":                                   "C#~F#",
		"graph { \"a \\\"b\\\"\" -- Zürich -- \"東京\" }": `Zürich~a "b" Zürich~東京`,
	} {
		f, err := Read(save(t, content))
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := edgesOf(f); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestWhatWasDoneIsCounted(t *testing.T) {
	for content, want := range map[string]string{
		"a b\nb c\n":                          "0 0 0 false false",
		"# x\nsource target\na b\nb a\na a\n": "1 1 2 false false",
		"a b {'weight': 2}\na b {}\n":         "0 1 0 true false",
		"digraph { a -> b -> a -> a [w=1] }":  "1 1 0 true true",
	} {
		f := spectest.Must(Read(save(t, content)))(t)
		if got := fmt.Sprint(f.Loops, f.Repeats, f.HeaderLine, f.HasExtras, f.IsDirected); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	long := packed(strings.Repeat("1 2\n2 3\n", 50_000))
	for content, want := range map[string]string{
		"":                                    "has no edge",
		"a a\n":                               "has no edge",
		"1 2\n3 4\n4 5\n":                     `2 components (3 nodes with "3", 2 nodes with "1")`,
		"a b\nc d\n":                          "if line 1 is a title",
		"1 2\n\x1b[2J \x1b[2J\n":              `1 node with "\x1b[2J"`,
		"graph { a -- b; c }":                 `1 node with "c"`,
		"0 1 2\n1 2\n2\n":                     "net:3: this line has only the name",
		"1,2\n,3\n":                           "net:2: column 1",
		"1 2\n\"a b\n":                        "net:2: a quote is not closed",
		"a -- b\n":                            "as DOT writes it",
		"0 1 1\n1 0 0\n1 0 0\n":               "adjacency matrix",
		"a b c d\nb c a\nc d a b\nd a c\n":    "looks like an adjacency list",
		"0 1 2\n1 2 3\n2 3 4\n3 4 0\n4 0 1\n": "looks like an adjacency list",
		"graph {\n a -- \n}":                  "net:3:1: the DOT",
		"graph " + strings.Repeat("{", 2000):  "levels deep",
		"graph {a" + strings.Repeat("--a", 1e6+1): "edge signs",
		"New York Boston {}\n":                    "net:1: a name on this line seems to hold a space",
		"graph { a -> b }":                        "cannot be read as DOT",
		"graph {a--b} graph {c--d}":               "holds 2 graphs",
		"graph [\n node [ id 0 ]\n]":              "GML",
		"<?xml version=\"1.0\"?>":                 "GraphML",
		"%%MatrixMarket matrix\n":                 "Matrix Market",
		long[:len(long)-9]:                        "cannot be read to its end",
		packed("1 2\n2 3\n")[:20]:                 "cannot be read to its end",
		strings.Repeat("x", 1<<20+10):             "net:1: this line is over",
	} {
		if _, err := Read(save(t, content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", content, err, want)
		}
	}
}

func TestNodeLists(t *testing.T) {
	list := spectest.Must(ReadNodes(save(t, "\ufeff# ones\r\nNew York\r\n\"a,b\",,\r\n,,\r\n(0, 1) # a corner\r\n")))(t)
	if got := fmt.Sprint(list.Entries); got != "[{New York 2} {a,b 3} {(0, 1) 5}]" {
		t.Errorf("got %s", got)
	}
}
