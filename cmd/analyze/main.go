// Analyze checks consensus protocols for nodes with little memory against the
// lower bounds on their communications. docs/commands.md is its manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/specs"
)

// The exit statuses.
const (
	done        = 0
	finding     = 1
	couldNotRun = 2
	interrupted = 130
)

// reported is the exit status of a command whose output has already said what is wrong.
type reported int

func (r reported) Error() string { return fmt.Sprint("exit status ", int(r)) }

// version is set by make dist.
var version string

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

// gcPercent is below Go's 100. The large arrays hold no pointers, so collecting often
// is cheap, and it keeps the peak near what is live.
const gcPercent = 40

// ballastBytes count towards the heap, so that a small heap is not collected hundreds of times a second.
// They are never touched, and so take no memory.
const ballastBytes = 48 << 20

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	ballast := make([]byte, ballastBytes)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills
	app := newApp()
	status := conclude(ctx, app.RunContext(ctx, flagsFirst(app, os.Args)))
	runtime.KeepAlive(ballast)
	os.Exit(status)
}

// conclude prints what went wrong, and returns the exit status.
func conclude(ctx context.Context, err error) int {
	var status reported
	var faults specs.Diagnostics
	var stopped *progress.Stopped
	switch {
	case errors.As(err, &stopped):
		say("interrupted; so far it is known that %s", stopped.Known)
		return interrupted
	case ctx.Err() != nil:
		say("interrupted")
		return interrupted
	case err == nil:
		return done
	case errors.As(err, &status):
		return int(status)
	case errors.As(err, &faults):
		fmt.Fprintln(os.Stderr, faults.Error())
		if !faults.OverLimit() {
			return finding
		}
	default:
		say("%s", option.CommandLine(err))
	}
	return couldNotRun
}

func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "analyze:", safe.Line(fmt.Sprintf(format, args...)))
}
