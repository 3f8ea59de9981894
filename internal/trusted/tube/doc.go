// Package tube proves ranges for an async run by following its mean flow.
//
// The share of a set of states is the fraction of the nodes in it. A tube is a forecast of the share of each state, with a
// radius that bounds the run's distance from it. Both advance one tick of time after another, so the work grows linearly with
// the run. A leg is a sequence of equal ticks that becomes one step of an envelope, from which package envelope proves the
// claims. An anchor recomputes the radii at the end of a leg from the whole run so far.
//
// It searches for nothing, and rounds against the claim. docs/proofs.md has the lemmas
// that the comments name. In the order of the argument:
//
//	leg.go       what a certificate holds of a tube, and the domains of its numbers
//	system.go    the sets of states that are followed
//	flows.go     the flows into and out of each
//	forecast.go  the forecast of one tick, and its defect
//	radius.go    Lemma I, the radius of any set
//	tick.go      Lemma G, which takes the radii through one tick
//	anchor.go    Lemma J, which bounds them afresh by the linearised flow
//	noise.go     Lemma H, the tail bound that both use
//	tube.go      Lemma W, the legs in turn and the ranges that they give
//	wide.go      numbers of about 100 bits, for the forecast
//	size.go      the sizes that the margins and the limits on work depend on
//	rounding.go  how results are moved outwards
package tube
