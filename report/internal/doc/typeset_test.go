package doc

import (
	"testing"

	"github.com/popbound/popbound/internal/text/prose"
)

func TestTypeset(t *testing.T) {
	for sentence, want := range map[prose.Text]Text{
		prose.Textf("So $N ≥ 1,000$[ (Lemma C)], surely."):                 `So $N \ge 1{,}000$, surely.`,
		prose.Textf("$s(n)$ is $Θ((log n)^2)$"):                            `$s(n)$ is $\Theta ((\log n)^{2})$`,
		prose.Textf("$P(consensus) ≤ 2.5e-9$."):                            `$\mathbb{P}(\text{consensus}) \le 2.5\times 10^{-9}$.`,
		prose.Textf("$P(Binomial(R, 2/n) ≥ 3)^m ≤ e^(−μ)$"):                `$\mathbb{P}(\mathrm{Binomial}(R, 2/n) \ge 3)^{m} \le e^{-\mu }$`,
		prose.Textf("%s or %s", prose.Number("0.5"), prose.Number("1e-9")): `0.5 or $10^{-9}$`,
		prose.Textf("nodes in %s", "n = $1$"):                              `nodes in n = \$1\$`,
		prose.Span(prose.Formula, `\input{x}`):                             `\\input{x}`,
	} {
		if got := Typeset(sentence); got != want {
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
