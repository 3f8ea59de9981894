package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sweep"
)

// show writes a result as text or JSON. files are the others that the command writes.
func show[T any](c *cli.Context, result *T, asText func(io.Writer, *T) error, files ...string) error {
	if c.String("format") == "json" {
		asText = report.JSON
	}
	return asText(resultOutput(files...), result)
}

// resultOutput is standard output, unless one of the command's files goes there.
func resultOutput(files ...string) io.Writer {
	if slices.ContainsFunc(files, atomicfile.IsStandardOutput) {
		return os.Stderr
	}
	return os.Stdout
}

// outputFlags are the flags that name a file to write, in any command.
var outputFlags = []string{"output", "certificate", "trace", "picture", "bibtex"}

// output is a file that a flag names.
type output struct{ flag, path string }

// outputs lists the files that a command is asked to write. One that a flag
// repeats to the letter counts once.
func outputs(c *cli.Context) (all []output) {
	for _, flag := range outputFlags {
		for _, path := range valuesOf(c, flag) {
			if o := (output{flag, path}); !slices.Contains(all, o) {
				all = append(all, o)
			}
		}
	}
	return all
}

// writable makes sure before the work starts that a file can be written, and that
// this would replace neither an input of the command nor another of its outputs.
func writable(c *cli.Context, path string) error {
	if isInput(c, path) {
		return fmt.Errorf("%s is an input of this command; write to another file", path)
	}
	if !slices.Contains([]string{"sweep", "merge"}, c.Command.Name) && holdsTrials(path) {
		return fmt.Errorf("%s holds the trials of a sweep; write to another file", path)
	}
	if err := atomicfile.Writable(path); err != nil {
		return err
	}
	same := slices.DeleteFunc(outputs(c), func(o output) bool { return !atomicfile.Same(o.path, path) })
	if len(same) > 1 {
		return fmt.Errorf("--%s %s and --%s %s are one file; give each a file of its own", same[0].flag, same[0].path, same[1].flag, same[1].path)
	}
	return nil
}

// holdsTrials reports whether path is a .jsonl file that begins with a trial of a sweep.
func holdsTrials(path string) bool {
	if formatOf(path, "") != ".jsonl" || !atomicfile.Replaces(path) {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }() // it was only read
	var first sweep.Record
	return json.NewDecoder(f).Decode(&first) == nil && first.Sweep != ""
}

// isInput reports whether path is a file that the command reads, by name or as standard input.
func isInput(c *cli.Context, path string) bool {
	target, err := os.Stat(path)
	if path == "-" || err != nil || !target.Mode().IsRegular() {
		return false
	}
	return slices.ContainsFunc(slices.Concat(c.Args().Slice(), networkInputs(c)), func(input string) bool {
		source, err := os.Stat(input)
		if input == "-" {
			source, err = os.Stdin.Stat()
		}
		return err == nil && os.SameFile(source, target)
	})
}

// sayNotWritten tells why an output is missing, and that a file of its name is an older one.
func sayNotWritten(path, what, reason string) {
	if atomicfile.Replaces(path) {
		say("no %s was written, as %s; %s is left as it was", what, reason, path)
	} else {
		say("no %s was written, as %s", what, reason)
	}
}

// formatOf is a file's extension, or for standard output without one, piped.
func formatOf(path, piped string) string {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == "" && atomicfile.IsStandardOutput(path) {
		return piped
	}
	return extension
}

// telling has the extensions from which a user expects a certain format. Others, such as .txt and .out, may hold any text.
var telling = []string{".csv", ".dot", ".eps", ".html", ".jpeg", ".jpg", ".json", ".pdf", ".png", ".svg", ".tex"}

// warnOfName says so if a file's name promises a format that is not among those that the command knows.
// The file then gets the command's default, content.
func warnOfName(path, content string, known ...string) {
	extension := formatOf(path, "")
	if slices.Contains(telling, extension) && !slices.Contains(known, extension) {
		say("%s will hold %s, as this command writes no %s; it knows %s", path, content, extension, words.Join(known, "and"))
	}
}

// rendererFor makes sure before the work starts that a file can be written in a format, and returns that format's writer.
func rendererFor[T any](c *cli.Context, path, format string, formats map[string]func(io.Writer, T) error) (func(io.Writer, T) error, error) {
	render, ok := formats[format]
	if !ok {
		return nil, fmt.Errorf("give -o a file whose name ends in %s, or - for standard output", words.Join(slices.Sorted(maps.Keys(formats)), "or"))
	}
	return render, writable(c, path)
}

// fileSet is the files of one command. They are written together or not at all, and then named to the user.
type fileSet struct {
	batch   atomicfile.Batch
	written []string
	// notes are said once the files are in place.
	notes []string
}

func (s *fileSet) add(path string, write func(io.Writer) error) {
	s.batch.Write(path, write)
	if !atomicfile.IsStandardOutput(path) {
		s.written = append(s.written, path)
	}
}

// writing returns a function that writes a text.
func writing(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func (s *fileSet) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

func (s *fileSet) commit() error {
	if err := s.batch.Commit(); err != nil {
		return err
	}
	if len(s.written) > 0 {
		say("wrote %s", words.Join(s.written, "and"))
	}
	for _, note := range s.notes {
		say("%s", note)
	}
	return nil
}
