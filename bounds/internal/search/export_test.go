package search

import "github.com/popbound/popbound/internal/trusted/envelope"

// Mirrors reports whether a symmetry is found between the models of two inputs.
func Mirrors(from, to *envelope.Model) bool { return findMirror(from, to) != nil }
