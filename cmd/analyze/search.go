package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/report"
)

func searchCommand() *cli.Command {
	return command("search", "", "the cheapest table that it finds for each number of states",
		"analyze search --states 3..8 --n 1e6 -o found", runSearch,
		text("states", "3..8", "the numbers of `STATES`, as in 5, 3..8 or 4,8,16"),
		tableFlags("n", "p"),
		reworded("model", "async", ""),
		toggle("no-coins", "keep to tables without chance (async only)"),
		text("success", "0.99", "the `SHARE` of trials that must reach the right consensus, for each bit"),
		reworded("trials", "200, or more for a higher --success", "measure a table by `N` trials for each bit"),
		reworded("effort", "", "allow the search `K` times the default work"),
		tableFlags("delta"),
		reworded("seed", "", "the `SEED` of the search and the trials"),
		reworded("jobs", "", "do `N` things at once; results do not depend on it"),
		formatFlag("text", "json"),
		outputFlag("write the specs, their certificates and the frontier into the folder `DIR`"))
}

func searchOptions(c *cli.Context) (design.SearchOptions, error) {
	o := design.SearchDefaults()
	if c.NArg() > 0 {
		return o, errors.New("search takes no SPEC, as it makes its own; give the sizes as --states 3..8")
	}
	r := &flags.Reader{Given: c}
	flags.Read(r, "states", &o.States, parseStateCounts)
	// The two kinds of options have the same defaults, but for the trials.
	shared := flags.ReadOptions(r, "trials")
	o.N, o.P, o.Model = shared.N, shared.P, cmp.Or(shared.Model, o.Model)
	o.Effort, o.Delta, o.Seed, o.Jobs = shared.Effort, shared.Delta, shared.Seed, shared.Jobs
	flags.Read(r, "success", &o.Success, flags.Real)
	flags.Read(r, "trials", &o.Trials, flags.WholeIn[int](1, math.MaxInt32))
	o.NoCoins = c.Bool("no-coins")
	return o, cmp.Or(r.Err, o.Validate())
}

func parseStateCounts(s string) (counts []int, err error) {
	errForm := errors.New("write whole numbers of states, as in 5, 3..8 or 4,8,16")
	items, err := steppedList(s, "1")
	if err != nil {
		return nil, err
	}
	for _, item := range items {
		count, err := flags.WholeIn[int](0, math.MaxInt32)(item)
		if err != nil {
			return nil, errForm
		}
		counts = append(counts, count)
	}
	return counts, nil
}

func runSearch(c *cli.Context) error {
	o, err := searchOptions(c)
	if err != nil {
		return err
	}
	folder := searchFolder(c.String("output"))
	if c.IsSet("output") {
		if err := folder.prepare(o.States); err != nil {
			return err
		}
	}
	r, err := watch(c.Context, func(ctx context.Context, _ func(check.Progress)) (*design.SearchResult, error) {
		return design.Search(ctx, o)
	})
	if r == nil {
		return err
	}
	if c.IsSet("output") {
		return cmp.Or(show(c, r, report.SearchText), folder.write(r), err)
	}
	return cmp.Or(show(c, r, searchTextAndSpec), err)
}

// searchTextAndSpec is for a search without a folder, whose best table would else be lost.
func searchTextAndSpec(w io.Writer, r *design.SearchResult) error {
	if err := report.SearchText(w, r); err != nil {
		return err
	}
	var spec string
	switch {
	case r.Unconfirmed != nil:
		spec = r.Unconfirmed.Spec
	case len(r.Frontier) > 0:
		spec = r.Frontier[len(r.Frontier)-1].Spec
	default:
		return nil
	}
	_, err := fmt.Fprintf(w, "More     -o DIR writes every spec, and the certificates. The cheapest is:\n\n%s", spec)
	return err
}

// searchFolder is where a search's files go.
type searchFolder string

const (
	frontierCSV     = "frontier.csv"
	frontierSVG     = "frontier.svg"
	unconfirmedSpec = "unconfirmed.yaml"
)

func foundSpec(states int) string        { return fmt.Sprintf("states-%d.yaml", states) }
func foundCertificate(states int) string { return fmt.Sprintf("states-%d.certificate.json", states) }

func (f searchFolder) path(name string) string { return filepath.Join(string(f), name) }

