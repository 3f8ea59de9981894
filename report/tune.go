package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sim"
)

// TuneText writes the choice at each n: its flags, its figures, and what lies next to it.
func TuneText(w io.Writer, t *design.Tuned) error {
	p := tunePrinter{Tuned: t}
	p.wrap("", "", fmt.Sprintf("Tuning %s over %s, for a success rate of %s",
		t.Spec.Name, words.Count(t.Candidates, "candidate"), p.target()))
	var notes []string
	for _, c := range t.Best {
		p.line("")
		p.choice(c)
		for _, note := range c.Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	if p.saidVacuous {
		notes = append(notes, claim.VacuousMeans)
	}
	p.line("")
	p.items("Note", append([]string{"Intervals are 95%. Costs are means over the trials that reach consensus."}, notes...))
	return p.flush(w)
}

type tunePrinter struct {
	printer
	*design.Tuned
	// saidVacuous is set once a count of vacuous trials is printed, which a note must then explain.
	saidVacuous bool
}

// target is the share asked for.
func (p *tunePrinter) target() string { return fullPercent(p.Success) }

// fullPercent writes a share with all its digits.
func fullPercent(share float64) string {
	const digitsOfAFloat = 15 // and not the noise of the product after them
	return strconv.FormatFloat(100*share, 'g', digitsOfAFloat, 64) + "%"
}

func (p *tunePrinter) choice(c design.Choice) {
	p.line("%s", phrase.Setting(check.Header{Flags: c.Flags}))
	p.list(phrase.OwnConditions(claim.Conditions{Start: c.Start, Goal: c.Goal}))
	switch {
	case c.Confirmed:
		p.item("Best", "%s, the cheapest found that passed", p.values(c.Candidate))
		p.figures(c.Candidate)
		p.item("Shown", "%s", p.shown(c))
		p.use(c)
		p.items("Near", p.margins(c))
	case c.Interrupted && c.Set != nil:
		p.item("So far", "%s, which is not confirmed. Its figures come from the trials that selected it, so they may be biased in its favour.", p.values(c.Candidate))
		p.figures(c.Candidate)
		p.use(c)
	case c.Interrupted:
		p.item("So far", "No candidate is in the lead.")
	default:
		p.noChoice(c)
	}
	p.undecided(c)
	p.unusable(c)
	p.item("Work", "%s", tuneWork(c))
}

// values names a candidate, with its params in the order in which they were given.
func (p *tunePrinter) values(c design.Candidate) string {
	var parts []string
	for _, r := range p.Vary {
		parts = append(parts, r.Param+" = "+c.Set[r.Param])
	}
	return strings.Join(parts, ", ")
}

// use prints all the flags that make the protocol, on one line so that it can be copied.
func (p *tunePrinter) use(c design.Choice) {
	var args []string
	if c.Flags.EpsGiven {
		args = append(args, "--eps", cmp.Or(c.Flags.ExactEps, phrase.Decimal(c.Flags.Eps)))
	}
	if c.Flags.Preset != "" {
		args = append(args, "--preset", c.Flags.Preset)
	}
	for _, name := range slices.Sorted(maps.Keys(c.Flags.Set)) {
		args = append(args, "--set", name+"="+c.Flags.Set[name])
	}
	for _, r := range p.Vary {
		args = append(args, "--set", r.Param+"="+c.Set[r.Param])
	}
	p.line("%-*s%s", labelWidth, "Use", words.Shell(args...))
}

func (p *tunePrinter) figures(c design.Candidate) {
	if c.CallsPerNode != nil {
		p.item("Cost", "%s calls per node (%s)", tuneCost(c), c.Grade)
	}
	var rates []string
	for _, s := range c.Summaries {
		p.saidVacuous = p.saidVacuous || s.Vacuous > 0
		rates = append(rates, fmt.Sprintf("majority %d: %s (%s)%s%s", s.Majority, rightOf(s.Consensus, s.Trials), p.interval(s), claim.VacuousCount(s.Vacuous), timeoutsPhrase(s.Timeouts)))
	}
	p.items("Success", rates)
	if c.Seed != nil {
		p.item("", "on fresh trials: --seed %d --engine %s", *c.Seed, c.Engine)
	}
}

func tuneCost(c design.Candidate) string {
	cost := phrase.Estimate(&check.Estimate{Mean: *c.CallsPerNode, HalfWidth: c.HalfWidth}, 1).String()
	if _, _, timeouts := pooled(c); timeouts > 0 {
		return cost + ", " + claim.LikelyLow + ","
	}
	return cost
}

// interval has at least as many decimals as the target, and at least one.
func (p *tunePrinter) interval(s check.Summary) string {
	const percentDigits = 2
	decimals, _ := numeral.Decimal(p.Success).FloatPrec()
	return claim.Percentages(s.Success, max(decimals-percentDigits, 1))
}

func rightOf(right, trials int) string {
	return numeral.Int(right) + " of " + numeral.Int(trials) + " right"
}

func timeoutsPhrase(timeouts int) string {
	if timeouts == 0 {
		return ""
	}
	return ", " + words.Count(timeouts, "timeout")
}

// pooled adds up the trials of all bits.
func pooled(c design.Candidate) (right, trials, timeouts int) {
	for _, s := range c.Summaries {
		right += s.Consensus
		trials += s.Trials
		timeouts += s.Timeouts
	}
	return right, trials, timeouts
}

func (p *tunePrinter) pooledPhrase(c design.Candidate) string {
	right, trials, timeouts := pooled(c)
	vacuous := 0
	for _, s := range c.Summaries {
		vacuous += s.Vacuous
	}
	p.saidVacuous = p.saidVacuous || vacuous > 0
	return rightOf(right, trials) + claim.VacuousCount(vacuous) + timeoutsPhrase(timeouts)
}

func (p *tunePrinter) shown(c design.Choice) string {
	if c.Standing != design.Works {
		return fmt.Sprintf("So few trials cannot show %s. Without --trials, enough are run.", p.target())
	}
	if len(c.Summaries) == 1 {
		return fmt.Sprintf("The interval lies at or above %s. Only majority %d was tried.", p.target(), c.Summaries[0].Majority)
	}
	return fmt.Sprintf("Both intervals lie at or above %s.", p.target())
}

func (p *tunePrinter) margins(c design.Choice) (texts []string) {
	for i, m := range c.Margins {
		if towardsFirst := i%2 == 0; towardsFirst {
			m.Clear = slices.Clone(m.Clear)
			slices.Reverse(m.Clear) // so that they read as in the range
		}
		text := p.marginPhrase(m, c.Set[m.Param])
		if !slices.Contains(texts, text) { // a single value is both ends of its range
			texts = append(texts, text)
		}
	}
	return texts
}

func (p *tunePrinter) marginPhrase(m design.Margin, chosen string) string {
	steps := len(m.Clear)
	switch {
	case m.Dropped == nil && steps == 0:
		return fmt.Sprintf("%s = %s is an end of its range; nothing beyond was tried.", m.Param, chosen)
	case m.Dropped == nil:
		values := m.Clear[0]
		if steps > 1 {
			values += " to " + m.Clear[steps-1]
		}
		return fmt.Sprintf("%s = %s may work too, as far as %s show.", m.Param, values, words.Count(m.ClearTrials, "trial"))
	}
	place := fmt.Sprintf("%s = %s, %s away,", m.Param, m.Dropped.Set[m.Param], words.Count(steps+1, "step"))
	switch m.Dropped.Standing {
	case design.Unusable:
		return place + " cannot be run."
	case design.Fails:
		return fmt.Sprintf("%s fails: %s.", place, p.pooledPhrase(*m.Dropped))
	}
	return fmt.Sprintf("%s did not pass: %s.", place, p.pooledPhrase(*m.Dropped))
}

func (p *tunePrinter) noChoice(c design.Choice) {
	switch {
	case c.NearestMiss == nil:
		p.item("Best", "None: no candidate could be run.")
		return
	case c.Undecided == 0 && c.NearestMiss.Standing == design.Fails:
		p.item("Best", "None: nothing in these ranges works, as far as the trials show.")
	default:
		p.item("Best", "None: no candidate was shown to work.")
	}
	miss := *c.NearestMiss
	right, _, timeouts := pooled(miss)
	if right == 0 {
		p.item("Nearest", "%s, though with no success it may be no nearer than others", p.values(miss))
	} else {
		p.item("Nearest", "%s", p.values(miss))
	}
	p.figures(miss)
	if timeouts > 0 {
		p.item("", "A timeout counts as a miss. With these values, analyze simulate tells whether a higher --max-time may help.")
	}
}

func (p *tunePrinter) undecided(c design.Choice) {
	if c.Undecided == 0 {
		return
	}
	noun := "candidate"
	if c.Set != nil {
		noun = "cheaper candidate"
	}
	example := *c.CheapestUndecided
	text := fmt.Sprintf("%s did not pass, though the trials do not rule out a success rate of %s. One is %s: %s",
		words.Count(c.Undecided, noun), p.target(), p.values(example), p.pooledPhrase(example))
	if example.CallsPerNode != nil {
		text += fmt.Sprintf(", at %s calls per node", tuneCost(example))
	}
	text += "."
	right, trials, timeouts := pooled(example)
	if timeouts > 0 {
		text += " A timeout counts against passing, but is not known to be a failure."
	}
	if timeouts == 0 || float64(right) > p.Success*float64(trials) {
		text += " A longer confirmation allows for more misses, and may pass one: raise --effort, or --trials if it is given."
	}
	p.item("Open", "%s", text)
}

func (p *tunePrinter) unusable(c design.Choice) {
	if len(c.Unusable) == 0 {
		return
	}
	first := c.Unusable[0]
	fault, _, _ := strings.Cut(first.Fault, "\n") // the rest quotes the spec
	p.item("Skipped", "%s could not be run. With %s: %s", words.Count(len(c.Unusable), "candidate"), p.values(first), fault)
}

func tuneWork(c design.Choice) string {
	text := words.Count(c.TrialsRun, "trial")
	if c.Flags.Engine == sim.Fluid {
		text += " on the fluid engine"
	}
	if c.Confirmations > 0 {
		text += ", with " + words.Count(c.Confirmations, "candidate") + " tested on fresh trials"
	}
	if c.Interrupted {
		text += "; interrupted"
	}
	return text
}
