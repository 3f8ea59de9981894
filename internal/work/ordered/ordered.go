// Package ordered runs numbered jobs in parallel and delivers their results in
// order, so that output does not depend on the number of workers.
package ordered

import (
	"cmp"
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
	q := queue[T]{waiting: map[int]result[T]{}, deliver: deliver}
	var failure error
	for r := range untilAbandoned(ctx, start(inner, n, jobs, job)) {
		interrupted := r.err != nil && ctx.Err() != nil
		if interrupted || failure != nil {
			continue
		}
		failure = q.add(r)
		if failure != nil {
			stop()
		}
	}
	if failure != nil || q.next == n {
		return failure
	}
	return cmp.Or(q.flush(), ctx.Err())
}

// backlog is how many results may be on their way, so that quick jobs do not wait for each delivery.
const backlog = 64

// start runs the jobs until ctx ends. The channel closes after the last result.
func start[T any](ctx context.Context, n, jobs int, job func(context.Context, int) (T, error)) <-chan result[T] {
	results := make(chan result[T], backlog)
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(Workers(jobs), n) {
		workers.Go(func() {
			for ctx.Err() == nil {
				i := int(taken.Add(1)) - 1
				if i >= n {
					return
				}
				value, err := job(ctx, i)
				results <- result[T]{i, value, err}
			}
		})
	}
	go func() {
		workers.Wait()
		close(results)
	}()
	return results
}

// queue puts results in order. All before next have had their turn.
type queue[T any] struct {
	waiting map[int]result[T]
	next    int
	deliver func(T) error
}

// add takes in a result, and delivers all whose turn has come, up to the first error.
func (q *queue[T]) add(r result[T]) error {
	q.waiting[r.index] = r
	for {
		due, ready := q.waiting[q.next]
		if !ready {
			return nil
		}
		delete(q.waiting, q.next)
		q.next++
		if due.err != nil {
			return due.err
		}
		if err := q.deliver(due.value); err != nil {
			return err
		}
	}
}

// flush delivers the results that wait behind a job that will not finish.
func (q *queue[T]) flush() error {
	for _, i := range slices.Sorted(maps.Keys(q.waiting)) {
		r := q.waiting[i]
		if r.err != nil {
			continue
		}
		if err := q.deliver(r.value); err != nil {
			return err
		}
	}
	return nil
}

// untilAbandoned yields what a channel gives until it closes, or until ctx has
// been over for a while.
func untilAbandoned[T any](ctx context.Context, results <-chan T) iter.Seq[T] {
	return func(yield func(T) bool) {
		ended := ctx.Done()
		var late <-chan time.Time // nil, and so never ready, until ctx ends
		for {
			select {
			case r, open := <-results:
				if !open || !yield(r) {
					return
				}
			case <-ended:
				ended = nil
				late = time.After(progress.Grace)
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

// Batch is the number of small jobs whose work outweighs the cost of starting a goroutine.
const Batch = 256

// Spans cuts 0 … n−1 into spans, and calls job on each, on all CPUs if n is large. It is for many small jobs,
// none of which reads what another writes. So the result does not depend on the number of CPUs.
func Spans(n int, job func(from, to int)) {
	workers := min(Workers(0), n/Batch)
	if workers < 2 {
		job(0, n)
		return
	}
	var taken atomic.Int64
	work := func() {
		for {
			from := int(taken.Add(Batch)) - Batch
			if from >= n {
				return
			}
			job(from, min(from+Batch, n))
		}
	}
	var others sync.WaitGroup
	for range workers - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}

// Each is [Spans] for a job that takes one number.
func Each(n int, job func(i int)) {
	Spans(n, func(from, to int) {
		for i := from; i < to; i++ {
			job(i)
		}
	})
}
