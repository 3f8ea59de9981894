package report

import "strings"

// checkDescription is what a check finds, and what to do about it.
type checkDescription struct{ finds, fix string }

// describeCheck describes a check. It is empty for a name that no diagnostic has.
func describeCheck(check string) checkDescription {
	if kind, ok := strings.CutPrefix(check, "unknown-"); ok {
		return checkDescription{"The spec uses a " + kind + " that is not defined.", "Correct its spelling, or define it."}
	}
	return checkDescriptions[check]
}

var checkDescriptions = map[string]checkDescription{
	"expect":            {"An expectation of the spec does not hold.", "Change the protocol or the expectation."},
	"unreachable-state": {"No node ever reaches a state or role.", "Add a rule that leads to it, or remove it."},
	"dead-rule":         {"No event among the reachable states matches a rule.", "Check its states and its condition, or remove it."},
	"shadowed-rule":     {"An earlier rule always matches first.", "Move the rule up, or remove it."},
	"silent-caller":     {"A rule is for a call by a state that never initiates.", "Let the state initiate, or remove the rule."},
	"initial-belief":    {"A node does not start by believing its own bit.", "Start it with that belief."},
	"stuck-state":       {"From some state no steps lead to one of the beliefs.", "Add a way back, or let the memory grow with n."},
	"no-exchange":       {"In the sync model, no call is ever answered.", "Let some states call while others listen."},
	"vacuous-goal":      {"Every node may become exempt, and the goal is then met with no node left to count.", "Keep some node from becoming exempt, or exempt fewer states."},
	"comparison-chain":  {"A comparison reads the 0 or 1 of the one before it.", "Join the two with and, or add parentheses."},
	"syntax":            {"The file is not YAML.", "Check the indentation, brackets and quotes."},
	"tab":               {"A line is indented with a tab.", "Indent with spaces."},
	"quoting":           {"YAML gives part of a value a meaning of its own.", "Put the value in quotes."},
	"repeated-key":      {"A mapping has a key twice.", "Remove or rename one of the two."},
	"second-document":   {"The file holds a second YAML document.", "Give each spec its own file."},
	"encoding":          {"The file holds something that is not text.", "Save it as UTF-8."},
	"version":           {"The spec is for another version of the format.", "Write version: 1, or get a later release."},
	"missing-key":       {"A required key is missing.", "Add it."},
	"type":              {"A value is of the wrong kind.", "Write one of the values that the message names."},
	"form":              {"The spec mixes the table form and the roles form.", "Keep the keys of one form."},
	"line":              {"A line of a table cannot be read.", "Write it as caller + responder -> caller + responder, or as state -> state."},
	"limit":             {"The spec is too large to check.", "Make it smaller, or raise the limit that the message names."},
	"chance":            {"A chance is not from 0 to 1, or those of one event add up to more than 1.", "Lower it."},
	"conflict":          {"Two lines give different results for the same states.", "Remove one of them."},
	"unset-field":       {"A rule gives a field no value.", "Add the field to set."},
	"name":              {"A param or field has a name that expressions cannot use.", "Rename it."},
	"expression":        {"An expression cannot be read.", "Check its operators and parentheses."},
	"param":             {"A param has no value at these flags.", "Change its expression, or the flags."},
	"range":             {"A field's range is empty or not whole.", "Round its ends, or raise the upper one."},
	"start":             {"An entry of start has no whole number of nodes.", "Round it with ceil or floor."},
	"no-input":          {"The start leaves no node with an input.", "Raise n, or set fewer nodes aside."},
	"goal":              {"The goal's share is not above ½ and at most 1, or it counts nobody.", "Change the share, or exempt fewer states."},
	"out-of-range":      {"In a reachable state, a value leaves its range.", "Widen the range, or add a condition."},
}
