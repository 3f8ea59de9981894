package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/specs"
)

// The commands that print what is built in.

//go:embed starter.yaml
var starter string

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

func writeSpec(w io.Writer, l *listing) error { return writing(l.Specs[0].Text)(w) }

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
	write := writing(starter)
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

func runSchema(*cli.Context) error { return writing(specs.Schema())(os.Stdout) }

// bashScript completes commands, flags, their choices, bundled specs and files.
const bashScript = `_analyze() {
  local word=${COMP_WORDS[COMP_CWORD]} choices= files=
  if [ "$COMP_CWORD" -eq 1 ]; then
    choices="%s --help --version"
  elif [[ $word == -* ]]; then
    case ${COMP_WORDS[1]} in
%s    esac
  else
    case ${COMP_WORDS[COMP_CWORD-1]} in
      --model) choices="async sync" ;;
      --engine) choices="auto nodes counts" ;;
      --majority) choices="0 1 both" ;;
      --format) choices="text json dot svg github sarif junit md html tex prism ppsim" ;;
      completion) choices="bash zsh fish" ;;
      -o|--output|--trace) files=1 ;;
      *) choices="%s" files=1 ;;
    esac
  fi
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
  if [ -n "$files" ] && [ -n "$BASH_VERSION" ]; then
    local IFS=$'\n'
    COMPREPLY+=($(compgen -f -- "$word"))
  fi
}
complete -o filenames -F _analyze analyze
`

// zshScript wraps bashScript. It leaves files to zsh, which would otherwise take
// every word for a file and put no space after it.
const zshScript = `(( $+functions[compdef] )) || { autoload -U compinit && compinit }
autoload -U +X bashcompinit && bashcompinit
%s_analyze_zsh() {
  _bash_complete -F _analyze
  if (( CURRENT > 2 )) && [[ $PREFIX != -* ]]; then _files; fi
}
compdef _analyze_zsh analyze
`

func runCompletion(c *cli.Context) error {
	var flags strings.Builder
	for _, command := range c.App.Commands {
		fmt.Fprintf(&flags, "      %s) choices=%q ;;\n", command.Name, strings.Join(flagNames(command), " "))
	}
	bundled := strings.Join(specs.Names(), " ")
	script := fmt.Sprintf(bashScript, strings.Join(commandNames(c.App), " "), flags.String(), bundled)
	switch c.Args().First() {
	case "bash":
	case "zsh":
		script = fmt.Sprintf(zshScript, script)
	case "fish":
		fish, err := c.App.ToFishCompletion()
		if err != nil {
			return err
		}
		script = strings.ReplaceAll(fish, "`", "") + "complete -c analyze -n 'not __fish_analyze_no_subcommand' -F -a '" + bundled + "'\n"
	default:
		return errors.New("completion takes bash, zsh or fish")
	}
	return writing(script)(os.Stdout)
}
