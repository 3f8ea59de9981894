package export

import (
	_ "embed"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/limit"
)

//go:embed ppsim_main.py
var ppsimMain string

// PPSim writes a Python file that defines rule and init_config, and runs them.
func PPSim(w io.Writer, p Problem) error {
	s, err := explore(p, "ppsim", limit.PPSimStates, 1<<62)
	if err != nil {
		return err
	}
	var b strings.Builder
	// The spec's text stays out of the first two lines, which can set Python's encoding.
	fmt.Fprintf(&b, "# Written by popbound for ppsim. Each pair has the caller first, so transition_order must be \"asymmetric\".\n# Usage: python FILE [SEED [TIME]]\n\ntitle = %s\nmajority = %d\nmax_time = %s\n\nbelief = {\n",
		strconv.QuoteToASCII(p.Title), s.majority, number(p.MaxTime))
	names, start := make([]string, len(s.Info)), []string{}
	for id, info := range s.Info {
		if names[id] = strconv.QuoteToASCII(s.name(lazy.ID(id))); !info.Initiates {
			return fmt.Errorf("in ppsim every node calls, and %s does not initiate; export to PRISM, which can express that", s.name(lazy.ID(id)))
		}
		if fmt.Fprintf(&b, "    %s: %s,\n", names[id], strings.Replace(info.Belief.String(), "none", "None", 1)); s.start[id] > 0 {
			start = append(start, fmt.Sprintf("%s: %d", names[id], s.start[id]))
		}
	}
	fmt.Fprintf(&b, "}\n\ninit_config = {%s}\n\nrule = {\n", strings.Join(start, ", "))
	pair := func(p lazy.Pair) string { return "(" + names[p[0]] + ", " + names[p[1]] + ")" }
	for i := range lazy.ID(len(names) * len(names)) {
		from := lazy.Pair{i / lazy.ID(len(names)), i % lazy.ID(len(names))}
		law := s.Call(from[0], from[1])
		results := make([]string, len(law))
		for k, r := range law {
			results[k] = pair(r.To) + ": " + number(r.Chance)
		}
		switch {
		case len(law) > 1:
			fmt.Fprintf(&b, "    %s: {%s},\n", pair(from), strings.Join(results, ", "))
		case law[0].To != from || from[0] == from[1] && s.start[from[0]] > 0: // ppsim knows only the states that a rule names
			fmt.Fprintf(&b, "    %s: %s,\n", pair(from), pair(law[0].To))
		}
	}
	_, err = io.WriteString(w, b.String()+"}\n\n\n"+ppsimMain)
	return err
}
