// Package specs reads protocols from YAML files, called specs, and holds the bundled ones. Errors carry their position
// in the file. docs/specs.md describes the format.
//
// A spec has one of two forms. The table form lists the states, and has a line such as A + B -> B + B for each
// transition. The roles form declares roles, each a family of states with integer fields, and gives them rules with
// conditions. Expressions may read the population size n, the margin eps, and the spec's named params; a preset
// replaces several params at once. A coin is a named random bit that rules can read.
//
// An event is a node's part in a call, as caller or responder, or an idle step. A toss is one outcome of the coins that
// an event reads. A view is what a rule reads of the partner, and a face is all that any rule can read of a state.
//
// Using a spec takes two steps. [Load] or [Parse] checks everything that does not depend on n. [Spec.Build] then makes
// the [Protocol] for one n, from which [Protocol.Automaton] gives the automaton.
package specs

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
)

// Spec is a protocol as its file states it.
type Spec struct {
	// File is the name that the spec was read under.
	File        string
	Name        string
	Description string
	// Source is the citation that the file gives.
	Source string
	// Hash is the SHA-256 of the text as UTF-8 with LF line ends.
	Hash  string
	Model automaton.Model
	// Roles are in the order of the automaton's roles.
	Roles []Role
	Rules []Rule
	// Initial is where the initial state of each bit is written.
	Initial [2]Place
	Expect  []Expectation
	// Ignore names the warnings that the spec turns off.
	Ignore []string

	text     string
	warnings Diagnostics
	params   []param
	coins    []param
	presets  []preset
	maxTime  *formula
	start    []extra
	goal     goalForm
	// One of the two forms is set.
	table *table
	roles *roleForm
}

// Role is a role of a roles spec, or a state of a table, as written.
type Role struct {
	Place
	Name, Fields, Belief, Initiates string
}

// Rule is a rule of a roles spec, or a line of a table, as written.
type Rule struct {
	Place
	// Role indexes Spec.Roles. An interaction line belongs to its caller.
	Role int
	Side automaton.Side
	// Meet is set for a rule of on_meet, which is listed once for each end of a call.
	Meet bool
	Text string
}

// Coins lists the spec's coins, each with its chance as written.
func (s *Spec) Coins() (coins []string) {
	return mapped(s.coins, func(c param) string { return c.name + ": " + c.formula.text })
}

// Warnings lists the warnings that follow from the text alone, including those that the spec ignores.
func (s *Spec) Warnings() Diagnostics { return s.warnings }

// Text returns the spec's text as UTF-8 with LF line ends, which is what Hash is computed from.
func (s *Spec) Text() string { return s.text }

// IsTable reports whether the spec lists its states one by one.
func (s *Spec) IsTable() bool { return s.table != nil }

// Load reads the spec file at path or, if there is none, the bundled spec of
// that name.
func Load(path string) (*Spec, error) {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return loadBundled(path, err)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return Read(path, f)
}

// loadBundled is Load for a path that is no file. statErr says why, and is nil for a folder.
func loadBundled(path string, statErr error) (*Spec, error) {
	text, missing := Bundled(path)
	switch {
	case missing == nil:
		return Parse(path, text)
	case statErr == nil:
		return nil, fmt.Errorf("%s is a folder; name a spec file in it", path)
	case !errors.Is(statErr, fs.ErrNotExist):
		return nil, statErr
	case strings.ContainsAny(path, `./\`):
		return nil, fmt.Errorf("%s: %w; check the path", path, fs.ErrNotExist)
	}
	return nil, fmt.Errorf("no file and %w", missing)
}

// Read is [Parse] on a stream. It stops reading past the size limit.
func Read(file string, r io.Reader) (*Spec, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit.FileSize.Default)+1))
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", file, err)
	}
	return Parse(file, data)
}

// Parse reads a spec. file names it in diagnostics. The error, if any, is a
// [Diagnostics] with every fault that was found.
func Parse(file string, data []byte) (*Spec, error) {
	r := &reader{file: file}
	root := r.document(data)
	if root == nil {
		return nil, r.diagnostics.tidy()
	}
	text := strings.Join(r.lines, "\n")
	sum := sha256.Sum256([]byte(text))
	s := &Spec{
		text:  text,
		File:  file,
		Name:  strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)),
		Hash:  hex.EncodeToString(sum[:]),
		Model: automaton.Async,
	}
	r.spec(s, root)
	if len(r.diagnostics) > 0 {
		return nil, r.diagnostics.tidy()
	}
	s.warnings = r.warnings.tidy()
	return s, nil
}

var (
	commonKeys = []string{"version", "name", "description", "source", "model", "max_time", "expect", "ignore", "initial", "params", "presets", "start", "goal"}
	tableKeys  = []string{"states", "interactions", "symmetric", "idle"}
	rolesKeys  = []string{"roles", "coins"}
)

// spec reads the keys at the top of the file.
func (r *reader) spec(s *Spec, root *yaml.Node) {
	top, ok := r.record(root, "a spec", commonKeys, tableKeys, rolesKeys)
	if !ok {
		return
	}
	if v := top.value("version"); v != nil {
		if n, ok := number(v.Value); !ok || n != 1 {
			r.fail(v, "version", "this release reads version 1, not %q; write version: 1, or get a later release", v.Value)
			return
		}
	}
	s.Name = r.prose(top, "name", s.Name)
	s.Description = r.prose(top, "description", "")
	s.Source = r.prose(top, "source", "")
	if v := top.value("model"); v != nil {
		s.Model = automaton.Model(r.choice(v, "model", "async", "sync"))
	}
	r.expectations(s, top.value("expect"))
	r.ignored(s, top.value("ignore"))

	states, roles := top.value("states"), top.value("roles")
	switch {
	case states != nil && roles != nil:
		r.fail(top["roles"].key, "form", "a spec has either states or roles; remove one of them")
	case states != nil:
		r.forbid(top, rolesKeys, "roles", "states")
		r.readParams(s, top)
		r.readTable(s, top, root)
	case roles != nil:
		r.forbid(top, tableKeys, "states", "roles")
		r.readParams(s, top)
		r.readCoins(s, top)
		r.readRoles(s, top, root)
	default:
		r.fail(root, "missing-key", "the spec has no automaton; add states (a table) or roles")
	}
	if len(s.Roles) > 0 && !r.halted {
		r.readStart(s, top["start"])
		r.readGoal(s, top.value("goal"))
	}
	if v := top.value("max_time"); v != nil {
		s.maxTime = r.formula(v, scope{params: s.params})
	}
}

// prose reads a key of free text as one line.
func (r *reader) prose(top record, key, otherwise string) string {
	v := top.value(key)
	if blank(v) || !r.scalar(v, key) {
		return otherwise
	}
	return oneLine(v.Value)
}

// forbid reports the keys that belong to the other form of spec.
func (r *reader) forbid(top record, keys []string, needs, has string) {
	for _, k := range keys {
		if e, ok := top[k]; ok {
			r.fail(e.key, "form", "%s belongs to a spec with %s, and this one has %s; remove it", k, needs, has)
		}
	}
}

// unknown reports a name that is not among the known ones.
func (r *reader) unknown(at Place, kind, name string, known []string) {
	if !r.full() {
		r.failAt(at, "unknown-"+kind, "unknown %s %s; %s", kind, name, words.Suggest(name, known))
	}
}
