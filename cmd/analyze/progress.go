package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/safe"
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
	bar := strings.Repeat("#", filled) + strings.Repeat("-", cells-filled)
	return fmt.Sprintf("[%s] %s", bar, progress.Trials(p.Done, p.Total, p.Time))
}

// watch runs work, and shows how far it is meanwhile. The work may print only within progressLine.hide.
func watch[T any](ctx context.Context, work func(ctx context.Context, count func(check.Progress)) (T, error)) (T, error) {
	terminal := int(os.Stderr.Fd())
	if !term.IsTerminal(terminal) {
		return work(ctx, nil)
	}
	d := &display{}
	ended := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { d.draw(terminal, ended) })
	defer drawing.Wait()
	defer close(ended)
	return work(d.Watch(ctx), d.count)
}

const (
	// firstDraw is long enough that a quick job never shows the line, and redraw short enough that it looks alive.
	firstDraw = 500 * time.Millisecond
	redraw    = 100 * time.Millisecond
	// echoWidth is that of the ^C which a terminal may put after the line.
	echoWidth = 2
	// usualColumns is for a terminal that does not tell its width.
	usualColumns = 80
)

// draw keeps the line up to date until the work has ended, and then clears it.
func (d *display) draw(terminal int, ended <-chan struct{}) {
	start := time.Now()
	for wait := firstDraw; ; wait = redraw {
		select {
		case <-ended:
			progressLine.hide(func() {})
			return
		case <-time.After(wait):
		}
		// A line that reached the last column would wrap, and could not be drawn over.
		columns, _, _ := term.GetSize(terminal)
		room := max(cmp.Or(columns, usualColumns)-echoWidth-1, 1)
		line := []rune(fmt.Sprintf("%.0f s: %s", time.Since(start).Seconds(), safe.Line(d.line())))
		progressLine.show(line[:min(len(line), room)])
	}
}

// statusLine is the terminal's last line, which is drawn over again and again.
type statusLine struct {
	sync.Mutex
	// width is that of the longest text since the line was last hidden.
	width int
}

// progressLine is the one on standard error.
var progressLine statusLine

func (l *statusLine) show(text []rune) {
	l.Lock()
	defer l.Unlock()
	l.width = max(l.width, len(text))
	fmt.Fprintf(os.Stderr, "\r%-*s", l.width, string(text))
}

// hide erases the line, and keeps it away while print runs.
func (l *statusLine) hide(print func()) {
	l.Lock()
	defer l.Unlock()
	if l.width > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", l.width+echoWidth, "")
	}
	l.width = 0
	print()
}

// compute runs one of package check's commands under watch.
func compute[T any](ctx context.Context, spec *specs.Spec, o check.Options, command func(context.Context, *specs.Spec, check.Options) (T, error)) (T, error) {
	return watch(ctx, func(ctx context.Context, count func(check.Progress)) (T, error) {
		o.Progress = count
		return command(ctx, spec, o)
	})
}
