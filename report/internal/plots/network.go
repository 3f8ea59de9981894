package plots

import (
	"fmt"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/figure"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/sim"
)

func Network(r *check.SimulationResult) *figure.Figure {
	strip := figure.Strip{
		Columns: r.Picture.Columns,
		Places:  r.Picture.Places,
		Kinds:   [3]string{"no belief", "belief 0", "belief 1"},
		Notes:   pictureNotes(r),
	}
	for _, frame := range r.Picture.Frames {
		scene := figure.Scene{Title: "time " + numeral.Round(frame.Time, 3)}
		for bit := range 2 {
			scene.Lines = append(scene.Lines, fmt.Sprintf("%s with %d", numeral.Int(frame.Nodes[bit+1]), bit))
		}
		for _, belief := range frame.Beliefs {
			scene.Kinds = append(scene.Kinds, uint8(belief+1))
		}
		strip.Scenes = append(strip.Scenes, scene)
	}
	return strip.Figure()
}

func pictureNotes(r *check.SimulationResult) []string {
	t := r.Trials[0]
	end := phrase.Ending(t, r.Header)
	if t.Outcome == sim.Consensus {
		end = fmt.Sprintf("Trial %d of majority %d reached consensus at time %s.", t.Number, t.Majority, numeral.Round(t.Time, 3))
	}
	notes := []string{
		fmt.Sprintf("%s, %s, seed %d. %s", r.Spec.Name, phrase.Setting(r.Header), r.Seed, end),
		"Network " + phrase.Network(r.Network, r.Seed),
		"Inputs: " + phrase.Placement(r.Network),
	}
	if c := claim.ConditionsOf(r.Premises); c.AreOwn() {
		notes = append(notes, fmt.Sprintf("Start: %s. Goal: %s.", c.StartInFull(), c.GoalInFull()))
	}
	if shown := len(r.Picture.Frames[0].Beliefs); shown < r.Network.Nodes {
		notes = append(notes, "An even sample of "+words.Count(shown, "node")+" is drawn. The counts are of all nodes.")
	}
	return notes
}
