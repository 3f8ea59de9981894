// Package ordered runs numbered jobs in parallel and delivers their results in
// order, so that output does not depend on the number of workers.
package ordered

import (
	"context"
	"iter"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/popbound/popbound/internal/work/progress"
)

// Workers takes 0 as one worker for each CPU.
func Workers(jobs int) int {
	if jobs > 0 {
		return jobs
	}
	return runtime.GOMAXPROCS(0)
}

type result[T any] struct {
	index int
	value T
	err   error
}

// Map calls job for 0 … n−1, and deliver on each result in that order. It
// returns the error of the first job in that order that has one. If ctx ends,
// the results that wait behind an unfinished job are delivered too, and a job
// that does not stop soon is left to end unseen.
func Map[T any](ctx context.Context, n, jobs int, job func(context.Context, int) (T, error), deliver func(T) error) error {
	inner, stop := context.WithCancel(ctx)
	defer stop()
	var taken atomic.Int64
	var workers sync.WaitGroup
	results := make(chan result[T], 64)
	for range min(Workers(jobs), n) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < n && inner.Err() == nil; i = int(taken.Add(1)) - 1 {
				value, err := job(inner, i)
				results <- result[T]{i, value, err}
			}
		})
	}
	go func() { workers.Wait(); close(results) }()

	var failure error
	waiting, next := map[int]result[T]{}, 0
	for r := range untilAbandoned(ctx, results) {
		if r.err != nil && ctx.Err() != nil {
			continue
		}
		waiting[r.index] = r
		for r, ok := waiting[next]; ok && failure == nil; r, ok = waiting[next] {
			delete(waiting, next)
			next++
			if failure = r.err; failure == nil {
				failure = deliver(r.value)
			}
		}
		if failure != nil {
			stop()
		}
	}
	if failure != nil || next == n {
		return failure
	}
	for _, i := range slices.Sorted(maps.Keys(waiting)) {
		if r := waiting[i]; r.err == nil {
			if err := deliver(r.value); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// untilAbandoned yields what a channel gives until it closes, or until ctx has
// been over for a while.
func untilAbandoned[T any](ctx context.Context, results <-chan T) iter.Seq[T] {
	return func(yield func(T) bool) {
		ended, late := ctx.Done(), (<-chan time.Time)(nil)
		for {
			select {
			case r, open := <-results:
				if !open || !yield(r) {
					return
				}
			case <-ended:
				ended, late = nil, time.After(progress.Grace)
			case <-late:
				go func() {
					for range results { // lets the workers end
					}
				}()
				return
			}
		}
	}
}
