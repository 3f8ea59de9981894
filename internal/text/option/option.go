// Package option words an error about an option for two readers: a Go program sees the
// field that it set, and the command line the flag. A message is written once, with the flag.
package option

import (
	"fmt"
	"regexp"
	"strings"
)

// fields has what stands for each flag in Go. All structs of options name a field alike.
var fields = map[string]string{
	"n": "N", "p": "P", "ones": "Ones", "lead": "Lead", "majority": "Majorities", "eps": "Eps",
	"model": "Model", "preset": "Preset", "set": "Set", "delta": "Delta", "effort": "Effort",
	"trials": "Trials", "seed": "Seed", "engine": "Engine", "jobs": "Jobs",
	"full": "Full", "rules": "Rules", "trace-by": "TraceBy", "shard": "Shard",
	"graph": "Graph", "placement": "Placement", "picture": "Picture",
	"graph-format": "Format", "header": "Header", "columns": "Columns", "min-weight": "MinWeight", "largest-component": "LargestComponent",
	"no-bounds": "NoBounds",
	"states":    "States", "success": "Success", "no-coins": "NoCoins",
	"max-time": "MaxTime", "max-states": "MaxStates", "max-steps": "MaxSteps", "max-set-sizes": "MaxSetSizes",
	"max-live-states": "MaxLiveStates", "max-configurations": "MaxConfigurations",
}

// arguments rewords the flags that are no field, but a function or its argument, and drops a spelling that only a flag takes.
var arguments = strings.NewReplacer("exact --up-to N", "DecideUpTo", "--up-to", "upTo", "--why", "why", "0.6 or 60%", "0.6")

// mention is a flag at the start of a word, and a blank and the start of a value if one follows.
var mention = regexp.MustCompile(`(^|[ (])--([a-z][a-z-]*)( (?:\d|fluid|counts))?`)

// InGo rewords a message for a Go program. owner comes before each field, as in "Options.".
func InGo(message, owner string) string {
	return mention.ReplaceAllStringFunc(arguments.Replace(message), func(text string) string {
		parts := mention.FindStringSubmatch(text)
		before := parts[1]
		flag := parts[2]
		value := parts[3]
		field, known := fields[flag]
		if !known {
			return text
		}
		if value != "" {
			value = " =" + value
		}
		return before + owner + field + value
	})
}

// Error is about an option, or advises one.
type Error struct {
	// Field is the first field that the message names, such as "Delta", or empty.
	Field string

	owner string
	err   error
}

// Errorf is [fmt.Errorf] for a message with flags that stand for fields of a struct named Options.
func Errorf(format string, args ...any) error { return wrap(fmt.Errorf(format, args...), "Options.") }

// Rename makes an error whose message has flags name the fields. It leaves any other as it is, nil too.
func Rename(err error) error {
	if err == nil || InGo(err.Error(), "") == err.Error() {
		return err
	}
	return wrap(err, "")
}

func wrap(err error, owner string) *Error {
	e := &Error{owner: owner, err: err}
	if parts := mention.FindStringSubmatch(e.CommandLine()); parts != nil {
		e.Field = fields[parts[2]]
	}
	return e
}

// Error names the fields.
func (e *Error) Error() string { return InGo(e.CommandLine(), e.owner) }

// CommandLine is the message as analyze prints it, with the flags.
func (e *Error) CommandLine() string { return CommandLine(e.err) }

func (e *Error) Unwrap() error { return e.err }

// CommandLine is the message of any error, with flags wherever an error within it names fields.
func CommandLine(err error) string {
	var causes []error
	switch e := err.(type) { //nolint:errorlint // it goes down one level at a time
	case interface{ CommandLine() string }:
		return e.CommandLine()
	case interface{ Unwrap() error }:
		causes = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = e.Unwrap()
	}
	message := err.Error()
	for _, cause := range causes {
		if cause != nil {
			message = strings.Replace(message, cause.Error(), CommandLine(cause), 1)
		}
	}
	return message
}
