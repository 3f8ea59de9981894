package doc

import "testing"

func TestTypeset(t *testing.T) {
	for sentence, want := range map[string]Text{
		"So N ≥ 1,000, surely.":         `So $N \ge 1{,}000$, surely.`,
		"s(n) is Θ((log n)^2)":          `$s(n)$ is $\Theta ((\log n)^{2})$`,
		"P(consensus) ≤ 2.5e-9.":        `$\mathbb{P}(\text{consensus}) \le 2.5\times 10^{-9}$.`,
		"a node reaches consensus":      "a node reaches consensus",
		`nodes in n=1 and in \input{x}`: `nodes in n=1 and in \\input{x}`,
	} {
		if got := Typeset(sentence, []string{"n=1"}); got != want {
			t.Errorf("%q gives %q", sentence, got)
		}
	}
}

func TestCheckFindsFaults(t *testing.T) {
	for _, text := range []Text{"[[nowhere]]", "[@nobody]", `$\unknown$`} {
		var d Document
		d.Say(text)
		if d.Check() == nil {
			t.Errorf("%s passes", text)
		}
	}
}
