// Package option words an error about an option for each of its readers. The command line
// names the flag, a Go program sees the field that it set, and the playground names a control.
//
// A message is written once, as a [Text] in which each option is spelt as its flag. The values
// that are put into a message are never searched, so a file called --n keeps its name.
package option

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Text is a message, or a part of one, that the program's authors wrote. Each --flag in it stands for an option.
type Text string

// mention is that markup: a flag at the start of a word, with the value that is advised for it if one follows.
var mention = regexp.MustCompile(`(^|[ (])--([a-z][a-z-]*)(?: (\d|fluid|counts))?`)

// Reader says how options are named.
type Reader struct {
	// Name names an option. The value is empty, or else the start of one that the message goes on to give.
	Name func(flag, value string) string
	isGo bool
}

// Shell is the reader at the command line.
var Shell = Reader{Name: func(flag, value string) string { return strings.TrimSpace("--" + flag + " " + value) }}

// goNames has the options whose name in Go is not their flag in camel case.
var goNames = map[string]string{"majority": "Options.Majorities", "up-to": "upTo", "why": "why"}

// Go is the reader who set the fields of a struct. The owner comes before each field, as in "Options.".
func Go(owner string) Reader {
	return Reader{isGo: true, Name: func(flag, value string) string {
		name, isSpecial := goNames[flag]
		if !isSpecial {
			name = owner
			for word := range strings.SplitSeq(flag, "-") {
				name += strings.ToUpper(word[:1]) + word[1:]
			}
		}
		if value != "" {
			name += " = " + value
		}
		return name
	}}
}

// Renderer is a message, or a part of one, that depends on its reader.
type Renderer interface{ Render(Reader) string }

// Render names the options.
func (t Text) Render(r Reader) string {
	return mention.ReplaceAllStringFunc(string(t), func(text string) string {
		parts := mention.FindStringSubmatch(text)
		return parts[1] + r.Name(parts[2], parts[3])
	})
}

// Either is a part of a message that differs for a Go program by more than the names of options.
type Either struct{ Typed, Go Text }

// Render chooses the part.
func (e Either) Render(r Reader) string {
	if r.isGo {
		return e.Go.Render(r)
	}
	return e.Typed.Render(r)
}

// Error is about an option, or advises one.
type Error struct {
	owner  string
	format Text
	args   []any
}

// Errorf is [fmt.Errorf] for a message whose options are the fields of a struct named Options.
// An argument may be a [Renderer], and each argument that is an error is wrapped.
func Errorf(format Text, args ...any) error { return &Error{"Options.", format, args} }

// FieldErrorf is [Errorf] for the fields of any other struct, which are named without it.
func FieldErrorf(format Text, args ...any) error { return &Error{"", format, args} }

// Error names the fields.
func (e *Error) Error() string { return e.Render(Go(e.owner)) }

// Render fills in the arguments.
func (e *Error) Render(r Reader) string {
	args := make([]any, len(e.args))
	for i, arg := range e.args {
		switch arg := arg.(type) {
		case error:
			args[i] = errors.New(Render(arg, r))
		case Renderer:
			args[i] = arg.Render(r)
		default:
			args[i] = arg
		}
	}
	return fmt.Errorf(e.format.Render(r), args...).Error()
}

func (e *Error) Unwrap() (causes []error) {
	for _, arg := range e.args {
		if cause, ok := arg.(error); ok {
			causes = append(causes, cause)
		}
	}
	return causes
}

// Subject is the flag that the error is about, as opposed to one that it advises. It is the flag with which
// the message starts, after any cause, and is empty if there is none.
func (e *Error) Subject() string {
	parts := mention.FindStringSubmatch(string(e.format))
	if parts == nil || !strings.HasPrefix(strings.TrimPrefix(string(e.format), "%w: "), "--") {
		return ""
	}
	return parts[2]
}

// ValueError says why the value of an option is refused.
type ValueError struct {
	Flag string
	// Param is set if the value is that of a param, as with --set. Value is empty if the reason shows it.
	Param, Value string
	Reason       error
}

// Error names the field.
func (e *ValueError) Error() string { return e.Render(Go("Options.")) }

// Render writes the option and its value, and then the reason.
func (e *ValueError) Render(r Reader) string {
	value := e.Value
	if e.Param != "" {
		value = e.Param + "=" + value
	}
	return strings.TrimSpace(r.Name(e.Flag, "")+" "+value) + ": " + Render(e.Reason, r)
}

func (e *ValueError) Unwrap() error { return e.Reason }

// CommandLine is the message of any error as analyze prints it.
func CommandLine(err error) string { return Render(err, Shell) }

// Render is the message of any error for a reader. An error that [fmt.Errorf] made has only
// the text of its causes, so there that text is exchanged for their rendering.
func Render(err error, r Reader) string {
	var causes []error
	switch e := err.(type) { //nolint:errorlint // it goes down one level at a time
	case Renderer:
		return e.Render(r)
	case interface{ Unwrap() error }:
		causes = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = e.Unwrap()
	}
	message := err.Error()
	for _, cause := range causes {
		if cause != nil {
			message = strings.Replace(message, cause.Error(), Render(cause, r), 1)
		}
	}
	return message
}
