package graphfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/popbound/popbound/automaton"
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
		f, err := Read(save(t, content), Options{})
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
		f, err := Read(save(t, content), Options{})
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
		f := spectest.Must(Read(save(t, content), Options{}))(t)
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
		"1 2\n3 4\n4 5\n":                     `2 components (3 nodes including "3"; 2 nodes including "1")`,
		"a b\nc d\n":                          "if line 1 is a header",
		"1 2\n\x1b[2J \x1b[2J\n":              `1 node including "\x1b[2J"`,
		"graph { a -- b; c }":                 `1 node including "c"`,
		"0 1 2\n1 2\n2\n":                     "--graph-format adjacency-list",
		"1,2\n,3\n":                           "net:2: column 1",
		"1 2\n\"a b\n":                        "net:2: a quote is not closed",
		"a -- b;\n":                           "as DOT writes it",
		"0 1 1 0\n1 0 0 1\n1 0 0 1\n":         "it is not square",
		"a b c d\nb c a\nc d a b\nd a c\n":    "--graph-format adjacency-list",
		"0 1 2\n1 2 3\n2 3 4\n3 4 0\n4 0 1\n": "--graph-format adjacency-list",
		"graph {\n a -- \n}":                  "net:3:1: the DOT",
		"graph " + strings.Repeat("{", 2000):  "levels deep",
		"graph { a -- 10.0.0.1 }":             "net:1:14: a name that starts with the number 10.0",
		"Links, 2024\nfrom,to\na,b\n":         "line 2 looks like the header",
		",,0\n0,1,1\n0,2,1\n":                 "--columns 1,2",
		"(1,2) 1\n(2,3) 1\n":                  "brackets or a sign",
		"[1, 2],\n[2, 3],\n":                  "brackets or a sign",
		"0 0 1 2 3\n1 2 2 3 4\n":              "transpose",
		",a,b,c\na,,x,x\nb,x\nc,x\n":          `net:2: "x" cannot be entry 2`,
		"{\n \"nodes\": [\n":                  "JSON",
		"{\"nodes\": [], \"links\": []}\n":    "JSON",
		"1 2\n2 NA\n":                         "a value seems to be missing",
		"1.23457E+11,1\n":                     "a spreadsheet has rounded",
		"a,b\nb,#c\n#c,a\n":                   "net:3: this line could be a comment or an edge",
		"source,target\nsource,a\n":           "--header yes",
		"user,movie\n1,1\n1,2\n2,2\n":         "--graph-format two-mode",
		"p edge 3 2\ne 1 2\ne 2 3\n":          "DIMACS",
		"% by hand\n*Vertices 2\n1 2\n":       "Pajek",
		"1 Ann\n2 Bob\n#\n1 2\n":              "TGF",
		"New York Boston {}\n":                "net:1: a name on this line seems to hold a space",
		"graph { a -> b }":                    "net:1:11: a graph has the edge sign --",
		"graph {a--b} graph {c--d}":           "net:1:14: a second graph",
		"graph [\n node [ id 0 ]\n edge [ source 0 target 1 ]\n]":             `net:3: no node has the id "1"`,
		"graph [\n node [ id 0 ]\n node [ id 0 ]\n]":                          "net:3: an earlier node has the id",
		"graph [\n node [ id 0 ]\n":                                           "net:1: this list is never closed",
		"<graphml>\n<graph>\n<node id='a'>\n</graph>":                         "net:4: the XML cannot be read",
		"<graphml><graph>\n<hyperedge/></graph></graphml>":                    "net:2: an edge joins two nodes",
		"%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 3\n": "net:2: this line promises 3 entries, but 2 follow",
		"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 2\n":      "net:3: this line should start with a row from 1 to 3",
		"%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n":      "--graph-format two-mode",
		"<?xml version=\"1.0\"?>":                                             "XML other than GraphML",
		"%%MatrixMarket matrix\n":                                             "Matrix Market",
		long[:len(long)-9]:                                                    "cannot be read to its end",
		packed("1 2\n2 3\n")[:20]:                                             "cannot be read to its end",
		strings.Repeat("x", 1<<20+10):                                         "net:1: this line is over",
	} {
		if _, err := Read(save(t, content), Options{}); err == nil || !strings.Contains(err.Error(), want) {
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

// The files in testdata are in the forms that public data sets, R, pandas, Cytoscape and NumPy save.
func TestFilesOfOtherTools(t *testing.T) {
	for name, want := range map[string]struct {
		flags        string
		nodes, edges int
	}{
		"contacts.tsv":         {"--columns 2,3", 6, 8},
		"two-mode.txt":         {"", 7, 7},
		"count-line.txt":       {"--graph-format counted-edges", 5, 6},
		"row-names.txt":        {"", 6, 8},
		"middle-word.sif":      {"", 5, 5},
		"dash.txt":             {"--columns 1,3", 4, 4},
		"frame.csv":            {"", 6, 8},
		"float-column.csv":     {"", 3, 3},
		"quoted-semicolon.csv": {"", 3, 3},
		"matrix-weighted.csv":  {"", 10, 15},
		"hash-name.csv":        {"", 3, 2},
		"reopened.dot":         {"", 4, 5},
		"commented.dot":        {"", 3, 3},
	} {
		path := filepath.Join("testdata", name)
		if _, err := Read(path, Options{}); want.flags != "" && (err == nil || !strings.Contains(err.Error(), want.flags)) {
			t.Errorf("%s without flags: got %v, want a refusal that offers %s", name, err, want.flags)
		}
		if f := spectest.Must(Read(path, optionsOf(want.flags)))(t); f.Nodes() != want.nodes || f.Edges() != want.edges {
			t.Errorf("%s has %d nodes and %d edges", name, f.Nodes(), f.Edges())
		}
	}
}

func TestOptions(t *testing.T) {
	const signals = "time,a,b,rssi,weight\n1,x,y,-60,1\n2,y,z,-90,5\n3,z,y,-70,1\n4,z,w,-95,5\n"
	for _, c := range []struct{ content, flags, want string }{
		{signals, "--columns a,B", "w~z x~y y~z"},
		{signals, "--columns 2,3,rssi --min-weight -70 --largest-component", "x~y y~z"},
		{signals, "--columns 2,3 --min-weight 2 --largest-component", "w~z y~z"},
		{signals, "--columns 2,3 --min-weight 2", "lower --min-weight, or keep only the largest"},
		{signals, "--columns 2,3 --min-weight 6", "no edge of weight 6 or more"},
		{signals, "--columns a,rsi", "did you mean rssi"},
		{signals, "--columns 2,6", "has 5 columns"},
		{signals, "--columns a,2", "column 2 twice"},
		{signals, "--columns 2,4,3 --min-weight 1", `net:2: the weight in column 3 is "y"`},
		{"# time,a,b\n1,x,y\n", "--columns a,b", "x~y"},
		{"from to\n1 5 6\n2 6 7\n3 7 5\n", "--columns from,to", "give --columns their numbers"},
		{"{\"site\": \"roof\"}\nsrc,dst\nx,y\n", "", "x~y"},
		{",a,b,c\na,-,1,0\nb,1,-,1\nc,0,1,-\n", "", "a~b b~c"},
		{"a b\n", "--min-weight 1", "net:1: this edge has no weight"},
		{"u v\na b\na u\n", "--header yes", "a~b a~u"},
		{"source target\nsource a\n", "--header no", "a~source source~target"},
		{"4 2\n1 2\n2 3\n", "--graph-format counted-edges", `1 node including "4"`},
		{"3\n2\n0 1\n1 2\n", "--graph-format counted-edges", "0~1 1~2"},
		{"3 3\n1 2\n2 3\n", "--graph-format counted-edges", "do not fit the 2 edges"},
		{"3 2\n2\n1 3\n2\n", "--graph-format adjacency-list", "METIS"},
		{"0 1 1\n1 0 0\n", "--graph-format matrix --header no --min-weight 2", "no edge of weight 2"},
		{"0 1\n1 0\n1 1\n0 0\n", "--graph-format matrix", "4 rows and 2 columns is no adjacency matrix"},
		{",a,b\nb,1,0\nc,0,1\n", "--graph-format matrix", `the row "c" has no column`},
		{"%%MatrixMarket matrix coordinate real general\n1 2 2\n1 1 3\n1 2 4\n", "--graph-format two-mode", "left:1~right:1 left:1~right:2"},
		{"graph { edge [weight=2]; a -- b; { b -- c; edge [weight=1]; c -- a } c -- d }", "--min-weight 2", "a~b b~c c~d"},
		{"graph { a -- b }", "--columns 1,2", "drop --columns"},
		{"graph { a -- b }", "--graph-format edges", "drop --graph-format"},
		{"a b c\n", "--graph-format sif --min-weight 1", "has no weights"},
	} {
		f, err := Read(save(t, c.content), optionsOf(c.flags))
		if err == nil && edgesOf(f) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q with %s: got %v, want %s", c.content, c.flags, outcome(f, err), c.want)
		}
	}
}

func outcome(f *File, err error) string {
	if err != nil {
		return err.Error()
	}
	return edgesOf(f)
}

func TestReadingIsRecorded(t *testing.T) {
	const content = "# a log\nt,to,from,weight\n1,a,a,3\n2,a,b,1\n#3,c,d,3\n4,c,b,3\n5,d,c,3\n6,x,B,3\n"
	r := spectest.Must(Read(save(t, content), optionsOf("--min-weight 2 --largest-component")))(t).Reading
	r.MinWeight = nil
	const want = "{edges [3 2 4] [from to weight] [b c] 6 2 [1 5] false [b B] <nil> 1 3 1}"
	if got := fmt.Sprint(r); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Each of these small files describes a network that would take gigabytes.
func TestLimitsComeBeforeMemory(t *testing.T) {
	group := func(name string, size int) string {
		var b strings.Builder
		for i := range size {
			fmt.Fprintf(&b, "%s%d ", name, i)
		}
		return "subgraph " + name + " {" + b.String() + "}"
	}
	for _, c := range []struct{ content, flags string }{
		{"graph {" + group("a", 20_000) + "--" + group("b", 20_000) + "}", ""},
		{"graph {" + group("a", 5000) + group("b", 5000) + strings.Repeat("subgraph a {} -- subgraph b {}\n", 5) + "}", ""},
		{"%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 1\n1 2\n", ""},
		{"%%MatrixMarket matrix coordinate pattern general\n9 9 2000000000\n1 2\n", ""},
		{"2000000000 1\n1 2\n", "--graph-format counted-edges"},
	} {
		path := save(t, c.content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(path, optionsOf(c.flags))
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, automaton.ErrLimit) || allocated > 50<<20 {
			t.Errorf("%.40q: got %v after %d MB", c.content, err, allocated>>20)
		}
	}
}

// FuzzRead holds that no input panics, and that whatever is read is a connected network with sorted, distinct names.
func FuzzRead(f *testing.F) {
	n := &network{names: []string{"1", "2", "3", "4"}, edges: []weighted{{0, 1, 1}, {1, 2, 2}, {0, 2, 1}, {2, 3, 3}}}
	for _, w := range writers {
		f.Add(w.write(n), uint8(0), uint8(0))
		f.Add(w.write(n), uint8(slices.Index(Formats(), string(optionsOf(w.flags).Format))+1), uint8(0))
	}
	flagSets := []string{"", "--header yes", "--header no", "--columns 2,3", "--columns a,b,c --min-weight 1", "--min-weight 1 --largest-component", "--largest-component"}
	path := filepath.Join(f.TempDir(), "net")
	f.Fuzz(func(t *testing.T, content string, format, flags uint8) {
		if longNumber.MatchString(content) {
			t.Skip("a file that counts millions of nodes is valid, and slow")
		}
		o := optionsOf(flagSets[int(flags)%len(flagSets)])
		o.Format = Format(append([]string{""}, Formats()...)[int(format)%(len(Formats())+1)])
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		file, err := Read(path, o)
		if err != nil {
			if !strings.HasPrefix(err.Error(), path) {
				t.Errorf("the error has no place: %v", err)
			}
			return
		}
		isSorted := slices.IsSortedFunc(file.Names, CompareNames) && len(slices.Compact(slices.Clone(file.Names))) == file.Nodes()
		if !isSorted || len(file.Ball(0, file.Nodes())) != file.Nodes() {
			t.Errorf("the nodes are %q", file.Names)
		}
	})
}

var longNumber = regexp.MustCompile(`(^|\s)\d{6,7}\s`)
