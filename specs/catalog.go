package specs

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
)

//go:embed catalog/*.yaml
var catalog embed.FS

// Names lists the bundled specs in alphabetical order.
func Names() []string {
	files, _ := catalog.ReadDir("catalog") // embedded, so it is there
	names := mapped(files, func(f fs.DirEntry) string { return strings.TrimSuffix(f.Name(), ".yaml") })
	slices.Sort(names)
	return names
}

// Bundled returns the text of a bundled spec.
func Bundled(name string) ([]byte, error) {
	text, err := catalog.ReadFile("catalog/" + name + ".yaml")
	if err != nil {
		return nil, fmt.Errorf("no bundled spec is called %s; %s (`analyze specs` lists them)", name, words.Suggest(name, Names()))
	}
	return text, nil
}

//go:embed schema.json
var schema string

// Schema returns the JSON Schema of a spec file. It covers the file's shape;
// names and expressions are for [Parse] to check.
func Schema() string { return schema }
