package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/doc"
)

// HTML writes a proof-support report as one page that needs no network. The
// result should come from a check with Options.Details.
func HTML(w io.Writer, r *check.Result) error { return write(w, document(r, ".html").HTML()) }

// Markdown writes the report for a pull request.
func Markdown(w io.Writer, r *check.Result) error { return write(w, document(r, ".md").Markdown()) }

// LaTeX writes the report for pdflatex.
func LaTeX(w io.Writer, r *check.Result) error { return write(w, document(r, ".tex").LaTeX()) }

func write(w io.Writer, text string) error {
	_, err := io.WriteString(w, text)
	return err
}

const paper = "Fanti, Holden, Peres and Ranade, Communication cost of consensus for nodes with limited memory (PNAS, 2020)"

func document(r *check.Result, extension string) *doc.Document {
	d := &doc.Document{Title: "Communication cost of " + r.Spec.Name}
	d.Answer(r.Answer)
	d.Paragraph("Setting.", "%s.", setting(r.Header))
	if params := claim.Params(r.Premises); params != "" {
		d.Paragraph("Params.", "%s.", params)
	}
	for _, tie := range claim.Ties(r.TakenAsEqual) {
		d.Paragraph("Assumed.", "%s", tie)
	}
	d.Paragraph("Verdict.", "%s.", capitalize(claim.Verdict(r.Verdict)))
	d.Table(costRows(r, true))
	d.Paragraph("Grades.", "N counts the calls until the last moment at which all beliefs become right. Proved: at this n, p and majority. %s "+
		"Exact: from the Markov chain. Measured: simulated, with 95%% intervals; means are over the trials that reach consensus. Asymptotic: with no number at this n. %s",
		claim.ProvedMeans(r.Flags.Delta), strings.Join(claim.Assumed(r.Bounds), " "))
	notes := slices.Clone(r.Notes)
	for _, unmet := range r.Unmet {
		notes = append(notes, "The spec "+unmet.Message+".")
	}
	for _, warning := range r.Warnings {
		notes = append(notes, fmt.Sprintf("Warning, line %d of the spec: %s.", warning.Line, warning.Message))
	}
	if r.LeftOut != "" {
		notes = append(notes, "Left out: "+r.LeftOut+".")
	}
	d.List(false, notes)

	details := r.Details
	if details == nil {
		details = &check.Details{}
	}
	protocolSection(d, r, details)
	statesSection(d, r, details)
	proofSection(d, r)
	memorySection(d, r)
	measurementSection(d, r, details)

	d.Section("To reproduce")
	d.Code(command(r.Header, extension))
	d.Paragraph("", "The seed is %d. The SHA-256 of the spec is:", r.Flags.Seed)
	d.Code(r.Spec.Hash)
	d.Paragraph("", "Made with popbound, for the model of %s.", paper)
	return d
}

func command(h check.Header, extension string) string {
	f := h.Flags
	args := []string{"analyze", "report", h.Spec.File, "--n", f.N.String()}
	switch {
	case f.Ones != nil:
		args = append(args, "--ones", f.Ones.String())
	case f.Lead != "":
		args = append(args, "--lead", f.Lead)
	default:
		args = append(args, "--p", cmp.Or(f.ExactP, decimal(f.P)))
	}
	if f.Ones == nil && len(f.Majorities) == 1 {
		args = append(args, "--majority", fmt.Sprint(f.Majorities[0]))
	}
	// With a lead, a given eps is a constant, and the default one is not.
	if f.Eps > 0 && (f.Lead == "" || f.EpsGiven) {
		args = append(args, "--eps", cmp.Or(f.ExactEps, decimal(f.Eps)))
	}
	if f.Preset != "" {
		args = append(args, "--preset", f.Preset)
	}
	for _, name := range slices.Sorted(maps.Keys(f.Set)) {
		args = append(args, "--set", name+"="+f.Set[name])
	}
	for _, name := range slices.Sorted(maps.Keys(f.Limits)) {
		args = append(args, "--"+name, fmt.Sprint(f.Limits[name]))
	}
	if f.Effort != 1 && f.Effort != 0 {
		args = append(args, "--effort", fmt.Sprint(f.Effort))
	}
	return words.Shell(append(args, "--model", string(f.Model), "--delta", fmt.Sprint(f.Delta), "--trials", fmt.Sprint(f.Trials),
		"--seed", fmt.Sprint(f.Seed), "--engine", string(f.Engine), "--max-time", decimal(f.MaxTime), "--certificate", "certificate.json", "-o", "report"+extension)...)
}

