// Package workings replays finished proofs, and keeps the intermediate numbers that a reader needs to follow them.
// A report prints these. No claim rests on them.
//
// An envelope has a range for the number of nodes of each class of states, in each step of time. The two edges of a range
// are its floor and its ceiling, and the risk of an edge bounds the probability that it is the first to break. A cover is
// the function of the states from which a lemma computes such a bound. The symbols are those of the texts in package lemma.
package workings

import "math/big"

// Workings has the numbers of all proofs about one protocol at one n.
type Workings struct {
	// Majority and Minority are the numbers of nodes that start with each bit.
	Majority, Minority *big.Int
	// Envelopes has the envelopes from which a claim follows.
	Envelopes []*Envelope
	// EveryN is nil without a proof for every n.
	EveryN *EveryN
}

// Envelope returns the envelope for a majority bit, or nil.
func (w *Workings) Envelope(majority int) *Envelope {
	for _, e := range w.Envelopes {
		if e.Majority == majority {
			return e
		}
	}
	return nil
}
