package claim

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/specs"
)

// Model returns the name of the model, with a remark if the premises say that it overrides the spec's.
func Model(premises []specs.Premise, model string) string {
	for _, p := range premises {
		if isModel(p) && p.Overrides != "" {
			return model + overriding(p)
		}
	}
	return model
}

func isModel(p specs.Premise) bool { return p.Name == "model" && !p.Param }

func overriding(p specs.Premise) string {
	switch {
	case p.Overrides == "":
		return ""
	case p.Preset != "":
		return " (by preset " + p.Preset + ")"
	}
	return " (overriding the spec's " + p.Overrides + ")"
}

func value(p specs.Premise) string {
	text := p.Name + " = " + p.Value
	if p.About != "" {
		text += " ≈ " + p.About
	}
	return text + overriding(p)
}

// Params lists eps, if the rules read it, and the params. It is empty if there are none.
func Params(premises []specs.Premise) string {
	var values []string
	for _, p := range premises {
		if !isModel(p) && !isCondition(p) {
			values = append(values, value(p))
		}
	}
	return strings.Join(values, ", ")
}

// Subject names a protocol in a sentence that may be quoted alone. It adds what the
// spec's own text does not tell: eps, and all that overrides the spec.
func Subject(name string, premises []specs.Premise) string {
	var outside []string
	for _, p := range premises {
		switch {
		case isModel(p) && p.Overrides != "":
			outside = append(outside, "the "+p.Value+" model")
		case p.Preset != "":
			if !slices.Contains(outside, "preset "+p.Preset) {
				outside = append(outside, "preset "+p.Preset)
			}
		case p.Overrides != "" || p.Name == "eps":
			outside = append(outside, p.Name+" = "+p.Value)
		}
	}
	if outside == nil {
		return name
	}
	return name + " (with " + words.Join(outside, "and") + ")"
}

// InputFlags returns the flags that run the same protocol on another input. The protocol is given by its premises and
// its values of --set. The flags include eps, since its default depends on the input.
func InputFlags(n, ones int64, premises []specs.Premise, set map[string]string) string {
	flags := []string{"--n", fmt.Sprint(n), "--ones", fmt.Sprint(ones)}
	for _, p := range premises {
		switch {
		case isModel(p) && p.Overrides != "":
			flags = append(flags, "--model", p.Value)
		case p.Name == "eps" && !p.Param:
			flags = append(flags, "--eps", p.Value)
		case p.Preset != "" && !slices.Contains(flags, "--preset"):
			flags = append(flags, "--preset", p.Preset)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(set)) {
		flags = append(flags, "--set", name+"="+set[name])
	}
	return words.Shell(flags...)
}

// Ties has a sentence for each pair of numbers that the spec reader took as equal without proof.
func Ties(ties []specs.Tie) (sentences []string) {
	for _, tie := range ties {
		place := fmt.Sprintf("at line %d", tie.Line)
		if tie.Line == 0 {
			place = "as set"
		}
		sentences = append(sentences, fmt.Sprintf("The value of %s, %s, takes two numbers as equal that are only known to be less than 1e-30 apart.", tie.Expression, place))
	}
	return sentences
}

// Nodes writes a number of nodes with all its digits, or as the power that it is.
func Nodes(n *big.Int) string {
	digits := n.String()
	significant := strings.TrimRight(digits, "0")
	short := numeral.Big(n)
	switch {
	case !strings.Contains(short, "e"):
		return short
	case len(significant) == 1:
		return fmt.Sprintf("%se%d", significant, len(digits)-1)
	}
	return digits
}
