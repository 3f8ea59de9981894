package graphfile

import (
	"fmt"
	"html"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
)

// Seeded random networks are written as other tools write them, and read back.

// optionsOf reads flags as the command line has them.
func optionsOf(flags string) (o Options) {
	words := strings.Fields(flags)
	for i, flag := range words {
		switch flag {
		case "--graph-format":
			o.Format = Format(words[i+1])
		case "--header":
			o.Header = new(words[i+1] == "yes")
		case "--columns":
			o.Columns = strings.Split(words[i+1], ",")
		case "--min-weight":
			weight, _ := strconv.ParseFloat(words[i+1], 64)
			o.MinWeight = &weight
		case "--largest-component":
			o.LargestComponent = true
		}
	}
	return o
}

// network is connected, and has neither loops nor repeats. Weights are whole numbers from 1 to 4.
type network struct {
	names []string
	edges []weighted
}

type weighted struct{ v, w, weight int }

// randomNetwork is a path, a star or a tree with some more edges. Its nodes are numbered
// from 0, from 1 or with gaps, or have words for names, and its edges are sorted or shuffled.
func randomNetwork(seed uint64) *network {
	rng := rand.New(rand.NewPCG(seed, 0))
	size, shape, naming := 8+rng.IntN(40), rng.IntN(6), rng.IntN(4)
	n := &network{}
	add := func(v, w int) {
		isNew := !slices.ContainsFunc(n.edges, func(e weighted) bool { return e.v == min(v, w) && e.w == max(v, w) })
		if v != w && isNew {
			n.edges = append(n.edges, weighted{min(v, w), max(v, w), 1 + rng.IntN(4)})
		}
	}
	for v := range size {
		n.names = append(n.names, []string{fmt.Sprint(v), fmt.Sprint(v + 1), fmt.Sprint(1100 + 7*v), fmt.Sprintf("%c%d", 'a'+v%26, v)}[naming])
		if v > 0 {
			add(v, []int{v - 1, 0, rng.IntN(v)}[min(shape, 2)])
		}
	}
	for range []int{0, size / 2, size, 3 * size}[rng.IntN(4)] {
		add(rng.IntN(size), rng.IntN(size))
	}
	slices.SortFunc(n.edges, func(a, b weighted) int { return (a.v-b.v)*size + a.w - b.w })
	if rng.IntN(2) == 0 {
		rng.Shuffle(len(n.edges), func(i, j int) { n.edges[i], n.edges[j] = n.edges[j], n.edges[i] })
	}
	return n
}

// lines formats each edge. The arguments are its two names, its weight, its index from 0 and from 1, a time, and its nodes' numbers from 1.
func (n *network) lines(format string) string {
	var b strings.Builder
	for i, e := range n.edges {
		fmt.Fprintf(&b, format+"\n", n.names[e.v], n.names[e.w], e.weight, i, i+1, 140+20*(i/2), e.v+1, e.w+1)
	}
	return b.String()
}

// nodes formats each node. The arguments are its name, its neighbours, its row of the adjacency matrix, and its number from 1.
func (n *network) nodes(format, separator string) string {
	var b strings.Builder
	for v, name := range n.names {
		var neighbours []string
		row := slices.Repeat([]string{"0"}, len(n.names))
		for _, e := range n.edges {
			if w := e.v + e.w - v; e.v == v || e.w == v {
				neighbours = append(neighbours, n.names[w])
				row[w] = fmt.Sprint(e.weight)
			}
		}
		fmt.Fprintf(&b, format+"\n", html.EscapeString(name), strings.Join(neighbours, separator), strings.Join(row, separator), v+1)
	}
	return b.String()
}

func (n *network) counts(format string) string {
	return fmt.Sprintf(format+"\n", len(n.names), len(n.edges))
}

// columns returns the entries of the adjacency matrix, each on a line. It is symmetric, so rows serve for columns.
func (n *network) columns() string { return n.nodes("%[3]s", "\n") }

// writer is one way to save a network.
type writer struct {
	name string
	// flags settle how the file is read.
	flags string
	traits
	write func(n *network) string
}

type traits int

