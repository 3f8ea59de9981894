package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/atomicfile"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/report"
)

// show writes a result as text or JSON. It goes to standard output, unless one
// of the command's files does.
func show[T any](c *cli.Context, result *T, asText func(io.Writer, *T) error, files ...string) error {
	if c.String("format") == "json" {
		asText = report.JSON
	}
	if slices.ContainsFunc(files, atomicfile.IsStandardOutput) {
		return asText(os.Stderr, result)
	}
	return asText(os.Stdout, result)
}

// writable also keeps an output from replacing one of the command's inputs.
func writable(c *cli.Context, path string) error {
	if target, err := os.Stat(path); err == nil && path != "-" {
		for _, input := range c.Args().Slice() {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("%s is an input of this command; write to another file", path)
			}
		}
	}
	return atomicfile.Writable(path)
}

// formatOf is a file's extension, or for standard output without one, piped.
func formatOf(path, piped string) string {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == "" && atomicfile.IsStandardOutput(path) {
		return piped
	}
	return extension
}

// writerFor makes sure before the work starts that a file can be written in a format.
func writerFor[T any](c *cli.Context, path, format string, formats map[string]func(io.Writer, T) error) (func(T) error, error) {
	render, ok := formats[format]
	if !ok {
		return nil, fmt.Errorf("give -o a file whose name ends in %s, or - for standard output", words.Join(slices.Sorted(maps.Keys(formats)), "or"))
	}
	return func(result T) error {
		return atomicfile.Write(path, func(w io.Writer) error { return render(w, result) })
	}, writable(c, path)
}
