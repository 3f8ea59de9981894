package report_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/lemma"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/report/internal/paper"
)

// allTexts has every text of a model, in the order of a report.
func allTexts(t *testing.T, model automaton.Model) []lemma.Text {
	var ids []string
	for _, file := range spectest.Must(os.ReadDir("../internal/lemma/texts"))(t) {
		id, _, _ := strings.Cut(file.Name(), ".")
		if _, found := lemma.Get(model, id); found {
			ids = append(ids, id)
		}
	}
	return lemma.Closure(model, ids...)
}

var models = []automaton.Model{automaton.Async, automaton.Sync}

// Whichever text a report needs, its formulas convert, and it refers only to what comes with it.
func TestEveryTextConverts(t *testing.T) {
	for _, model := range models {
		for _, text := range allTexts(t, model) {
			if err := paper.Texts(lemma.Closure(model, text.ID)).Check(); err != nil {
				t.Errorf("%s, %s: %v", text.ID, model, err)
			}
		}
	}
}

func pdflatex(t *testing.T, path string) (log string) {
	t.Helper()
	return run(t, path, "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", filepath.Base(path))
}

func TestEveryTextCompiles(t *testing.T) {
	t.Parallel()
	needLaTeX(t)
	for _, model := range models {
		if log := pdflatex(t, save(t, "texts.tex", paper.Texts(allTexts(t, model)).LaTeX())); strings.Contains(log, "Overfull") {
			t.Errorf("a text of the %s model runs into the margin:\n%s", model, log)
		}
	}
}

// A paper's lines are shorter than those of a report, so here the tables have to wrap.
// The specs have, in turn, long numbers, long names, and more rules than a column holds.
func TestAFragmentFitsAPaper(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	needLaTeX(t)
	const head = `\documentclass[%s]{article}\usepackage{amsmath,amssymb,amsthm,array,graphicx,longtable}\begin{document}`
	large := small()
	large.N, large.Trials, large.Effort = big.NewInt(100_000), 0, 0.1
	numbers := spectest.Must(check.Run(t.Context(), spectest.Load(t, "four-state"), large))(t)
	for _, r := range []*check.Result{numbers, result(t, spectest.Load(t, "fhpr-polling")), result(t, spectest.Load(t, "found-8"))} {
		var fragment strings.Builder
		if err := report.LaTeXFragment(&fragment, r, ""); err != nil {
			t.Fatal(err)
		}
		for _, option := range []string{"onecolumn", "twocolumn"} {
			log := pdflatex(t, save(t, "paper.tex", fmt.Sprintf(head, option)+"\n"+fragment.String()+`\end{document}`))
			if overfull := strings.Count(log, "Overfull"); overfull > 0 {
				t.Errorf("%s has %d overfull boxes under %s:\n%s", r.Spec.Name, overfull, option, log)
			}
		}
	}
}

func TestAReportExplainsItsRules(t *testing.T) {
	r := result(t, spectest.Parse(t, "states: {A: {belief: 0}, B: {belief: 1}, a: {belief: 0, initiates: false}}\ninitial: {0: A, 1: B}\n"+
		"idle: [a -> A]\ninteractions: [A + B -> a + B @ eps, B + A -> B + B]"))
	text := render(t, report.Markdown, r)
	holds(t, "the report", text, "ends in `@` and a value applies with that probability", "the majority bit is $p$", "a constant `eps`",
		"| call |\n| --- |\n| `A + B → a + B @ eps` |\n| `B + A → B + B` |\n\n", "| idle step |\n| --- |\n| `a → A` |\n\n")
}