// paths has all that a search may write.
func (f searchFolder) paths(sizes []int) []string {
	paths := []string{f.path(frontierCSV), f.path(frontierSVG), f.path(unconfirmedSpec)}
	for _, size := range sizes {
		paths = append(paths, f.path(foundSpec(size)), f.path(foundCertificate(size)))
	}
	return paths
}

// searchMarks has, by extension, a text that every such file of a search contains. A certificate contains its spec.
var searchMarks = map[string]string{".yaml": "# analyze search ", ".json": "# analyze search ", ".csv": "states,states_used,", ".svg": "cheapest table found"}

// isFromSearch tells a file that a search wrote from one of the user's own that has the same name.
func isFromSearch(path string) bool {
	if !atomicfile.Replaces(path) {
		return false
	}
	data, err := os.ReadFile(path)
	return err == nil && bytes.Contains(data, []byte(searchMarks[filepath.Ext(path)]))
}

// prepare makes the folder, and makes sure before the work starts that its files can be written.
func (f searchFolder) prepare(sizes []int) error {
	if f == "" || f == "-" {
		return errors.New("give -o the name of a folder; --format json puts the specs on standard output")
	}
	if err := os.MkdirAll(string(f), 0o777); err != nil {
		return fmt.Errorf("-o %s must be a folder that can be written: %w", f, err)
	}
	for _, path := range f.paths(sizes) {
		if err := atomicfile.Writable(path); err != nil {
			return err
		}
		if atomicfile.Replaces(path) && !isFromSearch(path) {
			return fmt.Errorf("%s does not come from a search, and this one could replace it; move it, or give -o another folder", path)
		}
	}
	return nil
}

// write saves a result, wholly or not at all. An earlier result stays as it is if this one is empty or was interrupted.
func (f searchFolder) write(r *design.SearchResult) error {
	if len(r.Frontier) == 0 && r.Unconfirmed == nil {
		sayNotWritten(f.path(frontierCSV), "table", "the frontier is empty")
		f.sayOtherSpecs(nil)
		return nil
	}
	if r.Interrupted && slices.ContainsFunc(f.paths(r.Flags.States), atomicfile.Replaces) {
		aside, err := os.MkdirTemp(string(f), "interrupted-")
		if err != nil {
			return fmt.Errorf("cannot make a folder in %s for the results so far: %w", f, cmp.Or(errors.Unwrap(err), err))
		}
		say("%s holds an earlier search, so the results so far go to %s", f, aside)
		f = searchFolder(aside)
	}
	files := f.files(r)
	// A file that answers the same question, and that this search does not replace, would pass for a part of its result.
	for _, path := range f.paths(r.Flags.States) {
		if !slices.Contains(files.written, path) && isFromSearch(path) {
			files.note("%s was from an earlier search, and is now %s", path, files.batch.SetAside(path))
		}
	}
	if err := files.commit(); err != nil {
		return err
	}
	f.sayOtherSpecs(r.Flags.States)
	return nil
}

// files prepares the specs, the certificates and the frontier.
func (f searchFolder) files(r *design.SearchResult) *fileSet {
	files := new(fileSet)
	for _, row := range r.Frontier {
		files.add(f.path(foundSpec(row.States)), writing(row.Spec))
		if row.Certificate != nil {
			files.add(f.path(foundCertificate(row.States)), row.Certificate.Write)
		} else if !r.Interrupted {
			files.note("no certificate for %d states was written, as nothing that one covers was proved", row.States)
		}
	}
	for _, size := range r.NoneFound {
		files.note("no spec of %d states was written, as none was found", size)
	}
	if r.Unconfirmed != nil {
		files.add(f.path(unconfirmedSpec), writing(r.Unconfirmed.Spec))
	}
	if len(r.Frontier) > 0 {
		files.add(f.path(frontierCSV), func(w io.Writer) error { return report.SearchCSV(w, r) })
		files.add(f.path(frontierSVG), func(w io.Writer) error { return report.SearchSVG(w, r) })
	}
	return files
}

// sayOtherSpecs names the specs that an earlier search left in the folder, for other sizes than these.
func (f searchFolder) sayOtherSpecs(sizes []int) {
	var names []string
	for size := range int(limit.SearchStates.Default) + 1 {
		if !slices.Contains(sizes, size) && atomicfile.Replaces(f.path(foundSpec(size))) {
			names = append(names, foundSpec(size))
		}
	}
	if len(names) > 0 {
		say("%s also holds %s, which this search did not write", f, words.Join(names, "and"))
	}
}
