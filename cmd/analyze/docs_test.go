package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

var update = flag.Bool("update", false, "rewrite the output that the docs show")

var (
	// An example is a console block with one command, and the spec that it reads, if any.
	// If the command's exit status is not 0, the block's first line gives it, as in "console exit=1".
	example  = regexp.MustCompile("(?:```yaml\n([^`]*)```\n\n)?```console( exit=\\d+)?\n\\$ analyze (.*)\n((?:[^`]|`[^`])*)```")
	specFile = regexp.MustCompile(`\S+\.yaml`)
)

func pages(t *testing.T) []string {
	return append(spectest.Must(filepath.Glob("../../docs/*.md"))(t), "../../README.md")
}

func TestDocsShowRealOutput(t *testing.T) {
	if !*update {
		spectest.Slow(t)
	}
	for _, path := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			page := example.ReplaceAllStringFunc(string(spectest.Must(os.ReadFile(path))(t)), func(block string) string {
				m := example.FindStringSubmatch(block)
				spec, shownStatus, args, shown := m[1], m[2], m[3], m[4]
				if file := specFile.FindString(args); spec != "" && file != "" {
					if err := os.WriteFile(filepath.Join(folder, file), []byte(spec), 0o600); err != nil {
						t.Fatal(err)
					}
				}
				command := exec.CommandContext(t.Context(), "analyze", strings.Fields(args)...)
				command.Dir = folder
				out, err := command.CombinedOutput()
				status := ""
				if err != nil {
					status = fmt.Sprint(" exit=", command.ProcessState.ExitCode())
				}
				if (string(out) != shown || status != shownStatus) && !*update {
					t.Errorf("analyze %s%s prints this; if it is right, run make docs\n%s", args, status, out)
				}
				block = strings.Replace(block, "```console"+shownStatus, "```console"+status, 1)
				return strings.TrimSuffix(block, shown+"```") + string(out) + "```"
			})
			if *update {
				if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// asJSON converts YAML the way that an editor does before it applies a schema.
func asJSON(text string) ([]byte, error) {
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(text), &root); err != nil {
		return nil, err
	}
	var quoteKeys func(*yaml.Node)
	quoteKeys = func(n *yaml.Node) {
		for i, child := range n.Content {
			if quoteKeys(child); n.Kind == yaml.MappingNode && i%2 == 0 && child.Tag != "!!merge" {
				child.Tag = "!!str"
			}
		}
	}
	quoteKeys(&root)
	var value any
	if err := root.Decode(&value); err != nil {
		return nil, err
	}
	return json.Marshal(value)
}

// The schema accepts what the reader does, and refuses what has the wrong shape.
func TestSchemaAgreesWithTheReader(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("spec.json", spectest.Must(jsonschema.UnmarshalJSON(strings.NewReader(specs.Schema())))(t)); err != nil {
		t.Fatal(err)
	}
	schema, texts := spectest.Must(compiler.Compile("spec.json"))(t), []string{starter}
	for _, path := range spectest.Must(filepath.Glob("../../*/ca[st]*/*.yaml"))(t) { // the catalog and the cases
		texts = append(texts, string(spectest.Must(os.ReadFile(path))(t)))
	}
	for _, path := range pages(t) {
		for _, m := range example.FindAllStringSubmatch(string(spectest.Must(os.ReadFile(path))(t)), -1) {
			texts = append(texts, m[1])
		}
	}
	for seed := range 100 {
		texts = append(texts, spectest.Seeded(seed).Spec(), spectest.Conditioned(t, seed, "1").Text())
	}
	refused := 0
	for _, text := range slices.DeleteFunc(texts, func(text string) bool { return text == "" }) {
		document, bySchema := asJSON(text)
		if bySchema == nil {
			bySchema = schema.Validate(spectest.Must(jsonschema.UnmarshalJSON(bytes.NewReader(document)))(t))
		}
		var faults specs.Diagnostics
		if _, err := specs.Parse("", []byte(text)); !errors.As(err, &faults) && bySchema != nil {
			t.Errorf("the schema alone refuses\n%s%v", text, bySchema)
		}
		if slices.ContainsFunc(faults, func(d specs.Diagnostic) bool {
			return slices.Contains([]string{"unknown-key", "missing-key", "unknown-warning", "type", "version", "form", "line"}, d.Check)
		}) {
			if refused++; bySchema == nil {
				t.Errorf("the reader alone refuses\n%s%v", text, faults)
			}
		}
	}
	if refused < 7 {
		t.Errorf("only %d specs had the wrong shape", refused)
	}
}
