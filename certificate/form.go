package certificate

import (
	"cmp"
	"errors"
	"slices"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
)

// checkForm checks that each claim is complete and unambiguous, and that each case has at most one piece of evidence. It needs
// no spec.
func (d *document) checkForm() error {
	// With no claims, "all claims follow" would be true and misleading.
	if len(d.Claims) == 0 {
		return errors.New("it holds no claim, so there is nothing to verify")
	}
	if len(d.Claims) > int(limit.Claims.Default) {
		return limit.Claims.Refuse("it has "+words.Count(len(d.Claims), "claim"), 0, 0)
	}
	for i, c := range d.Claims {
		if err := d.checkClaim(element("claims", i), c); err != nil {
			return err
		}
		for _, m := range methods {
			if err := m.checkForm(d, element("claims", i), c); err != nil {
				return err
			}
		}
	}
	return cmp.Or(d.checkEnvelopes(), d.checkArguments())
}

// checkClaim refuses a claim about one input whose statement is incomplete or out of range.
func (d *document) checkClaim(path string, c certfile.Claim) error {
	if c.Kind == proved.ExactMajority {
		return nil // see checkExactMajority
	}
	counted := c.Kind.HasCalls()
	if !counted && c.Kind != proved.Failure {
		return d.errorAt(path+".kind", "is %.30q; write lower, upper, failure or exact-majority", c.Kind)
	}
	if c.Majority == nil {
		return d.errorAt(path, "has no majority; give it one, 0 or 1")
	}
	if !isBit(*c.Majority) {
		return d.errorAt(path+".majority", "is %d; write 0 or 1", *c.Majority)
	}
	if counted && c.Communications == nil {
		return d.errorAt(path, "has no communications; give the count that it claims")
	}
	if counted && *c.Communications < 0 {
		return d.errorAt(path+".communications", "is below 0; give the count that it claims")
	}
	if !counted && c.Communications != nil {
		return d.errorAt(path+".communications", "is no part of a failure; write null")
	}
	if c.Ties {
		return d.errorAt(path+".ties", "is only for exact-majority; remove it")
	}
	// Such a claim could never follow. It is refused here because it could not be put into words either.
	if c.Delta < 0 {
		return d.errorAt(path+".delta", "is below 0; write a probability")
	}
	if c.Delta > 1 {
		return d.errorAt(path+".delta", "is above 1; write a probability")
	}
	return nil
}

// checkExactMajority refuses, in a claim for every n, the fields that a reader could take for part of it though no proof
// covers them.
func (d *document) checkExactMajority(path string, c certfile.Claim) error {
	if c.Kind != proved.ExactMajority {
		return nil
	}
	if c.Majority != nil {
		return d.errorAt(path+".majority", "is no part of exact-majority, which is for both; write null")
	}
	if c.Communications != nil {
		return d.errorAt(path+".communications", "is no part of exact-majority; write null")
	}
	if c.Delta != 0 {
		return d.errorAt(path+".delta", "is not 0, and exact-majority is certain; write 0")
	}
	if c.Ending != nil {
		return d.errorAt(path+".ending", "is no part of exact-majority; remove it")
	}
	return nil
}

func (d *document) checkEnvelopes() error {
	seen := map[int]bool{}
	for i, course := range d.Envelopes {
		path := element("envelopes", i)
		if !isBit(course.Majority) {
			return d.errorAt(path+".majority", "is %d; write 0 or 1", course.Majority)
		}
		if seen[course.Majority] {
			return d.errorAt(path, "is a second envelope for majority %d; keep one", course.Majority)
		}
		seen[course.Majority] = true
		if err := d.checkStatesOf(path, course); err != nil {
			return err
		}
	}
	return nil
}

func (d *document) checkStatesOf(path string, course proved.Course) error {
	if err := d.checkDistinct(path+".order", course.Order); err != nil {
		return err
	}
	for k, step := range course.Steps {
		var states []string
		for _, r := range step.Ranges {
			states = append(states, r.State)
		}
		if err := d.checkDistinct(element(path+".steps", k)+".ranges", states); err != nil {
			return err
		}
	}
	return nil
}

// checkDistinct refuses a list that has a name twice. Package envelope does so too, under any
// spelling, but it cannot give the line, and it sees only the lists that a claim uses.
func (d *document) checkDistinct(path string, states []string) error {
	seen := map[string]bool{}
	for _, state := range states {
		if seen[state] {
			return d.errorAt(path, "has the state %.100q twice; keep one", state)
		}
		seen[state] = true
	}
	return nil
}

func (d *document) checkArguments() error {
	seen := map[everyn.Case]bool{}
	for i, a := range d.Arguments {
		path := element("arguments", i)
		if !slices.Contains(everyn.Cases, a.Case) {
			return d.errorAt(path, "is for no case; give it majority 0 or 1 with minority none or some, or majority 0 with tie")
		}
		if seen[a.Case] {
			return d.errorAt(path, "is a second argument for majority %d and minority %s; keep one", a.Majority, a.Minority)
		}
		seen[a.Case] = true
	}
	return nil
}

func isBit(x int) bool { return x == 0 || x == 1 }
