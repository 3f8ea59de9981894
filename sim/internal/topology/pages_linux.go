package topology

import (
	"syscall"
	"unsafe"
)

// hugePageWords is the 4-byte words in a huge page of 2 MB.
const hugePageWords = 1 << 19

// newWords asks for huge pages behind a large slice. Activations read it at random, and with small pages nearly every
// read would also miss the TLB.
func newWords(count int) []uint32 {
	words := make([]uint32, count)
	if count >= hugePageWords {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 4*count)
		_ = syscall.Madvise(bytes, syscall.MADV_HUGEPAGE) // a refusal costs only speed
	}
	return words
}
