package report

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/phrase"
)

// ReachText writes the sets: by name if they are listed, and else by role. If
// the result explains a state, it writes that alone.
func ReachText(w io.Writer, r *check.ReachResult) error {
	var p printer
	if r.Why != nil {
		for _, part := range phrase.WitnessParts(r.Why) {
			p.wrap("", "", part.Claim.String())
			for _, line := range part.Steps {
				p.wrap("    ", "      ", line)
			}
		}
		return p.flush(w)
	}
	p.wrap("", "", reachSentence(r))
	p.list(reachPremises(r))
	p.line("")
	if r.Names == nil {
		p.item("Sets", "%s", phrase.Levels(r.Sets))
		p.line("")
		p.table(phrase.RoleRows(r.Sets))
		p.kindsKey()
		return p.flush(w)
	}
	p.levels(r.Sets)
	p.line("")
	for _, phrase := range phrase.KindPhrases(r.Sets, math.MaxInt32) {
		p.wrap("", "  ", phrase)
	}
	p.kindsKey()
	return p.flush(w)
}

func (p *printer) kindsKey() {
	p.line("")
	p.item("Key", "A node in a passive state makes no call until it is called. In an aware state it never changes its belief, and in a terminal "+
		"state it never calls or changes at all. A state is stuck for a bit if it cannot lead to that belief.")
	p.item("More", "--why STATE shows how a state arises, and why it is of these kinds.")
}

func reachSentence(r *check.ReachResult) string {
	return fmt.Sprintf("%s, %s: %s of %s declared states are reachable; %s.",
		r.Spec.Name, phrase.Model(r.Header), numeral.Int(r.Reachable), numeral.Big(r.Declared), phrase.Depth(r.Sets))
}

func reachPremises(r *check.ReachResult) (items phrase.Items) {
	if params := claim.Params(r.Premises); params != "" {
		items.Addf("Params", "$n = %s$, %s", claim.Nodes(r.Flags.N), params)
	}
	items = append(items, phrase.OwnConditions(claim.ConditionsOf(r.Premises))...)
	items.Add("Assumed", phrase.Plain(claim.Ties(r.TakenAsEqual))...)
	return items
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
