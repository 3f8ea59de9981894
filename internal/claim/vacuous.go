package claim

import (
	"fmt"

	"github.com/popbound/popbound/internal/text/numeral"
)

// MayBeVacuous qualifies the claims about a protocol whose counted nodes may all become exempt.
const MayBeVacuous = "This consensus may be vacuous: the goal also counts as met when every node is exempt, and that is not ruled out here."

// VacuousDefinition explains the word "vacuous".
const VacuousDefinition = "A vacuous consensus ends with every node exempt, so the goal is met because no node is left to count."

// VacuousMeans is that definition for use beside a count or a probability.
const VacuousMeans = VacuousDefinition + " Rates, probabilities, means and bounds include such runs."

// VacuousCount follows a count of trials with consensus, and says how many of them are vacuous. It is empty for none.
func VacuousCount(vacuous int) string {
	if vacuous == 0 {
		return ""
	}
	return fmt.Sprintf(", %s vacuous", numeral.Int(vacuous))
}