// mostRows keeps a table of thousands of states from burying the report.
const mostRows = 200

func capped(rows [][]string) [][]string {
	if more := len(rows) - 1 - mostRows; more > 0 {
		last := make([]string, len(rows[0]))
		last[0] = "… " + numeral.Int(more) + " more"
		return append(rows[:mostRows+1], last)
	}
	return rows
}

func protocolSection(d *doc.Document, r *check.Result, details *check.Details) {
	d.Section("The protocol")
	if r.Spec.Description != "" {
		d.Paragraph("", "%s", r.Spec.Description)
	}
	if r.Spec.Source != "" {
		d.Paragraph("Source.", "%s", r.Spec.Source)
	}
	if len(details.Coins) > 0 {
		d.Paragraph("Coins.", "%s. Every event tosses them afresh, and both nodes of a call see the same toss.", strings.Join(details.Coins, "; "))
	}
	roles, rules := [][]string{{"role", "fields", "belief", "initiates"}}, [][]string{{"role", "event", "rule (the first that matches applies)"}}
	events := [...]string{automaton.Caller: "on reply", automaton.Responder: "on contact", automaton.Idle: "on idle"}
	if details.Table {
		roles, rules = [][]string{{"state", "belief", "initiates"}}, [][]string{{"event", "rule (a call has the caller first)"}}
		events[automaton.Caller], events[automaton.Idle] = "call", "idle"
	}
	for _, role := range details.Roles {
		if details.Table {
			roles = append(roles, []string{role.Name, role.Belief, role.Initiates})
		} else {
			roles = append(roles, []string{role.Name, role.Fields, role.Belief, role.Initiates})
		}
		name := role.Name
		for side, texts := range role.Rules {
			event := events[side]
			for _, text := range texts {
				if details.Table {
					rules = append(rules, []string{event, text})
				} else {
					rules, name, event = append(rules, []string{name, event, text}), "", ""
				}
			}
		}
	}
	d.Table(capped(roles))
	d.Table(capped(rules))
	if len(details.Initial) == 2 {
		d.Paragraph("", "A node with bit 0 starts in %s, and one with bit 1 in %s. Where no rule applies, nothing changes.", details.Initial[0], details.Initial[1])
	}
}

func statesSection(d *doc.Document, r *check.Result, details *check.Details) {
	s := r.Reach.Sets
	if s == nil {
		return
	}
	d.Section("Reachable states")
	d.Paragraph("", "A(k) holds the states that k levels of events can produce. Here %s; %s. %s.", levelsPhrase(s), depthPhrase(s), capitalize(strings.Join(kindPhrases(s, 80), "; ")))
	if g := details.Diagram; g != nil {
		caption := "The steps between states, each state under the first A(k) that holds it. Each arrow names the events that can cause it."
		if g.ByRole {
			caption = "The steps between roles, each role under the first A(k) that holds one of its states. Each arrow names the events that can cause it. A border or shade marks what holds for all of a role's states."
		}
		d.Figure(doc.Figure{Picture: diagramFigure(g), Caption: caption, Mermaid: mermaid(g)})
		if g.ByRole {
			d.Table(roleRows(s))
		}
	}
	for i, w := range details.Witnesses {
		if i == 0 {
			d.Subsection("Witnesses for the states that the proof uses")
		}
		lead, text := w.State, ""
		parts := witnessParts(&w)
		parts[0].claim = strings.TrimPrefix(parts[0].claim, w.State+" ")
		for _, part := range parts {
			if text += part.claim + " "; len(part.steps) == 1 {
				text += part.steps[0] + ". "
			} else if len(part.steps) > 1 {
				d.Paragraph(lead, "%s", strings.TrimSpace(text))
				d.List(false, part.steps)
				lead, text = "", ""
			}
		}
		d.Paragraph(lead, "%s", strings.TrimSpace(text))
	}
}

func capitalize(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
