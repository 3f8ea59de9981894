package words

import (
	"strings"
	"testing"
)

func TestSuggestGuessesOnlyAtSlips(t *testing.T) {
	for _, c := range []struct{ typed, known, want string }{
		{"mayority", "majority minority 0 1", "did you mean majority?"},
		{"a", "A B", "did you mean A?"},
		{"asynch", "async sync", "did you mean async?"},
		{"found5", "found-5 found-8", "did you mean found-5?"},
		{"B", "A C U", "did you mean A or C?"},
		{"B", "0 1", "use 0 or 1"},
		{"2", "0 1", "use 0 or 1"},
		{"X", "A B", "use A or B"},
		{"found-6", "found-5 found-8", "use found-5 or found-8"},
		{"correct", "incorrect superlinear", "use incorrect or superlinear"},
		{"sublinear", "incorrect superlinear", "use incorrect or superlinear"},
		{"asymmetric", "symmetric idle", "use symmetric or idle"},
		{"unaware", "aware passive", "use aware or passive"},
		{"min_states", "max_states regime", "use max_states or regime"},
		{"--min-time", "--max-time --n", "use --max-time or --n"},
	} {
		if got := Suggest(c.typed, strings.Fields(c.known)); got != c.want {
			t.Errorf("%s among %s: %s", c.typed, c.known, got)
		}
	}
}
