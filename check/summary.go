package check

import (
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
)

// Summary is what the trials of one majority measured.
type Summary struct {
	Grade     bounds.Grade `json:"grade"`
	Majority  int          `json:"majority"`
	Trials    int          `json:"trials"`
	Consensus int          `json:"consensus"`
	Failed    int          `json:"failed"`
	Timeouts  int          `json:"timeouts"`
	Terminal  int          `json:"terminal"`
	// Vacuous counts the trials, among those with consensus, that ended with no node counted.
	Vacuous int `json:"vacuous,omitempty"`
	// TerminalUnknown counts the trials that Options.StopAtConsensus cut short. Terminal
	// and TerminalCommunications leave them out, though they might have got so far.
	TerminalUnknown int `json:"terminal_unknown,omitempty"`
	// Success is the Clopper–Pearson 95% interval for the chance of a
	// consensus. A timeout is undecided, so the interval allows it either outcome.
	Success [2]float64 `json:"success_interval"`
	// Each mean is over the trials that reached consensus or, for the last, terminal consensus. It is nil if none did.
	Communications         *Estimate `json:"communications"`
	Time                   *Estimate `json:"time"`
	TerminalCommunications *Estimate `json:"terminal_communications"`
}

// Estimate is a measured mean. For one value it has no error or interval.
type Estimate struct {
	Mean   float64  `json:"mean"`
	StdErr *float64 `json:"standard_error"`
	// HalfWidth is that of Student's 95% interval.
	HalfWidth *float64 `json:"half_width"`
	// Interval is Mean ± HalfWidth, cut off at 0.
	Interval *[2]float64 `json:"interval"`
}

func estimate(values stats.Running) *Estimate {
	switch values.N {
	case 0:
		return nil
	case 1:
		return &Estimate{Mean: values.Mean}
	}
	stdErr := values.StdErr()
	half := stats.HalfWidth(stdErr, values.N)
	return &Estimate{Mean: values.Mean, StdErr: &stdErr, HalfWidth: &half, Interval: stats.NonNegative(values.Mean, &half)}
}

// Summarizer sums up trials of one majority, and keeps none of them.
type Summarizer struct {
	trials, failed, vacuous int
	// approximate is set once any trial was.
	approximate bool
	// costs and times are of the trials that reached consensus.
	costs, times stats.Running
	// terminal has the calls until no node acts, of the trials that got so far.
	terminal        stats.Running
	terminalUnknown int
}

// Add takes in one more trial.
func (z *Summarizer) Add(t sim.Trial) {
	z.trials++
	if t.Approximate {
		z.approximate = true
	}
	switch t.Outcome {
	case sim.Consensus:
		z.costs.Add(numeral.Float(t.Communications))
		z.times.Add(t.Time)
		if t.Vacuous {
			z.vacuous++
		}
	case sim.Failed:
		z.failed++
	}
	if t.TerminalUnknown {
		z.terminalUnknown++
	}
	if t.TerminalCommunications != nil {
		z.terminal.Add(numeral.Float(t.TerminalCommunications))
	}
}

// Summary sums up the trials so far.
func (z *Summarizer) Summary(majority int) Summary {
	s := Summary{
		Grade:                  claim.GradeOf(z.approximate),
		Majority:               majority,
		Trials:                 z.trials,
		Consensus:              z.costs.N,
		Vacuous:                z.vacuous,
		Failed:                 z.failed,
		Timeouts:               z.trials - z.costs.N - z.failed,
		Terminal:               z.terminal.N,
		TerminalUnknown:        z.terminalUnknown,
		Communications:         estimate(z.costs),
		Time:                   estimate(z.times),
		TerminalCommunications: estimate(z.terminal),
	}
	maxSuccesses := s.Consensus + s.Timeouts
	low, high := stats.Proportion(s.Consensus, maxSuccesses, s.Trials)
	s.Success = [2]float64{low, high}
	return s
}

// Summarize sums up the trials that have that majority.
func Summarize(trials []sim.Trial, majority int) Summary {
	var z Summarizer
	for _, t := range trials {
		if t.Majority == majority {
			z.Add(t)
		}
	}
	return z.Summary(majority)
}
