package asyncnodes

import (
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/sim/internal/topology"
)

// An activation's node and its neighbour each take 32 bits of one draw, by Lemire's method (2019): the high
// half of bits·k is uniform below k, if draws are dropped whose low half is below 2³² mod k.

// drawActivations gives each pair a uniform First below places, and 32 random bits as its Second.
func drawActivations(rng *sample.Rand, pairs []sample.Pair, places uint32) {
	source := rng.Source
	threshold := -places % places
	for k := 0; k < len(pairs); {
		var x uint64
		x, source = source.Next()
		product := (x >> 32) * uint64(places)
		pairs[k] = sample.Pair{First: uint32(product >> 32), Second: uint32(x)}
		if uint32(product) >= threshold { // or else the next draw overwrites this one
			k++
		}
	}
	rng.Source = source
}

// prefetchRows brings the starts of the nodes' rows into the CPU's cache. The shorter a
// loop, the more of its loads wait for memory at once. A regular graph needs no starts.
func prefetchRows(pairs []sample.Pair, g *topology.Graph) (sum uint32) {
	if g.MinDegree == g.MaxDegree {
		return 0
	}
	first := g.First
	for _, p := range pairs {
		sum += first[p.First]
	}
	return sum
}

// pickNeighbours turns the random bits in each Second into a uniform neighbour of First.
// The loads from ends have a loop of their own, for the same reason.
func pickNeighbours(rng *sample.Rand, pairs []sample.Pair, g *topology.Graph) {
	first, ends := g.First, g.Ends
	isRegular := g.MinDegree == g.MaxDegree
	degree := uint32(g.MaxDegree)
	for k, p := range pairs {
		start := p.First * degree
		if !isRegular {
			start = first[p.First]
			degree = first[p.First+1] - start
		}
		product := uint64(p.Second) * uint64(degree)
		if uint32(product) < degree { // a rare case, which holds all that may be biased
			product = unbiased(rng, product, degree)
		}
		pairs[k].Second = start + uint32(product>>32)
	}
	for k, p := range pairs {
		pairs[k].Second = ends[p.Second]
	}
}

// unbiased draws a product again for as long as it is one to drop.
func unbiased(rng *sample.Rand, product uint64, degree uint32) uint64 {
	for uint32(product) < -degree%degree {
		product = (rng.Uint64() >> 32) * uint64(degree)
	}
	return product
}