const (
	// plain files must be read without flags.
	plain traits = 1 << iota
	hasWeights
	// Such files name the nodes by their numbers.
	fromZero
	fromOne
)

func eachEdge(top, format string) func(*network) string {
	return func(n *network) string { return top + n.lines(format) }
}

var writers = []writer{
	{"edge list", "--header no", plain, eachEdge("", "%[1]s %[2]s")},
	{"SNAP", "--header no", plain, eachEdge("# FromNodeId\tToNodeId\n", "%[1]s\t%[2]s")},
	{"weights", "--columns 1,2 --header no", plain | hasWeights, eachEdge("", "%[1]s %[2]s %[3]d")},
	{"real weights", "--header no", plain | hasWeights, eachEdge("", "%[1]s %[2]s %[3]d.5")},
	{"networkx", "--header no", plain | hasWeights, eachEdge("", "%[1]s %[2]s {'kind': 'a, b', 'weight': %[3]d}")},
	{"CSV", "", plain | hasWeights, eachEdge("Source,Target,Label,Weight\n", `%[1]s,%[2]s,"x; y",%[3]d`)},
	{"CSV with semicolons", "", plain | hasWeights, eachEdge("von;nach;Gewicht\n", "%[1]s;%[2]s;%[3]d,5")},
	{"CSV with a loose label", "--header no", plain, eachEdge("", "%[1]s,%[2]s,x; y")},
	{"pandas", "", plain | hasWeights, eachEdge(",source,target,weight\n", "%[4]d,%[1]s,%[2]s,%[3]d")},
	{"pandas with default titles", "", plain, eachEdge(",0,1\n", "%[4]d,%[1]s,%[2]s")},
	{"pandas without a header", "--columns 2,3", 0, eachEdge("", "%[4]d,%[1]s,%[2]s")},
	{"R", "", plain | fromOne, eachEdge("\"from\" \"to\"\n", `"%[5]d" %[7]d %[8]d`)},
	{"R with quotes", "", plain, eachEdge("\"V1\" \"V2\"\n", `"%[5]d" "%[1]s" "%[2]s"`)},
	{"R without quotes", "--columns 2,3", 0, eachEdge("from to\n", "%[5]d %[1]s %[2]s")},
	{"NumPy", "--header no", plain | fromOne, eachEdge("", "%[7]d.000000000000000000e+00 %[8]d.000000000000000000e+00")},
	{"one column of floats", "", plain | fromOne, eachEdge("a,b\n", "%[7]d,%[8]d.0")},
	{"contact log", "--columns 2,3", 0, eachEdge("", "%[6]d\t%[1]s\t%[2]s\tNUR\tMED")},
	{"contact log without groups", "--columns 2,3", 0, eachEdge("", "%[6]d %[1]s %[2]s")},
	{"contact log with titles", "", plain, eachEdge("t,i,j\n", "%[6]d,%[1]s,%[2]s")},
	{"contact log with other titles", "--columns 2,3", 0, eachEdge("time,tag,seen\n", "%[6]d,%[1]s,%[2]s")},
	{"link log", "", plain, eachEdge("channel,tx_id,rx_id,rssi\n", "1%[3]d,%[1]s,%[2]s,-7%[3]d")},
	{"titles in a comment", "--columns 2,3", 0, eachEdge("# weight,source,target\n", "%[3]d,%[1]s,%[2]s")},
	{"names with their groups", "--columns 1,3", 0, eachEdge("", "%[1]s,red,%[2]s,blue")},
	{"Unix times first", "--columns 2,3", 0, eachEdge("", "1700%06[6]d %[1]s %[2]s")},
	{"dates first", "--columns 2,3", 0, eachEdge("", "2020-01-0%[3]d,%[1]s,%[2]s")},
	{"Unix times last", "--header no", plain, eachEdge("", "%[1]s %[2]s 1700%06[6]d")},
	{"weight in the middle", "--columns 1,3", 0, eachEdge("", "%[1]s 0.%[3]d %[2]s")},
	{"arrows", "--columns 1,3", 0, eachEdge("", "%[1]s -> %[2]s")},
	{"SIF", "--graph-format sif", 0, eachEdge("", "%[1]s pp %[2]s")},
	{"SIF with several relations", "--graph-format sif", 0, eachEdge("", "%[1]s\tkind %[3]d\t%[2]s")},
	{"KONECT", "", plain | hasWeights | fromOne, eachEdge("% sym positive\n", "%[7]d %[8]d\t%[3]d %[6]d")},
	{"counts", "--graph-format counted-edges", 0, func(n *network) string { return n.counts("%d %d") + n.lines("%[1]s %[2]s") }},
	{"counts on two lines", "--graph-format counted-edges", hasWeights, func(n *network) string { return n.counts("%d\n%d") + n.lines("%[1]s %[2]s %[3]d") }},
	{"adjacency list", "--graph-format adjacency-list", 0, func(n *network) string { return n.nodes("%[1]s %[2]s", " ") }},
	{"adjacency list under a header", "--graph-format adjacency-list", 0, func(n *network) string { return "node,neighbours\n" + n.nodes("%[1]s,%[2]s", ",") }},
	{"adjacency list with colons", "--graph-format adjacency-list", 0, func(n *network) string { return n.nodes("%[1]s: %[2]s", ", ") }},
	{"matrix", "", plain | hasWeights | fromZero, func(n *network) string { return n.nodes("%[3]s", " ") }},
	{"matrix with titles", "--graph-format matrix --header yes", hasWeights, func(n *network) string { return strings.Join(n.names, ",") + "\n" + n.nodes("%[3]s", ",") }},
	{"matrix of pandas", "", plain | hasWeights, func(n *network) string { return "," + strings.Join(n.names, ",") + "\n" + n.nodes("%[1]s,%[3]s", ",") }},
	{"matrix of R", "", plain | hasWeights, func(n *network) string { return strings.Join(n.names, " ") + "\n" + n.nodes("%[1]s %[3]s", " ") }},
	{"Matrix Market", "", plain | hasWeights | fromOne, func(n *network) string {
		return "%%MatrixMarket matrix coordinate integer symmetric\n%\n" + n.counts("%[1]d %[1]d %[2]d") + n.lines("%[8]d %[7]d %[3]d")
	}},
	{"dense Matrix Market", "", plain | hasWeights | fromOne, func(n *network) string {
		return "%%MatrixMarket matrix array real general\n" + n.counts("%[1]d %[1]d") + n.columns()
	}},
	{"DOT", "", plain | hasWeights, func(n *network) string { return "graph {\n" + n.lines("%[1]s -- %[2]s [weight=%[3]d];") + "}" }},
	{"GraphML", "", plain | hasWeights, func(n *network) string {
		return `<?xml version="1.0" encoding="ISO-8859-1"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="d1" for="edge" attr.name="weight"/><graph>` +
			n.lines(`<edge source="%[1]s" target="%[2]s"><data key="d1">%[3]d</data></edge>`) + n.nodes(`<node id="%[1]s"/>`, "") + "</graph></graphml>"
	}},
	{"GML", "", plain | hasWeights, func(n *network) string {
		return "Creator \"a tool\"\ngraph\n[\n" + n.nodes(`node [ id %[4]d label "%[1]s" graphics [ id 1 ] ]`, "") + n.lines("edge [ source %[7]d target %[8]d value %[3]d ]") + "]"
	}},
}

