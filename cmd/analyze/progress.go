package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/safe"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/specs"
)

// display redraws one line of a terminal. A quick job never shows it.
type display struct {
	progress.Meter
	trials atomic.Pointer[trialsDone]
}

// trialsDone is shown until the meter has something newer than stale.
type trialsDone struct {
	check.Progress
	stale string
}

func (d *display) count(p check.Progress) { d.trials.Store(&trialsDone{p, d.Status()}) }

func (d *display) line() string {
	p := d.trials.Load()
	if status := d.Status(); p == nil || status != p.stale {
		return cmp.Or(status, "working")
	}
	const cells = 20
	filled := cells * p.Done / max(p.Total, 1)
	line := fmt.Sprintf("[%s%s] %s of %s", strings.Repeat("#", filled), strings.Repeat("-", cells-filled), numeral.Int(p.Done), words.Count(p.Total, "trial"))
	if p.Time > 0 {
		line += ", one at time " + numeral.Round(p.Time, 3)
	}
	return line
}

// watch runs work, which must print nothing, and shows how far it is meanwhile.
func watch[T any](ctx context.Context, work func(ctx context.Context, count func(check.Progress)) (T, error)) (T, error) {
	terminal := int(os.Stderr.Fd())
	if !term.IsTerminal(terminal) {
		return work(ctx, nil)
	}
	d, ended, cleared := &display{}, make(chan struct{}), make(chan struct{})
	go func() {
		defer close(cleared)
		width, start := 0, time.Now()
		for wait := 500 * time.Millisecond; ; wait = 100 * time.Millisecond {
			select {
			case <-ended:
				if width > 0 {
					fmt.Fprintf(os.Stderr, "\r%*s\r", width+2, "") // the two are for an echoed ^C
				}
				return
			case <-time.After(wait):
			}
			columns, _, _ := term.GetSize(terminal)
			line := []rune(fmt.Sprintf("%.0f s: %s", time.Since(start).Seconds(), safe.Line(d.line())))
			line = line[:min(len(line), max(cmp.Or(columns, 80)-3, 1))]
			width = max(width, len(line))
			fmt.Fprintf(os.Stderr, "\r%-*s", width, string(line))
		}
	}()
	defer func() { close(ended); <-cleared }()
	return work(d.Watch(ctx), d.count)
}

// compute runs one of package check's commands under watch.
func compute[T any](ctx context.Context, spec *specs.Spec, o check.Options, command func(context.Context, *specs.Spec, check.Options) (T, error)) (T, error) {
	return watch(ctx, func(ctx context.Context, count func(check.Progress)) (T, error) {
		o.Progress = count
		return command(ctx, spec, o)
	})
}
