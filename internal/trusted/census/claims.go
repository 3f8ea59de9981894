package census

// This file is Lemma L. Each function gives the mass that is not known to keep a claim,
// which bounds the chance that a run breaks it. The totals are those after k calls.

// Lower bounds P(N < k + 1), as P(N ≥ k + 1) ≥ D_k + w_(k+1).
func (t Totals) Lower() Mass { return One - t.Doomed - t.Wrong }

// Upper bounds P(no consensus, or N > k), as P(consensus and N ≤ k) ≥ S_k.
func (t Totals) Upper() Mass { return One - t.Settled }

// Failure bounds P(consensus), as P(no consensus) ≥ D_k.
func (t Totals) Failure() Mass { return One - t.Doomed }
