package prose

import (
	"fmt"
	"testing"
)

func spansOf(t Text) (all string) {
	for kind, s := range t.Spans() {
		all += fmt.Sprintf("%c<%s>", "WFNCL"[kind], s)
	}
	return all
}

func TestSpans(t *testing.T) {
	for want, text := range map[string]Text{
		"W<So >F<N ≥ 1e15>L< (Lemma C)>W<.>": Textf("So $N ≥ %s$[ (Lemma C)].", Number("1e15")),
		"W<in $n$ [x] %s, >N<2>W< calls>":    Textf("in %s, %s", "$n$ [x] %s", Count("2", "call")),
		"W<At >F<p = 0.50>":                  Textf("at %s", Textf("$p = %.2f$", 0.5)).Capitalized(),
		"F<g>W<; >C<a>":                      Join("; ", Text{}, Textf("$g$"), Text{}, Span(Code, "a")).Capitalized(),
	} {
		if got := spansOf(text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOriginals(t *testing.T) {
	var a, b Originals
	first, second := Textf("$n$ grows"), Textf("$p$ is fixed")
	if Keep(&a, first) != Keep(&b, first) || a != b {
		t.Error("the same text was kept in different ways")
	}
	Keep(&a, second)
	if Original(a, "n grows") != first || Original(a, "p is fixed") != second || Original(b, "p is fixed") != Plain("p is fixed") {
		t.Error("a text was lost, or leaked into a copy")
	}
}
