// Build writes the playground as a static site. Run it from the project's root, after npm ci in playground/:
//
//	go run ./playground/build dist/playground
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/specs"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./playground/build FOLDER")
		os.Exit(2)
	}
	if err := build(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "playground:", err)
		os.Exit(1)
	}
	fmt.Printf("wrote %s; serve it with: go run ./playground/serve\n", os.Args[1])
}

// engineFile is the module. It is stored compressed, as not every static host compresses WebAssembly.
const engineFile = "popbound.wasm.gz"

// build replaces the site only once the new one is whole.
func build(target string) error {
	site, err := filepath.Abs(target)
	if err != nil {
		return err
	}
	if entries, _ := os.ReadDir(site); len(entries) > 0 {
		if _, err := os.Stat(filepath.Join(site, engineFile)); err != nil {
			return fmt.Errorf("%s holds something else than a playground; name another folder", target)
		}
	}
	if err := os.MkdirAll(filepath.Dir(site), 0o755); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp(filepath.Dir(site), ".playground-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // a leftover does no harm
	draft := filepath.Join(scratch, "site")
	if err := os.CopyFS(draft, os.DirFS("playground/page/static")); err != nil {
		return err
	}
	if err := errors.Join(writeEngine(draft), writeScripts(draft), writeCatalog(draft), writeLicences(draft)); err != nil {
		return err
	}
	if err := os.RemoveAll(site); err != nil {
		return err
	}
	return os.Rename(draft, site)
}

// output runs a program for the browser's platform, and returns what it prints.
func output(program string, arguments ...string) (string, error) {
	command := exec.Command(program, arguments...)
	command.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	command.Stderr = os.Stderr
	printed, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, arguments[0], err)
	}
	return strings.TrimSpace(string(printed)), nil
}

func writeFile(site, name string, data []byte) error {
	return os.WriteFile(filepath.Join(site, name), data, 0o644)
}

func writeEngine(site string) error {
	modfile, err := trimmedModfile()
	if err != nil {
		return err
	}
	module := filepath.Join(workshop, "popbound.wasm")
	// The tag minimal keeps gonum/plot from linking a writer for each image format.
	_, err = output("go", "build", "-modfile", modfile, "-tags", "minimal", "-trimpath", "-ldflags", "-s -w", "-o", module, "./playground/engine")
	if err != nil {
		return err
	}
	code, err := os.ReadFile(module)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
	_, _ = packer.Write(code)                                       // a Buffer cannot fail
	_ = packer.Close()
	return writeFile(site, engineFile, packed.Bytes())
}

// writeScripts bundles the page's code, and adds the script through which Go's runtime reaches JavaScript.
func writeScripts(site string) error {
	if _, err := output("npm", "run", "--prefix", "playground", "--silent", "bundle", "--", "--outdir="+site); err != nil {
		return err
	}
	root, err := output("go", "env", "GOROOT")
	if err != nil {
		return err
	}
	runtime, err := os.ReadFile(filepath.Join(root, "lib", "wasm", "wasm_exec.js"))
	if err != nil {
		return err
	}
	return writeFile(site, "wasm_exec.js", runtime)
}

// catalog is what the page needs before the module has loaded. Catalog in messages.ts is its other side.
type catalog struct {
	Specs               []bundled `json:"specs"`
	Starter             string    `json:"starter"`
	MaxSpecBytes        uint64    `json:"mostSpecBytes"`
	MaxCertificateBytes uint64    `json:"mostCertificateBytes"`
}

type bundled struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

func writeCatalog(site string) error {
	starter, err := os.ReadFile("cmd/analyze/starter.yaml") // what analyze init writes
	if err != nil {
		return err
	}
	c := catalog{Starter: string(starter), MaxSpecBytes: limit.FileSize.Default, MaxCertificateBytes: limit.CertificateSize.Default}
	for _, name := range specs.Names() {
		text, err := specs.Bundled(name)
		if err != nil {
			return err
		}
		c.Specs = append(c.Specs, bundled{name, string(text)})
	}
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return writeFile(site, "catalog.json", data)
}
