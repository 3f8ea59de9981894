// Package graphfile reads a network from a file, and a list of its nodes. docs/simulation.md
// describes the formats.
//
// Some formats announce themselves in their first bytes (format.go). The others are tables: lines
// of fields, which may be an edge list, an adjacency list or a matrix (table.go). The format and
// the layout of a table, meaning its header and the columns that hold the nodes, are inferred from
// a sample of its first lines (layout.go). If the sample has more than one plausible reading,
// the file is refused, and the error names the flags that choose between them (ambiguity.go).
//
// Every reader hands nodes and edges to a builder, which enforces the limits and makes the graph.
package graphfile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim/internal/topology"
)

// Options say how to read a file. With the zero value, all is inferred.
type Options struct {
	Format Format
	// Header says whether the first line of a table holds titles.
	Header *bool
	// Columns names the two columns with an edge's nodes, and optionally a third with
	// its weight. Each is a title, or a number from 1.
	Columns []string
	// MinWeight drops the edges of less weight. Their nodes stay.
	MinWeight *float64
	// LargestComponent drops all other components, where they would otherwise be an error.
	LargestComponent bool
}

// Check refuses options that no file could satisfy.
func (o Options) Check() error {
	switch {
	case o.Format != "" && !slices.Contains(Formats(), string(o.Format)):
		return fmt.Errorf("--graph-format cannot be %s; %s", Quote(string(o.Format)), words.Suggest(string(o.Format), Formats()))
	case len(o.Columns) == 1 || len(o.Columns) > 3 || slices.Contains(o.Columns, ""):
		return errors.New("--columns takes the two columns of an edge's nodes, and may add that of its weight, as in 2,3 or from,to,signal")
	case o.MinWeight != nil && (math.IsNaN(*o.MinWeight) || math.IsInf(*o.MinWeight, 0)):
		return errors.New("--min-weight must be a finite number")
	}
	return nil
}

// File is a connected network, and what was done to read it.
type File struct {
	*topology.Graph
	// Names is by node, and sorted by [CompareNames]. So the numbers of the nodes do not
	// depend on the format of the file, or on the order of its lines.
	Names []string
	// Hash is the SHA-256 of the file's bytes.
	Hash string
	// Loops and Repeats count the edges left out. An edge and its reverse are one edge and a repeat.
	Loops, Repeats int
	// HeaderLine is the line that was taken for a header, or 0.
	HeaderLine int
	// HasExtras is set if edges have further columns or attributes, which are ignored.
	HasExtras bool
	// IsDirected is set if the file says that its edges have directions.
	IsDirected bool
	Reading    Reading
}

// Reading lets a user check that a file was understood. sim.GraphReading is its public form, and describes the fields.
type Reading struct {
	Format        string
	Columns       []int
	Titles        []string
	FirstEdge     [2]string
	FirstEdgeLine int
	SkippedLines  int
	FirstSkipped  []int
	MergedNumbers bool
	SimilarNames  []string
	MinWeight     *float64
	LightEdges    int
	DroppedNodes  int
	DroppedEdges  int
}

// Read reads a network. Its errors name the options by their flags.
func Read(path string, o Options) (*File, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	t, err := open(path)
	if err != nil {
		return nil, err
	}
	defer t.close()
	b := newBuilder(path, o)
	if err := b.read(t); err != nil {
		return nil, err
	}
	b.file.Hash = t.hash()
	return b.finish()
}

// read chooses the reader by the options, or else by the content.
func (b *builder) read(t *text) error {
	format, err := b.announcedFormat(t.start())
	if err != nil {
		return err
	}
	read, isStructured := map[Format]func(*text) error{DOT: b.readDOT, GraphML: b.readGraphML, GML: b.readGML, MatrixMarket: b.readMatrixMarket}[format]
	if !isStructured {
		return b.readTable(t, format)
	}
	if err := b.setFormat(format); err != nil {
		return err
	}
	return read(t)
}

// setFormat records the format, and refuses an option that means nothing in it.
func (b *builder) setFormat(format Format) error {
	b.file.Reading.Format = string(format)
	hasColumns := format == Edges || format == CountedEdges || format == TwoMode
	hasHeader := format == Edges || format == TwoMode || format == AdjacencyList || format == SIF || format == Matrix
	hasWeights := format != AdjacencyList && format != SIF
	switch {
	case b.options.Columns != nil && !hasColumns:
		return fmt.Errorf("%s is read as %s, in which no columns can be chosen; drop --columns", b.path, format.Phrase())
	case b.options.Header != nil && !hasHeader:
		return fmt.Errorf("%s is read as %s, which has no line of titles; drop --header", b.path, format.Phrase())
	case b.options.MinWeight != nil && !hasWeights:
		return fmt.Errorf("%s is read as %s, which has no weights; drop --min-weight", b.path, format.Phrase())
	}
	return nil
}
