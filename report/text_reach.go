package report

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

// ReachText writes the sets: by name if they are listed, and else by role. If
// the result explains a state, it writes that alone.
func ReachText(w io.Writer, r *check.ReachResult) error {
	var p printer
	if r.Why != nil {
		for _, part := range witnessParts(r.Why) {
			p.wrap("", "", part.claim)
			for _, line := range part.steps {
				p.wrap("    ", "      ", line)
			}
		}
		return p.flush(w)
	}
	p.wrap("", "", reachSentence(r))
	p.reachPremises(r)
	p.line("")
	if r.Names == nil {
		p.item("Sets", "%s", levelsPhrase(r.Sets))
		p.line("")
		p.table(roleRows(r.Sets))
		return p.flush(w)
	}
	p.levels(r.Sets)
	p.line("")
	for _, phrase := range kindPhrases(r.Sets, math.MaxInt32) {
		p.wrap("", "  ", phrase)
	}
	return p.flush(w)
}

func reachSentence(r *check.ReachResult) string {
	return fmt.Sprintf("%s, %s: %s of %s declared states are reachable; %s.",
		r.Spec.Name, model(r.Header), numeral.Int(r.Reachable), numeral.Big(r.Declared), depthPhrase(r.Sets))
}

func (p *printer) reachPremises(r *check.ReachResult) {
	if params := claim.Params(r.Premises); params != "" {
		p.item("Params", "n = %s, %s", claim.Nodes(r.Flags.N), params)
	}
	p.conditions(claim.ConditionsOf(r.Premises))
	p.items("Assumed", claim.Ties(r.TakenAsEqual))
}

// levels spares the reader a long set that only adds to the one before.
func (p *printer) levels(s *check.Sets) {
	before := map[string]bool{}
	for k, level := range s.Levels {
		var added []string
		now := map[string]bool{}
		for _, name := range level {
			now[name] = true
			if !before[name] {
				added = append(added, name)
			}
		}
		text := strings.Join(level, ", ")
		long := len(text) > pageWidth-labelWidth
		onlyAdds := k > 0 && len(level)-len(added) == len(before)
		if long && onlyAdds {
			text = fmt.Sprintf("A(%d) and %s", k-1, strings.Join(added, ", "))
		}
		p.item(fmt.Sprintf("A(%d)", k), "%s", text)
		before = now
	}
	p.item(fmt.Sprintf("A(%d)", s.Depth+1), "is A(%d) again", s.Depth+1-s.Period)
}

func roleRows(s *check.Sets) [][]string {
	const most = 30 // rows; a table spec has a role for each state
	rows := [][]string{{"role", "states", "passive", "aware", "terminal", "first in", "example"}}
	for _, r := range s.Roles[:min(len(s.Roles), most)] {
		rows = append(rows, []string{r.Name, numeral.Int(r.Reachable), numeral.Int(r.Passive), numeral.Int(r.Aware), numeral.Int(r.Terminal), fmt.Sprintf("A(%d)", r.Level), r.Example})
	}
	total := "all"
	if len(s.Roles) > most {
		total = "all " + numeral.Int(len(s.Roles))
	}
	return append(rows, []string{total, numeral.Int(s.Reachable), numeral.Int(s.Counts.Passive), numeral.Int(s.Counts.Aware), numeral.Int(s.Counts.Terminal), "", ""})
}

// evidence is a claim about a state, and the steps that show it.
type evidence struct {
	claim string
	steps []string
}

func unreachableParts(w *check.Witness) []evidence {
	parts := []evidence{{claim: w.State + " is not reachable: no A(k) holds such a state. No rule could lead to one."}}
	if w.Makers != nil {
		parts[0].claim = w.State + " is not reachable: no A(k) holds such a state. These rules could have led to one:"
	}
	for _, m := range w.Makers {
		parts = append(parts, evidence{strings.TrimSuffix(fmt.Sprintf("line %d, %s", m.Line, m.Role), ", ") + ": " + m.Rule, []string{"but " + m.Lacks}})
	}
	return parts
}

func witnessParts(w *check.Witness) []evidence {
	const most = 12 // lines for one path
	if !w.Reachable {
		return unreachableParts(w)
	}
	origin := evidence{fmt.Sprintf("%s (belief %s) is first in A(%d). A node gets there so:", w.State, w.Belief, w.Level), w.Origin.Lines(most)}
	if w.Level == 0 {
		origin.claim = fmt.Sprintf("%s (belief %s) is an initial state.", w.State, w.Belief)
	}
	if w.Pattern != "" {
		origin.claim = fmt.Sprintf("%s fits %s. %s", w.Pattern, words.Count(w.Fitting, "reachable state"), origin.claim)
	}
	passive := evidence{"It is not passive: it initiates.", w.IdlePath.Lines(most)}
	switch {
	case w.Passive && w.Chance:
		passive.claim = "It is passive: no idle steps lead to a call. One of its idle paths is:"
	case w.Passive:
		passive.claim = "It is passive: its idle path repeats without a call:"
	case !w.Initiates && w.Chance:
		passive.claim = fmt.Sprintf("It is not passive: it can initiate after %s:", words.Count(len(w.IdlePath), "idle step"))
	case !w.Initiates:
		passive.claim = fmt.Sprintf("It is not passive: it initiates after %s:", words.Count(len(w.IdlePath), "idle step"))
	}
	aware := evidence{"It is not aware: its belief can change:", w.Flip.Lines(most)}
	if w.Aware {
		aware.claim = "It is aware: every state that steps lead to has belief " + w.Belief + "."
	} else if len(w.Flip) == 0 {
		aware.claim = "It is not aware: it has no belief, and never gets one."
	}
	last := "It is not terminal: a step leaves it."
	if w.Terminal {
		last = "It is terminal: it does not initiate, and every step stays in it."
	} else if w.Initiates {
		last = "It is not terminal: it initiates."
	}
	for _, bit := range w.StuckFor {
		last += fmt.Sprintf(" It is stuck for %d: no steps lead to that belief.", bit)
	}
	return []evidence{origin, passive, aware, {claim: last}}
}
