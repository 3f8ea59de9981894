package service

import (
	"maps"
	"regexp"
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

// String spells a lead as an expression, so that the command that the page shows does too.
func (g given) String(name string) string {
	if name == "lead" {
		return flags.AsExpression(g.flags[name])
	}
	return g.flags[name]
}

// Bool is false, as the page offers no switch.
func (g given) Bool(string) bool { return false }

// StringSlice is for --set, the one flag that repeats.
func (g given) StringSlice(string) (assignments []string) {
	for _, name := range slices.Sorted(maps.Keys(g.params)) {
		assignments = append(assignments, name+"="+flags.AsExpression(g.params[name]))
	}
	return assignments
}

func (g given) arguments() (all []string) {
	for _, name := range offered {
		if g.IsSet(name) {
			all = append(all, "--"+name, g.String(name))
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
			return check.Options{}, &Problem{Text: "the playground has no flag --" + name}
		}
	}
	if err := r.given().refuseUnreadable(); err != nil {
		return check.Options{}, err
	}
	return flags.Options(r.given())
}

// refuseLeftovers names the control to clear, where an edit has taken away a param or a preset that is still set.
func (r Request) refuseLeftovers(spec *specs.Spec) error {
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		if !slices.Contains(spec.Params(), name) {
			return &Problem{Text: "the spec has no param " + name + "; clear that field", Param: name}
		}
	}
	if preset := r.Flags["preset"]; preset != "" && !slices.Contains(spec.Presets(), preset) {
		return &Problem{Text: "the spec has no preset " + preset + "; choose another", Flag: "preset"}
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

// noSpec matches YAML that has only blanks, comments, document markers and nulls.
var noSpec = regexp.MustCompile(`^(\s|(?m:#.*$)|---|\.\.\.|~|null)*$`)

func (r Request) spec() (*specs.Spec, error) {
	if noSpec.MatchString(r.Spec) {
		const message = "there is no spec yet; write one, press New for a spec to start from, or choose one from the menu"
		return nil, specs.Diagnostics{specs.Place{Line: 1, Column: 1}.Diagnose(specs.Error, "syntax", message)}
	}
	return specs.Parse(r.specFile(), []byte(r.Spec))
}

// question reads the spec and the options, for a request that follows a check of them.
func (r Request) question() (*specs.Spec, check.Options, error) {
	spec, err := r.spec()
	if err != nil {
		return nil, check.Options{}, err
	}
	o, err := r.options()
	return spec, o, err
}

// command is one line that is safe to paste into a shell, whatever a link has put into the arguments.
func command(arguments ...string) string {
	line := []string{"analyze"}
	for _, argument := range arguments {
		line = append(line, safe.Line(argument))
	}
	return words.Shell(line...)
}
