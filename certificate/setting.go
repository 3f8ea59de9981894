package certificate

import "github.com/popbound/popbound/specs"

// Setting is how the spec in a certificate was understood.
type Setting struct {
	// Premises are the model, eps and params that every claim assumes, with all digits.
	Premises []specs.Premise `json:"premises"`
	// TakenAsEqual lists the expressions in which every claim assumes an equality.
	TakenAsEqual []specs.Tie `json:"taken_as_equal,omitempty"`
	// Rules is the protocol that the claims are about, written out.
	Rules []specs.Reading `json:"rules"`
}

// settingOf must come after the claims are checked, as a tie turns up only when a rule is used.
func settingOf(p *specs.Protocol) Setting {
	return Setting{Premises: p.Premises(), TakenAsEqual: p.Ties(), Rules: p.Reading()}
}
