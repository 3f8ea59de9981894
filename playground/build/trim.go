package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Two libraries bring along code that popbound never runs, which would nearly double the download. The build
// cuts it out of copies of them. What is cut panics if it is reached, and the browser's tests hold the page's
// results against the command line's. After an upgrade, a cut that no longer fits fails the build.

// cut replaces a text that occurs once in a file. Without old, it replaces the file.
type cut struct{ file, old, new string }

var cuts = map[string][]cut{
	// It embeds twelve fonts, and four more for text in LaTeX. The figures use one.
	"gonum.org/v1/plot": {
		{file: "font/liberation/liberation.go", new: oneFont},
		{file: "text/latex.go", new: "package text\n"},
	},
	// Only its parser is used. Its interpreter calls methods by reflection, and for that the linker keeps every exported method of the program.
	"github.com/expr-lang/expr": {
		{"builtin/lib.go", "v.MethodByName(methodName)", neverCalled("reflect.Value", "methodName")},
		{"vm/runtime/runtime.go", "v.MethodByName(methodName)", neverCalled("reflect.Value", "methodName")},
		{"vm/runtime/runtime.go", "v.Method(method.Index)", neverCalled("reflect.Value", "method.Index")},
		{"checker/nature/nature.go", "n.Type.Method(i)", neverCalled("reflect.Method", "i")},
		{"checker/nature/utils.go", "s.rType.Method(s.idx)", neverCalled("reflect.Method", "s.idx")},
	},
}

// neverCalled is an expression of a type that takes an argument, and panics.
func neverCalled(result, argument string) string {
	return fmt.Sprintf(`func(any) %s { panic("cut from the playground") }(%s)`, result, argument)
}

const oneFont = `package liberation

import (
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
)

func Collection() font.Collection {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err)
	}
	return font.Collection{
		{Font: font.Font{Typeface: "Liberation", Variant: "Sans"}, Face: face},
		// A plot measures its empty title and legend in this one.
		{Font: font.Font{Typeface: "Liberation", Variant: "Serif"}, Face: face},
	}
}
`

// workshop holds the copies. The module records their paths, so it is relative, and the same in every build.
const workshop = ".tools/playground"

// trimmedModfile writes a go.mod that takes the trimmed copies, and returns its path.
func trimmedModfile() (string, error) {
	if err := errors.Join(os.RemoveAll(workshop), os.MkdirAll(workshop, 0o755)); err != nil {
		return "", err
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(name)
		if err != nil {
			return "", err
		}
		if err := writeFile(workshop, name, text); err != nil {
			return "", err
		}
	}
	modfile := filepath.Join(workshop, "go.mod")
	for module, cuts := range cuts {
		folder := filepath.Join(workshop, filepath.Base(module))
		if err := copyTrimmed(module, cuts, folder); err != nil {
			return "", err
		}
		if _, err := output("go", "mod", "edit", "-replace", module+"=./"+filepath.ToSlash(folder), modfile); err != nil {
			return "", err
		}
	}
	return modfile, nil
}

func copyTrimmed(module string, cuts []cut, folder string) error {
	if _, err := output("go", "mod", "download", module); err != nil {
		return err
	}
	source, err := output("go", "list", "-m", "-f", "{{.Dir}}", module)
	if err != nil {
		return err
	}
	if err := os.CopyFS(folder, os.DirFS(source)); err != nil {
		return err
	}
	for _, c := range cuts {
		if err := c.apply(folder); err != nil {
			return fmt.Errorf("%s: %w; bring playground/build/trim.go up to date", module, err)
		}
	}
	return nil
}

func (c cut) apply(folder string) error {
	text, err := os.ReadFile(filepath.Join(folder, c.file))
	if err != nil {
		return err
	}
	if c.old == "" {
		return writeFile(folder, c.file, []byte(c.new))
	}
	if count := strings.Count(string(text), c.old); count != 1 {
		return fmt.Errorf("%s has %s %d times, not once", c.file, c.old, count)
	}
	return writeFile(folder, c.file, []byte(strings.Replace(string(text), c.old, c.new, 1)))
}
