package service

import (
	"fmt"
	"maps"
	"slices"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/specs"
)

// offered are the flags that the page has a control for, in the order of a command.
var offered = []string{"n", "p", "lead", "ones", "majority", "eps", "model", "preset", "delta", "effort", "trials", "seed", "engine", "max-time"}

// given is the flags of a request, as package flags reads them.
type given struct{ flags, params map[string]string }

func (g given) IsSet(name string) bool { return g.flags[name] != "" }

func (g given) String(name string) string { return g.flags[name] }

// Bool is false, as the page offers no switch.
func (g given) Bool(string) bool { return false }

// StringSlice is for --set, the one flag that repeats.
func (g given) StringSlice(string) (assignments []string) {
	for _, name := range slices.Sorted(maps.Keys(g.params)) {
		assignments = append(assignments, name+"="+g.params[name])
	}
	return assignments
}

func (g given) arguments() (all []string) {
	for _, name := range offered {
		if g.IsSet(name) {
			all = append(all, "--"+name, g.flags[name])
		}
	}
	for _, assignment := range g.StringSlice("set") {
		all = append(all, "--set", assignment)
	}
	return all
}

func (r Request) given() given { return given{r.Flags, r.Params} }

func (r Request) options() (check.Options, error) {
	for _, name := range slices.Sorted(maps.Keys(r.Flags)) {
		if !slices.Contains(offered, name) {
			return check.Options{}, fmt.Errorf("the playground has no flag --%s", name)
		}
	}
	return flags.Options(r.given())
}

// refuseLeftovers names the control to clear, where an edit has taken away a param or a preset that is still set.
func (r Request) refuseLeftovers(spec *specs.Spec) error {
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		if !slices.Contains(spec.Params(), name) {
			return fmt.Errorf("the spec has no param %s; clear that field below the editor", name)
		}
	}
	if preset := r.Flags["preset"]; preset != "" && !slices.Contains(spec.Presets(), preset) {
		return fmt.Errorf("the spec has no preset %s; choose another below the editor", preset)
	}
	return nil
}

// ownFile is the name under which the page saves a spec.
const ownFile = "protocol.yaml"

// specFile is what a command calls the spec: a bundled one needs no file.
func (r Request) specFile() string {
	for _, name := range specs.Names() {
		if text, err := specs.Bundled(name); err == nil && string(text) == r.Spec {
			return name
		}
	}
	return ownFile
}

func (r Request) spec() (*specs.Spec, error) { return specs.Parse(r.specFile(), []byte(r.Spec)) }

// command is one line that is safe to paste into a shell, whatever a link has put into the arguments.
func command(arguments ...string) string {
	line := []string{"analyze"}
	for _, argument := range arguments {
		line = append(line, safe.Line(argument))
	}
	return words.Shell(line...)
}
