package main

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/words"
)

// progressBar redraws one line of a terminal. A quick job never shows it.
type progressBar struct {
	mu    sync.Mutex
	next  time.Time
	width int
}

func newProgressBar() *progressBar {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	return &progressBar{next: time.Now().Add(300 * time.Millisecond)}
}

func (b *progressBar) update(p check.Progress) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if time.Now().Before(b.next) {
		return
	}
	const cells = 30
	filled := cells * p.Done / max(p.Total, 1)
	line := fmt.Sprintf("[%s%s] %d of %d trials", strings.Repeat("#", filled), strings.Repeat("-", cells-filled), p.Done, p.Total)
	if p.Time > 0 {
		line += ", one at time " + words.Round(p.Time, 3)
	}
	b.next, b.width = time.Now().Add(100*time.Millisecond), max(b.width, len(line))
	fmt.Fprintf(os.Stderr, "\r%-*s", b.width, line)
}

func (b *progressBar) clear() {
	if b != nil && b.width > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", b.width+2, "") // the two are for an echoed ^C
	}
}
