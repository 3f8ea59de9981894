// Package progress lets long work say how far it is, and be left when the user
// will wait no longer. Both go through the work's context.
package progress

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

// Meter holds the latest report of progress from some work.
type Meter struct{ status atomic.Pointer[string] }

type key struct{}

// Listen returns a context whose work calls hear with each report, from any goroutine.
func Listen(ctx context.Context, hear func(status string)) context.Context {
	return context.WithValue(ctx, key{}, hear)
}

// Watch returns a context whose work reports to the meter.
func (m *Meter) Watch(ctx context.Context) context.Context {
	return Listen(ctx, func(status string) { m.status.Store(&status) })
}

// Status is the latest report, or empty.
func (m *Meter) Status() string {
	if s := m.status.Load(); s != nil {
		return *s
	}
	return ""
}

// Report says what the work is doing, and returns the context's error.
func Report(ctx context.Context, format string, args ...any) error {
	if hear, ok := ctx.Value(key{}).(func(string)); ok {
		hear(fmt.Sprintf(format, args...))
	}
	return ctx.Err()
}

// Trials says how many trials are done. at is the time of a running one, or 0.
func Trials(done, total int, at float64) string {
	text := fmt.Sprintf("%s of %s", numeral.Int(done), words.Count(total, "trial"))
	if at > 0 {
		text += ", one at time " + numeral.Round(at, 3)
	}
	return text
}

// Grace is how long work gets to wind up once its context has ended.
const Grace = 200 * time.Millisecond

// Await runs work that may not look at its context for a while. If the context
// ends and the work does not, Await returns and leaves it to finish unseen.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := work()
		done <- result{value, err}
	}()
	var r result
	select {
	case r = <-done:
	case <-ctx.Done():
		select {
		case r = <-done:
		case <-time.After(Grace):
			r.err = ctx.Err()
		}
	}
	return r.value, r.err
}

// Stopped is the error of work that was interrupted after it had found a partial result.
type Stopped struct {
	// Known is what the work had found, as a clause.
	Known string
	Err   error
}

func (s *Stopped) Error() string { return s.Err.Error() + "; " + s.Known }
func (s *Stopped) Unwrap() error { return s.Err }
