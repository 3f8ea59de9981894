package search

import "github.com/popbound/popbound/internal/trusted/envelope"

// Each edge of a step takes a pass through all steps. This file finds the edges that can do without one of their own.
// It gives them a true cover that is, up to rounding, no lower than the checker's. So the checker finds no more risk than the search.

const (
	// A class in which fewer than fewNodes are expected may well be empty, so its floor is 0.
	fewNodes = 4
	// A shrinking class with less than smallShare of the nodes does not get a floor again, once it has lost it.
	smallShare = 0.01
	// Fewer than minUnion classes get a pass each, since a pass for their union may turn out to be of no use.
	minUnion = 4
)

// cheapCovers returns the covers of the next step's edges that need no pass of their own, and nil for the others.
// c is the chain that their proofs use.
func (p *prover) cheapCovers(c *envelope.Chain, s envelope.Step) []envelope.Value {
	known := make([]envelope.Value, 2*len(s.Ranges))
	f := p.forecast
	end := p.time
	if !p.Sync {
		end += s.Time + f.interval
	}
	if end >= f.length() && (p.Sync || !f.settles()) {
		return known // nothing is known of that time
	}
	now, then := f.classes[f.at(p.time)], f.classes[f.at(end)]
	var empty []int32
	// The effort also limits the work of verify, which takes a pass for every edge. That of such a floor has few terms.
	floorWork := int64((p.passWorkSoFar() + p.passWork(p.Layer(p.Len()), s.Time)) / 2)
	for class, r := range s.Ranges {
		lostFloor := !p.Sync && p.Len() > len(p.legs) && p.steps[p.Len()-1].Ranges[class].Low.Count == 0
		fading := lostFloor && then[class] <= now[class] && now[class] < smallShare
		if fading || max(now[class], then[class])*p.N < fewNodes {
			known[2*class] = make(envelope.Value, len(p.Nodes)) // 0 covers any floor
			p.meter.Add(floorWork)
		}
		if p.Order == nil && r.High.Slack == 0 && r.High.Assumed == 0 && then[class]*p.N < surelyEmpty {
			empty = append(empty, int32(class))
		}
	}
	p.coverTogether(c, empty, p.edgeRisk(s.Ranges), known)
	return known
}

// coverTogether gives the ceilings of some classes the cover of their union, if that shows them to be empty at little risk.
// Otherwise it tries each half. The classes are numbered as they were found, so those that fill first are near each other.
func (p *prover) coverTogether(c *envelope.Chain, classes []int32, edgeRisk float64, known []envelope.Value) {
	if len(classes) < minUnion {
		return
	}
	before := p.meter.Load()
	cover := c.InClasses(classes, envelope.Ceiling, 0)
	work := p.meter.Load() - before
	p.meter.Store(before)
	// Each class is charged the risk of the whole union, so together they take no more than one edge may.
	if count := float64(len(classes)); !(p.Mean(cover)*count < edgeRisk) {
		p.coverTogether(c, classes[:len(classes)/2], edgeRisk, known)
		p.coverTogether(c, classes[len(classes)/2:], edgeRisk, known)
		return
	}
	for _, class := range classes {
		known[2*class+1] = cover
	}
	p.meter.Add(work * int64(len(classes)))
}