// edgesFor lists the edges of at least some weight as edgesOf does.
func (n *network) edgesFor(w writer, minWeight int) []string {
	name := func(v int) string {
		switch {
		case w.traits&fromZero != 0:
			return fmt.Sprint(v)
		case w.traits&fromOne != 0:
			return fmt.Sprint(v + 1)
		}
		return n.names[v]
	}
	var edges []string
	for _, e := range n.edges {
		if e.weight >= minWeight {
			edges = append(edges, strings.Join(slices.SortedFunc(slices.Values([]string{name(e.v), name(e.w)}), CompareNames), "~"))
		}
	}
	slices.Sort(edges)
	return edges
}

func sortedEdges(f *File) []string { return slices.Sorted(slices.Values(strings.Fields(edgesOf(f)))) }

// offer matches the flags that a refusal offers.
var offer = regexp.MustCompile(`--(graph-format [a-z-]+|columns \d+,\d+|header (yes|no))`)

// isReadByHint reports whether following the hints of a refusal, and those of one more, can lead to the right network.
func isReadByHint(path, flags string, refusal error, want []string, tries int) bool {
	for _, hint := range offer.FindAllString(refusal.Error(), -1) {
		f, err := Read(path, optionsOf(flags+" "+hint))
		if err == nil && slices.Equal(sortedEdges(f), want) || err != nil && tries > 1 && isReadByHint(path, flags+" "+hint, err, want, tries-1) {
			return true
		}
	}
	return false
}

