package spectest

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/specs"
)

// ConditionCases lists the reference cases with a start or a goal. All are async.
func ConditionCases(t T) (cases []Case) {
	t.Helper()
	var all map[string][]Exact
	if err := json.Unmarshal(Must(os.ReadFile(Data("conditions/expected.json")))(t), &all); err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		cases = append(cases, Case{Name: Data("conditions/" + name + ".yaml"), Model: automaton.Async, Exact: all[name]})
	}
	return cases
}

// Conditions writes a random start and goal for a table of so many states, as [Dice.AnyTable] writes
// it. nodes is an expression for each group of extra nodes, of which there are up to two.
func (d Dice) Conditions(states int, nodes string) string {
	var start, exempt []string
	for range d(3) {
		start = append(start, fmt.Sprintf("{state: s%d, nodes: %q}", d(states), nodes))
	}
	for s := 2; s < states; s++ { // the initial states count, so that somebody does
		if d(3) == 0 {
			exempt = append(exempt, fmt.Sprint("s", s))
		}
	}
	return fmt.Sprintf("start: [%s]\ngoal: {winner: %s, ties: %s, share: %s, exempt: [%s], holds: %s}\n",
		strings.Join(start, ", "), d.pick("majority", "majority", "minority", "0", "1", "either", "either"), d.pick("0", "1", "either"),
		d.pick("1", "1", "0.6", "2/3", "0.8"), strings.Join(exempt, ", "), d.pick("forever", "once"))
}

// Conditioned is a random table of 2 to 4 states with such a start and goal.
func Conditioned(t T, seed int, nodes string) *specs.Spec {
	t.Helper()
	d, states := Seeded(seed), 2+seed%3
	return Parse(t, d.AnyTable(states)+d.Conditions(states, nodes))
}
