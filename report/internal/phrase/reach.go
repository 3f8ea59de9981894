package phrase

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
)

func Depth(s *check.Sets) string {
	gap := "no idle gap"
	if s.IdleGap != nil {
		gap = "idle gap " + numeral.Int(*s.IdleGap)
	}
	return fmt.Sprintf("depth %s, period %s, %s", numeral.Int(s.Depth), numeral.Int(s.Period), gap)
}

// KindPhrases names the passive, aware and terminal states, or counts them if
// the names would take more than room characters.
func KindPhrases(s *check.Sets, room int) (phrases []string) {
	var names check.Names
	if s.Names != nil {
		names = *s.Names
	}
	for _, k := range []struct {
		label string
		names []string
		count int
	}{
		{"passive", names.Passive, s.Counts.Passive}, {"aware", names.Aware, s.Counts.Aware}, {"terminal", names.Terminal, s.Counts.Terminal},
		{"stuck for 0", names.Stuck[0], s.Counts.Stuck[0]}, {"stuck for 1", names.Stuck[1], s.Counts.Stuck[1]},
	} {
		list := strings.Join(k.names, ", ")
		switch {
		case k.count == 0 && strings.HasPrefix(k.label, "stuck"):
			continue
		case k.count == 0:
			list = "none"
		case list == "" || len(list) > room:
			list = words.Count(k.count, "state")
		}
		phrases = append(phrases, k.label+": "+list)
	}
	return phrases
}

// MaxLevelsWidth is the most characters in which the sets are listed by name.
const MaxLevelsWidth = 60

// Levels lists the sets if they are short, and else their sizes.
func Levels(s *check.Sets) string {
	const mostLevelSizes = 4 // before the last
	if s.Names != nil {
		parts := make([]string, len(s.Levels))
		for k, level := range s.Levels {
			parts[k] = fmt.Sprintf("A(%d) = {%s}", k, strings.Join(level, ", "))
		}
		if text := strings.Join(parts, ", "); len(text) < MaxLevelsWidth {
			return text
		}
	}
	var sizes []string
	for k, size := range s.Sizes {
		if k < mostLevelSizes || k == s.Depth {
			sizes = append(sizes, numeral.Int(size))
		} else if k == mostLevelSizes {
			sizes = append(sizes, "…")
		}
	}
	return "A(k) has " + strings.Join(sizes, ", ") + " states"
}

func RoleRows(s *check.Sets) [][]string {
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

// Evidence is a claim about a state, and the steps that show it.
type Evidence struct {
	Claim string
	Steps []string
}

func unreachableParts(w *check.Witness) []Evidence {
	parts := []Evidence{{Claim: w.State + " is not reachable: no A(k) holds such a state. No rule could lead to one."}}
	if w.Makers != nil {
		parts[0].Claim = w.State + " is not reachable: no A(k) holds such a state. These rules could have led to one:"
	}
	for _, m := range w.Makers {
		parts = append(parts, Evidence{strings.TrimSuffix(fmt.Sprintf("line %d, %s", m.Line, m.Role), ", ") + ": " + m.Rule, []string{"but " + m.Lacks}})
	}
	return parts
}

func WitnessParts(w *check.Witness) []Evidence {
	const most = 12 // lines for one path
	if !w.Reachable {
		return unreachableParts(w)
	}
	origin := Evidence{fmt.Sprintf("%s (belief %s) is first in A(%d). A node gets there so:", w.State, w.Belief, w.Level), w.Origin.Lines(most)}
	if w.Level == 0 {
		origin.Claim = fmt.Sprintf("%s (belief %s) is an initial state.", w.State, w.Belief)
	}
	if w.Pattern != "" {
		origin.Claim = fmt.Sprintf("%s fits %s. %s", w.Pattern, words.Count(w.Fitting, "reachable state"), origin.Claim)
	}
	passive := Evidence{"It is not passive: it initiates.", w.IdlePath.Lines(most)}
	switch {
	case w.Passive && w.Chance:
		passive.Claim = "It is passive: no idle steps lead to a call. One of its idle paths is:"
	case w.Passive:
		passive.Claim = "It is passive: its idle path repeats without a call:"
	case !w.Initiates && w.Chance:
		passive.Claim = fmt.Sprintf("It is not passive: it can initiate after %s:", words.Count(len(w.IdlePath), "idle step"))
	case !w.Initiates:
		passive.Claim = fmt.Sprintf("It is not passive: it initiates after %s:", words.Count(len(w.IdlePath), "idle step"))
	}
	aware := Evidence{"It is not aware: its belief can change:", w.Flip.Lines(most)}
	if w.Aware {
		aware.Claim = "It is aware: every state that steps lead to has belief " + w.Belief + "."
	} else if len(w.Flip) == 0 {
		aware.Claim = "It is not aware: it has no belief, and never gets one."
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
	return []Evidence{origin, passive, aware, {Claim: last}}
}
