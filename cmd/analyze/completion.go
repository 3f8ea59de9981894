package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/specs"
)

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
	_, err := io.WriteString(os.Stdout, script)
	return err
}
