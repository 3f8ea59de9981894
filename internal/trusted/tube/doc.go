// Package tube proves ranges for an async run by following its mean flow.
//
// A tube is a forecast of the share of each state, and a radius around it. Both move
// forwards in time, a step at a time, so the work grows linearly with the run. What
// comes out is an envelope, from which package envelope proves the claims.
//
// It searches for nothing, and rounds against the claim. docs/tube.md has the lemmas
// that the comments name. In the order of the argument:
//
//	leg.go       what a certificate holds of a tube, and the domains of its numbers
//	network.go   the sets of states that are followed
//	flows.go     the flows into and out of each
//	forecast.go  the forecast of one step, and its defect
//	radius.go    Lemma I, the radius of any set
//	step.go      Lemma G, which takes the radii through one step
//	anchor.go    Lemma J, which bounds them afresh by the linearised flow
//	noise.go     Lemma H, the tail bound that both use
//	tube.go      Lemma W, the legs in turn and the ranges that they give
//	wide.go      numbers of about 100 bits, for the forecast
//	rounding.go  how results are moved outwards
//
// What the lemmas call a tick is a step here. gauges.go has figures for the search, and no proof rests on it.
package tube
