package ordered

import (
	"sync"
	"sync/atomic"
)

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
