package tube

import (
	"errors"
	"fmt"
)

// Leg is a stretch of time that becomes one step of the envelope. The tube crosses it
// in 2^Halvings equal steps.
//
// Within their domains, the numbers decide only how narrow the tube is.
type Leg struct {
	Time     float64 `json:"time"`
	Halvings int     `json:"halvings"`
	// Degree is that of the forecast's polynomials.
	Degree int `json:"degree"`
	// Risk is the chance that Lemma G may spend on each followed set, in each step.
	Risk float64 `json:"risk"`
	// Anchor, if it is not 0, is the chance that Lemma J spends on each at the end of the leg.
	Anchor float64 `json:"anchor,omitempty"`
	// Deep gives Lemma J every followed set. Otherwise it has only the classes.
	Deep bool `json:"deep,omitempty"`
}

// Steps is the number of the leg's steps.
func (l Leg) Steps() int { return 1 << l.Halvings }

// stepTime is exact, as it divides by a power of two.
func (l Leg) stepTime() float64 { return l.Time / float64(l.Steps()) }

const (
	// LongestLeg is the longest step that an envelope takes.
	LongestLeg = 8
	// shortestLeg keeps a step's time clear of underflow.
	shortestLeg = 0x1p-20
	// mostHalvings and MostDegree keep the work and the memory of a leg within bounds.
	mostHalvings = 12
	MostDegree   = 16
)

// Check holds the leg's numbers to their domains.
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
	if l.Halvings > mostHalvings {
		return fmt.Errorf("its halvings must be at most %d", mostHalvings)
	}
	if l.Degree < 0 {
		return errors.New("its degree must be at least 0")
	}
	if l.Degree > MostDegree {
		return fmt.Errorf("its degree must be at most %d", MostDegree)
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