func TestRoundTrips(t *testing.T) {
	for _, w := range writers {
		t.Run(w.name, func(t *testing.T) {
			for seed := range uint64(spectest.Size(30, 100)) {
				n := randomNetwork(seed)
				content, want := w.write(n), n.edgesFor(w, 0)
				path := save(t, content)
				if f, err := Read(path, optionsOf(w.flags)); err != nil || !slices.Equal(sortedEdges(f), want) {
					t.Fatalf("seed %d with its flags: got %.300s\n%.300s", seed, outcome(f, err), content)
				}
				switch f, err := Read(path, Options{}); {
				case err == nil && !slices.Equal(sortedEdges(f), want):
					t.Errorf("seed %d is read as another network:\n%.100s", seed, content)
				case err != nil && w.traits&plain != 0:
					t.Errorf("seed %d is refused: %v\n%.100s", seed, err, content)
				case err != nil && !isReadByHint(path, "", err, want, 2):
					t.Errorf("seed %d: no hint helps: %v\n%.100s", seed, err, content)
				}
			}
		})
	}
}

// With --min-weight, the edges that are kept are those of the largest component of the heavy edges.
func TestRoundTripsOfWeights(t *testing.T) {
	const minWeight = 2
	for _, w := range writers {
		for seed := range uint64(5) {
			if w.traits&hasWeights == 0 {
				continue
			}
			n := randomNetwork(seed)
			heavy := n.edgesFor(w, minWeight)
			f, err := Read(save(t, w.write(n)), optionsOf(w.flags+" --min-weight 2 --largest-component"))
			if err != nil {
				t.Fatalf("%s, seed %d: %v", w.name, seed, err)
			}
			isLight := func(edge string) bool { return !slices.Contains(heavy, edge) }
			if slices.ContainsFunc(sortedEdges(f), isLight) || f.Edges()+f.Reading.DroppedEdges != len(heavy) || f.Nodes()+f.Reading.DroppedNodes != len(n.names) {
				t.Errorf("%s, seed %d: got %s, and the heavy edges are %s", w.name, seed, edgesOf(f), heavy)
			}
		}
	}
}

// A file that is larger than the sample is judged by its start.
func TestBeyondTheSample(t *testing.T) {
	spectest.Slow(t)
	n := &network{}
	const size = 2 * sampleLines
	for v := range size {
		n.names = append(n.names, fmt.Sprint(v))
		n.edges = append(n.edges, weighted{v, (v + 1) % size, 1 + v%4}, weighted{v, (v + 100) % size, 1})
	}
	for _, w := range writers {
		if !slices.Contains([]string{"weights", "pandas without a header", "contact log", "counts"}, w.name) {
			continue
		}
		path, want := save(t, w.write(n)), n.edgesFor(w, 0)
		f, err := Read(path, Options{})
		if err == nil && !slices.Equal(sortedEdges(f), want) || err != nil && (w.name == "weights" || !isReadByHint(path, "", err, want, 1)) {
			t.Errorf("%s: got %.200s", w.name, outcome(f, err))
		}
	}
	const side = 1000 // a row has 2,000 bytes, so the sample has half of the rows
	var matrix strings.Builder
	for v := range side {
		row := slices.Repeat([]string{"0"}, side)
		row[(v+1)%side], row[(v+side-1)%side] = "1", "1"
		matrix.WriteString(strings.Join(row, " ") + "\n")
	}
	if f := spectest.Must(Read(save(t, matrix.String()), Options{}))(t); f.Nodes() != side || f.Edges() != side {
		t.Errorf("the matrix of a ring has %d nodes and %d edges", f.Nodes(), f.Edges())
	}
}
