package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
)

const repository = "../.."

var (
	fencedCode = regexp.MustCompile("(?ms)^```.*?^```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	// linkTarget finds the target of a Markdown link or image. One with a colon is a URL, and does not match.
	linkTarget  = regexp.MustCompile(`\]\(([^):\s]+)\)`)
	pageHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\p{Nd} _-]`)
	// namedPage finds a page of the manual in source code, with its anchor if it has one.
	namedPage = regexp.MustCompile(`\bdocs/[\w-]+\.md(#[\w-]+)?`)
)

// withoutCodeBlocks reads a Markdown file, and leaves out its fenced blocks, which have neither links nor headings.
func withoutCodeBlocks(path string) (string, error) {
	content, err := os.ReadFile(path)
	return fencedCode.ReplaceAllString(string(content), ""), err
}

// resolve returns an error unless the file exists and has a heading with that anchor, as GitHub spells it.
// An empty anchor asks only for the file or folder.
func resolve(path, anchor string) error {
	if anchor == "" {
		_, err := os.Stat(path)
		return err
	}
	page, err := withoutCodeBlocks(path)
	if err != nil {
		return err
	}
	for _, m := range pageHeading.FindAllStringSubmatch(page, -1) {
		if strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-") == anchor {
			return nil
		}
	}
	return fmt.Errorf("%s has no heading with the anchor #%s", path, anchor)
}

func TestLinksResolve(t *testing.T) {
	for _, path := range append(pages(t), repository+"/CONTRIBUTING.md") {
		page := inlineCode.ReplaceAllString(spectest.Must(withoutCodeBlocks(path))(t), "")
		links := linkTarget.FindAllStringSubmatch(page, -1)
		if len(links) == 0 {
			t.Errorf("found no link in %s", path)
		}
		for _, m := range links {
			file, anchor, _ := strings.Cut(m[1], "#")
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			if err := resolve(target, anchor); err != nil {
				t.Errorf("%s links to %s: %v", path, m[1], err)
			}
		}
	}
}

// Comments, messages, scripts and bundled specs name pages of the manual by their path in the repository.
func TestPagesThatTheSourceNamesExist(t *testing.T) {
	sources := []string{".go", ".ts", ".html", ".css", ".py", ".sh", ".yaml", ".yml", ".txtar"}
	notOurs := []string{".git", "node_modules", "dist"}
	named := 0
	err := filepath.WalkDir(repository, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains(notOurs, entry.Name()):
			return filepath.SkipDir
		case entry.IsDir() || !slices.Contains(sources, filepath.Ext(path)) && entry.Name() != "Makefile":
			return nil
		}
		content, err := os.ReadFile(path)
		for _, name := range namedPage.FindAllString(string(content), -1) {
			named++
			file, anchor, _ := strings.Cut(name, "#")
			if err := resolve(filepath.Join(repository, file), anchor); err != nil {
				t.Errorf("%s names %s: %v", path, name, err)
			}
		}
		return err
	})
	if err != nil || named == 0 {
		t.Errorf("found %d names of pages, with the error %v", named, err)
	}
}
