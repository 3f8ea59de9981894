package exact

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// pile is the nodes in one state. A configuration is its piles in order of ID.
type pile struct {
	id    lazy.ID
	nodes int32
}

// In a key, a pile is two numbers of pileBits, in pileSize bytes.
const pileBits, pileSize = 24, 6

// encode makes keys that sort like vectors of counts, which keeps neighbours
// close in the solver's order.
func encode(key []byte, piles []pile) []byte {
	for _, p := range piles {
		id := ^p.id
		key = append(key, byte(id>>16), byte(id>>8), byte(id), byte(p.nodes>>16), byte(p.nodes>>8), byte(p.nodes))
	}
	return key
}

// decode appends the piles of a key.
func decode(piles []pile, key string) []pile {
	number := func(s string) int32 { return int32(s[0])<<16 | int32(s[1])<<8 | int32(s[2]) }
	for ; key != ""; key = key[pileSize:] {
		piles = append(piles, pile{^number(key) & (1<<pileBits - 1), number(key[3:])})
	}
	return piles
}

// tidy sorts piles, merges those of one state and drops the empty ones.
func tidy(piles []pile) []pile {
	slices.SortFunc(piles, func(a, b pile) int { return int(a.id - b.id) })
	merged := piles[:0]
	for _, p := range piles {
		if last := len(merged) - 1; last >= 0 && merged[last].id == p.id {
			merged[last].nodes += p.nodes
		} else {
			merged = append(merged, p)
		}
	}
	return slices.DeleteFunc(merged, func(p pile) bool { return p.nodes == 0 })
}
