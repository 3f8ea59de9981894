package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

func runValidate(c *cli.Context) error {
	o, err := flags.Options(c)
	if err != nil {
		return err
	}
	if c.NArg() == 0 {
		return errors.New("validate takes files or folders, as in analyze validate protocols/")
	}
	v := report.NewValidations(c.Bool("strict"))
	var files []string
	for _, path := range c.Args().Slice() {
		found, skipped, err := specsIn(c.Context, path)
		if err != nil {
			return err
		}
		if found == nil && !c.Bool("allow-empty") {
			return fmt.Errorf("%s holds no spec; name a folder with .yaml, .yml or .json files that have states or roles", path)
		}
		files = append(files, found...)
		v.Skipped = append(v.Skipped, skipped...)
	}
	incomplete, err := watch(c.Context, func(ctx context.Context, _ func(check.Progress)) (incomplete bool, _ error) {
		seen := map[string]bool{}
		for _, file := range files {
			if seen[filepath.Clean(file)] {
				continue
			}
			seen[filepath.Clean(file)] = true
			header, faults, err := validateFile(ctx, file, o)
			if err != nil {
				return true, err
			}
			v.Add(file, header, faults)
			incomplete = incomplete || faults.OverLimit()
		}
		return incomplete, nil
	})
	if err != nil && (c.Err() == nil || len(v.Files) == 0) {
		return err
	}
	v.OK = v.OK && !incomplete
	renderers := map[string]func(io.Writer) error{
		"text":   v.Text,
		"github": v.GitHub,
		"sarif":  v.SARIF,
		"junit":  v.JUnit,
		"json":   func(w io.Writer) error { return report.JSON(w, v) },
	}
	if err := renderers[c.String("format")](os.Stdout); err != nil {
		return err
	}
	switch {
	case incomplete:
		return reported(couldNotRun)
	case !v.OK:
		return reported(finding)
	}
	return nil
}

func validateFile(ctx context.Context, file string, o check.Options) (*check.Header, specs.Diagnostics, error) {
	var faults specs.Diagnostics
	_ = progress.Report(ctx, "reading %s", file) // load looks at the context too
	spec, err := load(ctx, file)
	if errors.As(err, &faults) {
		return nil, faults, nil
	}
	if err != nil {
		return nil, nil, err
	}
	result, err := check.Validate(ctx, spec, o)
	switch {
	case errors.As(err, &faults):
		return nil, faults, nil
	case errors.Is(err, automaton.ErrLimit):
		// One spec that is too large must not hide what is wrong with the others.
		return nil, specs.Diagnostics{spec.Roles[0].Diagnose(specs.Error, specs.Limit, option.CommandLine(err))}, nil
	case err != nil:
		return nil, nil, err
	}
	return &result.Header, result.Diagnostics, nil
}

// specsIn takes a file as a spec, and searches a folder for specs. It passes
// over hidden folders, and over YAML and JSON files with no key of an automaton.
func specsIn(ctx context.Context, path string) (found, skipped []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil, nil //nolint:nilerr // it may be - or a bundled name, and load explains the rest
	}
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || ctx.Err() != nil:
			return cmp.Or(err, ctx.Err())
		case entry.IsDir() && name != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case entry.IsDir() || !slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(name))):
			return nil
		}
		file := filepath.Join(path, name)
		isSpec, err := specs.Sniff(file)
		if isSpec {
			found = append(found, file)
		} else {
			skipped = append(skipped, file)
		}
		return err
	})
	return found, skipped, err
}
