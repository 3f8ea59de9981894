package crosscheck

import (
	"maps"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/reach"
)

// Watcher holds what the trials see against the sets.
type Watcher struct {
	analysis *reach.Analysis
	mu       sync.Mutex
	seen     map[string]bool
}

// NewWatcher returns an observer for the trials, which may run at once.
func NewWatcher(sets *reach.Analysis) *Watcher {
	return &Watcher{analysis: sets, seen: map[string]bool{}}
}

// mostShown is enough to find a fault, which may touch millions of states.
const mostShown = 10

// objections lists, in order, the first of the things seen that the sets rule out.
func (w *Watcher) objections() []string {
	w.mu.Lock() // an interrupted trial may still be running
	defer w.mu.Unlock()
	seen := slices.Sorted(maps.Keys(w.seen))
	return seen[:min(len(seen), mostShown)]
}

func (w *Watcher) object(s automaton.State, what string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen["a node in "+w.analysis.Automaton().Name(s)+" "+what] = true
}

// Present objects to a state outside its set. An async trial has no rounds, and gives one below 0.
func (w *Watcher) Present(round int, s automaton.State) {
	if round < 0 && !w.analysis.Holds(w.analysis.Depth, s) {
		w.object(s, "was seen, and that state is not in the reachable set")
	} else if round >= 0 && !w.analysis.Holds(round, s) {
		w.object(s, "was seen after a round whose A(k) does not hold it")
	}
}

// Flipped objects if the state is aware.
func (w *Watcher) Flipped(s automaton.State) {
	if f, _ := w.analysis.Facts(s); f.Is(reach.Aware) {
		w.object(s, "changed its belief, and that state is said to be aware")
	}
}
