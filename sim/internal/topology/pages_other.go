//go:build !linux

package topology

func newWords(count int) []uint32 { return make([]uint32, count) }
