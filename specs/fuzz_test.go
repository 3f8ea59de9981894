package specs_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// Any bytes give an automaton that stays within its states, or placed errors.
func FuzzParse(f *testing.F) {
	f.Add([]byte(table))
	f.Add([]byte(roles))
	for _, name := range specs.Names() {
		f.Add(spectest.Must(specs.Bundled(name))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var p *specs.Protocol
		spec, err := specs.Parse("f.yaml", data)
		if err == nil {
			p, err = spec.Build(specs.Settings{N: 16, Eps: 0.25})
		}
		if err == nil {
			if a, tooLarge := p.Automaton(); tooLarge == nil {
				walk(t, a)
			}
			return
		}
		var ds specs.Diagnostics
		if !errors.As(err, &ds) || len(ds) == 0 || strings.ContainsAny(ds.Error(), "\x1b\r\x00") {
			t.Fatalf("not a printable diagnostic: %q", err)
		}
		for _, d := range ds {
			if d.Line < 1 || d.Column < 1 || d.Check == "" {
				t.Fatalf("no place or check in %+v", d)
			}
		}
	})
}

func walk(t *testing.T, a automaton.Automaton) {
	met := []automaton.State{a.Initial(0), a.Initial(1)}
	for i := 0; i < len(met) && i < 60; i++ {
		s := met[i]
		if uint64(s) >= a.Size() {
			t.Fatalf("state %d of %d", s, a.Size())
		}
		if _, err := a.Traits(s); err != nil {
			return
		}
		for _, side := range []automaton.Side{automaton.Caller, automaton.Responder, automaton.Idle} {
			if next, err := a.Next(s, side, met[i/2]); err == nil {
				met = append(met, next)
			}
		}
	}
}
