package exact

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// stateCount is the number of nodes in one state. A configuration is a list of them in order of ID.
type stateCount struct {
	id    lazy.ID
	nodes int32
}

// A key is a configuration encoded as a string. Each entry is two numbers of entryBits, in entrySize bytes.
const entryBits, entrySize = 24, 6

// encode makes keys that sort like vectors of counts, which keeps neighbours
// close in the solver's order.
func encode(key []byte, config []stateCount) []byte {
	for _, p := range config {
		id := ^p.id
		key = append(key, byte(id>>16), byte(id>>8), byte(id), byte(p.nodes>>16), byte(p.nodes>>8), byte(p.nodes))
	}
	return key
}

// decode appends the entries of a key to config.
func decode(config []stateCount, key string) []stateCount {
	number := func(s string) int32 { return int32(s[0])<<16 | int32(s[1])<<8 | int32(s[2]) }
	for ; key != ""; key = key[entrySize:] {
		config = append(config, stateCount{^number(key) & (1<<entryBits - 1), number(key[3:])})
	}
	return config
}

// normalize sorts the entries, merges those of one state and drops the empty ones.
func normalize(config []stateCount) []stateCount {
	slices.SortFunc(config, func(a, b stateCount) int { return int(a.id - b.id) })
	merged := config[:0]
	for _, p := range config {
		if last := len(merged) - 1; last >= 0 && merged[last].id == p.id {
			merged[last].nodes += p.nodes
		} else {
			merged = append(merged, p)
		}
	}
	return slices.DeleteFunc(merged, func(p stateCount) bool { return p.nodes == 0 })
}
