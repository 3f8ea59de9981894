package tube

import (
	"errors"
	"fmt"
)

// Leg is a stretch of time that becomes one step of the envelope. The tube crosses it
// in 2^Halvings equal ticks.
//
// Within their domains, the numbers decide only how narrow the tube is.
type Leg struct {
	Time     float64 `json:"time"`
	Halvings int     `json:"halvings"`
	// Degree is that of the forecast's polynomials.
	Degree int `json:"degree"`
	// Risk is the chance with which Lemma G may fail, for each followed set in each tick.
	Risk float64 `json:"risk"`
	// Anchor, if it is not 0, is the chance with which Lemma J may fail for each set at the end of the leg.
	Anchor float64 `json:"anchor,omitempty"`
	// Deep applies Lemma J to every followed set, and not only to the classes.
	Deep bool `json:"deep,omitempty"`
}

// Ticks is the number of the leg's ticks.
func (l Leg) Ticks() int { return 1 << l.Halvings }

// tickTime is exact, as it divides by a power of two.
func (l Leg) tickTime() float64 { return l.Time / float64(l.Ticks()) }

const (
	// LongestLeg is the longest step that an envelope takes.
	LongestLeg = 8
	// shortestLeg keeps a tick's time clear of underflow.
	shortestLeg = 0x1p-20
	// maxHalvings and MaxDegree keep the work and the memory of a leg within bounds.
	maxHalvings = 12
	MaxDegree   = 16
)

// Check returns an error unless each number of the leg is within its domain.
func (l Leg) Check() error {
	if !(l.Time >= shortestLeg) {
		return fmt.Errorf("its time is %g, and must be at least 2^-20", l.Time)
	}
	if l.Time > LongestLeg {
		return fmt.Errorf("its time is %g, and must be at most %d", l.Time, LongestLeg)
	}
	if l.Halvings < 0 {
		return errors.New("its halvings must be at least 0")
	}
	if l.Halvings > maxHalvings {
		return fmt.Errorf("its halvings must be at most %d", maxHalvings)
	}
	if l.Degree < 0 {
		return errors.New("its degree must be at least 0")
	}
	if l.Degree > MaxDegree {
		return fmt.Errorf("its degree must be at most %d", MaxDegree)
	}
	// A risk below 0 would take away from δ. One above 1 needs no guard: it adds more than any δ.
	if !(l.Risk > 0) {
		return errors.New("its risk must be above 0")
	}
	if l.Anchor < 0 {
		return errors.New("its anchor must be at least 0")
	}
	if l.Deep && l.Anchor == 0 {
		return errors.New("it is deep, and has no anchor")
	}
	return nil
}
