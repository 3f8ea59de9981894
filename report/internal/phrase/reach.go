package phrase

import (
	"fmt"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
)

// Depth gives the depth and the period of the sets A(k), and the idle gap.
func Depth(s *check.Sets) string {
	sets := fmt.Sprintf("the sets stop changing at A(%d)", s.Depth)
	if s.Period > 1 {
		sets = fmt.Sprintf("after A(%d) the sets repeat, with period %s", s.Depth, numeral.Int(s.Period))
	}
	switch {
	case s.IdleGap == nil:
		return sets + ", and a node can stay idle for any time"
	case *s.IdleGap == 0:
		return sets + ", and every state makes calls"
	}
	return fmt.Sprintf("%s, and a node calls after at most %s (the idle gap)", sets, words.Count(*s.IdleGap, "idle step"))
}

// KindPhrases names the passive, aware and terminal states, or counts them if
// the names would take more than room characters.
func KindPhrases(s *check.Sets, room int) (phrases []string) {
	var names check.Names
	if s.Names != nil {
		names = *s.Names
	}
	add := func(label string, names []string, count int) {
		list := strings.Join(names, ", ")
		if count == 0 {
			list = "none"
		} else if list == "" || len(list) > room {
			list = words.Count(count, "state")
		}
		phrases = append(phrases, label+": "+list)
	}
	add("passive", names.Passive, s.Counts.Passive)
	add("aware", names.Aware, s.Counts.Aware)
	add("terminal", names.Terminal, s.Counts.Terminal)
	for bit, count := range s.Counts.Stuck {
		if count > 0 {
			add(fmt.Sprint("stuck for ", bit), names.Stuck[bit], count)
		}
	}
	return phrases
}

// MaxLevelsWidth is the most characters in which the sets are listed by name: about two lines.
const MaxLevelsWidth = 130

// Levels lists the sets if they are short, and else their sizes.
func Levels(s *check.Sets) prose.Text {
	const maxSizes = 3 // before the last
	if s.Names != nil {
		parts := make([]prose.Text, len(s.Levels))
		for k, level := range s.Levels {
			parts[k] = prose.Textf("$A(%d) =$ {%s}", k, strings.Join(level, ", "))
		}
		if text := prose.Join(", ", parts...); len(text.String()) < MaxLevelsWidth {
			return text
		}
	}
	sizes := []prose.Text{prose.Textf("$A(0)$ has %s", words.Count(s.Sizes[0], "state"))}
	for k, size := range s.Sizes {
		switch {
		case k == 0:
		case k < maxSizes || k == s.Depth:
			sizes = append(sizes, prose.Textf("$A(%d)$ has %s", k, numeral.Int(size)))
		case k == maxSizes:
			sizes = append(sizes, prose.Plain("…"))
		}
	}
	return prose.Join(", ", sizes...)
}

// RoleRows is a table that counts the reachable states of each role, by kind.
func RoleRows(s *check.Sets) [][]string {
	const maxRows = 30 // rows; a table spec has a role for each state
	rows := [][]string{{"role", "states", "passive", "aware", "terminal", "first in", "example"}}
	for _, r := range s.Roles[:min(len(s.Roles), maxRows)] {
		rows = append(rows, []string{r.Name, numeral.Int(r.Reachable), numeral.Int(r.Passive), numeral.Int(r.Aware), numeral.Int(r.Terminal), fmt.Sprintf("A(%d)", r.Level), r.Example})
	}
	total := "all"
	if len(s.Roles) > maxRows {
		total = "all " + numeral.Int(len(s.Roles))
	}
	return append(rows, []string{total, numeral.Int(s.Reachable), numeral.Int(s.Counts.Passive), numeral.Int(s.Counts.Aware), numeral.Int(s.Counts.Terminal), "", ""})
}

// Evidence is a claim about a state, and the steps that show it.
type Evidence struct {
	Claim prose.Text
	Steps []string
}

// unreachable says that a state is not reachable, and why each rule that could make it does not.
func unreachable(w *check.Witness) []Evidence {
	rules := "No rule could lead to one."
	if w.Makers != nil {
		rules = "These rules could have led to one:"
	}
	parts := []Evidence{{Claim: prose.Textf("%s is not reachable: no A(k) holds such a state. %s", w.State, rules)}}
	for _, m := range w.Makers {
		place := prose.Join(", ", prose.Textf("line %d", m.Line), prose.Plain(m.Role))
		parts = append(parts, Evidence{prose.Textf("%s: %s", place, m.Rule), []string{"but " + m.Lacks}})
	}
	return parts
}

// WitnessParts says how a state is reached, and whether it is passive, aware and terminal.
func WitnessParts(w *check.Witness) []Evidence {
	const maxLines = 12 // for one path
	if !w.Reachable {
		return unreachable(w)
	}
	state := prose.Span(prose.Code, w.State)
	origin := prose.Textf("%s (belief %s) is first in A(%d). A node gets there so:", state, w.Belief, w.Level)
	if w.Level == 0 {
		origin = prose.Textf("%s (belief %s) is an initial state.", state, w.Belief)
	}
	if w.Pattern != "" {
		origin = prose.Textf("%s fits %s. %s", w.Pattern, words.Count(w.Fitting, "reachable state"), origin)
	}
	passive := "It is not passive: it initiates."
	switch {
	case w.Passive && w.Chance:
		passive = "It is passive: no idle steps lead to a call. One of its idle paths is:"
	case w.Passive:
		passive = "It is passive: its idle path repeats without a call:"
	case !w.Initiates && w.Chance:
		passive = fmt.Sprintf("It is not passive: it can initiate after %s:", words.Count(len(w.IdlePath), "idle step"))
	case !w.Initiates:
		passive = fmt.Sprintf("It is not passive: it initiates after %s:", words.Count(len(w.IdlePath), "idle step"))
	}
	aware := "It is not aware: its belief can change:"
	if w.Aware {
		aware = "It is aware: every state that steps lead to has belief " + w.Belief + "."
	} else if len(w.Flip) == 0 {
		aware = "It is not aware: it has no belief, and never gets one."
	}
	terminal := "It is not terminal: a step leaves it."
	if w.Terminal {
		terminal = "It is terminal: it does not initiate, and every step stays in it."
	} else if w.Initiates {
		terminal = "It is not terminal: it initiates."
	}
	for _, bit := range w.StuckFor {
		terminal += fmt.Sprintf(" It is stuck for %d: no steps lead to that belief.", bit)
	}
	return []Evidence{
		{origin, w.Origin.Lines(maxLines)},
		{prose.Plain(passive), w.IdlePath.Lines(maxLines)},
		{prose.Plain(aware), w.Flip.Lines(maxLines)},
		{Claim: prose.Plain(terminal)},
	}
}
