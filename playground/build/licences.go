package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// writeLicences gathers the licences of all that the site holds, which must travel with it.
func writeLicences(site string) error {
	modules, err := output("go", "list", "-deps", "-tags", "minimal", "-f", "{{with .Module}}{{.Path}}\t{{.Dir}}{{end}}", "./playground/engine")
	if err != nil {
		return err
	}
	root, err := output("go", "env", "GOROOT")
	if err != nil {
		return err
	}
	packages, err := output("npm", "ls", "--prefix", "playground", "--omit", "dev", "--all", "--parseable")
	if err != nil {
		return err
	}
	// A line has a name and a folder.
	lines := append(strings.Split(modules, "\n"), "Go\t"+root)
	for folder := range strings.SplitSeq(packages, "\n") {
		if _, name, isPackage := strings.Cut(filepath.ToSlash(folder), "node_modules/"); isPackage {
			lines = append(lines, name+"\t"+folder)
		}
	}
	slices.Sort(lines)
	var all strings.Builder
	for _, line := range slices.Compact(lines) {
		name, folder, _ := strings.Cut(line, "\t")
		if name == "" {
			continue // a package of the standard library
		}
		texts, err := licencesIn(folder)
		if err != nil {
			return err
		}
		fmt.Fprintf(&all, "==== %s\n\n%s\n", name, texts)
	}
	return writeFile(site, "licences.txt", []byte(all.String()))
}

func licencesIn(folder string) (string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", err
	}
	var texts strings.Builder
	for _, entry := range entries {
		isLicence := func(prefix string) bool { return strings.HasPrefix(strings.ToUpper(entry.Name()), prefix) }
		if entry.IsDir() || !slices.ContainsFunc([]string{"LICENSE", "LICENCE", "COPYING", "NOTICE"}, isLicence) {
			continue
		}
		text, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			return "", err
		}
		texts.Write(text)
	}
	return texts.String(), nil
}
