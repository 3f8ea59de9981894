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
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sim"
)

// networkFlagNames are those of networkFlags. Each may name a file that the command reads.
var networkFlagNames = []string{"graph", "placement"}

// networkFlags belong to the commands that only measure.
func networkFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "graph", DefaultText: "complete", TakesFile: true,
			Usage: "call only neighbours in `G`: ring, grid, torus, regular:D, random:D, geometric:D, small-world:D, scale-free:D, or an edge list or DOT file"},
		&cli.StringFlag{Name: "placement", DefaultText: "random", TakesFile: true,
			Usage: "where on the network the inputs start, as `P`: random, clustered, or a file of the nodes with 1"},
	}
}

// errNoNetwork is the answer of any other command to those flags.
func errNoNetwork(command, flag string) error {
	return fmt.Errorf("%s takes no --%s, as it is about the complete graph; measure on a network with analyze simulate or analyze sweep", command, flag)
}

// readNetwork loads the network and the placement. A network's file sets o.N, unless --n is given.
func readNetwork(c *cli.Context, o *check.Options) error {
	var err error
	if o.Graph, err = loadFlag(c, "graph", sim.LoadGraph); err != nil {
		return err
	}
	if o.Placement, err = loadFlag(c, "placement", sim.LoadPlacement); err != nil {
		return err
	}
	if nodes := o.Graph.Nodes(); nodes > 0 && !c.IsSet("n") {
		o.N = big.NewInt(nodes)
	}
	for _, flag := range []string{"p", "lead", "majority"} {
		if o.Placement.IsList() && c.IsSet(flag) {
			return fmt.Errorf("%s names the nodes with 1, which sets the majority and its size; drop --%s, or use --placement random or clustered", c.String("placement"), flag)
		}
	}
	return nil
}

// loadFlag is nil if the flag is not given. It leaves a long read when Ctrl-C comes.
func loadFlag[T any](c *cli.Context, flag string, load func(string) (*T, error)) (*T, error) {
	if !c.IsSet(flag) {
		return nil, nil
	}
	argument := c.String(flag)
	value, err := progress.Await(c.Context, func() (*T, error) { return load(argument) })
	if err == nil {
		return value, nil
	}
	if hasPlace := argument != "" && strings.HasPrefix(err.Error(), argument); hasPlace {
		return nil, err
	}
	return nil, fmt.Errorf("--%s %s: %w", flag, argument, err)
}

// networkInputs lists the values of the network's flags.
func networkInputs(c *cli.Context) (paths []string) {
	for _, flag := range networkFlagNames {
		if c.IsSet(flag) {
			paths = append(paths, c.String(flag))
		}
	}
	return paths
}

// pictureWriter makes sure before the work starts that --picture can be written. Without the flag, it writes nothing.
func pictureWriter(c *cli.Context) (func(*check.SimulationResult) error, error) {
	if !c.IsSet("picture") {
		return func(*check.SimulationResult) error { return nil }, nil
	}
	path := c.String("picture")
	format := formatOf(path, ".svg")
	if !slices.Contains([]string{".svg", ".pdf"}, format) {
		return nil, errors.New("give --picture a file whose name ends in .svg or .pdf, or - for standard output")
	}
	render := report.PictureSVG
	if format == ".pdf" {
		render = report.PicturePDF
	}
	save := func(r *check.SimulationResult) error {
		if r.Picture == nil {
			sayNotWritten(path, "picture", "no trial was drawn")
			return nil
		}
		return atomicfile.Write(path, func(w io.Writer) error { return render(w, r) })
	}
	return save, writable(c, path)
}
