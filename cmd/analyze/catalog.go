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
	"github.com/popbound/popbound/internal/text/words"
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
	if c.NArg() > 1 {
		return errors.New("specs takes one NAME at most")
	}
	names := specs.Names()
	one := c.NArg() == 1
	if one {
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
		entry := listed{
			SpecInfo: check.SpecInfo{Name: s.Name, Hash: s.Hash, Description: s.Description, Source: s.Source},
			Model:    s.Model,
			Presets:  s.Presets(),
		}
		if one {
			entry.Text = string(text)
		}
		l.Specs = append(l.Specs, entry)
	}
	if one {
		return show(c, l, writeSpec)
	}
	return show(c, l, writeListing)
}

func writeSpec(w io.Writer, l *listing) error {
	_, err := io.WriteString(w, l.Specs[0].Text)
	return err
}

func writeListing(w io.Writer, l *listing) error {
	for _, s := range l.Specs {
		if _, err := fmt.Fprintf(w, "%-22s %-6s %s\n", s.Name, s.Model, s.Description); err != nil {
			return err
		}
	}
	return nil
}

func runInit(c *cli.Context) error {
	if c.NArg() > 1 {
		return errors.New("init takes one FILE at most")
	}
	path := "protocol.yaml"
	if c.NArg() == 1 {
		path = c.Args().First()
	}
	write := func(w io.Writer) error {
		_, err := w.Write(starter)
		return err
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
	say("wrote %s; next: analyze check %s", path, words.Shell(words.FileArgument(path)))
	return nil
}

func runSchema(*cli.Context) error {
	_, err := io.WriteString(os.Stdout, specs.Schema())
	return err
}