func TestTwoFragmentsInOnePaper(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	needLaTeX(t)
	// The paper has theorems of its own, under the usual names.
	path := save(t, "paper.tex", `\documentclass{article}
\usepackage{amsmath,amssymb,amsthm,array,graphicx,longtable}
\newtheorem{theorem}{Theorem}\newtheorem{lemma}{Lemma}
\begin{document}
We use Theorems~\ref{four-state:thm-every-n} and~\ref{again:thm-cost}.
\appendix\input{first}\input{second}
\bibliographystyle{plain}\bibliography{popbound}
\end{document}`)
	r := result(t, spectest.Load(t, "four-state"))
	var first, second, entries strings.Builder
	err := errors.Join(report.LaTeXFragment(&first, r, ""), report.LaTeXFragment(&second, r, "again"), report.BibTeX(&entries))
	for name, text := range map[string]string{"first.tex": first.String(), "second.tex": second.String(), "popbound.bib": entries.String()} {
		err = errors.Join(err, os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	pdflatex(t, path)
	run(t, path, "bibtex", "paper")
	pdflatex(t, path)
	if log := pdflatex(t, path); strings.Contains(log, "undefined") || strings.Contains(log, "multiply") {
		t.Errorf("a label or a citation is amiss:\n%s", log)
	}
	text := run(t, path, "pdftotext", "paper.pdf", "-")
	holds(t, "the paper", text, "We use Theorems A.2 and B.1.")
	if listed := strings.Count(text, "PNAS"); listed != 1 {
		t.Errorf("a source that both fragments cite is listed %d times", listed)
	}
}

var (
	statementHead = regexp.MustCompile(`(?m)^\*\*((?:Theorem|Lemma|Corollary|Definition|Remark) \d+)`)
	inlineFormula = regexp.MustCompile("\\$\\$?[^$]+\\$\\$?|`[^`]*`")
	// unstated is what a reader of the report alone could not look up, or would find untypeset.
	unstated = regexp.MustCompile(`.*(Lemma [A-Z]\b|docs/|\^|\[\[|%!).*`)
)

func TestReportStatesWhatItUses(t *testing.T) {
	spectest.Slow(t)
	large, quickOnly, bare := small(), small(), small()
	large.N, large.Trials, large.Effort = big.NewInt(100_000), 1, 0.1
	quickOnly.Effort, quickOnly.Trials = 1e-9, 0
	bare.Details, bare.Trials = false, 0
	few := small()
	few.N, few.Trials = big.NewInt(10), 0
	quickLarge := quickOnly
	quickLarge.N = large.N
	smallLead := large
	smallLead.N, smallLead.P, smallLead.Majorities = big.NewInt(1_000_000), 0.51, []int{1}
	for _, c := range []struct {
		spec         string
		options      check.Options
		has, lacking string
	}{
		{"four-state", large, "(Invariant)", "(Failure)"},
		{"three-state", large, "The table has some of its steps.", "logarithmic axis"},
		{"three-state", smallLead, "(An anchor)", "(Failure)"},
		{"eager-commit", large, "(Failure)", "(The upper bound)"},
		{"eager-commit", large, "adds up the two chances", `\delta_3`},
		{"sync-three-state", small(), "Time passes in *rounds*", "Poisson process"},
		{"four-state", quickOnly, "Proof of (a), for majority 0", "(Envelopes)"},
		{"eager-commit", quickOnly, "Proof of (a), for majority 0", "(Envelopes)"},
		{"eager-commit", quickLarge, "(Failure at every larger size)", "Let $N$ be"},
		{"three-state", few, "(The law of the cost, from below)", "(Envelopes)"},
		{"three-state", few, "(Rounding in a census)", "No certificate covers"},
		{"four-state", bare, "(Invariant)", "One range in full"},
	} {
		r := spectest.Must(check.Run(t.Context(), spectest.Load(t, c.spec), c.options))(t)
		if err := report.Document(r).Check(); err != nil {
			t.Errorf("%s: %v", c.spec, err)
		}
		text := render(t, report.Markdown, r)
		holds(t, c.spec, text, "\n\n**Theorem 1**", c.has)
		if strings.Contains(text, c.lacking) {
			t.Errorf("%s has %q", c.spec, c.lacking)
		}
		if found := unstated.FindString(inlineFormula.ReplaceAllString(text, "")); found != "" {
			t.Errorf("%s has %q", c.spec, found)
		}
		for _, head := range statementHead.FindAllStringSubmatch(text, -1) {
			mentions := regexp.MustCompile(head[1]+`\b`).FindAllString(text, -1)
			if len(mentions) < 2 && c.options.Details {
				t.Errorf("%s states %s, and never uses it", c.spec, head[1])
			}
		}
	}
}

// printed reads a column of the table whose caption starts so, by the names of its rows.
func printed(t *testing.T, markdown, caption string, column int) func(name string) float64 {
	_, after, _ := strings.Cut(markdown, ".** "+caption)
	table := strings.Split(after+"\n\n", "\n\n")[1]
	plain := strings.NewReplacer("$", "", "{,}", "", `\times 10^{`, "e", "10^{", "1e", "}", "")
	return func(name string) float64 {
		t.Helper()
		for line := range strings.Lines(table) {
			if cells := strings.Split(strings.Trim(line, "| \n"), " | "); cells[0] == name {
				return spectest.Must(strconv.ParseFloat(plain.Replace(cells[len(cells)-2+column]), 64))(t)
			}
		}
		t.Fatalf("the table %q has no row %s", caption, name)
		return 0
	}
}

// A reader who puts the printed numbers into the lemmas gets the printed chances.
func TestPrintedNumbersGiveThePrintedChances(t *testing.T) {
	const n0, n1 = 70_000, 30_000
	o := check.Defaults()
	o.N, o.Trials, o.Details, o.Effort = big.NewInt(n0+n1), 0, true, 0.2
	r := spectest.Must(check.Run(t.Context(), spectest.Load(t, "three-state"), o))(t)
	text := render(t, report.Markdown, r)
	agree := func(what string, computed, shown float64) {
		t.Helper()
		if !(math.Abs(computed/shown-1) < 0.01) {
			t.Errorf("%s comes to %g, and is printed as %g", what, computed, shown)
		}
	}
	lower, upper := printed(t, text, "The numbers for part (a)", 0), printed(t, text, "The numbers for part (b)", 0)
	calls := func(v func(string) float64, sign float64) float64 {
		return math.Exp((n0*v(`$\ln U_0$`) + n1*v(`$\ln U_1$`) - sign*v(`$\theta$`)*(v("$y$")+sign)) / 2)
	}
	gamma := lower(`$\gamma$`)
	agree("a node is left", math.Pow(math.Pow(1+lower("$V_0$"), n0)*math.Pow(1+lower("$V_1$"), n1), gamma), lower(`$\delta_2$`))
	agree("no node is left", n0*upper("$V_0$")+n1*upper("$V_1$"), upper(`$\delta_2$`))
	agree("too few calls", calls(lower, -1), lower(`$\delta_3$`))
	agree("too many calls", calls(upper, 1), upper(`$\delta_3$`))

	// Responders change, so λ is 2.
	const lambda = 2
	length := r.Details.Workings.Envelopes[0].Example.Length
	for column := range 2 {
		v := printed(t, text, "One range in full", column)
		sign, theta, slack := v(`sign $\varepsilon$`), v(`$\theta$`), v(`slack $\kappa$`)
		worst := 0.0
		for alpha := 0.0; alpha <= 1; alpha += 1.0 / 64 {
			exponent := -theta * (sign*v("nodes") + 1)
			for bit, nodes := range []float64{n0, n1} {
				name := "$V_" + strconv.Itoa(bit)
				start := slack*max(sign, 0) + (1-slack)*((1-alpha)*v(name+"^-$")+alpha*v(name+"^+$"))
				exponent += nodes * math.Log1p(math.Abs(math.Expm1(sign*theta))*start)
			}
			worst = max(worst, math.Exp(gamma*exponent))
		}
		// The checker counts up to one part more than the lemma needs.
		agree("an edge", (lambda*length/slack+1)*worst, v("risk"))
	}
}

func TestRunsStayWithinThePicturesBands(t *testing.T) {
	for _, name := range []string{"three-state", "sync-three-state", "eager-commit"} {
		e := result(t, spectest.Load(t, name)).Details.Workings.Envelopes[0]
		moments := slices.Concat(e.Runs...)
		if len(moments) < 5 {
			t.Errorf("%s has only %d moments of runs", name, len(moments))
		}
		for _, m := range moments {
			for i, band := range e.Bands {
				k := slices.IndexFunc(band.Spans, func(s workings.Span) bool { return s.To >= m.Time })
				if s := band.Spans[k]; m.Nodes[i] < s.Low || m.Nodes[i] > s.High {
					t.Fatalf("%s has %g nodes in band %d at time %g, outside %v", name, m.Nodes[i], i, m.Time, s)
				}
			}
		}
	}
}

// A result that is read back from JSON has neither spans nor workings. Its report has the same sentences, as plain text.
func TestAReportOfAResultFromJSON(t *testing.T) {
	t.Parallel()
	quickOnly, few := small(), small()
	quickOnly.Effort, few.N = 1e-9, big.NewInt(10)
	for _, c := range []struct {
		spec           string
		options        check.Options
		typeset, plain string
	}{
		{"four-state", small(), "At $n = 1{,}000$", "and N counts every call so far"},
		{"four-state", quickOnly, "if $p$ is fixed", "if p is fixed, above ½"},
		{"three-state", few, "At $n = 10$", "that a census follows"},
	} {
		r := spectest.Must(check.Run(t.Context(), spectest.Load(t, c.spec), c.options))(t)
		holds(t, "the report", render(t, report.Markdown, r), c.typeset)
		var read check.Result
		if err := json.Unmarshal([]byte(render(t, report.JSON, r)), &read); err != nil {
			t.Fatal(err)
		}
		if err := report.Document(&read).Check(); err != nil {
			t.Errorf("%s: %v", c.spec, err)
		}
		holds(t, "the report from JSON", render(t, report.Markdown, &read), r.Answer, c.plain, "**Theorem 1**", "Proof of (a), for majority 0")
		holds(t, "the page from JSON", render(t, report.HTML, &read), r.Answer)
		holds(t, "the LaTeX from JSON", render(t, report.LaTeX, &read), `\end{proof}`)
		if render(t, report.VerboseText, &read) != render(t, report.VerboseText, r) {
			t.Errorf("%s: the terminal's text differs after JSON", c.spec)
		}
	}
}
