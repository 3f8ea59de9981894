package crosscheck

import (
	"maps"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/reach"
)

// Watcher observes the trials, and records any state or change of belief that the sets A(k) rule out.
type Watcher struct {
	analysis *reach.Analysis
	mu       sync.Mutex
	seen     map[string]bool
}

// NewWatcher returns an observer for the trials, which may run at once.
func NewWatcher(sets *reach.Analysis) *Watcher {
	return &Watcher{analysis: sets, seen: map[string]bool{}}
}

// maxShown is enough to find a fault, which may touch millions of states.
const maxShown = 10

// objections returns the first few contradictions that the watcher has recorded, sorted.
func (w *Watcher) objections() []string {
	w.mu.Lock() // an interrupted trial may still be running
	defer w.mu.Unlock()
	seen := slices.Sorted(maps.Keys(w.seen))
	return seen[:min(len(seen), maxShown)]
}

func (w *Watcher) object(s automaton.State, what string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen["a node in "+w.analysis.Automaton().Name(s)+" "+what] = true
}

// Present records a contradiction if a state is not in the set of its round. An async trial has no rounds, and passes a negative one.
func (w *Watcher) Present(round int, s automaton.State) {
	if round < 0 && !w.analysis.Holds(w.analysis.Depth, s) {
		w.object(s, "was seen, and that state is not in the reachable set")
	} else if round >= 0 && !w.analysis.Holds(round, s) {
		w.object(s, "was seen after a round whose A(k) does not hold it")
	}
}

// Flipped is told that a node has changed its belief, and records a contradiction if its state was aware.
func (w *Watcher) Flipped(s automaton.State) {
	if f, _ := w.analysis.Facts(s); f.Is(reach.Aware) {
		w.object(s, "changed its belief, and that state is said to be aware")
	}
}
