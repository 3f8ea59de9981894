package main

import (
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
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

func runValidate(c *cli.Context) error {
	o, err := options(c)
	if err != nil {
		return err
	}
	if c.NArg() == 0 {
		return errors.New("validate takes files or folders, as in analyze validate protocols/")
	}
	v := report.NewValidations(c.Bool("strict"))
	var files []string
	for _, path := range c.Args().Slice() {
		found, skipped, err := specsIn(path)
		if err != nil {
			return err
		}
		files, v.Skipped = append(files, found...), append(v.Skipped, skipped...)
	}
	incomplete, seen := false, map[string]bool{}
	for _, file := range files {
		if seen[filepath.Clean(file)] {
			continue
		}
		seen[filepath.Clean(file)] = true
		header, faults, err := validateFile(c, file, o)
		if err != nil {
			return err
		}
		v.Add(file, header, faults)
		incomplete = incomplete || faults.OverLimit()
	}
	render := map[string]func(io.Writer) error{"text": v.Text, "github": v.GitHub, "sarif": v.SARIF, "junit": v.JUnit,
		"json": func(w io.Writer) error { return report.JSON(w, v) }}[c.String("format")]
	switch err := render(os.Stdout); {
	case err != nil:
		return err
	case incomplete:
		return reported(couldNotRun)
	case !v.OK:
		return reported(finding)
	}
	return nil
}

func validateFile(c *cli.Context, file string, o check.Options) (*check.Header, specs.Diagnostics, error) {
	var faults specs.Diagnostics
	spec, err := load(file)
	if errors.As(err, &faults) {
		return nil, faults, nil
	} else if err != nil {
		return nil, nil, err
	}
	result, err := check.Validate(c.Context, spec, o)
	switch {
	case errors.As(err, &faults):
		return nil, faults, nil
	case errors.Is(err, automaton.ErrLimit):
		// One spec that is too large must not hide what is wrong with the others.
		return nil, specs.Diagnostics{spec.Roles[0].Diagnose(specs.Error, specs.Limit, err.Error())}, nil
	case err != nil:
		return nil, nil, err
	}
	return &result.Header, result.Diagnostics, nil
}

// specsIn takes a file as a spec, and searches a folder for specs. It passes
// over hidden folders, and over YAML and JSON files with no key of an automaton.
func specsIn(path string) (found, skipped []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil, nil //nolint:nilerr // it may be - or a bundled name, and load explains the rest
	}
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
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
	if err == nil && found == nil {
		err = fmt.Errorf("%s holds no spec; name a folder with .yaml, .yml or .json files that have states or roles", path)
	}
	return found, skipped, err
}
