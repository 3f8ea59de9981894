package check

import (
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/trusted/census"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// addCensus puts in the claims of a census, which may be nil.
func (c *Certificate) addCensus(s *bounds.Census) {
	if s == nil {
		return
	}
	evidence := &census.Evidence{Cutoff: s.Cutoff, Calls: s.Calls}
	add := func(kind proved.Kind, calls *float64) {
		claim := certfile.Claim{Kind: kind, Majority: &s.Majority, Communications: calls, Delta: s.Delta, Evidence: proved.Evidence{Census: evidence}}
		c.file.Claims = append(c.file.Claims, claim)
	}
	if s.Lower != nil {
		add(proved.Lower, &s.Lower.Calls)
	}
	if s.Upper != nil {
		add(proved.Upper, &s.Upper.Calls)
	}
	if s.Failure != nil {
		add(proved.Failure, nil)
	}
}
