package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/specs"
)

// The commands that print what is built in.

//go:embed starter.yaml
var starter []byte

type listing struct {
	Format int      `json:"format"`
	Specs  []listed `json:"specs"`
}

type listed struct {
	check.SpecInfo
	Model   automaton.Model `json:"model"`
	Presets []string        `json:"presets,omitempty"`
	Text    string          `json:"text,omitempty"`
}

func runSpecs(c *cli.Context) error {
	names, one := specs.Names(), c.NArg() > 0
	if c.NArg() > 1 {
		return errors.New("specs takes one NAME at most")
	} else if one {
		names = c.Args().Slice()
	}
	l := &listing{Format: check.Format}
	for _, name := range names {
		text, err := specs.Bundled(name)
		if err != nil {
			return err
		}
		s, err := specs.Parse(name, text)
		if err != nil {
			return err
		}
		if !one {
			text = nil
		}
		l.Specs = append(l.Specs, listed{check.SpecInfo{Name: s.Name, Hash: s.Hash, Description: s.Description, Source: s.Source}, s.Model, s.Presets(), string(text)})
	}
	return show(c, l, func(w io.Writer, l *listing) error {
		text := l.Specs[0].Text
		for i := 0; !one && i < len(l.Specs); i++ {
			text += fmt.Sprintf("%-22s %-6s %s\n", l.Specs[i].Name, l.Specs[i].Model, l.Specs[i].Description)
		}
		_, err := io.WriteString(w, text)
		return err
	})
}

func runInit(c *cli.Context) error {
	write := func(w io.Writer) error { _, err := w.Write(starter); return err }
	path := "protocol.yaml"
	if c.NArg() > 1 {
		return errors.New("init takes one FILE at most")
	} else if c.NArg() == 1 {
		path = c.Args().First()
	}
	if path == "-" {
		return write(os.Stdout)
	}
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists, and init overwrites nothing; name another file", path)
	}
	if err := atomicfile.Write(path, write); err != nil {
		return err
	}
	say("wrote %s; next: analyze check %[1]s", path)
	return nil
}

func runSchema(*cli.Context) error {
	_, err := io.WriteString(os.Stdout, specs.Schema())
	return err
}
