package main

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sim"
)

// readingFlagNames are the flags that say how to read a network's file, and networkFlagNames are all of networkFlags.
var (
	readingFlagNames = []string{"graph-format", "header", "columns", "min-weight", "largest-component"}
	networkFlagNames = append([]string{"graph", "placement"}, readingFlagNames...)
)

const graphUsage = "call only neighbours in `G`: ring, grid, torus, regular:D, random:D, geometric:D, small-world:D, scale-free:D, or a file"

// networkFlags belong to the commands that only measure. With repeats, --graph may be given several times.
func networkFlags(repeats bool) []cli.Flag {
	var graph cli.Flag = &cli.StringFlag{Name: "graph", DefaultText: "complete", TakesFile: true, Usage: graphUsage}
	if repeats {
		graph = &cli.StringSliceFlag{Name: "graph", DefaultText: "complete", TakesFile: true, Usage: graphUsage + "; it repeats"}
	}
	placement := &cli.StringFlag{Name: "placement", DefaultText: "random", TakesFile: true,
		Usage: "where on the network the inputs start, as `P`: random, clustered, or a file of the nodes with 1"}
	return slices.Concat([]cli.Flag{graph, placement},
		text("graph-format", "by its content", "the `FORMAT` of the network's file: edges, counted-edges, two-mode, adjacency-list, matrix, sif, dot, graphml, gml or matrix-market"),
		text("header", "by its content", "whether the first line of that file holds titles: `yes|no`"),
		text("columns", "by its content", "the `COLUMNS` with an edge's nodes, by title or number, as in 2,3; a third has the weight"),
		text("min-weight", "", "keep only the edges of weight `W` or more"),
		toggle("largest-component", "keep only the largest component of a network that is not connected"))
}

// errNoNetwork is the answer of any other command to those flags.
func errNoNetwork(command, flag string) error {
	return fmt.Errorf("%s takes no --%s, as it is about the complete graph; measure on a network with analyze simulate or analyze sweep", command, flag)
}

// readNetworks loads the placement and each network, and puts the first into the options.
// If that is the only one and comes from a file, it sets o.N, unless --n is given.
func readNetworks(c *cli.Context, o *check.Options) (graphs []*sim.Graph, err error) {
	reading, err := graphOptions(c)
	if err != nil {
		return nil, err
	}
	for _, argument := range valuesOf(c, "graph") {
		g, err := loadValue(c, "graph", argument, func(path string) (*sim.Graph, error) { return sim.LoadGraphWith(path, reading) })
		if err != nil {
			return nil, err
		}
		graphs = append(graphs, g)
	}
	if i := slices.IndexFunc(readingFlagNames, c.IsSet); i >= 0 && !slices.ContainsFunc(graphs, isFile) {
		return nil, fmt.Errorf("--%s says how to read a network's file, and there is none; drop it, or give --graph FILE", readingFlagNames[i])
	}
	if len(graphs) > 0 {
		o.Graph = graphs[0]
	}
	if len(graphs) == 1 && isFile(o.Graph) && !c.IsSet("n") {
		o.N = big.NewInt(o.Graph.Nodes())
	}
	if c.IsSet("placement") {
		if o.Placement, err = loadValue(c, "placement", c.String("placement"), sim.LoadPlacement); err != nil {
			return nil, err
		}
	}
	for _, flag := range []string{"p", "lead", "majority"} {
		if o.Placement.IsList() && c.IsSet(flag) {
			return nil, fmt.Errorf("%s names the nodes with 1, which sets the majority and its size; drop --%s, or use --placement random or clustered", c.String("placement"), flag)
		}
	}
	return graphs, nil
}

func isFile(g *sim.Graph) bool { return g.Nodes() > 0 }

// graphOptions reads the flags in readingFlagNames.
func graphOptions(c *cli.Context) (sim.GraphOptions, error) {
	r := &flags.Reader{Given: c}
	o := sim.GraphOptions{Format: strings.ToLower(c.String("graph-format")), LargestComponent: c.Bool("largest-component")}
	flags.Read(r, "columns", &o.Columns, func(s string) ([]string, error) { return splitList(s), nil })
	flags.Read(r, "header", &o.Header, func(s string) (*bool, error) {
		answer, err := flags.OneOf[string]("yes", "no")(s)
		return new(answer == "yes"), err
	})
	flags.Read(r, "min-weight", &o.MinWeight, func(s string) (*float64, error) {
		weight, err := flags.Real(s)
		return &weight, err
	})
	return o, r.Err
}

// valuesOf lists the values of a flag, whether or not the command lets it repeat.
func valuesOf(c *cli.Context, flag string) []string {
	if values := c.StringSlice(flag); values != nil || !c.IsSet(flag) {
		return values
	}
	return []string{c.String(flag)}
}

// loadValue loads what a flag's value names. It leaves a long read when Ctrl-C comes.
func loadValue[T any](c *cli.Context, flag, argument string, load func(string) (*T, error)) (*T, error) {
	value, err := progress.Await(c.Context, func() (*T, error) { return load(argument) })
	if err == nil {
		return value, nil
	}
	if hasPlace := argument != "" && strings.HasPrefix(option.CommandLine(err), argument); hasPlace {
		return nil, err
	}
	return nil, fmt.Errorf("--%s %s: %w", flag, argument, err)
}

// networkInputs lists the values of the network's flags that may name a file.
func networkInputs(c *cli.Context) []string {
	return slices.Concat(valuesOf(c, "graph"), valuesOf(c, "placement"))
}

var pictureFormats = map[string]func(io.Writer, *check.SimulationResult) error{".svg": report.PictureSVG, ".pdf": report.PicturePDF}

// pictureWritable makes sure before the work starts that the picture, if one is asked for, can be written.
func pictureWritable(c *cli.Context) error {
	if !c.IsSet("picture") {
		return nil
	}
	if pictureFormats[formatOf(c.String("picture"), ".svg")] == nil {
		return errors.New("give --picture a file whose name ends in .svg or .pdf, or - for standard output")
	}
	return writable(c, c.String("picture"))
}

func (s *fileSet) addPicture(path string, r *check.SimulationResult) {
	if r.Picture == nil {
		sayNotWritten(path, "picture", "no trial was drawn")
		return
	}
	s.add(path, func(w io.Writer) error { return pictureFormats[formatOf(path, ".svg")](w, r) })
}
