package graphfile

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

// Format is a value of --graph-format.
type Format string

// The formats.
const (
	Edges         Format = "edges"
	CountedEdges  Format = "counted-edges"
	TwoMode       Format = "two-mode"
	AdjacencyList Format = "adjacency-list"
	Matrix        Format = "matrix"
	SIF           Format = "sif"
	DOT           Format = "dot"
	GraphML       Format = "graphml"
	GML           Format = "gml"
	MatrixMarket  Format = "matrix-market"
)

// formats has a phrase for each format, and a test of the first bytes for those that announce themselves.
var formats = []struct {
	format Format
	phrase string
	opens  func(start []byte) bool
}{
	{Edges, "an edge list", nil},
	{CountedEdges, "a counted edge list", nil},
	{TwoMode, "a two-mode edge list", nil},
	{AdjacencyList, "an adjacency list", nil},
	{Matrix, "an adjacency matrix", nil},
	{SIF, "SIF", nil},
	{DOT, "DOT", opensDOT},
	{GraphML, "GraphML", regexp.MustCompile(`^\s*(<[?!](?s:.*))?<(\w+:)?graphml[\s>]`).Match},
	{GML, "GML", regexp.MustCompile(`^(\s|#.*|\w+\s+("[^"]*"|[\d.]+))*graph\s*\[`).Match},
	// Some public collections write the banner with one percent sign.
	{MatrixMarket, "Matrix Market", regexp.MustCompile(`(?i)^\s*%+ ?MatrixMarket\s`).Match},
}

// Formats lists the values of --graph-format.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, string(f.format))
	}
	return names
}

// Phrase names the format in a sentence.
func (f Format) Phrase() string {
	for _, known := range formats {
		if known.format == f {
			return known.phrase
		}
	}
	return string(f)
}

// foreignFormats are not read, and some of them could pass for a table.
var foreignFormats = []struct {
	phrase  string
	opening *regexp.Regexp
}{
	{"a zip archive or a spreadsheet", regexp.MustCompile(`^PK\x03\x04`)},
	{"a bzip2 archive", regexp.MustCompile(`^BZh\d1AY`)},
	{"binary data or a tar archive", regexp.MustCompile(`\x00`)},
	{"XML other than GraphML", regexp.MustCompile(`^\s*<(\?xml|gexf|!DOCTYPE|html)`)},
	{"JSON", regexp.MustCompile(`^\s*(\[\s*[\[{]|\{\s*".*\s*([{}"\[\]]\s*$|\n\s*[{}"\[\]]))`)},
	{"a Pajek file", regexp.MustCompile(`(?im)^\s*\*(vertices|network)\b`)},
	{"a DIMACS file", regexp.MustCompile(`^(c( .*)?\s+)*p (edges?|col|sp|tw) \d+ \d+`)},
	{"a UCINET file", regexp.MustCompile(`(?i)^\s*dl[\s,]+n\w?\s*=`)},
	{"a GDF file", regexp.MustCompile(`(?i)^\s*nodedef>`)},
	{"a LEDA file", regexp.MustCompile(`^LEDA\.GRAPH`)},
	{"a TGF file", regexp.MustCompile(`^(\d+ +[^\d\s].*\r?\n)+#\r?\n\d+ +\d+`)},
}

// foreignExtensions are of formats that only their name tells from an edge list.
var foreignExtensions = map[string]string{".lgl": "an LGL file", ".metis": "a METIS file", ".tgf": "a TGF file"}

// announcedFormat returns the format that the first bytes announce, or else that of the options, which may be empty.
func (b *builder) announcedFormat(start []byte) (Format, error) {
	given := b.options.Format
	for _, f := range formats {
		if f.opens == nil || !f.opens(start) {
			continue
		}
		// The rows and the columns of a sparse matrix may be the two modes.
		isTwoModeMatrix := given == TwoMode && f.format == MatrixMarket
		if given != "" && given != f.format && !isTwoModeMatrix {
			return "", fmt.Errorf("%s starts as %s does, so it cannot be %s; drop --graph-format", b.path, f.phrase, given.Phrase())
		}
		return f.format, nil
	}
	if given == DOT || given == GraphML || given == GML {
		return given, nil // a long comment may hide the opening
	}
	foreign := ""
	if given == "" {
		foreign = foreignExtensions[extension(b.path)]
	}
	for _, f := range foreignFormats {
		if foreign == "" && f.opening.Match(start) {
			foreign = f.phrase
		}
	}
	if foreign != "" {
		return "", fmt.Errorf("%s looks like %s, which cannot be read; save the network as an edge list, as networkx's write_edgelist does", b.path, foreign)
	}
	return given, nil
}

// extension is in lower case, and is that of the file within if the file is gzipped.
func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}
