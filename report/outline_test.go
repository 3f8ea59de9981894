package report_test

import (
	"html"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/report"
)

func flat(text string) string { return strings.Join(strings.Fields(text), " ") }

// Nothing that qualifies a claim in the terminal may be missing from the outline, and the outline may add no claim.
func TestOutlineHasTheWordsOfTheText(t *testing.T) {
	t.Parallel()
	for _, r := range samples(t) {
		plain := *r
		plain.Unmet, plain.Warnings = nil, nil
		short, verbose := flat(render(t, report.Text, &plain)), flat(render(t, report.VerboseText, &plain))
		rest := short
		for _, section := range report.OutlineCheck(&plain).Sections {
			if section.Name == "every-n" {
				continue // these are the words of prove
			}
			pieces := []string{section.Sentence}
			if parts := r.AnswerParts; section.Name == "answer" {
				// The text has the answer's statements under three labels, and the spec's name before the setting.
				pieces = []string{"Answer " + parts.Proved, "Trials " + parts.Measured, "Setting " + r.Spec.Name + ", " + section.Items[0].Text}
				if r.NoTheorem == "" {
					pieces = append(pieces, "Growth "+parts.Growth)
				}
				if parts.Measured == "" {
					pieces = slices.Delete(pieces, 1, 2)
				}
				holds(t, "the answer", section.Sentence, parts.Measured, parts.Growth)
				section.Items = section.Items[1:]
			}
			for _, row := range section.Table {
				pieces = append(pieces, strings.Join(row, " "))
			}
			for _, item := range section.Items {
				pieces = append(pieces, item.Label+" "+item.Text)
			}
			for _, piece := range pieces {
				holds(t, "the text", short+verbose, flat(piece))
				rest = strings.Replace(rest, flat(piece), "", 1)
			}
		}
		rest = regexp.MustCompile(`More --verbose.*proofs\.|Check No trials were run.*checked\.`).ReplaceAllString(rest, "")
		if flat(rest) != "" {
			t.Errorf("the outline of %s lacks %q", r.Spec.Name, flat(rest))
		}
	}
}

var svgText = regexp.MustCompile(`<text [^>]*x="([\d.]+)" y="-([\d.]+)"[^>]*>([^<]+)</text>`)

// The second spec has so many arrows that its diagram is a matrix.
func TestABoxLiesAroundItsName(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"eager-commit", "found-16"} {
		r := spectest.Must(check.Analyze(t.Context(), spectest.Load(t, name), small(), ""))(t)
		picture := report.OutlineReach(r).Sections[0].Picture
		if len(picture.Boxes) != r.Reachable {
			t.Fatalf("%s has %d boxes", name, len(picture.Boxes))
		}
		for _, box := range picture.Boxes {
			found := false
			for _, text := range svgText.FindAllStringSubmatch(picture.SVG, -1) {
				x := spectest.Must(strconv.ParseFloat(text[1], 64))(t) - float64(box.X)
				y := picture.Height - spectest.Must(strconv.ParseFloat(text[2], 64))(t) - float64(box.Y)
				isInside := 0 < x && x < float64(box.Width) && 0 < y && y < float64(box.Height)
				found = found || isInside && html.UnescapeString(text[3]) == box.Name
			}
			if !found {
				t.Errorf("%s: %+v does not hold its name", name, box)
			}
		}
	}
}

func TestATraceNamesItsGoalAndNetworkAndMarksConsensus(t *testing.T) {
	t.Parallel()
	o := small()
	o.N, o.Trace = big.NewInt(100), true
	for name, label := range map[string]string{"three-state": "wrong belief", "zealots": "wrong under the goal"} {
		r := spectest.Must(check.Simulate(t.Context(), spectest.Load(t, name), o))(t)
		holds(t, name, render(t, report.TraceSVG, r), label, "complete graph", "Consensus means", "consensus at τ = ", "consensus time τ")
	}
}
